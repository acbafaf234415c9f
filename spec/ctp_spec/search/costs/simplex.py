"""The exact supremum of the ratio on one branch, where it is linear over linear.

Charnes and Cooper's substitution makes that a linear program: a form's constant becomes one more
variable, and the optimum is scaled to 1. The program has a dozen variables, and its answer must be
exact even where a threshold is a surd, which rules out the usual solvers.
"""

import math
from collections.abc import Sequence
from fractions import Fraction
from typing import Any

import attrs

from ctp_spec.search.costs.branches import Branch
from ctp_spec.search.costs.peak import Family, in_lowest_terms
from ctp_spec.symbolic.arithmetic.forms import Form
from ctpcore import Cost


@attrs.frozen
class Summit:
    """Where the ratio is highest on a branch or its boundary."""

    #: The supremum, which may be `math.inf`.
    value: Cost
    #: The weight of the constant, which is 0 at infinity, and then the costs times that weight.
    point: Sequence[Cost]

    def family(self, inside: Sequence[Cost]) -> Family:
        """Costs on the branch whose ratio tends to the supremum, given any costs on it."""
        weight, *costs = self.point
        if not weight:
            return Family(inside, in_lowest_terms(costs))
        limit = [cost / weight for cost in costs]
        return Family(limit, [a - b for a, b in zip(inside, limit, strict=True)], power=-1)


def highest(branch: Branch, count: int) -> Summit:
    """The summit of a branch of `count` roads, on which the plugin finishes."""

    def row(form: Form, sign: int = 1, limit: int = 0) -> list[Any]:
        return [*(sign * c for c in form), *[0] * (count + 1 - len(form)), limit]

    # The branch holds some costs, so its closure is the same facts with none strict.
    rows = [row(form, -1 if positive else 1) for form, positive in branch.facts]
    rows = [r for r in rows if any(c > 0 for c in r)]
    return _simplex([*rows, row(branch.opt, limit=1)], row(branch.cost, -1))


def _simplex(rows: list[list[Any]], loss: list[Any]) -> Summit:
    """Maximise from the origin. Bland's rule keeps it from circling there, where all facts meet."""
    width = len(loss) - 1
    free, basic = list(range(width)), list(range(width, width + len(rows)))
    while gaining := [j for j in range(width) if loss[j] < 0]:
        column = min(gaining, key=free.__getitem__)
        limits = [
            (r[-1] and r[-1] * _inverse(r[column]), basic[i], i)
            for i, r in enumerate(rows)
            if r[column] > 0
        ]
        if not limits:
            ray = {free[column]: 1} | {v: -r[column] for v, r in zip(basic, rows, strict=True)}
            return Summit(math.inf, _point(ray, width))
        place = min(limits)[-1]
        _pivot([*rows, loss], rows[place], column)
        free[column], basic[place] = basic[place], free[column]
    return Summit(loss[-1], _point({v: r[-1] for v, r in zip(basic, rows, strict=True)}, width))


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
    return value if value in (1, -1) else Fraction(1) / value  # whole numbers are much faster


def _point(values: dict[int, Cost], width: int) -> list[Cost]:
    return [values.get(variable, 0) * Fraction(1) for variable in range(width)]
