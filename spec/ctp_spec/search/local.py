"""Improving one case: by edits, by tuning its costs, and by trying all its nearest neighbours."""

import math
from collections.abc import Iterable, Iterator
from fractions import Fraction
from functools import cached_property
from itertools import product
from random import Random
from typing import TYPE_CHECKING

from ctp_spec.judge.case import Case, subsets
from ctp_spec.judge.judge import Judge, Trial
from ctp_spec.search import graphs
from ctp_spec.search.archive import Elites, merit
from ctp_spec.search.edits import Mutator
from ctp_spec.search.repairs import Fitter
from ctp_spec.search.stretching import MOST_ROADS, is_far

if TYPE_CHECKING:
    from ctp_spec.search.tuning import Tuner

#: The work of one stage of a visit to one k.
VISIT = 120
#: A plugin whose games have no more branches than this is searched like a deterministic one.
_FEW_BRANCHES = 16
#: A climb goes on for as long as it gains this factor now and then, up to so many times its work.
GAIN, LONGEST_CLIMB = 1.0005, 4
_FINEST_STRIDE = Fraction(1, 300)
#: The share of cases left in fractions, which keeps a plugin's absolute constants in sight.
_UNSCALED = 0.05
#: Every blocked and predicted set is tried if edges times k, and the pairs, are at most these.
_SMALL_GRAPH, _MOST_SET_PAIRS = 16, 150
_MOST_ROADS_AT_FIXED_COSTS, _ROOM_IN_A_CLASS = 160, 10
#: The most roads of a case that is trimmed, and of one that is extended.
_MOST_TRIMMED, _MOST_EXTENDED = 30, 9
#: The most ways added in a row; and of those that raise the score, how many get their costs tuned.
_MOST_WAYS, _WAYS_TUNED = 3, 2
_EXTENSION_WORK = 4 * VISIT


