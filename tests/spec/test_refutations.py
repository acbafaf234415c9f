import pytest

import ctp_spec
from ctp_plugins.algorithms.err1_rand_backtrack import RHO, err1_rand_backtrack
from ctpcore import Algorithm, graph_class
from tests.spec.held_out_plugins import HELD_OUT
from tests.spec.support import breaks, checked, first_failure
from tests.spec.wrong_plugins import ALGORITHMS, SETUPS, backtrack, overclaim

WRONG = {plugin.name: plugin for plugin in ALGORITHMS + SETUPS + HELD_OUT}


@pytest.mark.parametrize("name", WRONG)
def test_every_wrong_plugin_is_refuted(name):
    plugin = WRONG[name]
    if isinstance(plugin, Algorithm):
        case = first_failure(plugin).case
        assert breaks(plugin, case.instance(), case.parameters)
    else:
        assert checked(plugin).status == "refuted"


def test_backtrack_exceeds_9_on_outerplanar_graphs_of_unit_costs():
    claim = {"consistency": "9", "robustness": "9", "graphs": ("unit", "outerplanar")}
    case = first_failure(plugin := overclaim("nine", backtrack, **claim), "_wide").case
    assert {road.cost for road in case.roads} == {1}
    assert breaks(plugin, case.instance(), {})


@pytest.mark.parametrize("k", [2, 7])
def test_err1_rand_backtrack_is_within_5_percent_of_its_bound(k):
    lower = dict.fromkeys(["consistency", "robustness"], f"0.95*({RHO})")
    plugin = overclaim("lower", err1_rand_backtrack, when=f"k == {k}", **lower)
    assert breaks(plugin, first_failure(plugin).case.instance(), {})


def test_the_search_works_inside_a_class_that_is_only_a_predicate():
    @graph_class("close-costs")
    def close_costs(instance):
        costs = [cost for _, _, cost in instance.network.edges()]
        return len(set(costs)) == len(costs) and max(costs) <= 2 * min(costs)

    plugin = overclaim("low", backtrack, consistency="k + 1", robustness=None, graphs=close_costs)
    instance = checked(plugin).counterexample.instance
    assert close_costs(instance)
    assert breaks(plugin, instance, {})


@pytest.mark.parametrize("refute", [ctp_spec.check, ctp_spec.prove])
def test_the_gap_in_theorem_2_gets_a_tiny_counterexample(refute):
    [verdict] = refute(WRONG["theorem-2-as-published"], save_to=None)
    costs = [cost for _, _, cost in verdict.counterexample.instance.network.edges()]
    assert verdict.status == "refuted"
    assert len(costs) <= 6
    assert all(isinstance(cost, int) and cost < 100 for cost in costs)


@pytest.mark.parametrize(
    ("name", "theorem"),
    [("err1-at-error-2", 7), ("err1-at-k2", 11), ("tilted-backtrack-robustness-1%", 3)],
)
def test_a_claim_against_a_theorem_names_it(name, theorem):
    [verdict] = ctp_spec.check(WRONG[name], save_to=None)
    assert f"contradicts Theorem {theorem}:" in verdict.detail


def test_a_saved_counterexample_is_tried_first_and_replays(tmp_path):
    plugin = WRONG["weights-1/c"]
    [first] = ctp_spec.check(plugin, save_to=tmp_path)
    [again] = ctp_spec.check(plugin, save_to=tmp_path, seed=1)
    assert "a saved counterexample" in again.detail
    replayed = ctp_spec.replay(first.file)
    assert (replayed.reproduced, replayed.live) == (True, False)
    assert replayed.story == first.counterexample.story
