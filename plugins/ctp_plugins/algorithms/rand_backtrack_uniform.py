"""Bampis, Escoffier and Xefteris, Theorem 6."""

from math import isclose

from ctp_plugins.algorithms._lanes import by_cost, random_order, split_lanes
from ctpcore import Cost, Explore, Guarantee, Moves, Refusal, View, algorithm


@algorithm(
    "rand-backtrack-uniform",
    Guarantee("1 + epsilon", "k + k/epsilon", when="0 < epsilon <= k", graphs="uniform"),
    requires="0 < epsilon <= k + 1",
)
def rand_backtrack_uniform(view: View, epsilon: Cost = 1) -> Moves:
    """For lanes of one cost: favour the predicted lane in the first draw, then RandBacktrack."""
    k, all_lanes = view.k, view.disjoint_paths()
    low, high = all_lanes[0].cost, all_lanes[-1].cost
    if not (isclose(low, high) if isinstance(low, float) else low == high):
        raise Refusal("the graph is not uniform: its source-target paths differ in cost")

    predicted, lanes = split_lanes(view)
    if predicted:
        doubts = [epsilon / (k * (k + 1)) for _ in lanes]
        lanes = [predicted, *lanes]  # with fewer than k others, it takes their share too
        first = view.choose(lanes, [1 - sum(doubts), *doubts])
        lanes.remove(first)
        yield Explore(first)
    for lane in random_order(view, by_cost(lanes)):
        yield Explore(lane)
