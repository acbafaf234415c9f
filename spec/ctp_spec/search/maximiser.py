"""Driving cases toward the highest ratio-to-bound."""

import math
from collections.abc import Iterable, Sequence
from itertools import count, product
from random import Random

from ctp_spec.judge.appearance import disguised
from ctp_spec.judge.case import Case
from ctp_spec.judge.judge import Judge, Trial
from ctp_spec.search import graphs
from ctp_spec.search.archive import merit
from ctp_spec.search.local import GAIN, LONGEST_CLIMB, VISIT, LocalSearch
from ctp_spec.search.repeating import repeated
from ctp_spec.search.small import small_cases
from ctp_spec.search.stretching import MOST_ROADS, Stretcher, rescaled
from ctp_spec.search.theorems import LARGE_KS, lower_bound_starts

#: The shares of the work for the first, second and later values of k. Under chance a game has
#: about k! branches, so fewer values are visited, and each waits for the one before to settle.
_SHARES, _SHARES_UNDER_CHANCE = (1, 1, 1, 1, 1, 0.5, 0.5), (1.5, 1.3, 1, 1, 1)
_WAIT, _WAIT_UNDER_CHANCE = 150, 1200
_LARGEST_K_UNDER_CHANCE = 6
#: The most of the effort that goes to far relatives.
_REACH = 0.2
#: A k that scores less than a larger one keeps at least this much of its share.
_LEAST_SHARE = 0.2
#: How often a visit climbs, if Z3 can tune the costs and if it cannot.
_CLIMBS, _CLIMBS_UNTUNED = 0.15, 0.7
#: Until the best case for a k has this score, each visit climbs on from it.
_REACHED = 0.998
#: How often a visit extends some good case even so.
_EXTENDS = 0.3
#: The ways tried of adding one blockage to a case.
_HEIRS = 8
_STARTS_AT_LARGE_K = 2
#: The shares of new cases that are lower-bound families, and that are given other names.
_FROM_THEOREMS, _DISGUISED = 0.15, 0.3


