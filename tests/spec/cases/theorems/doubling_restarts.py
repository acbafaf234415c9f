"""Greedy that goes home after its 1st, 2nd, 4th, 8th... failure, claiming Backtrack's 2k + 1.

Restarts at doubling intervals are said to lose nothing. Up to three failures that is so, but
two greedy legs and the way home from them can cost 6 optima, where Backtrack pays 4.

parameters: {}
"""

from itertools import count

from ctpcore import Guarantee, Walk, algorithm, hookimpl


@algorithm("doubling-restarts", Guarantee("2*k + 1", "2*k + 1"))
def travel(view):
    for failures in count(1):
        yield Walk(view.shortest_path())
        if failures.bit_count() == 1:
            yield Walk(view.way_back())


@hookimpl
def ctp_algorithms():
    return [travel]
