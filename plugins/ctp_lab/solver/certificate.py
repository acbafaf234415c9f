"""The linear program's answer, bracketed in exact arithmetic.

The strategy that it suggests gives an upper bound. The best reply to the adversary that it
suggests gives a lower bound, by Yao's principle.
"""

import math
from collections import defaultdict
from collections.abc import Mapping
from fractions import Fraction
from typing import NamedTuple

from ctp_lab.solver.goal import Goal
from ctp_lab.solver.linear_program import Method, Mixture, suggest_mixture
from ctp_lab.solver.states import InformationSet, Scenario, StateSpace
from ctpcore import Cost, InputError, ratio

#: The relative width of the bracket, and the most by which a limit on consistency may be passed.
TOLERANCE = 1e-6
#: HiGHS's methods, tried in turn. Each try is scaled by the best value known so far.
_METHODS: tuple[Method, ...] = ("highs", "highs", "highs-ipm")
#: Weights added to the adversary's, tried in turn, since floating point rounds tiny ones to 0.
_SMOOTHING = (0, 1e-10, 2e-7)


class Strategy(NamedTuple):
    mixture: Mixture
    #: What it pays in each scenario, on average.
    paid: Mapping[Scenario, Cost]

    def score(self, goal: Goal) -> Cost:
        return max(ratio(paid, goal.unit(s)) for s, paid in self.paid.items() if goal.counts(s))


def _evaluated(space: StateSpace, mixture: Mixture) -> Strategy:
    reach: dict[InformationSet, Cost] = defaultdict(int, dict.fromkeys(space.starts, 1))
    paid: dict[Scenario, Cost] = dict.fromkeys(space.scenarios, 0)
    for state in reversed(space.moves):
        if not reach[state]:
            continue
        for probability, move in mixture[state]:
            for outcome in move.outcomes:
                reach[outcome] += reach[state] * probability
        cost = reach[state] * sum(probability * move.cost for probability, move in mixture[state])
        for scenario in space.possible[state[1:]]:
            paid[scenario] += cost
    return Strategy(mixture, paid)


def _lower_bound(
    space: StateSpace,
    goal: Goal,
    budgets: Mapping[Scenario, Cost],
    weights: Mapping[Scenario, float],
) -> Fraction:
    """A score that no strategy beats. It holds for any weights, and is tight for the best ones."""
    # A price for each unit paid in a scenario. Whole numbers keep the pass below fast.
    scale = math.ceil(max(budgets.values())) << 80
    price = {s: int(Fraction(weights[s]) * scale / most) for s, most in budgets.items() if most}
    prices = {key: sum(price.get(s, 0) for s in group) for key, group in space.possible.items()}
    free = {key for key, group in space.possible.items() if any(budgets.get(s) == 0 for s in group)}
    least: dict[InformationSet, int] = {}  # a state is left out if no move there keeps OPT = 0 free
    for state, moves in space.moves.items():
        options = [
            move.cost * prices[state[1:]] + sum(least[outcome] for outcome in move.outcomes)
            for move in moves
            if not (move.cost and state[1:] in free) and all(o in least for o in move.outcomes)
        ]
        if options:
            least[state] = min(options)
    granted = sum(p * budgets[s] for s, p in price.items() if not goal.counts(s))
    units = sum(p * goal.unit(s) for s, p in price.items() if goal.counts(s))
    return Fraction(sum(least[state] for state in space.starts) - granted, units or 1) * (units > 0)


def best_mixture(space: StateSpace, goal: Goal, known: Strategy) -> Strategy:
    """The best randomized strategy, to within the tolerance, given one that keeps the limit."""
    low, room = Fraction(1), 1 + Fraction(TOLERANCE)
    for method in _METHODS:
        if (ceiling := known.score(goal)) <= low * room:
            break
        budgets = {
            s: goal.unit(s) * (ceiling if goal.counts(s) else goal.other.ratio)  # type: ignore[union-attr]
            for s in space.scenarios
            if goal.counts(s) or goal.other
        }
        if not (answer := suggest_mixture(space, goal, budgets, method)):
            continue
        found = _evaluated(space, answer.mixture)
        for extra in _SMOOTHING:
            weights = {s: w + extra / len(budgets) for s, w in answer.weights.items()}
            low = max(low, _lower_bound(space, goal, budgets, weights))
            if found.score(goal) <= low * room:
                break
        within = all(found.paid[s] <= most * room for s, most in budgets.items())
        if within and low / room <= found.score(goal) < ceiling:
            known = found
    if known.score(goal) > low * room:
        raise InputError(
            "the linear program failed numerically, as the costs differ too widely for floating "
            "point. A finite ratio exists, and the deterministic solver is exact"
        )
    return known
