"""What a strategy is to make least, and what it must keep to meanwhile."""

from fractions import Fraction
from typing import NamedTuple

from ctp_spec.solver.states import Scenario, StateSpace, Strategy
from ctpcore import Cost, ratio

#: The sides of a goal.
RIGHT, WRONG, BOTH = (False,), (True,), (False, True)


class Limit(NamedTuple):
    ratio: Fraction
    strict: bool


class Goal(NamedTuple):
    """The least worst score on the scenarios whose `wrong` is in `sides`. The rest keep `other`."""

    sides: tuple[bool, ...]
    other: Limit | None = None
    #: For the least distance: the largest OPT of the scenarios that count.
    yardstick: int | None = None

    def counts(self, scenario: Scenario) -> bool:
        return scenario.wrong in self.sides

    def unit(self, scenario: Scenario) -> int:
        """A scenario's score is its cost over this, so the worst score is never below 1."""
        if self.yardstick is None or not self.counts(scenario):
            return scenario.opt
        return self.yardstick

    def score(self, strategy: Strategy) -> Cost:
        return max(ratio(c, self.unit(s)) for s, c in strategy.paid.items() if self.counts(s))

    def granted(self, scenario: Scenario) -> Fraction:
        """The ratio that the limit allows in a scenario that does not count, and otherwise 0."""
        return self.other.ratio if self.other and not self.counts(scenario) else Fraction(0)

    def free(self, space: StateSpace) -> list[Scenario]:
        """The scenarios in which a strategy must pay nothing."""
        return [s for s in space.scenarios if not self.unit(s) and (self.counts(s) or self.other)]
