"""Checking a generator, adversary or predictor on inputs that Hypothesis draws and shrinks."""

import contextlib
from collections.abc import Callable, Mapping, Sequence
from functools import partial
from itertools import cycle
from pathlib import Path
from typing import Any, NamedTuple

import attrs
import hypothesis
from hypothesis import strategies as st

from ctp_spec.judge.case import Case
from ctp_spec.judge.domain import Domain
from ctp_spec.judge.meter import Meter, Spent
from ctp_spec.judge.tally import Tally, values_of_k
from ctp_spec.reports.saved import Saved, saved_for
from ctp_spec.reports.verdict import Status, Verdict
from ctp_spec.reports.words import assignment
from ctp_spec.search.graphs import random_case
from ctp_spec.solver.states import Unsolved
from ctp_spec.stateful.contracts import (
    Breach,
    Setup,
    breach_verdict,
    examine,
    examine_bound,
    examine_fully,
    verdict_on,
)
from ctp_spec.stateful.engine import one_batch, own_settings
from ctp_spec.stateful.lower_bounds import SHORTFALL, is_rational, stated_value
from ctp_spec.workers import Lost, run_alone
from ctpcore import GraphGenerator, InputError, Instance, LowerBound, MissingExtra, Predictor

_FEWEST_CASES, _MOST_CASES, _CASE_WORK = 10, 1000, 20
#: So few cases at a time that a short check reaches every k.
_BATCH = 8
_FEWEST_SHRINKS, _SEEDS = 60, 1000


class Call(NamedTuple):
    """What `examine` takes after the plugin."""

    given: Instance | None
    k: int
    parameters: Mapping[str, Any]
    seed: int


class _Made(NamedTuple):
    """A generator's instance."""

    call: Call
    #: That of each parameter.
    values: Mapping[str, Any]
    instance: Instance


def _bound_of(plugin: Setup) -> LowerBound | None:
    return plugin.lower_bound if isinstance(plugin, GraphGenerator) else None


class Inputs:
    """All that a plugin may be called with."""

    def __init__(self, plugin: Setup, k: int | None, fixed: Mapping[str, Any]) -> None:
        formulas = [plugin.error, plugin.max_error] if isinstance(plugin, Predictor) else []
        when = None
        if bound := _bound_of(plugin):
            formulas.append(bound.ratio)
            when = "epsilon > 0" if bound.tradeoff and "epsilon" in plugin.parameters else None
        # Parameters that the plugin's example supplies must not count as missing.
        needed = [name for name, p in plugin.parameters.items() if p.default is p.empty]
        supplied = dict.fromkeys(needed if getattr(plugin, "example", None) else ())
        self.domain = Domain(plugin, when, formulas, k=k, fixed=supplied | dict(fixed), largest=12)
        self._plugin, self._supplied = plugin, supplied.keys() - fixed.keys()

    def calls(self, ks: Sequence[int], first_seed: int = 0) -> st.SearchStrategy[Call]:
        """They shrink towards the smallest k, the usual parameters and a single lane."""

        @st.composite
        def calls(draw: st.DrawFn) -> Call:
            k = draw(st.sampled_from(ks))
            rng = draw(st.randoms(use_true_random=False))
            drawn = self.domain.draw(k, rng) if draw(st.integers(0, 7)) else self.domain.usual[k]
            parameters = {name: v for name, v in drawn.items() if name not in self._supplied}
            seed, given = first_seed + draw(st.integers(0, _SEEDS - 1)), None
            if not isinstance(self._plugin, GraphGenerator):
                given = random_case(k, {}, "any", rng).instance() or hypothesis.reject()
            draw(st.random_module())  # or a plugin that draws globally would always draw the same
            return Call(given, k, parameters, seed)

        return calls()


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
        return _check(plugin, meter, seed, k, fixed)

    if not isinstance(result := run_alone(task, hash_seed=0), Lost):
        return result
    given, parameters, number = result.subject or (None, {}, seed)
    cause = f"{plugin.kind} {plugin.name!r} {result.cause}" + f" ({result.place})" * bool(
        result.place
    )
    return breach_verdict(plugin, Breach(Status.FAILED, cause, given), parameters, number)


def _try_saved(plugin: Setup, saved: Saved) -> Verdict | None:
    with contextlib.suppress(InputError):
        if breach := examine_fully(
            plugin, saved.instance, saved.instance.k, saved.parameters, saved.seed
        ):
            return breach_verdict(plugin, breach, saved.parameters, saved.seed)
    return None


class _Breached(Exception):
    """Tells Hypothesis to shrink."""


