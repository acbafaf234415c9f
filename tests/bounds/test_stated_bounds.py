"""`check` holds a generator to its `LowerBound`."""

from fractions import Fraction
from pathlib import Path

import pytest
from hypothesis import Phase, settings

from ctp_spec.testing import contract_test
from ctpcore import LowerBound, generator
from tests.helpers import g_star
from tests.spec.support import checked

FALSE = """\
from ctpcore import Instance, LowerBound, generator, hookimpl, make_network

@generator("mine", requires="k == 1", lower_bound=LowerBound("Theorem A", "100", error=1))
def mine(k):
    edges = [("s", "a", 1), ("a", "t", 0), ("s", "b", 1), ("b", "t", 0)]
    return Instance(make_network(edges), "s", "t", k)

@hookimpl
def ctp_generators():
    return [mine]
"""


def one_four_four(*bound, **more):
    stated = LowerBound("Theorem A", *bound, **more)
    return generator("mine", requires="k == 2", lower_bound=stated)(
        lambda k: g_star([1, 4, 4], k, [1])
    )


def test_a_false_bound_is_refuted_and_replayed(ctp):
    Path("mine.py").write_text(FALSE)
    result = ctp("check", "mine.py", "--budget", 0.4)
    assert (result.exit_code, result.stdout.split()[0]) == (1, "REFUTED")
    assert "100, but on this instance a deterministic algorithm has ratio 3" in result.stdout
    [saved] = Path("ctp-counterexamples").glob("*.json")
    assert "Reproduced." in ctp("replay", saved, "--plugin", "mine.py").stdout


@pytest.mark.parametrize(
    ("plugin", "status", "words"),
    [
        (one_four_four("16/7", 1, randomized=True), "held", "holds on 1 instance, at k=2"),
        (one_four_four("16/7 + 10**-12", 1, randomized=True), "refuted", "has ratio 16/7"),
        (one_four_four("7/2", 1), "held", "holds on 1 instance"),
        (one_four_four("7/2", 0), "refuted", "has ratio 1, with error <= 0"),
        (one_four_four("sqrt(49/4 + 10**-9)", 1), "held", "It is irrational"),
        (one_four_four("sqrt(49/4 + 10**-3)", 1), "refuted", "has ratio 7/2"),
        (one_four_four("kk", 1), "failed", "did you mean 'k'"),
        (one_four_four("2", 1, tradeoff=True), "failed", "needs a parameter named epsilon"),
    ],
)
def test_the_bound_is_compared_with_the_exact_value(plugin, status, words):
    verdict = checked(plugin, budget=0.1)
    assert (verdict.status, words in verdict.detail) == (status, True), verdict


def test_a_trade_off_that_is_false_only_for_a_large_epsilon_is_refuted():
    stated = LowerBound("Theorem A", "k + 2", error=2, randomized=True, tradeoff=True)

    @generator("mine", requires="k == 1 and epsilon <= 1", lower_bound=stated)
    def mine(k, epsilon=Fraction(1, 2)):
        return g_star([1, 1 / epsilon], k, [1])

    verdict = checked(mine, budget=1)
    assert verdict.status == "refuted"
    assert verdict.counterexample.parameters["epsilon"] > Fraction(1, 2)


def test_what_is_too_large_is_said_not_to_be_checked():
    @generator("mine", lower_bound=LowerBound("Theorem A", "3 if k == 1 else 100", error=1))
    def mine(k):
        return g_star([1] * (2 if k == 1 else 20), k)

    partly = checked(mine, budget=0.4)
    assert (partly.status, partly.only) == ("held", ("k=1 for the lower bound",))
    wholly = checked(mine, budget=0.1, k=2)
    assert wholly.status == "not checked"
    assert "lower bound was not checked on 1 instance, at k=2: too large" in wholly.detail


def test_an_authors_contract_test_solves_too():
    few = settings(database=None, derandomize=True, deadline=None, phases=[Phase.generate])
    with pytest.raises(AssertionError, match="claims at least 4"):
        contract_test(one_four_four("4", 1), settings=few)()
