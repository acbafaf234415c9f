"""One graph under one appearance, with unknown costs and sets, and the ordinary games in it."""

from collections.abc import Mapping, Sequence
from functools import cached_property
from typing import Any, NamedTuple

import attrs

from ctp_spec.judge.case import Case, Road
from ctp_spec.symbolic.arithmetic.forms import Form, Point, unit, value_of, whole
from ctp_spec.symbolic.core import CoreNetwork
from ctp_spec.symbolic.explorer import BLOCKED, PREDICTED, Explorer
from ctp_spec.symbolic.games import Start
from ctp_spec.symbolic.network import Route, SymbolicNetwork
from ctp_spec.symbolic.sets import EVERY_EDGE, LazyEdges, Secret, SetFamily, meets, overlap
from ctp_spec.symbolic.symbols import symbol
from ctpcore import Algorithm, Edge, EdgeSet, Game, Instance, Node, Path

#: The label of a road whose cost is 0, and not an unknown, has this added. Such roads come last.
FREE = 1000


def labelled(case: Case) -> Case:
    """With each road's place where its cost was, so that another listing keeps track of it."""
    return case.with_costs(range(len(case.roads)))


class OnSymbols(NamedTuple):
    """What a worker watches during symbolic play. Losing it proves nothing about the plugin."""

    #: None on all graphs.
    layout: Case | None


@attrs.frozen
class Unknowns:
    """The unknowns of a game: those of any free parameters, then one for each road."""

    #: For each free parameter, its coefficients on the first unknowns.
    free: Mapping[str, tuple[int, ...]] = attrs.Factory(dict)

    @property
    def count(self) -> int:
        return max(map(len, self.free.values()), default=0)

    def forms(self, size: int) -> dict[str, Form]:
        """Each free parameter as a form of this size."""
        return {name: (0, *cs, *[0] * (size - 1 - len(cs))) for name, cs in self.free.items()}


class _Setting(Instance):
    """An instance whose sets, error and optimum are decided when they are asked for."""

    _error: int
    _secrets: Sequence[Secret]

    def __init__(self, stage: "SymbolicCase", error: int | None = None) -> None:
        case = stage.layout
        fields: dict[str, Any] = {"network": stage.network, "source": case.source, "k": case.k}
        fields |= {"target": case.target, "_error": error, "_secrets": stage.secrets}
        for name, value in fields.items():
            object.__setattr__(self, name, value)

    def __copy__(self) -> "_Setting":
        twin = object.__new__(_Setting)
        for name in ("network", "source", "target", "k", "_error", "_secrets"):
            object.__setattr__(twin, name, getattr(self, name))
        return twin

    @property
    def blocked(self) -> EdgeSet:
        return LazyEdges(((self._secrets[BLOCKED], EVERY_EDGE),))

    @property
    def predicted(self) -> EdgeSet:
        return LazyEdges(((self._secrets[PREDICTED], EVERY_EDGE),))

    @property
    def error(self) -> int:
        return self._error

    @property
    def optimum(self) -> Path | None:  # type: ignore[override]
        return self.network.shortest_path(self.source, self.target, self.blocked)


class _LazyGame(Game):
    """What the traveller has seen is decided only when the plugin or a step depends on it."""

    def __init__(self, stage: "SymbolicCase", *arguments: Any) -> None:
        self._stage, self._in_sight, self._open = stage, 0, 0
        super().__init__(*arguments)

    def _seen_blocked(self, u: Node, v: Node) -> bool:
        edge = self._stage.arcs[u, v] & self._in_sight & ~self._open
        if edge and self._stage.secrets[BLOCKED].ask(meets, edge):
            return True
        self._open |= edge
        return False

    def _look_around(self, node: Node) -> list[Edge]:
        self._known.visited.add(node)
        if (more := self._stage.incident[node]) & ~self._in_sight:
            self._in_sight |= more
            self._known.blocked = LazyEdges(((self._stage.secrets[BLOCKED], self._in_sight),))
        return []


