import math
from fractions import Fraction

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy.optimize import linprog

from ctp_spec.search.costs.branches import Branch
from ctp_spec.search.costs.simplex import highest
from ctp_spec.symbolic.arithmetic.forms import value_of
from ctpcore import sqrt

COST, OPT = (0, 2, 1), (0, 0, 1)


@pytest.mark.parametrize(
    ("facts", "supremum"),
    [
        ([((0, 1, -1), False)], 3),
        ([((0, -3, 1), True)], Fraction(5, 3)),
        ([((0, 1, -sqrt(2)), False)], 1 + 2 * sqrt(2)),
        ([((-5, 1), False), ((-2, 0, 1), True)], 6),
        ([((0, 1, -1), True)], math.inf),
    ],
)
def test_the_supremum_of_a_branch_is_exact(facts, supremum):
    assert highest(Branch(facts, COST, OPT), 2).value == supremum


forms = st.tuples(*[st.integers(-3, 3)] * 4)


@settings(max_examples=60)
@given(
    st.lists(forms, max_size=6),
    st.tuples(*[st.integers(0, 3)] * 3),
    st.tuples(*[st.integers(1, 9)] * 3),
)
def test_the_summit_agrees_with_scipy_and_its_family_stays_on_the_branch(asked, extra, inside):
    facts = [(form, value_of(form, inside) > 0) for form in asked]
    cost, opt = (0, extra[0] + 1, extra[1] + 1, extra[2] + 1), (0, 1, 1, 0)
    summit = highest(Branch(facts, cost, opt), 3)

    rows = [[-c if positive else c for c in form] for form, positive in facts]
    theirs = linprog([-c for c in cost], [*rows, opt], [0] * len(rows) + [1])
    assert summit.value == (pytest.approx(-theirs.fun) if theirs.success else math.inf)
    for n in (1, 7, 10**9):
        costs = summit.family(inside).at(n)
        assert all((value_of(form, costs) > 0) == positive for form, positive in facts)
    reached = value_of(cost, costs) / value_of(opt, costs)
    assert reached > 10**6 if summit.value == math.inf else reached == pytest.approx(summit.value)
