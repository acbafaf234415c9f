import math
from fractions import Fraction

import networkx as nx
import pytest
from hypothesis import given
from hypothesis import strategies as st

from ctp_spec.symbolic.network import simple_paths
from ctpcore import Algorithm, ExactNetwork, Game, InputError, find_lanes, make_network
from tests.helpers import instances


@given(instances(7, 8, costs=st.sampled_from([0, 1, 1, 2, Fraction(1, 2)])), st.data())
def test_ties_break_as_a_listing_of_all_paths_says(instance, data):
    edges, nodes = list(instance.network.edges()), list(instance.network.nodes)
    start = data.draw(st.sampled_from(nodes))
    touching = data.draw(st.none() | st.sets(st.sampled_from(nodes)))
    query = start, instance.target, instance.predicted, touching
    allowed = [
        path
        for path in map(instance.network.path, simple_paths(instance.network, *query[:2]))
        if instance.predicted.isdisjoint(path.edges)
        and (touching is None or all(u in touching or v in touching for u, v in path.edges))
    ]
    expected = min(allowed, key=lambda path: path.cost, default=None)
    padding = [(-i, -i - 1, 1) for i in range(1, 60)]  # large networks use a guided search
    for network in (instance.network, ExactNetwork(edges + padding)):
        found = network.shortest_path(*query)
        assert found == expected
        assert not found or found.cost == sum(network.neighbours(u)[v] for u, v in found.edges)


def view_of(instance):
    return Game(Algorithm("idle", lambda view: (yield), ()), instance, {}, None).view


@given(instances(6, 6), st.integers(0, 12))
def test_the_cheapest_few_paths_are_those_of_a_full_listing(instance, count):
    view = view_of(instance)
    graph = nx.restricted_view(view.graph, [], [*view.known_blocked, *view.predicted])
    every = {tuple(nodes) for nodes in nx.all_simple_paths(graph, view.source, view.target)}
    costs = sorted(nx.path_weight(graph, nodes, "weight") for nodes in every)
    found = view.shortest_paths(count, avoid=view.predicted)
    assert [path.cost for path in found] == costs[:count]
    assert len({path.nodes for path in found} & every) == len(found)
    assert not found or found[0] == view.shortest_path(avoid=view.predicted)


@given(instances(6, 4), st.data())
def test_a_distance_leaves_out_known_and_avoided_edges(instance, data):
    view = view_of(instance)
    u, v = (data.draw(st.sampled_from(list(view.graph))) for _ in "uv")
    graph = nx.restricted_view(view.graph, [], [*view.known_blocked, *view.predicted])
    expected = nx.single_source_dijkstra_path_length(graph, u).get(v, math.inf)
    assert view.distance(u, v, avoid=view.predicted) == expected
    with pytest.raises(InputError, match="'nowhere' is not a node"):
        view.distance(u, "nowhere")


def test_a_remembered_answer_belongs_to_its_network_and_its_avoided_edges():
    cheap, dear = (ExactNetwork((i, (i + 1) % 50, cost) for i in range(50)) for cost in (1, 2))
    queries = [(cheap, []), (cheap, [(1, 0)]), (cheap, []), (dear, []), (dear, [(0, 1)])]
    costs = [network.shortest_path(0, 3, avoid).cost for network, avoid in queries]
    assert costs == [3, 47, 3, 6, 94]


@given(instances(7, 3))
def test_path_disjoint_means_that_no_two_simple_paths_share_an_inner_node(instance):
    ends = instance.source, instance.target
    paths = [tuple(path) for path in nx.all_simple_paths(instance.network.to_networkx(), *ends)]
    inner = [node for path in paths for node in path[1:-1]]
    lanes = find_lanes(instance.network, *ends)
    expected = set(paths) if len(inner) == len(set(inner)) else None
    assert (lanes and {lane.nodes for lane in lanes}) == expected


def test_nodes_are_found_as_people_type_them():
    network = make_network([(480, "7", 1), ("7", "Köln", 1), ("Köln", "007", 1)])
    network.aliases = {"Depot": [480], "Springfield": [480, "7"]}
    typed = ["480", " 480.0", 7, "007", "KO\u0308LN", "Depot"]
    assert [network.node_named(name) for name in typed] == [480, 480, "7", "007", "Köln", 480]
    with pytest.raises(InputError, match="several nodes"):
        network.node_named("Springfield")
    with pytest.raises(InputError, match="did you mean 'Köln'"):
        network.node_named("Koln")
