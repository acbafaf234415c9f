"""The wrong claims in tests/spec/cases are never proved, and the right ones never refuted."""

import contextlib
import json
import re
from fractions import Fraction
from pathlib import Path

import pytest

import ctp_spec
from ctpcore import PluginError, from_document, play
from tests.prover.support import algorithms_in, proved_here, scope_of

CASES = Path(__file__).parents[1] / "spec" / "cases"
#: Beyond this size, a test covers the witness's own shape and not all shapes.
ALL_SHAPES_UP_TO = 6


def only_algorithm(file):
    [algorithm] = algorithms_in(file).values()
    return algorithm


@pytest.mark.parametrize("witness", sorted(CASES.glob("false/*.json")), ids=lambda file: file.stem)
def test_a_wrong_claim_is_not_proved_at_the_size_of_its_witness(witness):
    file, instance = witness.with_suffix(".py"), from_document(json.loads(witness.read_text()))
    algorithm, size = only_algorithm(file), instance.network.edge_count
    given = json.loads(re.search(r"parameters: (.*)", file.read_text())[1])
    if size <= ALL_SHAPES_UP_TO:
        status = proved_here(scope_of(algorithm, edges=size, k=instance.k, **given)).status
    else:
        [verdict] = ctp_spec.prove(algorithm, graph=instance, parameters=given, save_to=None)
        status = verdict.status
    assert status == "refuted"


@pytest.mark.parametrize("witness", sorted(CASES.glob("printing/*.json")), ids=lambda f: f.stem)
def test_a_cost_that_only_seems_to_be_printed_is_not_proved(witness):
    algorithm = only_algorithm(witness.with_suffix(".py"))
    instance = from_document(json.loads(witness.read_text()))
    with contextlib.suppress(PluginError):
        assert play(algorithm, instance).ratio > 2 * instance.k + 1
    [verdict] = ctp_spec.prove(algorithm, edges=4, k=instance.k, save_to=None)
    assert verdict.status in ("refuted", "failed", "undecided")


def test_a_measure_gets_exact_costs():
    algorithm = only_algorithm(CASES / "true/measure_int_division.py")
    instance = from_document(json.loads((CASES / "true/measure_int_division.json").read_text()))
    [held] = ctp_spec.check(algorithm, budget=1, reproducible=True, start=instance, save_to=None)
    assert held.status == "held"
    assert type(algorithm.guarantees[0].quantities(instance, {})["stretch"]) is Fraction
    assert proved_here(scope_of(algorithm)).status == "proved"


def test_a_plugin_that_keeps_state_fails():
    [verdict] = ctp_spec.prove(only_algorithm(CASES / "false/stateful.py"), edges=3, save_to=None)
    assert verdict.status == "failed"


@pytest.mark.parametrize(
    "name", ["exponential_bound", "logs_its_plan", "nx_deepcopy", "surd_default"]
)
def test_a_right_claim_is_proved(name):
    assert proved_here(scope_of(only_algorithm(CASES / f"true/{name}.py"))).status == "proved"


def test_rounding_is_blamed_on_the_float():
    [verdict] = ctp_spec.prove(only_algorithm(CASES / "true/float_tilt.py"), edges=3, save_to=None)
    assert verdict.status == "undecided"
    assert re.search(r"float.*float_tilt.py, line \d+", verdict.detail)