class _Examiner:
    """Examines calls while the budget lasts. Shrinking a breach has a budget of its own."""

    def __init__(self, plugin: Setup, meter: Callable[[], Meter]) -> None:
        self._plugin, self._new_meter = plugin, meter
        self._meter, self._free = meter(), _FEWEST_CASES
        self._passed: set[str] = set()
        self.tally, self.refusal = Tally(), "the budget was too small"
        #: Hypothesis tries only smaller calls after a breach, so the latest is the smallest.
        self.verdict: Verdict | None = None
        #: Each parameter's values, by their text. Two show that it varies.
        self.seen: dict[str, dict[str, Any]] = {}
        #: For each k, the distinct instances that are to prove a lower bound.
        self.made: dict[int, dict[str, _Made]] = {}

    def __call__(self, call: Call) -> None:
        key = repr((call.given and Case.of(call.given, {}), *call[1:]))
        if key in self._passed:  # Hypothesis often varies a draw that changes nothing
            return
        self._free -= 1
        if self._free < 0:
            self._meter.spend(_CASE_WORK)
        try:
            breach = examine(self._plugin, *call, partial(self._note, call))
        except MissingExtra as error:
            if self.verdict is None:
                status = Status.NOT_CHECKED
                self.verdict = verdict_on(self._plugin, status, str(error), missing_extra=True)
            raise Spent from None
        except InputError as error:
            self.refusal = str(error)
            return
        if breach:
            if self.verdict is None:
                self._meter, self._free = self._new_meter(), _FEWEST_SHRINKS
            self.verdict = breach_verdict(self._plugin, breach, call.parameters, call.seed)
            raise _Breached
        self._passed.add(key)
        self.tally.games += 1
        self.tally.note(call.k, call.parameters, call.given.network.edge_count if call.given else 0)

    def _note(self, call: Call, values: Mapping[str, Any], result: Instance) -> None:
        if _bound_of(self._plugin):
            key = repr((Case.of(result, {}), values))
            self.made.setdefault(call.k, {}).setdefault(key, _Made(call, values, result))
        for name, value in values.items():
            if len(self.seen.setdefault(name, {})) < 2:
                self.seen[name][repr(value)] = value


def _check(
    plugin: Setup, meter: Callable[[], Meter], seed: int, k: int | None, fixed: Mapping[str, Any]
) -> Verdict:
    inputs = Inputs(plugin, k, fixed)
    if not inputs.domain.ks:
        return verdict_on(plugin, Status.NOT_CHECKED, inputs.domain.why_empty())
    examiner = _Examiner(plugin, meter)
    # One k at a time, the smallest first: another k is another graph, and seldom a shrink.
    for batch, size in zip(range(_MOST_CASES // _BATCH), cycle(inputs.domain.ks)):

        @hypothesis.seed(f"{seed} {batch}")
        @own_settings(hypothesis.Phase.shrink, max_examples=_BATCH)
        @hypothesis.given(inputs.calls([size], seed * _SEEDS))
        def contract(call: Call) -> None:
            examiner(call)

        try:
            with one_batch():
                contract()
        except (Spent, _Breached):
            break
        if examiner.verdict is not None:  # a breach that did not repeat itself
            break
    if examiner.verdict is not None:
        return examiner.verdict
    if not (tally := examiner.tally).games:
        return verdict_on(plugin, Status.NOT_CHECKED, f"It refused every case: {examiner.refusal}")
    detail = f"{tally.games:,} cases. Covered {tally.coverage({})}."
    seen = ({} if k is None else {"k": {"": k}}) | examiner.seen
    only = tuple(assignment(n, *values.values()) for n, values in seen.items() if len(values) == 1)
    held = verdict_on(plugin, Status.HELD, detail, games=tally.games, only=only)
    return _solved(plugin, examiner.made, meter(), held) if examiner.made else held


def _solved(
    plugin: Setup, made: dict[int, dict[str, _Made]], meter: Meter, held: Verdict
) -> Verdict:
    """The verdict, once as many instances are solved as the budget allows, and at least one."""
    ranked = [(n * 2**k, each) for k in made for n, each in enumerate(made[k].values(), start=1)]
    solved: list[_Made] = []
    left: dict[str, list[int]] = {}  # for each reason, the k of each instance
    for place, (_, each) in enumerate(sorted(ranked, key=lambda pair: pair[0])):
        try:
            spend = meter.spend if place else Meter().spend
            if breach := examine_bound(plugin, each.values, each.instance, spend):
                return breach_verdict(plugin, breach, each.call.parameters, each.call.seed)
            solved.append(each)
        except Unsolved as error:
            left.setdefault(str(error).partition(":")[0], []).append(each.call.k)
        except Spent:
            left.setdefault("the budget ran out", []).append(each.call.k)
    lines, ks = [held.detail], {each.call.k for each in solved}
    if solved:
        lines.append(f"The lower bound holds on {_instances([e.call.k for e in solved])}.")
    if (bound := _bound_of(plugin)) and not all(
        is_rational(stated_value(bound, each.call.k, each.values)) for each in solved
    ):
        lines.append(
            f"It is irrational, so a value a relative {float(SHORTFALL):g} below it passed."
        )
    lines += (
        f"The lower bound was not checked on {_instances(n)}: {why}." for why, n in left.items()
    )
    partly = (f"{values_of_k(ks)} for the lower bound",) if ks and ks != made.keys() else ()
    status = Status.HELD if solved else Status.NOT_CHECKED
    return attrs.evolve(held, status=status, detail="\n".join(lines), only=held.only + partly)


def _instances(ks: list[int]) -> str:
    return f"{len(ks):,} instance{'s' * (len(ks) > 1)}, at {values_of_k(set(ks))}"
