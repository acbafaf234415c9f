"""An unknown number. To the plugin it is a fraction; its comparisons fork the game.

Each operation is modelled, or else it spoils the branch.
"""

import math
import numbers
import operator
import sys
from collections.abc import Callable
from fractions import Fraction
from functools import cache, lru_cache
from typing import Any

from ctp_spec.symbolic import printing, rounding
from ctp_spec.symbolic.arithmetic.forms import Form, Undecidable, whole
from ctp_spec.symbolic.explorer import Explorer, Value
from ctp_spec.workers import pulse
from ctpcore import Surd

_EXACT = (int, Fraction, bool, Surd)
_HIGHEST_POWER = 12
_COMPARE = "compare costs as they are: they are exact fractions already"
_ONLY_PRINT = "format a cost directly in the arguments of print or a logger, and nowhere else"


def _standing_in(operation: Callable[..., Any], what: str, remedy: str = _COMPARE) -> Any:
    """A method that cannot be followed."""

    def method(self: "Symbol", *others: Any) -> Any:
        point = self.explorer.spoil(what, remedy)
        return operation(*(concrete(x, point) for x in (self, *others)))

    return method


def _printable(operation: Callable[..., Any], what: str, remedy: str) -> Any:
    """Likewise, unless its result is only printed. Then any number will do."""
    otherwise = _standing_in(operation, what, remedy)

    def method(self: "Symbol", *others: Any) -> Any:
        explorer = self.explorer
        if not printing.goes_nowhere(sys._getframe(1), explorer.source):
            return otherwise(self, *others)
        explorer.converted_place = explorer.converted_place or explorer.source.place()
        return operation(1.0 if self.floated else Fraction(1), *others)

    return method


def _swapped(operation: Callable[[Any, Any], Any]) -> Callable[[Any, Any], Any]:
    return lambda mine, other: operation(other, mine)


def concrete(number: Any, point: Any) -> Any:
    """What the plugin would hold in an ordinary game at this point."""
    if type(number) is not Symbol:
        return number
    found = Explorer.value(number.value, point)
    return float(found) if number.floated else Fraction(found) if type(found) is int else found


def symbol(value: Value, explorer: Explorer, drift: Form | None = None) -> Any:
    """The number with this value: a plain one if it has no unknown in it."""
    if type(value) is tuple and not any(value[1:]) and not (drift and any(drift)):
        return value[0] * Fraction(1) if drift is None else float(value[0])
    _let_fractions_follow()
    made = object.__new__(Symbol)
    made.value, made.explorer, made.drift = value, explorer, drift
    return made


@cache
def _let_fractions_follow() -> None:
    """`Fraction(cost)` is the cost. Python has no hook for that, so the constructor is wrapped."""
    usual: Any = Fraction.__new__

    def new(cls: type, numerator: Any = 0, denominator: Any = None, **more: Any) -> Any:
        if (type(numerator) is Symbol or type(denominator) is Symbol) and cls is Fraction:
            parts = numerator, 1 if denominator is None else denominator
            if all(isinstance(x, int | Fraction) and not _is_floated(x) for x in parts):
                return operator.truediv(*parts)
        return usual(cls, numerator, denominator, **more)

    Fraction.__new__ = staticmethod(new)  # type: ignore[method-assign]


def _is_floated(number: Any) -> bool:
    return type(number) is Symbol and number.floated


