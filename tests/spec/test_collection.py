"""The plugin files under cases/: wrong claims are caught, and right ones are not refuted."""

import pytest

from tests.spec.collection import files, plugin_in, witness
from tests.spec.support import breaks, checked, first_failure

FALSE, TRUE, HARD = files("false"), files("true"), files("hard")
#: The benchmark of catch rates runs these. The search is tuned on all but those in theorems/.
BENCHMARKED = files("unseen") | files("blind") | files("theorems")
STEPWISE = [*map(BENCHMARKED.get, ["big_m", "cut_counts_tries", "borrowed_nine"]), *HARD.values()]
#: One keeps state, and the other can draw for ever; other tests show what becomes of them.
WITNESSED = [name for name in FALSE if name not in ("stateful", "with_replacement")]
#: The search that is meant for each of these. Waiting for its turn would take the test a minute.
FOUND_BY = {
    "grr_tight_constant": "_smallest_k",
    "sometimes_greedy": "_wide",
    "spur_taints_lane": "_small",
}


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
    verdict = checked(plugin_in(TRUE["float_tilt"]), budget=2)
    assert verdict.status == "failed"
    assert "float_tilt.py, line 18), and only their rounding" in verdict.detail


@pytest.mark.parametrize("file", BENCHMARKED.values(), ids=lambda file: file.stem)
def test_a_plugin_kept_for_the_benchmark_has_a_witness(file):
    assert breaks(plugin_in(file), *witness(file))


@pytest.mark.parametrize("file", STEPWISE, ids=lambda file: file.stem)
def test_a_fault_that_must_be_built_up_step_by_step_is_caught(file):
    plugin = plugin_in(file)
    assert breaks(plugin, *witness(file))
    assert breaks(plugin, first_failure(plugin, "_wide").case.instance(), {})