class Climber(LocalSearch):
    """Searches until the judge raises `Found` or `Spent`."""

    def __init__(
        self, judge: Judge, rng: Random, *, modest: bool = False, unlucky: bool = False
    ) -> None:
        super().__init__(judge, rng, modest=modest, unlucky=unlucky)
        self.stretch = Stretcher(self.claim, rng)
        #: For each k and side, the score of the last case that was polished.
        self._polished: dict[tuple[int, str], float] = {}
        self._begun, self._reaching = judge.meter.effort, 0.0

    def search(self, ks: list[int], work: float = math.inf) -> None:
        """Share the work among these values of k, the small ones first."""
        spent = dict.fromkeys(ks, 0.0)
        for _ in self._for(work):
            begun = self.judge.meter.effort
            shares = _SHARES_UNDER_CHANCE if self._branches_widely else _SHARES
            patient = self.judge.tally.randomized and not self._unlucky
            wait = _WAIT_UNDER_CHANCE if patient else _WAIT
            place, k = min(enumerate(self._affordable(ks)), key=lambda f: spent[f[1]] + wait * f[0])
            side = self.rng.choice([*self._sides, self._sides[-1]])
            self._visit(k, side, ks)
            share = shares[place] * self._interest(k, side, ks)
            spent[k] += (self.judge.meter.effort - begun) / share

    def tour(self) -> None:
        """Try lower-bound instances at each k and each round value of each parameter."""
        domain = self.claim.domain
        for k, parameters in domain.settings(domain.ks):
            if k not in self._affordable(domain.ks):
                continue
            for side in self.claim.sides:
                starts = lower_bound_starts(self.claim, k, parameters, self.rng, tightest_only=True)
                if best := self._best_of(starts, side, work=10 * k):
                    self._tune(best, side, turns=1)

    def roam(self, ks: list[int]) -> None:
        """Try far relatives of a few good cases, and lower-bound instances at large k."""
        domain, large_ks = self.claim.domain, list(reversed(LARGE_KS))
        while True:
            k, side = self.rng.choice([ks[0], *ks]), self.rng.choice(self._sides)
            self._seed(k, side, VISIT // 4)
            for _ in self._for(4 * VISIT if self.elites.has(k, side) else 0):
                self._reach(self.elites.pick(k, side), side)
            for _ in self._for(2 * VISIT if self.elites.has(k, side) else 0):
                case = repeated(self.elites.pick(k, side), self.judge, self.rng)
                if len(case.roads) > MOST_ROADS:
                    self.judge.meter.spend()
                else:
                    self._judged(case, side)
            if large_ks and not self.judge.tally.randomized:
                usual = domain.usual_at(k := large_ks.pop())
                starts = (
                    []
                    if usual is None
                    else lower_bound_starts(self.claim, k, usual, self.rng, tightest_only=True)
                )
                for case in starts[:_STARTS_AT_LARGE_K]:
                    self._judged(case, None)

    def sweep(self, k: int, work: float) -> None:
        """Play the small shapes for this much work."""
        for case, _ in zip(small_cases(self.claim, k, self.rng), self._for(work), strict=False):
            self._try(case, None, as_given=True)

    def pursue(self, starts: Sequence[Case], work: float = math.inf) -> None:
        """Climb from each of these cases in turn, however it scores beside the others."""
        for start in starts:
            self._try(start, None, as_given=True)
        reached: dict[tuple[int, str], Trial] = {}
        turns = (turn for _ in count() for turn in product(range(len(starts)), self._sides))
        for (place, side), _ in zip(turns if starts else (), self._for(work), strict=False):
            start = starts[place]
            trial = reached.get((place, side)) if self.rng.random() < 0.7 else None
            if trial := trial or self._harried(start, side):
                trial = self._uphill(trial, side, VISIT)
                reached[place, side] = max(trial, reached.get((place, side), trial), key=merit)
                self._tune_promising(VISIT)

    def _affordable(self, ks: list[int]) -> list[int]:
        if not self._branches_widely:
            return ks[: len(_SHARES)]
        later = ks[1 : len(_SHARES_UNDER_CHANCE)]
        return ks[:1] + [k for k in later if k <= _LARGEST_K_UNDER_CHANCE]

    def _interest(self, k: int, side: str, ks: list[int]) -> float:
        """Where the score rises with k, the bound will break at a large k first."""
        best = max(self.elites.best_score(other, side) for other in ks if other >= k)
        return max(_LEAST_SHARE, (self.elites.best_score(k, side) / best) ** 3) if best else 1

    def _visit(self, k: int, side: str, ks: list[int]) -> None:
        self._seed(k, side, VISIT // 3)
        for _ in self._for(VISIT if self.elites.has(k - 1, side) else 0):
            self._build_up(self.elites.pick(k - 1, side), side, ks)
        if not self.elites.has(k, side):
            return
        work = VISIT * (2 + k) // 3
        if short := (best := self._polished_best(k, side)).score < _REACHED:
            self._uphill(best, side, work, costs=self.rng.random() < 0.3)
        if short or self.rng.random() < _EXTENDS:
            self._extended(self._trimmed(self.elites.pick(k, side), side), side)
        if self.rng.random() < (_CLIMBS if self._can_tune else _CLIMBS_UNTUNED):
            self._uphill(self.elites.pick(k, side), side, work)
        else:
            self._breed(k, side, work)
        self._tune_promising(VISIT * 2)
        meter = self.judge.meter
        for _ in self._for(VISIT // (1 + k)):
            if self._reaching > _REACH * ((before := meter.effort) - self._begun):
                break
            self._reach(self.elites.pick(k, side), side)
            self._reaching += meter.effort - before

    def _polished_best(self, k: int, side: str) -> Trial:
        """Each new best case is trimmed and extended."""
        best = self.elites.best(k, side)
        if best.score > self._polished.get((k, side), 0) * GAIN:
            self._polished[k, side] = best.score
            best = self._extended(self._trimmed(best, side), side)
        return best

    def _tune_promising(self, work: int) -> None:
        for _ in self._for(work):
            if not self.elites.promising:
                return
            self._tune(*self.elites.promising.popitem()[1], turns=2)

    def _seed(self, k: int, side: str, work: int) -> None:
        """Bring in new cases: random ones, or a lower-bound family."""
        rng, parameters = self.rng, self.claim.domain.draw(k, self.rng)

        def fresh() -> Case:
            case = graphs.random_case(k, parameters, self.claim.frame, rng)
            return disguised(case, rng) if rng.random() < _DISGUISED else case

        self.judge(fresh())  # at any error, it must still arrive
        starts: Iterable[Case] = (fresh() for _ in range(20))
        if rng.random() < _FROM_THEOREMS:
            starts = lower_bound_starts(self.claim, k, parameters, rng)
        if best := self._best_of(starts, side, work):
            self._tune(self._with_worst_sets(best, side), side, turns=3)

    def _build_up(self, trial: Trial, side: str, ks: list[int]) -> None:
        """Add one blockage after another, for as long as that beats what is known at each k."""
        while (k := trial.case.k + 1) in self._affordable(ks):
            known, parent = self.elites.best_score(k, side), trial
            if not (best := self._best_of((self._grown(parent, k) for _ in range(_HEIRS)), side)):
                return
            trial = max(best, self._tune(best, side, turns=1) or best, key=merit)
            if trial.score <= known * GAIN:
                return

    def _grown(self, trial: Trial, k: int) -> Case:
        """A good case for k - 1 with one more blockage, often at the same end of each range.

        Chance alone seldom finds a hard case for a large k.
        """
        domain, old, mutate = self.claim.domain, trial.case, self.mutate
        corners = zip(domain.corners(old.k), domain.corners(k), strict=False)
        alike = [new for corner, new in corners if corner == old.parameters]
        parameters = self.rng.choice([*alike, *alike, domain.draw(k, self.rng)])
        weights = mutate.of_growth if self.fit.costs_are_fixed else mutate.of_shape
        edits = {edit: weights[edit] for edit in (mutate.add_decoy, mutate.add_bypass)}
        return mutate(trial, edits).with_setting(k, parameters)

    def _breed(self, k: int, side: str, work: int) -> None:
        """Edit the shape or the sets of one elite after another, and retune what looks good."""
        for _ in self._for(work):
            elite = self.elites.pick(k, side)
            self._try_and_tune(self._edited(elite, costs=False), side, 0.1, elite.case)

    def _reach(self, elite: Trial, side: str) -> None:
        """Try a far relative. It is kept only if the plugin seems to notice the difference."""
        change = self.rng.choice([rescaled, disguised, None, None])
        case = change(elite.case, self.rng) if change else self.stretch(elite)
        if len(case.roads) > MOST_ROADS:
            self.judge.meter.spend()
        elif (trial := self._judged(case, side)) and not math.isclose(trial.score, elite.score):
            self._scale_matters |= change is rescaled
            if trial.bound and case.k in self.claim.domain.usual:
                self.elites.add(trial, trial.bound.name)
                if change is rescaled and trial.bound.name == side:
                    self._uphill(trial, side, VISIT // 2)

    def _harried(self, start: Case, side: str) -> Trial | None:
        """The start with up to k roads of the traveller's way blocked, and cut down if large."""
        rng, domain = self.rng, self.claim.domain
        if (ks := [k for k in self._affordable(domain.ks) if k >= start.k]) and rng.random() < 0.6:
            k = rng.choice([ks[0], rng.choice(ks)])
            start = start.with_setting(k, domain.draw(k, rng))
        best = trial = self._try(start, side, as_given=True) or self._judged(start, None)
        edits = dict.fromkeys([self.mutate.divert_route, self.mutate.block_route], 1.0)
        for _ in range(2 * start.k if trial else 0):
            assert trial is not None
            if harder := self._try(self.mutate(trial, edits), side, as_given=True):
                trial, best = harder, max(best or harder, harder, key=merit)
        if best and len(best.case.roads) > graphs.usual_size(start.k) and rng.random() < 0.5:
            return self._try(graphs.used_part(best.case, best.games), side, as_given=True) or best
        return best


def hunt(judge: Judge, rng: Random, starts: Sequence[Case] = ()) -> None:
    """The guided search on all of the claim's values of k, after a climb from each start."""
    climber = Climber(judge, rng)
    climber.pursue(starts, work=LONGEST_CLIMB * VISIT * len(starts))
    climber.search(judge.claim.domain.ks)