class Symbol(Fraction):
    """A linear form in the unknowns, or a quotient of polynomials. Made by `symbol`."""

    __slots__ = ("drift", "explorer", "value")
    value: Any
    explorer: Explorer
    #: If ordinary play has a float here, how far that can be from the value: see `rounding`.
    drift: Form | None

    @property  # type: ignore[misc]
    def __class__(self) -> type:
        return Fraction

    @property
    def floated(self) -> bool:
        """Whether ordinary play has a float here."""
        return self.drift is not None

    def _apply(self, operation: Callable[[Any, Any], Any], other: Any, swap: bool = False) -> Any:
        explorer, drift = self.explorer, None
        if type(other) is Symbol:
            theirs, drift = other.value, other.drift
        elif type(other) in _EXACT:
            theirs = whole(other)
        elif isinstance(other, float) and not math.isfinite(other):
            explorer.converted_place = explorer.converted_place or explorer.source.place()
            sign = float((self > 0) - (self < 0)) if operation in _SCALING else 0.0
            return operation(other, sign) if swap else operation(sign, other)
        elif isinstance(other, float):
            theirs, drift = whole(rounding.fraction_near(float(other))), ()
            explorer.float_place = explorer.float_place or explorer.source.place()
        elif isinstance(other, numbers.Integral):
            theirs = operator.index(other)
        elif isinstance(other, numbers.Complex) and not isinstance(other, numbers.Real):
            return self._unfollowed(operation, other, swap, "a cost met a complex number", _COMPARE)
        else:
            return NotImplemented
        sides = [(self.value, self.drift), (theirs, drift)][:: -1 if swap else 1]
        if operation is operator.truediv and not (self if swap else other):
            raise ZeroDivisionError("division by zero")
        try:
            value = _compute(operation, sides[0][0], sides[1][0], explorer)
        except Undecidable as reason:
            return self._unfollowed(operation, other, swap, reason, "use a fraction near the root")
        if drift is None and self.drift is None:
            return symbol(value, explorer)
        try:
            drift = rounding.drift(operation, value, *sides) if explorer.rounds else ()
        except Undecidable as reason:
            return self._unfollowed(operation, other, swap, reason, rounding.REMEDY)
        return symbol(value, explorer, drift)

    def _unfollowed(
        self, operation: Callable[[Any, Any], Any], other: Any, swap: bool, what: Any, remedy: str
    ) -> Any:
        point = self.explorer.spoil(str(what), remedy)
        pair = concrete(self, point), concrete(other, point)
        return operation(*(pair[::-1] if swap else pair))

    def _is_plain_with(self, other: Any) -> bool:
        """Whether both are exact linear forms, which is by far the commonest case."""
        return (
            type(other) is Symbol
            and type(self.value) is type(other.value) is tuple
            and self.drift is other.drift is None
        )

    def __add__(self, other: Any) -> Any:
        if self._is_plain_with(other):
            return symbol(tuple(map(operator.add, self.value, other.value)), self.explorer)
        if type(other) is int and not other:
            return symbol(self.value, self.explorer, self.drift)
        return self._apply(operator.add, other)

    def __sub__(self, other: Any) -> Any:
        return self._apply(operator.sub, other)

    def __rsub__(self, other: Any) -> Any:
        return self._apply(operator.sub, other, swap=True)

    def __mul__(self, other: Any) -> Any:
        return self._apply(operator.mul, other)

    __radd__, __rmul__ = __add__, __mul__

    def __truediv__(self, other: Any) -> Any:
        return self._apply(operator.truediv, other)

    def __rtruediv__(self, other: Any) -> Any:
        return self._apply(operator.truediv, other, swap=True)

    def __pow__(self, exponent: Any) -> Any:
        if type(power := whole(exponent)) is not int or abs(power) > _HIGHEST_POWER:
            return self._odd_power(exponent)
        product = math.prod([self] * abs(power), start=1.0 if self.floated else Fraction(1))
        return product if power >= 0 else 1 / product

    def __neg__(self) -> Any:
        return self * -1

    def __pos__(self) -> Any:
        return self + 0

    def __abs__(self) -> Any:
        return -self if self < 0 else +self

    def _exceeds(self, other: Any, swap: bool) -> Any:
        if self._is_plain_with(other):
            high, low = (other.value, self.value) if swap else (self.value, other.value)
            return self.explorer.positive(tuple(map(operator.sub, high, low)))
        if isinstance(other, float):
            if not math.isfinite(other):
                return other > 0 if swap else other < 0
            if not self.floated:  # Python compares a fraction with a float exactly
                other = Fraction(other)
        gap = self._apply(operator.sub, other, swap)
        if type(gap) is not Symbol:
            return gap if gap is NotImplemented else gap > 0
        if gap.drift:
            return rounding.positive(self.explorer, gap.value, gap.drift)
        return self.explorer.positive(gap.value)

    def __gt__(self, other: Any) -> Any:
        return self._exceeds(other, swap=False)

    def __lt__(self, other: Any) -> Any:
        return self._exceeds(other, swap=True)

    def __le__(self, other: Any) -> Any:
        return _opposite(self._exceeds(other, swap=False), other)

    def __ge__(self, other: Any) -> Any:
        return _opposite(self._exceeds(other, swap=True), other)

    def __eq__(self, other: object) -> Any:
        at_most = self.__le__(other)
        return self.__ge__(other) if at_most is True else at_most

    def __bool__(self) -> bool:
        return bool(self > 0 or self < 0)

    def __copy__(self) -> "Symbol":
        return self

    def __deepcopy__(self, _: Any) -> "Symbol":
        return self

    __hash__ = _standing_in(
        hash, "a cost was used as a key, or put in a set", "use the path or the edge as the key"
    )
    __str__, __repr__, __format__ = (
        _printable(how, "a cost was turned into text", _ONLY_PRINT) for how in (str, repr, format)
    )
    __float__ = _printable(float, "a cost was turned into a float", f"{_COMPARE}; {_ONLY_PRINT}")
    __int__, __round__ = (
        _printable(how, "a cost was rounded", f"{_COMPARE}; {_ONLY_PRINT}") for how in (int, round)
    )
    __floor__, __ceil__, __trunc__ = (
        _standing_in(how, "a cost was rounded") for how in (math.floor, math.ceil, math.trunc)
    )
    __floordiv__, __mod__, __divmod__, __rfloordiv__, __rmod__, __rdivmod__ = (
        _standing_in(turn(how), "a cost was rounded")
        for turn in (lambda how: how, _swapped)
        for how in (operator.floordiv, operator.mod, divmod)
    )
    _odd_power, __rpow__ = (
        _standing_in(
            how, "a cost met a power that is not whole", "raise both sides to a whole power"
        )
        for how in (operator.pow, _swapped(operator.pow))
    )
    __reduce__ = _standing_in(lambda x: (Fraction, x.as_integer_ratio()), "a cost was pickled")
    # Every other method of a fraction reads these.
    numerator, denominator = _numerator, _denominator = tuple(
        property(_standing_in(part, "a cost was taken apart, as sqrt(cost) does"))
        for part in (lambda x: x.as_integer_ratio()[0], lambda x: x.as_integer_ratio()[1])
    )


