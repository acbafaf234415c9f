"""Bampis, Escoffier and Xefteris, Theorem 4."""

from ctp_plugins.algorithms._lanes import by_cost, random_order, split_lanes
from ctpcore import Cost, Explore, Guarantee, Moves, View, algorithm


@algorithm(
    "e-rand-backtrack",
    Guarantee("1 + epsilon", "k + 4*k/epsilon", when="0 < epsilon <= k", graphs="path-disjoint"),
    requires="epsilon > 0",
)
def e_rand_backtrack(view: View, epsilon: Cost = 1) -> Moves:
    """RandBacktrack on the other lanes, interrupted once to try the predicted lane."""
    predicted, others = split_lanes(view)
    for lane in random_order(view, by_cost(others)):
        if predicted and view.travelled + 2 * lane.cost > epsilon * predicted.cost:
            yield Explore(predicted)
            predicted = None
        yield Explore(lane)
    yield Explore(predicted)
