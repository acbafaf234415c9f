"""A network in arrays: one SciPy tree from the target guides every search of a game."""

import math
from collections.abc import Collection, Iterable, Iterator, Mapping, Sequence, Set
from fractions import Fraction
from typing import Any

import numpy as np
from numpy.typing import NDArray

from ctpcore import Cost, Network, Node, Path

#: Floats hold whole numbers exactly up to here.
_EXACT_SUM = 2**52
_BATCH = 65_536


class Labels(Collection[Node]):
    """The nodes in order, and each one's place. A range of integers needs no dictionary."""

    def __init__(self, names: Sequence[Node]) -> None:
        self.names = names
        self._places = {} if isinstance(names, range) else {n: i for i, n in enumerate(names)}

    def place(self, node: Any) -> int | None:
        if not isinstance(self.names, range):
            return self._places.get(node)
        whole = hasattr(node, "__index__") and int(node) in self.names
        return int(node) - self.names.start if whole else None

    def at(self, places: NDArray[np.int32]) -> list[Node]:
        if isinstance(self.names, range):
            return list((places.astype(np.int64) + self.names.start).tolist())
        return [self.names[place] for place in places.tolist()]

    def __contains__(self, node: object) -> bool:
        return self.place(node) is not None

    def __iter__(self) -> Iterator[Node]:
        return iter(self.names)

    def __len__(self) -> int:
        return len(self.names)


class ArrayNetwork(Network):
    """Holds folded edges. With a `denominator`, costs are exact: whole multiples of its inverse."""

    def __init__(
        self,
        labels: Labels,
        tails: NDArray[np.int32],
        heads: NDArray[np.int32],
        costs: NDArray[np.float64],
        denominator: int | None = None,
    ) -> None:
        if denominator is None and costs.sum() < _EXACT_SUM and (costs == np.floor(costs)).all():
            denominator = 1
        self._labels, self._denominator, self._listed = labels, denominator, (tails, heads, costs)
        leaving = np.concatenate([tails, heads])
        order = np.argsort(leaving, kind="stable")
        self._heads = np.concatenate([heads, tails])[order]
        self._costs = np.concatenate([costs, costs])[order]
        self._first = np.zeros(len(labels) + 1, np.int32)
        np.cumsum(np.bincount(leaving, minlength=len(labels)), out=self._first[1:])
        self._tree: tuple[int, NDArray[np.float64]] = (-1, np.empty(0))

    @classmethod
    def from_edges(
        cls, edges: Sequence[tuple[Node, Node, Cost]], nodes: Iterable[Node] = ()
    ) -> "ArrayNetwork | None":
        """None if the costs are exact, and floats could not keep them so."""
        costs, denominator = [cost for _, _, cost in edges], None
        if not any(isinstance(cost, float) for cost in costs):
            denominator = 1
            for part in {cost.denominator for cost in costs}:
                if (denominator := math.lcm(denominator, part)) >= _EXACT_SUM:
                    return None
            costs = [int(cost * denominator) for cost in costs]
            if sum(costs) >= _EXACT_SUM:
                return None
        labels = Labels(list(dict.fromkeys([*nodes, *(n for edge in edges for n in edge[:2])])))
        tails, heads = (np.array([labels.place(e[end]) for e in edges], np.int32) for end in (0, 1))
        return cls(labels, tails, heads, np.array(costs, np.float64), denominator)

    def without_edges_at(self, nodes: Iterable[Node]) -> "ArrayNetwork":
        """A network in which these nodes have no edges."""
        cut = np.zeros(len(self._labels), bool)
        cut[self._places(nodes)] = True
        tails, heads, costs = self._listed
        kept = ~(cut[tails] | cut[heads])
        return ArrayNetwork(self._labels, tails[kept], heads[kept], costs[kept], self._denominator)

    def _places(self, nodes: Iterable[Node]) -> NDArray[np.int32]:
        return np.array([self._labels.place(node) for node in nodes], np.int32)

    def _numbers(self, costs: NDArray[np.float64]) -> list[Cost]:
        if self._denominator is None:
            return list(costs.tolist())
        whole: list[Cost] = costs.astype(np.int64).tolist()
        return whole if self._denominator == 1 else [Fraction(c, self._denominator) for c in whole]

    @property
    def nodes(self) -> Collection[Node]:
        return self._labels

    @property
    def edge_count(self) -> int:
        return len(self._listed[0])

    def edges(self) -> Iterator[tuple[Node, Node, Cost]]:
        tails, heads, costs = self._listed
        for start in range(0, len(tails), _BATCH):
            part = slice(start, start + _BATCH)
            ends = self._labels.at(tails[part]), self._labels.at(heads[part])
            yield from zip(*ends, self._numbers(costs[part]), strict=True)

    def neighbours(self, node: Node) -> Mapping[Node, Cost]:
        if (place := self._labels.place(node)) is None:
            raise KeyError(node)
        arcs = slice(self._first[place], self._first[place + 1])
        others = self._labels.at(self._heads[arcs])
        return dict(zip(others, self._numbers(self._costs[arcs]), strict=True))

    def _distances_to(self, goal: int) -> NDArray[np.float64]:
        if (tree := self._tree)[0] != goal:
            from scipy.sparse import csr_array
            from scipy.sparse.csgraph import dijkstra

            # Given its three arrays, SciPy neither sums entries nor drops the zeros.
            matrix = csr_array((self._costs, self._heads, self._first), (len(self._labels),) * 2)
            tree = self._tree = goal, dijkstra(matrix, indices=[goal]).ravel()
        return tree[1]

    def shortest_path(
        self,
        start: Node,
        goal: Node,
        avoid: Iterable[tuple[Node, Node]] = (),
        touching: Set[Node] | None = None,
    ) -> Path | None:
        from ctp_plugins.router.search import a_star

        place = self._labels.place
        origin, end = self._places([start, goal]).tolist()
        estimate = self._distances_to(end) if touching is None else np.empty(0)
        if len(estimate) and estimate[origin] == math.inf:
            return None
        pairs = [pair for u, v in avoid if None not in (pair := (place(u), place(v)))]
        closed = np.array(pairs, np.int32).reshape(-1, 2)
        nodes, steps = a_star(
            self._first, self._heads, self._costs, estimate, origin, end, closed,
            self._places(touching or ()),
        )  # fmt: skip
        return Path(self, self._labels.at(nodes), self._numbers(steps)) if len(nodes) else None