_SCALING = (operator.mul, operator.truediv)


def _opposite(answer: Any, other: Any) -> Any:
    if answer is NotImplemented:
        return answer
    return not answer and not (isinstance(other, float) and math.isnan(other))


def _compute(
    operation: Callable[[Any, Any], Any], left: Any, right: Any, explorer: Explorer
) -> Value:
    """Each side is a plain number, a form or a quotient."""
    if type(right) is tuple and type(left) in _EXACT and operation is operator.mul:
        left, right = right, left
    if type(left) is tuple and type(right) in _EXACT and operation in _SCALING:
        factor = right if operation is operator.mul else Fraction(1) / right
        if type(factor) is int:
            return tuple([factor * c for c in left])
        return tuple([whole(factor * c) if c else 0 for c in left])
    zeros = (0,) * (explorer.cells[0].region.size - 1)
    left, right = ((x, *zeros) if type(x) in _EXACT else x for x in (left, right))
    if type(left) is type(right) is tuple and operation not in _SCALING:
        return tuple(map(operation, left, right))
    return _compute_curved(operation, left, right)


@lru_cache(maxsize=100_000)  # every branch of chance repeats the steps before it
def _compute_curved(operation: Callable[[Any, Any], Any], left: Any, right: Any) -> Value:
    from ctp_spec.symbolic.arithmetic.polynomials import Quotient

    pulse()
    left, right = Quotient.of(left), Quotient.of(right)
    if operation in _SCALING:
        return left.times(right) if operation is operator.mul else left.over(right)  # type: ignore[no-any-return]
    return left.plus(right, 1 if operation is operator.add else -1)  # type: ignore[no-any-return]
