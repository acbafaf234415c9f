"""Bampis, Escoffier and Xefteris, Canadian Traveller Problem with Predictions, Theorem 2."""

from attrs import evolve

from ctp_plugins.algorithms.backtrack import backtrack
from ctpcore import Cost, Explore, Guarantee, Moves, View, algorithm

THEOREM_2 = Guarantee(
    consistency="1 + epsilon",
    robustness="2*k - 1 + 4*k/epsilon",
    strict=True,
    when="0 < epsilon <= 2*k",
)


def _backtrack_within(view: View, allowance: Cost) -> Moves:
    """Backtrack until twice the planned paths' costs would reach the allowance: test (1)."""
    planned = 0
    while path := view.shortest_path():
        planned += 2 * path.cost
        if planned >= allowance:
            return
        yield Explore(path)


@algorithm("e-backtrack", THEOREM_2, requires="epsilon > 0")
def e_backtrack(view: View, epsilon: Cost = 1) -> Moves:
    """Backtrack, interrupted once to try the predicted path, unless k blockages are known."""
    if predicted_path := view.shortest_path(avoid=view.predicted):
        yield from _backtrack_within(view, epsilon * predicted_path.cost)
        if len(view.known_blocked) < view.k:  # otherwise the next shortest path is optimal
            yield Explore(predicted_path)
    yield from backtrack(view)


@algorithm(
    "e-backtrack-as-published",
    evolve(THEOREM_2, graphs="path-disjoint"),
    evolve(THEOREM_2, when="0 < epsilon <= 2*k - 2"),
    requires="epsilon > 0",
)
def e_backtrack_as_published(view: View, epsilon: Cost = 1) -> Moves:
    """The paper's E-Backtrack to the letter, claiming only the cases in which Theorem 2 holds."""
    if predicted_path := view.shortest_path(avoid=view.predicted):
        yield from _backtrack_within(view, epsilon * predicted_path.cost)
        yield Explore(predicted_path)
    yield from backtrack(view)
