"""`solve`, and the frontier between consistency and robustness."""

from collections.abc import Mapping
from fractions import Fraction
from itertools import pairwise
from typing import Any

import attrs

from ctp_lab.solver.linear_program import TOLERANCE, Mixture, best_mixture
from ctp_lab.solver.minimax import Limit, best_strategy, payments
from ctp_lab.solver.states import Scenario, StateSpace
from ctp_lab.solver.strategy import as_algorithm, rules
from ctpcore import Algorithm, Cost, EdgeSet, InputError, Instance, exact, ratio

_RIGHT, _WRONG, _BOTH = (False,), (True,), (False, True)
_FRONTIER_STEPS = 16


@attrs.frozen
class Solution:
    """The best promise on one graph and prediction, and a strategy that keeps it."""

    #: A fraction if deterministic. If randomized, a float that is accurate to 1e-6.
    ratio: Cost
    #: The strategy's ratio when the prediction is right; None if it cannot be.
    consistency: Cost | None
    #: The blocked sets on which the strategy's ratio is `ratio`.
    worst_cases: list[EdgeSet]
    #: The strategy, to pass to `ctpcore.play` or `ctpcore.expected_cost`.
    algorithm: Algorithm
    #: The strategy in words, one line for each situation.
    rules: list[str]


def _best(
    space: StateSpace, randomized: bool, sides: tuple[bool, ...], other: Limit | None = None
) -> tuple[Cost, Mixture, Mapping[Scenario, Cost]] | None:
    if randomized:
        return best_mixture(space, sides, float(other.ratio) if other else None)
    if not (pure := best_strategy(space, sides, other)):
        return None
    mixture = {state: [(Fraction(1), move)] for state, move in pure[1].items()}
    return pure[0], mixture, dict(payments(space, pure[1]))


def _needs_wrong_predictions(space: StateSpace) -> None:
    if not any(scenario.wrong for scenario in space.scenarios):
        raise InputError("the prediction cannot be wrong here, so there is no robustness to find")


def solve(
    instance: Instance,
    *,
    randomized: bool = False,
    max_error: int | None = None,
    epsilon: Any = None,
) -> Solution:
    """The least ratio that an algorithm can promise on this graph, prediction and k.

    The instance's own blockages play no part. With `epsilon`, the ratio is the best robustness
    at a consistency below 1 + epsilon or, if `randomized`, at most that.
    """
    if max_error is not None and max_error < 0:
        raise InputError(f"the error limit must be 0 or more, not {max_error}")
    limit = None if epsilon is None else Limit(1 + Fraction(exact(epsilon)), not randomized)
    if limit and (limit.ratio < 1 or (limit.strict and limit.ratio == 1)):
        raise InputError(f"epsilon must be {'0 or more' if randomized else 'above 0'}")
    space = StateSpace(instance, max_error)
    if limit:
        _needs_wrong_predictions(space)
    sides = _WRONG if limit else _BOTH
    if not (found := _best(space, randomized, sides, limit)):
        raise InputError("no algorithm has a finite ratio within these limits")
    value, mixture, paid = found
    ratios = {scenario: ratio(paid[scenario], scenario.opt) for scenario in space.scenarios}
    reached = value * (1 - TOLERANCE) if randomized else value
    return Solution(
        value,
        next((r for scenario, r in ratios.items() if not scenario.wrong), None),
        [space.edge_set(s.blocked) for s, r in ratios.items() if s.wrong in sides and r >= reached],
        as_algorithm(space, mixture),
        list(rules(space, mixture)),
    )


def frontier(space: StateSpace, randomized: bool) -> list[tuple[Cost, Cost]]:
    """(consistency, robustness) pairs that nothing beats, by rising consistency.

    Deterministic: every such pair. Randomized: some points of a convex curve.
    """
    _needs_wrong_predictions(space)
    if all(scenario.wrong for scenario in space.scenarios):
        raise InputError("the prediction cuts the target off, so there is no consistency to trade")
    points: list[tuple[Cost, Cost]] = []
    limit = None
    while robust := _best(space, randomized, _WRONG, limit):
        room = Fraction(robust[0]) * (1 + Fraction(randomized, 10**8))
        if not (consistent := _best(space, randomized, _RIGHT, Limit(room, strict=False))):
            break
        points.append((consistent[0], robust[0]))
        if randomized:
            break
        limit = Limit(consistent[0], strict=True)
    if randomized and points and (span := points[0][0] - 1) > TOLERANCE:
        for step in reversed(range(_FRONTIER_STEPS)):
            level = 1 + span * (step / _FRONTIER_STEPS) ** 2  # the curve is steepest near 1
            if robust := _best(space, True, _WRONG, Limit(Fraction(level), strict=False)):
                points.append((level, robust[0]))
    return _corners(points[::-1]) if randomized else points[::-1]


def _corners(points: list[tuple[float, float]]) -> list[tuple[float, float]]:
    """Without the points that lie on a straight line between their neighbours."""
    kept = points[:1]
    for (x, y), (next_x, next_y) in pairwise(points[1:]):
        last_x, last_y = kept[-1]
        on_line = last_y + (next_y - last_y) * (x - last_x) / (next_x - last_x)
        kept += [(x, y)] if abs(y - on_line) > TOLERANCE * y else []
    return kept + points[1:][-1:]
