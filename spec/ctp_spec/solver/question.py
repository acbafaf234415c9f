"""What is asked of the solver, and the value that answers it."""

from collections.abc import Callable
from fractions import Fraction
from typing import Any

import attrs

from ctp_spec.solver.equilibrium import equilibrium
from ctp_spec.solver.goal import BOTH, WRONG, Goal, Limit
from ctp_spec.solver.minimax import best_strategy, played, within
from ctp_spec.solver.states import StateSpace, Strategy, Unsolved
from ctpcore import InputError, exact, suggest

_OBJECTIVES = ("ratio", "distance")


def _fraction(written: Any) -> Fraction | None:
    try:
        return None if written is None else Fraction(exact(written))
    except InputError as error:
        raise InputError(f"epsilon: {error}") from None


def needs_wrong_predictions(space: StateSpace) -> None:
    if not any(scenario.wrong for scenario in space.scenarios):
        raise InputError("the prediction cannot be wrong here, so there is no robustness to find")


@attrs.frozen
class Question:
    """Which algorithms compete, against which blocked sets, and for what. See `ctp_lab.solve`."""

    randomized: bool = False
    max_error: int | None = None
    epsilon: Fraction | None = attrs.field(default=None, converter=_fraction)
    objective: str = "ratio"

    def __attrs_post_init__(self) -> None:
        if self.objective not in _OBJECTIVES:
            hint = suggest(self.objective, _OBJECTIVES)
            raise InputError(f"unknown objective {self.objective!r}{hint}")
        if self.max_error is not None and self.max_error < 0:
            raise InputError(f"the error limit must be 0 or more, not {self.max_error}")
        if self.epsilon is not None and (self.epsilon < 0 or not (self.epsilon or self.randomized)):
            raise InputError(f"epsilon must be {'0 or more' if self.randomized else 'above 0'}")

    @property
    def kind(self) -> str:
        return "randomized" if self.randomized else "deterministic"

    @property
    def quantity(self) -> str:
        return "ratio" if self.epsilon is None else "robustness"

    @property
    def limits(self) -> list[str]:
        """In words."""
        error = [] if self.max_error is None else [f"error <= {self.max_error}"]
        kept = f"consistency {'<=' if self.randomized else '<'} 1 + {self.epsilon}"
        return error + [kept] * (self.epsilon is not None)

    def goal(self, space: StateSpace) -> Goal:
        goal = Goal(BOTH)
        if self.epsilon is not None:
            needs_wrong_predictions(space)
            goal = Goal(WRONG, Limit(1 + self.epsilon, strict=not self.randomized))
        if self.objective == "distance":
            goal = goal._replace(yardstick=max(s.opt for s in space.scenarios if goal.counts(s)))
        return goal

    def best(
        self, space: StateSpace, between_rounds: Callable[[], None] = lambda: None
    ) -> Strategy | None:
        """A best strategy, or None if no score is finite. Meant for small games."""
        goal = self.goal(space)
        if not (choices := (within if self.randomized else best_strategy)(space, goal)):
            return None
        if not self.randomized:
            return played(space, choices)
        if not (found := equilibrium(space, goal, [choices], between_rounds=between_rounds)[0]):
            raise Unsolved("too large to solve in fractions")
        return found
