"""The comparisons that one game makes, as linear facts, for the cost optimiser.

A *form* is a tuple: a constant, then a coefficient for each road of the case, in order. A *fact* is
a form and a side: True says that the form is positive, and False that it is zero or less.

Nothing here is a proof: play the costs that come out through the judge.
"""

import contextlib
from collections.abc import Callable, Iterable, Sequence
from typing import NamedTuple

from ctp_spec.judge.case import Case
from ctp_spec.judge.judge import Judge
from ctp_spec.prover.branches import SYMBOLIC_SECONDS
from ctp_spec.symbolic.arithmetic.forms import Fact, Undecidable
from ctp_spec.symbolic.arithmetic.regions import Space
from ctp_spec.symbolic.case import OnSymbols, SymbolicCase, Unknowns, labelled
from ctp_spec.symbolic.explorer import Cell, Explorer
from ctp_spec.symbolic.games import Unfinished, one_game
from ctp_spec.symbolic.sets import SetFamily
from ctp_spec.symbolic.symbols import Symbol
from ctp_spec.workers import watching
from ctpcore import Cost, CtpError

_GAME_WORK, _SOLVER_WORK = 3, 6
#: A class that has compared no costs on so many graphs is taken to be about shape alone.
_GRAPHS_TO_TELL = 5


class Followed(NamedTuple):
    """What one game asked of the costs, in the order asked."""

    facts: list[Fact]
    #: False if the facts leave something out, or the odds of a draw depend on the costs.
    complete: bool


class Tracer:
    """Plays cases on symbols, at the judge's expense. Keep one: it remembers answers."""

    def __init__(self, judge: Judge) -> None:
        self._judge, self._space, claim = judge, Space(patient=False), judge.claim
        self._explorer = Explorer(claim.algorithm.file, self._space.everything(1), rounds=False)
        self._doubts = _GRAPHS_TO_TELL * (claim.opaque or claim.frame == "uniform")

    def _run(self, case: Case, run: Callable[[SymbolicCase], bool | None]) -> bool | None:
        families = [
            SetFamily([sum(1 << place for place, road in enumerate(case.roads) if road[flag])])
            for flag in (3, 4)
        ]
        unknown = SymbolicCase(self._explorer, labelled(case), families, Unknowns())
        everything = Cell(self._space.everything(unknown.size))
        self._judge.meter.spend(_GAME_WORK + len(case.roads) // 3)
        with watching(OnSymbols(case), SYMBOLIC_SECONDS):
            return self._explorer.follow(
                lambda: run(unknown), everything, [r.cost for r in case.roads]
            )

    def follow(self, case: Case, draws: Sequence[int]) -> Followed | None:
        """The game at the case's own costs, and with these draws. None if it goes otherwise."""
        algorithm, values = self._judge.claim.algorithm, self._judge.claim.values

        def has_fixed_odds(unknown: SymbolicCase) -> bool | None:
            assert unknown.setting().optimum  # which path that is belongs to the facts
            start = unknown.start(algorithm, values(case.k, case.parameters), lazy=False)
            if isinstance(game := one_game(start, draws), Unfinished) or game.draws != tuple(draws):
                return None
            return not any(type(weight) is Symbol for offer in game.weights for weight in offer)

        if (fixed := self._run(case, has_fixed_odds)) is None:
            return None
        return Followed(list(self._explorer.followed), fixed and self._explorer.followed_all)

    def class_facts(self, case: Case) -> list[Fact]:
        """What the claim's classes ask of the case's costs."""
        graphs = self._judge.claim.guarantee.graphs
        if not self._doubts:
            return []
        with contextlib.suppress(CtpError):
            self._run(case, lambda unknown: not unknown.setting(case.error).outside_class(graphs))
        self._doubts = _GRAPHS_TO_TELL if self._explorer.followed else self._doubts - 1
        return list(self._explorer.followed)

    def example(self, facts: Iterable[Fact], count: int) -> list[Cost] | None:
        """`count` non-negative costs that satisfy the facts, if Z3 finds any."""
        self._judge.meter.spend(_SOLVER_WORK)
        with contextlib.suppress(Undecidable):
            point = self._space.solver.point(facts, (), count)
            return point and list(point)  # type: ignore[return-value]
        return None
