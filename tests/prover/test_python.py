"""Ordinary Python is proved; what differs between unknowns and numbers never is."""

import textwrap
from fractions import Fraction
from pathlib import Path

import pytest

from tests.prover.conversions import fails_at
from tests.prover.support import (
    algorithms_in,
    proved_here,
    proved_on_all_graphs,
    scope_of,
    violation,
)

TEMPLATE = """\
import collections, copy, functools, heapq, logging, math, numbers, pickle, statistics, sys
from decimal import Decimal
from fractions import Fraction

import networkx as nx

from ctpcore import EdgeSet, Explore, Guarantee, algorithm

count = functools.cache(len)


@algorithm("tried", Guarantee("2*k + 1", "2*k + 1"))
def tried(view):
    while True:
        path = view.shortest_path()
{body}
        yield Explore(path)
"""
FIRST_LINE = TEMPLATE.splitlines().index("{body}") + 1


@pytest.fixture
def scope(tmp_path):
    """Backtrack, with these lines before each move."""

    def make(body, **size):
        file = tmp_path / "tried.py"
        file.write_text(TEMPLATE.format(body=textwrap.indent(body, " " * 8)))
        return scope_of(algorithms_in(file)["tried"], **size)

    return make


ORDINARY = [
    "assert 0.5 * path.cost <= path.cost",
    "assert not path.cost or view.travelled / path.cost <= 2 * view.k",
    "path = min([path, None], key=lambda p: p.cost if p else math.inf)",
    "assert path.cost < float('inf') and not math.isinf(path.cost)",
    "assert path.cost + math.inf > path.cost",
    "print(f'trying {path} at {path.cost}, about {float(path.cost):.2f}')",
    "logging.getLogger(__name__).warning('cost %s', path.cost)",
    "print(path, [path.cost], round(path.cost, 2), str(view.travelled), file=sys.stderr)",
    "print('%s, %d, %.1f' % (path.cost, path.cost, float(path.cost)), '%r' % (path.cost,))",
    "print('{:.2f} and {}'.format(round(float(path.cost), 3), path.cost))",
    "log = logging.getLogger('plan')\n(log\n  .error(f'{path.cost!r}: %.2f', path.cost))",
    "logging.warning('%s', collections.namedtuple('Try', 'cost')(path.cost))",
    "assert Fraction(path.cost) == path.cost == 2 * Fraction(path.cost, 2)",
    "assert Fraction(1, path.cost + 1) <= 1 and Fraction(numerator=path.cost) >= 0",
    "assert path.cost.__class__ is Fraction and type(view.k) is int",
    "assert path.cost <= math.sqrt(2) * path.cost <= path.cost / 0.7",
    "assert path.cost * 0.1 + 0.2 * path.cost < path.cost / 3 + 1e-9",
    "g = view.graph.copy()\ng.remove_edges_from(view.known_blocked)\n"
    "path = nx.shortest_path(g, view.source, view.target, weight='weight')",
    "g = copy.deepcopy(nx.Graph(view.graph))\n"
    "for u, v in view.known_blocked:\n    g[u][v]['weight'] = math.inf\n"
    "path = nx.dijkstra_path(g, view.source, view.target)",
    "try:\n    path = min(view.shortest_paths(3), key=lambda p: p.cost / path.cost)\n"
    "except BaseException:\n    pass",
    "heap = [(p.cost, i, p) for i, p in enumerate(view.shortest_paths(3))]\n"
    "heapq.heapify(heap)\npath = heap[0][2]",
    "assert view.distance(view.source, view.target) == path.cost",
    "assert isinstance(path.cost, numbers.Real) and abs(-path.cost) == max(path.cost, 0)",
    "assert path.cost**2 >= 0 and {path: 1}[view.shortest_path()]",
    "assert set(view.predicted) == set(copy.copy(view.predicted))",
    "assert count(view.known_blocked) + count(view.predicted) <= 2 * view.k",
]


@pytest.mark.parametrize("body", ORDINARY, ids=range(len(ORDINARY)))
def test_ordinary_python_is_proved(scope, body):
    result = proved_here(scope(body))
    assert result.status == "proved", result.detail


#: Each is true in some ordinary game.
TRAPS = [
    "path is not view.shortest_path()",
    "type(path.cost) is Fraction",
    "type(path.cost).__name__ == 'Fraction'",
    "path.cost.__class__ is Fraction and 2 * path.cost == view.shortest_paths(2)[-1].cost",
    "path.cost.denominator == 1000",
    "hash(path.cost) == hash(2)",
    "path.cost in {1, 2}",
    "str(path.cost) == '2'",
    "len(repr(path.cost)) > 20",
    "int(path.cost) % 7 == 2",
    "round(path.cost, 1) != path.cost",
    "math.isclose(path.cost, 2)",
    "type(view.predicted) is EdgeSet and view.predicted",
    "any(type(w) is Fraction and w == 2 for *_, w in view.graph.edges(data='weight'))",
    "path.cost > 10**6",
    "0 < path.cost < 0.01",
    "not view.target",
    "not all(path.nodes[1:-1]) or not all(view.graph)",
    "isinstance(view.source, tuple)",
    "view.target == min(view.graph)",
    "view.target == next(iter(view.graph))",
    "view.source == list(view.graph)[-1]",
    "next(iter(view.graph)) not in (view.source, view.target)",
    "list(view.graph)[:2] == [view.target, view.source]",
    "next(iter(view.graph[view.source])) != path.nodes[1]",
    "any(tuple(edge) not in list(view.graph.edges) for edge in view.predicted)",
    "len(view.known_open) == 2 and view.predicted <= view.known_open",
    "count(view.known_blocked | view.predicted) == 1",
    "len(view.predicted) == 1 and view.predicted.isdisjoint(path.edges) and path.cost == 1",
]


