"""Slip: a debug line divides by a rounded cost, which can be 0 although the cost is positive."""

import logging

from ctpcore import Explore, Guarantee, algorithm, hookimpl


@algorithm("logged-crash", Guarantee("2*k + 1", "2*k + 1"))
def backtrack(view):
    while True:
        best = view.shortest_path()
        if view.travelled > 0:
            logging.debug("next try is %s times the waste", best.cost / round(view.travelled, 9))
        yield Explore(best)


@hookimpl
def ctp_algorithms():
    return [backtrack]
