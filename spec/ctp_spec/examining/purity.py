"""Checks that a plugin's play depends on the instance and `view.choose` alone."""

import random
import sys
from collections.abc import Sequence
from random import Random
from typing import Any

from ctp_spec.judge.case import Case
from ctp_spec.judge.judge import Claim, Failure, Found, Judge
from ctp_spec.search.graphs import random_case
from ctp_spec.search.repairs import Repairer
from ctpcore import CtpError

FOREIGN_CHANCE = "uses randomness other than view.choose"
STATE = (
    "keeps state between games (such as a global, a mutable default or its own random generator)"
)
GLOBAL_DRAW = f"{FOREIGN_CHANCE}: a global generator"

_PROBES, _MOST_ATTEMPTS, _LARGEST_K = 40, 200, 3
_BRANCHES_COMPARED = 6


def probes(judge: Judge) -> list[Case]:
    """Small cases in pairs that differ only in what is blocked, which exposes a memory."""
    claim, rng, found = judge.claim, Random(0), list[Case]()
    repair = Repairer(judge, rng)
    for _ in range(_MOST_ATTEMPTS):
        k = rng.choice(claim.domain.ks[:3])
        parameters = rng.choice([claim.domain.usual[k], claim.domain.draw(k, rng)])
        case = random_case(min(k, _LARGEST_K), parameters, claim.frame, rng)
        if judge.admit(case := repair(case.with_setting(k, parameters))):
            clear = case.with_roads(road._replace(blocked=False) for road in case.roads)
            found += [case, clear] if judge.admit(clear) else [case]
        if len(found) >= _PROBES:
            break
    return found


def global_generators() -> Any:
    """The state of the random module's generator, and of NumPy's."""
    numpy = sys.modules.get("numpy.random")
    state = numpy and numpy.get_state()
    return random.getstate(), state and (state[1].tobytes(), state[2])


def drew_globally(before: Any) -> bool:
    """Whether a global generator has moved since `global_generators` returned `before`."""
    now = global_generators()
    return bool(now[0] != before[0] or (before[1] and now[1] != before[1]))


def impurity(claim: Claim, what: str, case: Case | None = None) -> Failure:
    """The failure for one of the causes above."""
    cause = f"algorithm {claim.algorithm.name!r} {what}"
    return Failure(case, cause, repeatable=False, erratic=True)


def unsteady(claim: Claim, case: Case | None = None) -> Failure:
    """The failure for a plugin that did not repeat itself, before the cause is known."""
    return impurity(claim, f"{STATE}, or {FOREIGN_CHANCE}", case)


def behaviour(judge: Judge, cases: Sequence[Case]) -> list[str]:
    """What the plugin does on each case, in words that can be compared."""
    found = []
    for case in cases:
        instance, before = case.instance(), global_generators()
        assert instance is not None
        try:
            games = judge.play(case, instance, _BRANCHES_COMPARED)
            found.append(repr([(p, outcome.trace.route) for p, outcome in games]))
        except CtpError as error:
            found.append(type(error).__name__)
        if drew_globally(before):
            raise Found(impurity(judge.claim, GLOBAL_DRAW, case))
    return found


def require_same(judge: Judge, cases: Sequence[Case], expected: Sequence[str]) -> None:
    """Play the cases again, and raise `Found` at the first that goes otherwise."""
    for case, usual in zip(cases, expected, strict=True):
        if behaviour(judge, [case]) != [usual]:
            raise Found(unsteady(judge.claim, case))
