"""Trees of chance that cannot be played whole: they may refute, and never count as held."""

from fractions import Fraction

import pytest
from hypothesis import given

from ctp_plugins.algorithms.backtrack import backtrack
from ctp_spec.judge.branching import ChanceTree, expectation
from ctp_spec.judge.case import Case
from ctp_spec.judge.judge import Found
from ctp_spec.judge.meter import WORK_PER_SECOND, Spent
from ctpcore import ChanceWalker, Explore, Guarantee, expected_cost
from tests.helpers import g_star, instances
from tests.spec.support import checked, claiming, judge_of

#: With replacement, one of these two lanes is blocked and the expected cost is 3.
TWO_LANES = Case.of(g_star([1, 1], k=1, predicted=[1], blocked=[1]), {})


def with_replacement(view):
    while True:
        yield Explore(view.choose(view.disjoint_paths()[: view.k + 1]))


def uniform(bound):
    return Guarantee(bound, bound, graphs="uniform")


def one_of_three(view):
    while True:
        yield Explore(view.choose(view.shortest_paths(3)))


@given(instances())
def test_each_part_of_a_tree_gives_a_lower_bound_and_the_whole_is_exact(instance):
    plugin = claiming(one_of_three, Guarantee())
    tree, bounds = ChanceTree(plugin, instance, {}), []
    while not tree.exhausted:
        tree.grow()
        bounds.append(expectation(tree.games))
    assert bounds == sorted(bounds)
    assert tree.complete
    assert bounds[-1] == expected_cost(plugin, instance)


def test_a_walker_goes_depth_first_and_need_not_touch_the_weights():
    walker, seen = ChanceWalker(weighed=False), []
    while walker.pending:
        walker.begin()
        if walker([object()] * 3) == 1:
            walker([object()] * 2)
        seen.append(walker.drawn)
    assert seen == [[0], [1, 0], [1, 1], [2]]


def test_a_walker_notices_a_game_that_offers_fewer_options_than_before():
    walker, strayed = ChanceWalker(), []
    for options in (3, 3, 2):
        walker.begin()
        walker([Fraction(1)] * options)
        strayed.append(walker.strayed)
    assert strayed == [False, False, True]


def redrawing(view):
    """As `with_replacement`, but it pays for each lane drawn, known to be blocked or not."""
    while True:
        lane = view.choose(view.disjoint_paths())
        yield (
            Explore(lane)
            if view.known_blocked.isdisjoint(lane.edges)
            else Explore([*lane.nodes[:2], view.source])
        )


def test_the_branches_seen_refute_where_they_already_break_the_bound():
    judge = judge_of(claiming(redrawing, uniform("2.9")))
    with pytest.raises(Found) as found:
        judge(TWO_LANES)
    assert found.value.failure.cause is None
    assert not judge.tree.complete
    assert Fraction(29, 10) < expectation(judge.tree.games) < 3


def test_a_part_of_a_tree_that_breaks_nothing_is_not_counted():
    judge = judge_of(claiming(redrawing, uniform("3")))
    assert not judge(TWO_LANES).complete
    tally = judge.tally
    assert (tally.cases, tally.closest, tally.too_many_branches) == ({}, {}, 1)


def test_a_claim_whose_hard_cases_are_skipped_is_not_checked():
    verdict = checked(claiming(with_replacement, uniform("k + 1")), budget=0.4)
    assert (verdict.status, verdict.passed) == ("not checked", False)
    assert "too many branches" in verdict.detail
    assert "draw among the untried" in verdict.detail


def test_a_few_skipped_cases_are_counted_in_a_held_verdict():
    def dithers_if_nothing_is_at_stake(view):
        while len(view.disjoint_paths()) == 1 and view.choose([True, False]):
            pass
        yield from backtrack(view)

    claim = Guarantee("2*k + 1", "2*k + 1", graphs="path-disjoint")
    verdict = checked(claiming(dithers_if_nothing_is_at_stake, claim), budget=0.4, k=1)
    assert verdict.status == "held"
    assert "Cases with too many branches were not judged: " in verdict.detail


def test_draws_that_lead_to_no_finished_game_are_metered():
    draws = []

    def dithers(view):
        for _ in range(600):
            draws.append(view.choose("ab"))
        yield from backtrack(view)

    judge = judge_of(claiming(dithers, uniform("3")), seconds=0.1)
    with pytest.raises(Spent):
        judge(TWO_LANES)
    assert not judge.tree.games
    assert len(draws) < 10 * 0.1 * WORK_PER_SECOND


def test_a_check_of_endless_draws_plays_no_more_games_than_its_budget_stands_for():
    verdict = checked(claiming(with_replacement, uniform("100*k")), budget=(budget := 0.4))
    assert 0.1 < verdict.games / (2 * budget * WORK_PER_SECOND) < 1
