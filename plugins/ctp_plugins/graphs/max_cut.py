import operator
from functools import lru_cache

from ctp_plugins.graphs._reduction import reduced
from ctpcore import Instance, Refusal, graph_measure

#: The most cuts tried, times the nodes left after reduction. It is about a second's work.
_MOST_WORK = 1_500_000
_MOST_NODES = 300


@graph_measure("max_cut")
def max_cut(instance: Instance) -> int:
    """The number of edges in the largest minimal source-target cut.

    This is NP-hard. Series-parallel parts cost nothing, and the rest is searched up to a limit.
    """
    ends = (instance.source, instance.target)
    if instance.source == instance.target:
        return 0
    # A minimal cut crosses one of two pieces in series, and both of two in parallel.
    kernel = reduced(instance.network, 1, max, operator.add, keep=ends)
    if len(kernel) <= _MOST_NODES:
        place = {node: i for i, node in enumerate(dict.fromkeys((*ends, *kernel)))}
        arcs = tuple(tuple((place[v], size) for v, size in kernel[u].items()) for u in place)
        if (largest := _largest_cut(arcs)) is not None:
            return largest
    raise Refusal(f"it is too costly on this graph of {instance.network.edge_count:,} edges")


@lru_cache(maxsize=1024)
def _largest_cut(arcs: tuple[tuple[tuple[int, int], ...], ...]) -> int | None:
    """Between nodes 0 and 1, or None past the limit. Sets of nodes are bit masks.

    A cut is minimal when both sides are connected. Each is reached once, by handing the target's
    side over to the source node by node.
    """
    around = [sum(1 << v for v, _ in out) for out in arcs]

    def reach(allowed: int) -> int:
        reached = front = 0b10
        while front:
            beyond = 0
            while front:
                beyond |= around[node := front.bit_length() - 1]
                front ^= 1 << node
            front = beyond & allowed & ~reached
            reached |= front
        return reached

    largest, waiting = 0, [(reach(~0b01), 0b10)]
    for _ in range(_MOST_WORK // len(arcs)):
        side, staying = waiting.pop()
        if not staying & ~side:
            border = [u for u, near in enumerate(around) if side >> u & 1 and near & ~side]
            size = sum([size for node in border for v, size in arcs[node] if not side >> v & 1])
            largest = max(largest, size)
            for node in border:
                if not staying >> node & 1:
                    waiting.append((reach(side & ~(1 << node)), staying))
                    staying |= 1 << node
        if not waiting:
            return largest
    return None
