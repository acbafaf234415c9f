import json
from fractions import Fraction
from itertools import combinations

import pytest
from hypothesis import assume, given, settings
from scipy.optimize import linprog

from ctp_lab import solve
from ctp_lab.solver.frontier import frontier
from ctp_lab.solver.tables import _cell, _statements, tables
from ctp_spec.solver.states import StateSpace
from ctpcore import (
    InputError,
    Instance,
    Refusal,
    branches,
    default_registry,
    expected_cost,
    make_network,
    ratio,
)
from tests.helpers import g_star, instances, refusal


def ratios(algorithm, instance, max_error=None):
    """The exact expected ratio on each blocked set, listed without the solver's help."""
    edges, found = [edge[:2] for edge in instance.network.edges()], {}
    for blocked in (b for size in range(instance.k + 1) for b in combinations(edges, size)):
        if instance.network.shortest_path(instance.source, instance.target, blocked):
            game = instance.with_blockages(blocked)
            if max_error is None or game.error <= max_error:
                found[game] = ratio(expected_cost(algorithm, game), game.optimum.cost)
    return found


@pytest.mark.parametrize(
    ("costs", "k", "predicted", "max_error", "epsilon", "randomized", "expected"),
    [
        ([1, 1, 4], 2, [1, 2], 2, 1, False, 11),
        ([1, 1, 2], 2, [1, 2], 2, 1, True, 4),
        ([1, 1, 1, 1], 3, [1, 2, 3], 2, None, False, 7),
        ([1, 1, 1, 1], 3, [1, 2, 3], 2, None, True, 4),
        ([1, 1, 1, 8], 3, [1, 2, 3], 1, None, False, 5),
        ([1, 1, 1, 8], 3, [1, 2, 3], 1, None, True, 3),
        ([1, 4, 4], 2, [1], 1, None, False, Fraction(7, 2)),
        ([1, 4, 4], 2, [1], 1, None, True, Fraction(16, 7)),
    ],
)
def test_known_values(costs, k, predicted, max_error, epsilon, randomized, expected):
    instance = g_star(costs, k, predicted)
    found = solve(instance, randomized=randomized, max_error=max_error, epsilon=epsilon).ratio
    assert found == (pytest.approx(expected, rel=1e-9) if randomized else expected)


@pytest.mark.parametrize("randomized", [False, True])
@pytest.mark.parametrize(
    ("max_error", "epsilon"), [(None, None), (1, None), (None, Fraction(1, 2))]
)
@settings(max_examples=25)
@given(instance=instances(5, 4, 2))
def test_the_strategy_attains_the_value_through_the_referee(
    instance, randomized, max_error, epsilon
):
    try:
        solution = solve(instance, randomized=randomized, max_error=max_error, epsilon=epsilon)
    except InputError as error:
        assume("cannot be wrong" not in str(error) and "cuts the target" not in str(error))
        raise
    played = ratios(solution.algorithm, instance, max_error)
    counted = {game.blocked: r for game, r in played.items() if game.error or not epsilon}
    value = pytest.approx(solution.ratio) if randomized else solution.ratio
    assert max(counted.values()) == value
    assert [counted[blocked] for blocked in solution.worst_cases][:1] == [value]
    for consistency in (r for game, r in played.items() if epsilon and not game.error):
        assert consistency < 1 + epsilon + Fraction(randomized, 10**6)


@settings(max_examples=40)
@given(instances(5, 4, 2))
def test_no_algorithm_beats_the_solver(instance):
    pure, mixed = solve(instance).ratio, solve(instance, randomized=True).ratio
    assert mixed <= pure + 1e-9
    for algorithm in default_registry().algorithms.values():
        try:
            played = ratios(algorithm, instance)
        except Refusal:
            continue
        draws = any(next(branches(algorithm, game))[0] < 1 for game in played)
        assert max(played.values()) >= (mixed - 1e-9 if draws else pure)


@pytest.mark.parametrize("k", [1, 2, 3, 4])
@pytest.mark.parametrize("epsilon", ["1/4", "2/3", "1"])
def test_the_tables_agree_with_the_paper(k, epsilon):
    cells = list(tables(k, Fraction(epsilon)))
    assert [cell.agrees for cell in cells] == [True] * 9
    for cell in cells:
        if cell.statement.theorems not in ("4", "14", "manual"):  # these are not tight
            assert float(cell.solver) == pytest.approx(float(cell.paper)) == float(cell.worst)


