"""Ways to pick edges, shared by adversaries and predictors."""

from collections.abc import Iterator
from random import Random

from ctpcore import Edge, EdgeSet, Instance, Network


def along_shortest_paths(instance: Instance, closed: EdgeSet, rng: Random) -> Iterator[Edge]:
    """Edges that each lie on the shortest path avoiding `closed` and the edges before them.

    None of them cuts the target off, so the sequence ends when only such edges are left.
    """
    route = instance.network.shortest_path
    ends = instance.source, instance.target
    path = instance.optimum if closed == instance.blocked else route(*ends, closed)
    while path:
        candidates, path = list(path.edges), None
        while candidates and not path:
            edge = candidates.pop(rng.randrange(len(candidates)))
            if path := route(*ends, closed | [edge]):
                closed |= [edge]
                yield edge


def shuffled_edges(network: Network, rng: Random) -> Iterator[Edge]:
    """Every edge once, in random order. Only those asked for are drawn."""
    edges = list(network.edges())
    while edges:
        place = rng.randrange(len(edges))
        edges[place], edges[-1] = edges[-1], edges[place]
        yield Edge(*edges.pop()[:2])
