"""The suite as pytest cases."""

import warnings
from collections.abc import Callable
from typing import Any

import pytest

from ctp_spec.check import check, checkable, named
from ctpcore import Guarantee, Plugin, default_registry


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
