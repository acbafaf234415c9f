"""Fitting formulas to ratios, and proposing only those that pass their tests."""

import math
from fractions import Fraction
from itertools import product
from random import Random

import pytest

from ctp_spec import Counterexample, Status, Verdict
from ctp_spec.examining.examination import Examination
from ctp_spec.judge.claim import SIDES
from ctp_spec.measuring import conjecture
from ctp_spec.measuring.formulas import ROUNDING, Observation, simplest
from ctp_spec.measuring.measurand import Measurand
from ctp_spec.measuring.settings import table_settings
from ctp_spec.measuring.tabulation import Depth, Effort, Stop, Tabulation
from ctp_spec.search.costs.peak import Peak
from ctpcore import Guarantee, evaluate, sqrt
from tests.helpers import g_star
from tests.spec.measured_plugins import stripped

EPSILONS = [Fraction(1, 10), Fraction(1, 2), Fraction(3, 4), 1, 2, 3, 8]
HELD = Verdict("algorithm", "anonymous", "", Status.HELD, "")


def samples(formula, share=1, slack=ROUNDING):
    epsilons = [Fraction(e) for e in EPSILONS] if "epsilon" in formula else [1]
    settings = [{"k": k, "epsilon": e} for k, e in product((1, 2, 3), epsilons)]
    return [
        Observation(values, share * float(evaluate(formula, values)), slack) for values in settings
    ]


@pytest.mark.parametrize(
    "formula",
    [
        "3",
        "2*k + 1",
        "2**(k + 1) - 1",
        "3*k/2 + 1",
        "k + k/epsilon",
        "2*k - 1 + 4*k/epsilon",
        "2*k + 1 + 2*epsilon",
        "min(2*k + 1, 1 + epsilon)",
    ],
)
def test_a_simple_formula_is_recovered(formula):
    assert simplest(samples(formula)) == formula


def test_a_formula_may_lie_a_little_above_inexact_ratios_but_never_below():
    assert simplest(samples("k + k/epsilon", 0.9995, slack=1e-3)) == "k + k/epsilon"
    assert simplest(samples("k + k/epsilon", 1.0005, slack=1e-3)) is None
    assert simplest(samples("k + k/epsilon", 0.9995)) is None


def test_nothing_fits_noise():
    rng = Random(0)
    for _ in range(20):
        noisy = [s._replace(ratio=s.ratio + rng.random()) for s in samples("2*k + 1")]
        assert simplest(noisy) is None


class Oracle(Tabulation):
    """A tabulation that knows the true ratios, and so plays no games."""

    def __init__(self, name, table, truths):
        measurand = Measurand(stripped(name), Guarantee())
        exam = Examination(measurand.claim(table[0]), 1)
        super().__init__(measurand, exam, Effort(60, 0, 1, True, lambda stage: None))
        self.truths = truths
        self.run("", [Stop(setting, Depth.REPORT) for setting in table], 0)

    def run(self, stage, visits, share, starts=()):
        for (setting, _), (side, truth) in product(visits, zip(SIDES, self.truths, strict=True)):
            value = truth(**setting.values)
            self.peaks[setting, side] = Peak(None, value, value, exact=True)


@pytest.fixture
def propose(monkeypatch):
    def run(name, *truths, k=None, verdict=HELD, **pinned):
        monkeypatch.setattr(conjecture, "check", lambda *_, **__: [verdict])
        table = table_settings(stripped(name), k, {n: [value] for n, value in pinned.items()})
        return conjecture.Proposer(Oracle(name, table, truths), table, k, list(pinned)).propose()

    return run


def linear(k, **_):
    return 2 * k + 1


def test_it_is_tested_at_settings_that_the_fit_did_not_use(propose):
    found = propose("backtrack", linear, linear)
    assert [setting.k for setting in found.fitted_at] == [1, 2, 3]
    assert [setting.k for setting in found.tested_at] == [4]
    assert eval(str(found)) == found.guarantee == Guarantee("2*k + 1", "2*k + 1")


def test_a_formula_that_is_wrong_at_the_next_k_is_dropped(propose):
    found = propose("backtrack", linear, lambda k: linear(k) + (k > 3) * Fraction(k, 97))
    assert "2*k + 1" not in str(getattr(found, "guarantee", Guarantee()).robustness)


def test_a_formula_that_check_refutes_is_never_proposed(propose):
    example = Counterexample(g_star([1, 1], 5), {}, "")
    refuted = Verdict("algorithm", "anonymous", "", Status.REFUTED, "", counterexample=example)
    found = propose("backtrack", linear, linear, verdict=refuted)
    assert found == "check refuted the last formula that fitted at k=5"


def test_a_formula_that_check_could_not_test_is_not_proposed(propose):
    unchecked = Verdict("algorithm", "anonymous", "", Status.NOT_CHECKED, "Too few cases.")
    assert propose("backtrack", linear, linear, verdict=unchecked).endswith("Too few cases")


def test_a_trade_off_ends_where_its_ratios_meet(propose):
    found = propose(
        "e-backtrack",
        lambda k, epsilon: min(1 + epsilon, k + 1),
        lambda k, epsilon: max(k + k / epsilon, k + 1),
    )
    assert found.guarantee == Guarantee("1 + epsilon", "k + k/epsilon", when="0 < epsilon <= k")


def test_what_was_pinned_is_a_condition(propose):
    found = propose("e-backtrack", linear, linear, k=2, epsilon=Fraction(1, 2))
    assert found.guarantee == Guarantee("5", "5", when="k == 2 and epsilon == 1/2")


def test_an_unbounded_side_gets_no_bound(propose):
    found = propose("backtrack", lambda k: 1, lambda k: math.inf)
    assert found.guarantee == Guarantee("1", None)
    assert isinstance(propose("backtrack", lambda k: math.inf, lambda k: math.inf), str)


def test_an_irrational_slope_is_named(propose):
    found = propose("backtrack", linear, lambda k: sqrt(2) * k + 1)
    assert evaluate(str(found.guarantee.robustness), {"k": 7}) == 7 * sqrt(2) + 1
