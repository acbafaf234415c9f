"""Linear forms in the unknowns."""

import math
from collections.abc import Sequence
from fractions import Fraction
from operator import mul
from typing import Any, TypeAlias

from ctpcore import Cost, Surd

#: A constant, then a coefficient for each unknown: whole numbers, fractions or surds.
Form: TypeAlias = tuple[Any, ...]
#: A form, and whether it is positive. If not, it is zero or less.
Fact: TypeAlias = tuple[Form, bool]
#: A value for each unknown.
Point: TypeAlias = Sequence[Cost]


class Undecidable(Exception):
    """The arithmetic could not answer. The message says why."""


def unit(place: int, size: int) -> Form:
    """The form of `size` entries with a single 1."""
    return tuple(int(i == place) for i in range(size))


def whole(number: Any) -> Any:
    """A whole fraction as an int, which is many times faster."""
    return number.numerator if type(number) is Fraction and number.denominator == 1 else number


def value_of(form: Form, point: Point) -> Cost:
    """A form's value at a point."""
    return sum(map(mul, form[1:], point), form[0])


def satisfies(point: Point, facts: Sequence[Fact]) -> bool:
    """Whether the point meets every fact."""
    return all((value_of(form, point) > 0) == side for form, side in facts)


def has_surds(form: Form) -> bool:
    return Surd in map(type, form)


def lowest_terms(form: Form) -> Form:
    """A positive multiple of the form in coprime whole numbers, unless it has surds."""
    try:
        divisor = math.gcd(*form)
    except TypeError:
        if has_surds(form):
            return form
        scale = math.lcm(*[c.denominator for c in form])
        return lowest_terms(tuple([c.numerator * scale // c.denominator for c in form]))
    return form if divisor <= 1 else tuple([c // divisor for c in form])
