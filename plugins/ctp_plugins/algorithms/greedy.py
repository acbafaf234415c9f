"""The two strategies of Xu et al. (2009)."""

from ctpcore import Guarantee, Moves, View, Walk, algorithm


@algorithm("greedy", Guarantee("2**(k + 1) - 1", "2**(k + 1) - 1"))
def greedy(view: View) -> Moves:
    """At a blockage, replan from where the traveller stands. Ignores the prediction."""
    while True:
        yield Walk(view.shortest_path())


@algorithm("comparison", Guarantee("2*k + 1", "2*k + 1"))
def comparison(view: View) -> Moves:
    """Go on if the target is no farther from here than from the source; otherwise go back."""
    while (onward := view.shortest_path()) and (afresh := view.shortest_path(view.source)):
        yield Walk(onward if onward.cost <= afresh.cost else view.way_back())
