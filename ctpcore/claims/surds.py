"""Fractions extended by square roots."""

import math
import operator
from collections.abc import Callable
from fractions import Fraction
from typing import Any

from ctpcore.claims import terms
from ctpcore.game.numbers import Cost, exact

_CANCELLED, _FLOAT_BITS = 1 / 16, 60
#: Each root doubles the length of a product or a quotient. Up to this many, that is no matter.
_FEW_ROOTS = 4
#: The binary places at which a sign is looked for, before and after the normal form is asked.
_PLACES, _MORE_PLACES = 64, (512, 4096)


def sqrt(value: Cost) -> Cost:
    """The exact square root, for thresholds such as ``(3 + sqrt(17)) / 2``."""
    if value < 0:
        raise ValueError(f"square root of {value}")
    if not isinstance(value, Surd):
        value = Fraction(exact(value))
        root = Fraction(math.isqrt(value.numerator), math.isqrt(value.denominator))
        if root * root == value:
            return root
    return Surd(Fraction(0), Fraction(1), value) if value != 0 else Fraction(0)


def _comparison(test: Callable[[Any, Any], bool]) -> Callable[["Surd", Any], bool]:
    def compare(self: "Surd", other: Any) -> Any:
        if isinstance(other, float):
            return test(self, Fraction(other)) if math.isfinite(other) else test(0.0, other)
        return test(_sign(self - other), 0) if type(other) in _EXACT else NotImplemented

    return compare


class Surd:
    """The number a + b*sqrt(r), where a, b and r are fractions or surds of lower rank."""

    def __init__(self, a: Cost, b: Cost, r: Cost) -> None:
        self.a, self.b, self.r = a, b, r
        self.rank: tuple[int, str] = (r.rank[0] + 1 if isinstance(r, Surd) else 0, str(r))

    def _combine(self, other: Any, product: bool) -> Cost:
        if isinstance(other, float):
            return float(self) * other if product else float(self) + other
        if type(other) not in _EXACT:
            return NotImplemented
        if isinstance(other, Surd) and other.rank > self.rank:
            return other._combine(self, product)
        if isinstance(other, Surd) and other.rank == self.rank:
            c, d = other.a, other.b
            if product:
                a, b = self.a * c + self.b * d * self.r, self.a * d + self.b * c
            else:
                a, b = self.a + c, self.b + d
        else:
            a, b = (self.a * other, self.b * other) if product else (self.a + other, self.b)
        return a if b == 0 else Surd(a, b, self.r)

    def __add__(self, other: Any) -> Cost:
        return self._combine(other, product=False)

    def __mul__(self, other: Any) -> Cost:
        return self._combine(other, product=True)

    __radd__, __rmul__ = __add__, __mul__

    def __neg__(self) -> Cost:
        return self * -1

    def __abs__(self) -> Cost:
        return self * _sign(self)

    def __sub__(self, other: Any) -> Cost:
        return self + other * -1

    def __rsub__(self, other: Any) -> Cost:
        return -self + other

    def __truediv__(self, other: Any) -> Cost:
        return self * (Fraction(1) / other)

    def __rtruediv__(self, other: Any) -> Cost:
        if self == 0:
            raise ZeroDivisionError("division by zero")
        norm = self.a * self.a - self.b * self.b * self.r
        return other / (2 * self.a) if norm == 0 else other * Surd(self.a, -self.b, self.r) / norm

    def __pow__(self, exponent: int) -> Cost:
        power: Cost = Fraction(1)
        for digit in f"{abs(exponent):b}":
            power = power * power * (self if digit == "1" else 1)
        return power if exponent >= 0 else 1 / power

    def enclosure(self, bits: int) -> tuple[Fraction, Fraction]:
        """Fractions below and above it, about `bits` binary digits apart."""
        if self == 0:
            return Fraction(0), Fraction(0)
        places = bits
        while True:
            low, high = _interval(self, places)
            if (high - low) * 2**bits <= min(abs(low), abs(high)):
                return low, high
            places = 2 * places + 1

    __lt__, __le__ = _comparison(operator.lt), _comparison(operator.le)
    __gt__, __ge__ = _comparison(operator.gt), _comparison(operator.ge)
    __eq__ = _comparison(operator.eq)

    def __hash__(self) -> int:
        return 0  # equal surds can be written in different ways

    def __bool__(self) -> bool:
        return _sign(self) != 0

    def __float__(self) -> float:
        a = float(self.a)
        total = a + float(self.b) * math.sqrt(self.r)
        # Where the two terms nearly cancel, their rounding is all that is left, of either sign.
        return total if abs(total) > abs(a) * _CANCELLED else float(self.enclosure(_FLOAT_BITS)[0])

    def __repr__(self) -> str:
        """A formula, bracketed wherever it could not stand inside another one."""
        a, b = str(self.a), str(self.b)
        root = f"sqrt{r}" if (r := str(self.r)).startswith("(") else f"sqrt({r})"
        sign, size = ("-", b[1:]) if b.startswith("-") else ("+", b)
        term = root if size == "1" else f"{size}*{root}"
        if a != "0":
            return f"({a} {sign} {term})"
        return root if b == "1" else f"({sign.strip('+')}{term})"


