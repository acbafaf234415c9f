"""The searches of one check, and the share of the budget that each gets."""

import math
from collections.abc import Callable, Sequence
from functools import partial
from itertools import count
from random import Random
from typing import NamedTuple

import attrs

from ctp_spec.examining import purity
from ctp_spec.judge.case import Case
from ctp_spec.judge.judge import Judge
from ctp_spec.search.maximiser import Climber
from ctp_spec.search.theorems import try_theorems

GUIDED, SMALL_SHAPES = "guided search", "a pass over small shapes"
#: Of all the work, the shares for the pass over small shapes at the first and the second k.
_SWEEPS = (0.055, 0.02)
#: For a randomized plugin, the shares for short climbs at the smallest k, and for rare branches.
_RESTARTS, _UNLUCKY = 0.14, 0.08
_SHORT_CLIMB = 1000
_FEW_PROBES = 6


class Stage(NamedTuple):
    """A search that goes on until its judge's meter is spent."""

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
        long: list[Stage] = []
        if self.randomized:
            long += [
                Stage(GUIDED, self._restarts, _RESTARTS),
                Stage(GUIDED, self._unlucky, _UNLUCKY),
            ]
        left = 0.5 - sum(stage.share for stage in long)
        if starts:
            left /= 2
            climbs = partial(self._pursue, starts=starts)
            long.insert(0, Stage("a search from your own instances", climbs, left))
        long.append(Stage(GUIDED, self._wide, left))
        return [
            [Stage(GUIDED if self.randomized else "symbolic play", self._smallest_k, 0.12)],
            long,
            *([Stage(GUIDED, partial(self._wide, stream=i + 1), 0.5)] for i in range(spare_cores)),
            [Stage(GUIDED, self._small, 0.1)],
            [Stage(GUIDED, self._far, 0.06), Stage(GUIDED, self._tour, 0.16)],
            [
                Stage("the adaptive machine", partial(self._machine, adaptive=True), 0.03),
                Stage("the oblivious machine", partial(self._machine, adaptive=False), 0.03),
            ],
        ]

    def _climber(self, judge: Judge, stream: str, unlucky: bool = False) -> Climber:
        judge.tally.randomized |= self.randomized
        rng = Random(f"{self.seed} {stream}")
        return Climber(judge, rng, modest=self.modest, unlucky=unlucky)

    def first_look(self, judge: Judge) -> None:
        """The smallest shapes, which is all that most slips need."""
        self._climber(judge, "first look").sweep(judge.claim.domain.ks[0], math.inf)

    def first_climb(self, judge: Judge) -> None:
        """A short climb, which is all that most claims that are too low need."""
        purity.behaviour(judge, purity.probes(judge)[:_FEW_PROBES])  # to learn whether it draws
        self._climber(judge, "first climb").search(judge.claim.domain.ks[:3])

    def _small(self, judge: Judge) -> None:
        climber, ks = self._climber(judge, "small"), judge.claim.domain.ks
        for k, share in zip(ks, _SWEEPS, strict=False):
            climber.sweep(k, share * self.work)
        climber.search(ks[:2])

    def _smallest_k(self, judge: Judge) -> None:
        """By the prover for as long as it can follow the plugin, and then by climbing."""
        if judge.claim.followable and not self.randomized:
            from ctp_spec.prover.passes import short_pass

            short_pass(judge)
        self._climber(judge, "smallest k").search(judge.claim.domain.ks[:1])

    def _wide(self, judge: Judge, stream: int = 0) -> None:
        self._climber(judge, f"wide {stream}").search(judge.claim.domain.ks)

    def _restarts(self, judge: Judge) -> None:
        """A mean has many low peaks, and a climb that has not left one soon seldom does."""
        modest = attrs.evolve(self, modest=True)
        for turn in count():
            climber = modest._climber(judge, f"restart {turn}")
            climber.search(judge.claim.domain.ks[:1], _SHORT_CLIMB)

    def _unlucky(self, judge: Judge) -> None:
        self._climber(judge, "unlucky", unlucky=True).search(judge.claim.domain.ks)

    def _tour(self, judge: Judge) -> None:
        climber = self._climber(judge, "tour")
        climber.tour()
        climber.search(judge.claim.domain.ks)

    def _far(self, judge: Judge) -> None:
        climber = self._climber(judge, "far")
        if self.modest:
            climber.search(judge.claim.domain.ks)
        climber.roam(judge.claim.domain.ks[:2])

    def _pursue(self, judge: Judge, starts: Sequence[Case]) -> None:
        self._climber(judge, "starts").pursue(starts)

    def _machine(self, judge: Judge, adaptive: bool) -> None:
        from ctp_spec.stateful.adaptive import AdaptiveMachine
        from ctp_spec.stateful.oblivious import ObliviousMachine
        from ctp_spec.stateful.running import run_machine

        run_machine(AdaptiveMachine if adaptive else ObliviousMachine, judge, self.seed)
