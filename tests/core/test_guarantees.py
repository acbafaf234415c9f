import math
from fractions import Fraction

import pytest
from hypothesis import given
from hypothesis import strategies as st

from ctpcore import Guarantee, InputError, PluginError, algorithm, default_registry, evaluate, sqrt
from tests.helpers import g_star, theorem_2_gap


def test_formulas_are_exact():
    assert evaluate("2*k - 1 + 4*k/epsilon", {"k": 1, "epsilon": 0.3}) == Fraction(43, 3)
    alpha = evaluate("(3 + sqrt(17))/2", {})
    assert alpha * alpha == 3 * alpha + 2
    assert Fraction("3.561552812808830274910") < alpha < Fraction("3.561552812808830274911")


@given(*[st.integers(-20, 20)] * 3)
def test_surds_compare_as_floats_do_when_those_can_tell(a, b, c):
    difference = a + b * math.sqrt(2) - c * math.sqrt(3)
    assert (a + b * sqrt(2) > c * sqrt(3)) == (difference > 0)


@pytest.mark.parametrize("formula", ["__import__('os')", "k.real", "[k]", "2k", "lambda: 1"])
def test_a_formula_cannot_run_code(formula):
    with pytest.raises(InputError, match="formula"):
        Guarantee(formula)


def test_strictness_applies_to_consistency_only():
    guarantee = Guarantee("2", "2", strict=True)
    assert not guarantee.bound(1, {}, error=0).allows(2, 1)
    assert guarantee.bound(1, {}, error=1).allows(2, 1)
    assert guarantee.bound(1, {}, error=0).allows(0, 0)


def test_only_floats_get_a_tolerance():
    bound = Guarantee("3").bound(1, {}, error=0)
    assert bound.allows(3 + 1e-12, 1.0)
    assert not bound.allows(3 + Fraction(1, 10**12), 1)


def test_a_promise_is_a_bound_or_a_reason():
    algorithms = default_registry().algorithms
    assert algorithms["e-backtrack"].promise(theorem_2_gap(), {"epsilon": "0.1"}).value == 41
    assert "not path-disjoint" in algorithms["e-backtrack-as-published"].promise(
        theorem_2_gap(), {}
    )
    assert algorithms["err1-backtrack2"].promise(g_star([1, 1], 1), {}) == "it needs k == 2"


def test_a_misspelt_parameter_in_a_formula_gets_a_suggestion():
    with pytest.raises(PluginError, match="did you mean 'epsilon'"):
        algorithm("typo", Guarantee("1 + epsilno"))(lambda view, epsilon=1: (yield))
