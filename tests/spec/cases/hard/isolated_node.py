"""Slip: takes m = n - 1 to mean "a tree, so the only route is any route". It may be neither."""
# Witness: isolated_node.json; parameters: {}

import networkx as nx

from ctpcore import Explore, Guarantee, algorithm, hookimpl


@algorithm("isolated-node", Guarantee("2*k + 1", "2*k + 1"))
def shortcut(view):
    graph = view.graph
    if graph.number_of_edges() == graph.number_of_nodes() - 1:
        yield Explore(nx.shortest_path(graph, view.source, view.target))
    while True:
        yield Explore(view.shortest_path())


@hookimpl
def ctp_algorithms():
    return [shortcut]
