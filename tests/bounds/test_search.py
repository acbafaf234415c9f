"""The search for the hardest instance."""

import json
from fractions import Fraction
from pathlib import Path

import pytest

import ctp_lab
from ctp_spec.hardest.climbing import SolvingJudge
from ctp_spec.search import theorems
from ctpcore import from_document, sqrt, to_document
from tests.bounds.support import verifies
from tests.helpers import refusal

QUICK = "--search", "--reproducible", "--budget"


@pytest.fixture(autouse=True)
def _without_the_papers_constructions(monkeypatch):
    monkeypatch.setattr(theorems, "_constructions", lambda: pytest.fail("it looked them up"))


def costs(instance):
    return sorted(cost for *_, cost in instance.network.edges() if cost)


@pytest.mark.parametrize(
    ("k", "limits", "value", "lanes"),
    [
        (2, {"epsilon": 1}, 11, [1, 1, 4]),
        (2, {"epsilon": 1, "randomized": True}, 4, [1, 1, 2]),
        (2, {"max_error": 2}, 5, [1, 1, 1]),
        (3, {"max_error": 1}, 5, [1, 1, 1]),
        (2, {"max_error": 2, "randomized": True}, 3, [1, 1, 1]),
        (2, {"max_error": 1, "randomized": True}, Fraction(16, 7), [1, 4, 4]),
        (1, {"epsilon": "0.37"}, Fraction(437, 37), [37, 200]),
    ],
    ids=["1", "3", "7", "9", "13", "16/7", "1 at an odd epsilon"],
)
def test_it_ends_on_the_simplest_instance_of_a_theorem(k, limits, value, lanes):
    instance = ctp_lab.hardest(k, budget=1.5, reproducible=True, **limits)
    solution = ctp_lab.solve(instance, **limits)
    assert (solution.exact, costs(instance)) == (value, lanes)
    assert verifies(solution.certificate)


def test_it_approaches_an_irrational_value_from_below():
    instance = ctp_lab.hardest(2, max_error=1, budget=2, reproducible=True)
    assert Fraction("3.5614") < ctp_lab.solve(instance, max_error=1).exact < (3 + sqrt(17)) / 2
    assert max(costs(instance)) < 4000


@pytest.mark.parametrize(
    ("size", "value"), [({"lanes": 2}, 3), ({"edges": 5}, 3), ({"edges": 7}, 5)]
)
def test_it_keeps_to_the_size(size, value):
    instance = ctp_lab.hardest(2, budget=1, reproducible=True, **size)
    assert (ctp_lab.solve(instance).exact, instance.network.edge_count) == (value, value + 1)


def test_a_seed_fixes_a_reproducible_search():
    found = (ctp_lab.hardest(2, max_error=1, budget=0.3, reproducible=True) for _ in range(2))
    assert to_document(next(found)) == to_document(next(found))


def test_the_command_saves_what_it_finds(ctp):
    asked = "solve", *QUICK, 0.5, "-k", 1, "--epsilon", "1/2"
    found = json.loads(ctp(*asked, "--json", "--certificate", "c.json", "--plot", "p.tex").stdout)
    assert (found["ratio"], found["exact"]) == (9, "9")
    certificate = json.loads(Path("c.json").read_text())
    assert verifies(certificate)
    assert certificate == json.loads(Path(found["certificate"]).read_text())
    assert certificate["adversary"] == found["adversary"]
    assert costs(from_document(found["instance"])) == [1, 4]
    assert "robustness is 9." in ctp("solve", found["file"], "--epsilon", "1/2").stdout
    assert "predicted" in (picture := Path("p.tex").read_text())
    assert "false alarm" not in picture
    assert "lower bound, and need not be the best" in ctp(*asked).stdout


def test_a_formula_is_proposed_only_if_it_passes_a_test(ctp):
    asked = "solve", *QUICK, 3, "--json", "-k"
    found = json.loads(ctp(*asked, "1,2", "--epsilon", "1/2,1,2").stdout)
    assert [row["ratio"] for row in found["rows"]] == [9, 5, 3, 19, 11, 7]
    assert found["conjecture"] == "2*k - 1 + 4*k/epsilon"
    found = json.loads(ctp(*asked, "1,2,3", "--lanes", 2).stdout)  # the test has a lane more
    assert (found["conjecture"], found["ratio"]) == (None, None)
    assert "3 fits these values, but k=4 gave 5" in found["remarks"][-1]


def test_ctrl_c_keeps_the_best_so_far(ctp, monkeypatch):
    solve, calls = SolvingJudge._solve, iter(range(10**6))

    def interrupted(judge, case):
        if next(calls) == 40:
            raise KeyboardInterrupt
        return solve(judge, case)

    monkeypatch.setattr(SolvingJudge, "_solve", interrupted)
    result = ctp("solve", *QUICK, 600, "-k", 1, "--certificate", "c.json")
    assert (result.exit_code, "a ratio below 3" in result.stdout) == (130, True)
    assert verifies(json.loads(Path("c.json").read_text()))


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ("", "give a FILE to solve, or --search"),
        ("g.csv --search", "takes no FILE"),
        ("g.csv --lanes 3", "--lanes is for --search"),
        ("g.csv -k 1,2", "a list only with --search"),
        ("--search --frontier", "takes no --frontier"),
        ("--search -p epsilon=1", "give epsilon with --epsilon"),
        ("--search --lanes 3 --edges 6", "not both"),
        ("--search --lanes 13", "1 to 12 lanes"),
        ("--search -k 0", "k of 1 or more"),
        ("--search --budget 0", "positive number"),
        ("--search --epsilon 0 --randomized", "epsilon above 0"),
        ("--search --epsilon 1 --max-error 0", "no robustness"),
        ("--search --certificate c.json", "needs one -k"),
        ("--search -k 1 --certificate absent/c.json", "absent/c.json: No such file"),
    ],
)
def test_bad_input_is_refused_before_the_search(ctp, monkeypatch, arguments, message):
    monkeypatch.setattr(SolvingJudge, "__call__", lambda *_: pytest.fail("it searched"))
    assert message in refusal(ctp("solve", *arguments.split()))
