"""What the optimiser finds: a case, and the family of costs along which its ratio rises further."""

import math
from collections.abc import Sequence
from fractions import Fraction

import attrs

from ctp_spec.judge.case import Case
from ctpcore import Cost, exact

#: Where the ratio is not linear over linear, a family is judged by its ratios at these n.
SAMPLED_NS = (10**3, 10**6, 10**9, 10**12)

_SURD_DENOMINATOR = _BLURRED = 10**12
_VAST = 10**300


@attrs.frozen
class Family:
    """Costs for each n from 1 on: `base + step * n**power`, road by road."""

    base: Sequence[Cost]
    step: Sequence[Cost]
    #: 1 or -1.
    power: int = 1

    def at(self, n: int) -> list[Cost]:
        """The costs for one n. Irrational ones are rounded."""
        factor = Fraction(n) ** self.power
        return [_rational(b + s * factor) for b, s in zip(self.base, self.step, strict=True)]

    @property
    def limit(self) -> list[Cost]:
        """The costs, or their proportions, that it tends to."""
        return list(map(_rational, self.step if self.power > 0 else self.base))


@attrs.frozen
class Peak:
    """A case that was played, and how high the ratio gets near it."""

    case: Case
    ratio: Cost
    #: The ratio itself, or its limit along the family.
    supremum: Cost
    family: Family | None = None
    #: Whether the supremum is that of the case's whole branch, found exactly.
    exact: bool = False
    #: False if some branches of chance were left unplayed, so that the true ratio is higher.
    complete: bool = True
    #: The bound on the case, if it has one. That may depend on the costs too.
    bound: float = 1

    @property
    def costs(self) -> list[Cost]:
        return [road.cost for road in self.case.roads]

    @property
    def height(self) -> Cost:
        """The supremum over the bound, short of the last digits, which floats may have blurred."""
        if self.supremum >= _VAST:
            return self.supremum
        return float(f"{float(self.supremum) / self.bound:.12e}")

    @property
    def merit(self) -> tuple[Cost, ...]:
        """Of equal suprema, one attained is best; but a family says more than an optimum of 0."""
        telling = (self.family is None) != (self.supremum == math.inf)
        blurred = getattr(self.supremum, "denominator", 1) > _BLURRED
        return self.height, telling, self.exact, not blurred, -len(self.case.roads)


def simplest_near(value: Cost, tolerance: Cost) -> Fraction:
    """A fraction with a small denominator, within a share `tolerance` of the value."""
    target, most = Fraction(value), 1
    while abs((near := target.limit_denominator(most)) - target) > tolerance * target:
        most *= 2
    return near


def in_lowest_terms(costs: Sequence[Cost]) -> list[Cost]:
    """The same proportions in the smallest whole numbers, if they are rational."""
    if not (any(costs) and all(isinstance(cost, int | Fraction) for cost in costs)):
        return list(costs)
    scale = math.lcm(*(cost.denominator for cost in costs))
    whole = [int(cost * scale) for cost in costs]
    divisor = math.gcd(*whole)
    return [cost // divisor for cost in whole]


def _rational(cost: Cost) -> Cost:
    if isinstance(cost, int | Fraction):
        return exact(cost)
    return exact(Fraction(float(cost)).limit_denominator(_SURD_DENOMINATOR))
