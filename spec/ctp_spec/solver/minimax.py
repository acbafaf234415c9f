"""The best deterministic strategy, exactly.

Given limits on the ratio, one backward pass finds the most that the traveller may have paid on
reaching each state. The limit is then lowered until no strategy keeps it.
"""

import math
from collections.abc import Iterator
from fractions import Fraction

from ctp_spec.solver.goal import Goal, Limit
from ctp_spec.solver.states import InformationSet, Move, Scenario, StateSpace, Strategy
from ctpcore import Cost, ratio

Choices = dict[InformationSet, Move]


def slacks(
    space: StateSpace, goal: Goal, worst: Limit
) -> tuple[dict[InformationSet, float], Choices]:
    """For each state the most that may have been paid, in a finer unit, and the move to make."""
    limits = [limit for limit in (worst, goal.other) if limit]
    unit = math.lcm(*(limit.ratio.denominator for limit in limits))

    def allowance(scenario: Scenario) -> float:
        if not (limit := worst if goal.counts(scenario) else goal.other):
            return math.inf
        if limit.ratio < 1 or (limit.strict and limit.ratio == 1):
            return -1
        # All costs are whole in this unit, so "below" is "at least 1 less".
        base = goal.unit(scenario)
        return int(limit.ratio * unit) * base - (limit.strict and base > 0)

    allowances = {scenario: allowance(scenario) for scenario in space.scenarios}
    slack: dict[InformationSet, float] = {}
    choices: Choices = {}
    for state, moves in space.moves.items():
        best = -math.inf
        for move in moves:
            if move.outcomes:
                left = min(slack[outcome] for outcome in move.outcomes)
            else:
                left = min(allowances[scenario] for scenario in space.possible[state[1:]])
            if left != math.inf:
                left -= move.cost * unit
            if left > best:
                best, choices[state] = left, move
        slack[state] = best
    return slack, choices


def within(space: StateSpace, goal: Goal, worst: Limit | None = None) -> Choices | None:
    """A strategy that keeps the goal with no score above `worst`, or else with a finite one."""
    slack, choices = slacks(space, goal, worst or Limit(Fraction(space.longest_trip + 2), False))
    return choices if all(slack[state] >= 0 for state in space.starts) else None


def reached(space: StateSpace, choices: Choices) -> list[InformationSet]:
    """The states in which the strategy may find itself."""
    states = list(space.starts)
    for state in states:
        states += choices[state].outcomes
    return states


def payments(space: StateSpace, choices: Choices) -> Iterator[tuple[Scenario, int]]:
    """What the strategy pays in each scenario."""
    pending = [(state, 0) for state in space.starts]
    while pending:
        state, paid = pending.pop()
        paid += (move := choices[state]).cost
        pending += [(outcome, paid) for outcome in move.outcomes]
        if not move.outcomes:
            yield from ((scenario, paid) for scenario in space.possible[state[1:]])


def played(space: StateSpace, choices: Choices) -> Strategy:
    mixture = {state: [(Fraction(1), move)] for state, move in choices.items()}
    return Strategy(mixture, dict(payments(space, choices)))


def best_strategy(space: StateSpace, goal: Goal) -> Choices | None:
    """The strategy with the least worst score, or None if no score is finite."""

    def attempt(limit: Limit | None) -> tuple[Cost, Choices] | None:
        if (choices := within(space, goal, limit)) is None:
            return None
        paid = payments(space, choices)
        return max(ratio(cost, goal.unit(s)) for s, cost in paid if goal.counts(s)), choices

    best, low = attempt(None), Fraction(1)
    while best and (better := attempt(Limit(best[0], strict=True))):
        middle = (low + better[0]) / 2
        if not (best := attempt(Limit(middle, strict=False))):
            best, low = better, middle
    return best[1] if best else None
