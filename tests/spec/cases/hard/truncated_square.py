"""Believed: the inverse-square rule keeps k+1 if it ignores lanes above three times the cheapest,
since the cheapest is then nearly free to try. Fails from k=5, by 1%: lanes just below the cut get a
head start on the open lane just above it.
"""
# Witness: truncated_square.json; parameters: {}

from ctpcore import Explore, Guarantee, algorithm, hookimpl


@algorithm("truncated-square", Guarantee("k + 1", "k + 1", graphs="path-disjoint"))
def truncated_square(view):
    while True:
        lanes = [
            p for p in view.disjoint_paths() if not any(e in view.known_blocked for e in p.edges)
        ]
        lanes = lanes[: view.k - len(view.known_blocked) + 1]
        if lanes[0].cost == 0:
            yield Explore(lanes[0])
            continue
        lanes = [p for p in lanes if p.cost <= 3 * lanes[0].cost]
        yield Explore(view.choose(lanes, [1 / p.cost**2 for p in lanes]))


@hookimpl
def ctp_algorithms():
    return [truncated_square]
