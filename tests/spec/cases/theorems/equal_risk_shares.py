"""Gives each of n lanes the chance cheapest/(n*cost), and the rest to the cheapest; claims k + 1.

Each dearer lane then risks the same expected loss, and for two lanes the rule is optimal. With
more, a lane that is only a little cheaper than the open one is tried slightly too often.

parameters: {}
"""

from ctpcore import Explore, Guarantee, algorithm, hookimpl


def chances(lanes):
    cheapest, *dearer = (lane.cost for lane in lanes)
    shares = [cheapest / (len(lanes) * cost) if cheapest > 0 else 0 for cost in dearer]
    return [1 - sum(shares), *shares]


@algorithm("equal-risk-shares", Guarantee("k + 1", "k + 1", graphs="path-disjoint"))
def travel(view):
    lanes = view.disjoint_paths()[: view.k + 1]
    while lanes:
        yield Explore(lanes.pop(view.choose(range(len(lanes)), chances(lanes))))


@hookimpl
def ctp_algorithms():
    return [travel]
