"""Greedy, claiming k + 1 on complete graphs whose costs obey the triangle inequality.

The argument charges one optimum for each hop to a new neighbour of the target. But two such
neighbours can lie on opposite sides of the target, and the hop between them costs nearly two.

parameters: {}
"""

from itertools import combinations, permutations

from ctpcore import Guarantee, Walk, algorithm, graph_class, hookimpl


@graph_class("complete-metric")
def complete_metric(instance):
    cost = {}
    for u, v, length in instance.network.edges():
        cost[u, v] = cost[v, u] = length
    towns = list(instance.network.nodes)
    if any(pair not in cost for pair in combinations(towns, 2)):
        return False
    return all(cost[u, w] <= cost[u, v] + cost[v, w] for u, v, w in permutations(towns, 3))


@algorithm("metric-hopper", Guarantee("k + 1", "k + 1", graphs=complete_metric))
def travel(view):
    while True:
        yield Walk(view.shortest_path())


@hookimpl
def ctp_graph_classes():
    return [complete_metric]


@hookimpl
def ctp_algorithms():
    return [travel]