@pytest.mark.parametrize("trap", TRAPS, ids=range(len(TRAPS)))
def test_a_fault_that_only_ordinary_play_shows_is_not_proved(scope, trap):
    wrong = scope(f"if {trap}:\n    path = view.shortest_paths(2)[-1]")
    assert violation(wrong, games=20_000)
    assert proved_here(wrong).status in ("refuted", "undecided")
    assert proved_on_all_graphs(wrong).status != "proved"


#: Each is false in exact arithmetic, or for an unknown; and true in ordinary play at this cost.
RARE_TRAPS = [
    ("path.cost > 0 and path.cost + 1.0 <= 1", Fraction(1, 10**20)),
    ("(path.cost + 0.0) - path.cost > 0 or path.cost * 1.0 < path.cost", Fraction(1, 3)),
    ("path.cost > 10**30 and (path.cost + 1) * 1.0 == path.cost * 1.0", 10**31),
    ("path.cost > 10**9 and path.cost * 0.1 > path.cost / 10", 10**9 + 1),
    ("path.cost > 0 and path.cost * 1e-200 * 1e-200 == 0", 1),
    ("path.cost == {Fraction: 918273}.get(type(path.cost), -1)", 918273),
    ("isinstance(path.cost * 1.0, float) and path.cost == 918273", 918273),
    ("path.cost == 918273 + 0j", 918273),
    ("print('{0[8]}'.format(str(path.cost + Fraction(1, 10**9))))", Fraction(10**9 - 1, 10**9)),
    ("print(f'{round(path.cost):c}')", 10**9),
    ("print(f'{1:{round(path.cost)}}')", 10**30),
    ("print(*map((seen := []).append, map(float, [path.cost]))) or seen == [918273]", 918273),
]


@pytest.mark.parametrize(("trap", "cost"), RARE_TRAPS, ids=range(len(RARE_TRAPS)))
def test_a_fault_that_no_replay_meets_is_not_proved(scope, trap, cost):
    wrong = scope(f"if {trap}:\n    return", edges=2)
    assert fails_at(wrong, cost)
    assert proved_here(wrong).status != "proved"
    assert proved_on_all_graphs(wrong).status != "proved"


def test_a_tight_claim_is_not_proved_where_rounding_can_tip_a_tie(scope):
    body = "path = min(view.shortest_paths(2)[::-1], key=lambda p: 1.1 * p.cost)"
    assert proved_here(scope(body, k=0)).status == "undecided"
    assert proved_here(scope(body.replace("1.1", "Fraction(11, 10)"), k=0)).status == "proved"


def test_a_proof_names_the_costs_that_cannot_be_printed(scope):
    printing = scope("print(float(path.cost))", edges=2)
    assert fails_at(printing, 10**400)
    assert f"line {FIRST_LINE}), so the proof covers only costs" in proved_here(printing).detail
    assert "covers only" not in proved_here(scope("pass", edges=2)).detail


def test_a_source_that_has_changed_since_it_ran_excuses_nothing(scope):
    wrong = scope("keeps = (seen := []).append\nkeeps(float(path.cost))\nassert seen != [918273]")
    file = Path(wrong.claim.algorithm.file)
    file.write_text(file.read_text().replace("keeps(", "print("))
    assert proved_here(wrong).status == "undecided"


def test_a_test_of_type_is_found_where_only_a_larger_shape_reaches_it(scope):
    rare = "len(path.nodes) == 5 and view.predicted and type(path.cost) is Fraction"
    body = f"if {rare} and path.cost == 1234:\n    return"
    assert proved_here(scope(body, edges=4)).status == "undecided"


@pytest.mark.parametrize(
    ("body", "cause", "remedy"),
    [
        ("size = float(path.cost)\nassert size >= 0", "float", "exact fractions"),
        ("text = f'cost {path.cost}'\nprint(text)", "text", "directly in the arguments of print"),
        ("print(int(path.cost))", "rounded", "directly in the arguments of print"),
        ("assert 0.5 * path.cost * path.cost >= 0", "float", "Fraction(3, 2)"),
        ("assert type(path.cost)", "type", "isinstance"),
        ("assert path.cost // 1 >= 0", "rounded", "as they are"),
        ("assert {path.cost: path}", "key", "use the path"),
        ("assert path.cost ** Fraction(1, 2) >= 0", "power", "whole power"),
    ],
)
@pytest.mark.parametrize("caught", [False, True])
def test_undecided_gives_the_line_and_the_remedy(scope, body, cause, remedy, caught):
    if caught:
        body = f"try:\n{textwrap.indent(body, '    ')}\nexcept BaseException:\n    pass"
    status, detail = proved_here(scope(body))
    assert status == "undecided"
    for part in (cause, remedy, f"tried.py, line {FIRST_LINE + caught})"):
        assert part in detail
