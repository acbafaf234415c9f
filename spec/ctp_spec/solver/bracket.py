"""The linear program's answer, bracketed in exact arithmetic.

The strategy that it suggests gives an upper bound. The best reply to the adversary that it
suggests gives a lower bound, by Yao's principle.
"""

from collections import defaultdict
from fractions import Fraction

from ctp_spec.solver.equilibrium import Weights, best_response
from ctp_spec.solver.goal import Goal
from ctp_spec.solver.linear_program import Method, suggest_mixture
from ctp_spec.solver.states import (
    InformationSet,
    Mixture,
    Scenario,
    StateSpace,
    Strategy,
    Unsolved,
)
from ctpcore import Cost

#: The relative width of the bracket, and the most by which a limit on consistency may be passed.
TOLERANCE = 1e-6
#: HiGHS's methods, tried in turn. Each try is scaled by the best value known so far.
_METHODS: tuple[Method, ...] = ("highs", "highs", "highs-ipm")
#: Weights added to the adversary's, tried in turn, since floating point rounds tiny ones to 0.
_SMOOTHING = (0, 1e-10, 2e-7)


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


def best_mixture(space: StateSpace, goal: Goal, known: Strategy) -> tuple[Strategy, list[Weights]]:
    """The best randomized strategy, to within the tolerance, given one that keeps the limit.

    With it come the adversaries that were tried.
    """
    low, room, tried = Fraction(1), 1 + Fraction(TOLERANCE), []
    for method in _METHODS:
        if (ceiling := goal.score(known)) <= low * room:
            break
        scores = {s: ceiling if goal.counts(s) else goal.granted(s) for s in space.scenarios}
        budgets = {s: goal.unit(s) * most for s, most in scores.items() if most}
        if not (answer := suggest_mixture(space, goal, budgets, method)):
            continue
        found = _evaluated(space, answer.mixture)
        for extra in _SMOOTHING:
            weights = {
                s: Fraction(weight + extra / len(budgets)) / scores[s]
                for s, weight in answer.weights.items()
                if budgets[s]
            }
            if any(weight for s, weight in weights.items() if goal.counts(s)):
                tried.append(best_response(space, goal, weights)[0])
                low = max(low, tried[-1].forces)
            if goal.score(found) <= low * room:
                break
        within = all(found.paid[s] <= most * room for s, most in budgets.items())
        if within and low / room <= goal.score(found) < ceiling:
            known = found
    if goal.score(known) > low * room:
        raise Unsolved(
            "the linear program failed numerically, as the costs differ too widely for floating "
            "point. A finite ratio exists, and the deterministic solver is exact"
        )
    return known, tried
