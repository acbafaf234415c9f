"""Ten more false claims. The search is never tuned on them, so they measure how general it is."""

from fractions import Fraction

from ctp_plugins.algorithms._lanes import by_cost, random_order, split_lanes
from ctp_plugins.algorithms.backtrack import backtrack
from ctp_plugins.algorithms.e_backtrack import _backtrack_within, e_backtrack
from ctp_plugins.algorithms.e_rand_backtrack import e_rand_backtrack
from ctp_plugins.algorithms.err1_backtrack import _surprised, _two_rounds, err1_backtrack
from ctp_plugins.algorithms.guarded_greedy import guarded_greedy
from ctp_plugins.algorithms.rand_backtrack_one import rand_backtrack_one
from ctp_plugins.algorithms.tilted_backtrack import tilted_backtrack
from ctpcore import Explore, Walk
from tests.spec.wrong_plugins import altered, tilted_by


def guarded_by(test):
    def moves(view, epsilon=1):
        while (found := len(view.known_blocked)) < view.k:
            shortest, back = view.shortest_path(view.source), view.way_back()
            allowance = (2 * found + 4 * view.k / epsilon) * shortest.cost
            credible = view.known_blocked <= view.predicted and not view.predicted & view.known_open
            ahead = (credible and view.shortest_path(avoid=view.predicted)) or view.shortest_path()
            if test(view.travelled, back.cost, ahead.cost, allowance):
                yield Walk(ahead)
            else:
                yield Walk(shortest if view.position == view.source else back)
        yield Walk(view.shortest_path())

    return moves


def e_backtrack_where(avoid=lambda view: view.predicted, enough=lambda k: k):
    def moves(view, epsilon=1):
        if predicted := view.shortest_path(avoid=avoid(view)):
            yield from _backtrack_within(view, epsilon * predicted.cost)
            if len(view.known_blocked) < enough(view.k):
                yield Explore(predicted)
        yield from backtrack(view)

    return moves


def err1_with_late_trust(view):
    while view.k - len(view.known_blocked) > 3 and not _surprised(view):
        yield Explore(view.shortest_path())
    yield from _two_rounds(view, Fraction(49, 10), Fraction(25, 7))


def e_rand_forgetting_the_return(view, epsilon=1):
    predicted, others = split_lanes(view)
    for lane in random_order(view, by_cost(others)):
        trip = lane.cost if view.known_blocked else 2 * lane.cost
        if predicted and view.travelled + trip > epsilon * predicted.cost:
            yield Explore(predicted)
            predicted = None
        yield Explore(lane)
    yield Explore(predicted)


def coin_never_below_one_percent(view, epsilon=1):
    predicted, others = split_lanes(view)
    if predicted and others and others[0].cost > 0:
        chance = min(1, max(Fraction(1, 100), epsilon * predicted.cost / (2 * others[0].cost)))
        first, second = view.choose(
            [(predicted, others[0]), (others[0], predicted)], [1 - chance, chance]
        )
        yield Explore(first)
        yield Explore(second)
    yield from backtrack(view)


def backtrack_preferring_the_prediction(view):
    while True:
        path, trusted = view.shortest_path(), view.shortest_path(avoid=view.predicted)
        near = view.known_blocked and trusted and 200 * trusted.cost <= 201 * path.cost
        yield Explore(trusted if near else path)


HELD_OUT = [
    altered(
        "guard-without-the-way-back",
        guarded_greedy,
        guarded_by(lambda paid, back, ahead, allowance: paid + 2 * ahead <= allowance),
    ),
    altered(
        "guard-3%-tight",
        guarded_greedy,
        guarded_by(lambda paid, back, ahead, limit: 103 * (paid + back + 2 * ahead) <= 100 * limit),
    ),
    altered(
        "only-three-predictions-read",
        e_backtrack,
        e_backtrack_where(avoid=lambda view: list(view.predicted)[:3]),
    ),
    altered(
        "repair-early-from-k3",
        e_backtrack,
        e_backtrack_where(enough=lambda k: k - 1 if k >= 3 else k),
    ),
    altered("first-alpha-4.9", err1_backtrack, err1_with_late_trust),
    altered("e-rand-forgets-the-return", e_rand_backtrack, e_rand_forgetting_the_return),
    altered("coin-clamped", rand_backtrack_one, coin_never_below_one_percent),
    altered(
        "tilt-3%-low-at-k3",
        tilted_backtrack,
        tilted_by(lambda k, e: e / k * (Fraction(97, 100) if k == 3 else 1)),
    ),
    altered("tilt-capped", tilted_backtrack, tilted_by(lambda k, e: max(e / k, Fraction(1, 200)))),
    altered("near-ties-to-the-prediction", backtrack, backtrack_preferring_the_prediction),
]
