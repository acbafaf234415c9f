"""Holding generators, adversaries and predictors to the properties that they state."""

import contextlib
from collections.abc import Callable, Mapping
from functools import partial
from pathlib import Path
from random import Random
from typing import Any, TypeAlias

import attrs

from ctp_spec.judge.domain import Domain
from ctp_spec.judge.meter import Meter, Spent
from ctp_spec.judge.tally import Tally
from ctp_spec.reports import story
from ctp_spec.reports.saved import Saved, saved_for
from ctp_spec.reports.verdict import Counterexample, Status, Verdict
from ctp_spec.reports.words import assignment
from ctp_spec.search.graphs import random_case
from ctp_spec.workers import Lost, run_alone, watching
from ctpcore import (
    Adversary,
    Cost,
    GraphGenerator,
    Guarantee,
    InputError,
    Instance,
    MissingExtra,
    PluginError,
    Predictor,
    Refusal,
    Unsettled,
    evaluate,
    to_document,
)

Setup: TypeAlias = GraphGenerator | Adversary | Predictor

_HANG_SECONDS = 20  # a first call may import a large library
_FEWEST_CASES, _MOST_CASES = 10, 1000
_CASE_WORK = 20


def _class_of(generator: GraphGenerator) -> str:
    names = ", ".join(each.name for each in Guarantee(graphs=generator.graphs).classes)
    return names and f"{names} graphs"


def claim_of(plugin: Setup) -> str:
    """Its stated properties, with those that its kind always has."""
    if isinstance(plugin, GraphGenerator):
        stated: list[object] = ["legal instances", _class_of(plugin)]
    elif isinstance(plugin, Predictor):
        stated = [
            "at most k predicted",
            plugin.error is not None and f"error == {plugin.error}",
            plugin.max_error is not None and f"error <= {plugin.max_error}",
        ]
    else:
        stated = ["at most k blocked", "target reachable"]
    return ", ".join(str(part) for part in [*stated, "fixed by the seed"] if part)


@attrs.frozen
class Breach:
    """A stated property that did not hold, or misconduct."""

    status: Status
    cause: str
    #: What to show: the plugin's result if it gave one, and otherwise its input.
    instance: Instance | None


def _stand_in_ratio(instance: Instance) -> Cost:
    """For plugins that play against an algorithm: any repeatable score will do."""
    return 1 + instance.optimum.cost + instance.error


def _map_of(instance: Instance) -> list[dict[Any, Cost]]:
    return [dict(instance.network.neighbours(node)) for node in instance.network.nodes]


