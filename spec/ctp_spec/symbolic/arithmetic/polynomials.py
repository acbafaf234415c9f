"""Polynomials in the unknowns and their quotients, on python-flint."""

from collections.abc import Sequence
from fractions import Fraction
from functools import cache, cached_property
from typing import Any

import flint

from ctp_spec.symbolic.arithmetic.forms import (
    Form,
    Point,
    Undecidable,
    has_surds,
    lowest_terms,
    whole,
)

_MOST_TERMS = 20_000
_MOST_EXPANDED = 400_000


@cache
def _ring(size: int) -> Any:
    """Its first variable stands where a form has its constant, and is not used."""
    return flint.fmpq_mpoly_ctx.get(("x", size), "lex")


def _rational(number: Any) -> Any:
    return flint.fmpq(number.numerator, number.denominator)


def _fraction(number: Any) -> Any:
    return whole(Fraction(int(number.p), int(number.q)))


def polynomial_of(form: Form) -> Any:
    """The form as a polynomial."""
    if has_surds(form):
        raise Undecidable("a square root met a product or quotient of unknowns")
    size = len(form)
    terms = {
        tuple([int(i == place > 0) for i in range(size)]): _rational(c)
        for place, c in enumerate(form)
        if c
    }
    return _ring(size).from_dict(terms)


def _as_form(polynomial: Any) -> Form:
    form = [0] * polynomial.context().nvars()
    for powers, coefficient in polynomial.terms():
        form[powers.index(1) if any(powers) else 0] = _fraction(coefficient)
    return tuple(form)


class Curve:
    """A polynomial whose sign is asked for. Equal ones are equal as keys."""

    def __init__(self, polynomial: Any) -> None:
        self.polynomial, self._text = polynomial, polynomial.str()

    def __eq__(self, other: object) -> bool:
        return isinstance(other, Curve) and self._text == other._text

    def __hash__(self) -> int:
        return hash(self._text)

    @cached_property
    def terms(self) -> list[tuple[tuple[int, ...], Any]]:
        """Each term's powers of the unknowns, and its coefficient."""
        return [(tuple(map(int, p[1:])), _fraction(c)) for p, c in self.polynomial.terms()]

    def positive_at(self, point: Point) -> bool:
        return bool(self.polynomial(flint.fmpq(1), *map(_rational, point)) > 0)

    def signs_on(self, rays: Sequence[Form]) -> set[bool] | None:
        """Whether its coefficients are positive once each point is written as a mix of the rays.

        If none is, the polynomial is nowhere positive on their cone. None if that is too costly.
        """
        used = [0, *(i for i, degree in enumerate(self.polynomial.degrees()) if degree > 0)]
        seen = {lowest_terms(tuple([ray[i] for i in used])) for ray in rays}
        seen = sorted(ray for ray in seen if any(ray))  # type: ignore[assignment]
        degree = int(self.polynomial.total_degree())
        if any(map(has_surds, seen)) or _monomials(len(seen), degree) > _MOST_EXPANDED:
            return None
        ring = _ring(len(seen))
        mixes = [ring.constant(0)] * len(rays[0])
        for place, column in zip(used, zip(*seen, strict=True), strict=True):
            mixes[place] = sum(
                (c * g for c, g in zip(column, ring.gens(), strict=True)), mixes[place]
            )
        level = {(degree - sum(p), *p[1:]): c for p, c in self.polynomial.terms()}
        expanded = self.polynomial.context().from_dict(level).compose(*mixes, ctx=ring)
        return {c > 0 for c in expanded.coeffs()}


def _monomials(variables: int, degree: int) -> int:
    return int(flint.fmpz.bin_uiui(variables + degree - 1, degree))


def question(polynomial: Any) -> Form | Curve:
    """The polynomial as a form if it is linear."""
    if polynomial.total_degree() <= 1:
        return lowest_terms(_as_form(polynomial))
    return Curve(polynomial)


class Quotient:
    """One polynomial over another, in lowest terms. The lower is not zero on its branch."""

    def __init__(self, above: Any, below: Any) -> None:
        self.above, self.below = above, below

    @classmethod
    def of(cls, value: "Form | Quotient") -> "Quotient":
        if isinstance(value, Quotient):
            return value
        return cls(polynomial_of(value), _ring(len(value)).constant(1))

    def plus(self, other: "Quotient", sign: int) -> "Form | Quotient":
        if self.below == other.below:
            return _reduced(self.above + sign * other.above, self.below)
        common = self.below.gcd(other.below)
        mine, theirs = self.below / common, other.below / common
        return _reduced(self.above * theirs + sign * other.above * mine, self.below * theirs)

    def times(self, other: "Quotient") -> "Form | Quotient":
        return _reduced(self.above * other.above, self.below * other.below)

    def over(self, other: "Quotient") -> "Form | Quotient":
        return _reduced(self.above * other.below, self.below * other.above)

    def at(self, point: Point) -> Any:
        values = flint.fmpq(1), *map(_rational, point)
        return _fraction(self.above(*values) / self.below(*values))

    @cached_property
    def key(self) -> str:
        return f"{self.above.str()} : {self.below.str()}"

    @cached_property
    def factors(self) -> tuple[bool, list[tuple[Any, bool, bool]]]:
        """Whether the constant factor is positive; then each other factor.

        With each comes whether its power is odd, and whether it can be zero.
        """
        (first, above), (second, below) = self.above.factor(), self.below.factor()
        found = [(factor, power % 2 == 1, True) for factor, power in above]
        return first * second > 0, found + [(f, power % 2 == 1, False) for f, power in below]


def _reduced(above: Any, below: Any) -> Form | Quotient:
    if not below.is_one():
        common = above.gcd(below) * below.leading_coefficient()
        above, below = above / common, below / common
    if below.is_one() and above.total_degree() <= 1:
        return _as_form(above)
    if len(above) > _MOST_TERMS:
        raise Undecidable(f"an expression grew beyond {_MOST_TERMS:,} terms")
    return Quotient(above, below)
