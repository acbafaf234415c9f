import json
from fractions import Fraction
from itertools import pairwise

from hypothesis import given, settings
from hypothesis import strategies as st

from ctp_lab.solver.measuring import measure
from ctp_spec.solver.states import StateSpace
from ctpcore import Instance, default_registry, make_network
from tests.helpers import g_star


def worst(instance):
    algorithm = default_registry().algorithms["sixteen-sevenths"]
    return measure(StateSpace(instance, max_error=1), algorithm, {}).worst


@st.composite
def lanes_with_a_dead_end(draw):
    edges = [("s", "end", 1)]
    lanes = st.lists(st.integers(0, 12), min_size=2, max_size=3)
    for lane, costs in enumerate(draw(st.lists(lanes, min_size=2, max_size=4))):
        nodes = ["s", *(f"{lane}.{place}" for place in range(len(costs) - 1)), "t"]
        edges += [(*ends, cost) for ends, cost in zip(pairwise(nodes), costs, strict=True)]
    predicted = draw(st.lists(st.sampled_from([edge[:2] for edge in edges]), max_size=2))
    return Instance(make_network(edges), "s", "t", 2, predicted=predicted)


@settings(max_examples=60)
@given(lanes_with_a_dead_end())
def test_it_keeps_its_bound_wherever_a_lane_is_blocked(instance):
    assert worst(instance) <= Fraction(16, 7)


def test_each_case_of_the_proof_is_as_tight_as_it_says():
    for costs, predicted in [([1, 4, 4], [1]), ([1, 4], [1]), ([3, 6, 10], [1, 2])]:
        assert worst(g_star(costs, 2, predicted)) == Fraction(16, 7)
    similar = (g_star([10, y, a], 2, [1, 2]) for y in range(10, 20) for a in range(21, 60, 3))
    assert max(map(worst, similar)) == Fraction(16, 7)


def test_the_tables_give_the_best_known_bounds(ctp):
    known = json.loads(ctp("tables", "-k", 1, "--json").stdout)["best_known"]
    assert [row["lower"] for row in known] == [2, 16 / 7, 3, 4, 5, 6, 7]
    on_lanes = [row["upper"]["path_disjoint"] for row in known]
    assert [each["ratio"] for each in on_lanes] == [2, 16 / 7, 4, 4.84, 5.48, 6.12, 7]
    assert on_lanes[1]["algorithm"] == "sixteen-sevenths"
    assert known[1]["upper"]["any"]["algorithm"] == "err1-backtrack2"
