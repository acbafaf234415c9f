"""A network that notices when a plugin looks at anything but its source-target paths."""

from collections.abc import Collection, Iterable, Iterator, Mapping, Set

from ctp_spec.symbolic.network import Route, SymbolicNetwork
from ctpcore import Cost, EdgeSet, Node, Path


class _Nodes(Collection[Node]):
    def __init__(self, network: "CoreNetwork", core: Set[Node]) -> None:
        self._network, self._core = network, core

    def __contains__(self, node: object) -> bool:
        return node in self._core or node in list(self)

    def __iter__(self) -> Iterator[Node]:
        self._network.look_aside()
        return iter(self._network._adjacent)

    def __len__(self) -> int:
        return len(list(iter(self)))


class CoreNetwork(SymbolicNetwork):
    """Notes every use but a question about paths between the nodes of some of its edges."""

    #: Whether anything was asked that could depend on the other edges.
    looked_aside = False

    def watch(self, core: EdgeSet) -> None:
        """From now on, these are the edges that may be looked at."""
        self._core, self._nodes = core, _Nodes(self, {node for edge in core for node in edge})

    def look_aside(self) -> None:
        self.looked_aside = True

    @property
    def nodes(self) -> Collection[Node]:
        return self._nodes

    @property
    def edge_count(self) -> int:
        self.look_aside()
        return super().edge_count

    def edges(self) -> Iterator[tuple[Node, Node, Cost]]:
        self.look_aside()
        return super().edges()

    def neighbours(self, node: Node) -> Mapping[Node, Cost]:
        self.look_aside()
        return super().neighbours(node)

    def path(self, nodes: Iterable[Node]) -> Path:
        nodes = tuple(nodes)  # a lazy sequence runs the plugin's code
        before, path = self.looked_aside, super().path(nodes)
        self.looked_aside = before or not EdgeSet(path.edges) <= self._core
        return path

    def routes(self, start: Node, goal: Node) -> list[Route]:
        """A simple path between nodes of the core never enters a dead end."""
        before = not (start in self.nodes and goal in self.nodes) or self.looked_aside
        found, self.looked_aside = super().routes(start, goal), before
        return found
