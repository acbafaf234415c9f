"""The maximiser, with the solver in the place of a plugin. A case scores its game's value."""

import math
from collections.abc import Callable
from fractions import Fraction
from random import Random

import attrs

from ctp_spec.hardest.shapes import Shapes
from ctp_spec.judge.case import Case
from ctp_spec.judge.claim import ROBUSTNESS
from ctp_spec.judge.judge import Claim, Failure, Found, Judge, Trial
from ctp_spec.judge.meter import Meter
from ctp_spec.search.archive import Goal
from ctp_spec.search.costs.peak import in_lowest_terms
from ctp_spec.search.edits import Edit, Kind, block_route, disguise, unblock
from ctp_spec.search.graphs import random_case
from ctp_spec.search.maximiser import Maximiser, Step
from ctp_spec.search.searcher import STEP
from ctp_spec.search.shrink import size_of
from ctp_spec.solver.question import Question
from ctp_spec.solver.states import StateSpace, Unsolved
from ctp_spec.solver.strategy import as_algorithm
from ctpcore import (
    Algorithm,
    Cost,
    Guarantee,
    InputError,
    Instance,
    Moves,
    View,
    Walk,
    play,
    ratio,
)

#: Solving counts as one small game, and one more for so many states.
_STATES_PER_WORK = 50
_MOST_REMEMBERED, _FRESH_CASES = 20_000, 10


def _nominal(view: View) -> Moves:
    """A claim needs an algorithm. This one is never played."""
    yield Walk(view.shortest_path())


@attrs.frozen(slots=False)
class Solved(Trial):
    """Its case has a worst blocked set, and its one game is a best strategy's against that."""

    value: Fraction

    @property
    def ratio(self) -> Cost:
        return self.value


class SolvingJudge(Judge):
    """Solves each case's graph and prediction, and keeps the hardest.

    To save time it blocks no edge at the source unless that is predicted. The traveller would see
    such a blockage at once, and leaving it out can only lower the value.
    """

    def __init__(
        self, k: int, question: Question, shapes: Shapes, progress: Callable[[], None]
    ) -> None:
        scope = Guarantee(graphs=shapes.frame)
        super().__init__(Claim(Algorithm("optimal", _nominal, ()), scope, k), Meter())
        self.claim.followable = False
        self._question, self._progress = question, progress
        self._known: dict[object, Solved | None] = {}
        self.best: Solved | None = None
        self.solved = self.too_large = 0
        #: A value as high as this raises `Found`, which is what the shrinker listens for.
        self.enough: Cost = math.inf

    def __call__(self, case: Case) -> Solved | None:
        self._progress()
        self.meter.spend()
        costs = in_lowest_terms([road.cost for road in case.roads])
        case = unblocked(case.with_costs(costs))
        if (key := (case.roads, case.source, case.target)) not in self._known:
            if len(self._known) > _MOST_REMEMBERED:
                self._known.clear()
            self._known[key] = self._solve(case)
        if trial := self._known[key]:
            if not self.best or trial.value >= self.best.value:
                self.best = max(self.best or trial, trial, key=_merit)
            if trial.value >= self.enough:
                raise Found(Failure(case))
        return trial

    def _solve(self, case: Case) -> Solved | None:
        if not (instance := case.instance()):
            return None
        try:
            return self._solved(case, instance)
        except InputError as error:
            self.too_large += isinstance(error, Unsolved)
            return None

    def _solved(self, case: Case, instance: Instance) -> Solved | None:
        question, meter = self._question, self.meter
        space = StateSpace(instance, question.max_error, meter.check, hidden_only=True)
        best = question.best(space, meter.check)
        self.solved += 1
        meter.work += len(space.moves) // _STATES_PER_WORK
        if not best:
            return None
        counted = filter(question.goal(space).counts, space.scenarios)
        worst = max(counted, key=lambda s: (ratio(best.paid[s], s.opt), s.blocked.bit_count()))
        value = ratio(best.paid[worst], worst.opt)
        blocked = space.edge_set(worst.blocked)
        game = play(as_algorithm(space, best.mixture), instance.with_blockages(blocked))
        case = case.with_roads(road._replace(blocked=road.edge in blocked) for road in case.roads)
        kind = {"predicted": len(instance.predicted)}  # each number has a niche of its own
        return Solved(case, float(value), [(1, game)], [()], None, kind, True, value)


def _predicted(case: Case) -> frozenset[int]:
    return frozenset(place for place, road in enumerate(case.roads) if road.predicted)


def unblocked(case: Case) -> Case:
    return case.with_sets(frozenset(), _predicted(case))


def _merit(trial: Solved) -> tuple[Cost, ...]:
    return trial.value, *(-part for part in size_of(unblocked(trial.case)))


class Climber(Maximiser):
    """It starts from random cases alone, and leaves out the steps that read a plugin's code."""

    def __init__(self, judge: SolvingJudge, shapes: Shapes, rng: Random) -> None:
        super().__init__(judge, rng, sides=[ROBUSTNESS])
        self._shapes = shapes

    def _own_steps(self) -> dict[Step, float]:
        wanted = (self._seed, self._grow, self._polish, self._trim, self._extend)
        return {step: share for step, share in super()._own_steps().items() if step in wanted}

    def _edits(self) -> list[Edit]:
        """The solver is blind to names and to scale, and chooses the blockages itself."""
        idle = (block_route, unblock, disguise)
        return [e for e in super()._edits() if e.kind is not Kind.FAR and e not in idle]

    def _seed(self, goal: Goal) -> None:
        fresh = (random_case(goal.k, {}, self.claim.frame, self.rng) for _ in range(_FRESH_CASES))
        if best := self.best_of(fresh, goal.side, STEP / 3):
            self._walk_from(best)

    def goal_of(self, case: Case) -> Goal:
        return Goal(case.k, ROBUSTNESS)

    def conformed(self, case: Case, side: str) -> Case:
        case = self._shapes.fitted(case, self.rng)
        places = sorted(_predicted(case))
        kept = self.rng.sample(places, min(len(places), case.k))
        return case.with_sets(frozenset(), frozenset(kept))
