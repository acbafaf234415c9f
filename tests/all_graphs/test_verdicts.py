"""True claims are proved on all graphs, and false ones never are."""

import textwrap
from fractions import Fraction

import pytest
from attrs import evolve

from ctp_spec.judge.claim import Claim
from ctp_spec.judge.judge import Judge
from ctp_spec.judge.meter import Meter
from ctp_spec.prover.all_graphs.passes import pass_over_all_graphs
from ctp_spec.prover.all_graphs.prover import replayed
from ctpcore import Algorithm, Explore, Guarantee, default_registry
from tests.prover.support import (
    algorithms_in,
    outcome_on_all_graphs,
    proved_on_all_graphs,
    scope_of,
)
from tests.prover.test_python import FIRST_LINE, TEMPLATE
from tests.spec import collection, held_out_plugins, wrong_plugins

BUILT_IN = default_registry().algorithms


@pytest.mark.parametrize(
    ("name", "k", "free"),
    [
        ("backtrack", 0, []),
        ("backtrack", 5, []),
        ("greedy", 4, []),
        ("comparison", 2, []),
        ("follow-prediction", 2, []),
        ("e-backtrack", 2, ["epsilon"]),
        ("err1-backtrack", 3, []),
        ("err1-backtrack2", 2, []),
        ("guarded-greedy", 1, ["epsilon"]),
    ],
)
def test_the_built_ins_are_proved(name, k, free):
    assert proved_on_all_graphs(scope_of(BUILT_IN[name], k=k, free=free)).status == "proved"


#: Where a wrong plugin is false, unless that is at its smallest k and its default parameters.
FALSE_AT = {
    "e-backtrack-epsilon-1%": {"k": 2},
    "e-backtrack-wide-epsilon": {"free": ["epsilon"]},
    "greedy-linear": {"k": 2},
    "greedy-short-at-k4": {"k": 4},
    "threshold-low-at-k5": {"k": 5},
    "threshold-low-at-one-epsilon": {"free": ["epsilon"]},
    "repair-missing-at-k2": {"k": 2, "free": ["epsilon"]},
    "lenient-comparison": {"k": 2},
    "guard-without-the-way-back": {"k": 2},
    "repair-early-from-k3": {"k": 3},
}
NEEDS_THE_GRAPH = ("lanes", "one by one", "path's nodes", "it draws")


@pytest.mark.parametrize(
    "wrong", wrong_plugins.ALGORITHMS + held_out_plugins.HELD_OUT, ids=lambda a: a.name
)
def test_a_wrong_plugin_is_refuted_unless_it_needs_the_graph(wrong):
    setting = {"k": Claim(wrong, wrong.guarantees[0]).domain.ks[0]} | FALSE_AT.get(wrong.name, {})
    status, detail = proved_on_all_graphs(scope_of(wrong, **setting))
    assert status == "refuted" or any(cause in detail for cause in NEEDS_THE_GRAPH), detail


WITNESSED = [
    file
    for folder in ("blind", "false", "hard", "printing", "theorems", "unseen")
    for file in collection.files(folder).values()
    if file.with_suffix(".json").exists() and "parameters: {" in file.read_text()
]


@pytest.mark.parametrize("file", WITNESSED, ids=lambda file: file.stem)
def test_no_claim_is_proved_at_the_k_of_its_witness(file):
    wrong, (instance, parameters) = collection.plugin_in(file), collection.witness(file)
    scopes = (scope_of(wrong, k=instance.k, guarantee=g, **parameters) for g in wrong.guarantees)
    assert any(proved_on_all_graphs(scope).status != "proved" for scope in scopes)


@pytest.fixture
def backtrack_after(tmp_path):
    """The result for Backtrack at k=2, with these lines before each move."""

    def result(body):
        file = tmp_path / "tried.py"
        file.write_text(TEMPLATE.format(body=textwrap.indent(body, " " * 8)))
        return proved_on_all_graphs(scope_of(algorithms_in(file)["tried"], k=2))

    return result


