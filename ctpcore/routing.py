"""Networks with exact costs, and the rule that breaks ties between shortest paths."""

import math
from collections.abc import Collection, Iterable, Iterator, Mapping, Set
from functools import cached_property
from heapq import heappop, heappush

from ctpcore.edges import Node, Pair
from ctpcore.network import Network, Path
from ctpcore.numbers import Cost


class ExactNetwork(Network):
    """A network in dictionaries. It trusts its edges; `make_network` checks them.

    Of several cheapest paths it returns the one with the fewest edges, and of those the one
    that takes the earlier-listed edge where they part.
    """

    def __init__(self, edges: Iterable[tuple[Node, Node, Cost]], nodes: Iterable[Node] = ()):
        self._edges = tuple(edges)
        self._adjacent: dict[Node, dict[Node, Cost]] = {node: {} for node in nodes}
        for u, v, cost in self._edges:
            self._adjacent.setdefault(u, {})[v] = cost
            self._adjacent.setdefault(v, {})[u] = cost

    @property
    def nodes(self) -> Collection[Node]:
        return self._adjacent.keys()

    @property
    def edge_count(self) -> int:
        return len(self._edges)

    def edges(self) -> Iterator[tuple[Node, Node, Cost]]:
        return iter(self._edges)

    def neighbours(self, node: Node) -> Mapping[Node, Cost]:
        return self._adjacent[node]

    @cached_property
    def _lengths(self) -> dict[Node, dict[Node, int]]:
        """Whole lengths that order paths by cost and then by edges. Fractions would be slow."""
        scale = math.lcm(*(cost.denominator for _, _, cost in self._edges)) * len(self._adjacent)
        return {
            u: {v: cost.numerator * scale // cost.denominator + 1 for v, cost in around.items()}
            for u, around in self._adjacent.items()
        }

    def shortest_path(
        self, start: Node, goal: Node, avoid: Iterable[Pair] = (), touching: Set[Node] | None = None
    ) -> Path | None:
        lengths = self._lengths.copy()
        for u, v in avoid:
            if v in lengths.get(u, ()):
                lengths[u], lengths[v] = lengths[u].copy(), lengths[v].copy()
                del lengths[u][v], lengths[v][u]
        if touching is not None:
            for u, around in lengths.items():
                if u not in touching:
                    lengths[u] = {v: around[v] for v in around if v in touching}

        distance = {goal: 0}
        queue, pushed = [(0, 0, goal)], 0
        while queue:
            reached, _, u = heappop(queue)
            if u == start:
                break
            if reached == distance[u]:
                for v, length in lengths[u].items():
                    if v not in distance or reached + length < distance[v]:
                        distance[v], pushed = reached + length, pushed + 1
                        heappush(queue, (reached + length, pushed, v))
        else:
            return None

        nodes, steps = [start], []
        while (u := nodes[-1]) != goal:
            for v, length in lengths[u].items():
                if distance.get(v) == distance[u] - length:
                    nodes.append(v)
                    steps.append(self._adjacent[u][v])
                    break
        return Path(self, nodes, steps)
