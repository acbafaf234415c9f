"""The suite as pytest cases, and its machines and contracts as Hypothesis tests to extend."""

import contextlib
import re
import warnings
from collections.abc import Callable, Iterator, Mapping
from typing import Any, TypeVar

import hypothesis
import pytest

from ctp_spec.check import check, checkable, guarantees_of, named, vetted
from ctp_spec.judge.judge import Claim, Failure, Found, Judge, expectation
from ctp_spec.judge.meter import Meter
from ctp_spec.reports import story
from ctp_spec.search.shrink import fails
from ctp_spec.solver.states import Unsolved
from ctp_spec.stateful.adaptive import AdaptiveMachine
from ctp_spec.stateful.contracts import Setup, breach_verdict, examine, examine_bound
from ctp_spec.stateful.machine import ClaimMachine
from ctp_spec.stateful.oblivious import ObliviousMachine
from ctp_spec.stateful.setups import Call, Inputs
from ctpcore import (
    Algorithm,
    Guarantee,
    InputError,
    Instance,
    MissingExtra,
    Plugin,
    default_registry,
)

__all__ = ["adaptive_machine", "conformance_test", "contract_test", "oblivious_machine"]

_Machine = TypeVar("_Machine", bound=ClaimMachine)


def conformance_test(
    *plugins: Plugin | str, budget: float = 3, **options: Any
) -> Callable[..., None]:
    """A test function with one case for each plugin and guarantee; by default, all installed.

    Bind it to a name that pytest collects: ``test_claims = conformance_test(my_algorithm)``.
    Runs are reproducible unless `options`, which go to `ctp_spec.check`, say otherwise.
    If a claim held at only one value of a parameter, pytest's warnings show its headline.
    """
    options.setdefault("reproducible", True)
    chosen = [each for p in plugins for each in (named(p) if isinstance(p, str) else [p])]
    cases = []
    for plugin in chosen or checkable():
        guarantees = getattr(plugin, "guarantees", ()) or [None]
        for number, guarantee in enumerate(guarantees, start=1):
            name = f"{plugin.kind}:{plugin.name}" + (f":{number}" if len(guarantees) > 1 else "")
            cases.append(pytest.param(plugin, guarantee, id=name))
    for problem in () if plugins else default_registry().problems:
        cases.append(pytest.param(problem.message, None, id=f"loading:{problem.origin}"))

    @pytest.mark.parametrize(("plugin", "guarantee"), cases)
    def test_conformance(plugin: Plugin | str, guarantee: Guarantee | None) -> None:
        if isinstance(plugin, str):
            pytest.fail(plugin, pytrace=False)
        [verdict] = check(plugin, guarantee=guarantee, budget=budget, **options)
        if verdict.missing_extra:
            pytest.skip(verdict.detail)
        if not verdict.passed:
            pytest.fail(str(verdict), pytrace=False)
        if verdict.only and (plugins or default_registry().origins.get(plugin) != "ctpcore"):
            with warnings.catch_warnings(action="always"):  # shown, but never made a failure
                warnings.warn(verdict.headline, stacklevel=1)

    return test_conformance


def oblivious_machine(
    algorithm: Algorithm | str,
    *,
    guarantee: Guarantee | None = None,
    k: int | None = None,
    parameters: Mapping[str, Any] | None = None,
) -> type[ObliviousMachine]:
    """A Hypothesis state machine that edits an instance, and holds the expected cost to the bound.

    Subclass it, and bind its ``TestCase`` to a name that pytest collects. Your rules and invariants
    can read ``instance``, ``parameters`` and ``games``, a list of each branch's probability and
    outcome. ``play(instance)`` judges an instance of your own, and goes on from it if the claim
    covers it. The keywords are those of `ctp_spec.check`.
    """
    return _machine(ObliviousMachine, algorithm, guarantee, k, parameters)


def adaptive_machine(
    algorithm: Algorithm | str,
    *,
    guarantee: Guarantee | None = None,
    k: int | None = None,
    parameters: Mapping[str, Any] | None = None,
) -> type[AdaptiveMachine]:
    """Like `oblivious_machine`, but a step is one move, and each edge is decided on sight.

    Your rules and invariants can read ``parameters``, ``instance``, with the blockages decided so
    far, and ``game``: the `ctpcore.Game`, or None after a refusal that the claim allows.
    """
    return _machine(AdaptiveMachine, algorithm, guarantee, k, parameters)


