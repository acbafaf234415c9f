"""The frontier between consistency and robustness."""

from fractions import Fraction
from itertools import pairwise

from ctp_spec.solver.bracket import TOLERANCE, best_mixture
from ctp_spec.solver.goal import RIGHT, WRONG, Goal, Limit
from ctp_spec.solver.minimax import best_strategy, played
from ctp_spec.solver.question import needs_wrong_predictions
from ctp_spec.solver.solving import as_float
from ctp_spec.solver.states import StateSpace, Strategy
from ctpcore import Cost, InputError

_FRONTIER_STEPS = 16
#: Robustness given up in the search for the best consistency, to leave rounding some room.
_ROOM = 1 + Fraction(1, 10**8)


def _best(space: StateSpace, goal: Goal, randomized: bool) -> Strategy | None:
    """None if no score is finite. That is decided exactly, since chance cannot change it."""
    if not (choices := best_strategy(space, goal)):
        return None
    pure = played(space, choices)
    return best_mixture(space, goal, pure)[0] if randomized else pure


def frontier(space: StateSpace, randomized: bool) -> list[tuple[Cost, Cost]]:
    """(consistency, robustness) pairs that nothing beats, by rising consistency.

    Deterministic: every such pair. Randomized: some points of a convex curve.
    """
    needs_wrong_predictions(space)
    if all(scenario.wrong for scenario in space.scenarios):
        raise InputError("the prediction cuts the target off, so there is no consistency to trade")
    return _convex_curve(space) if randomized else _staircase(space)


def _staircase(space: StateSpace) -> list[tuple[Cost, Cost]]:
    points: list[tuple[Cost, Cost]] = []
    limit = None
    while robust := _best(space, Goal(WRONG, limit), randomized=False):
        robustness = Goal(WRONG).score(robust)
        goal = Goal(RIGHT, Limit(robustness, strict=False))
        if not (consistent := _best(space, goal, randomized=False)):
            break
        points.append((goal.score(consistent), robustness))
        limit = Limit(points[-1][0], strict=True)
    return points[::-1]


def _convex_curve(space: StateSpace) -> list[tuple[Cost, Cost]]:
    # Every strategy may start with what is free, which keeps a right prediction's OPT of 0.
    free = any(not scenario.wrong and not scenario.opt for scenario in space.scenarios)
    robust_goal = Goal(WRONG, Limit(Fraction(1), strict=False) if free else None)
    if not (robust := _best(space, robust_goal, randomized=True)):
        return []
    robustness = robust_goal.score(robust)
    goal = Goal(RIGHT, Limit(robustness * _ROOM, strict=False))
    consistency = goal.score(best_mixture(space, goal, robust)[0])
    points = [(as_float(consistency), as_float(robustness))]
    if (span := points[0][0] - 1) > TOLERANCE:
        for step in reversed(range(_FRONTIER_STEPS)):
            level = 1 + span * (step / _FRONTIER_STEPS) ** 2  # the curve is steepest near 1
            goal = Goal(WRONG, Limit(Fraction(level), strict=False))
            if robust := _best(space, goal, randomized=True):
                points.append((level, as_float(goal.score(robust))))
    return _corners(points[::-1])


def _corners(points: list[tuple[float, float]]) -> list[tuple[float, float]]:
    """Without the points that lie on a straight line between their neighbours."""
    kept = points[:1]
    for (x, y), (next_x, next_y) in pairwise(points[1:]):
        last_x, last_y = kept[-1]
        on_line = last_y + (next_y - last_y) * (x - last_x) / (next_x - last_x)
        kept += [(x, y)] if abs(y - on_line) > TOLERANCE * y else []
    return kept + points[1:][-1:]
