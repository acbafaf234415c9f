"""Hypothesis as the suite runs it: silent, fixed by a seed, and leaving no files behind."""

import contextlib
import tempfile
from collections.abc import Iterator
from typing import Any

import hypothesis
from hypothesis.configuration import set_hypothesis_home_dir
from hypothesis.errors import Flaky, Unsatisfiable
from hypothesis.internal.conjecture import providers


def own_settings(*phases: hypothesis.Phase, **more: Any) -> hypothesis.settings:
    """Settings that no profile changes."""
    return hypothesis.settings(
        hypothesis.settings.get_profile("default"),
        deadline=None,
        database=None,
        derandomize=False,
        report_multiple_bugs=False,
        phases=[hypothesis.Phase.generate, *phases],
        suppress_health_check=list(hypothesis.HealthCheck),
        verbosity=hypothesis.Verbosity.quiet,
        **more,
    )


@contextlib.contextmanager
def one_batch() -> Iterator[None]:
    """Around one Hypothesis test. What leaves it as a `BaseException` comes out as it is."""
    with tempfile.TemporaryDirectory() as home, _without_local_constants():
        set_hypothesis_home_dir(home)
        try:
            yield
        except (Flaky, Unsatisfiable) as error:
            # Hypothesis also calls it flaky when we leave a run early.
            if error.__context__ and not isinstance(error.__context__, Exception):
                raise error.__context__ from None
        finally:
            set_hypothesis_home_dir(None)


@contextlib.contextmanager
def _without_local_constants() -> Iterator[None]:
    """Hypothesis parses every loaded source file for numbers to try, and has no setting for it.

    That takes each worker longer than a short check, and makes a seed depend on what is loaded.
    """
    names = vars(providers)
    if not (scan := names.get("_get_local_constants")) or "_local_constants" not in names:
        yield
        return
    names["_get_local_constants"] = lambda: names["_local_constants"]
    try:
        yield
    finally:
        names["_get_local_constants"] = scan
