"""A small test case in a form that is cheap to edit."""

from collections.abc import Iterable, Iterator, Mapping
from itertools import chain, combinations, count
from string import ascii_lowercase
from typing import Any, NamedTuple

import attrs

from ctpcore import Cost, Edge, ExactNetwork, InputError, Instance, Node, exact

SOURCE, TARGET = "s", "t"


class Road(NamedTuple):
    """An edge with its cost and its two flags."""

    u: Node
    v: Node
    cost: Cost
    blocked: bool = False
    predicted: bool = False

    @property
    def edge(self) -> Edge:
        return Edge(self.u, self.v)

    def turned(self) -> "Road":
        """The same road, written from its other end."""
        return self._replace(u=self.v, v=self.u)


def inner_names() -> Iterator[str]:
    """a, b, c and so on, without s and t."""
    letters = [letter for letter in ascii_lowercase if letter not in (SOURCE, TARGET)]
    return (f"{letter}{lap or ''}" for lap in count() for letter in letters)


def subsets(size: int, most: int) -> list[frozenset[int]]:
    """All sets of at most `most` places out of `size`, smallest first."""
    return [frozenset(c) for n in range(min(most, size) + 1) for c in combinations(range(size), n)]


def _unpickled(roads: Iterable[tuple[Any, ...]], *rest: Any) -> "Case":
    return Case(map(Road._make, roads), *rest)


def _as_tuple(roads: Iterable[Road]) -> tuple[Road, ...]:
    return tuple(roads)


@attrs.frozen
class Case:
    """A trip, and the parameters to play it with. It need not be legal."""

    roads: tuple[Road, ...] = attrs.field(converter=_as_tuple)
    k: int
    parameters: Mapping[str, Any]
    source: Node = SOURCE
    target: Node = TARGET
    #: Nodes to list first. The others follow as the roads name them.
    order: tuple[Node, ...] = ()
    #: Nodes on no road.
    isolated: tuple[Node, ...] = ()

    @classmethod
    def of(cls, instance: Instance, parameters: Mapping[str, Any]) -> "Case":
        """The case for an instance, with its names and its listing."""
        roads = [
            Road(u, v, exact(cost), (u, v) in instance.blocked, (u, v) in instance.predicted)
            for u, v, cost in instance.network.edges()
        ]
        listed = list(instance.network.nodes)
        alone = tuple(node for node in listed if not instance.network.neighbours(node))
        case = cls(roads, instance.k, parameters, instance.source, instance.target, (), alone)
        return case if listed == case.listing else case.with_order(listed)

    def __reduce__(self) -> tuple[Any, ...]:
        # Each case is pickled before it is played, and plain tuples are several times faster.
        rest = self.k, self.parameters, self.source, self.target, self.order, self.isolated
        return _unpickled, (list(map(tuple, self.roads)), *rest)

    @property
    def nodes(self) -> list[Node]:
        """The ends of the roads, in the order in which a plugin finds them listed."""
        return self._listed(())

    @property
    def listing(self) -> list[Node]:
        """Likewise, with the isolated nodes."""
        return self._listed(self.isolated)

    def _listed(self, more: Iterable[Node]) -> list[Node]:
        found = dict.fromkeys(chain((node for road in self.roads for node in road[:2]), more))
        return list({node: None for node in self.order if node in found} | found)

    @property
    def error(self) -> int:
        return sum(road.blocked != road.predicted for road in self.roads)

    def instance(self) -> Instance | None:
        """The instance, or None if the case breaks a rule of the game."""
        pairs = {frozenset(road[:2]) for road in self.roads if road.u != road.v}
        if len(pairs) < len(self.roads) or any(road.cost < 0 for road in self.roads):
            return None
        blocked = [road[:2] for road in self.roads if road.blocked]
        predicted = [road[:2] for road in self.roads if road.predicted]
        network = ExactNetwork(
            (road[:3] for road in self.roads), (self.order or self.isolated) and self.listing
        )
        try:
            return Instance(network, self.source, self.target, self.k, blocked, predicted)
        except InputError:
            return None

    def with_roads(self, roads: Iterable[Road]) -> "Case":
        return Case(
            roads, self.k, self.parameters, self.source, self.target, self.order, self.isolated
        )

    def with_setting(self, k: int, parameters: Mapping[str, Any]) -> "Case":
        return attrs.evolve(self, k=k, parameters=parameters)

    def with_order(self, nodes: Iterable[Node]) -> "Case":
        return attrs.evolve(self, order=tuple(nodes))

    def with_isolated_node(self) -> "Case":
        return attrs.evolve(self, isolated=(*self.isolated, self.new_node()))

    def with_road(self, place: int, **changes: Any) -> "Case":
        roads = list(self.roads)
        roads[place] = roads[place]._replace(**changes)
        return self.with_roads(roads)

    def with_costs(self, costs: Iterable[Cost]) -> "Case":
        return self.with_roads(r._replace(cost=c) for r, c in zip(self.roads, costs, strict=True))

    def with_sets(self, blocked: frozenset[int], predicted: frozenset[int]) -> "Case":
        return self.with_roads(
            Road(*road[:3], i in blocked, i in predicted) for i, road in enumerate(self.roads)
        )

    def without(self, place: int) -> "Case":
        return self.with_roads(self.roads[:place] + self.roads[place + 1 :])

    def contracted(self, place: int) -> "Case":
        """With the two ends of a road made one node. Of roads made parallel, the cheaper stays."""
        ends = self.source, self.target
        kept, gone = sorted(self.roads[place][:2], key=lambda node: node not in ends)
        roads: dict[Edge, Road] = {}
        for road in self.without(place).roads:
            u, v = (kept if node == gone else node for node in road[:2])
            if (edge := Edge(u, v)) not in roads or road.cost < roads[edge].cost:
                roads[edge] = road._replace(u=u, v=v)
        return self.with_roads(roads.values())

    def new_node(self) -> Node:
        return next(self.new_nodes())

    def new_nodes(self) -> Iterator[Node]:
        """Unused names, of the same type as the target's."""
        taken = {self.source, self.target}.union(self.isolated, *(road[:2] for road in self.roads))
        names: Iterator[Node] = inner_names()
        if isinstance(self.target, int):
            names = count()
        elif isinstance(self.target, tuple):
            names = (divmod(number, 3) for number in count())
        return (name for name in names if name not in taken)

    def with_names(self, names: Mapping[Node, Node]) -> "Case":
        """With these nodes renamed. The listing stays as it is."""

        def name(node: Node) -> Node:
            return names.get(node, node)

        roads = (Road(name(road.u), name(road.v), *road[2:]) for road in self.roads)
        ends, order = (name(self.source), name(self.target)), self.order and self.listing
        return Case(
            roads,
            self.k,
            self.parameters,
            *ends,
            tuple(map(name, order)),
            tuple(map(name, self.isolated)),
        )

    def renamed(self) -> "Case":
        """From s to t, with the inner nodes named a, b, c as they are listed."""
        ends = {self.source: SOURCE, self.target: TARGET}
        inner = (node for node in self.listing if node not in ends)
        return self.with_names(ends | dict(zip(inner, inner_names(), strict=False)))
