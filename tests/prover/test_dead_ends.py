"""A stand-in covers a shape only if playing that shape proves it too."""

from itertools import islice
from random import Random

import pytest

import ctp_spec
from ctp_plugins.algorithms.backtrack import backtrack
from ctp_spec.judge.judge import Judge
from ctp_spec.judge.meter import Meter
from ctp_spec.prover import dead_ends
from ctpcore import Algorithm, Explore, Guarantee
from tests.prover.mutants import mutant_scopes
from tests.prover.support import proved_bare, scope_of


@pytest.fixture(autouse=True)
def also_small_shapes(monkeypatch):
    monkeypatch.setattr(dead_ends, "FROM_EDGES", 2)


def covered_and_proved(scope):
    """Of the shapes with dead ends, those that stand-ins cover and those that play proves."""
    pieces, judge = scope.pieces(), Judge(scope.claim, Meter())
    some = dead_ends.stand_ins(pieces, scope.setting.k)
    covered, _ = dead_ends.prove_stand_ins(some, scope.setting, judge)
    played = {
        place: proved_bare(scope, [pieces[place].shape.layout]).status
        for stand_in in some
        for place in stand_in.places
    }
    assert len(played) == sum(piece.shape.dead_ends for piece in pieces)
    return set(covered), {place for place in played if played[place] == "proved"}, set(played)


def giving_up_if(condition):
    def moves(view):
        while True:
            if eval(condition):
                return
            yield Explore(view.shortest_path())

    return Algorithm("quitter", moves, backtrack.guarantees)


def test_they_cover_everything_for_a_plugin_that_never_looks():
    covered, proved, every = covered_and_proved(scope_of(backtrack, edges=4, k=2))
    assert covered == proved == every


@pytest.mark.parametrize(
    "condition",
    [
        "len(view.known_blocked) == 2 and not view.travelled",
        "len(view.predicted) == 2 and view.predicted.isdisjoint(view.shortest_path().edges)",
        "len(view.known_blocked) == 1 and len(view.predicted) == 2",
        "len(view.known_blocked | view.predicted) == 3",
        "len({node for edge in view.predicted for node in edge}) == 4",
        "('a', 'b') in view.predicted",
        "len(view.known_open) == 3",
        "len(view.graph) == 4",
        "view.graph.number_of_edges() == len(view.graph)",
        "view._network.edge_count == 3",
        "len(view._network.nodes) == 4",
        "'b' in view._network.nodes",
    ],
)
def test_they_cover_no_shape_on_which_dead_ends_bring_a_fault(condition):
    covered, proved, every = covered_and_proved(scope_of(giving_up_if(condition), edges=4, k=2))
    assert covered <= proved < every


@pytest.mark.parametrize("test", ["edges == 4", "nodes == 4", "error == 1"])
def test_they_cover_no_shape_on_which_dead_ends_change_the_bound(test):
    bound = f"2 if {test} else 3"
    claimed = Algorithm("claimed", backtrack.function, [Guarantee(bound, bound)])
    covered, proved, every = covered_and_proved(scope_of(claimed, edges=4))
    assert covered <= proved < every


def test_they_change_no_verdict_on_a_mutant(tmp_path):
    outcomes = set()
    for scope in islice(mutant_scopes("shapes", tmp_path, Random(3)), 12):
        covered, proved, every = covered_and_proved(scope)
        assert covered <= proved
        outcomes |= {("covered", bool(covered)), ("wrong", proved < every)}
    assert {("covered", True), ("wrong", True)} <= outcomes


def test_a_fault_on_a_stand_in_alone_refutes_nothing_at_that_size(monkeypatch):
    monkeypatch.undo()
    path = "view.shortest_path()"
    wrong = giving_up_if(
        f"len({path}.nodes) == 5 and view.predicted and view.known_blocked and not view.travelled"
        f" and view.predicted.isdisjoint({path}.edges)"
        " and len(view.predicted) + len(view.known_blocked) == 3"
    )
    verdicts = [ctp_spec.prove(wrong, edges=n, k=2, jobs=1, save_to=None)[0] for n in (5, 6)]
    assert [verdict.status for verdict in verdicts] == ["proved", "failed"]
