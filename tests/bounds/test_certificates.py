"""The solver's adversary, and the checker that does not trust it."""

import contextlib
import copy
import json
from fractions import Fraction
from pathlib import Path
from random import Random

import pytest
from hypothesis import given, reject, settings
from hypothesis import strategies as st

from ctp_lab import solve
from ctp_spec.solver import equilibrium
from ctpcore import InputError, Instance, from_document, make_network
from tests.bounds.support import verdict, verifies
from tests.helpers import g_star, instances, refusal

FIXTURES = Path(__file__).parents[1] / "fixtures" / "lower-bound-1"
SENTENCES = {
    "distribution": "at k=2 and error at most 1, no algorithm, even a randomized one, has a ratio "
    "below 16/7",
    "tree": "at k=2 and error at most 2, no deterministic algorithm with consistency below 2 has "
    "robustness below 11",
    "tradeoff": "at k=2 and error at most 2, no algorithm, even a randomized one, with consistency "
    "at most 2 has robustness below 4",
}


def stored(name):
    return json.loads((FIXTURES / f"{name}.json").read_text())


def changed(document, path, value):
    document = holder = copy.deepcopy(document)
    *outer, last = path
    for key in outer:
        holder = holder[key]
    holder[last] = value
    return document


@pytest.mark.parametrize("name", SENTENCES)
def test_version_1_stays_readable(name):
    assert verdict(stored(name)) == f"VERIFIED: {SENTENCES[name]} on this graph of 6 edges."


@pytest.mark.parametrize("randomized", [False, True])
@settings(max_examples=80)
@given(instances(), st.sampled_from([None, 1, 2]), st.sampled_from([None, "1/3", 2]))
def test_the_value_is_certified_and_nothing_above_it(randomized, instance, max_error, epsilon):
    try:
        solution = solve(instance, randomized=randomized, max_error=max_error, epsilon=epsilon)
    except InputError:
        reject()
    certificate = solution.certificate
    assert Fraction(certificate["claim"]["ratio"]) == solution.exact
    assert verifies(certificate)
    above = str(solution.exact + Fraction(1, 10**30))
    assert not verifies(changed(certificate, ("claim", "ratio"), above))


@pytest.mark.parametrize(
    ("name", "path", "value", "step"),
    [
        ("distribution", "claim ratio", "17/7", "best response scores 16/7"),
        ("distribution", "claim ratio", 2.5, "not a fraction"),
        ("distribution", "claim ratio", "1e999999999", "not a fraction"),
        ("distribution", "claim k", 1, "another k"),
        ("distribution", "claim max_error", 0, "has error 1"),
        ("distribution", "claim randomized", "no", "neither true nor false"),
        ("distribution", "instance edges 2 2", "3", "best response"),
        ("distribution", "instance edges 1 2", "-1", "not a fraction"),
        ("distribution", "instance edges 1", ["a", "s", "1"], "a repeat"),
        ("distribution", "instance target", "s", "not two nodes"),
        ("distribution", "instance predicted", [], "has error 2"),
        ("distribution", "instance predicted", [["s", "t"]], "no edge"),
        ("distribution", "adversary 0 probability", "2/7", "add up to 8/7"),
        ("distribution", "adversary 0 probability", "-1/7", "not a fraction"),
        ("distribution", "adversary 1 blocked", [["a", "t"], ["b", "t"], ["c", "t"]], "than k=2"),
        ("tradeoff", "claim epsilon", "11/10", "best response"),
        ("tradeoff", "claim epsilon", None, "the probability of set"),
        ("tree", "claim ratio", "12", "pays 11, below 12 times 1"),
        ("tree", "claim epsilon", "11/10", "pays 8, below 21/10 times 4"),
        ("tree", "claim epsilon", None, "pays 8, below 11 times 4"),
        ("tree", "claim max_error", 1, "has error 2"),
        ("tree", "claim randomized", True, "the probability of set 0"),
        ("tree", "adversary 0 next", [["v1", 1], ["v2", 2]], "overlooks 'v3'"),
        ("tree", "adversary 1 next 0 1", 6, "changes an edge that was seen"),
        ("tree", "adversary 1 next 0 1", -1, "overlooks 'v2'"),
        ("tree", "adversary 1 next", [], "pays 3"),
    ],
)
def test_a_tampered_certificate_is_rejected_at_its_step(name, path, value, step):
    path = [int(key) if key.isdigit() else key for key in path.split()]
    said = verdict(changed(stored(name), path, value))
    assert said.startswith("REJECTED")
    assert step in said


