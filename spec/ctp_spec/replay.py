"""Playing a saved counterexample again."""

import contextlib
import math
from collections.abc import Mapping
from functools import partial
from pathlib import Path
from typing import TYPE_CHECKING, Any

import attrs

from ctp_spec.check import all_named
from ctp_spec.judge.case import Case
from ctp_spec.judge.floats import ROUNDING
from ctp_spec.judge.judge import Claim, Judge, expectation
from ctp_spec.judge.meter import Meter
from ctp_spec.reports import story
from ctp_spec.reports.saved import Saved, load
from ctp_spec.reports.verdict import display
from ctp_spec.workers import Lost, run_alone, watching
from ctpcore import (
    MAX_BRANCHES,
    Algorithm,
    Bound,
    Cost,
    Explore,
    Guarantee,
    InputError,
    Instance,
    Moves,
    Outcome,
    PluginError,
    View,
    Walk,
    evaluate,
    exact,
    play,
)

if TYPE_CHECKING:
    from ctp_spec.stateful.contracts import Setup


@attrs.frozen
class Replay:
    """A counterexample, played again."""

    plugin: str
    instance: Instance
    #: True if the plugin itself played, and False if its recorded moves did.
    live: bool
    #: Whether the failure showed again.
    reproduced: bool
    story: str
    #: Each branch of chance with its probability; empty if no game was finished.
    games: list[tuple[Cost, Outcome]] = attrs.Factory(list)

    @property
    def cost(self) -> Cost | None:
        """The expected cost, if a game was finished. If branches are missing, a lower bound."""
        return expectation(self.games) if self.games else None

    _repr_mimebundle_ = display


def replay(file: str | Path) -> Replay:
    """Play the plugin if it is registered, and otherwise the moves in the file.

    The file never says what code to load. Registered plugins are held to their present claims.
    """
    saved = load(file)
    same = (p for p in all_named(saved.plugin) if p.kind == saved.kind)
    plugin: Any = next(same, None)
    try:
        if plugin is None:
            return _recorded(saved)
        live = _live if isinstance(plugin, Algorithm) else _live_setup
        result = run_alone(partial(live, saved, plugin), hash_seed=saved.hash_seed or 0)
        if isinstance(result, Lost):
            return _told(saved, True, [f"{saved.kind} {saved.plugin!r} {result.cause}"])
        if result.reproduced or saved.games or not isinstance(plugin, Algorithm):
            return result
        return _erratic(saved, plugin) or result
    except (InputError, PluginError) as error:
        raise InputError(f"{file}: {error}") from None


def _told(saved: Saved, reproduced: bool, lines: list[str]) -> Replay:
    told = "\n".join(story.describe(saved.instance, saved.parameters) + lines)
    return Replay(saved.plugin, saved.instance, True, reproduced, told)


def _reckoned(
    saved: Saved,
    games: list[tuple[Cost, Outcome]],
    bound: Bound | str | None,
    quantities: Mapping[str, Any],
) -> Replay:
    cost, claimed = expectation(games), bound if isinstance(bound, Bound) else None
    broken = claimed is not None and not claimed.allows(cost, saved.instance.optimum.cost)
    lines = story.tell(games, cost, claimed, quantities)
    return attrs.evolve(_told(saved, broken, lines), games=games)


def _live_setup(saved: Saved, plugin: "Setup") -> Replay:
    from ctp_spec.stateful.contracts import examine_fully

    breach = examine_fully(plugin, saved.instance, saved.instance.k, saved.parameters, saved.seed)
    return _told(saved, bool(breach), [breach.cause if breach else "Its properties hold."])


def _tightest(plugin: Algorithm, instance: Instance, values: Mapping[str, Any]) -> Guarantee | None:
    promised = plugin.promise(instance, values)
    covering = (g for g in plugin.guarantees if g.applied_to(instance, values) == promised)
    return next(covering, None) if isinstance(promised, Bound) else None


def _live(saved: Saved, plugin: Algorithm) -> Replay:
    from ctp_spec.search.shrink import fails

    instance = saved.instance
    case = Case.of(instance, values := plugin.bind(saved.parameters, instance.k))
    try:
        with watching(None):
            claim = Claim(plugin, _tightest(plugin, instance, values), instance.k, values)
    except PluginError as error:  # of a graph class or a measure
        return _told(saved, True, [str(error)])
    judge = Judge(claim, Meter(), patient=True)
    failure = fails(judge, case)
    if failure and failure.cause and not failure.rounding:
        return _told(saved, True, [failure.cause])
    tree, admitted = judge.tree, judge.admit(case)
    if not (tree and tree.games and admitted):
        return _told(saved, False, ["It does not play this case, and no guarantee covers it."])
    if not (failure or tree.complete or not saved.games):
        raise InputError(
            f"the branches of chance played (up to {MAX_BRANCHES}) break nothing, but there are "
            "too many to play them all"
        )
    result = _reckoned(saved, tree.games, admitted.bound, claim.quantities(case, instance))
    blame = [failure.cause] if failure and failure.cause else []
    return attrs.evolve(result, story="\n".join([result.story, *blame]))


def _erratic(saved: Saved, plugin: Algorithm) -> Replay | None:
    """Whether it still plays the case in two ways."""
    from ctp_spec.examining.erratic import Inquiry

    def case(instance: Instance, parameters: Mapping[str, Any]) -> Case:
        return Case.of(instance, plugin.bind(parameters, instance.k))

    earlier = [each for game, given, times in saved.earlier for each in [case(game, given)] * times]
    last = case(saved.instance, saved.parameters)
    claim = Claim(plugin, None, last.k, last.parameters)
    if evidence := Inquiry(claim, last, saved.hash_seed).evidence(earlier):
        return _told(saved, True, [evidence.story, f"algorithm {plugin.name!r} {evidence.cause}"])
    return None


def _recorded(saved: Saved) -> Replay:
    if not (saved.games and saved.guarantee):
        raise InputError(
            f"it records no finished game, only that {saved.detail}; "
            f"to play {saved.plugin!r} again, give its file with --plugin"
        )
    whole = sum(p for p, _ in saved.games)
    if min(p for p, _ in saved.games) <= 0 or not (
        math.isclose(whole, 1) or (saved.partial and whole < 1)
    ):
        raise InputError("the recorded probabilities are not a distribution")

    def repeat(view: View, moves: Any = ()) -> Moves:
        for kind, nodes in moves:
            yield Walk(nodes) if kind == "walk" else Explore(nodes)

    recording = Algorithm(f"{saved.plugin}, as recorded", repeat, ())
    games = [(p, play(recording, saved.instance, moves=moves)) for p, moves in saved.games]
    parameters, guarantee = dict(saved.parameters), saved.guarantee
    for name, value in parameters.items():
        with contextlib.suppress(InputError):
            parameters[name] = evaluate(value, {}) if "sqrt(" in str(value) else exact(value)
    bound = guarantee.applied_to(saved.instance, parameters)
    result = _reckoned(saved, games, bound, guarantee.quantities(saved.instance, parameters))
    lines = [result.story]
    if guarantee.on_trust:
        lines.append(f"Taken on the file's word: {', '.join(guarantee.on_trust)}.")
    if ROUNDING in saved.detail:
        lines.append(saved.detail)
    return attrs.evolve(result, live=False, story="\n".join(lines))
