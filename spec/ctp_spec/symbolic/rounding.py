"""Floats in a proof: each is an exact linear form, with a bound on how far rounding has taken it.

The bound, its *drift*, is a form too. It adds up the sizes of all the operands so far, each scaled
as the result was. One operation converts its operands and rounds its result, which errs by at most
four times 2**-53 of their sizes.
"""

import operator
from collections.abc import Callable
from fractions import Fraction
from typing import Any, TypeAlias

from ctp_spec.symbolic.arithmetic.forms import Form, Undecidable
from ctp_spec.symbolic.explorer import Explorer

REMEDY = "write the constant exactly, as with Fraction(3, 2) or ctpcore.sqrt(2)"
#: Costs that are 0, or between these, neither overflow nor underflow.
RANGE = "1e-200 to 1e200"

#: The most error for each unit of drift, with room for the errors of errors.
UNIT = Fraction(1, 2**48)
_LARGEST_FACTOR = 10**50
_PLAIN_DENOMINATOR = 10**6

#: A number, a form or a quotient; and its drift, if it is a float.
_Operand: TypeAlias = tuple[Any, Form | None]


def fraction_near(number: float) -> Fraction:
    """A fraction that rounds to this float: a simple one, if there is one."""
    near = Fraction(number).limit_denominator(_PLAIN_DENOMINATOR)
    return near if float(near) == number else Fraction(repr(number))


def drift(
    operation: Callable[[Any, Any], Any], result: Any, left: _Operand, right: _Operand
) -> Form:
    """That of a result. Raises `Undecidable` if it cannot be bounded by a linear form."""
    operands, scale = [left, right], 1
    if operation is operator.mul and type(right[0]) is tuple:
        left, right = right, left
    if operation in (operator.mul, operator.truediv):
        if type(right[0]) is tuple:
            result = None
        operands, scale = [left], right[0]
    if type(result) is not tuple:
        raise Undecidable("a float met a product or quotient of unknowns")
    total = [0] * len(result)
    for value, earlier in operands:
        for form in (value if type(value) is tuple else (value,), earlier or ()):
            for place, coefficient in enumerate(form):
                total[place] += abs(coefficient)
    if operands == [left]:
        total = [operation(Fraction(1) * size, abs(scale)) for size in total]
    if not all(1 <= abs(c) * _LARGEST_FACTOR <= _LARGEST_FACTOR**2 for c in total if c):
        raise Undecidable("a float may overflow or underflow")
    return tuple(total)


def positive(explorer: Explorer, value: Form, drift: Form) -> bool:
    """Whether a float is positive. Where rounding decides that, both answers are followed."""
    low, high = (
        tuple([c + sign * UNIT * d for c, d in zip(value, drift, strict=True)]) for sign in (-1, 1)
    )
    if explorer.positive(low):
        return True
    return explorer.positive(high) and explorer.either(value)
