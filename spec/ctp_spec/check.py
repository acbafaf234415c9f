"""The suite's entry points."""

import contextlib
import math
import numbers
import re
from collections.abc import Callable, Mapping, Sequence
from functools import partial
from pathlib import Path
from typing import TYPE_CHECKING, Any

from ctp_spec.judge.meter import Meter
from ctp_spec.reports.saved import DEFAULT_FOLDER, save
from ctp_spec.reports.verdict import Verdict, Verdicts
from ctp_spec.reports.words import is_all
from ctp_spec.workers import available_cores
from ctpcore import (
    Adversary,
    Algorithm,
    GraphGenerator,
    Guarantee,
    InputError,
    Plugin,
    Predictor,
    Surd,
    default_registry,
    suggest,
)

if TYPE_CHECKING:
    from ctp_spec.search.starts import Start

#: Seconds for each guarantee.
DEFAULT_BUDGET = 25.0
_ALL_IS_FOR_PROOFS = (
    "is for prove; check takes one value, and unless given one it varies each number that the "
    "claim or its conditions name"
)


def checkable(plugins: Sequence[Plugin] | None = None) -> list[Plugin]:
    """Of these plugins, or of all installed ones, those that make claims: all but formats."""
    kinds = (Algorithm, GraphGenerator, Adversary, Predictor)
    pool = default_registry().origins if plugins is None else plugins
    return [plugin for kind in kinds for plugin in pool if isinstance(plugin, kind)]


def all_named(name: str) -> list[Plugin]:
    """The installed plugins of this name, or else those of the running script or notebook."""
    if installed := [plugin for plugin in checkable() if plugin.name == name]:
        return installed
    known = default_registry()
    own: list[Plugin] = []
    for catalogue in (known.algorithms, known.generators, known.adversaries, known.predictors):
        with contextlib.suppress(InputError):
            own.append(catalogue[name])
    return own


def named(name: str) -> list[Plugin]:
    """Likewise, but at least one. A generator and its adversary may share a name."""
    if found := all_named(name):
        return found
    raise InputError(f"unknown plugin {name!r}{suggest(name, {p.name for p in checkable()})}")


def guarantees_of(algorithm: Algorithm, only: Guarantee | None) -> Sequence[Guarantee | None]:
    return [only] if only else algorithm.guarantees or [None]


def takes_words(plugin: Plugin, name: str) -> bool:
    """Whether a parameter's default or annotation says that its values may be text."""
    parameter = plugin.parameters[name]
    annotated = re.search(r"\b(str|Literal|Any|object)\b", str(parameter.annotation))
    return isinstance(parameter.default, str) or bool(annotated)


def refuse_all(plugin: Plugin, name: str, value: Any, advice: str) -> None:
    """Refuse the word "all" where it would be mistaken for every value."""
    if not is_all(value) or name not in plugin.parameters or takes_words(plugin, name):
        return
    if not isinstance(plugin.parameters[name].default, numbers.Real | Surd):
        advice += (
            f". For numbers, give the parameter one as its default, as in {name}=1; "
            f"for words, annotate it, as in {name}: str"
        )
    raise InputError(f"{name}=all {advice}")


def vetted(plugin: Plugin, parameters: Mapping[str, Any] | None, k: int | None) -> dict[str, Any]:
    """Pinned parameters, refused now if no k could accept them."""
    if k is not None and k < 0:
        raise InputError(f"k must be 0 or more, not {k}")
    if not parameters:
        return {}
    errors = []
    for size in range(1, 41) if k is None else [k]:
        try:
            return {n: v for n, v in plugin.bind(parameters, size).items() if n in parameters}
        except InputError as error:
            errors.append(error)
    raise errors[0]


def check(
    plugin: Plugin | str,
    *,
    budget: float = DEFAULT_BUDGET,
    seed: int = 0,
    jobs: int | None = None,
    reproducible: bool = False,
    k: int | None = None,
    parameters: Mapping[str, Any] | None = None,
    guarantee: Guarantee | None = None,
    save_to: str | Path | None = DEFAULT_FOLDER,
    progress: Callable[[], None] = lambda: None,
    start: "Start | None" = None,
) -> list[Verdict]:
    """Search for a case that breaks the plugin, and return one verdict for each guarantee.

    Args:
        plugin: A plugin, or the name of an installed one.
        budget: Seconds for each guarantee.
        seed: Seeds every search.
        jobs: Worker processes; by default, one for each core.
        reproducible: Count work instead of seconds, so that a seed fixes the verdict.
        k: Try this k only.
        parameters: Try these values only.
        guarantee: Check this claim instead of the algorithm's own.
        save_to: The folder for counterexamples, whose files are also tried first. None for none.
        progress: Called a few times a second.
        start: Also search from these: instances, instance files, or folders of them.
    """
    from ctp_spec.checking import CheckOptions, check_guarantee
    from ctp_spec.search.starts import read_starts

    if not 0 < budget < math.inf:
        raise InputError(f"the budget must be a positive number of seconds, not {budget}")
    plugins = named(plugin) if isinstance(plugin, str) else checkable([plugin])
    if not plugins:
        raise InputError(f"{plugin!r} is not an algorithm, generator, adversary or predictor")
    verdicts, starts = [], read_starts(start)
    for each in plugins:
        for name, value in (parameters or {}).items():
            refuse_all(each, name, value, _ALL_IS_FOR_PROOFS)
        fixed = vetted(each, parameters, k)
        if isinstance(each, Algorithm):
            options = CheckOptions(
                budget=budget,
                seed=seed,
                jobs=jobs or available_cores(),
                reproducible=reproducible,
                k=k,
                parameters=fixed,
                folder=save_to,
                starts=starts,
                progress=progress,
            )
            verdicts += [check_guarantee(each, g, options) for g in guarantees_of(each, guarantee)]
        elif isinstance(each, GraphGenerator | Adversary | Predictor):
            from ctp_spec.stateful.setups import check_setup

            meter = partial(Meter, budget / 4, counted=reproducible)
            verdicts.append(check_setup(each, meter, seed, k, fixed, save_to))
    return Verdicts(save(verdict, save_to) if save_to else verdict for verdict in verdicts)
