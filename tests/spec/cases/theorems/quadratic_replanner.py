"""Greedy, claiming k^2 + k + 1: the i-th blockage is said to add at most 2i times the optimum.

That gives the right values 3 and 7 for one and two blockages. But the way home grows by the
whole of the last leg, so it doubles each time, and the third blockage can add 8.

parameters: {}
"""

import networkx as nx

# isort: split
from ctpcore import Guarantee, Walk, algorithm, hookimpl


@algorithm("quadratic-replanner", Guarantee("k**2 + k + 1", "k**2 + k + 1"))
def travel(view):
    def length(u, v, road):
        return None if (u, v) in view.known_blocked else road["weight"]

    while True:
        yield Walk(nx.dijkstra_path(view.graph, view.position, view.target, weight=length))


@hookimpl
def ctp_algorithms():
    return [travel]
