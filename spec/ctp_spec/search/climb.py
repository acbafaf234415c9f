"""Hill climbing toward the highest ratio-to-bound, from many starts."""

from collections.abc import Iterable
from itertools import count, product
from random import Random

from ctp_spec.case import Case, subsets
from ctp_spec.judge import Judge, Trial
from ctp_spec.prover.symbolic import Prover
from ctp_spec.search.graphs import fit, limit_sets, random_case
from ctp_spec.search.mutations import Mutator
from ctp_spec.search.theorems import lower_bound_starts

_MOST_SET_PAIRS = 150
_SYMBOLIC_BRANCHES = 25


class Climber:
    """Each climb keeps to one k and one side of the claim, so that no plateau hides the rest."""

    def __init__(self, judge: Judge, rng: Random) -> None:
        self.judge, self.claim, self.rng = judge, judge.claim, rng
        self.mutate, self.prover = Mutator(judge.claim, rng), Prover(judge)
        self._best: dict[tuple[int, str], Trial] = {}

    def search(self, ks: list[int]) -> None:
        """Climb until the judge raises `Found` or `Spent`."""
        sides = [*self.claim.sides, *self.claim.sides[-1:]] or ["rules"]
        for lap in count():
            # Exact expectation grows as k factorial.
            usable = ks[:5] if self.judge.tally.randomized else ks
            for k in [*usable, *usable[:3], *usable[:2]]:
                self._climb(
                    k, self.rng.choice(sides), work=min(100 + 100 * lap, 500) * (2 + k) // 3
                )

    def _try(self, case: Case, side: str) -> Trial | None:
        guarantee = self.claim.guarantee
        max_error = 0 if side == "consistency" else guarantee.max_error
        if not 0 < len(case.roads) <= 3 * case.k + 9:
            return None
        trial = self.judge(limit_sets(fit(case, guarantee.graphs), max_error, self.rng))
        return None if trial and side == "robustness" and not trial.case.error else trial

    def _best_of(self, cases: Iterable[Case], side: str, work: int) -> Trial | None:
        best, stop = None, self.judge.meter.work + work
        for case in cases:
            if (trial := self._try(case, side)) and (not best or trial.score > best.score):
                best = trial
            if best and self.judge.meter.work > stop:
                break
        return best

    def _start(self, k: int, side: str, work: int) -> Trial | None:
        rng, graphs, domain = self.rng, self.claim.guarantee.graphs, self.claim.domain
        parameters = domain.draw(k, rng)
        self.judge(random_case(k, parameters, graphs, rng))  # at any error, it must still arrive
        if (kind := rng.random()) < 0.15 and (k, side) in self._best:
            return self._best[k, side]
        if kind < 0.35:
            starts = lower_bound_starts(self.claim, k, parameters, rng)
            if found := self._best_of(starts, side, work):
                return found
        fresh = (random_case(k, parameters, graphs, rng) for _ in range(rng.choice([3, 10, 40])))
        return self._best_of(fresh, side, work)

    def _climb(self, k: int, side: str, work: int) -> None:
        if not (start := self._start(k, side, work // 2)):
            return
        best = current = self._with_worst_sets(start, side)
        stop, most = self.judge.meter.work + work, self.judge.meter.work + 4 * work
        while self.judge.meter.work < min(stop, most):
            self.judge.meter.spend(0)
            trial = self._try(self.mutate(current), side)
            slack = 0.03 * self.rng.random() if self.rng.random() < 0.1 else 0
            if trial and trial.score >= current.score * (1 - slack):
                current = trial
                if trial.score > best.score * 1.0005:
                    stop = self.judge.meter.work + work
                best = max(trial, best, key=lambda trial: trial.score)
        if best.score >= self._best.get((k, side), best).score:
            self._best[k, side] = best
        if not self.judge.tally.randomized:
            # Z3 finds the exact ties and narrow windows that random steps jump over.
            for trial in (best, start):
                self.prover.probe(trial.case, _SYMBOLIC_BRANCHES)

    def _with_worst_sets(self, trial: Trial, side: str) -> Trial:
        """On a small graph, try every blocked and predicted set."""
        case = trial.case
        if len(case.roads) * case.k > 16:
            return trial
        sets = subsets(len(case.roads), case.k)
        pairs = [(s, s) for s in sets] if side == "consistency" else list(product(sets, sets))
        if len(pairs) > _MOST_SET_PAIRS:
            return trial
        worst = self._best_of((case.with_sets(*pair) for pair in pairs), side, work=10**6)
        return worst if worst and worst.score > trial.score else trial
