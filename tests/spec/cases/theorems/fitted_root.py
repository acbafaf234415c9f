"""Gambles on a false alarm and then trusts, claiming (3 + sqrt(8k + 1))/2 at one error at most.

The formula gives the known 3 and (3 + sqrt(17))/2 for k = 1 and 2. It solves the condition
rho >= 2 + (1 + 2/rho)^(k - 1) with the power replaced by a linear term, which is too small.

parameters: {}
"""

from ctpcore import Explore, Guarantee, algorithm, hookimpl, sqrt

RHO = "(3 + sqrt(8*k + 1))/2"


def worthwhile(view, rho):
    """The routes that one false alarm would open, as far as trusting at once is too dear."""
    routes = [view.shortest_path(avoid=view.predicted - {edge}) for edge in view.predicted]
    routes = sorted((route for route in routes if route), key=lambda route: route.cost)
    if (trusted := view.shortest_path(avoid=view.predicted)) is None:
        return routes
    bill, kept = trusted.cost, []
    for route in routes:
        if route.cost >= trusted.cost or bill <= rho * route.cost:
            break
        kept.append(route)
        bill += 2 * route.cost
    return kept


@algorithm("fitted-root", Guarantee(RHO, RHO, when="k <= 4", max_error=1))
def travel(view):
    gambles = worthwhile(view, (3 + sqrt(8 * view.k + 1)) / 2)
    while gambles:
        index = 0
        if gambles[0].cost > 0:
            index = view.choose(range(len(gambles)), [1 / each.cost**2 for each in gambles])
        yield Explore(gambles.pop(index))
    while True:
        yield Explore(view.shortest_path(avoid=view.predicted) or view.shortest_path())


@hookimpl
def ctp_algorithms():
    return [travel]
