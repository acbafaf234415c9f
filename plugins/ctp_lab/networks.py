"""Loading a network through the format plugins, and finding nodes on it."""

import math
import os
import re
from typing import Any

import attrs

from ctpcore import Format, InputError, Network, Node, Reading, Registry, default_registry

_NUMBER = r"\s*([-+]?\d+\.?\d*)\s*"
#: A position may lie this share of the map's size outside it.
_MARGIN = 0.25


def _read(reader: Format, location: str, options: dict[str, Any]) -> Reading:
    for name in sorted(options.keys() - reader.parameters.keys()):
        raise InputError(f"--{name.replace('_', '-')} does not apply to the format {reader.name}")
    try:
        reading = reader(location, **options)
        if not isinstance(reading, Reading):
            raise TypeError("it must return a Reading")
    except (InputError, OSError):
        raise
    except Exception as error:
        raise reader.crash(error) from error
    return attrs.evolve(reading, format=reader.name)


def _sureness(reader: Format, location: str) -> float:
    try:
        return float(reader.recognises(location))
    except Exception:  # one plugin's fault must not make every file unreadable
        return 0


def load(
    location: str | os.PathLike[str],
    *,
    format: str | None = None,
    registry: Registry | None = None,
    **options: Any,
) -> Reading:
    """Read a network or an instance file. Its content decides the format, unless one is named.

    The options are those of the command line, such as ``weight="length"``.
    """
    location, formats = os.fspath(location), (registry or default_registry()).formats
    given = {name: value for name, value in options.items() if value is not None}
    reader = (
        formats[format] if format else max(formats.values(), key=lambda f: _sureness(f, location))
    )
    try:
        return _read(reader, location, given)
    except InputError as error:
        error.args = (f"{location}: {error}",)
        raise
    except OSError as error:
        raise InputError(f"{error.filename or location}: {error.strerror or error}") from None


def _meant_points(text: str) -> list[tuple[float, float]]:
    """What a typed position may mean: one point if its axes are named, and else either order."""
    if bare := re.fullmatch(f"{_NUMBER},{_NUMBER}", text):
        first, second = map(float, bare.groups())
        return list(dict.fromkeys([(first, second), (second, first)]))
    named = {axis: float(n) for axis, n in re.findall(rf"([a-z]+)\s*={_NUMBER}", text.lower())}
    return [(named[x], named[y]) for x, y in (("x", "y"), ("lon", "lat")) if named.keys() == {x, y}]


def locate(network: Network, typed: object) -> tuple[Node, str | None]:
    """The node with this name, or else the one nearest to this position, with a note saying so."""
    try:
        return network.node_named(typed), None
    except InputError:
        if not (points := _meant_points(str(typed))):
            raise
    if not (positions := network.positions):
        raise InputError(f"{typed} is a position, but the network has no coordinates")
    (west, east), (south, north) = ((min(a), max(a)) for a in zip(*positions.values(), strict=True))
    slack = _MARGIN * max(east - west, north - south)
    inside = [
        (x, y)
        for x, y in points
        if west - slack <= x <= east + slack and south - slack <= y <= north + slack
    ]
    across, up = ("lon", "lat") if network.geographic else ("x", "y")
    if not inside:
        raise InputError(
            f"{typed} is off the map, which spans {across} {west:g} to {east:g} "
            f"and {up} {south:g} to {north:g}"
        )
    if len(inside) > 1:
        raise InputError(f"{typed} fits the map in either order; write {across}=...,{up}=...")
    [(x, y)] = inside
    squeeze = math.cos(math.radians(y)) if network.geographic or "lat" in str(typed) else 1
    node = min(
        positions, key=lambda n: math.hypot((positions[n][0] - x) * squeeze, positions[n][1] - y)
    )
    return (
        node,
        f"{typed} is node {node}, at {across}={positions[node][0]},{up}={positions[node][1]}",
    )


def components(network: Network) -> list[list[Node]]:
    """The connected parts, the largest first."""
    import numpy as np
    from scipy.sparse import coo_array
    from scipy.sparse.csgraph import connected_components

    places = {node: place for place, node in enumerate(network.nodes)}
    ends = np.fromiter((places[node] for edge in network.edges() for node in edge[:2]), np.int32)
    joined = coo_array((np.ones(len(ends) // 2), (ends[::2], ends[1::2])), (len(places),) * 2)
    parts: dict[int, list[Node]] = {}
    for node, part in zip(places, connected_components(joined, False)[1].tolist(), strict=True):
        parts.setdefault(part, []).append(node)
    return sorted(parts.values(), key=len, reverse=True)
