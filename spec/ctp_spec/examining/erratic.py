"""Pinning down a plugin that played one case in two ways, so that a replay can show it."""

import contextlib
from collections.abc import Sequence
from functools import partial
from typing import NamedTuple

import attrs

from ctp_spec.examining import purity
from ctp_spec.judge.case import Case
from ctp_spec.judge.judge import Claim, Failure, Found, Judge
from ctp_spec.judge.meter import Meter, Spent
from ctp_spec.reports.words import route
from ctp_spec.workers import Lost, run_alone
from ctpcore import CtpError, Node

#: A case is played this often in a row, or for this much counted work, to see if it varies.
_REPEATS, _REPEAT_SECONDS = 300, 0.5
#: The most processes that are spent on shortening the list of earlier games.
_MOST_TRIES = 24


class _Run(NamedTuple):
    """What a fresh process saw on playing one case over and over."""

    behaviours: list[str]
    #: The route of the likeliest branch, each time that the behaviour was new.
    routes: dict[str, tuple[Node, ...] | None]
    drew_globally: bool = False


class Evidence(NamedTuple):
    """That a plugin does not repeat itself."""

    cause: str
    story: str


def _repeat(claim: Claim, earlier: Sequence[Case], case: Case) -> _Run:
    judge, run = Judge(claim, Meter()), _Run([], {})
    for each in earlier:
        with contextlib.suppress(Found, CtpError):
            judge(each)
    judge = Judge(claim, Meter(_REPEAT_SECONDS, counted=True))
    try:
        for _ in range(_REPEATS):
            run.behaviours.extend(purity.behaviour(judge, [case]))
            games = judge.tree.games if judge.tree else []
            run.routes.setdefault(run.behaviours[-1], games[0][1].trace.route if games else None)
    except Found:
        return run._replace(drew_globally=True)
    except Spent:
        pass
    return run


class Inquiry:
    """Compares fresh processes on one case."""

    def __init__(self, claim: Claim, case: Case, hash_seed: int | None) -> None:
        self._claim, self._case, self._hash_seed = claim, case, hash_seed or 0
        self._alone = self._run(())

    def _run(self, earlier: Sequence[Case]) -> _Run:
        task = partial(_repeat, self._claim, earlier, self._case)
        run = run_alone(task, hash_seed=self._hash_seed)
        return _Run([run.cause], {run.cause: None}) if isinstance(run, Lost) else run

    def evidence(self, earlier: Sequence[Case] = ()) -> Evidence | None:
        """What shows, if anything, when the case is played again after these games."""
        alone = self._alone
        if alone.drew_globally:
            return Evidence(purity.GLOBAL_DRAW, "This game moves Python's or NumPy's generator.")
        other = self._run(earlier)
        if len(routes := alone.routes | other.routes) < 2:
            return None
        first, second, *_ = (route(nodes) if nodes else "nowhere" for nodes in routes.values())
        ways = f"it goes {first} and then {second}" if first != second else "its draws differ"
        if len(alone.routes) == 1 and earlier:
            games = f"{len(earlier):,} other game{'s' * (len(earlier) > 1)}"
            return Evidence(purity.STATE, f"Played alone and after {games}, {ways}.")
        again = self._run(()) if earlier else other
        cause = purity.STATE if again.behaviours == alone.behaviours else purity.FOREIGN_CHANCE
        return Evidence(cause, f"Played again and again, {ways}.")


def pinned_down(claim: Claim, failure: Failure) -> tuple[Failure, str] | None:
    """The failure with its true cause and few earlier games, and its story; if it shows again."""
    if not failure.case:
        return None
    inquiry = Inquiry(claim, failure.case, failure.hash_seed)
    history = list(failure.earlier)
    earlier: list[Case]
    for earlier in ([], [failure.case] * 2 * len(history), history):
        if evidence := inquiry.evidence(earlier):
            break
    else:
        return None
    parts, tries = 2, 0
    while len(earlier) >= parts and tries < _MOST_TRIES and earlier[0] is not earlier[-1]:
        size = -(-len(earlier) // parts)
        for start in range(0, len(earlier), size):
            tries += 1
            if shown := inquiry.evidence(fewer := earlier[:start] + earlier[start + size :]):
                earlier, evidence, parts = fewer, shown, 2
                break
        else:
            parts *= 2
    found = purity.impurity(claim, evidence.cause, failure.case)
    return attrs.evolve(found, hash_seed=failure.hash_seed, earlier=earlier), evidence.story
