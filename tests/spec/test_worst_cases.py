"""The search for one worst ratio at one setting, run in this process."""

import contextlib
import math
from fractions import Fraction
from random import Random

import pytest

from ctp_spec.judge.claim import SIDES
from ctp_spec.judge.meter import Meter, Spent
from ctp_spec.measuring.measurand import Measurand
from ctp_spec.measuring.settings import setting_of
from ctp_spec.measuring.visit import Visit
from ctpcore import Guarantee, expected_cost, graph_class, ratio, sqrt
from tests.spec import measured_plugins as plugins
from tests.spec.measured_plugins import SUPREMA, stripped


def visit_of(algorithm, k, side, scope=None, draws=False, **parameters):
    measurand = Measurand(algorithm, scope or Guarantee(), draws)
    return Visit(measurand, setting_of(algorithm, k, parameters), side, Meter(), Random(0))


def peaks(algorithm, ks, side, seconds=0, **options):
    """The peak at each k, each grown from the one before."""
    known = []
    for k in ks:
        (visit := visit_of(algorithm, k, side, **options)).start_from(known)
        with contextlib.suppress(Spent):
            visit.judge.meter = Meter(seconds, counted=True)
            visit.search()
        visit.judge.meter = Meter()
        visit.try_to_attain()
        known = [visit.best.case]
        yield visit.best


def played(algorithm, case):
    """The ratio by the referee alone."""
    instance = case.instance()
    return ratio(expected_cost(algorithm, instance, **case.parameters), instance.optimum.cost)


@pytest.mark.parametrize("side", SIDES)
@pytest.mark.parametrize("name", SUPREMA)
def test_the_known_suprema_are_reached_and_never_passed(name, side):
    algorithm, known = stripped(name), SUPREMA[name]
    options = {"scope": Guarantee(graphs=known.graphs), "draws": known.graphs != "any"}
    for parameters in known.settings()[:2]:
        for peak in peaks(algorithm, (1, 2, 3), side, **options, **parameters):
            supremum = known.at(side, peak.case.k, parameters)
            assert peak.ratio == played(algorithm, peak.case)
            assert supremum * Fraction(999, 1000) <= peak.ratio <= peak.supremum <= supremum
            assert (peak.case.error == 0) == (side == "consistency")


def test_a_supremum_behind_a_strict_test_is_approached_along_a_family():
    algorithm = stripped("e-backtrack")
    [peak] = peaks(algorithm, [1], "consistency", epsilon=Fraction(1, 3))
    assert (peak.supremum, peak.exact) == (Fraction(4, 3), True)
    ratios = [played(algorithm, peak.case.with_costs(peak.family.at(n))) for n in (1, 10, 10**9)]
    assert ratios[0] < ratios[1] < ratios[2] < peak.supremum < ratios[2] + Fraction(1, 10**6)


def test_a_supremum_behind_a_weak_test_is_attained():
    [peak] = peaks(plugins.trusts_within, [1], "robustness", alpha=Fraction(7, 3))
    assert (peak.ratio, peak.supremum, peak.family) == (Fraction(17, 3), Fraction(17, 3), None)


def test_an_unbounded_ratio_comes_with_its_family_on_a_small_graph():
    algorithm = stripped("follow-prediction")
    (visit := visit_of(algorithm, 1, "robustness")).start_from([])
    peak = visit.smallest(visit.best)
    assert (peak.supremum, peak.exact) == (math.inf, True)
    assert len(peak.case.roads) <= 4
    assert 10**6 <= peak.ratio < math.inf
    assert played(algorithm, peak.case.with_costs(peak.family.at(10**15))) > 10**12


def test_an_irrational_supremum_is_exact():
    [peak] = peaks(plugins.within_a_surd, [1], "consistency", seconds=0.2)
    assert peak.supremum == 3 * sqrt(2)
    assert peak.ratio < peak.supremum


