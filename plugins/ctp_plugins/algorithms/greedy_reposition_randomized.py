"""Demaine, Huang, Liao and Sadakane, Canadians Should Travel Randomly (ICALP 2014).

The bound is from the abstract. The rule is second-hand, from the implementation ifrair/K-CTP, and
was not checked against the paper. It breaks that bound on some graphs, as the manual shows, so it
claims the bound on path-disjoint graphs only.
"""

import math
from itertools import pairwise
from typing import NamedTuple

from ctpcore import Cost, EdgeSet, Explore, Guarantee, Moves, Node, View, algorithm, sqrt

_SQRT_2 = sqrt(2)
_PUBLISHED = "(1 + sqrt(2)/2)*k + sqrt(2)"
_ANYWHERE = "(1 + sqrt(2))*k + sqrt(2)"


class _Fork(NamedTuple):
    """A node of the branch being followed."""

    #: The cost from here to the target.
    spent: Cost
    #: The edges that leave the branch, here or nearer the target.
    walls: EdgeSet
    #: The neighbours that may yet lead to the source. Blockages only ever rule more of them out.
    ways: list[Node]


def _traverse_tree(view: View, shortest: Cost) -> Moves:
    """Explore the paths within sqrt(2) of the shortest, depth first in their tree from the target.

    The tree can be exponentially large, so only the branch being followed is ever built.
    """
    graph, limit = view.graph, _SQRT_2 * shortest
    branch: dict[Node, _Fork] = {}

    def extend(node: Node, spent: Cost, walls: EdgeSet) -> None:
        around = [(node, other) for other in graph[node]]
        branch[node] = _Fork(spent, walls ^ around, [n for n in graph[node] if n not in branch])

    def leads_on(tip: Node, node: Node) -> bool:
        spent, walls, _ = branch[tip]
        rest = view.distance(node, view.source, walls)
        return bool(rest < math.inf and spent + graph[tip][node]["weight"] + rest <= limit)

    def prune(tip: Node, one_is_left: bool) -> None:
        """Keep the ways that a path within the limit, and not known to be blocked, can take."""
        ways = branch[tip].ways
        ways[:] = [node for node in ways if (tip, node) not in view.known_blocked]
        for node in list(ways):
            if not (one_is_left and len(ways) == 1) and not leads_on(tip, node):
                ways.remove(node)

    def retreat() -> None:
        node, _ = branch.popitem()
        if branch:
            branch[next(reversed(branch))].ways.remove(node)

    extend(view.target, 0 * shortest, EdgeSet())
    prune(view.target, one_is_left=True)
    while branch:
        spent, walls, ways = branch[tip := next(reversed(branch))]
        if tip != view.source and ways:
            extend(node := view.choose(ways), spent + graph[tip][node]["weight"], walls)
            if node != view.source:
                prune(node, one_is_left=True)
            continue
        if tip == view.source:
            yield Explore([*reversed(branch)])
            steps = enumerate(pairwise(branch), start=1)
            kept = next(place for place, step in steps if step in view.known_blocked)
        else:
            kept = len(branch) - 1
        while len(branch) > kept:
            retreat()
        if branch:
            prune(next(reversed(branch)), one_is_left=False)


@algorithm(
    "greedy-reposition-randomized",
    Guarantee(_PUBLISHED, _PUBLISHED, graphs="path-disjoint"),
    Guarantee(_ANYWHERE, _ANYWHERE),
)
def greedy_reposition_randomized(view: View) -> Moves:
    """Backtrack, turning at a random time to all nearly shortest paths. A second-hand rule."""
    while shortest := view.shortest_path():
        unseen = view.k - len(view.known_blocked)
        if unseen == 0 or view.choose([True, False], [unseen, 1]):
            yield Explore(shortest)
        else:
            yield from _traverse_tree(view, shortest.cost)
