"""`check`: hold each claim of an algorithm against every search that the suite has."""

import math
import time
from collections.abc import Callable, Mapping, Sequence
from functools import partial
from itertools import starmap
from pathlib import Path
from typing import Any

import attrs

from ctp_spec import stages
from ctp_spec.examining.confirmation import USUAL_HASH_SEED
from ctp_spec.examining.examination import Examination, TaskResult, attempt, in_turn
from ctp_spec.judge.case import Case
from ctp_spec.judge.judge import Claim, Judge
from ctp_spec.judge.meter import WORK_PER_SECOND, Meter
from ctp_spec.judge.tally import Tally, values_of_k
from ctp_spec.reports.saved import saved_for
from ctp_spec.reports.verdict import Status, Verdict
from ctp_spec.reports.words import assignment
from ctp_spec.search.graphs import is_far
from ctp_spec.search.starts import fitted, generated, play_all, play_given
from ctp_spec.workers import HANG_SECONDS, start_ahead
from ctpcore import Algorithm, Guarantee

#: The budget is shared out as if over this many cores, so results do not depend on the machine.
_NOMINAL_CORES = 2
#: Of the budget: each of the two first looks; the most for theorems; the least for the rest.
_FIRST_LOOK, _THEOREMS, _LEAST_LEFT = 0.02, 0.25, 0.5
#: By the clock, a slow plugin gets so many times the seconds that an opening test stands for.
_SLACK = 3
#: Of the budget: the most that playing the probes again may take, before and after each search.
_AUDIT, _LEAST_AUDIT_SECONDS = 0.01, 0.05
#: Each hash seed costs a Python start-up. So many seconds of budget pay for one beyond the first.
_SECONDS_PER_HASH_SEED, _HASH_SEEDS = 6, 7


@attrs.frozen(kw_only=True)
class CheckOptions:
    """How to check; see `ctp_spec.check`."""

    budget: float
    seed: int
    jobs: int
    reproducible: bool
    k: int | None
    parameters: Mapping[str, Any]
    folder: str | Path | None
    starts: Sequence[Case]
    progress: Callable[[], None]


def check_guarantee(
    algorithm: Algorithm, guarantee: Guarantee | None, options: CheckOptions
) -> Verdict:
    """The verdict on one guarantee."""
    begun = time.monotonic()
    start_ahead([USUAL_HASH_SEED, 1])
    claim = Claim(algorithm, guarantee, options.k, options.parameters)
    if reason := claim.why_uncheckable():
        return Examination(claim, options.jobs).verdict(Status.NOT_CHECKED, reason)
    exam = _examined(claim, options, begun, modest=False)
    if _lost_on_symbols(exam):
        claim.followable = False
        exam = _examined(claim, options, begun, modest=False)
    case = exam.failed.failure.case if exam.failed and exam.failed.failure else None
    if exam.overdue and case and is_far(case):
        # It may only be slow, like one that tries every subset of the edges.
        exam = _examined(claim, options, begun, modest=True)
        exam.tally.notes.add(
            f"A game on {len(case.roads):,} edges with costs up to "
            f"{float(max(road.cost for road in case.roads)):.3g} did not end in {HANG_SECONDS} s, "
            "so large graphs and huge costs were left out."
        )
    exam.fail_on_rounding()
    return exam.failure_verdict() if exam.failed else _summary(exam, options.k)


def _lost_on_symbols(exam: Examination) -> bool:
    """A hang or a crash on symbolic costs says nothing about real play."""
    if exam.lost_on is None:
        return False
    from ctp_spec.symbolic.case import OnSymbols

    return isinstance(exam.lost_on, OnSymbols)


