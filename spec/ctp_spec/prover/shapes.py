"""Every connected graph with a marked source and target, once for each isomorphism class."""

from collections.abc import Iterable, Iterator
from functools import cache
from itertools import chain, combinations, groupby, islice, pairwise, permutations, product
from typing import TypeAlias

import attrs

from ctp_spec.judge.case import SOURCE, TARGET, Case, Road, inner_names
from ctp_spec.symbolic.case import FREE, labelled
from ctp_spec.symbolic.network import simple_paths
from ctp_spec.workers import pulse
from ctpcore import ExactNetwork, Guarantee, InputError, Instance, Node, find_lanes

#: Node 0 is the source and node 1 the target.
_Graph: TypeAlias = tuple[tuple[int, int], ...]

#: Beyond this there are too many shapes to list, let alone prove.
MOST_EDGES = 9
MOST_GIVEN_EDGES = 24


@attrs.frozen
class Shape:
    """A graph without costs."""

    roads: tuple[Road, ...]
    #: Whether some edge lies on no simple source-target path.
    dead_ends: bool
    #: Whether the user asked for this very shape, with these names and this listing.
    given: bool = False
    ends: tuple[Node, Node] = (SOURCE, TARGET)
    order: tuple[Node, ...] = ()
    #: The places of roads that always cost 0.
    free: tuple[int, ...] = ()
    #: The edges on simple source-target paths, numbered alike in all shapes that share them.
    core: _Graph = ()
    #: Whether its free roads are dead ends that stand for others, so that none may be looked at.
    stands_in: bool = False

    @property
    def path_disjoint(self) -> bool:
        return find_lanes(ExactNetwork(road[:3] for road in self.roads), *self.ends) is not None

    @property
    def layout(self) -> Case:
        """The shape as a labelled case."""
        case = labelled(Case(self.roads, 0, {}, *self.ends, self.order))
        return case.with_costs(r.cost + FREE * (r.cost in self.free) for r in case.roads)


def shapes_for(guarantee: Guarantee) -> str:
    """Which shapes can be in the guarantee's classes, as `shapes` takes it."""
    lanes = {graph_class.name for graph_class in guarantee.classes} & {"path-disjoint", "uniform"}
    built_in = Guarantee(graphs=tuple(lanes)).classes
    return "path-disjoint" if set(built_in) & set(guarantee.classes) else "any"


def g_star(lanes: int) -> Shape:
    """Lanes that each have an edge of unknown cost from the source, then one of cost 0."""
    names = [f"v{lane + 1}" for lane in range(lanes)]
    roads = [Road(SOURCE, name, 0) for name in names] + [Road(name, TARGET, 0) for name in names]
    return Shape(tuple(roads), False, given=True, free=tuple(range(lanes, 2 * lanes)))


def shape_of(instance: Instance) -> Shape:
    """An instance's graph and trip, without its costs and sets."""
    if (size := instance.network.edge_count) > MOST_GIVEN_EDGES:
        raise InputError(f"a proof covers a graph of up to {MOST_GIVEN_EDGES} edges, not {size:,}")
    if instance.source == instance.target:
        raise InputError("the source is the target, so there is nothing to prove")
    case = Case.of(instance, {})
    roads = tuple(Road(road.u, road.v, 0) for road in case.roads)
    return Shape(roads, True, True, (case.source, case.target), case.order)


def shapes(most_edges: int, graphs: str = "any") -> list[Shape]:
    """The shapes that can be in a class: the smallest first, and dead ends last in each size."""
    found = chain.from_iterable(_shapes(edges) for edges in range(1, most_edges + 1))
    return [shape for shape in found if graphs == "any" or shape.path_disjoint]


@cache
def _shapes(edges: int) -> list[Shape]:
    return sorted(map(_shape, _graphs(edges)), key=lambda shape: shape.dead_ends)


def named(graph: _Graph) -> list[Road]:
    """With s, t, a, b and so on for the numbers."""
    names = [SOURCE, TARGET, *islice(inner_names(), len(graph))]
    return [Road(names[u], names[v], 0) for u, v in graph]


def _shape(graph: _Graph) -> Shape:
    paths = simple_paths(ExactNetwork((u, v, 0) for u, v in graph), 0, 1)
    steps = {step for path in paths for step in pairwise(path)}
    used = {edge for edge in graph if edge in steps or edge[::-1] in steps}
    roads = named(tuple(sorted(graph, key=lambda edge: edge not in used)))  # to share answers
    return Shape(tuple(roads), len(used) < len(graph), core=_core(frozenset(used)))


@cache
def _core(edges: frozenset[tuple[int, int]]) -> _Graph:
    return _canonical(edges)


@cache
def _graphs(edges: int) -> list[_Graph]:
    """Each is a plain path, or a smaller graph with one more edge."""
    found = {_canonical(pairwise([0, *range(2, edges + 1), 1]))}
    for graph in _graphs(edges - 1) if edges > 1 else ():
        pulse()
        size = max(map(max, graph)) + 1
        found |= {
            _canonical([*graph, e]) for e in combinations(range(size + 1), 2) if e not in graph
        }
    return sorted(found)


def _canonical(pairs: Iterable[tuple[int, int]]) -> _Graph:
    edges = list(pairs)
    around: dict[int, list[int]] = {}
    for u, v in edges:
        around.setdefault(u, []).append(v)
        around.setdefault(v, []).append(u)
    colour = {node: min(node, 2) for node in around}
    for _ in range(3):
        seen = {n: (colour[n], sorted(colour[m] for m in around[n])) for n in around}
        ranked = sorted(seen.values())
        colour = {node: ranked.index(seen[node]) for node in around}

    def numberings() -> Iterator[dict[int, int]]:
        cells = [
            list(cell) for _, cell in groupby(sorted(around, key=colour.__getitem__), colour.get)
        ]
        for orders in product(*map(permutations, cells)):
            yield {node: place for place, node in enumerate(chain.from_iterable(orders))}

    return min(
        tuple(sorted((min(n[u], n[v]), max(n[u], n[v])) for u, v in edges)) for n in numberings()
    )