def test_a_test_that_is_not_linear_gives_no_exact_supremum():
    [peak] = peaks(plugins.squares, [1], "consistency", seconds=0.3)
    assert (peak.supremum, peak.exact) == (6, False)


def test_fixed_odds_keep_the_supremum_exact():
    [peak] = peaks(plugins.shuffles, [1], "robustness")
    assert (peak.supremum, peak.exact) == (math.inf, True)


def test_a_branch_of_chance_that_grows_fastest_is_followed():
    [peak] = peaks(plugins.coin, [3], "robustness", seconds=1.5, draws=True)
    assert peak.supremum >= 9  # the mean of Greedy's 15 and Backtrack's 3; lanes give only 7


def test_a_worst_case_is_carried_across_a_threshold_that_has_moved():
    algorithm = stripped("e-backtrack")
    *_, known = peaks(algorithm, (1, 2, 3), "robustness", epsilon=1)
    visit = visit_of(algorithm, 3, "robustness", epsilon=4)
    assert (plain := visit.peak(known.case)).supremum < 8
    assert visit.optimiser.retraced(plain.case, known.case).supremum == 8


def test_the_search_finds_a_worst_case_that_is_not_made_of_lanes():
    visit = visit_of(stripped("e-backtrack-as-published"), 1, "robustness", epsilon=1)
    visit.start_from([])
    assert visit.best.supremum == 5
    with contextlib.suppress(Spent):
        visit.exhaust_small_shapes(Meter(1, counted=True))
    assert visit.best.supremum == 6  # 2k + 2(k + 1)/epsilon, above Theorem 2's 5


@pytest.mark.parametrize(
    ("scope", "supremum"),
    [(Guarantee(graphs="path-disjoint"), 5), (Guarantee(), 7)],
    ids=["lanes", "any"],
)
def test_a_graph_class_is_kept_to(scope, supremum):
    _, peak = peaks(stripped("greedy"), (1, 2), "robustness", scope=scope)
    assert peak.supremum == supremum
    assert not peak.case.instance().outside_class(scope.graphs)


def test_a_family_that_leaves_the_class_is_no_family():
    @graph_class("costs-within-a-billion")
    def moderate(instance):
        return all(cost <= 10**9 * instance.optimum.cost for *_, cost in instance.network.edges())

    scope = Guarantee(graphs=moderate)
    (visit := visit_of(stripped("follow-prediction"), 1, "robustness", scope)).start_from([])
    assert 10**6 < visit.best.supremum == visit.best.ratio < math.inf


def test_long_lanes_stand_in_for_dear_ones_on_unit_graphs():
    [peak] = peaks(stripped("backtrack"), [1], "consistency", scope=Guarantee(graphs="unit"))
    assert 2.9 < peak.supremum < 3
    assert set(peak.costs) == {1}


def test_a_plugin_that_computes_in_floats_is_grown_to_the_next_k():
    found = peaks(plugins.in_floats, (1, 2, 3), "robustness")
    assert [float(peak.supremum) for peak in found] == pytest.approx([7, 9, 11], rel=1e-4)


def test_a_largest_error_is_kept_to():
    scope = Guarantee(max_error=1)
    *_, peak = peaks(stripped("err1-backtrack"), [3], "robustness", scope=scope)
    assert (peak.supremum, peak.case.error) == (5, 1)  # Theorem 8's 2k - 1


@pytest.mark.parametrize("side", SIDES)
def test_inside_a_class_known_only_by_asking_it_follows_the_worst_case_as_k_grows(side):
    @graph_class("subcubic")
    def subcubic(instance):
        return all(len(instance.network.neighbours(n)) <= 3 for n in instance.network.nodes)

    # A node of Greedy's fan splits into several no distance apart, so its bound stays tight.
    for peak in peaks(stripped("greedy"), (1, 2, 3), side, 0.5, scope=Guarantee(graphs=subcubic)):
        assert subcubic(peak.case.instance())
        assert 0.99 <= peak.ratio / (2 ** (peak.case.k + 1) - 1) <= 1
