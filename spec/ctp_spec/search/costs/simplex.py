"""The exact supremum of the ratio on one branch, where it is linear over linear.

Charnes and Cooper's substitution makes that a linear program: a form's constant becomes one more
variable, and the optimum is scaled to 1. The program has a dozen variables, and its answer must be
exact even where a threshold is a surd, which rules out the usual solvers.
"""

from collections.abc import Sequence
from fractions import Fraction
from typing import Any

import attrs

from ctp_spec.search.costs.branches import Branch
from ctp_spec.search.costs.peak import Family, in_lowest_terms
from ctp_spec.solver.simplex import maximise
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
    value, point, _ = maximise([*rows, row(branch.opt, limit=1)], row(branch.cost, -1))
    return Summit(value, [cost * Fraction(1) for cost in point])
