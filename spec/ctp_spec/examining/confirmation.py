"""From a failure that a search met to a small counterexample that a fresh process shows again."""

from collections.abc import Mapping
from functools import partial
from itertools import groupby
from typing import Any, NamedTuple

import attrs

from ctp_spec.examining import purity
from ctp_spec.examining.erratic import pinned_down
from ctp_spec.judge import protocol
from ctp_spec.judge.case import Case
from ctp_spec.judge.judge import PLAYED, Claim, Failure, Judge, expectation
from ctp_spec.judge.meter import Meter
from ctp_spec.reports import story
from ctp_spec.reports.verdict import Counterexample
from ctp_spec.search.shrink import fails, shrink
from ctp_spec.workers import Lost, run_alone
from ctpcore import Instance

#: The string hash seed of a replay, unless its file names another.
USUAL_HASH_SEED = 0


class Conclusion(NamedTuple):
    """A failure, and the case that shows it, if one does."""

    failure: Failure
    counterexample: Counterexample | None


def lost_failure(claim: Claim, lost: Lost) -> Failure:
    """The failure for a process that hung or crashed."""
    case, seed = lost.subject if type(lost.subject) is tuple else (None, None)
    cause = f"algorithm {claim.algorithm.name!r} {lost.cause}" + f" ({lost.place})" * bool(
        lost.place
    )
    return Failure(case if isinstance(case, Case) else None, cause, False, hash_seed=seed)


def conclude(claim: Claim, failure: Failure) -> Conclusion:
    """Shrink the failure, confirm it, and find out what else a replay needs."""
    if failure.case and not failure.erratic:
        seed = failure.hash_seed or USUAL_HASH_SEED
        if failure.repeatable:
            shrunk = run_alone(partial(_shrunk, claim, failure), hash_seed=seed)
            failure = failure if isinstance(shrunk, Lost) else shrunk
        # A hang takes seconds to show, so it is tried under its own seed only.
        others = [int(seed == USUAL_HASH_SEED)] if failure.repeatable else []
        for each in [*others, seed]:
            if shown := showing(claim, failure, each):
                return _needing_seed(shown, seed, tested=bool(others)) if each == seed else shown
        if not failure.repeatable:
            cause = f"{failure.cause}. That did not happen again when the case was played alone"
            return Conclusion(Failure(None, cause), None)
        failure = attrs.evolve(failure, cause=purity.unsteady(claim).cause)
    if not (pinned := pinned_down(claim, failure)):
        return Conclusion(failure, None)
    failure, told = pinned
    return Conclusion(failure, _counterexample(claim, failure, [told]))


def _shrunk(claim: Claim, failure: Failure) -> Failure:
    """The failure as it is, if it does not show here."""
    assert failure.case is not None
    if not (again := fails(Judge(claim, Meter(), patient=True), failure.case)):
        return failure
    if again.repeatable and not again.erratic:
        again = shrink(claim, attrs.evolve(again, theorem=failure.theorem))
    return attrs.evolve(again, hash_seed=failure.hash_seed, earlier=tuple(PLAYED))


def showing(claim: Claim, failure: Failure, hash_seed: int) -> Conclusion | None:
    """What a fresh process with this hash seed makes of the failure's case, if that fails."""
    bare = attrs.evolve(failure, earlier=())
    shown = run_alone(partial(_shown, claim, bare), hash_seed=hash_seed)
    if not isinstance(shown, Lost):
        return shown
    lost = attrs.evolve(lost_failure(claim, shown), case=failure.case, hash_seed=None)
    return Conclusion(lost, _counterexample(claim, lost, []))


def _shown(claim: Claim, failure: Failure) -> Conclusion | None:
    case, judge = failure.case, Judge(claim, Meter(), patient=True)
    assert case is not None
    before = purity.global_generators()
    if not (again := fails(judge, case)) or again.erratic or purity.drew_globally(before):
        return None
    again = attrs.evolve(again, theorem=failure.theorem, hash_seed=None)
    if again.cause and not again.rounding:
        return Conclusion(again, _counterexample(claim, again, []))
    admitted = judge.admit(case)
    assert admitted is not None
    assert judge.tree is not None
    games = judge.tree.games
    assert protocol.optimum(case) == admitted.instance.optimum.cost
    assert all(protocol.paid(case, game.trace) == game.cost for _, game in games)
    quantities = claim.quantities(case, admitted.instance)
    lines = story.tell(games, expectation(games), admitted.bound, quantities)
    return Conclusion(again, attrs.evolve(_counterexample(claim, again, lines), games=games))


def _needing_seed(shown: Conclusion, seed: int, tested: bool) -> Conclusion:
    found = shown.counterexample
    assert found is not None
    if tested:
        told = (
            f"{found.story}\nThis shows with PYTHONHASHSEED={seed}, and not with every seed: "
            "the plugin depends on the order of a set, or on hash()."
        )
        found = attrs.evolve(found, story=told)
    needed = tested or seed != USUAL_HASH_SEED
    return Conclusion(shown.failure, attrs.evolve(found, hash_seed=seed if needed else None))


def _instance(case: Case | None) -> Instance:
    instance = case.instance() if case else None
    assert instance is not None
    return instance


def _counterexample(claim: Claim, failure: Failure, lines: list[str]) -> Counterexample:
    assert failure.case is not None
    instance, parameters = _instance(failure.case), failure.case.parameters
    earlier: list[tuple[Instance, Mapping[str, Any]]] = []
    for case, run in groupby(failure.earlier):
        earlier += [(_instance(case), case.parameters)] * len(list(run))
    return Counterexample(
        instance,
        parameters,
        "\n".join(story.describe(instance, parameters) + lines),
        claim.guarantee,
        hash_seed=failure.hash_seed or None,
        earlier=earlier,
    )
