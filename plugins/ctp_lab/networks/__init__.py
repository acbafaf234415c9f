"""Loading networks, trips and edge lists through the format plugins."""

from typing import Any

from ctpcore import EdgeSet, Instance, Reading, default_registry


def load(location: str, **options: Any) -> Reading:
    """Read a network or an instance file."""
    reader = max(default_registry().formats.values(), key=lambda f: f.recognises(location))
    reading: Reading = reader(location, **options)
    return reading


def trip(reading: Reading, source: object, target: object, k: int) -> Instance:
    """The game between two nodes, given as a user would type them."""
    return Instance(reading.network, source, target, k)


def load_edges(location: str, reading: Reading, **options: Any) -> EdgeSet:
    """Read a list of the network's edges."""
    with open(location) as lines:
        return EdgeSet(line.split() for line in lines)
