"""The tutorial's algorithm. settings.json switches the repair of Theorem 2's gap on or off."""

import functools
import json
from pathlib import Path

from ctpcore import Explore, Guarantee, algorithm, hookimpl


@functools.cache
def settings():
    return json.loads(Path(__file__).with_name("settings.json").read_text())


@algorithm(
    "cautious",
    Guarantee("1 + epsilon", "2*k - 1 + 4*k/epsilon", strict=True, when="0 < epsilon <= 2*k"),
)
def cautious(view, epsilon=1):
    if predicted := view.shortest_path(avoid=view.predicted):
        planned = 0
        while True:
            path = view.shortest_path()
            planned += 2 * path.cost
            if planned >= epsilon * predicted.cost:
                break
            yield Explore(path)
        if not settings()["repair"] or len(view.known_blocked) < view.k:
            yield Explore(predicted)
    while True:
        yield Explore(view.shortest_path())


@hookimpl
def ctp_algorithms():
    return [cautious]
