"""The graph G* on which Bampis, Escoffier and Xefteris prove their lower bounds."""

from collections.abc import Iterable, Sequence

from ctpcore import Cost, Instance, generator, make_network


def lanes_instance(costs: Sequence[Cost], k: int, predicted: Iterable[int] = ()) -> Instance:
    """Lane i, counted from 1, is s-vi at the given cost and then vi-t, which is free."""
    edges = []
    for lane, cost in enumerate(costs, start=1):
        edges += [("s", f"v{lane}", cost), (f"v{lane}", "t", 0)]
    return Instance(make_network(edges), "s", "t", k, predicted=[(f"v{i}", "t") for i in predicted])


@generator("g-star", graphs="path-disjoint")
def g_star(k: int, costs: str | Sequence[Cost] = "") -> Instance:
    """G* with lanes of the given costs, such as "1,1,4"; by default k + 1 lanes of cost 1."""
    if not costs:
        return lanes_instance([1] * (k + 1), k)
    return lanes_instance(costs.split(",") if isinstance(costs, str) else costs, k)
