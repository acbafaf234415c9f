"""The properties that generators, adversaries and predictors state, and one test of them."""

from collections.abc import Callable, Mapping
from functools import partial
from random import Random
from typing import Any, TypeAlias

import attrs

from ctp_spec.reports import story
from ctp_spec.reports.verdict import Counterexample, Status, Verdict
from ctp_spec.solver.states import Unsolved
from ctp_spec.stateful import lower_bounds
from ctp_spec.workers import watching
from ctpcore import (
    Adversary,
    Cost,
    GraphGenerator,
    Guarantee,
    InputError,
    Instance,
    PluginError,
    Predictor,
    Refusal,
    Unsettled,
    evaluate,
    to_document,
)

Setup: TypeAlias = GraphGenerator | Adversary | Predictor

_HANG_SECONDS = 20  # a first call may import a large library


def _class_of(generator: GraphGenerator) -> str:
    names = ", ".join(each.name for each in Guarantee(graphs=generator.graphs).classes)
    return names and f"{names} graphs"


def claim_of(plugin: Setup) -> str:
    """Its stated properties, with those that its kind always has."""
    if isinstance(plugin, GraphGenerator):
        stated: list[object] = ["legal instances", _class_of(plugin)]
        stated.append(plugin.lower_bound and lower_bounds.wording(plugin.lower_bound))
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
    note: Callable[[Mapping[str, Any], Instance], None] = lambda values, result: None,
) -> Breach | None:
    """Call the plugin twice on one input. A refusal passes through as `InputError`.

    If all is well, `note` gets the value that each parameter had, and the result.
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
    note(bound, result)
    return None


def examine_bound(
    plugin: Setup,
    values: Mapping[str, Any],
    result: Instance,
    spend: Callable[[], None] = lambda: None,
) -> Breach | None:
    """Solve a generator's result, if it states a lower bound. `Unsolved` passes through."""
    if not (isinstance(plugin, GraphGenerator) and plugin.lower_bound):
        return None
    try:
        cause = lower_bounds.shortfall(plugin.lower_bound, result, values, spend)
    except Unsolved:
        raise
    except InputError as error:
        return Breach(Status.FAILED, f"the lower bound of generator {plugin.name!r}: {error}", None)
    return Breach(Status.REFUTED, cause, result) if cause else None


def examine_fully(
    plugin: Setup, given: Instance | None, k: int, parameters: Mapping[str, Any], seed: int
) -> Breach | None:
    """`examine`, and then `examine_bound`."""
    results: list[tuple[Mapping[str, Any], Instance]] = []
    breach = examine(plugin, given, k, parameters, seed, lambda *noted: results.append(noted))
    return breach or examine_bound(plugin, *results[0])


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