def examine(
    plugin: Setup,
    given: Instance | None,
    k: int,
    parameters: Mapping[str, Any],
    seed: int,
    note: Callable[[Mapping[str, Any]], None] = lambda values: None,
) -> Breach | None:
    """Call the plugin twice on one input. A refusal passes through as `InputError`.

    If all is well, `note` gets the value that each parameter had.
    """
    example: Mapping[str, Any] = {}
    if isinstance(plugin, GraphGenerator):
        call = partial(plugin.generate, k, seed=seed, **parameters)
    else:
        assert given is not None
        given.network.positions = {n: (i % 3, i // 3) for i, n in enumerate(given.network.nodes)}
        example = plugin.example(given, Random(seed)) if plugin.example else {}
        apply = plugin.predict if isinstance(plugin, Predictor) else plugin.block
        context: dict[str, Any] = {"seed": seed, "day": seed, "ratio_of": _stand_in_ratio}
        call = partial(apply, given, **context, **{**example, **parameters})
    who, before = f"{plugin.kind} {plugin.name!r}", given and _map_of(given)
    try:
        with watching((given, dict(parameters), seed), _HANG_SECONDS):
            result, again = call(), call()
            outside = isinstance(plugin, GraphGenerator) and result.outside_class(plugin.graphs)
    except PluginError as error:
        return Breach(Status.FAILED, str(error), given)
    if given and _map_of(given) != before:
        return Breach(Status.FAILED, f"{who} changed the network that it was given", given)
    if to_document(result) != to_document(again):
        cause = f"{who} gave two results for one seed: it keeps state, or does not draw from rng"
        return Breach(Status.FAILED, cause, result)
    if isinstance(outside, Unsettled):
        raise Refusal(outside)
    if isinstance(plugin, GraphGenerator) and outside:
        return Breach(Status.REFUTED, f"It claims {_class_of(plugin)}, but {outside}.", result)
    bound = plugin.bind({**example, **parameters}, k)
    if isinstance(plugin, Predictor):
        values = {"k": k, **bound}
        if plugin.error and result.error != (claimed := evaluate(plugin.error, values)):
            return Breach(Status.REFUTED, f"The error is {result.error}, not {claimed}.", result)
        if plugin.max_error and result.error > (claimed := evaluate(plugin.max_error, values)):
            return Breach(Status.REFUTED, f"The error is {result.error}, above {claimed}.", result)
    note(bound)
    return None


def verdict_on(plugin: Setup, status: Status, detail: str, **more: Any) -> Verdict:
    return Verdict(plugin.kind, plugin.name, claim_of(plugin), status, detail, **more)


def breach_verdict(
    plugin: Setup, breach: Breach, parameters: Mapping[str, Any], seed: int
) -> Verdict:
    found = None
    if breach.instance:
        told = "\n".join(story.describe(breach.instance, {**parameters, "seed": seed}))
        found = Counterexample(breach.instance, parameters, told, seed=seed)
    return verdict_on(plugin, breach.status, breach.cause, counterexample=found)


def check_setup(
    plugin: Setup,
    meter: Callable[[], Meter],
    seed: int,
    k: int | None,
    fixed: Mapping[str, Any],
    folder: str | Path | None,
) -> Verdict:
    """The verdict on a generator, adversary or predictor."""

    def task() -> Verdict:
        for saved in saved_for(plugin.name, folder if k is None and not fixed else None):
            if (verdict := _try_saved(plugin, saved)) is not None:
                return verdict
        return _check(plugin, meter(), seed, k, fixed)

    if not isinstance(result := run_alone(task, hash_seed=0), Lost):
        return result
    given, parameters, number = result.subject or (None, {}, seed)
    cause = f"{plugin.kind} {plugin.name!r} {result.cause}" + f" ({result.place})" * bool(
        result.place
    )
    return breach_verdict(plugin, Breach(Status.FAILED, cause, given), parameters, number)


def _try_saved(plugin: Setup, saved: Saved) -> Verdict | None:
    with contextlib.suppress(InputError):
        if breach := examine(
            plugin, saved.instance, saved.instance.k, saved.parameters, saved.seed
        ):
            return breach_verdict(plugin, breach, saved.parameters, saved.seed)
    return None


def _check(
    plugin: Setup, meter: Meter, seed: int, k: int | None, fixed: Mapping[str, Any]
) -> Verdict:
    formulas = (plugin.error, plugin.max_error) if isinstance(plugin, Predictor) else ()
    # Parameters that the plugin's example supplies must not count as missing.
    needed = [name for name, p in plugin.parameters.items() if p.default is p.empty]
    supplied = dict.fromkeys(needed if getattr(plugin, "example", None) else ())
    domain = Domain(plugin, None, formulas, k=k, fixed=supplied | dict(fixed), largest=12)
    if not domain.ks:
        return verdict_on(plugin, Status.NOT_CHECKED, domain.why_empty())
    rng, tally, refusal = Random(seed), Tally(), "the budget was too small"
    # Each parameter's values, by their text. Two show that it varies.
    seen: dict[str, dict[str, Any]] = {} if k is None else {"k": {"": k}}

    def note(values: Mapping[str, Any]) -> None:
        for name, value in values.items():
            if len(seen.setdefault(name, {})) < 2:
                seen[name][repr(value)] = value

    with contextlib.suppress(Spent):
        for attempts in range(_MOST_CASES):
            number = seed * _MOST_CASES + attempts
            # Small cases come first, so that a failure is small too.
            size = rng.choice(domain.ks[: 1 + attempts // 8])
            drawn = domain.draw(size, rng).items()
            parameters = {
                name: value for name, value in drawn if name in fixed or name not in supplied
            }
            given = None if isinstance(plugin, GraphGenerator) else _input(size, rng)
            try:
                if breach := examine(plugin, given, size, parameters, number, note):
                    return breach_verdict(plugin, breach, parameters, number)
            except MissingExtra as error:
                return verdict_on(plugin, Status.NOT_CHECKED, str(error), missing_extra=True)
            except InputError as error:
                refusal = str(error)
            else:
                tally.games += 1
                tally.note(size, parameters, given.network.edge_count if given else 0)
            if attempts >= _FEWEST_CASES:
                meter.spend(_CASE_WORK)
    if not tally.games:
        return verdict_on(plugin, Status.NOT_CHECKED, f"It refused every case: {refusal}")
    detail = f"{tally.games:,} cases. Covered {tally.coverage({})}."
    only = tuple(assignment(n, *values.values()) for n, values in seen.items() if len(values) == 1)
    return verdict_on(plugin, Status.HELD, detail, games=tally.games, only=only)


def _input(k: int, rng: Random) -> Instance:
    while True:
        if instance := random_case(k, {}, "any", rng).instance():
            return instance
