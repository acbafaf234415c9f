"""Where to draw each node: at its coordinates, or else in a schematic layout."""

import cmath
import math
from collections.abc import Collection
from statistics import fmean

from ctpcore import Instance, Network, Node, find_lanes

Points = dict[Node, complex]

#: Networks up to this size are drawn whole.
WHOLE = 150
_MOST_RELAXED, _MOST_SCALED = 250, 2500


def mapped(network: Network, needed: Collection[Node]) -> Points | None:
    """The coordinates, with needed nodes that lack them set amid their neighbours."""
    if not (positions := network.positions):
        return None
    squeeze = 1.0
    if network.geographic:
        squeeze = math.cos(math.radians(fmean(y for _, y in positions.values())))
    points = {node: complex(x * squeeze, y) for node, (x, y) in positions.items()}
    lacking = [node for node in needed if node not in points]
    while lacking:
        near = {n: [points[m] for m in network.neighbours(n) if m in points] for n in lacking}
        if not any(near.values()):
            return None
        points |= {node: sum(found) / len(found) for node, found in near.items() if found}
        lacking = [node for node in lacking if node not in points]
    return points


def _in_lanes(instance: Instance) -> Points | None:
    lanes = find_lanes(instance.network, instance.source, instance.target) or []
    if sum(len(lane.edges) for lane in lanes) < instance.network.edge_count or not lanes:
        return None
    bent = [lane for lane in lanes if len(lane.nodes) > 2]
    rows = [row - (len(lanes) - 1) / 2 for row in range(len(lanes))]
    if len(bent) < len(lanes):  # a direct edge needs the middle to itself
        rows = [(row // 2 + 1) * (-1) ** (row + 1) for row in range(len(bent))]
    points, gap = {instance.source: 0j, instance.target: 1 + 0j}, min(0.45, 0.8 / len(lanes))
    for lane, row in zip(bent, rows, strict=True):
        for step, node in enumerate(lane.nodes[1:-1], start=1):
            points[node] = complex(step / len(lane.edges), -row * gap)
    return points


def schematic(instance: Instance, needed: Collection[Node]) -> Points:
    """A layout by hop distance, with the source on the left and the target on the right."""
    import networkx as nx
    import numpy as np
    from scipy.sparse.csgraph import shortest_path

    network = instance.network
    if len(network.nodes) <= WHOLE and (points := _in_lanes(instance)):
        return points
    nodes = dict.fromkeys(network.nodes if len(network.nodes) <= WHOLE else needed)
    for _ in range(3):
        around = nodes | {other: None for node in nodes for other in network.neighbours(node)}
        nodes = around if len(around) <= _MOST_SCALED // 2 else nodes
    graph: nx.Graph[Node] = nx.Graph()
    graph.add_nodes_from(nodes)
    graph.add_edges_from((u, v) for u in nodes for v in network.neighbours(u) if v in nodes)
    reached = nx.node_connected_component(graph, instance.source)
    graph.remove_nodes_from([node for node in nodes if node not in reached])
    order = list(graph)

    # Classical scaling from a few pivots gives the shape; on small graphs, springs refine it.
    pivots = np.unique(np.linspace(0, len(order) - 1, 60).astype(int))
    squared = shortest_path(nx.to_scipy_sparse_array(graph), unweighted=True, indices=pivots).T ** 2
    centred = squared - squared.mean(0) - squared.mean(1, keepdims=True) + squared.mean()
    axes, spread, _ = np.linalg.svd(np.pad(centred, ((0, 2), (0, 2))), full_matrices=False)
    places = axes[: len(order), :2] * np.sqrt(spread[:2])
    if 2 < len(order) <= _MOST_RELAXED:
        places = places / np.abs(places).max() + np.random.default_rng(0).normal(
            0, 0.05, places.shape
        )
        relaxed = nx.kamada_kawai_layout(graph, pos=dict(zip(order, places, strict=True)))
        places = np.array([relaxed[node] for node in order])
    points = {node: complex(*place) for node, place in zip(order, places, strict=True)}
    turn = cmath.rect(1, -cmath.phase(points[instance.target] - points[instance.source]))
    return {node: point * turn for node, point in points.items()}
