"""Shortest paths under unknown costs, with the same tie rule as in ordinary play."""

from collections.abc import Iterable, Iterator, Mapping, Sequence, Set
from functools import cache
from itertools import pairwise
from typing import Any, NamedTuple

from ctp_spec.symbolic.arithmetic.forms import Form
from ctp_spec.symbolic.explorer import Cell, Explorer, Split
from ctp_spec.symbolic.sets import LazyEdges, Part, meets
from ctp_spec.symbolic.symbols import symbol
from ctpcore import Cost, Edge, EdgeSet, ExactNetwork, Network, Node, Path

TIE_RULE = "fewest edges, then the earlier-listed edge"
_NO_ROUTE = -1


def simple_paths(network: Network, start: Node, goal: Node) -> list[list[Node]]:
    """Every simple path, in the order in which ties are broken."""

    def extend(nodes: list[Node]) -> Iterator[list[Node]]:
        if nodes[-1] == goal:
            yield nodes
            return
        for node in network.neighbours(nodes[-1]):
            if node not in nodes:
                yield from extend([*nodes, node])

    return sorted(extend([start]), key=len)


class Route(NamedTuple):
    """A simple path, ready to be handed out."""

    nodes: list[Node]
    steps: list[Cost]
    edges: int
    form: Form


class SymbolicNetwork(ExactNetwork):
    """Compares whole paths. Dijkstra's algorithm would fork on comparisons that do not matter."""

    def __init__(
        self,
        explorer: Explorer,
        edges: Sequence[tuple[Node, Node, Form]],
        nodes: Iterable[Node],
        bits: Mapping[Edge, int],
    ) -> None:
        super().__init__(((u, v, symbol(form, explorer)) for u, v, form in edges), nodes)
        self._explorer, self._bits = explorer, bits
        self._arcs_known = {
            pair: (bits[Edge(u, v)], form) for u, v, form in edges for pair in ((u, v), (v, u))
        }
        self._zero = (0,) * len(edges[0][2])
        self._routes: dict[tuple[Node, Node], list[Route]] = {}
        self._questions: dict[Any, tuple[list[Route], Split]] = {}

    def __deepcopy__(self, _: Any) -> "SymbolicNetwork":
        return self

    def routes(self, start: Node, goal: Node) -> list[Route]:
        """Every simple path, in the order in which ties are broken."""
        if (start, goal) not in self._routes:
            self._routes[start, goal] = list(map(self._route, simple_paths(self, start, goal)))
        return self._routes[start, goal]

    def _route(self, nodes: list[Node]) -> Route:
        arcs = [self._arcs_known[pair] for pair in pairwise(nodes)]
        form = tuple(map(sum, zip(self._zero, *(form for _, form in arcs), strict=True)))
        steps = [self.neighbours(u)[v] for u, v in pairwise(nodes)]
        return Route(nodes, steps, sum(bit for bit, _ in arcs), form)

    def shortest_path(
        self,
        start: Node,
        goal: Node,
        avoid: Iterable[tuple[Node, Node]] = (),
        touching: Set[Node] | None = None,
    ) -> Path | None:
        parts, known = (avoid.parts, avoid.known) if type(avoid) is LazyEdges else ((), avoid)
        arcs = self._arcs_known
        closed = 0
        for u, v in known if type(known) is EdgeSet else EdgeSet(known):
            closed |= arcs[u, v][0] if (u, v) in arcs else 0
        for (u, v), (bit, _) in arcs.items() if touching is not None else ():
            closed |= 0 if u in touching or v in touching else bit  # type: ignore[operator]
        if (question := (start, goal, closed, parts)) not in self._questions:
            routes = [route for route in self.routes(start, goal) if not route.edges & closed]
            self._questions[question] = routes, _by_best(routes, parts)
        routes, split = self._questions[question]
        place = self._explorer.ask(question, split)
        if place is None:
            place = self._best_at_point(routes, parts)
        if place == _NO_ROUTE:
            return None
        # A new object each time, as in ordinary play.
        path = Path(self, [start, *routes[place].nodes[1:]], routes[place].steps)
        path.cost = symbol(routes[place].form, self._explorer)
        return path

    def _best_at_point(self, routes: Sequence[Route], parts: Sequence[Part]) -> int:
        usable = [
            place
            for place, route in enumerate(routes)
            if not any(secret.ask(meets, route.edges & among) for secret, among in parts)
        ]
        forms = [routes[place].form for place in usable]
        return usable[self._explorer.least_at_point(forms)] if usable else _NO_ROUTE


def _by_best(routes: Sequence[Route], parts: Sequence[Part]) -> Split:
    """Cuts a cell by the place of the first of the cheapest routes that avoid the secret parts."""

    @cache
    def choices(sets: tuple[int, int]) -> list[tuple[tuple[int, int], list[int], tuple[Form, ...]]]:
        """The sets, cut up until it is plain which routes they leave."""
        found: list[tuple[list[int], list[int]]] = [(list(sets), list(range(len(routes))))]
        for secret, among in parts:
            role, edges = secret.role, [route.edges & among for route in routes]
            found = [
                (
                    [bits & some if r == role else bits for r, bits in enumerate(earlier)],
                    [place for place in places if not edges[place] & member],
                )
                for earlier, places in found
                for member, some in secret.alike(tuple(edges))
                if earlier[role] & some
            ]
        return [((b, p), left, tuple([routes[i].form for i in left])) for (b, p), left in found]

    def split(cell: Cell) -> Iterator[tuple[int, Cell]]:
        for sets, places, forms in choices(cell.sets):
            for least, region in cell.region.least(forms) if places else [(0, cell.region)]:
                yield places[least] if places else _NO_ROUTE, Cell(region, sets)

    return split
