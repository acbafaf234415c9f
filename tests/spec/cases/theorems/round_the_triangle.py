"""Greedy on unit planar triangulations, claiming one extra step for each blockage.

Every edge lies on two triangles, so a blockage seems to cost two steps in place of one. But the
traveller can be led into a corner whose other exits are blocked too, and must then step back.

parameters: {}
"""

from ctpcore import Guarantee, Walk, algorithm, graph_class, graph_measure, hookimpl

# The cost is said to be at most OPT + blocked, and OPT is at least `steps`.
BOUND = "1 + blocked/max(steps, 1)"


@graph_class("full-of-edges")
def full_of_edges(instance):
    """A planar graph with this many edges is a triangulation."""
    return instance.network.edge_count == 3 * len(instance.network.nodes) - 6


@graph_measure("steps")
def steps(instance):
    reached, count = {instance.source}, 0
    while instance.target not in reached:
        reached |= {v for u in reached for v in instance.network.neighbours(u)}
        count += 1
    return count


CLAIM = Guarantee(BOUND, BOUND, graphs=("unit", full_of_edges, "planar"))


@algorithm("round-the-triangle", CLAIM)
def travel(view):
    while route := view.shortest_path():
        yield Walk(route)


@hookimpl
def ctp_graph_classes():
    return [full_of_edges]


@hookimpl
def ctp_measures():
    return [steps]


@hookimpl
def ctp_algorithms():
    return [travel]
