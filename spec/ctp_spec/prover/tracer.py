"""The branches of a game as linear facts, for searches that tune costs.

A *form* is a tuple: a constant, then a coefficient for each road of the case, in order. It may
stop short, which stands for zeros. Its entries are whole numbers, fractions or surds. A *fact* is
a form and a side: True says that the form is positive, and False that it is zero or less.

Nothing here is a proof: play the costs that come out through the judge.
"""

import contextlib
from collections.abc import Callable, Iterable, Iterator, Sequence

import attrs

from ctp_spec.judge.case import Case
from ctp_spec.judge.judge import Judge
from ctp_spec.prover.branches import SYMBOLIC_SECONDS
from ctp_spec.symbolic.arithmetic.forms import Fact, Form, Undecidable, value_of
from ctp_spec.symbolic.arithmetic.regions import Space
from ctp_spec.symbolic.case import OnSymbols, SymbolicCase, Unknowns, labelled
from ctp_spec.symbolic.explorer import Cell, Explorer
from ctp_spec.symbolic.games import Unfinished, one_game
from ctp_spec.symbolic.sets import SetFamily
from ctp_spec.symbolic.symbols import Symbol
from ctp_spec.workers import watching
from ctpcore import Cost

__all__ = ["Branch", "Fact", "Form", "Tracer", "value_of"]

_GAME_WORK = 2
_SOLVER_WORK = 4


@attrs.frozen
class Branch:
    """All the costs on which a game goes one way."""

    facts: list[Fact]
    #: What the traveller pays there, and the optimum. None if the plugin failed there.
    cost: Form | None
    opt: Form | None
    #: False if the plugin also did what the facts leave out, such as comparing products.
    complete: bool = True


class Tracer:
    """Plays cases on symbols, at the judge's expense. Keep one: it remembers answers."""

    def __init__(self, judge: Judge) -> None:
        self._judge, self._space = judge, Space(patient=False)
        file = judge.claim.algorithm.file
        self._explorer = Explorer(file, self._space.everything(1), rounds=False)

    def _game(
        self, case: Case, draws: Sequence[int]
    ) -> tuple[Callable[[], tuple[Form | None, Form | None] | None], Cell]:
        """A run that gives the cost and the optimum, or None if it draws too often."""
        algorithm = self._judge.claim.algorithm
        families = [
            SetFamily([sum(1 << place for place, road in enumerate(case.roads) if road[flag])])
            for flag in (3, 4)
        ]
        stage = SymbolicCase(self._explorer, labelled(case), families, Unknowns())
        start = stage.start(algorithm, algorithm.bind(case.parameters, case.k), lazy=False)

        def form(cost: Cost) -> Form:
            return cost.value if type(cost) is Symbol else (cost, *[0] * len(case.roads))

        def run() -> tuple[Form | None, Form | None] | None:
            self._judge.meter.spend(_GAME_WORK + len(case.roads) // 4)
            with watching(OnSymbols(case), SYMBOLIC_SECONDS):
                opt = form(stage.setting().optimum.cost)
                if isinstance(game := one_game(start, draws), Unfinished):
                    return None, None
            return (form(game.cost), opt) if len(game.draws) <= len(draws) else None

        return run, Cell(self._space.everything(stage.size))

    def branch(self, case: Case, draws: Sequence[int] = ()) -> Branch | None:
        """The branch that holds the case's own costs, with its facts in the order asked.

        The plugin's draws fall as given. None if it draws more often.
        """
        explorer = self._explorer
        found = explorer.follow(*self._game(case, draws), [road.cost for road in case.roads])
        return found and Branch(list(explorer.followed), *found, explorer.followed_all)

    def branches(self, case: Case) -> Iterator[Branch]:
        """Every branch for the case's graph and sets. It ends at a draw or a nonlinear step."""
        explorer = self._explorer
        run, everything = self._game(case, ())
        for found in explorer.branches(run, [everything]):
            regions = [cell.region for cell in explorer.cells]
            if not found or explorer.obstacle or any(region.curves for region in regions):
                return
            yield from [Branch(list(region.facts), *found) for region in regions]

    def example(self, facts: Iterable[Fact], count: int) -> list[Cost] | None:
        """`count` non-negative costs that satisfy the facts, if Z3 finds any."""
        self._judge.meter.spend(_SOLVER_WORK)
        with contextlib.suppress(Undecidable):
            point = self._space.solver.point(facts, (), count)
            return point and list(point)  # type: ignore[return-value]
        return None
