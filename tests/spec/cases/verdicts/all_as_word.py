"""Slip: trust=1 follows the prediction at any price. With the default None, `-p trust=all` hands
the plugin the string "all", and the verdict reads "trust=all"."""

from ctpcore import Explore, Guarantee, algorithm, hookimpl


@algorithm("all-as-word", Guarantee("3", "3"))
def wary(view, trust=None):
    while True:
        path = view.shortest_path()
        hoped = view.shortest_path(avoid=view.predicted) or path
        yield Explore(hoped if trust == 1 else path)


@hookimpl
def ctp_algorithms():
    return [wary]
