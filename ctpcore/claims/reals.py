"""Logarithms, exponentials and any power, compared by Arb's interval arithmetic."""

import contextlib
import math
import operator
from collections import defaultdict
from collections.abc import Callable, Iterator
from fractions import Fraction
from functools import cached_property, lru_cache
from typing import Any

from ctpcore.claims import terms
from ctpcore.claims.surds import Surd, few_roots, normal_form, sqrt
from ctpcore.game.numbers import Cost

#: The precisions tried in turn, in bits.
_PRECISIONS = (96, 512, 4096, 32768)
#: Numbers that agree this far are worth the work of showing that they are equal.
_LIKELY_TIE = _PRECISIONS[2]
#: An enclosure does not write out an end beyond 2 to this power, or nearer to 0 than its inverse.
_FARTHEST = 32768
_FLOAT_BITS = 53
_LARGEST_FLOAT = 2**1000
_GUESSED_BITS = 64
#: To show a tie, at most this many terms are multiplied.
_MOST_WORK = 40_000


class TooClose(ArithmeticError):
    """Two numbers could be shown neither to differ nor to be equal."""


def _arithmetic(
    exactly: Callable[[terms.Sum, terms.Sum], terms.Sum], roughly: Callable[[float, float], float]
) -> tuple[Callable[["Real", Any], Cost], Callable[["Real", Any], Cost]]:
    """An operator and its reflection."""

    def apply(x: Any, y: Any) -> Cost:
        if isinstance(x, float) or isinstance(y, float):
            return roughly(float(x), float(y))
        if type(x) not in EXACT or type(y) not in EXACT:
            return NotImplemented
        if roughly is operator.truediv and y == 0:
            raise ZeroDivisionError("division by zero")
        return _simplest(exactly(_sum(x), _sum(y)))

    return apply, lambda self, other: apply(other, self)


def _comparison(test: Callable[[Any, Any], bool]) -> Callable[["Real", Any], bool]:
    def compare(self: "Real", other: Any) -> Any:
        if isinstance(other, float):
            return test(self, Fraction(other)) if math.isfinite(other) else test(0.0, other)
        if type(other) not in EXACT:
            return NotImplemented
        try:
            return test(self._against(other), 0)
        except TooClose:
            if self._lenient:
                return test(0, 0)
            raise

    return compare


class Real:
    """A number that is known exactly, but is no fraction or surd of a practical size.

    A comparison is right, or raises `TooClose`; if `lenient`, it takes that for a tie instead.
    Beyond the range of floats, `float` is infinite.
    """

    def __init__(self, form: terms.Sum, lenient: bool = False) -> None:
        self._form, self._lenient = form, lenient

    def _balls(self, least: int = 0) -> Iterator[Any]:
        """Ever tighter intervals around it."""
        from flint import ctx

        for bits in (least + _PRECISIONS[0], *(p for p in _PRECISIONS[1:] if p > least)):
            with ctx.workprec(bits):
                ball = _ball(self._form, bits)
            yield ball

    def _accurate(self, bits: int) -> Any:
        for ball in self._balls(bits):
            if ball.is_finite() and ball.rel_accuracy_bits() >= bits:
                break
        return ball

    def enclosure(self, bits: int) -> tuple[Cost, Cost]:
        """Fractions below and above it, about `bits` binary digits apart.

        An end that is too far out to be written down is infinite instead.
        """
        from flint import ctx

        if not (ball := self._accurate(bits)).is_finite():
            return -math.inf, math.inf
        with ctx.workprec(bits + 2):
            return _below(ball.lower()), -_below((-ball).lower())

    @cached_property
    def _roughly(self) -> tuple[Cost, Cost]:
        return self.enclosure(_FLOAT_BITS)

    def _against(self, other: Cost) -> int:
        """The sign of ``self - other``."""
        if isinstance(other, int | Fraction):
            low, high = self._roughly
            if not low <= other <= high:
                return 1 if other < low else -1
        if not isinstance(difference := self - other, Real):
            return int(difference > 0) - int(difference < 0)
        for bits, ball in zip(_PRECISIONS, difference._balls(), strict=True):
            if ball > 0 or ball < 0:
                return 1 if ball > 0 else -1
            if bits == _LIKELY_TIE and _vanishes(difference._form):
                return 0
        raise TooClose(f"{_PRECISIONS[-1]} bits do not tell whether two of its numbers differ")

    __add__, __radd__ = _arithmetic(terms.add, operator.add)
    __sub__, __rsub__ = _arithmetic(terms.subtract, operator.sub)
    __mul__, __rmul__ = _arithmetic(terms.multiply, operator.mul)
    __truediv__, __rtruediv__ = _arithmetic(terms.divide, operator.truediv)
    __lt__, __le__ = _comparison(operator.lt), _comparison(operator.le)
    __gt__, __ge__ = _comparison(operator.gt), _comparison(operator.ge)
    __eq__ = _comparison(operator.eq)

    def __neg__(self) -> Cost:
        return self * -1

    def __abs__(self) -> Cost:
        return -self if self < 0 else self

    def __hash__(self) -> int:
        return 0  # equal numbers can be written in different ways

    def __bool__(self) -> bool:
        return self != 0

    def __float__(self) -> float:
        low, high = self._roughly
        if high > _LARGEST_FLOAT or low < -_LARGEST_FLOAT:
            return math.inf if high > 0 else -math.inf
        return float((low + high) / 2)

    def __repr__(self) -> str:
        return str(self._accurate(_FLOAT_BITS).str(12, radius=False))