_EXACT = (int, bool, Fraction, Surd)  # no subclasses: the prover's unknowns pose as fractions


def _interval(x: Cost, places: int) -> tuple[Fraction, Fraction]:
    """An interval around `x`, with square roots taken to this many binary places."""
    if not isinstance(x, Surd):
        return Fraction(x), Fraction(x)
    a, b, (low, high) = (_interval(part, places) for part in (x.a, x.b, x.r))
    roots = (math.isqrt(int(max(low, 0) * 4**places)), math.isqrt(int(high * 4**places)) + 1)
    products = [factor * Fraction(root, 2**places) for factor in b for root in roots]
    return a[0] + min(products), a[1] + max(products)


def few_roots(*numbers: Cost) -> bool:
    """Whether they have so few different roots that all arithmetic on them stays short."""
    roots: set[tuple[int, str]] = set()
    waiting = list(numbers)
    while waiting and len(roots) <= _FEW_ROOTS:
        if isinstance(x := waiting.pop(), Surd):
            waiting += (x.a, x.b) if x.rank in roots else (x.a, x.b, x.r)
            roots.add(x.rank)
    return len(roots) <= _FEW_ROOTS


def normal_form(x: Cost) -> terms.Sum:
    """A fraction or surd as a sum of products."""
    parts = []
    while isinstance(x, Surd):
        parts.append(terms.multiply(normal_form(x.b), _root_form(x.r)))
        x = x.a
    return terms.add(terms.constant(x), *parts)


def _root_form(r: Cost) -> terms.Sum:
    if r == 0:
        return terms.constant(0)
    norm = r.a * r.a - r.b * r.b * r.r if _is_simple(r) and r.a > 0 else -1
    if norm >= 0 and not isinstance(root := sqrt(norm), Surd):  # sqrt(3 + sqrt(8)) is sqrt(2) + 1
        combine = terms.add if r.b > 0 else terms.subtract
        return combine(_root_form((r.a + root) / 2), _root_form((r.a - root) / 2))
    return terms.power(normal_form(r), terms.constant(Fraction(1, 2)))


def _is_simple(x: Cost) -> bool:
    """Whether it has one root, and that of a fraction."""
    return isinstance(x, Surd) and Surd not in (type(x.a), type(x.b), type(x.r))


def _evident_sign(x: Surd, places: int) -> int:
    low, high = _interval(x, places)
    return int(low > 0) - int(high < 0)


def _sign(x: Cost) -> int:
    if not isinstance(x, Surd):
        return int(x > 0) - int(x < 0)
    if not _is_simple(x):
        if sign := _evident_sign(x, _PLACES):
            return sign
        if not few_roots(x):
            if not normal_form(x):
                return 0
            for places in _MORE_PLACES:
                if sign := _evident_sign(x, places):
                    return sign
    # Squaring settles every case, but doubles the work for each root.
    a, b = _sign(x.a), _sign(x.b)
    return a or b if a * b >= 0 else a * _sign(x.a * x.a - x.b * x.b * x.r)
