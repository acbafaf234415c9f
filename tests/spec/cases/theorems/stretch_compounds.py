"""Avoids the predicted edges; each false alarm is said to cost a factor of the graph's stretch.

The stretch is the worst ratio of an edge's cheapest bypass to the edge itself. The induction
removes one edge at a time, but a removal can raise the stretch of the edges that are left.

parameters: {}
"""

from fractions import Fraction

import networkx as nx

# isort: split
from ctpcore import Guarantee, Walk, algorithm, graph_class, graph_measure, hookimpl


@graph_class("bypassable")
def bypassable(instance):
    positive = all(cost > 0 for _, _, cost in instance.network.edges())
    return positive and not nx.has_bridges(instance.network.to_networkx())


@graph_measure("stretch")
def stretch(instance):
    graph, worst = instance.network.to_networkx(), 1
    for u, v, cost in instance.network.edges():
        rest = nx.restricted_view(graph, [], [(u, v)])
        if cost > 0 and nx.has_path(rest, u, v):
            worst = max(worst, Fraction(1) * nx.dijkstra_path_length(rest, u, v) / cost)
    return worst


CLAIM = Guarantee("1", "stretch**false_alarms", when="blocked == 0", graphs=bypassable)


@algorithm("stretch-compounds", CLAIM)
def travel(view):
    while True:
        yield Walk(view.shortest_path(avoid=view.predicted) or view.shortest_path())


@hookimpl
def ctp_graph_classes():
    return [bypassable]


@hookimpl
def ctp_measures():
    return [stretch]


@hookimpl
def ctp_algorithms():
    return [travel]
