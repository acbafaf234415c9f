"""A symbolic cost: a linear form in the edges' costs, whose comparisons fork the game."""

import math
import operator
from collections.abc import Callable
from fractions import Fraction
from typing import Any, NoReturn, Protocol, TypeAlias

from ctpcore import Surd

#: The constant, then the coefficient of each edge's cost.
Form: TypeAlias = tuple[Any, ...]

_NUMBERS = (int, Fraction, Surd, float)


class Undecided(BaseException):
    """The plugin did something to a cost that linear arithmetic cannot follow."""


class Oracle(Protocol):
    """Decides comparisons, and hears of anything that spoils a proof."""

    def positive(self, form: Form) -> bool: ...

    def spoil(self, reason: str) -> None: ...


def _refuse(what: str) -> Callable[..., Any]:
    def refuse(self: "Linear", *_: object) -> NoReturn:
        self.oracle.spoil(reason := f"a cost was {what}")
        raise Undecided(reason)

    return refuse


class Linear:
    """It adds, scales and compares, as the core asks of any cost."""

    __slots__ = ("form", "oracle")

    def __init__(self, form: Form, oracle: Oracle) -> None:
        self.form, self.oracle = form, oracle

    def _number(self, value: Any) -> Any:
        if isinstance(value, float):
            # Real play would round here. A counterexample can still be found and confirmed.
            self.oracle.spoil("a cost was turned into a float")
            if not math.isfinite(value):
                raise Undecided("a cost was turned into a float")
            return Fraction(value)
        return value.numerator if type(value) is Fraction and value.denominator == 1 else value

    def _combine(self, other: Any, combine: Callable[[Any, Any], Any]) -> Any:
        if type(other) is Linear:
            return Linear(tuple(map(combine, self.form, other.form)), self.oracle)
        if not isinstance(other, _NUMBERS):
            return NotImplemented
        return Linear((combine(self.form[0], self._number(other)), *self.form[1:]), self.oracle)

    def __add__(self, other: Any) -> Any:
        return self._combine(other, operator.add)

    def __sub__(self, other: Any) -> Any:
        return self._combine(other, operator.sub)

    def __rsub__(self, other: Any) -> Any:
        return -self + other

    def __mul__(self, other: Any) -> Any:
        if type(other) is Linear:
            _refuse("multiplied by a cost")(self)
        if not isinstance(other, _NUMBERS):
            return NotImplemented
        factor = self._number(other)
        return Linear(tuple(factor * c if c else 0 for c in self.form), self.oracle)

    __radd__, __rmul__ = __add__, __mul__

    def __truediv__(self, other: Any) -> Any:
        if type(other) is Linear:
            _refuse("divided by a cost")(self)
        return self * (Fraction(1) / self._number(other))

    def __neg__(self) -> Any:
        return self * -1

    def __pos__(self) -> Any:
        return self

    def __abs__(self) -> Any:
        return -self if self < 0 else self

    def _exceeds(self, other: Any, reverse: bool) -> bool:
        if isinstance(other, float):  # comparing with a float is exact in real play too
            if not math.isfinite(other):
                return other > 0 if reverse else other < 0
            other = Fraction(other)
        return self.oracle.positive((other - self if reverse else self - other).form)

    def __gt__(self, other: Any) -> bool:
        return self._exceeds(other, reverse=False)

    def __lt__(self, other: Any) -> bool:
        return self._exceeds(other, reverse=True)

    def __le__(self, other: Any) -> bool:
        return not self > other

    def __ge__(self, other: Any) -> bool:
        return not self < other

    def __eq__(self, other: object) -> bool:
        return isinstance(other, (Linear, *_NUMBERS)) and self <= other and self >= other

    def __bool__(self) -> bool:
        return self != 0

    def __hash__(self) -> int:
        return _refuse("used as a key, or put in a set")(self)  # type: ignore[no-any-return]

    def __repr__(self) -> str:
        self.oracle.spoil("a cost was turned into text")
        return f"Linear{self.form}"

    def __format__(self, specification: str) -> str:
        return repr(self)

    __float__ = _refuse("turned into a float")
    __int__ = __index__ = __round__ = __floor__ = __ceil__ = __trunc__ = _refuse("rounded")
    __floordiv__ = __rfloordiv__ = __mod__ = __rmod__ = _refuse("rounded")
    __rtruediv__ = _refuse("used as a divisor")
    __pow__ = __rpow__ = _refuse("raised to a power")
    numerator = denominator = property(_refuse("taken apart as a fraction"))
