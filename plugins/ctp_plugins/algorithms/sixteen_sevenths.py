"""Settles the case k = 2 of a question that Bampis, Escoffier and Xefteris leave open.

The manual's page of proofs has the argument, and the names of the costs.
"""

from collections.abc import Iterator
from fractions import Fraction

from ctpcore import Cost, Explore, Guarantee, Moves, Path, View, algorithm

_R = Fraction(16, 7)


def _coin(view: View, yes: Cost, total: Cost) -> bool:
    """True with probability yes/total, cut to between 0 and 1."""
    if yes <= 0:
        return False
    return bool(yes >= total) or view.choose([True, False], [yes, total - yes])


def _two_doubted(view: View, first: Path, second: Path, clear: list[Path]) -> Iterator[Path]:
    x, y = first.cost, second.cost
    if 2 * x <= y:
        yield first
        if not clear or _coin(view, clear[0].cost + 2 * x - _R * y, clear[0].cost - y):
            yield second
    elif not clear or _coin(view, 9 * clear[0].cost, 14 * (x + y)):
        yield from (first, second) if _coin(view, y, 2 * x) else (second, first)


def _one_doubted_at_most(view: View, doubted: list[Path], clear: list[Path]) -> Iterator[Path]:
    a, b = clear[0].cost, clear[-1].cost
    hedges = len(clear) == 2 and len(view.predicted) < 2 and a > 0
    mean = a + 7 * a * (b - a) / (16 * b - 2 * a) if hedges else a
    if doubted and _coin(view, mean - _R * doubted[0].cost, mean - doubted[0].cost):
        yield doubted[0]
    if hedges and _coin(view, 7 * a, 16 * b - 2 * a):
        yield clear[1]


@algorithm(
    "sixteen-sevenths",
    Guarantee("16/7", "16/7", when="k == 2", max_error=1, graphs="path-disjoint"),
)
def sixteen_sevenths(view: View) -> Moves:
    """The best randomized algorithm at k = 2 and error at most 1, on path-disjoint graphs."""
    lanes = view.disjoint_paths()
    clear = [lane for lane in lanes if view.predicted.isdisjoint(lane.edges)][:2]
    doubted = [lane for lane in lanes if not view.predicted.isdisjoint(lane.edges)]
    doubted = [lane for lane in doubted if not clear or lane.cost < clear[0].cost]
    if len(doubted) >= 2:
        yield from map(Explore, _two_doubted(view, doubted[0], doubted[1], clear))
    elif clear:
        yield from map(Explore, _one_doubted_at_most(view, doubted, clear))
    yield from map(Explore, clear)
    while True:
        yield Explore(view.shortest_path())
