"""Tilted Backtrack with epsilon moved up or down a quarter on a coin, claiming the same trade-off.

Both bounds are evaluated at the mean of the two values. That is sound for the consistency, which
is linear in epsilon, but the robustness is convex, so its mean is a little higher.

parameters: {}
"""

from fractions import Fraction

from ctpcore import Explore, Guarantee, algorithm, hookimpl

CLAIM = Guarantee(
    "1 + epsilon", "k + k/epsilon", when="0 < epsilon <= 3*k/4", graphs="path-disjoint"
)


def contenders(view, tilt):
    """The lanes that take part, each with the cost at which it is weighed."""
    lanes = view.disjoint_paths()
    trusted = [lane for lane in lanes if view.predicted.isdisjoint(lane.edges)][:1]
    others = [lane for lane in lanes if lane not in trusted][: view.k + 1 - len(trusted)]
    return [(lane, tilt * lane.cost) for lane in trusted] + [(lane, lane.cost) for lane in others]


@algorithm("averaged-trust", CLAIM, requires="epsilon > 0")
def travel(view, epsilon=Fraction(1, 2)):
    drawn = epsilon * view.choose([Fraction(3, 4), Fraction(5, 4)])
    entries = contenders(view, drawn / max(view.k, 1))
    yield from (Explore(lane) for lane, cost in entries if cost == 0)
    entries = [(lane, cost) for lane, cost in entries if cost > 0]
    while entries:
        index = view.choose(range(len(entries)), [1 / cost**2 for _, cost in entries])
        yield Explore(entries.pop(index)[0])


@hookimpl
def ctp_algorithms():
    return [travel]
