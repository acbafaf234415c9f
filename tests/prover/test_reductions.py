"""Each shortcut gives the verdict that the prover gives without it."""

from itertools import combinations, islice
from random import Random

import networkx as nx
import pytest

from ctp_spec.judge.case import Case, Road
from ctp_spec.prover.shapes import shapes
from ctp_spec.symbolic.arithmetic import solver
from ctp_spec.symbolic.case import labelled
from ctpcore import default_registry
from tests.prover.mutants import mutant_scopes
from tests.prover.support import proved_bare, scope_of

BUILT_INS = default_registry().algorithms


def layouts(scope):
    """Its shapes; of the larger ones, only those in which the traveller has a choice."""
    found = dict.fromkeys(piece.shape for piece in scope.pieces())
    return [shape.layout for shape in found if len(shape.roads) < 3 or not shape.dead_ends]


def every_labelled_graph(edges):
    """All connected graphs on s, t, a and b with this many edges, isomorphic ones included."""
    for chosen in combinations(combinations("stab", 2), edges):
        graph = nx.Graph(chosen)
        if {"s", "t"} <= set(graph) and nx.is_connected(graph):
            yield labelled(Case([Road(u, v, 0) for u, v in chosen], 0, {}))


@pytest.fixture
def no_merging(monkeypatch):
    """Call it, and Z3 gets each question with all its unknowns."""

    def switch_off():
        monkeypatch.setattr(solver, "_needed", solver._unknowns)
        monkeypatch.setattr(solver, "_scalable", lambda *_: [])

    return switch_off


@pytest.mark.parametrize("mode", ["shapes", "every epsilon", "chance and every epsilon"])
def test_lazy_sets_corners_and_merged_unknowns_change_no_verdict(mode, tmp_path, no_merging):
    scopes = list(islice(mutant_scopes(mode, tmp_path, Random(1)), 8))
    reduced = [proved_bare(scope, layouts(scope)).status for scope in scopes]
    assert {"proved", "refuted"} <= set(reduced)
    assert reduced == [proved_bare(s, layouts(s), solver_only=True).status for s in scopes]
    no_merging()
    plain = [proved_bare(s, layouts(s), lazy=False, solver_only=True).status for s in scopes]
    assert plain == reduced


def test_one_shape_stands_for_all_that_are_isomorphic(tmp_path):
    seen = set()
    for scope in islice(mutant_scopes("every epsilon", tmp_path, Random(2)), 10):
        one_each = proved_bare(scope, [s.layout for s in shapes(3) if len(s.roads) == 3])
        assert proved_bare(scope, every_labelled_graph(3)).status == one_each.status
        seen.add(one_each.status)
    assert {"proved", "refuted"} <= seen


def marked(roads):
    graph = nx.Graph(road[:2] for road in roads)
    nx.set_node_attributes(graph, {"s": "s", "t": "t"}, "role")
    return graph


def test_the_shapes_are_all_connected_graphs_each_once():
    same_role = nx.isomorphism.categorical_node_match("role", None)
    listed = [marked(shape.roads) for shape in shapes(5)]
    met = set()
    for graph in nx.graph_atlas_g():
        if 1 <= graph.number_of_edges() <= 5 and nx.is_connected(graph):
            alike = [i for i, other in enumerate(listed) if nx.is_isomorphic(graph, other)]
            for s, t in [(s, t) for s in graph for t in graph if s != t]:
                named = marked(nx.relabel_nodes(graph, {s: "s", t: "t"}).edges)
                [place] = [i for i in alike if nx.is_isomorphic(named, listed[i], same_role)]
                met.add(place)
    assert len(met) == len(listed)


def test_shapes_left_out_for_a_lane_class_hold_no_covered_game():
    scope = scope_of(BUILT_INS["rand-backtrack"], edges=5)
    left_out = set(shapes(5)) - {piece.shape for piece in scope.pieces()}
    assert left_out
    for shape in left_out:
        assert shape.layout.instance().outside_class("path-disjoint")
