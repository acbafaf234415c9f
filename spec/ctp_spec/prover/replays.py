"""Tying symbolic branches to ordinary play, and sampling what a proof holds fixed."""

import math
from collections.abc import Sequence
from random import Random
from typing import Any, NamedTuple

from ctp_spec.judge.case import Case
from ctp_spec.judge.judge import Judge
from ctp_spec.symbolic import tracing
from ctp_spec.symbolic.arithmetic.forms import Point
from ctp_spec.symbolic.arithmetic.regions import Region
from ctp_spec.symbolic.case import SymbolicCase
from ctp_spec.symbolic.explorer import Cell, Obstacle
from ctp_spec.symbolic.games import Played, Start, Unfinished, every_game, expectation
from ctp_spec.symbolic.source import place_of
from ctp_spec.symbolic.symbols import concrete
from ctpcore import Bound, Cost, ExactNetwork, Game, InputError, Instance

#: An excess this small, in a plugin that uses floats, is rounding.
_ROUNDING = 1e-9
_SAME_ON_SYMBOLS = (
    "let its moves depend only on comparisons between costs, and not on their types, identities "
    "or rounding"
)
_UNTRACED = Obstacle("its instructions cannot be traced", "prove it without a debugger or profiler")


class Sample(NamedTuple):
    """One game of a branch: a point, and the places of its two sets in their families."""

    point: Point
    blocked: int
    predicted: int
    #: The part of the branch that holds the point.
    region: Region


class _Legal(Instance):
    """An instance that is known to keep the rules, and whose optimum is not needed."""

    def __attrs_post_init__(self) -> None:
        pass

    @classmethod
    def of(cls, case: Case) -> Instance:
        network = ExactNetwork([road[:3] for road in case.roads], case.order and case.nodes)
        blocked = [road[:2] for road in case.roads if road.blocked]
        predicted = [road[:2] for road in case.roads if road.predicted]
        return cls(network, case.source, case.target, case.k, blocked, predicted)


class Replayer:
    """Plays samples of one stage through the ordinary referee."""

    def __init__(
        self, judge: Judge, stage: SymbolicCase, bound: dict[str, Any], rng: Random
    ) -> None:
        self._judge, self._stage, self._bound, self._rng = judge, stage, bound, rng
        self._algorithm = judge.claim.algorithm

    def _parameters(self, case: Case) -> dict[str, Any]:
        fixed = case.parameters == self._stage.layout.parameters
        return self._bound if fixed else self._algorithm.bind(case.parameters, case.k)

    def _start(self, case: Case, instance: Instance | None = None) -> Start:
        parameters, setting = self._parameters(case), instance or _Legal.of(case)
        return lambda chance: Game(self._algorithm, setting, parameters, chance)

    def claimed(self, case: Case, instance: Instance | None = None) -> Bound | str:
        """The bound on an ordinary case, or why there is none."""
        setting = instance or case.instance()
        assert setting is not None
        try:
            return self._judge.claim.guarantee.applied_to(setting, self._parameters(case))
        except InputError as error:
            return str(error)

    def accuse(self, case: Case) -> None:
        """Let the judge see a case, and raise `Found` if it fails."""
        if isinstance(self.claimed(case), Bound):
            self._judge(case)

    def difference(self, games: Sequence[Played], sample: Sample) -> Obstacle | None:
        """How ordinary play departs from these symbolic games, if it does."""
        case, explorer = self._stage.case_at(*sample[:3]), self._stage.explorer
        start = self._start(case)
        with tracing.identity_tests(explorer) as tests:
            real = every_game(start)
        if not isinstance(real, Unfinished) and len(real) == len(games):
            pairs = zip(games, real, strict=True)
            if all(_alike(symbolic, ordinary, sample.point) for symbolic, ordinary in pairs):
                return self.other_turn(sample) if tests or explorer.float_place else None
        self.accuse(case)
        place = explorer.float_place
        return Obstacle("it moves otherwise on numbers than on unknowns", _SAME_ON_SYMBOLS, place)

    def other_turn(self, sample: Sample) -> Obstacle | None:
        """The first instruction at which the author's code parts ways, on unknowns and numbers.

        This finds a test of type or identity even where the sample's moves do not show it.
        """
        stage, explorer = self._stage, self._stage.explorer
        exactly = Cell(sample.region, (1 << sample.blocked, 1 << sample.predicted))
        start = stage.start(self._algorithm, self._bound)
        with tracing.instructions(explorer) as symbolic:
            explorer.follow(lambda: every_game(start), exactly, sample.point)
        if explorer.obstacle:
            return explorer.obstacle
        start = self._start(stage.case_at(*sample[:3]))
        with tracing.instructions(explorer) as ordinary:
            every_game(start)
        if symbolic == ordinary:
            return None if symbolic or not self._algorithm.file else _UNTRACED
        pairs = enumerate(zip(symbolic, ordinary, strict=False))
        parting = next((i for i, (a, b) in pairs if a != b), min(len(symbolic), len(ordinary)))
        code, line, _ = (symbolic or ordinary)[max(parting - 1, 0)]
        what = "it takes another turn on numbers than on unknowns"
        return Obstacle(what, _SAME_ON_SYMBOLS, place_of(code, line))

    def paid(self, case: Case) -> Cost | None:
        """The expected cost of an ordinary case, which goes to the judge if it looks wrong."""
        instance = case.instance()
        assert instance is not None
        if not isinstance(bound := self.claimed(case, instance), Bound):
            return None
        if isinstance(games := every_game(self._start(case, instance)), Unfinished):
            self._judge(case)
            return math.inf
        cost, opt = expectation(games), instance.optimum.cost
        if not bound.allows(cost, opt):
            rounded = self._stage.explorer.float_place and opt > 0
            if not (rounded and math.isclose(cost / opt, bound.value, rel_tol=_ROUNDING)):
                self._judge(case)
        return cost


def _alike(symbolic: Played, real: Played, point: Point) -> bool:
    legs = symbolic.trace.legs, real.trace.legs
    return (
        symbolic.draws == real.draws
        and [(m.move, m.planned, m.walked) for m in legs[0]]
        == [(m.move, m.planned, m.walked) for m in legs[1]]
        and concrete(symbolic.cost, point) == real.cost
        and [[concrete(w, point) for w in offer] for offer in symbolic.weights] == real.weights
    )
