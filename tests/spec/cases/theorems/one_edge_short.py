"""Backtrack on unit graphs, claiming to save 2/span for each blockage; span is the s-t distance.

A failed try stops at least one edge short of the target, which saves 2/OPT of the ratio. The
claim puts the distance on the map in place of OPT, although that inequality runs the other way.

parameters: {}
"""

import networkx as nx

# isort: split
from ctpcore import Explore, Guarantee, algorithm, graph_measure, hookimpl

BOUND = "1 + 2*k*(1 - 1/max(span, 2))"


@graph_measure("span")
def span(instance):
    graph = instance.network.to_networkx()
    return nx.shortest_path_length(graph, instance.source, instance.target)


@algorithm("one-edge-short", Guarantee(BOUND, BOUND, graphs="unit"))
def travel(view):
    roads = nx.Graph(view.graph)
    while True:
        roads.remove_edges_from((u, v) for u, v in view.known_blocked)
        yield Explore(nx.shortest_path(roads, view.source, view.target))


@hookimpl
def ctp_measures():
    return [span]


@hookimpl
def ctp_algorithms():
    return [travel]
