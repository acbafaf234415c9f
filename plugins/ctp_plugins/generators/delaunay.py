"""Road-like planar graphs."""

import math
from itertools import combinations
from random import Random

from ctpcore import Instance, generator, make_network

_SIDE = 1000


@generator("delaunay", requires="nodes >= 3 and 0 <= keep <= 1")
def delaunay(k: int, rng: Random, nodes: int = 100, keep: float = 0.5) -> Instance:
    """Random towns, joined by their spanning tree and the share `keep` of other Delaunay edges."""
    from networkx.utils import UnionFind
    from scipy.spatial import Delaunay

    towns = [(rng.uniform(0, _SIDE), rng.uniform(0, _SIDE)) for _ in range(nodes)]
    towns.sort(key=sum)  # the trip runs from the first to the last
    triangles = Delaunay(towns).simplices.tolist()
    sides = {side for corners in triangles for side in combinations(sorted(corners), 2)}
    edges, joined = [], UnionFind(range(nodes))
    for length, u, v in sorted((math.dist(towns[u], towns[v]), u, v) for u, v in sides):
        if joined[u] != joined[v] or rng.random() < keep:
            joined.union(u, v)
            edges.append((u, v, math.ceil(length)))
    network = make_network(edges, range(nodes))
    network.positions = dict(enumerate(towns))
    return Instance(network, 0, nodes - 1, k)