def _examined(claim: Claim, options: CheckOptions, begun: float, modest: bool) -> Examination:
    exam = Examination(claim, options.jobs)
    cores = _NOMINAL_CORES if options.reproducible else min(options.jobs, _NOMINAL_CORES)
    searches = stages.Searches(options.seed, modest, cores * options.budget * WORK_PER_SECOND)

    def within_reach(cases: Sequence[Case]) -> list[Case]:
        return [case for case in cases if not (modest and is_far(case))]

    given = within_reach([fitted(claim, case, options.parameters) for case in options.starts])
    _open(exam, options, searches, given)
    if exam.failed:
        return exam
    own, notes = generated(claim, options.seed, options.jobs)
    exam.tally.notes.update(notes)
    elapsed = 0 if options.reproducible else time.monotonic() - begun
    seconds = cores * max(options.budget - elapsed, _LEAST_LEFT * options.budget)

    def task(stage: stages.Stage) -> Callable[[], TaskResult]:
        meter = partial(Meter, stage.share * seconds, counted=options.reproducible)
        search = partial(attempt, claim, stage.method, stage.run, meter)
        return partial(exam.audited, search)

    plan = attrs.evolve(searches, randomized=exam.tally.randomized).plan(
        given + within_reach(own), spare_cores=0 if options.reproducible else options.jobs - cores
    )
    exam.run(
        [partial(in_turn, list(map(task, in_one_process))) for in_one_process in plan],
        in_order=options.reproducible,
        hash_seeds=_hash_seeds(options),
        progress=lambda _: options.progress(),
    )
    return exam


def _hash_seeds(options: CheckOptions) -> list[int]:
    """Seed 1, the usual one, and as many more as the budget pays for. They turn with `seed`."""
    more = range(min(int(options.budget / _SECONDS_PER_HASH_SEED), _HASH_SEEDS - 1) - 1)
    return [
        1,
        USUAL_HASH_SEED,
        *(2 + (options.seed * len(more) + i) % (_HASH_SEEDS - 1) for i in more),
    ]


def _open(
    exam: Examination, options: CheckOptions, searches: stages.Searches, given: list[Case]
) -> None:
    """The quick tests: purity, theorems, saved and given instances, small shapes and a climb."""
    claim = exam.claim
    saved: dict[int, list[Case]] = {USUAL_HASH_SEED: []}
    for found in saved_for(claim.algorithm.name, options.folder):
        case = fitted(claim, Case.of(found.instance, found.parameters), options.parameters)
        saved.setdefault(found.hash_seed or USUAL_HASH_SEED, []).append(case)
    replays = {
        seed: partial(attempt, claim, "a saved counterexample", partial(play_all, cases=cases))
        for seed, cases in saved.items()
    }

    def brief(
        method: str, task: Callable[[Judge], None], seconds: float
    ) -> Callable[[], TaskResult]:
        latest = math.inf if options.reproducible else max(_SLACK * seconds, 1)
        meter = partial(Meter, seconds, counted=True, latest=latest)
        return partial(attempt, claim, method, task, meter)

    first: list[Callable[[], TaskResult]] = [
        brief("a lower-bound construction", stages.theorems, max(_THEOREMS * options.budget, 1)),
        replays.pop(USUAL_HASH_SEED),
        brief(stages.GUIDED, searches.first_search, _FIRST_LOOK * options.budget),
    ]
    second = [
        brief("a given instance", partial(play_given, cases=given), math.inf),
        brief(
            stages.MACHINES, attrs.evolve(searches, work=0).machines, _FIRST_LOOK * options.budget
        ),
        brief(stages.SMALL_SHAPES, searches.first_look, _FIRST_LOOK * options.budget),
    ]
    exam.test_purity((first, second), progress=lambda _: options.progress())
    exam.run(replays.values(), hash_seeds=list(replays))
    exam.limit_audits(max(_AUDIT * options.budget, _LEAST_AUDIT_SECONDS), options.reproducible)


def _unsettled(claim: Claim, tally: Tally) -> set[int]:
    return tally.unsettled(claim.sides or ["rules"]).intersection(claim.domain.ks)


