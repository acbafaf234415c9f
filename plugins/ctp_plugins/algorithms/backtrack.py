"""Westphal (2008), as described by Bampis, Escoffier and Xefteris."""

from ctpcore import Explore, Guarantee, Moves, View, algorithm


@algorithm("backtrack", Guarantee(consistency="2*k + 1", robustness="2*k + 1"))
def backtrack(view: View) -> Moves:
    """Try the shortest path; at a blockage, walk back and try the next. Ignores the prediction."""
    while True:
        yield Explore(view.shortest_path())
