"""Comparison, claiming a ratio of 4 on cacti, in which no edge lies on two cycles.

Each cycle costs at most three times its share of the optimum, and the trips home are said to add
one optimum in all, since each is at most half the next. That counts each trip one way only.

parameters: {}
"""

import networkx as nx

# isort: split
from ctpcore import Guarantee, Walk, algorithm, graph_class, hookimpl


@graph_class("cactus")
def cactus(instance):
    graph = instance.network.to_networkx()
    blocks = (graph.subgraph(nodes) for nodes in nx.biconnected_components(graph))
    return all(block.number_of_edges() <= len(block) for block in blocks)


@algorithm("ring-after-ring", Guarantee("4", "4", graphs=cactus))
def travel(view):
    while True:
        from_here = view.distance(view.position, view.target)
        if from_here > view.distance(view.source, view.target):
            yield Walk(view.way_back())
        yield Walk(view.shortest_path())


@hookimpl
def ctp_graph_classes():
    return [cactus]


@hookimpl
def ctp_algorithms():
    return [travel]
