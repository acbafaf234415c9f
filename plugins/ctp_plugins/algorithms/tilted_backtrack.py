"""Meets the lower bound of Theorem 3 of Bampis, Escoffier and Xefteris, who leave that open."""

from ctp_plugins.algorithms._lanes import by_cost, random_order, split_lanes
from ctpcore import Cost, Explore, Guarantee, Moves, View, algorithm


@algorithm(
    "tilted-backtrack",
    Guarantee("1 + epsilon", "k + k/epsilon", when="0 < epsilon <= k", graphs="path-disjoint"),
    requires="epsilon > 0",
)
def tilted_backtrack(view: View, epsilon: Cost = 1) -> Moves:
    """RandBacktrack that weighs the predicted lane as if it cost epsilon/k times as much."""
    predicted, others = split_lanes(view)
    costs = by_cost(others)
    if predicted:
        costs[predicted] = epsilon / max(view.k, 1) * predicted.cost
    for lane in random_order(view, costs):
        yield Explore(lane)
