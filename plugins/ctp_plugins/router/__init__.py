"""The router for large networks. NumPy, SciPy and numba load only once one is needed."""

from collections.abc import Sequence

from ctpcore import Cost, Network, Node, hookimpl


@hookimpl(trylast=True)
def ctp_large_network(
    edges: Sequence[tuple[Node, Node, Cost]], nodes: Sequence[Node]
) -> Network | None:
    from ctp_plugins.router.arrays import ArrayNetwork

    return ArrayNetwork.from_edges(edges, nodes)
