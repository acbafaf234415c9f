"""Plugins with deliberately false claims. The suite must refute every one."""

from fractions import Fraction
from random import Random

from attrs import evolve

from ctp_plugins.algorithms._lanes import by_cost, random_order, split_lanes
from ctp_plugins.algorithms.backtrack import backtrack
from ctp_plugins.algorithms.e_backtrack import e_backtrack, e_backtrack_as_published
from ctp_plugins.algorithms.e_rand_backtrack import e_rand_backtrack
from ctp_plugins.algorithms.err1_backtrack import (
    ALPHA,
    _two_rounds,
    err1_backtrack,
    err1_backtrack2,
)
from ctp_plugins.algorithms.follow_prediction import follow_prediction
from ctp_plugins.algorithms.greedy import comparison, greedy
from ctp_plugins.algorithms.guarded_greedy import guarded_greedy
from ctp_plugins.algorithms.rand_backtrack import rand_backtrack
from ctp_plugins.algorithms.rand_backtrack_one import rand_backtrack_one
from ctp_plugins.algorithms.rand_backtrack_uniform import rand_backtrack_uniform
from ctp_plugins.algorithms.tilted_backtrack import tilted_backtrack
from ctp_plugins.generators.random_graphs import grid, random_path_disjoint
from ctp_plugins.predictors.oracles import noisy
from ctpcore import Algorithm, Explore, Walk, generator, predictor


def overclaim(name, original, **changes):
    """The original's moves, with its first guarantee changed."""
    guarantee = evolve(original.guarantees[0], **changes)
    return Algorithm(name, original.function, (guarantee,), requires=original.requires)


def altered(name, original, function):
    """Other moves, with the original's guarantee."""
    return Algorithm(name, function, original.guarantees, requires=original.requires)


def one_percent(original, side):
    formula = getattr(original.guarantees[0], side)
    return overclaim(f"{original.name}-{side}-1%", original, **{side: f"0.99*({formula})"})


def e_backtrack_with(threshold=lambda k, epsilon: epsilon, strict=False, skip=lambda k: True):
    def moves(view, epsilon=1):
        if predicted := view.shortest_path(avoid=view.predicted):
            planned, limit = 0, threshold(view.k, epsilon) * predicted.cost
            while True:
                path = view.shortest_path()
                planned += 2 * path.cost
                if planned > limit or (planned == limit and not strict):
                    break
                yield Explore(path)
            if len(view.known_blocked) < view.k or not skip(view.k):
                yield Explore(predicted)
        yield from backtrack(view)

    return moves


def drawing_by(weight, lanes=lambda k: k + 1):
    def moves(view):
        left = view.disjoint_paths()[: lanes(view.k)]
        while left:
            free = [lane for lane in left if lane.cost == 0]
            lane = free[0] if free else view.choose(left, [weight(x.cost, view.k) for x in left])
            left.remove(lane)
            yield Explore(lane)

    return moves


def tilted_by(tilt):
    def moves(view, epsilon=1):
        predicted, others = split_lanes(view)
        costs = by_cost(others)
        if predicted:
            costs[predicted] = tilt(view.k, epsilon) * predicted.cost
        for lane in random_order(view, costs):
            yield Explore(lane)

    return moves


def wasteful_when(condition):
    """Backtrack that repeats its first retreat when the condition holds."""

    def moves(view):
        first = view.shortest_path()
        yield Walk(first)
        back, second = view.way_back(), view.shortest_path(view.source)
        yield Walk(back)
        if condition(view, first.cost, second.cost):
            yield Walk(back.nodes[::-1])
            yield Walk(back)
        yield from backtrack(view)

    return moves


def lenient_comparison(view):
    while True:
        onward, afresh = view.shortest_path(), view.shortest_path(view.source)
        yield Walk(onward if onward.cost <= 4 * afresh.cost else view.way_back())


