"""The ratio of Bender and Westphal (2015), reached with inverse-square weights."""

from ctp_plugins.algorithms._lanes import by_cost, random_order
from ctpcore import Explore, Guarantee, Moves, View, algorithm


@algorithm("rand-backtrack", Guarantee("k + 1", "k + 1", graphs="path-disjoint"))
def rand_backtrack(view: View) -> Moves:
    """Try the k + 1 cheapest lanes in random order, favouring cheap ones."""
    for lane in random_order(view, by_cost(view.disjoint_paths()[: view.k + 1])):
        yield Explore(lane)
