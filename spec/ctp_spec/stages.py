"""The stages of one check, and the share of the budget that each gets."""

from collections.abc import Callable, Sequence
from functools import partial
from itertools import cycle
from random import Random
from typing import NamedTuple

import attrs

from ctp_spec.examining import purity
from ctp_spec.judge.case import Case
from ctp_spec.judge.judge import Judge
from ctp_spec.search.maximiser import Maximiser
from ctp_spec.search.small import small_cases
from ctp_spec.search.theorems import lower_bound_starts, try_theorems

GUIDED, SMALL_SHAPES, MACHINES = "guided search", "a pass over small shapes", "the state machines"
#: Of all the work, the shares for the pass over small shapes at the first and the second k.
_PASSES = (0.055, 0.02)
#: Likewise for the proofs on all graphs, out of the share of symbolic play.
_ALL_GRAPHS = 0.07
_FEW_PROBES = 6


class Stage(NamedTuple):
    """It goes on until its judge's meter is spent."""

    method: str
    run: Callable[[Judge], None]
    #: Of all the work on two cores.
    share: float


def theorems(judge: Judge) -> None:
    """Hold the claim to the lower bounds that bind its kind of algorithm."""
    purity.behaviour(judge, purity.probes(judge))  # to learn whether it draws
    try_theorems(judge, judge.tally.randomized)


@attrs.frozen
class Searches:
    """What the stages have in common. It travels to the worker processes."""

    seed: int
    #: Whether to keep to small graphs and everyday costs.
    modest: bool
    #: The work that a share of 1 stands for.
    work: float
    randomized: bool = False

    def plan(self, starts: Sequence[Case], spare_cores: int) -> list[list[Stage]]:
        """The stages of each process. Two cores that take them in order finish together."""
        prover = 0.06 if self.randomized else 0.1
        long = [Stage(GUIDED, self._wide, 0.25 if starts else 0.5)]
        if starts:
            pursuit = partial(self._pursue, starts=starts)
            long.insert(0, Stage("a search from your own instances", pursuit, 0.25))
        return [
            [
                Stage("symbolic play", self._prover, prover),
                Stage(GUIDED, self._smallest_k, 0.2 - prover),
            ],
            long,
            *([Stage(GUIDED, partial(self._wide, stream=i + 1), 0.5)] for i in range(spare_cores)),
            [Stage(GUIDED, self._small, 0.1)],
            [Stage(GUIDED, self._tour, 0.16)],
            [Stage(MACHINES, self.machines, 0.04)],
        ]

    def _maximiser(self, judge: Judge, stream: str) -> Maximiser:
        judge.tally.randomized |= self.randomized
        return Maximiser(judge, Random(f"{self.seed} {stream}"), modest=self.modest)

    def machines(self, judge: Judge) -> None:
        """The test of the protocol."""
        from ctp_spec.stateful.running import run_machines

        run_machines(judge, f"{self.seed} {self.work}")

    def first_look(self, judge: Judge) -> None:
        """The smallest shapes, which is all that most slips need."""
        maximiser = self._maximiser(judge, "first look")
        for case in small_cases(judge.claim, judge.claim.domain.ks[0], maximiser.rng):
            maximiser.play(maximiser.repair(case))

    def first_search(self, judge: Judge) -> None:
        """A short search, which is all that most claims that are too low need."""
        purity.behaviour(judge, purity.probes(judge)[:_FEW_PROBES])  # to learn whether it draws
        self._maximiser(judge, "first search").search(judge.claim.domain.ks[:3])

    def _small(self, judge: Judge) -> None:
        maximiser, ks = self._maximiser(judge, "small"), judge.claim.domain.ks
        for k, share in zip(ks, _PASSES, strict=False):
            with maximiser.within(share * self.work):
                for case in small_cases(judge.claim, k, maximiser.rng):
                    maximiser.play(maximiser.repair(case))
        maximiser.search(ks[:2])

    def _prover(self, judge: Judge) -> None:
        """For as long as it can follow the plugin; then the maximiser."""
        if judge.claim.followable:
            from ctp_spec.prover.all_graphs.passes import pass_over_all_graphs
            from ctp_spec.prover.passes import pass_over_lanes, short_pass

            if self.randomized:
                pass_over_lanes(judge)
            else:
                short_pass(judge, skipping=pass_over_all_graphs(judge, _ALL_GRAPHS * self.work))
        self._maximiser(judge, "after the prover").search(judge.claim.domain.ks)

    def _smallest_k(self, judge: Judge) -> None:
        """General graphs have many shapes to try even there. Lanes have few."""
        ks = judge.claim.domain.ks
        self._maximiser(judge, "smallest k").search(ks[:1] if judge.claim.frame == "any" else ks)

    def _wide(self, judge: Judge, stream: int = 0) -> None:
        self._maximiser(judge, f"wide {stream}").search(judge.claim.domain.ks)

    def _tour(self, judge: Judge) -> None:
        """Start from lower-bound instances at each k and each round value of each parameter."""
        maximiser, claim = self._maximiser(judge, "tour"), judge.claim
        for k, parameters in claim.domain.settings(claim.domain.ks):
            for side in claim.sides if k in maximiser.affordable(claim.domain.ks) else ():
                starts = lower_bound_starts(claim, k, parameters, maximiser.rng, tightest_only=True)
                if best := maximiser.best_of(starts, side, work=10 * k):
                    maximiser.turned(maximiser.optimised(best))
        maximiser.search(claim.domain.ks)

    def _pursue(self, judge: Judge, starts: Sequence[Case]) -> None:
        maximiser, domain = self._maximiser(judge, "starts"), judge.claim.domain
        rng = maximiser.rng
        for turn, start in enumerate(cycle(starts)):
            if turn >= len(starts) and (ks := [k for k in domain.ks if k >= start.k]):
                k = rng.choice([ks[0], rng.choice(maximiser.affordable(ks))])
                start = start.with_setting(k, domain.alike(start, k, rng))
            for side in maximiser.sides:
                maximiser.pursue(start, side)
