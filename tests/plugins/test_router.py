import subprocess
import sys
from fractions import Fraction
from random import Random

import pytest
from hypothesis import given
from hypothesis import strategies as st

from ctp_plugins.router.arrays import ArrayNetwork
from ctpcore import EdgeSet, ExactNetwork, Instance, default_registry, make_network, play
from tests.helpers import instances

WHOLE, FRACTIONS = st.integers(0, 5), st.fractions(0, 3, max_denominator=7)


@given(instances(12, 20, 5, WHOLE | FRACTIONS), st.booleans(), st.data())
def test_it_finds_paths_as_cheap_as_the_exact_router(instance, in_floats, data):
    exact, nodes = instance.network, st.sampled_from(list(instance.network.nodes))
    edges = [(u, v, float(cost) if in_floats else cost) for u, v, cost in exact.edges()]
    fast = ArrayNetwork.from_edges(edges)
    for avoid in (instance.blocked, instance.predicted, EdgeSet()):
        query = data.draw(nodes), data.draw(nodes), avoid, data.draw(st.none() | st.sets(nodes))
        found, expected = fast.shortest_path(*query), exact.shortest_path(*query)
        assert (found is None) == (expected is None)
        if found:
            assert (found.nodes[0], found.nodes[-1]) == query[:2]
            assert avoid.isdisjoint(found.edges)
            assert exact.path(found.nodes).cost == expected.cost
            assert found.cost == (pytest.approx(expected.cost) if in_floats else expected.cost)


@pytest.mark.parametrize("name", ["backtrack", "comparison", "e-backtrack", "guarded-greedy"])
def test_plugins_play_the_same_game_on_it_unchanged(name):
    registry = default_registry()
    fast = registry.generators["grid"].generate(6, rows=35, columns=35, max_cost=10**9)
    assert isinstance(fast.network, ArrayNetwork)
    fast = registry.predictors["noisy"].predict(
        registry.adversaries["shortest-path"].block(fast), error=2
    )
    exact = ExactNetwork(fast.network.edges())
    slow = Instance(exact, fast.source, fast.target, 6, fast.blocked, fast.predicted)
    assert play(name, fast).trace == play(name, slow).trace


def test_zero_and_tiny_costs_are_edges():
    chain = make_network((i, i + 1, 1e-300 * (i % 2)) for i in range(3000))
    assert chain.shortest_path(0, 3000).cost == pytest.approx(1500e-300, rel=1e-9, abs=0)


def test_exact_costs_stay_exact_at_any_size():
    rng = Random(0)
    for costs in ([Fraction(1, 3)] * 2500, [10**20 + rng.randrange(9) for _ in range(2500)]):
        chain = make_network((i, i + 1, cost) for i, cost in enumerate(costs))
        assert chain.shortest_path(0, 2500).cost == sum(costs)


def test_small_games_load_no_heavy_library():
    code = (
        "import sys, ctpcore as c, ctp_lab.cli as cli\n"
        "c.play('e-backtrack', c.default_registry().generators['grid'].generate(2))\n"
        "[cli.main.get_command(None, n) for n in cli.main.list_commands(None)]\n"
        "print(*{'numpy', 'numba', 'networkx', 'hypothesis', 'z3', 'rich'} & set(sys.modules))"
    )
    assert subprocess.check_output([sys.executable, "-c", code], text=True).split() == []
