"""One case under other names and listings: what a plugin can see besides shape and costs."""

from collections.abc import Callable, Iterator
from itertools import islice
from random import Random

from ctp_spec.judge.case import Case, Road, inner_names
from ctpcore import Node

#: What `appearances` varies, in words.
OBSERVABLES = (
    "node names and their types",
    "the order of nodes, of edges and of an edge's two ends",
)

#: Each gives this many names in rising order. The first is false in a test, where one can be.
_NAMES: dict[str, Callable[[int], list[Node]]] = {
    "numbers": lambda size: list(range(size)),
    "letters": lambda size: ["", *sorted(islice(inner_names(), size - 1))],
    "pairs": lambda size: [divmod(number, 3) for number in range(size)],
    # As text they sort otherwise, and past 256 two equal numbers need not be one object.
    "large numbers": lambda size: [-1, *range(998, 997 + size)],
    # Each holds the one before, and none is a single letter.
    "words": lambda size: ["v1" + "0" * number for number in range(size)],
    "mixed": lambda size: [(n, f"n{n}", (n, 0))[n % 3] for n in range(size)],
}
#: Names, and where the source and the target come among them. They cover each known trap.
_OPENING = (
    ("numbers", -1, 0),
    ("letters", 1, 2),
    ("pairs", 0, -1),
    ("numbers", 0, 1),
    ("numbers", -2, -1),
    ("letters", -1, 0),
    ("large numbers", 0, -1),
    ("words", 1, 0),
    ("letters", 0, -1),
    ("mixed", 0, 1),
)


def appearances(case: Case, rng: Random) -> Iterator[Case]:
    """The same game without end. The first three cover `OBSERVABLES`, and ten each kind of name."""
    for place, (kind, source, target) in enumerate(_OPENING):
        named = _named(case, kind, source, target, rng)
        yield _backwards(named) if place % 3 == 0 else relisted(named, rng)
    while True:
        yield disguised(case, rng)


def disguised(case: Case, rng: Random) -> Case:
    """The same game under random names, and most often in another listing."""
    kind, source, target = rng.choice(_OPENING)
    if rng.random() < 0.5:
        source, target = rng.sample(range(max(len(case.listing), 2)), 2)
    named = _named(case, kind, source, target, rng)
    return relisted(named, rng) if rng.random() < 0.7 else named


def relisted(case: Case, rng: Random) -> Case:
    """With the nodes, the edges and each edge's ends in a random order."""
    roads = [road.turned() if rng.random() < 0.5 else road for road in case.roads]
    nodes = case.listing
    rng.shuffle(roads)
    rng.shuffle(nodes)
    return case.with_roads(roads).with_order(nodes)


def has_mixed_names(case: Case) -> bool:
    """Whether its names are of several types, which Python cannot sort."""
    return len(set(map(type, case.listing))) > 1


def _backwards(case: Case) -> Case:
    return case.with_roads(map(Road.turned, reversed(case.roads))).with_order(
        reversed(case.listing)
    )


def _named(case: Case, kind: str, source: int, target: int, rng: Random) -> Case:
    inner = [node for node in case.listing if node not in (case.source, case.target)]
    names = _NAMES[kind](len(inner) + 2)
    ends = {case.source: names[source % len(names)], case.target: names[target % len(names)]}
    others = [name for name in names if name not in ends.values()]
    rng.shuffle(others)
    return case.with_names(ends | dict(zip(inner, others, strict=True)))
