"""Hypothesis drives generators, adversaries and predictors."""

import random

import pytest
from hypothesis import Phase, settings

from ctp_spec.testing import contract_test
from ctpcore import InputError, predictor
from tests.spec.support import checked

QUICK = settings(
    database=None, derandomize=True, deadline=None, phases=[Phase.generate, Phase.shrink]
)


@predictor("tires", error="0")
def tires(instance):
    return list(instance.blocked)[:1]


def test_a_breach_is_shrunk():
    verdict = checked(tires, budget=8)
    assert verdict.status == "refuted"
    instance = verdict.counterexample.instance
    assert (instance.k, len(instance.blocked)) == (2, 2)
    assert instance.network.edge_count <= 6


def test_a_global_coin_is_noticed_although_hypothesis_seeds_it():
    coin = predictor("coin")(lambda instance: instance.optimum.edges[: random.random() < 0.5])
    assert "two results for one seed" in checked(coin, budget=1).detail


def test_a_breach_that_does_not_repeat_itself_is_kept():
    calls = []

    def once(instance):
        calls.append(instance)
        return instance.optimum.edges[: len(calls) == 1]

    assert "two results for one seed" in checked(predictor("once")(once), budget=1).detail


def test_an_author_is_told_of_a_breach():
    with pytest.raises(AssertionError, match="The error is 1, not 0"):
        contract_test(tires, k=2, settings=settings(QUICK, phases=[Phase.generate]))()


def test_an_authors_property_gets_each_result():
    results, few = [], settings(QUICK, max_examples=15)
    contract_test("perfect", results.append, k=3, settings=few)()
    assert [(each.k, each.error) for each in results] == [(3, 0)] * 15
    with pytest.raises(AssertionError, match="returned False"):
        contract_test("perfect", lambda instance: instance.k > 1, settings=few)()


def test_a_name_of_two_plugins_is_refused():
    with pytest.raises(InputError, match="several plugins"):
        contract_test("theorem-9")
