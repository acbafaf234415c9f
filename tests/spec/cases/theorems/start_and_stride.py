"""Visits k + 1 equal lanes from a random start with a random stride, and claims k + 1.

Such an order is pairwise fair when k + 1 is prime. Otherwise a stride can close its cycle early,
and the lanes that it skips are taken in their listed order, which is unfair to the last.

parameters: {}
"""

from ctpcore import Explore, Guarantee, algorithm, hookimpl


def affine_order(view, n):
    start, stride = view.choose(range(n)), view.choose(range(1, max(n, 2)))
    visits = [(start + i * stride) % n for i in range(n)]
    return dict.fromkeys([*visits, *range(n)])


@algorithm("start-and-stride", Guarantee("k + 1", "k + 1", graphs="uniform"))
def travel(view):
    lanes = view.disjoint_paths()[: view.k + 1]
    for index in affine_order(view, len(lanes)):
        yield Explore(lanes[index])


@hookimpl
def ctp_algorithms():
    return [travel]
