"""The game as states of knowledge.

Between two discoveries nothing is learnt, so a best strategy only ever takes the cheapest known
way to a node that it has not seen. Sets of edges and of nodes are bit masks.
"""

import math
from collections.abc import Callable, Iterable, Mapping
from fractions import Fraction
from heapq import heappop, heappush
from itertools import combinations
from typing import NamedTuple

from ctpcore import Cost, Edge, EdgeSet, InputError, Instance, Node, exact

MOST_EDGES, MOST_NODES, MOST_SCENARIOS, MOST_STATES = 24, 16, 10_000, 60_000


class Scenario(NamedTuple):
    """One way for the edges to be blocked."""

    blocked: int
    opt: int
    wrong: bool


class InformationSet(NamedTuple):
    position: int
    visited: int
    blocked: int


class Move(NamedTuple):
    nodes: tuple[int, ...]
    cost: int
    #: One state for each thing that may be seen on arrival; none at the target.
    outcomes: tuple[InformationSet, ...]


#: For each state, the moves that are drawn there, with their chances.
Mixture = dict[InformationSet, list[tuple[Fraction, Move]]]


class Strategy(NamedTuple):
    mixture: Mixture
    #: What it pays in each scenario, on average.
    paid: Mapping[Scenario, Cost]


class Unsolved(InputError):
    """The game has a value, but it is beyond the solver."""


def _refuse(what: str, count: object, limit: int) -> InputError:
    return Unsolved(f"too large to solve: {count} {what}, and the limit is {limit:,}")


def _bits(places: Iterable[int]) -> int:
    return sum(1 << place for place in places)


