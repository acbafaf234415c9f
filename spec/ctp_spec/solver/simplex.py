"""The simplex method in exact numbers of any type, for small programs that the origin satisfies."""

import math
from fractions import Fraction
from typing import Any, NamedTuple

from ctpcore import Cost


class Vertex(NamedTuple):
    #: The maximum, or `math.inf`.
    value: Cost
    #: Where it is reached; for no maximum, a direction in which the objective grows.
    point: list[Cost]
    #: The dual solution, one number for each row. Empty if there is no maximum.
    prices: list[Cost]


def maximise(rows: list[list[Any]], loss: list[Any], steepest: bool = False) -> Vertex:
    """Each row ends in its upper limit, and `loss` is the objective negated. Both are used up.

    Bland's rule keeps it from circling where many rows meet. With `steepest` it is followed only
    while the objective stalls, and Dantzig's otherwise.
    """
    width = len(loss) - 1
    free, basic = list(range(width)), list(range(width, width + len(rows)))
    before = None
    while gaining := [j for j in range(width) if loss[j] < 0]:
        rank, before = loss if steepest and loss[-1] != before else free, loss[-1]
        column = min(gaining, key=rank.__getitem__)
        limits = [
            (r[-1] and r[-1] * _inverse(r[column]), basic[i], i)
            for i, r in enumerate(rows)
            if r[column] > 0
        ]
        if not limits:
            ray = {free[column]: 1} | {v: -r[column] for v, r in zip(basic, rows, strict=True)}
            return Vertex(math.inf, [ray.get(v, 0) for v in range(width)], [])
        place = min(limits)[-1]
        _pivot([*rows, loss], rows[place], column)
        free[column], basic[place] = basic[place], free[column]
    point = {v: r[-1] for v, r in zip(basic, rows, strict=True)}
    prices = dict(zip(free, loss, strict=False))
    return Vertex(
        loss[-1],
        [point.get(v, 0) for v in range(width)],
        [prices.get(width + place, 0) for place in range(len(rows))],
    )


def _pivot(table: list[list[Any]], pivot_row: list[Any], column: int) -> None:
    inverse, pivot_row[column] = _inverse(pivot_row[column]), 1
    pivot_row[:] = [c and c * inverse for c in pivot_row]
    entries = [(j, c) for j, c in enumerate(pivot_row) if c]
    for other in table:
        if other is not pivot_row and (factor := other[column]):
            other[column] = 0
            for j, c in entries:
                other[j] -= factor * c


def _inverse(value: Cost) -> Cost:
    if value in (1, -1):  # whole numbers are much faster
        return value
    return Fraction(1, value) if isinstance(value, int) else 1 / value
