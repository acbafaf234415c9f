"""The plugin files under cases/: wrong claims are caught, and right ones are not refuted."""

import pytest

from ctp_spec import DEFAULT_BUDGET
from ctp_spec.judge.judge import Found
from ctp_spec.stages import Searches
from tests.spec.collection import files, plugin_in, witness
from tests.spec.support import breaks, checked, first_failure, judge_of

FALSE, TRUE = files("false"), files("true")
#: The benchmark of catch rates runs these. The search is tuned only on the two named below.
UNSEEN = files("unseen")
#: Written without reading or running the search.
BLIND = files("blind")
#: One keeps state, and the other can draw for ever; other tests show what becomes of them.
WITNESSED = [name for name in FALSE if name not in ("stateful", "with_replacement")]
#: The search that is meant for each of these. Waiting for its turn would take the test a minute.
FOUND_BY = {"sometimes_greedy": "_unlucky", "grr_tight_constant": "_restarts"}


@pytest.mark.parametrize("name", WITNESSED)
def test_a_wrong_claim_has_a_witness_and_is_caught(name):
    plugin = plugin_in(FALSE[name])
    assert breaks(plugin, *witness(FALSE[name]))
    case = first_failure(plugin, FOUND_BY.get(name)).case
    assert breaks(plugin, case.instance(), case.parameters)


@pytest.mark.parametrize(
    "name", [name for name in TRUE if name not in ("float_tilt", "whole_rounds")]
)
def test_a_right_claim_in_ordinary_python_holds_quietly(name, capfd):
    verdict = checked(plugin_in(TRUE[name]), budget=0.5)
    assert verdict.status == "held", verdict
    assert capfd.readouterr() == ("", "")


def test_a_parameter_that_must_be_whole_is_told_to_say_so():
    verdict = checked(plugin_in(TRUE["whole_rounds"]), budget=0.5)
    assert "whole_rounds.py, line 9)" in verdict.detail
    assert "'rounds: int = 2'" in verdict.detail


def test_a_bound_broken_by_rounding_alone_blames_the_float():
    verdict = checked(plugin_in(TRUE["float_tilt"]), budget=0.5)
    assert verdict.status == "failed"
    assert "float_tilt.py, line 18), and only their rounding" in verdict.detail


@pytest.mark.parametrize("file", [*UNSEEN.values(), *BLIND.values()], ids=lambda file: file.stem)
def test_a_plugin_kept_for_the_benchmark_has_a_witness(file):
    assert breaks(plugin_in(file), *witness(file))


@pytest.mark.parametrize("name", ["big_m", "cut_counts_tries"])
def test_a_fault_that_needs_a_repeated_piece_is_caught(name):
    plugin, searches = plugin_in(UNSEEN[name]), Searches(seed=0, modest=False, work=0)
    [far] = [s for process in searches.plan([], 0) for s in process if s.run == searches._far]
    judge = judge_of(plugin, seconds=far.share * 2 * DEFAULT_BUDGET)
    with pytest.raises(Found) as found:
        far.run(judge)
    assert breaks(plugin, found.value.failure.case.instance(), {})
