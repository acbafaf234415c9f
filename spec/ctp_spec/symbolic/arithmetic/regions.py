"""The costs that lead down one branch. A region remembers each answer, and games share regions."""

import math
from collections.abc import Iterator, Sequence
from functools import cached_property
from operator import sub
from random import Random
from typing import TYPE_CHECKING, Any, TypeAlias

from ctp_spec.symbolic.arithmetic.cones import Cone
from ctp_spec.symbolic.arithmetic.forms import Fact, Form, Point, lowest_terms, satisfies
from ctp_spec.workers import pulse

if TYPE_CHECKING:
    from ctp_spec.symbolic.arithmetic.polynomials import Curve, Quotient
    from ctp_spec.symbolic.arithmetic.solver import Solver

#: Each answer that a question can get, with the part of the region in which it does.
Parts: TypeAlias = list[tuple[Any, "Region"]]

_MOST_RAYS = 300  # beyond this, the solver is faster than the corners
_GUESSES = 24


class Space:
    """What the regions of one prover share: the solver, and a count of their work."""

    def __init__(self, *, solver_only: bool = False, patient: bool = True) -> None:
        #: For tests: leave every question to Z3.
        self.solver_only, self._patient = solver_only, patient
        #: Questions worked out, as opposed to remembered.
        self.work = 0
        self.rng = Random(0)
        self._everything: dict[int, Region] = {}

    @cached_property
    def solver(self) -> "Solver":
        from ctp_spec.symbolic.arithmetic.solver import Solver

        return Solver(self._patient)

    @property
    def gave_up(self) -> bool:
        """Whether the solver has failed on a question."""
        return "solver" in vars(self) and self.solver.gave_up

    def everything(self, size: int) -> "Region":
        """All non-negative values of `size` - 1 unknowns."""
        if size not in self._everything:
            cone = None if self.solver_only else Cone.orthant(size)
            self._everything[size] = Region(self, size, cone, (), ())
        return self._everything[size]