def test_the_tables_settle_the_randomized_ratio_at_k_7():
    [said] = [each for each in _statements(7, Fraction(1)) if each.theorems == "manual"]
    cell = _cell(said, 7, Fraction(1))
    assert (said.sense, cell.paper, cell.worst, cell.agrees) == ("tight", 7, 7, True)
    assert not _cell(said, 3, Fraction(1)).agrees


def trip(edges, k):
    return Instance(make_network((*e[:2], Fraction(e[2:])) for e in edges.split()), "s", "t", k)


@pytest.mark.parametrize(
    ("instance", "deterministic"),
    [
        (trip("sa1e-10 at1e-10 sb4 bt3 sc2 ct1 ab1", 2), 1.8),
        (trip("sa1 at1e6 sb1e6 bt5 sc1e6 st5", 1), 1),
    ],
    ids=["tiny costs", "wide costs"],
)
def test_chance_never_hurts_where_costs_differ_widely(instance, deterministic):
    exact, solution = float(solve(instance).ratio), solve(instance, randomized=True)
    assert solution.ratio <= exact == pytest.approx(deterministic)
    assert float(max(ratios(solution.algorithm, instance).values())) == solution.ratio


@pytest.mark.parametrize("scale", [Fraction(1, 10**40), 10**40])
def test_the_unit_of_cost_does_not_matter(scale):
    instance = g_star([scale, 4 * scale, 4 * scale], 2, [1])
    assert solve(instance, randomized=True, max_error=1).ratio == pytest.approx(16 / 7, rel=1e-9)


@pytest.mark.parametrize("fault", ["no answer", "wrong answer"])
def test_a_numerical_failure_is_not_an_infinite_ratio(monkeypatch, fault):
    def faulty(*arguments, **options):
        result = linprog(*arguments, **options)
        result.status = 2 if fault == "no answer" else 0
        result.x[:] = 1
        return result

    monkeypatch.setattr("scipy.optimize.linprog", faulty)
    with pytest.raises(InputError, match=r"failed numerically.*A finite ratio exists"):
        solve(g_star([1, 4, 4], 2, [1]), randomized=True, max_error=1)


def test_the_least_distance_is_not_the_least_ratio():
    instance = trip("sa1 at0 st4", 1)
    safe, daring = solve(instance, objective="distance"), solve(instance)
    assert (safe.distance, safe.ratio) == (4, 4)
    assert (daring.distance, daring.ratio) == (None, Fraction(3, 2))
    assert solve(g_star([1, 1], 1), objective="distance", randomized=True).distance == 2
    with pytest.raises(InputError, match="did you mean 'distance'"):
        solve(instance, objective="distanse")


@pytest.mark.parametrize("randomized", [False, True])
@settings(max_examples=25)
@given(instance=instances(5, 4, 2))
def test_the_least_distance_is_attained_and_not_beaten(instance, randomized):
    def worst(algorithm):
        return max(expected_cost(algorithm, game) for game in ratios(algorithm, instance))

    solution = solve(instance, randomized=randomized, objective="distance")
    assert float(worst(solution.algorithm)) == float(solution.distance)
    for rival in ("greedy", "backtrack", solve(instance, randomized=randomized).algorithm):
        assert worst(rival) >= solution.distance * (1 - randomized / 10**6)


def test_the_command_finds_the_least_distance(ctp):
    asked = ["solve", "generator:g-star", "-k", 1, "-p", "costs=1,4", "--objective", "distance"]
    assert "the least deterministic worst-case distance is 6." in ctp(*asked).stdout
    assert json.loads(ctp(*asked, "--json").stdout)["distance"] == 6


def test_the_frontier():
    space = StateSpace(g_star([1, 4], 1, predicted=[1]))
    assert frontier(space, randomized=False) == [(1, 9), (Fraction(3, 2), 1)]
    points = [value for point in frontier(space, randomized=True) for value in point]
    assert points == pytest.approx([1, 9, 1.5, 1])


def test_the_command(ctp, tmp_path):
    result = ctp(
        "solve", "generator:theorem-1", "-k", 2, "--epsilon", 1, "--plot", "f.svg", "--json"
    )
    document = json.loads(result.stdout)
    assert document["ratio"] == 11
    assert {"algorithm": "backtrack", "consistency": 2, "robustness": 3} in document["frontier"]
    assert (tmp_path / "f.svg").stat().st_size
    assert "At s, with nothing blocked: s > v" in ctp("solve", "generator:g-star", "-k", 1).stdout
    assert "fraction within 1e-7" in ctp("tables", "-k", 2).stdout
    assert "40 edges, and the limit is 24" in refusal(ctp("solve", "generator:grid", "-k", 2))
