"""Convex sets of costs, kept with their corners so that a comparison needs no solver."""

import math
from collections.abc import Sequence
from fractions import Fraction
from functools import reduce
from operator import and_, mul
from random import Random

from ctp_spec.symbolic.arithmetic.forms import Form, Point, has_surds, lowest_terms, unit

_HEAVIEST = 200
_DIGITS = 10**12
_SCALES: list[int | Fraction] = [1, 1, Fraction(1, 3), Fraction(1, 10**6), 10**6]


class Cone:
    """Points (1, unknowns) and their positive multiples, by the double description method.

    The rays span the closure. Each lies on some of the walls, given as bits. A point belongs to
    the set unless it lies on a strict wall, of which the first is "the constant is 0".
    """

    __slots__ = ("_on", "_strict", "_walls", "rays")

    def __init__(self, rays: list[Form], on: list[int], strict: int, walls: int) -> None:
        self.rays, self._on, self._strict, self._walls = rays, on, strict, walls

    @classmethod
    def orthant(cls, size: int) -> "Cone":
        """All non-negative values of `size` - 1 unknowns."""
        on = [(1 << size) - 1 - (1 << i) for i in range(size)]
        return cls([unit(i, size) for i in range(size)], on, 1, size)

    def heights(self, form: Form) -> list[int]:
        """The form's value on each ray."""
        return [sum(map(mul, form, ray)) for ray in self.rays]

    def split(self, form: Form) -> tuple["Cone | None", "Cone | None"]:
        """The parts where the form is at most zero, and positive. None for an empty part."""
        heights = self.heights(form)
        if max(heights) <= 0:
            return self, None
        above = [i for i, height in enumerate(heights) if height > 0]
        below = [i for i, height in enumerate(heights) if height < 0]
        level = [i for i, height in enumerate(heights) if height == 0]
        if not below and reduce(and_, (self._on[i] for i in level), -1) & self._strict:
            return None, self
        cut = [(self.rays[i], self._on[i]) for i in level] + self._crossings(heights, above, below)
        wall = 1 << self._walls

        def part(kept: list[int], strict: int) -> Cone:
            rays = [self.rays[i] for i in kept] + [ray for ray, _ in cut]
            on = [self._on[i] for i in kept] + [walls | wall for _, walls in cut]
            return Cone(rays, on, strict, self._walls + 1)

        return part(below, self._strict), part(above, self._strict | wall)

    def _crossings(
        self, heights: Sequence[int], above: list[int], below: list[int]
    ) -> list[tuple[Form, int]]:
        """Where the edges of the cone cross the new wall."""
        found, on = [], self._on
        for i in above:
            for j in below:
                shared = on[i] & on[j]
                # Two rays span an edge when no third lies on all the walls that they share.
                if [walls & shared for walls in on].count(shared) == 2:
                    up, down = heights[i], heights[j]
                    pairs = zip(self.rays[i], self.rays[j], strict=True)
                    found.append(
                        (lowest_terms(tuple([up * b - down * a for a, b in pairs])), shared)
                    )
        return found

    def inner_point(self, rng: Random) -> Point:
        """A random point of the set. Irrational values are rounded, and may then fall outside."""
        weights = [1 + int(rng.random() * _HEAVIEST) for _ in self.rays]
        if (longest := max(map(max, self.rays))) > _DIGITS and type(longest) is int:
            # Long rays would outweigh the rest, and put the point all but on their walls.
            sizes = (math.ceil(max(ray)) for ray in self.rays)
            weights = [w * (longest // size) for w, size in zip(weights, sizes, strict=True)]
        return self.blend(weights)

    def edge_point(self, rng: Random) -> Point:
        """A random point of the closure, most often on a wall, at any scale."""
        scale = rng.choice(_SCALES)
        weights = [
            rng.choice([0, 1, 1, 2, 7]) * scale if not ray[0] else rng.choice([0, 1])
            for ray in self.rays
        ]
        weights[rng.choice([i for i, ray in enumerate(self.rays) if ray[0]])] = 1
        return self.blend(weights)

    def blend(self, weights: Sequence[int | Fraction]) -> Point:
        """The point that mixes the rays with these weights."""
        columns = zip(*self.rays, strict=True)
        if sum(constants := [ray[0] for ray in self.rays]) == 1:  # so that costs stay whole
            weights = [1 if one else weight for one, weight in zip(constants, weights, strict=True)]
        one, *values = total = tuple([sum(map(mul, weights, column)) for column in columns])
        if has_surds(total):
            return [Fraction(float(x / one)).limit_denominator(_DIGITS) for x in values]
        return values if one == 1 else [Fraction(x, one) for x in values]
