"""Draws lanes by the inverse square of the whole bill if they prove open, and claims k + 1.

The first draw is RandBacktrack's. Later ones add what is already paid to every lane, which
flattens the weights, so a dear blocked lane is tried slightly too often.

parameters: {}
"""

from ctpcore import Explore, Guarantee, algorithm, hookimpl


@algorithm("sunk-costs", Guarantee("k + 1", "k + 1", graphs="path-disjoint"))
def travel(view):
    untried = dict(enumerate(view.disjoint_paths()[: view.k + 1]))
    while untried:
        bills = {i: view.travelled + lane.cost for i, lane in untried.items()}
        pick = min(bills, key=bills.get)
        if bills[pick] > 0:
            pick = view.choose(list(bills), [1 / bill**2 for bill in bills.values()])
        yield Explore(untried.pop(pick))


@hookimpl
def ctp_algorithms():
    return [travel]