class StateSpace:
    """Every state that a sensible traveller can reach. Costs are scaled to whole numbers."""

    def __init__(
        self,
        instance: Instance,
        max_error: int | None = None,
        at_each_state: Callable[[], None] = lambda: None,
        hidden_only: bool = False,
    ) -> None:
        """`at_each_state` may raise to give up.

        With `hidden_only`, each edge at the source is as it is predicted to be.
        """
        network, self.instance, self._at_each_state = instance.network, instance, at_each_state
        if network.edge_count > MOST_EDGES:
            raise _refuse("edges", f"{network.edge_count:,}", MOST_EDGES)
        if instance.source == instance.target:
            raise InputError("the source is the target, so there is nothing to solve")
        listed = [(u, v, Fraction(exact(cost))) for u, v, cost in network.edges()]
        self.nodes: list[Node] = list(dict.fromkeys(node for e in listed for node in e[:2]))
        if len(self.nodes) > MOST_NODES:
            raise _refuse("nodes", len(self.nodes), MOST_NODES)
        self.edges = [Edge(u, v) for u, v, _ in listed]
        self.scale = math.lcm(*(cost.denominator for _, _, cost in listed))
        #: No strategy pays more, since each move is a simple path to a new node.
        self.longest_trip = len(self.nodes) * int(sum(cost for _, _, cost in listed) * self.scale)
        self._around: list[list[tuple[int, int, int]]] = [[] for _ in self.nodes]
        for place, (u, v, cost) in enumerate(listed):
            for here, there in ((u, v), (v, u)):
                arc = self.nodes.index(there), int(cost * self.scale), 1 << place
                self._around[self.nodes.index(here)].append(arc)
        self._source, self._target = map(self.nodes.index, (instance.source, instance.target))

        self.scenarios = self._scenarios(max_error, self._in_sight(self._source) * hidden_only)
        #: The scenarios that agree with what is known, by visited nodes and blockages seen.
        self.possible: dict[tuple[int, int], list[Scenario]] = {(0, 0): self.scenarios}
        #: Each state's moves. A state comes after all those that it can lead to.
        self.moves: dict[InformationSet, list[Move]] = {}
        self._arrivals: dict[tuple[int, int, int], tuple[InformationSet, ...]] = {}
        self.starts = self._arrive(self._source, 0, 0)
        for state in self.starts:
            self._expand(state)

    def mask(self, edges: EdgeSet) -> int:
        return _bits(place for place, edge in enumerate(self.edges) if edge in edges)

    def edge_set(self, mask: int) -> EdgeSet:
        return EdgeSet(edge for place, edge in enumerate(self.edges) if mask >> place & 1)

    def distance(self, node: int, scenario: Scenario) -> int:
        """From a node that the source can reach, to the target."""
        return self._ways(node, -1, scenario.blocked)[self._target][0]

    def _in_sight(self, node: int) -> int:
        return sum(edge for _, _, edge in self._around[node])

    def _scenarios(self, max_error: int | None, fixed: int) -> list[Scenario]:
        k, predicted = self.instance.k, self.mask(self.instance.predicted)
        near = max_error is not None and max_error < k
        centre, radius = (predicted, max_error or 0) if near else (predicted & fixed, k)
        places = [place for place in range(len(self.edges)) if not fixed >> place & 1]
        size, sizes = len(places), range(min(radius, len(places)) + 1)
        if (count := sum(math.comb(size, n) for n in sizes)) > MOST_SCENARIOS:
            raise _refuse("blocked sets", f"{count:,}", MOST_SCENARIOS)
        found = []
        for flips in (flips for n in sizes for flips in combinations(places, n)):
            blocked = centre ^ _bits(flips)
            error = (blocked ^ predicted).bit_count()
            allowed = blocked.bit_count() <= k and (max_error is None or error <= max_error)
            if allowed and (way := self._ways(self._source, -1, blocked).get(self._target)):
                found.append(Scenario(blocked, way[0], error > 0))
        if not found:
            raise InputError(f"every blocked set at error <= {max_error} cuts the target off")
        return found

    def _ways(
        self, start: int, through: int, closed: int
    ) -> dict[int, tuple[int, tuple[int, ...]]]:
        """The cheapest way to each node, passing only nodes in `through`, and never the target."""
        ways: dict[int, tuple[int, tuple[int, ...]]] = {}
        queue: list[tuple[int, int, tuple[int, ...]]] = [(0, 0, (start,))]
        while queue:
            cost, steps, nodes = heappop(queue)
            if (here := nodes[-1]) not in ways:
                ways[here] = cost, nodes
                if through >> here & 1 and here != self._target:
                    for there, length, edge in self._around[here]:
                        if there not in ways and not closed & edge:
                            heappush(queue, (cost + length, steps + 1, (*nodes, there)))
        return ways

    def _arrive(self, node: int, visited: int, blocked: int) -> tuple[InformationSet, ...]:
        if (node, visited, blocked) not in self._arrivals:
            in_sight = self._in_sight(node)
            groups: dict[int, list[Scenario]] = {}
            for scenario in self.possible[visited, blocked]:
                groups.setdefault(blocked | scenario.blocked & in_sight, []).append(scenario)
            after = visited | 1 << node
            self.possible.update(((after, seen), group) for seen, group in groups.items())
            self._arrivals[node, visited, blocked] = tuple(
                InformationSet(node, after, s) for s in groups
            )
        return self._arrivals[node, visited, blocked]

    def _expand(self, state: InformationSet) -> None:
        if state in self.moves:
            return
        if len(self.moves) > MOST_STATES:
            raise _refuse("states of knowledge", "too many", MOST_STATES)
        self._at_each_state()
        position, visited, blocked = state
        ways = self._ways(position, visited, blocked)
        finish = ways.pop(self._target, None)
        moves = [Move(finish[1], finish[0], ())] if finish else []
        if finish and finish[0] == self._ways(position, -1, blocked)[self._target][0]:
            ways = {}  # nothing that could still be learnt beats the sure way
        for node, (cost, nodes) in ways.items():
            if not visited >> node & 1:
                moves.append(Move(nodes, cost, self._arrive(node, visited, blocked)))
        for move in moves:
            for outcome in move.outcomes:
                self._expand(outcome)
        self.moves[state] = moves
