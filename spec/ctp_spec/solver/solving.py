"""`solve`: a game's value, with a strategy that keeps to it and an adversary that forces it."""

import math
from fractions import Fraction
from functools import cached_property
from typing import Any

import attrs

from ctp_spec.solver.adversary import DecisionTree, Distribution, json_edges, json_names
from ctp_spec.solver.bracket import TOLERANCE, best_mixture
from ctp_spec.solver.equilibrium import Weights, best_response, equilibrium, pure_parts, rounded
from ctp_spec.solver.goal import Goal
from ctp_spec.solver.minimax import Choices, best_strategy, played
from ctp_spec.solver.question import Question
from ctp_spec.solver.states import StateSpace, Strategy
from ctp_spec.solver.strategy import as_algorithm, rules
from ctp_spec.verify import LOWER_BOUND
from ctpcore import Algorithm, Cost, EdgeSet, InputError, Instance, exact, ratio

#: Where the value is not met exactly, the weights and their bound are cut to so many parts of 1.
_PARTS = 10**8


@attrs.frozen
class Solution:
    """The best promise on one graph and prediction, and a strategy that keeps it."""

    #: A fraction if deterministic. If randomized, a float that is accurate to 1e-6.
    ratio: Cost
    #: The strategy's ratio when the prediction is right; None if it cannot be.
    consistency: Cost | None
    #: The blocked sets on which the strategy's ratio is `ratio`, or its distance is `distance`.
    worst_cases: list[EdgeSet]
    #: The strategy, to pass to `ctpcore.play` or `ctpcore.expected_cost`.
    algorithm: Algorithm
    #: The strategy in words, one line for each situation.
    rules: list[str]
    #: The least worst-case distance, if that was the objective. `ratio` is then this strategy's.
    distance: Cost | None = None
    #: `ratio` as a fraction. None if the randomized game is too large for that.
    exact: Fraction | None = None
    #: The adversary that forces the value, as a certificate holds it.
    adversary: list[dict[str, Any]] = attrs.field(factory=list, repr=False)
    #: The lower bound for ``ctp verify``, ready for `json.dump`. None for a distance.
    certificate: dict[str, Any] | None = attrs.field(default=None, repr=False)


def as_float(value: Cost) -> float:
    try:
        return float(value)
    except OverflowError:
        raise InputError("the answer is too large for floating point") from None


def _randomized(
    space: StateSpace, goal: Goal, pure: Choices, floats: bool
) -> tuple[Strategy, Weights, bool]:
    """Floats come close, and fractions finish. The last part tells whether they did."""
    near = played(space, pure)
    near, guesses = best_mixture(space, goal, near) if floats else (near, [])
    guesses[:0] = [rounded(space, goal, guess) for guess in guesses[-1:]]
    limited = (s for s in space.scenarios if goal.granted(s))
    if all(near.paid[s] <= goal.granted(s) * s.opt for s in limited):
        for guess in guesses:
            if guess.forces == goal.score(near):
                return near, guess, True
    found, weights = equilibrium(space, goal, [pure, *pure_parts(space, near.mixture)], guesses)
    if found:
        return found, weights, True
    short = {s: Fraction(round(weight * _PARTS)) for s, weight in weights.of.items()}
    weights = best_response(space, goal, short)[0]
    return near, Weights(weights.of, Fraction(math.floor(weights.forces * _PARTS), _PARTS)), False


class SolvedGame:
    """Both sides' best play on one instance."""

    def __init__(self, space: StateSpace, question: Question, floats: bool = True) -> None:
        """Without `floats` a randomized game is slower to solve, but cannot fail numerically."""
        self.space, self.question, goal = space, question, question.goal(space)
        if not (pure := best_strategy(space, goal)):  # chance cannot make a score finite
            raise InputError(f"no algorithm has a finite {question.objective} within these limits")
        self._goal, self._strategy = goal, played(space, pure)
        #: The score that the adversary forces, and whether the strategy keeps to just that.
        self.forced, self.is_exact = goal.score(self._strategy), True
        self.adversary: Distribution | DecisionTree
        if question.randomized:
            self._strategy, weights, self.is_exact = _randomized(space, goal, pure, floats)
            self.adversary, self.forced = Distribution(space, goal, weights), weights.forces
        else:
            self.adversary = DecisionTree(space, goal, self.forced)
        self._counted = list(filter(goal.counts, space.scenarios))
        self._ratios = {s: ratio(paid, s.opt) for s, paid in self._strategy.paid.items()}

    @property
    def ratio(self) -> Cost:
        return max(self._ratios[s] for s in self._counted)

    @property
    def consistency(self) -> Cost | None:
        return next((each for s, each in self._ratios.items() if not s.wrong), None)

    @property
    def distance(self) -> Fraction | None:
        if self.question.objective != "distance":
            return None
        return Fraction(max(self._strategy.paid[s] for s in self._counted), self.space.scale)

    @property
    def certificate(self) -> dict[str, Any] | None:
        if self.question.objective != "ratio":
            return None
        space, question, instance = self.space, self.question, self.space.instance
        names = dict(zip(space.nodes, json_names(space), strict=True))
        return {
            "format": LOWER_BOUND,
            "version": 1,
            "claim": {
                "k": instance.k,
                "randomized": bool(question.randomized),
                "max_error": question.max_error,
                "epsilon": None if question.epsilon is None else str(question.epsilon),
                "ratio": str(self.forced),
            },
            "instance": {
                "format": 1,
                "source": names[instance.source],
                "target": names[instance.target],
                "k": instance.k,
                "edges": [
                    [names[u], names[v], str(exact(c))] for u, v, c in instance.network.edges()
                ],
                "predicted": json_edges(space, space.mask(instance.predicted)),
            },
            "adversary": self.adversary.document(),
        }

    @cached_property
    def solution(self) -> Solution:
        space, goal, best = self.space, self._goal, self._strategy

        def shown(value: Cost | None) -> Cost | None:
            return as_float(value) if self.question.randomized and value is not None else value

        reached = goal.score(best) * (1 if self.is_exact else 1 - Fraction(TOLERANCE))
        worst = (s for s in self._counted if ratio(best.paid[s], goal.unit(s)) >= reached)
        return Solution(
            shown(self.ratio),
            shown(self.consistency),
            [space.edge_set(scenario.blocked) for scenario in worst],
            as_algorithm(space, best.mixture),
            list(rules(space, best.mixture)),
            shown(self.distance),
            self.ratio if self.is_exact else None,
            self.adversary.document(),
            self.certificate,
        )


def solve(
    instance: Instance,
    *,
    randomized: bool = False,
    max_error: int | None = None,
    epsilon: Any = None,
    objective: str = "ratio",
) -> Solution:
    """The least ratio that an algorithm can promise on this graph, prediction and k.

    The instance's own blockages play no part. With `epsilon`, the ratio is the best robustness
    at a consistency below 1 + epsilon or, if `randomized`, at most that. With
    ``objective="distance"``, the worst-case distance travelled is made least instead.
    """
    question = Question(randomized, max_error, epsilon, objective)
    return SolvedGame(StateSpace(instance, max_error), question).solution