FOLLOWED = [
    "assert view.distance(view.source, view.target) == path.cost",
    "assert view.distance(view.target, view.position, avoid=view.predicted) >= path.cost",
    "assert view.position == view.source != view.target and view.way_back().cost == 0",
    "assert view.position in [view.source] and path is not None",
    "assert path == view.shortest_path(view.source) and path in view.shortest_paths(2)",
    "path = min(view.shortest_paths(2)[::-1], key=lambda p: p.cost)",
    "assert view.known_blocked.isdisjoint(path.edges) and not view.known_blocked & view.known_open",
    "assert len(view.predicted ^ view.known_blocked) <= 2 * view.k",
    "assert EdgeSet() | view.predicted == view.predicted >= view.predicted - view.known_open",
    "assert set() <= view.known_blocked and isinstance(view.predicted, EdgeSet)",
    "if view.predicted.isdisjoint(path.edges):\n"
    "    path = view.shortest_path(avoid=view.predicted)",
    "other = view.shortest_path(avoid=path.edges)\n"
    "path = other if other and other.cost <= path.cost else path",
    "assert not path.cost or view.travelled / path.cost <= 2 * view.k",
    "assert 0.5 * path.cost <= path.cost < math.inf",
    "print(f'{view.position}: trying {path} without {view.known_blocked}')",
    "assert view.shortest_path(view.target).cost == 0 and not view.shortest_paths(0)",
]


@pytest.mark.parametrize("body", FOLLOWED, ids=range(len(FOLLOWED)))
def test_what_needs_no_graph_is_followed(backtrack_after, body):
    result = backtrack_after(body)
    assert result.status == "proved", result.detail


#: Each can be true on some graph, or under some names, and no sample would show it.
HIDDEN = [
    "view.source == 'depot 17'",
    "'depot 17' == view.position",
    "view.target in {'depot 17'}",
    "view.target in {'depot 17': 1}",
    "not view.source",
    "view.source < view.target",
    "isinstance(view.source, bytes)",
    "isinstance(view.source, collections.abc.Set)",
    "hasattr(view.source, 'decode')",
    "str(view.target) == 'depot 17'",
    "print('at %s' % view.position)",
    "print(f'{view.position:d}')",
    "type(view.source).__name__ == 'bytes'",
    "view.position is not view.source",
    "path is view.shortest_path()",
    "id(path) == id(view.shortest_path())",
    "(lambda same=__import__('functools').reduce: same(operator_is, [path, path]))() is False",
    "len(path.nodes) == 917",
    "len(path.edges) == 917",
    "len(view.known_open) == 917",
    "len(view.graph) == 917",
    "view._network.edge_count == 917",
    "('depot 17', 'x') in view.predicted",
    "view.predicted == {('depot 17', 'x')}",
    "view.shortest_path(avoid=[('depot 17', 'x')]) != path",
    "hash(path) == 917",
    "pickle.dumps(view.source) == b'917'",
    "copy.copy(view.source) == 917",
]


@pytest.mark.parametrize("test", HIDDEN, ids=range(len(HIDDEN)))
@pytest.mark.parametrize("caught", [False, True])
def test_what_needs_the_graph_is_undecided_at_its_line(backtrack_after, test, caught):
    body = f"if {test}:\n    return".replace("operator_is", "__import__('operator').is_")
    if caught:
        body = f"try:\n{textwrap.indent(body, '    ')}\nexcept BaseException:\n    pass"
    status, detail = backtrack_after(body)
    assert status == "undecided"
    assert f"tried.py, line {FIRST_LINE + caught})" in detail


@pytest.mark.parametrize(
    "body",
    [
        "match view.source:\n    case (917, _):\n        return",
        "try:\n    if ''.join([view.source]) == 'depot 17':\n        return\n"
        "except TypeError:\n    pass",
        "path.tried = True",
    ],
)
def test_a_name_cannot_be_read_by_a_pattern_or_an_error(backtrack_after, body):
    assert backtrack_after(body).status == "undecided"


@pytest.mark.parametrize(
    ("body", "cause"),
    [
        ("if len(view.known_blocked) == 2 and 917 < path.cost < 918:\n    return", "gave up"),
        ("assert path.cost != 917 or view.predicted != view.known_blocked", "AssertionError"),
        (
            "while view.known_blocked and path.cost == 917:\n    yield Explore(view.way_back())",
            "forever",
        ),
        (
            "if path.cost == 917:\n    path = view.shortest_path(avoid=view.predicted) and path",
            "no path",
        ),
    ],
)
def test_a_rare_foul_is_shown_on_a_real_graph(backtrack_after, body, cause):
    status, detail = backtrack_after(body)
    assert (status, cause in detail) == ("failed", True), detail