class LocalSearch:
    """Every case that it tries goes to the judge, and the good ones to `elites`.

    A `modest` one keeps to small graphs and everyday costs. An `unlucky` one climbs on the
    costliest rare branch of chance: one that grows faster with k will rule the mean.
    """

    def __init__(
        self, judge: Judge, rng: Random, *, modest: bool = False, unlucky: bool = False
    ) -> None:
        self.judge, self.claim, self.rng = judge, judge.claim, rng
        self.mutate = Mutator(self.claim, rng)
        self.elites, self.fit = Elites(self.claim, rng), Fitter(judge, rng)
        self._modest, self._unlucky = modest, unlucky
        self._branches_widely = False
        self._sides = self.claim.sides or ["rules"]
        self._scale_matters = self.claim.opaque or bool(self.claim.game_names)

    @cached_property
    def _tuner(self) -> "Tuner":
        from ctp_spec.search.tuning import Tuner

        return Tuner(self.judge, self.rng, bounded=not self._unlucky)

    def _for(self, work: float) -> Iterator[None]:
        """Goes on until this much more work is done."""
        stop = self.judge.meter.work + work
        while self.judge.meter.work < stop:
            yield
            self.judge.meter.spend(0)

    @property
    def _can_tune(self) -> bool:
        return not self.fit.costs_are_fixed and self._tuner.works

    def _room(self, k: int, parent: Case | None) -> int:
        if self.fit.costs_are_fixed:
            return _MOST_ROADS_AT_FIXED_COSTS
        room = graphs.usual_size(k) + self.claim.opaque * _ROOM_IN_A_CLASS
        size = len(parent.roads) if parent else 0
        return max(room, size, min(size + 2, MOST_ROADS))

    def _judged(self, case: Case, side: str | None) -> Trial | None:
        max_error = 0 if side == "consistency" else self.claim.guarantee.max_error
        case = self.fit(graphs.limit_sets(case, max_error, self.rng))
        if (self._modest and is_far(case)) or not (trial := self.judge(case)):
            return None
        large = len(case.roads) > graphs.usual_size(case.k)
        self._branches_widely |= not large and len(trial.games) > _FEW_BRANCHES
        return trial.unluckiest(self.rng) if self._unlucky else trial

    def _try(
        self, case: Case, side: str | None, parent: Case | None = None, as_given: bool = False
    ) -> Trial | None:
        """Judge a case and keep it if it is good. None unless it tested this side."""
        if not 0 < len(case.roads) <= (math.inf if as_given else self._room(case.k, parent)):
            self.judge.meter.spend()
            return None
        if not (as_given or self._scale_matters or self.rng.random() < _UNSCALED):
            case = graphs.in_whole_numbers(case)
        if not (trial := self._judged(case, side)):
            return None
        tested = trial.bound.name if trial.bound else "rules"
        if tested in self._sides and case.k in self.claim.domain.usual:
            self.elites.add(trial, tested)
        return trial if tested == side else None

    def _best_of(self, cases: Iterable[Case], side: str, work: float = math.inf) -> Trial | None:
        best, stop = None, self.judge.meter.work + work
        for case in cases:
            trial = self._try(case, side, parent=case)
            if trial and (not best or trial.score > best.score):
                best = trial
            if best and self.judge.meter.work > stop:
                break
        return best

    def _tune(self, trial: Trial, side: str, turns: int) -> Trial | None:
        if self.fit.costs_are_fixed:
            return None
        variants = list(self._tuner.variants(trial, turns))
        self._scale_matters |= self._tuner.saw_constant
        return self._best_of(variants, side)

    def _try_and_tune(
        self, case: Case, side: str, chance: float, parent: Case | None = None
    ) -> None:
        if (trial := self._try(case, side, parent)) and self.rng.random() < chance:
            self._tune(trial, side, turns=1)

    def _with_worst_sets(self, trial: Trial, side: str) -> Trial:
        """On a small graph, try every blocked and predicted set."""
        case = trial.case
        if len(case.roads) * case.k > _SMALL_GRAPH:
            return trial
        sets = subsets(len(case.roads), case.k)
        pairs = [(s, s) for s in sets] if side == "consistency" else list(product(sets, sets))
        if len(pairs) > _MOST_SET_PAIRS:
            return trial
        self.rng.shuffle(pairs)
        worst = self._best_of((case.with_sets(*pair) for pair in pairs), side, VISIT)
        return worst if worst and worst.score > trial.score else trial

    def _trimmed(self, trial: Trial, side: str) -> Trial:
        """Without the roads that add nothing. They slow each game, and waste most edits."""
        size = len(trial.case.roads)
        for place in reversed(range(size if size <= _MOST_TRIMMED else 0)):
            if place < len((case := trial.case).roads):
                fewer = self._best_of([case.without(place), case.contracted(place)], side)
                trial = max(trial, fewer or trial, key=merit)
        return trial

    def _extended(self, trial: Trial, side: str) -> Trial:
        """With one new way after another, each the best of those between any two nodes."""
        allowed = self._for(_EXTENSION_WORK)
        for _ in range(_MOST_WAYS):
            if self.claim.frame != "any" or len(trial.case.roads) > _MOST_EXTENDED:
                break
            self.rng.shuffle(ways := list(graphs.rival_ways(trial.case)))
            tried = (
                self._try(way, side, parent=way) for way, _ in zip(ways, allowed, strict=False)
            )
            better = [each for each in tried if each and each.score > trial.score * GAIN]
            if not better:
                break
            chosen = sorted(better, key=merit)[-_WAYS_TUNED:]
            tuned = [self._tune(each, side, turns=1) for each in chosen]
            trial = max(filter(None, chosen + tuned), key=merit)
        return trial

    def _edited(self, trial: Trial, costs: bool) -> Case:
        mutate = self.mutate
        if self.fit.costs_are_fixed:
            return mutate(trial, mutate.of_growth)
        return mutate(trial, mutate.of_all if costs else mutate.of_shape)

    def _uphill(self, current: Trial, side: str, work: int, costs: bool = True) -> Trial:
        """Follow one case uphill, for as long as it gains."""
        meter = self.judge.meter
        stop, latest = meter.work + work, meter.work + LONGEST_CLIMB * work
        while meter.work < min(stop, latest):
            trial = self._try(self._edited(current, costs), side, current.case)
            drifts = costs and trial and len(trial.case.roads) <= graphs.usual_size(trial.case.k)
            if trial and (
                trial.score >= current.score if drifts else merit(trial) >= merit(current)
            ):
                stop = meter.work + work if trial.score > current.score * GAIN else stop
                current = trial
        if tuned := self._tune(current, side, turns=5):
            current = max(current, tuned, key=merit)
        return current if tuned and self._can_tune else self._stride(current, side)

    def _stride(self, current: Trial, side: str) -> Trial:
        """Without Z3: move some costs together, by steps that halve, to the top of their hill."""
        costs = [road.cost for road in current.case.roads]
        if self.fit.costs_are_fixed or not any(costs):
            return current
        level = self.rng.choice([cost for cost in costs if cost])
        moved = self.rng.choice([[c == level for c in costs], [c >= level for c in costs]])
        step = Fraction(1)
        while step > _FINEST_STRIDE:
            pairs = list(zip(current.case.roads, moved, strict=True))
            near = (
                current.case.with_costs(graphs.tidy(r.cost * f) if m else r.cost for r, m in pairs)
                for f in (1 + step, 1 / (1 + step))
            )
            best = self._best_of(near, side)
            if not best or len(best.case.roads) != len(moved):
                break
            step /= 1 if best.score > current.score * GAIN else 3
            current = max(current, best, key=lambda trial: trial.score)
        return current
