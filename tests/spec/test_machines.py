"""The state machines, as `check` runs them and as an author does."""

import contextlib
import random
from collections import Counter

import attrs
import pytest
from hypothesis import Phase, settings
from hypothesis.stateful import invariant, rule

from ctp_spec.examining import purity
from ctp_spec.judge.failure import Found
from ctp_spec.judge.judge import PLAYED, Claim, Judge
from ctp_spec.judge.meter import WORK_PER_SECOND, Meter, Spent
from ctp_spec.search.edits import EDITS
from ctp_spec.stateful.adaptive import AdaptiveMachine
from ctp_spec.stateful.oblivious import ObliviousMachine
from ctp_spec.stateful.running import run_machines
from ctp_spec.testing import adaptive_machine, oblivious_machine
from ctpcore import Algorithm, Guarantee, InputError, default_registry
from ctpcore.game import referee

ALGORITHMS = default_registry().algorithms
BACKTRACK = ALGORITHMS["backtrack"]
TOO_LOW = Guarantee("2*k", "2*k")
BOTH = AdaptiveMachine, ObliviousMachine


def run(plugin, work, machines=BOTH, seed="0", guarantee=None, k=None):
    claim = Claim(plugin, guarantee or plugin.guarantees[0], k)
    judge = Judge(claim, Meter(work / WORK_PER_SECOND, counted=True))
    with contextlib.suppress(Spent):
        run_machines(judge, seed, machines)
    return judge.tally


def as_an_author(machine, **options):
    case = machine.TestCase
    case.settings = settings(case.settings, database=None, derandomize=True, **options)
    case().runTest()


@pytest.fixture
def undercharging(monkeypatch):
    monkeypatch.setattr(referee, "total", lambda steps: sum(steps[1:]))


def test_each_edit_is_a_rule():
    rules = {each.function.__name__ for each in ObliviousMachine.setup_state().rules}
    assert rules >= {edit.name for edit in EDITS}


@pytest.mark.parametrize("name", ["backtrack", "greedy"])
def test_the_machines_alone_come_close_to_a_tight_bound(name):
    closest = run(ALGORITHMS[name], 6000, k=2).closest
    assert min(closest["consistency"], closest["robustness"]) >= 0.9


@pytest.mark.parametrize("machine", BOTH)
def test_each_machine_refutes_on_its_own(machine):
    with pytest.raises(Found) as found:
        run(BACKTRACK, 8000, [machine], guarantee=TOO_LOW)
    assert found.value.failure.cause is None


@pytest.mark.parametrize("machine", BOTH)
def test_each_machine_notices_a_referee_that_undercharges(machine, undercharging):
    with pytest.raises(Found) as found:
        run(BACKTRACK, 300, [machine])
    assert "was charged" in found.value.failure.cause


def test_both_machines_get_going_on_little_work():
    steps = Counter()

    def counted(machine):
        count = invariant()(lambda self: steps.update([machine]))
        return type("Counted", (machine,), {"count": count})

    run(BACKTRACK, 200, [counted(machine) for machine in BOTH])
    assert min(steps[machine] for machine in BOTH) >= 5


def test_a_seed_fixes_the_run_and_the_global_generators_are_left_alone():
    def played(seed):
        PLAYED.clear()
        run(BACKTRACK, 800, seed=seed)
        return list(PLAYED)

    before = purity.global_generators()
    assert played("a") == played("a") != played("b")
    assert not purity.drew_globally(before)


def test_a_global_draw_is_noticed_although_hypothesis_undoes_it():
    def drawing(view):
        random.random()
        yield from BACKTRACK.function(view)

    with pytest.raises(Found) as found:
        run(Algorithm("drawing", drawing, BACKTRACK.guarantees), 200)
    assert purity.GLOBAL_DRAW in found.value.failure.cause
    assert found.value.failure.case


def test_an_authors_rule_invariant_and_settings_are_used():
    seen = Counter()

    class Mine(oblivious_machine("backtrack", k=2)):
        @rule()
        def clear_the_roads(self):
            self.play(attrs.evolve(self.instance, blocked=[]))
            assert not self.instance.blocked
            seen["rule"] += 1

        @invariant()
        def count(self):
            assert self.games[0][1].instance.k == 2
            seen["invariant"] += 1

    as_an_author(Mine, max_examples=20, stateful_step_count=10)
    assert seen["rule"]
    assert 20 <= seen["invariant"] <= 20 * 11


def test_an_authors_invariant_sees_a_game_under_way():
    class Mine(adaptive_machine("backtrack")):
        @invariant()
        def never_stands_half_way(self):
            assert self.game.finished or not self.game.trace.legs, "half way"

    with pytest.raises(AssertionError, match="half way"):
        as_an_author(Mine, phases=[Phase.generate])


def test_a_false_claim_fails_with_its_story_and_few_steps():
    machine = oblivious_machine(BACKTRACK, guarantee=TOO_LOW)
    with pytest.raises(AssertionError, match="above the claimed") as failure:
        as_an_author(machine, stateful_step_count=10, phases=[Phase.generate, Phase.shrink])
    assert "With k=1 and edges" in str(failure.value)
    assert len([note for note in failure.value.__notes__ if "seed=" in note]) <= 3


def test_an_author_is_told_of_a_referee_that_undercharges(undercharging):
    with pytest.raises(AssertionError, match="was charged"):
        as_an_author(adaptive_machine(BACKTRACK), phases=[Phase.generate])


def test_a_machine_needs_an_algorithm_and_a_claim_that_can_be_tested():
    with pytest.raises(InputError, match="is no algorithm"):
        oblivious_machine("perfect")
    with pytest.raises(InputError, match="no case met"):
        oblivious_machine(BACKTRACK, guarantee=Guarantee("1", when="k > 2"), k=1)
