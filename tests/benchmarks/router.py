"""Backtrack through 20 blockages: on the fast router, on networkx, and on repeated SciPy."""

import math
import tempfile
from itertools import pairwise
from pathlib import Path
from random import Random
from statistics import median

import networkx as nx
import numpy as np
from scipy.sparse import csr_array
from scipy.sparse.csgraph import dijkstra

from ctp_lab import load
from ctpcore import Instance, default_registry, play
from tests.benchmarks.grids import write_grid
from tests.benchmarks.measuring import timed
from tests.conftest import DATA

K = 20


def plain_backtrack(shortest, close, cost, source, target, blocked):
    """Backtrack as one would write it on any library. Returns its cost and the optimum."""
    unseen, paid = {frozenset(edge) for edge in blocked}, 0
    touching = {node for edge in unseen for node in edge}
    while True:
        walked = 0
        for u, v in pairwise(shortest(source, target)):
            seen = {edge for edge in unseen if u in edge} if u in touching else set()
            for edge in seen:
                close(*edge)
            unseen -= seen
            if (u, v) in blocked:
                paid += 2 * walked
                break
            walked += cost(u, v)
        else:
            for edge in unseen:
                close(*edge)
            return paid + walked, sum(cost(*step) for step in pairwise(shortest(source, target)))


def on_networkx(instance):
    graph = nx.Graph()
    graph.add_weighted_edges_from(instance.network.edges())
    return timed(
        plain_backtrack, lambda s, t: nx.shortest_path(graph, s, t, weight="weight"),
        graph.remove_edge, lambda u, v: graph[u][v]["weight"],
        instance.source, instance.target, instance.blocked,
    )  # fmt: skip


def on_scipy(instance):
    """Also the time of one full Dijkstra."""
    u, v, costs = map(np.array, zip(*instance.network.edges(), strict=True))
    ends = np.r_[u, v].astype(np.int32), np.r_[v, u].astype(np.int32)
    matrix = csr_array((np.r_[costs, costs].astype(float), ends))

    def arc(u, v):
        return matrix.indptr[u] + list(
            matrix.indices[matrix.indptr[u] : matrix.indptr[u + 1]]
        ).index(v)

    def shortest(source, target):
        _, towards = dijkstra(matrix, indices=target, return_predecessors=True)
        nodes = [source]
        while nodes[-1] != target:
            nodes.append(int(towards[nodes[-1]]))
        return nodes

    def close(u, v):
        matrix.data[[arc(u, v), arc(v, u)]] = math.inf

    once = min(timed(dijkstra, matrix, indices=instance.target)[1] for _ in range(3))
    trip = instance.source, instance.target, instance.blocked
    return *timed(
        plain_backtrack, shortest, close, lambda u, v: matrix.data[arc(u, v)], *trip
    ), once


def meeting_all(network, source, target):
    """An instance in which Backtrack finds all K blockages, or None."""
    for seed in range(30):
        start = Instance(network, source, target, K)
        instance = default_registry().adversaries["shortest-path"].block(start, seed=seed)
        trace = play("backtrack", instance).trace
        if len(trace.found_at_source) + sum(len(leg.found) for leg in trace.legs) == K:
            return instance
    return None


def our_game(network, instance):
    outcome = play(
        "backtrack", Instance(network, instance.source, instance.target, K, instance.blocked)
    )
    return outcome.cost, outcome.opt


def compare(name, network, trips, with_networkx):
    rows = []
    for instance in filter(None, (meeting_all(network, *trip) for trip in trips)):
        # Another goal on the same network, so that the timed game has to build its own tree.
        instance.network.shortest_path(instance.target, instance.source)
        ours, seconds = timed(our_game, network, instance)
        theirs, repeated, once = on_scipy(instance)
        plain, slow = on_networkx(instance) if with_networkx else (theirs, math.nan)
        assert math.isclose(ours[1], theirs[1])
        assert math.isclose(ours[1], plain[1])
        rows.append(
            (seconds, once, repeated, slow, seconds / once, repeated / seconds, slow / seconds)
        )
    print(
        "{}, medians of {} trips: game {:.4f} s; one Dijkstra {:.4f} s; repeated SciPy {:.3f} s; "
        "networkx {:.3f} s\n  game / one Dijkstra {:.2f}; {:.1f} times as fast as repeated SciPy; "
        "{:.1f} times as fast as networkx".format(
            name, len(rows), *map(median, zip(*rows, strict=True))
        )
    )
    print(f"  worst game / one Dijkstra {max(row[4] for row in rows):.2f}")


def long_trips(network, count):
    """The longest quarter of random trips between through nodes."""
    rng, nodes = Random(0), [node for node in network.nodes if node > 3264]
    trips = [rng.sample(nodes, 2) for _ in range(4 * count)]
    lengths = [(path.cost, trip) for trip in trips if (path := network.shortest_path(*trip))]
    return [trip for _, trip in sorted(lengths)[-count:]]


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as folder:
        write_grid(file := Path(folder, "grid.gr"), 1000)
        grid = load(file).network
    corners = [(1, 10**6), (1000, 999_001), (500, 999_500), (500_001, 501_000), (200_200, 800_800)]
    compare("million-node grid", grid, corners, with_networkx=False)
    if DATA.is_dir():
        sydney = load(DATA / "tntp" / "Sydney_net.tntp").network
        compare("Sydney", sydney, long_trips(sydney, 20), with_networkx=True)
