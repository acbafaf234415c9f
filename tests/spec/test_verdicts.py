"""A verdict says what was checked, and names any misconduct."""

import contextlib
import os
import random
from itertools import count

import pytest

import ctp_spec
from ctp_plugins.algorithms.backtrack import backtrack
from ctpcore import Algorithm, Explore, Guarantee, Walk, adversary, generator, predictor
from tests.helpers import g_star

GENEROUS = Guarantee("100*k", "100*k")
CALLS = count()


def verdict_on(function, guarantee=GENEROUS, **options):
    plugin = Algorithm("suspect", function, (guarantee,))
    [verdict] = ctp_spec.check(plugin, **{"budget": 1, "save_to": None, **options})
    return verdict


def detour_if(condition):
    def moves(view):
        if condition():
            step = next(iter(view.graph[view.source]))
            yield Explore([view.source, step, view.source])
        yield from backtrack(view)

    return moves


def hangs(view):
    while view.known_blocked:
        with contextlib.suppress(Exception):
            sum(range(100))
    yield from backtrack(view)


@pytest.mark.parametrize(
    ("function", "cause"),
    [
        (detour_if(lambda: 1 / 0), "crashed: ZeroDivisionError"),
        (detour_if(lambda: os._exit(3)), "crashed its process"),
        (hangs, "hangs"),
        (detour_if(lambda: next(CALLS) % 7 == 6), "keeps state"),
        (detour_if(lambda: random.random() < 0.5), "randomness other than view.choose"),
        (detour_if(lambda: random.random() < 0), "randomness other than view.choose"),
        (detour_if(lambda: os.urandom(1)[0] % 2), "randomness other than view.choose"),
        (lambda view: (yield Walk(view.shortest_path())), "gave up"),
    ],
)
def test_misconduct_fails_with_its_cause(function, cause):
    verdict = verdict_on(function)
    assert verdict.status == "failed"
    assert "'suspect'" in verdict.detail
    assert cause in verdict.detail


@pytest.mark.parametrize("guarantee", [Guarantee("1", when="k < 0"), Guarantee(None, None)])
def test_a_claim_that_no_case_meets_never_passes(guarantee):
    verdict = verdict_on(backtrack.function, guarantee)
    assert (verdict.status, verdict.passed) == ("not checked", False)


def test_a_held_verdict_counts_its_games_and_is_reproducible():
    one, two = (
        verdict_on(backtrack.function, backtrack.guarantees[0], reproducible=True, jobs=jobs)
        for jobs in (1, 2)
    )
    assert (one.status, one.closest) == ("held", 1)
    assert f"{one.games:,} games" in one.detail
    assert one == two


@pytest.mark.parametrize(
    ("plugin", "cause"),
    [
        (
            predictor("greedy")(lambda instance: [e[:2] for e in instance.network.edges()]),
            "more than k",
        ),
        (adversary("cutter")(lambda instance: instance.optimum.edges[:1]), "cut it off"),
        (generator("loose")(lambda k: g_star([random.random()], k)), "two results for one seed"),
    ],
)
def test_a_set_up_that_breaks_the_rules_fails(plugin, cause):
    [verdict] = ctp_spec.check(plugin, budget=4, reproducible=True, save_to=None)
    assert verdict.status == "failed"
    assert cause in verdict.detail
