"""A simulated storm. It is a toy for experiments, and no model of any real weather."""

import math
from collections.abc import Iterator
from random import Random
from typing import TYPE_CHECKING, Any
from weakref import WeakKeyDictionary

from ctpcore import Edge, Instance, Network, Refusal, adversary

if TYPE_CHECKING:
    from numpy.typing import NDArray

_YEAR = 365.2425
#: The spread of the edges' log-fragility, and of the storm's centre about its seasonal track.
_FRAGILITY, _SCATTER = 2.5, 0.05

_maps: WeakKeyDictionary[Network, dict[int, Any]] = WeakKeyDictionary()


def _terrain(network: Network, climate: int) -> tuple[list[Edge], "NDArray[Any]", "NDArray[Any]"]:
    """The edges with coordinates, their midpoints in the unit square, and their fragility."""
    import numpy as np

    at = network.positions
    if not (edges := [Edge(u, v) for u, v, _ in network.edges() if u in at and v in at]):
        raise Refusal("the network has no coordinates")
    corners = np.array(list(at.values()), float)
    middles = np.array([(at[u], at[v]) for u, v in edges], float).mean(axis=1)
    middles = (middles - corners.min(axis=0)) / np.maximum(np.ptp(corners, axis=0), 1e-12)
    # Drawn from the edge's name, so that it is the same on every trip's part of the network.
    fragility = [Random(f"{climate} {edge}").gauss(0, _FRAGILITY) for edge in edges]
    return edges, middles, np.array(fragility)


def _likeliest_first(network: Network, day: int, radius: float, climate: int) -> Iterator[Edge]:
    import numpy as np

    known = _maps.setdefault(network, {})
    if climate not in known:
        known[climate] = _terrain(network, climate)
    edges, middles, fragility = known[climate]
    weather = np.random.default_rng(Random(f"storm {climate} {day}").getrandbits(64))
    angle = 2 * math.pi * (day / _YEAR + Random(climate).random())
    centre = weather.normal([0.5 + 0.25 * math.cos(angle), 0.5 + 0.25 * math.sin(angle)], _SCATTER)
    exposure = -((middles - centre) ** 2).sum(axis=1) / (2 * radius**2)
    # Sorting with Gumbel noise draws without replacement, in proportion to exp(score).
    order = np.argsort(-(fragility + exposure + weather.gumbel(size=len(edges))))
    return (edges[place] for place in order)


@adversary("storm", requires="radius > 0")
def storm(instance: Instance, day: int, radius: float = 0.15, climate: int = 0) -> list[Edge]:
    """Simulated: close k edges, mostly fragile ones, near a storm that circles the map each year.

    The closures depend on the date and on `climate`, not on the seed, so that a history and the
    days after it share one world. `radius` is a share of the map's width.
    """
    network, closed = instance.network, list[Edge]()
    for edge in _likeliest_first(network, day, float(radius), climate):
        if len(closed) == instance.k:
            break
        if network.shortest_path(instance.source, instance.target, [*closed, edge]):
            closed.append(edge)
    return closed
