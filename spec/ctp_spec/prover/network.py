"""Shortest paths under symbolic costs, with the same tie rule as in ordinary play."""

from collections.abc import Iterable, Iterator, Set

from ctpcore import Cost, EdgeSet, ExactNetwork, Network, Node, Path

TIE_RULE = "fewest edges, then the earlier-listed edge"


def simple_paths(network: Network, start: Node, goal: Node) -> list[Path]:
    """Every simple path, in the order in which ties are broken."""

    def extend(nodes: list[Node]) -> Iterator[list[Node]]:
        if nodes[-1] == goal:
            yield nodes
            return
        for node in network.neighbours(nodes[-1]):
            if node not in nodes:
                yield from extend([*nodes, node])

    return [network.path(nodes) for nodes in sorted(extend([start]), key=len)]


class SymbolicNetwork(ExactNetwork):
    """Compares whole paths. Dijkstra's algorithm would fork on comparisons that do not matter."""

    def __init__(self, edges: Iterable[tuple[Node, Node, Cost]]) -> None:
        super().__init__(edges)
        self._paths: dict[tuple[Node, Node], list[tuple[Path, EdgeSet]]] = {}

    def shortest_path(
        self,
        start: Node,
        goal: Node,
        avoid: Iterable[tuple[Node, Node]] = (),
        touching: Set[Node] | None = None,
    ) -> Path | None:
        if (start, goal) not in self._paths:
            found = simple_paths(self, start, goal)
            self._paths[start, goal] = [(path, EdgeSet(path.edges)) for path in found]
        avoid, best = EdgeSet(avoid), None
        for path, edges in self._paths[start, goal]:
            usable = avoid.isdisjoint(edges) and (
                touching is None or all(u in touching or v in touching for u, v in path.edges)
            )
            if usable and (best is None or path.cost < best.cost):
                best = path
        return best
