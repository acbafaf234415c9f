"""Bampis, Escoffier and Xefteris, Theorem 5."""

from ctp_plugins.algorithms._lanes import split_lanes
from ctp_plugins.algorithms.backtrack import backtrack
from ctpcore import Cost, Explore, Guarantee, Moves, View, algorithm


@algorithm(
    "rand-backtrack-one",
    Guarantee(
        "1 + epsilon", "1 + 1/epsilon", when="k == 1 and 0 < epsilon <= 1", graphs="path-disjoint"
    ),
    requires="epsilon > 0",
)
def rand_backtrack_one(view: View, epsilon: Cost = 1) -> Moves:
    """For one blockage: toss a weighted coin between the predicted lane and the best other."""
    predicted, others = split_lanes(view)
    if predicted and others:
        other = others[0]
        doubt = epsilon * predicted.cost
        if doubt >= 2 * other.cost:
            yield Explore(other)
            yield Explore(predicted)
        else:
            yield Explore(view.choose([predicted, other], [2 * other.cost - doubt, doubt]))
    yield from backtrack(view)