ALGORITHMS = [
    one_percent(backtrack, "consistency"),
    one_percent(backtrack, "robustness"),
    one_percent(e_backtrack, "robustness"),
    overclaim(
        "e-backtrack-epsilon-1%",
        e_backtrack,
        consistency="1 + 0.99*epsilon",
        when="0 < epsilon <= 2*k and k >= 2",
    ),
    one_percent(err1_backtrack, "robustness"),
    one_percent(err1_backtrack2, "robustness"),
    one_percent(greedy, "robustness"),
    one_percent(comparison, "robustness"),
    one_percent(guarded_greedy, "robustness"),
    one_percent(rand_backtrack, "robustness"),
    one_percent(tilted_backtrack, "consistency"),
    one_percent(tilted_backtrack, "robustness"),
    one_percent(rand_backtrack_one, "robustness"),
    overclaim("theorem-2-as-published", e_backtrack_as_published, graphs="any"),
    overclaim("e-backtrack-wide-epsilon", e_backtrack, when="0 < epsilon <= 2*k + 1/10"),
    overclaim("backtrack-strict", backtrack, strict=True),
    overclaim("greedy-linear", greedy, consistency="2*k + 1", robustness="2*k + 1"),
    overclaim("greedy-short-at-k4", greedy, robustness="2**(k + 1) - (2 if k == 4 else 1)"),
    overclaim("err1-at-error-2", err1_backtrack, max_error=2),
    overclaim("err1-at-k2", err1_backtrack, when="k >= 2"),
    overclaim("err1-2-rounded-down", err1_backtrack2, robustness="3.5615"),
    overclaim("follow-prediction-robust", follow_prediction, robustness="1000"),
    overclaim("e-rand-meets-conjecture", e_rand_backtrack, robustness="k + k/epsilon"),
    overclaim("rand-one-at-k2", rand_backtrack_one, when="k <= 2 and 0 < epsilon <= 1"),
    overclaim("uniform-wide-epsilon", rand_backtrack_uniform, when="0 < epsilon <= k + 1/2"),
    altered("threshold-2%-high", e_backtrack, e_backtrack_with(lambda k, e: e * Fraction(51, 50))),
    altered("threshold-2%-low", e_backtrack, e_backtrack_with(lambda k, e: e * Fraction(49, 50))),
    altered("threshold-tie", e_backtrack, e_backtrack_with(strict=True)),
    altered(
        "threshold-low-at-k5",
        e_backtrack,
        e_backtrack_with(lambda k, e: e * Fraction(19, 20) if k == 5 else e),
    ),
    altered(
        "threshold-low-at-one-epsilon",
        e_backtrack,
        e_backtrack_with(lambda k, e: e * Fraction(9, 10) if e == Fraction(1, 2) else e),
    ),
    altered("repair-missing-at-k2", e_backtrack, e_backtrack_with(skip=lambda k: k != 2)),
    altered(
        "alpha-3.55",
        err1_backtrack2,
        lambda view: (yield from _two_rounds(view, Fraction(355, 100), 1)),
    ),
    altered(
        "alpha-3.57",
        err1_backtrack2,
        lambda view: (yield from _two_rounds(view, Fraction(357, 100), 1)),
    ),
    altered(
        "second-alpha-4", err1_backtrack2, lambda view: (yield from _two_rounds(view, ALPHA, 4))
    ),
    altered("lenient-comparison", comparison, lenient_comparison),
    altered(
        "wasteful-in-a-window",
        backtrack,
        wasteful_when(lambda v, a, b: 1371 * a < 1000 * b < 1372 * a),
    ),
    altered(
        "wasteful-at-one-ratio",
        backtrack,
        wasteful_when(lambda v, a, b: a > 0 and 17 * a == 13 * b),
    ),
    altered("weights-1/c", rand_backtrack, drawing_by(lambda c, k: 1 / c)),
    altered("weights-1/c^3", rand_backtrack, drawing_by(lambda c, k: 1 / c**3)),
    altered(
        "weights-1/c-at-k4", rand_backtrack, drawing_by(lambda c, k: 1 / c if k == 4 else 1 / c**2)
    ),
    altered("one-lane-too-many", rand_backtrack, drawing_by(lambda c, k: 1, lambda k: k + 2)),
    altered("tilt-5%-high", tilted_backtrack, tilted_by(lambda k, e: e / k * Fraction(21, 20))),
    altered("tilt-without-k", tilted_backtrack, tilted_by(lambda k, e: e)),
]


@generator("grid-called-path-disjoint", graphs="path-disjoint")
def grid_called_path_disjoint(k, rng):
    return grid(k, rng, rows=2, columns=3)


@generator("lanes-called-uniform", graphs="uniform")
def lanes_called_uniform(k, rng):
    return random_path_disjoint(k, rng, lanes=2, length=2, max_cost=2 if k == 3 else 1)


@predictor("noisy-off-by-one", error="error", requires="0 <= error <= 2*k")
def noisy_off_by_one(instance, rng: Random, error: int = 1):
    return noisy(instance, rng, error - 1 if error == 5 else error)


@predictor("empty-called-close", max_error="k - 1")
def empty_called_close():
    return []


SETUPS = [grid_called_path_disjoint, lanes_called_uniform, noisy_off_by_one, empty_called_close]
