"""Goes on from a blockage while that keeps within what Backtrack could have wasted; claims 2k + 1.

After f blockages Backtrack may have wasted 2f optima, so any walk within that sum seems safe.
But Backtrack is at home by then, and this traveller may still have the whole way back to pay.

parameters: {}
"""

from ctpcore import Guarantee, Walk, algorithm, hookimpl


def affordable(view, route):
    allowance = 2 * len(view.known_blocked) * view.distance(view.source, view.target)
    return view.travelled + route.cost <= allowance


@algorithm("spends-the-savings", Guarantee("2*k + 1", "2*k + 1"))
def travel(view):
    while True:
        onward = view.shortest_path()
        if view.position == view.source or affordable(view, onward):
            yield Walk(onward)
        else:
            yield Walk(view.way_back())


@hookimpl
def ctp_algorithms():
    return [travel]
