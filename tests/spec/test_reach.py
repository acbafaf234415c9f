"""Faults that show only far from everyday cases, or only on the author's own instances."""

import json
from fractions import Fraction
from random import Random

import pytest

from ctp_plugins.algorithms.backtrack import backtrack
from ctp_spec.judge.judge import Claim
from ctpcore import Explore, Guarantee, InputError, to_document
from tests.helpers import g_star, refusal
from tests.spec.support import breaks, checked, claiming, first_failure, plugin_file

TIGHT = Guarantee("2*k + 1", "2*k + 1")


def dawdle(view):
    """Along the first edge of the best path and back, nine times."""
    there = view.shortest_path().nodes[:2]
    yield Explore([*there * 9, view.source])


def wasteful_if(condition):
    def moves(view):
        if condition(view):
            yield from dawdle(view)
        yield from backtrack(view)

    return moves


def nodes(view):
    return list(view.graph)


FAR = {
    "a long path": lambda view: len(view.shortest_path().edges) > 20,
    "many paths": lambda view: view.graph.degree[view.source] > 15,
    "many paths in a small graph": lambda view: (
        len(view.graph) < 25
        and view.graph.degree[view.source] < 5
        and len(view.shortest_paths(65)) > 64
    ),
    "tiny costs": lambda view: view.shortest_path().cost < Fraction(1, 10**12),
    "huge costs": lambda view: view.shortest_path().cost > 10**18,
    "a large k": lambda view: view.k > 12,
    "a node without edges": lambda view: 0 in dict(view.graph.degree).values(),
    "a source called 0": lambda view: view.source == 0,
    "an empty name": lambda view: "" in nodes(view),
    "tuples as names": lambda view: isinstance(view.target, tuple),
    "a target that sorts first": lambda view: str(view.target) == min(map(str, nodes(view))),
    "a target listed first": lambda view: nodes(view)[0] == view.target,
    "a dead end listed first": lambda view: (
        view.graph.degree[nodes(view)[0]] == 1 and nodes(view)[0] not in (view.source, view.target)
    ),
}


@pytest.mark.parametrize("kind", FAR)
def test_the_search_reaches(kind):
    plugin = claiming(wasteful_if(FAR[kind]), TIGHT)
    case = first_failure(plugin).case
    assert breaks(plugin, case.instance(), {})


def test_the_corners_of_several_parameters_are_tried_together():
    def moves(view, a=1, b=1, c=1):
        yield from wasteful_if(lambda _: (a, b, c) == (7, 0, 3))(view)

    claim = Guarantee("2*k + 1", when="0 <= a <= 7 and 0 <= b <= 5 and 1 <= c <= 3")
    assert first_failure(claiming(moves, claim)).case.parameters == {"a": 7, "b": 0, "c": 3}


@pytest.mark.parametrize(
    ("tie", "holds"),
    [
        ("a + b == 1", lambda a, b, k: a + b == 1),
        ("4*a*b == 1", lambda a, b, k: 4 * a * b == 1),
        ("b == k*a", lambda a, b, k: b == k * a),
    ],
)
def test_parameters_tied_by_an_equation_move_together(tie, holds):
    def moves(view, a=0.5, b=0.5):
        yield from backtrack(view)

    claim = Guarantee("2*k + 1", when=f"0 < a < 1 and 0 < b and {tie}")
    domain, rng = Claim(claiming(moves, claim), claim).domain, Random(0)
    drawn = [domain.draw(2, rng) for _ in range(100)]
    assert all(holds(each["a"], each["b"], 2) for each in drawn)
    values = {each["a"] for each in drawn}
    assert len(values) > 8
    assert (min(values) < 0.01, max(values) > 0.99) == (True, True)


#: It errs only where the best path costs exactly this much, which no search would guess.
SECRET = """
    if str(view.shortest_path().cost) == "48271" and len(view.predicted) == 1:
        yield Explore([*view.shortest_path().nodes[:2] * 9, view.source])
    while True:
        yield Explore(view.shortest_path())
"""


def check_secret(ctp, *more):
    result = ctp("check", "my.py", "--budget", 1, "--reproducible", "--json", *more)
    return next(v for v in json.loads(result.stdout)["verdicts"] if v["plugin"] == "mine")


def test_a_start_is_played_and_searched_from(ctp, tmp_path):
    plugin_file(tmp_path / "my.py", SECRET, '"2*k + 1", "2*k + 1"')
    (tmp_path / "starts").mkdir()
    for file, predicted in (("breaks.json", [2]), ("starts/near.json", [])):
        instance = g_star([48271, 50000], k=1, predicted=predicted)
        (tmp_path / file).write_text(json.dumps(to_document(instance)))
    assert check_secret(ctp)["status"] == "held"
    assert "a given instance" in check_secret(ctp, "--start", "breaks.json")["detail"]
    found = check_secret(ctp, "--start", "starts", "--save-to", "elsewhere")
    assert "from your own instances" in found["detail"]


def test_the_authors_own_generators_are_searched_from(ctp, tmp_path):
    generator = """
        @generator("my-roads")
        def my_roads(k):
            return Instance(make_network([(0, 1, 48271), (1, 2, 0), (0, 2, 50000)]), 0, 2, k)
        @hookimpl
        def ctp_generators():
            return [my_roads]
    """
    plugin_file(tmp_path / "my.py", SECRET, '"2*k + 1", "2*k + 1"', before=generator)
    assert "from your own instances" in check_secret(ctp)["detail"]


def test_a_held_verdict_says_how_many_starts_the_claim_covered():
    starts = [g_star([1, 1], k=1), g_star([1, 2], k=1)]
    claim = Guarantee("2*k + 1", graphs="uniform")
    verdict = checked("backtrack", guarantee=claim, start=starts, budget=0.2)
    assert "Given instances: 2, of which 1 met" in verdict.detail


@pytest.mark.parametrize(
    ("name", "text", "cause"),
    [
        ("absent.json", None, "No such file"),
        ("roads.csv", "u,v,cost\n", "ctp run --save"),
        ("cut.json", '{"edges": [["s", "t"', "line 1"),
    ],
)
def test_a_bad_start_is_refused_by_name(ctp, tmp_path, name, text, cause):
    if text:
        (tmp_path / name).write_text(text)
    message = refusal(ctp("check", "backtrack", "--start", name))
    assert name in message
    assert cause in message


def test_an_empty_folder_of_starts_is_refused(tmp_path):
    with pytest.raises(InputError, match="holds no instance file"):
        checked("backtrack", start=tmp_path)