def _settled(claim: Claim, tally: Tally) -> set[int]:
    """Branches multiply with k, so beyond an unsettled k only easy cases can have been judged."""
    first = min(_unsettled(claim, tally), default=math.inf)
    return {k for k in tally.ks if k < first}


def _why_not_checked(claim: Claim, tally: Tally) -> str | None:
    sides = claim.sides or ["rules"]
    unsettled = _unsettled(claim, tally)
    if unsettled and len(unsettled) >= len(_settled(claim, tally)):
        return (
            f"At {values_of_k(unsettled)} the hard cases had too many branches of chance to be "
            f"judged ({tally.too_many_branches:,} cases in all), and the branches played broke "
            "nothing. A loop that can draw for ever has that effect: draw among the untried "
            "options only. If the draws are finite, raise the budget or fix a small -k."
        )
    if not (untested := [side for side in sides if not tally.cases[side]]):
        return None
    what = f"No case tested its {' or '.join(untested)}"
    if tally.unbounded:
        return f"{what}: {tally.unbounded}."
    if claim.opaque:
        return f"{what}: none of those tried met its conditions. Give one that does with --start."
    return f"{what}: the cases tried were too few; raise the budget."


def _summary(exam: Examination, asked_k: int | None) -> Verdict:
    claim, tally = exam.claim, exam.tally
    tally.ks = tally.ks.intersection(claim.domain.ks) or tally.ks  # others got only a few cases
    if reason := _why_not_checked(claim, tally):
        return exam.verdict(Status.NOT_CHECKED, "\n".join([reason, *sorted(tally.notes)]))
    unsettled = _unsettled(claim, tally)
    tally.ks = _settled(claim, tally)
    defaults = {
        n: p.default for n, p in claim.algorithm.parameters.items() if n not in tally.ranges
    }
    lines = [f"{tally.games:,} games{_closest(tally)}.", f"Covered {tally.coverage(defaults)}."]
    if tally.randomized:
        lines.append("Randomized: judged on exact expectations, against an oblivious adversary.")
    if tally.too_many_branches:
        most = f"; at {values_of_k(unsettled)} most hard cases were" if unsettled else ""
        lines.append(
            f"Cases with too many branches were not judged: {tally.too_many_branches:,}{most}."
        )
    if tally.unbounded:
        lines.append(f"Some cases were not judged: {tally.unbounded}.")
    if tally.general_proofs:
        at = (
            ", ".join(filter(None, [values_of_k(ks), v])) for v, ks in tally.general_proofs.items()
        )
        lines.append(f"Proved on all graphs at {'; '.join(at)}.")
    if tally.proofs:
        sizes = "; ".join(f"{edges} edges at {at}" for at, edges in tally.proofs.items())
        lines.append(f"Proved for all costs on graphs without dead ends of up to {sizes}.")
    detail = "\n".join(lines + sorted(tally.notes))
    closest, only = max(tally.closest.values(), default=None), _only(claim, tally, asked_k)
    return exam.verdict(Status.HELD, detail, closest=closest, only=only)


def _only(claim: Claim, tally: Tally, asked_k: int | None) -> tuple[str, ...]:
    """What the search kept at one value. A given instance with another value changes little."""
    domain, one_k = claim.domain, asked_k is not None or len(tally.ks) == 1 < len(claim.domain.ks)
    kept = {"k": min(tally.ks, default=asked_k)} if one_k else {}
    for name, usual in claim.values(domain.ks[0], domain.usual[domain.ks[0]]).items():
        low, high = tally.ranges.get(name, (usual, usual))
        if name not in domain.varied:
            kept[name] = usual
        elif low == high:
            kept[name] = low
    return tuple(starmap(assignment, kept.items()))


def _closest(tally: Tally) -> str:
    # Rounded down, so that 1.000 means that the bound was reached.
    parts = [
        f"{math.floor(s * 1000) / 1000:.3f} ({side})" for side, s in sorted(tally.closest.items())
    ]
    return f"; closest ratio-to-bound {' and '.join(parts)}" if parts else ""
