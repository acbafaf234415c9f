"""`measure` from end to end, on plugins whose worst cases are known."""

import json
import math
from fractions import Fraction

import pytest

import ctp_lab
from ctp_spec import Status, measure
from ctp_spec.measuring.settings import table_settings
from ctpcore import Guarantee, InputError, default_registry, play
from tests.spec import measured_plugins as plugins
from tests.spec.measured_plugins import stripped


def quickly(algorithm, budget=1, **options):
    return measure(algorithm, budget=budget, reproducible=True, **{"save_to": None} | options)


def ratios(found):
    return [(row.k, row.consistency, row.robustness) for row in found.rows]


def test_it_proposes_theorem_2_and_saves_games_that_replay(tmp_path):
    algorithm, stages = stripped("e-backtrack"), set()
    found = quickly(algorithm, 5, save_to=tmp_path, progress=stages.add)
    assert found.conjecture.guarantee == Guarantee(
        "1 + epsilon", "2*k - 1 + 4*k/epsilon", strict=True, when="0 < epsilon <= 2*k"
    )
    assert found.conjecture.verdict.status == Status.HELD
    assert not set(found.conjecture.tested_at) & set(found.conjecture.fitted_at)
    assert {"measuring", "checking a formula"} <= stages
    assert [row.robustness for row in found.rows] == [5, 11, 17]
    for row in found.rows:
        assert [worst.kind for worst in row.worst.values()] == ["approached", "attained"]
        for side, worst in row.worst.items():
            instance = ctp_lab.load(worst.file).instance
            assert play(algorithm, instance, **row.parameters).ratio == getattr(row, side)
            assert instance.network.edge_count <= 2 * row.k + 2
            assert json.loads(worst.file.read_text())["measurement"][side] == str(worst.ratio)
    assert "the consistency approaches 2, which no instance found attains" in str(found)


def test_a_seed_fixes_the_result_on_any_number_of_cores():
    one, two = (quickly(stripped("follow-prediction"), 0.5, k=1, jobs=n) for n in (1, 2))
    assert str(one) == str(two)
    assert one.rows[0].worst["robustness"].supremum == math.inf
    assert "At k=1 the robustness is unbounded." in str(one)
    assert one.conjecture.guarantee == Guarantee("1", None, when="k == 1")


def test_a_randomized_plugin_is_measured_on_the_graphs_that_it_accepts():
    found = quickly(stripped("rand-backtrack"), k=2)
    assert (found.graphs, found.randomized) == (("path-disjoint",), True)
    assert ratios(found) == [(2, 3, 3)]
    assert "expected ratio" in found.caption


def test_a_crash_in_the_table_is_a_failure():
    found = quickly(plugins.trips_at_two)
    assert (found.failure.status, found.rows, found.conjecture) == (Status.FAILED, [], None)
    assert found.failure.counterexample.instance.k == 2
    assert "AssertionError" in str(found)


def test_a_crash_beyond_the_table_only_stops_the_conjecture():
    found = quickly(plugins.trips_at_four)
    assert ratios(found) == [(1, 3, 3), (2, 5, 5), (3, 7, 7)]
    assert found.conjecture is None
    assert "the plugin fails at k=4" in str(found)


def test_the_table_starts_where_the_plugin_claims_something():
    def ks(name, **lists):
        return [s.k for s in table_settings(default_registry().algorithms[name], None, lists)]

    assert ks("backtrack") == [1, 2, 3]
    assert ks("e-backtrack", epsilon=["1/2", 0.5, Fraction(1, 2)]) == [1, 2, 3]
    assert ks("e-backtrack", epsilon=[10]) == [5, 6, 7]


@pytest.mark.parametrize(
    ("plugin", "options", "message"),
    [
        ("backtrak", {}, "backtrack"),
        (len, {}, "is not an algorithm"),
        ("backtrack", {"budget": math.nan}, "positive number of seconds"),
        ("backtrack", {"k": -1}, "k must be a whole number"),
        ("backtrack", {"max_error": 1.5}, "max_error must be a whole number"),
        ("backtrack", {"graphs": "plannar"}, "planar"),
        ("e-backtrack", {"parameters": {"eps": 1}}, "no parameter 'eps'"),
        ("e-backtrack", {"parameters": {"epsilon": []}}, "is empty"),
        ("e-backtrack", {"parameters": {"epsilon": [1, 0]}}, "requires epsilon > 0"),
    ],
)
def test_bad_input_is_refused(plugin, options, message):
    with pytest.raises(InputError, match=message):
        measure(plugin, **options)