#: The types that formulas compute in. Any other, even a subclass, is left to its own operators.
EXACT = (int, bool, Fraction, Surd, Real)


@lru_cache(maxsize=256)  # a sum may be a factor of many terms
def _ball(x: terms.Sum, bits: int) -> Any:
    """`bits` is the precision in force."""
    from flint import arb, fmpq

    total = arb(0)
    for product, coefficient in x:
        term = arb(fmpq(*coefficient.as_integer_ratio()))
        for (kind, inner), exponent in product:
            q = fmpq(*exponent.as_integer_ratio())
            if kind == "exp":
                term *= (_ball(frozenset([(inner, Fraction(1))]), bits) * q).exp()
            else:
                ball = _ball(inner, bits)
                term *= (ball.log() if kind == "log" else ball) ** arb(q)
        total += term
    return total


@lru_cache(maxsize=256)
def _depth(x: terms.Sum) -> int:
    bases = (inner for product, _ in x for (kind, inner), _ in product if kind == "base")
    return 1 + max(map(_depth, bases), default=0)


def _outermost_base(x: terms.Sum) -> terms.Sum | None:
    """An irrational sum under a root or a power, which lies within no other such."""
    bases = {inner for product, _ in x for (kind, inner), _ in product if kind == "base"}
    irrational = (base for base in bases if terms.rational(base) is None)
    return max(irrational, key=lambda base: (_depth(base), len(base)), default=None)


@lru_cache(maxsize=256)
def _vanishes(x: terms.Sum) -> bool:
    """True if clearing its denominators and nested roots, within a limit, shows it to be 0."""
    work = 0

    def times(a: terms.Sum, b: terms.Sum) -> terms.Sum:
        nonlocal work
        if (work := work + 1 + len(a) * len(b)) > _MOST_WORK:
            raise TooClose
        return terms.multiplied_out(a, b)

    def vanishes(x: terms.Sum) -> bool:
        if not (base := _outermost_base(x)):
            return not x
        atom, by_power = ("base", base), defaultdict(set)
        for product, c in x:
            exponent = dict(product).get(atom, Fraction(0))
            by_power[exponent].add((product - {(atom, exponent)}, c))
        lowest = min(by_power)  # x is base**lowest times the rest, and is 0 if the rest is
        rest = {e - lowest: frozenset(part) for e, part in by_power.items()}
        if (order := math.lcm(*(e.denominator for e in rest))) == 1:
            total = terms.constant(0)
            for n in range(int(max(rest)), -1, -1):
                total = terms.add(times(total, base), rest.get(Fraction(n), frozenset()))
            return vanishes(total)
        if order % 2:
            return False
        halves = [terms.constant(0), terms.constant(0)]
        for e, part in rest.items():
            root = frozenset([(frozenset([(atom, e)] if e else []), Fraction(1))])
            side = int(e * order) % 2
            halves[side] = terms.add(halves[side], times(part, root))
        even, odd = halves
        conjugate = next(Real(terms.subtract(even, odd))._balls(_PRECISIONS[1]))
        if conjugate > 0 or conjugate < 0:
            return vanishes(terms.subtract(times(even, even), times(odd, odd)))
        return vanishes(even) and vanishes(odd)

    try:
        return vanishes(x)
    except (TooClose, RecursionError):
        return False


