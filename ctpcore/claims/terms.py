"""A normal form for logarithms and powers, in which equal numbers mostly look the same.

Intervals can tell two numbers apart, but never that they are equal. This form settles the ties
that theorems run into, such as log(9)/log(3) against 2. Every rewriting here is an identity.
"""

import math
from collections import defaultdict
from collections.abc import Iterable
from fractions import Fraction
from functools import reduce
from typing import Any, TypeAlias

#: ("log", s) is the logarithm of a sum, ("exp", p) is e to a product, ("base", s) is a sum itself.
Atom: TypeAlias = tuple[str, Any]
#: Atoms with their exponents.
Product: TypeAlias = frozenset[tuple[Atom, Fraction]]
#: Products with their coefficients.
Sum: TypeAlias = frozenset[tuple[Product, Fraction]]

#: A power of more bits than this is not written out.
MOST_BITS = 350_000
_MOST_TERMS = 2000
_HIGHEST_EXPANDED = 4
_TRIAL_DIVISION_BITS = 16
_ONE = Fraction(1)


def _gathered(pairs: Iterable[tuple[Any, Fraction]]) -> frozenset[tuple[Any, Fraction]]:
    totals: dict[Any, Fraction] = defaultdict(Fraction)
    for key, amount in pairs:
        totals[key] += amount
    return frozenset(pair for pair in totals.items() if pair[1])


def constant(value: int | Fraction) -> Sum:
    return _gathered([(frozenset(), Fraction(value))])


def rational(x: Sum) -> Fraction | None:
    """The value of a sum that has no atoms."""
    return None if any(product for product, _ in x) else sum((c for _, c in x), Fraction(0))


def _short(lengths: Iterable[int]) -> bool:
    """Whether a product of sums of these lengths is multiplied out."""
    several = [length for length in lengths if length > 1]
    return len(several) < 2 or math.prod(several) <= _MOST_TERMS


def _term(coefficient: Fraction, powers: Iterable[tuple[Atom, Fraction]]) -> Sum:
    """One product, with whole powers of its bases multiplied out."""
    kept, factors, powers = [], [], _gathered(powers)
    lengths = [len(inner) for (kind, inner), e in powers if kind == "base" and e == 1]
    for (kind, inner), exponent in powers:
        if kind == "base" and (base := rational(inner)):
            if abs(whole := math.floor(exponent)) * base.numerator.bit_length() <= MOST_BITS:
                coefficient, exponent = coefficient * base**whole, exponent - whole
        elif kind == "base" and exponent == 1 and _short(lengths):
            factors.append(inner)
            continue
        kept.append(((kind, inner), exponent))
    return reduce(multiply, factors, _gathered([(_gathered(kept), coefficient)]))


def add(*sums: Sum) -> Sum:
    return _gathered(term for x in sums for term in x)


def subtract(x: Sum, y: Sum) -> Sum:
    return add(x, frozenset((product, -c) for product, c in y))


def multiply(x: Sum, y: Sum) -> Sum:
    if _short([len(x), len(y)]):
        return multiplied_out(x, y)
    return _term(_ONE, [(("base", x), _ONE), (("base", y), _ONE)])


def multiplied_out(x: Sum, y: Sum) -> Sum:
    return add(*(_term(a * b, [*p, *q]) for p, a in x for q, b in y))


def divide(x: Sum, y: Sum) -> Sum:
    """The quotient. `y` is not 0."""
    if len(x) == len(y) > 1:  # log(36)/log(6) has two terms above and two below
        for term in y:
            if multiply(guess := divide(frozenset([next(iter(x))]), frozenset([term])), y) == x:
                return guess
    return multiply(x, whole_power(y, -1))


def whole_power(x: Sum, n: int) -> Sum:
    if len(x) == 1:
        [(product, c)] = x
        size = _term(_ONE, [(("base", constant(p)), Fraction(e * n)) for p, e in _factors(abs(c))])
        sign = _ONE if c > 0 or n % 2 == 0 else -_ONE
        return multiply(size, _term(sign, [(atom, e * n) for atom, e in product]))
    if 0 <= n <= _HIGHEST_EXPANDED and (
        n < 2 or _short([math.comb(len(x) + n - 2, n - 1), len(x)])
    ):
        return reduce(multiply, [x] * n, constant(1))
    return _term(_ONE, [(("base", x), Fraction(n))])


def exp(x: Sum) -> Sum:
    powers = []
    for product, coefficient in x:
        match list(product):
            case [(("log", inner), 1)]:
                powers.append((("base", inner), coefficient))
            case _:
                powers.append((("exp", product), coefficient))
    return _term(_ONE, powers)


def log(x: Sum) -> Sum:
    """The natural logarithm. `x` is positive."""
    (product, coefficient), *others = x
    if others or not all(_plainly_positive(*power) for power in product):
        # Without their common factor, multiples of one sum look the same.
        tops, bottoms = zip(*(c.as_integer_ratio() for _, c in x), strict=True)
        common = Fraction(math.gcd(*tops), math.lcm(*bottoms))
        rest = frozenset((p, c / common) for p, c in x)
        return add(log(constant(common)), _logarithm(rest, _ONE))
    return add(
        *(_logarithm(constant(p), Fraction(e)) for p, e in _factors(coefficient)),
        *(
            _term(e, inner) if kind == "exp" else _logarithm(inner, e)
            for (kind, inner), e in product
        ),
    )


def power(x: Sum, exponent: Sum) -> Sum:
    """`x` is positive."""
    return exp(multiply(exponent, log(x)))


def _plainly_positive(atom: Atom, exponent: Fraction) -> bool:
    kind, inner = atom
    return kind == "exp" or (kind == "base" and (exponent.denominator > 1 or bool(rational(inner))))


def _logarithm(x: Sum, times: Fraction) -> Sum:
    return _term(times, [(("log", x), _ONE)])


def _factors(value: Fraction) -> list[tuple[int, int]]:
    """Factors and exponents of a positive fraction. A large factor may be left composite."""
    from flint import fmpz

    return [
        (int(factor), sign * int(exponent))
        for part, sign in ((value.numerator, 1), (value.denominator, -1))
        for factor, exponent in fmpz(part).factor_smooth(_TRIAL_DIVISION_BITS, 0)
    ]
