"""E-Backtrack's guarantee at close to Greedy's cost. The manual has the proof."""

from ctp_plugins.algorithms.e_backtrack import THEOREM_2
from ctpcore import Cost, Moves, View, Walk, algorithm


@algorithm("guarded-greedy", THEOREM_2, requires="epsilon > 0")
def guarded_greedy(view: View, epsilon: Cost = 1) -> Moves:
    """Go on greedily, trusting the prediction, while Backtrack could still finish in bounds."""
    while (found := len(view.known_blocked)) < view.k:
        shortest, back = view.shortest_path(view.source), view.way_back()
        assert shortest is not None
        allowance = (2 * found + 4 * view.k / epsilon) * shortest.cost
        credible = view.known_blocked <= view.predicted and view.predicted.isdisjoint(
            view.known_open
        )
        candidate = (credible and view.shortest_path(avoid=view.predicted)) or view.shortest_path()
        assert candidate is not None

        if view.travelled + back.cost + 2 * candidate.cost <= allowance:
            yield Walk(candidate)
        else:
            yield Walk(shortest if view.position == view.source else back)
    yield Walk(view.shortest_path())
