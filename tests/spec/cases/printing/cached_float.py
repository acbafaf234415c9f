"""Slip: takes a predicted path under 1e-9 for free. A log line first reads the cached float."""

import logging
from functools import cached_property

from ctpcore import Explore, Guarantee, algorithm, hookimpl


class Option:
    def __init__(self, path):
        self.path = path

    @cached_property
    def price(self):
        return float(self.path.cost)


@algorithm("cached-float", Guarantee("2*k + 1", "2*k + 1"))
def free_if_tiny(view):
    while True:
        best = Option(view.shortest_path())
        hoped = Option(view.shortest_path(avoid=view.predicted) or best.path)
        logging.debug("shortest %s, predicted %s", best.price, hoped.price)
        yield Explore(hoped.path if hoped.price < 1e-9 else best.path)


@hookimpl
def ctp_algorithms():
    return [free_if_tiny]
