"""Random graphs with whole costs."""

from itertools import pairwise
from random import Random

from ctpcore import Edge, Instance, generator, make_network


@generator(
    "random-path-disjoint",
    graphs="path-disjoint",
    requires="lanes >= 1 and length >= 2 and max_cost >= 1",
)
def random_path_disjoint(
    k: int, rng: Random, lanes: int = 6, length: int = 4, max_cost: int = 20
) -> Instance:
    """Disjoint lanes of 2 to `length` edges, each costing 1 to `max_cost`."""
    edges = []
    for lane in range(1, lanes + 1):
        inner = [f"v{lane}.{step}" for step in range(1, rng.randint(2, length))]
        edges += [(u, v, rng.randint(1, max_cost)) for u, v in pairwise(["s", *inner, "t"])]
    return Instance(make_network(edges), "s", "t", k)


@generator("random-connected", requires="nodes >= 2 and extra_edges >= 0 and max_cost >= 1")
def random_connected(
    k: int, rng: Random, nodes: int = 12, extra_edges: int = 12, max_cost: int = 20
) -> Instance:
    """A random tree plus `extra_edges` more, or as many as fit; from node 0 to the last."""
    pairs = dict.fromkeys(Edge(rng.randrange(node), node) for node in range(1, nodes))
    while len(pairs) < min(nodes - 1 + extra_edges, nodes * (nodes - 1) // 2):
        pairs[Edge(*rng.sample(range(nodes), 2))] = None
    network = make_network((u, v, rng.randint(1, max_cost)) for u, v in pairs)
    return Instance(network, 0, nodes - 1, k)


@generator("grid", requires="rows >= 1 and columns >= 2 and max_cost >= 1")
def grid(k: int, rng: Random, rows: int = 5, columns: int = 5, max_cost: int = 20) -> Instance:
    """A grid with costs from 1 to `max_cost`, crossed from corner to corner."""
    size = rows * columns
    pairs = [(node, node + 1) for node in range(size) if (node + 1) % columns]
    pairs += [(node, node + columns) for node in range(size - columns)]
    network = make_network((u, v, rng.randint(1, max_cost)) for u, v in pairs)
    network.positions = {node: (node % columns, node // columns) for node in range(size)}
    return Instance(network, 0, size - 1, k)