@pytest.mark.parametrize("name", ["distribution", "tree"])
def test_an_adversary_may_not_cut_the_target_off(name):
    certificate = stored(name)
    certificate["claim"] |= {"k": 3, "max_error": None, "epsilon": None}
    certificate["instance"]["k"] = 3
    last_edges = [edge[:2] for edge in certificate["instance"]["edges"] if "t" in edge]
    certificate["adversary"] = [{"blocked": last_edges, "probability": "1", "next": []}]
    assert "cuts the target off" in verdict(certificate)


def paths(value, path=()):
    yield path, value
    keys = value if isinstance(value, dict) else range(len(value)) if type(value) is list else ()
    for key in keys:
        yield from paths(value[key], (*path, key))


@pytest.mark.parametrize("name", SENTENCES)
def test_what_verifies_after_random_changes_is_true(name):
    rng, accepted = Random(0), 0
    values = {
        str: ["0", "1/2", "1", "2", "3", "5", "12"],
        int: [0, 1, 2, 3, 4],
        bool: [True, False],
    }
    for _ in range(600):
        document = stored(name)
        for _ in range(rng.choice([1, 2, 3])):
            parts = list(paths(document))
            numbers = [(place, value) for place, value in parts if str(value)[0].isdigit()]
            path, old = rng.choice(rng.choice([parts[1:], numbers, numbers]))
            alike = [value for place, value in parts if len(place) == len(path)]
            new = rng.choice(rng.choice([alike, *[values.get(type(old), [None])] * 3]))
            document = changed(document, path, copy.deepcopy(new))
        with contextlib.suppress(LookupError, TypeError, ValueError, AttributeError):
            if verifies(document):
                accepted += document != stored(name)
                assert Fraction(document["claim"]["ratio"]) <= true_value(document), document
    assert accepted > 10


def true_value(document):
    limits = {key: document["claim"][key] for key in ("randomized", "max_error", "epsilon")}
    try:
        return solve(from_document(document["instance"] | {"format": 2}), **limits).exact
    except InputError as error:
        if "epsilon must be above 0" in str(error):  # no algorithm is that consistent
            return float("inf")
        pytest.fail(f"{error}: {document}")


def test_a_game_too_large_for_fractions_still_gets_a_true_bound(monkeypatch):
    instance = g_star([1009, 1103, 1217, 1301], 3)
    value = solve(instance, randomized=True).exact
    monkeypatch.setattr(equilibrium, "_MOST_WORK", 0)
    solution = solve(instance, randomized=True)
    assert (solution.exact, solution.ratio) == (None, pytest.approx(float(value)))
    assert value - Fraction(1, 10**5) < Fraction(solution.certificate["claim"]["ratio"]) <= value
    assert verifies(solution.certificate)


def test_nodes_that_print_alike_stay_apart():
    edges = [("s", 1, 1), (1, (0, 0), 0), ("s", "1", 1), ("1", (0, 0), 0)]
    solution = solve(Instance(make_network(edges), "s", (0, 0), 1))
    assert (solution.exact, verifies(solution.certificate)) == (3, True)


def test_the_command_gives_the_exact_value_and_the_adversary(ctp):
    Path("g.json").write_text(json.dumps(stored("distribution")["instance"]))
    asked = "solve", "g.json", "--randomized", "--max-error", 1
    printed = ctp(*asked, "--certificate", "c.json").stdout
    assert "the best randomized ratio is 16/7 (~2.2857)." in printed
    assert "3/7 a-t, b-t 1 4" in " ".join(printed.split())
    assert json.loads(Path("c.json").read_text()) == stored("distribution")
    document = json.loads(ctp(*asked, "--json", "--certificate", "c.json").stdout)
    assert document["exact"] == "16/7"
    assert document["adversary"] == stored("distribution")["adversary"]
    assert "left as it is" in refusal(ctp(*asked, "--certificate", "g.json"))
    distance = ctp(*asked, "--certificate=d.json", "--objective=distance")
    assert "bounds the ratio" in refusal(distance)


def test_a_long_tree_is_cut_short_and_says_so(ctp):
    printed = ctp("solve", "generator:theorem-7", "-k", 4, "--max-error", 2).stdout
    assert "These are 40 rows of 120" in printed