@pytest.mark.parametrize(
    ("true", "false", "more"),
    [
        ("2*blocked + 1", "2*blocked + 1 - (blocked == 2)/100", {}),
        ("2*misses + 1", "2*misses + 1 - misses/100", {"when": "blocked == misses"}),
        (
            "2*k + 1 - 2*min(1, false_alarms - misses)",
            "2*k - 1",
            {"when": "false_alarms >= misses"},
        ),
        ("2*error + 1", "2*error + 1/2", {"when": "misses == blocked", "max_error": 1}),
        ("5 + log(misses)", "4 + 2*log(misses)/3", {"when": "misses > 0"}),
        ("sqrt(25 + k - 2)", "sqrt(24.99)", {}),
        ("5 + log(k - 1)", "7*log(k)", {}),
        ("floor(5.5*k//2)", "ceil(k**1.5) + 1", {}),
        ("5", "4.99", {"when": "nodes > 3"}),
        ("5", "4.99", {"graphs": "path-disjoint"}),
    ],
)
def test_a_tight_claim_is_proved_and_a_slightly_lower_one_is_refuted(true, false, more):
    def status(bound):
        claimed = Guarantee(robustness=bound, **more)
        return proved_on_all_graphs(scope_of(BUILT_IN["backtrack"], k=2, guarantee=claimed)).status

    assert (status(true), status(false)) == ("proved", "refuted")


def test_a_game_with_no_real_graph_is_told():
    claimed = Guarantee("2*k + 1", "2*k + 1", graphs="path-disjoint")
    status, detail = proved_on_all_graphs(scope_of(BUILT_IN["greedy"], k=2, guarantee=claimed))
    assert status == "undecided"
    for part in (
        "no graph that is path-disjoint",
        "--edges",
        "P2 is a cheapest path from v1",
        "pay",
    ):
        assert part in detail


def test_a_parameter_that_may_be_negative_is_covered_below_zero():
    def shy(view, shift=Fraction(1)):
        while shift > -1 or view.shortest_path().cost != 917:
            yield Explore(view.shortest_path())

    def status(lowest):
        plugin = Algorithm("shy", shy, (Guarantee("2*k + 1", when=f"shift >= {lowest}"),))
        return proved_on_all_graphs(scope_of(plugin, free=["shift"])).status

    assert (status("-1/2"), status("-1")) == ("proved", "failed")


@pytest.mark.parametrize("sign", "<>")
def test_a_quotient_is_followed_on_both_sides_of_a_divisor_that_cancels(backtrack_after, sign):
    """Only the product's sign is known when it divides, and what is left of it may have either."""
    body = (
        "a, b = path.cost - 917, view.travelled - 5\n"
        "if a * b > 0 and a / (a * b) * (b + 1) > 0:\n"
        "    view.shortest_path(avoid=view.predicted)\n"
        f"    if b {sign} 0 and 4 < b * b < 5:\n"
        "        return"
    )
    assert backtrack_after(body).status == "failed"


def test_a_tree_is_not_taken_for_another_plugin():
    outcome = outcome_on_all_graphs(scope_of(BUILT_IN["backtrack"], k=2))
    other = evolve(BUILT_IN["backtrack"], function=BUILT_IN["comparison"].function)
    judge = Judge(Claim(other, other.guarantees[0]), Meter())
    _, obstacle = replayed(outcome.certificate["tree"], outcome.cases, judge)
    assert "moves otherwise" in obstacle.what


def test_a_check_proves_the_small_k_within_its_share():
    plugin = BUILT_IN["guarded-greedy"]
    judge = Judge(Claim(plugin, plugin.guarantees[0]), Meter(counted=True))
    pass_over_all_graphs(judge, work=4000)
    assert judge.tally.general_proofs == {"epsilon=1": {1}}
    assert judge.meter.work < 6000