def contract_test(
    plugin: Setup | str,
    *properties: Callable[[Instance], object],
    k: int | None = None,
    parameters: Mapping[str, Any] | None = None,
    settings: hypothesis.settings | None = None,
) -> Callable[[], None]:
    """A Hypothesis test of what a generator, adversary or predictor states.

    Bind it to a name that pytest collects. Each of `properties` is called with every instance that
    the plugin returns, and asserts what it likes. The default `settings` are those of the loaded
    profile, without a deadline. A lower bound is tested only on instances that can be solved.
    """
    setup = _one(plugin, Setup, "generator, adversary or predictor")
    inputs = Inputs(setup, k, vetted(setup, parameters, k))
    if not inputs.domain.ks:
        raise InputError(inputs.domain.why_empty())

    def test_contract(call: Call) -> None:
        made: list[tuple[Mapping[str, Any], Instance]] = []
        try:
            breach = examine(setup, *call, lambda *noted: made.append(noted))
        except MissingExtra as error:
            pytest.skip(str(error))
        except InputError:
            hypothesis.reject()
        with contextlib.suppress(Unsolved):
            breach = breach or examine_bound(setup, *made[0])
        if breach:
            raise AssertionError(str(breach_verdict(setup, breach, call.parameters, call.seed)))
        for holds in properties:
            assert holds(made[0][1]) is not False, f"{holds} returned False"

    # Hypothesis files the failures that it will try first under the test's name.
    test_contract.__name__ = re.sub(r"\W", "_", f"test_{setup.kind}_{setup.name}")
    usual = hypothesis.settings(deadline=None, suppress_health_check=list(hypothesis.HealthCheck))
    return (settings or usual)(hypothesis.given(inputs.calls(inputs.domain.ks))(test_contract))


def _one(plugin: Plugin | str, kind: Any, words: str) -> Any:
    found = named(plugin) if isinstance(plugin, str) else [plugin]
    if len(found := [each for each in found if isinstance(each, kind)]) > 1:
        raise InputError(f"several plugins are named {plugin!r}; pass the one that you mean")
    if not found:
        raise InputError(f"{plugin!r} is no {words}")
    return found[0]


def _machine(
    base: type[_Machine],
    plugin: Algorithm | str,
    guarantee: Guarantee | None,
    k: int | None,
    parameters: Mapping[str, Any] | None,
) -> type[_Machine]:
    algorithm = _one(plugin, Algorithm, "algorithm")
    fixed = vetted(algorithm, parameters, k)
    claims = [Claim(algorithm, each, k, fixed) for each in guarantees_of(algorithm, guarantee)]
    reasons = [claim.why_uncheckable() for claim in claims]
    if all(reasons):
        raise InputError(str(reasons[0]))
    claims = [claim for claim, reason in zip(claims, reasons, strict=True) if not reason]

    class Asserting(ClaimMachine):
        def _judges(self) -> list[Judge]:
            return [Judge(claim, Meter()) for claim in claims]

        @contextlib.contextmanager
        def _judging(self) -> Iterator[None]:
            try:
                with super()._judging():
                    yield
                failure = self._judge.tally.rounding
            except Found as found:
                failure = found.failure
            if failure:
                raise AssertionError(_told(self._judge.claim, failure))

    return type(f"{base.__name__}[{algorithm.name}]", (Asserting, base), {})


def _told(claim: Claim, failure: Failure) -> str:
    lines = [failure.cause or f"algorithm {claim.algorithm.name!r} breaks its claim: {claim}"]
    judge = Judge(claim, Meter(), patient=True)
    if (case := failure.case) and (instance := case.instance()):
        lines += story.describe(instance, case.parameters)
        if not failure.cause and fails(judge, case) and judge.tree:
            games, bound = judge.tree.games, claim.bound_on(case, instance)
            lines += story.tell(games, expectation(games), bound, claim.quantities(case, instance))
    return "\n".join(lines)