def _below(point: Any) -> Cost:
    """An exact point of Arb's as a fraction, or something lower if it is too long to write."""
    mantissa, exponent = map(int, point.man_exp())
    if (size := exponent + mantissa.bit_length()) > _FARTHEST:
        return Fraction(2) ** (_FARTHEST - 1) if mantissa > 0 else -math.inf
    if size < -_FARTHEST:
        return Fraction(0) if mantissa > 0 else -(Fraction(2) ** -_FARTHEST)
    return mantissa * Fraction(2) ** exponent


def _sum(x: Cost) -> terms.Sum:
    return x._form if isinstance(x, Real) else normal_form(_known(x))


def _known(x: Cost) -> Cost:
    if type(x) not in EXACT:
        raise TypeError("logarithms, roots and rounding need a known number")
    return x


def _simplest(x: terms.Sum) -> Cost:
    """A fraction or a short surd where the form shows one."""
    total: Cost = Fraction(0)
    for product, coefficient in x:
        roots = [
            terms.rational(inner) if kind == "base" and 2 * exponent == 1 else None
            for (kind, inner), exponent in product
        ]
        if None in roots:
            return Real(x)
        total += coefficient * sqrt(math.prod(filter(None, roots)))
        if not few_roots(total):
            return Real(x)
    return total


def multiply(x: Cost, y: Cost) -> Cost:
    """The product. Of long surds, it is not written out as one."""
    if type(x) is type(y) is Surd and not few_roots(x, y):
        return Real(_sum(x)) * y
    return x * y


def divide(x: Cost, y: Cost) -> Cost:
    """The quotient. By a long surd, it is not written out as one."""
    if type(y) is Surd and type(x) in EXACT and not few_roots(x, y):
        return x / Real(_sum(y))
    return x / y


def harmless(x: Cost) -> Cost:
    """The same number, in a form on which `float`, `str` and comparisons do not raise.

    Nor is it a long surd, by which nobody could divide.
    """
    if not few_roots(x):
        x = _simplest(_sum(x))
    if isinstance(x, Real) and _outermost_base(x._form):
        x = _unmasked(x)
    huge = type(x) in (Fraction, Surd) and not -_LARGEST_FLOAT < x < _LARGEST_FLOAT
    return Real(_sum(x), lenient=True) if huge or isinstance(x, Real) else x


def _unmasked(x: Real) -> Cost:
    """The fraction that it equals, if one is found. Only then can a proof be level with it."""
    low, high = x.enclosure(3 * _GUESSED_BITS)
    if -_LARGEST_FLOAT < low <= high < _LARGEST_FLOAT:
        guess = ((low + high) / 2).limit_denominator(2**_GUESSED_BITS)
        with contextlib.suppress(TooClose):
            if low <= guess <= high and x._against(guess) == 0:
                return guess
    return x


def exp(x: Cost) -> Cost:
    return _simplest(terms.exp(_sum(x)))


def log(x: Cost, base: Cost = None) -> Cost:
    form = _sum(x)
    if x <= 0:
        raise ValueError(f"logarithm of {x}")
    natural = _simplest(terms.log(form))
    return natural if base is None else natural / log(base)


def power(base: Cost, exponent: Cost) -> Cost:
    if type(exponent) is Fraction and exponent.denominator <= 2:
        if type(base) not in EXACT or _fits(base, exponent):
            return (base if exponent.denominator == 1 else sqrt(base)) ** exponent.numerator
        if exponent.denominator == 1 and base != 0:
            return _simplest(terms.whole_power(_sum(base), exponent.numerator))
    if base > 0:
        return _simplest(terms.power(_sum(base), _sum(exponent)))
    if base < 0:
        raise ValueError(f"{base} is negative, and the exponent {exponent} is not whole")
    return Fraction(0) ** (int(exponent > 0) - int(exponent < 0))


def _fits(base: Cost, exponent: Fraction) -> bool:
    """Whether the power is small enough to write out as a fraction or surd."""
    if isinstance(base, Real) or (exponent.numerator != 1 and not few_roots(base)):
        return False
    return abs(exponent) * _bits(base) <= terms.MOST_BITS


def _bits(x: Cost) -> int:
    if isinstance(x, Surd):
        return _bits(x.a) + _bits(x.b) + _bits(x.r)
    return int(x.numerator.bit_length() + x.denominator.bit_length())


def floor(x: Cost) -> Cost:
    if not isinstance(x, Surd | Real):
        return Fraction(math.floor(_known(x)))
    for bits in _PRECISIONS:
        low, high = x.enclosure(bits)
        if -math.inf < low <= high < low + 1:
            whole = Fraction(math.floor(high))
            return whole if x >= whole else whole - 1
    raise OverflowError("a number is too large to round")
