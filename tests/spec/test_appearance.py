from itertools import islice
from random import Random

from hypothesis import given

from ctp_spec.judge.appearance import appearances, has_mixed_names
from ctp_spec.judge.case import Case
from tests.helpers import instances, theorem_2_gap


@given(instances())
def test_every_appearance_is_the_same_game(instance):
    for case in islice(appearances(Case.of(instance, {}), Random(0)), 14):
        other = case.instance()
        assert list(other.network.nodes) == case.nodes
        assert len(case.nodes) == len(instance.network.nodes)
        assert (other.optimum.cost, other.error) == (instance.optimum.cost, instance.error)
        assert case.new_node() not in case.nodes


def test_the_first_appearances_hold_the_names_that_trip_plugins():
    cases = list(islice(appearances(Case.of(theorem_2_gap(), {}), Random(0)), 10))
    inner = {n for case in cases for n in case.nodes if n not in (case.source, case.target)}
    for names in ({case.source for case in cases}, {case.target for case in cases}, inner):
        assert {0, ""} <= names
        assert any(isinstance(name, tuple) for name in names)
    assert cases[0].target == min(cases[0].nodes)
    assert has_mixed_names(cases[-1])