class Region:
    """The non-negative points that meet some linear facts and some curved ones. Never empty."""

    def __init__(
        self,
        space: Space,
        size: int,
        cone: Cone | None,
        facts: tuple[Fact, ...],
        curves: tuple[tuple["Curve", bool], ...],
        members: Sequence[Point] = (),
    ) -> None:
        self.space, self.size, self.facts, self.curves = space, size, facts, curves
        #: The linear facts' corners, unless they are too many.
        self._cone = cone if cone and len(cone.rays) <= _MOST_RAYS else None
        self._members = [point for point in members if self.holds(point)]
        #: Answers so far, by question.
        self.known: dict[Any, Any] = {}

    @property
    def corners(self) -> Sequence[Form]:
        """Rays whose mixes hold the whole region. None are kept if they are too many."""
        return self._cone.rays if self._cone else ()

    def holds(self, point: Point) -> bool:
        """Whether the point is in the region."""
        return (
            satisfies(point, self.facts)
            and all(curve.positive_at(point) == side for curve, side in self.curves)
            and min(point, default=0) >= 0
        )

    def sample(self, rng: Random) -> Point | None:
        """A rational point of the region, at random if that is easy. None if none was found."""
        if self._cone and not self.curves and self._rational:
            return self._cone.inner_point(rng)
        if guess := next(filter(self.holds, self._guesses(rng, 3)), None):
            return guess
        if not self._members:
            self._inhabited()
        return rng.choice(self._members) if self._members else None

    def edge_sample(self, rng: Random) -> Point | None:
        """A point that is most often on the region's border, and so may be just outside it."""
        return self._cone.edge_point(rng) if self._cone else self.sample(rng)

    @cached_property
    def _rational(self) -> bool:
        return all(type(c) is int for form, _ in self.facts for c in form)

    def _guesses(self, rng: Random, count: int) -> Iterator[Point]:
        for _ in range(count if self._cone else 0):
            assert self._cone
            spread = rng.choice([1, 2, 4, 10])
            yield self._cone.blend(
                [math.ceil(9 * 2 ** rng.uniform(0, spread)) for _ in self._cone.rays]
            )

    def sides(self, question: "Form | Curve") -> Parts:
        """Whether a form or a polynomial is positive."""
        if (parts := self.known.get(question)) is None:
            linear = isinstance(question, tuple)
            if linear and (normal := lowest_terms(question)) != question:  # type: ignore[arg-type]
                parts = self.sides(normal)
            else:
                self.space.work += 1
                pulse()
                parts = self._cut(question) if linear else self._bend(question)  # type: ignore[arg-type]
            self.known[question] = parts
        return parts

    def either(self, form: Form) -> Parts:
        """Both answers, to a question about the form that only rounding decides."""
        return [(False, self), (True, self)]

    def _cut(self, form: Form) -> Parts:
        cones = self._cone.split(form) if self._cone else None
        if cones and None in cones:
            return [(cones[0] is None, self)]
        below, above = (
            Region(
                self.space, self.size, cone, (*self.facts, (form, side)), self.curves, self._members
            )
            for side, cone in zip((False, True), cones or (None, None), strict=True)
        )
        return (
            [(False, below), (True, above)]
            if cones and not self.curves
            else self._real(below, above)
        )

    def _bend(self, curve: "Curve") -> Parts:
        if (sign := self._evident(curve)) == -1:
            return [(False, self)]
        below, above = (
            Region(
                self.space,
                self.size,
                self._cone,
                self.facts,
                (*self.curves, (curve, side)),
                self._members,
            )
            for side in (False, True)
        )
        if sign == 1 and self._surely_positive(curve):
            return [(True, self)]
        return self._real(below, above)

    def _real(self, below: "Region", above: "Region") -> Parts:
        """Those of two halves that are not empty. One at least is not."""
        if not above._inhabited():
            return [(False, self)]
        return [(False, below), (True, above)] if below._inhabited() else [(True, self)]

    def _inhabited(self) -> bool:
        if not self._members:
            guess = next(filter(self.holds, self._guesses(self.space.rng, _GUESSES)), None)
            point = guess or self.space.solver.point(self.facts, self.curves, self.size - 1)
            if point is None:
                return False
            if self.holds(point):  # an irrational point comes back rounded
                self._members.append(point)
        return True

    def _evident(self, question: "Form | Curve") -> int:
        """1 if it is plainly nowhere negative, -1 if plainly nowhere positive, and else 0."""
        if not self._cone:
            return 0
        if isinstance(question, tuple):
            signs = {height > 0 for height in self._cone.heights(question) if height}
        elif len(signs := {c > 0 for _, c in question.terms}) > 1:
            signs = question.signs_on(self._cone.rays) or {False, True}
        return -1 if True not in signs else int(False not in signs)

    def _surely_positive(self, curve: "Curve") -> bool:
        """Whether it has only positive terms, and one of them is nowhere zero."""

        def positive(place: int) -> bool:
            unknown = tuple(int(i == place + 1) for i in range(self.size))
            return self._cone is not None and self._cone.split(unknown)[0] is None

        return all(c > 0 for _, c in curve.terms) and any(
            all(positive(place) for place, power in enumerate(powers) if power)
            for powers, _ in curve.terms
        )

    def signs(self, quotient: "Quotient") -> Parts:
        """Whether a quotient is positive. Several parts may give the same answer."""
        if (parts := self.known.get(quotient.key)) is None:
            self.space.work += 1
            conditions = self._conditions(quotient)
            parts, met = ([(False, self)], []) if conditions is None else ([], [self])
            for alternatives in conditions or ():
                unmet, met = met, []
                for question in alternatives:
                    halves = [half for region in unmet for half in region.sides(question)]
                    met += [region for side, region in halves if side]
                    unmet = [region for side, region in halves if not side]
                parts += [(False, region) for region in unmet]
            self.known[quotient.key] = parts = parts + [(True, region) for region in met]
        return parts

    def _conditions(self, quotient: "Quotient") -> list[tuple["Form | Curve", ...]] | None:
        """Simpler questions: it is positive just if one of each tuple is. None if it never is.

        Factors whose signs are plain are set aside, which leaves most questions linear.
        """
        from ctp_spec.symbolic.arithmetic.polynomials import question

        positive, factors = quotient.factors
        doubtful, nonzero = [], []
        for factor, odd, can_vanish in factors:
            sign = self._evident(question(factor))
            if odd and not sign:
                doubtful.append(factor)
                continue
            positive ^= odd and sign < 0
            if can_vanish:
                nonzero.append(tuple(question(s * factor) for s in ([sign] if sign else [1, -1])))
        rest = [(question(math.prod(doubtful, start=1 if positive else -1)),)] if doubtful else []
        return rest + nonzero if doubtful or positive else None

    def least(self, forms: tuple[Form, ...]) -> Parts:
        """The place of the first of the smallest forms."""
        if (parts := self.known.get(forms)) is None:
            parts = []
            for place in range(len(forms)):
                region: Region | None = self
                for form, side in first_least(forms, place):
                    region = region and dict(region.sides(form)).get(side)
                if region:
                    parts.append((place, region))
            self.known[forms] = parts
        return parts


def first_least(forms: Sequence[Form], place: int) -> list[Fact]:
    """The facts which say that this form is below those before it, and above none."""
    mine = forms[place]
    return [(tuple(map(sub, earlier, mine)), True) for earlier in forms[:place]] + [
        (tuple(map(sub, mine, later)), False) for later in forms[place + 1 :]
    ]
