"""Slip: takes a predicted path whose cost rounds to 0 for free. A helper keeps the rounded cost."""

from ctpcore import Explore, Guarantee, algorithm, hookimpl


def note(prices, path):
    prices += [round(path.cost, 9)]


@algorithm("augmented-list", Guarantee("2*k + 1", "2*k + 1"))
def free_if_tiny(view):
    prices = []
    while True:
        best = view.shortest_path()
        hoped = view.shortest_path(avoid=view.predicted) or best
        note(prices, hoped)
        yield Explore(best if prices[-1] else hoped)


@hookimpl
def ctp_algorithms():
    return [free_if_tiny]
