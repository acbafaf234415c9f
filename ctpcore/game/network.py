"""The map that the traveller knows, and paths on it."""

import re
import unicodedata
from abc import ABC, abstractmethod
from collections.abc import Collection, Iterable, Iterator, Mapping, Sequence, Set
from fractions import Fraction
from functools import cached_property
from itertools import chain, islice, pairwise
from typing import TYPE_CHECKING, Any

from ctpcore.game.edges import Edge, Node, Pair
from ctpcore.game.errors import InputError, suggest
from ctpcore.game.numbers import Cost, total

if TYPE_CHECKING:
    import networkx as nx


def divisible(cost: Cost) -> Cost:
    """Plugins get fractions for whole costs, so that their divisions stay exact."""
    return Fraction(cost) if type(cost) is int else cost


def _caseless(text: str) -> str:
    return unicodedata.normalize("NFC", text).casefold()


class Network(ABC):
    """An undirected graph with costs, which also answers shortest-path queries.

    Subclass it to change where shortest paths come from. An algorithm can reach its network,
    so a network must not remember an `avoid` set: one of them is the true blocked set.
    """

    #: (x, y) of the nodes that have coordinates.
    positions: Mapping[Node, tuple[float, float]] = {}
    #: Whether positions are (longitude, latitude) in degrees.
    geographic: bool = False
    #: Other names, such as labels, with the nodes that bear each.
    aliases: Mapping[str, Sequence[Node]] = {}
    #: A `Survey`, if the file also gave directions, link ids or parallel roads.
    survey: Any = None

    @property
    @abstractmethod
    def nodes(self) -> Collection[Node]:
        """The nodes, in a fixed order, with a fast membership test."""

    @property
    @abstractmethod
    def edge_count(self) -> int:
        """The number of edges."""

    @abstractmethod
    def edges(self) -> Iterator[tuple[Node, Node, Cost]]:
        """Each edge once, with its cost, in a fixed order."""

    @abstractmethod
    def neighbours(self, node: Node) -> Mapping[Node, Cost]:
        """The cost of the edge to each neighbour."""

    @abstractmethod
    def shortest_path(
        self, start: Node, goal: Node, avoid: Iterable[Pair] = (), touching: Set[Node] | None = None
    ) -> "Path | None":
        """The cheapest path outside `avoid`; with `touching`, over edges with an end in it."""

    def between(self, source: Node, target: Node) -> "Network":
        """The part that a trip between these nodes may use. By default, all of it."""
        return self

    def node_named(self, name: object) -> Node:
        """The node that a person means: 480 and "480" are the same, and an alias will do."""
        text = str(name).strip()
        whole = re.fullmatch(r"(-?[0-9]{1,30})(\.0+)?", text)
        for spelling in (name, text, *([int(whole[1]), whole[1]] if whole else [])):
            if spelling in self.nodes:
                return spelling
        names = {str(node): [node] for node in self.nodes if type(node) is not int}
        alike = (
            nodes
            for known, nodes in (*names.items(), *self.aliases.items())
            if _caseless(known) == _caseless(text)
        )
        found = self.aliases.get(text) or list(dict.fromkeys(chain.from_iterable(alike)))
        if len(found) > 1:
            raise InputError(f"{text!r} names several nodes; give one of {list(found)}")
        if not found:
            hint = suggest(text, islice(chain(names, self.aliases), 20_000))
            raise InputError(f"there is no node {text!r}{hint if hint.endswith('?') else ''}")
        return found[0]

    def has_edge(self, u: Node, v: Node) -> bool:
        """Whether the two nodes exist and are joined."""
        return u in self.nodes and v in self.neighbours(u)

    def path(self, nodes: Iterable[Node]) -> "Path":
        """The path through these nodes."""
        nodes = tuple(nodes)
        if not nodes:
            raise InputError("a path has at least one node")
        for u, v in pairwise(nodes):
            if not self.has_edge(u, v):
                raise InputError(f"there is no edge from {u!r} to {v!r}")
        return Path(self, nodes, [self.neighbours(u)[v] for u, v in pairwise(nodes)])

    @cached_property
    def _divisible(self) -> "Network":
        """The same network with fractions for its whole costs."""
        return _Divisible(self)

    def to_networkx(self) -> "nx.Graph[Node]":
        """A new networkx graph, with the costs as `weight`."""
        import networkx as nx

        graph: nx.Graph[Node] = nx.Graph()
        graph.add_nodes_from(self.nodes)
        graph.add_weighted_edges_from((u, v, divisible(cost)) for u, v, cost in self.edges())
        return graph


class _Divisible(Network):
    def __init__(self, network: Network) -> None:
        self._network = network
        for name in ("positions", "geographic", "aliases", "survey"):
            setattr(self, name, getattr(network, name))

    def __getattr__(self, name: str) -> Any:
        """What a subclass has added."""
        return getattr(vars(self).get("_network"), name)

    @property
    def nodes(self) -> Collection[Node]:
        return self._network.nodes

    @property
    def edge_count(self) -> int:
        return self._network.edge_count

    def edges(self) -> Iterator[tuple[Node, Node, Cost]]:
        return ((u, v, divisible(cost)) for u, v, cost in self._network.edges())

    def neighbours(self, node: Node) -> Mapping[Node, Cost]:
        return {v: divisible(cost) for v, cost in self._network.neighbours(node).items()}

    def shortest_path(self, *arguments: Any, **options: Any) -> "Path | None":
        return self._network.shortest_path(*arguments, **options)

    def path(self, nodes: Iterable[Node]) -> "Path":
        return self._network.path(nodes)


class Path:
    """A route on a network. Algorithms get paths from the view. A path is always truthy."""

    def __init__(self, network: Network, nodes: Iterable[Node], steps: Sequence[Cost]) -> None:
        self._network, self._nodes, self._steps = network, tuple(nodes), steps

    @property
    def nodes(self) -> tuple[Node, ...]:
        """The nodes, from first to last."""
        return self._nodes

    @cached_property
    def edges(self) -> tuple[Edge, ...]:
        """The edges, from first to last."""
        return tuple(Edge(u, v) for u, v in pairwise(self._nodes))

    @cached_property
    def cost(self) -> Cost:
        """The sum of the edges' costs."""
        return divisible(total(self._steps))

    def __eq__(self, other: object) -> bool:
        return isinstance(other, Path) and self._nodes == other._nodes

    def __hash__(self) -> int:
        return hash(self._nodes)

    def __repr__(self) -> str:
        return f"Path({'-'.join(map(str, self._nodes))}, cost={self.cost})"
