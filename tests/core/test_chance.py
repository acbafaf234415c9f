import os
import subprocess
import sys
from fractions import Fraction

from ctpcore import Estimate, Explore, algorithm, branches, expected_cost, play
from tests.helpers import g_star


def test_branches_have_their_exact_probabilities():
    games = branches("rand-backtrack", g_star([1, 2], 1, blocked=[1]))
    assert [(p, game.cost) for p, game in games] == [(Fraction(4, 5), 4), (Fraction(1, 5), 2)]


def test_sampled_play_follows_the_weights():
    instance = g_star([1, 2], 1, blocked=[1])
    costs = [play("rand-backtrack", instance, seed=seed).cost for seed in range(1000)]
    assert 760 < costs.count(4) < 840


def test_an_endless_tree_is_sampled_and_is_no_number():
    @algorithm("until-heads")
    def until_heads(view):
        while view.choose([True, False]):
            yield Explore(["s", "v1", "s"])
        yield Explore(view.shortest_path())

    estimate = expected_cost(until_heads, g_star([1], 0))
    assert isinstance(estimate, Estimate)
    assert estimate.low < 3 < estimate.high < estimate.low + 0.5


def test_a_result_does_not_depend_on_hash_order():
    command = (
        "run topohub:sndlib/germany50 --from Kiel --to Ulm -k 4 --adversary random "
        "--predictor noisy -p error=3 --json"
    )
    outputs = {
        subprocess.check_output(
            [sys.executable, "-m", "ctp_lab", *command.split()],
            env=os.environ | {"PYTHONHASHSEED": seed},
        )
        for seed in "12"
    }
    assert len(outputs) == 1
