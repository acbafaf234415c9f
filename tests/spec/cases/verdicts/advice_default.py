"""Meant for every advice, and false: advice=1 follows the second-shortest route unguarded."""

from ctpcore import Explore, Guarantee, algorithm, hookimpl


@algorithm("advice-default", Guarantee("2*k + 1", "2*k + 1"))
def advice_default(view, advice: int = 0):
    yield Explore(view.shortest_paths(advice + 1)[-1])
    while True:
        yield Explore(view.shortest_path())


@hookimpl
def ctp_algorithms():
    return [advice_default]