class SymbolicCase:
    """`layout` is a labelled case; its own flags are ignored. For `stands_in`, see `Shape`."""

    def __init__(
        self,
        explorer: Explorer,
        layout: Case,
        families: Sequence[SetFamily],
        unknowns: Unknowns,
        stands_in: bool = False,
    ) -> None:
        self.explorer, self.layout, self.families = explorer, layout, families
        self._priced = EdgeSet(road.edge for road in layout.roads if road.cost < FREE)
        self.size = size = 1 + unknowns.count + len(self._priced)
        self._first, self._free = unknowns.count, unknowns.forms(size)
        bits = {road.edge: 1 << road.cost % FREE for road in layout.roads}
        edges = [(r.u, r.v, unit(1 + self._first + r.cost, size)) for r in layout.roads]
        kind = CoreNetwork if stands_in else SymbolicNetwork
        self.network = kind(
            explorer, edges, (layout.order or layout.isolated) and layout.listing, bits
        )
        if isinstance(self.network, CoreNetwork):
            self.network.watch(self._priced)
        self.secrets = [Secret(explorer, r, families[r], bits) for r in (BLOCKED, PREDICTED)]
        #: Each edge's bit, from either end; and the edges that are seen from each node.
        self.arcs = {arc: bit for (u, v), bit in bits.items() for arc in ((u, v), (v, u))}
        self.incident = dict.fromkeys(layout.nodes, 0)
        for (u, _), bit in self.arcs.items():
            self.incident[u] |= bit
        self.incident[layout.target] = 0  # what is seen there comes too late to matter

    @property
    def looked_aside(self) -> bool:
        """Whether it stands in for other shapes, and something was asked that tells them apart."""
        return isinstance(self.network, CoreNetwork) and (
            self.network.looked_aside
            or any(
                s.revealed or (s.named and EdgeSet(s.named) - self._priced) for s in self.secrets
            )
        )

    @cached_property
    def routes(self) -> list[Route]:
        """The simple paths from source to target."""
        return self.network.routes(self.layout.source, self.layout.target)

    @cached_property
    def leaving_open(self) -> list[int]:
        """For each route, the blocked sets that leave it open."""
        return [self.families[BLOCKED].giving(meets, route.edges, False) for route in self.routes]

    def setting(self, error: int | None = None) -> Instance:
        """The instance, for code that is told the error."""
        return _Setting(self, error)

    def parameters(self, bound: Mapping[str, Any]) -> dict[str, Any]:
        """The parameters, with an unknown for each free one."""
        return {**bound, **{n: symbol(form, self.explorer) for n, form in self._free.items()}}

    def _blocked_around(self, node: Node) -> list[Node]:
        blocked = self.secrets[BLOCKED].ask(overlap, self.incident[node])
        return [v for v in self.network.neighbours(node) if self.arcs[node, v] & blocked]

    def start(self, algorithm: Algorithm, bound: Mapping[str, Any], lazy: bool = True) -> Start:
        """Starts the game on unknowns. Unless it is lazy, each edge is decided on sight."""
        arguments = algorithm, self.setting(), self.parameters(bound)
        if lazy:
            return lambda chance: _LazyGame(self, *arguments, chance, self._blocked_around)
        return lambda chance: Game(*arguments, chance, self._blocked_around)

    def case_at(self, point: Point, blocked: int, predicted: int, like: Case | None = None) -> Case:
        """The ordinary case at a point, with these members, in this or another appearance."""
        layout, costs = like or self.layout, point[self._first :]
        closed, expected = self.families[0].members[blocked], self.families[1].members[predicted]
        roads = [
            Road(
                u,
                v,
                0 if n >= FREE else whole(costs[n]),
                closed >> n % FREE & 1 == 1,
                expected >> n % FREE & 1 == 1,
            )
            for u, v, n, _, _ in layout.roads
        ]
        free = {name: value_of(form, point) for name, form in self._free.items()}
        values = {**self.layout.parameters, **free}
        return Case(roads, self.layout.k, values, layout.source, layout.target, layout.order)

    def has_ties(self, point: Point) -> bool:
        """Whether the listing has to choose between two source-target paths there."""
        keys = {(value_of(route.form, point), len(route.nodes)) for route in self.routes}
        return len(keys) < len(self.routes)
