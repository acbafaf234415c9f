"""Adversaries that need nothing but the graph."""

from itertools import islice
from random import Random

from ctp_plugins.blocking import along_shortest_paths, shuffled_edges
from ctpcore import Edge, EdgeSet, Instance, adversary


@adversary("random")
def random_edges(instance: Instance, rng: Random) -> list[Edge]:
    """Block k edges at random, passing over any that would cut the target off."""
    blocked: list[Edge] = []
    for edge in shuffled_edges(instance.network, rng):
        if len(blocked) == instance.k:
            break
        if instance.network.shortest_path(instance.source, instance.target, [*blocked, edge]):
            blocked.append(edge)
    return blocked


@adversary("shortest-path")
def successive_shortest_paths(instance: Instance, rng: Random) -> list[Edge]:
    """Block a random edge of the shortest path, then of the next shortest, k times."""
    return list(islice(along_shortest_paths(instance, EdgeSet(), rng), instance.k))
