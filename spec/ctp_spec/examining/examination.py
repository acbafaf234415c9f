"""The steps that checking and proving an algorithm share: its opening tests, and its verdict."""

import time
from collections.abc import Callable, Iterable, Sequence
from contextlib import closing
from functools import partial
from typing import Any, NamedTuple

import attrs

from ctp_spec.examining import purity
from ctp_spec.examining.confirmation import USUAL_HASH_SEED, conclude, lost_failure
from ctp_spec.judge.case import Case
from ctp_spec.judge.judge import PLAYED, Claim, Failure, Found, Judge
from ctp_spec.judge.meter import WORK_PER_SECOND, Meter, Spent
from ctp_spec.judge.tally import Tally
from ctp_spec.reports.verdict import Status, Verdict
from ctp_spec.workers import Lost, hash_seed, run_tasks

_FEWEST_PROBES = 4


@attrs.frozen
class TaskResult:
    """What one task in one process came to."""

    method: str
    tally: Tally
    failure: Failure | None = None
    value: Any = None


def attempt(
    claim: Claim, method: str, task: Callable[[Judge], Any], meter: Callable[[], Meter] = Meter
) -> TaskResult:
    """Run a task until it ends, finds a failure or spends its budget."""
    judge = Judge(claim, meter())
    try:
        return TaskResult(method, judge.tally, value=task(judge))
    except Found as found:
        failure = attrs.evolve(found.failure, hash_seed=hash_seed(), earlier=tuple(PLAYED))
        return TaskResult(method, judge.tally, failure)
    except Spent:
        return TaskResult(method, judge.tally)


def in_turn(tasks: Iterable[Callable[[], TaskResult]]) -> TaskResult:
    """Run tasks in this process up to the first failure. The value is the first task's."""
    tally, values = Tally(), []
    for task in tasks:
        report = task()
        tally.add(report.tally)
        values.append(report.value)
        if report.failure:
            return attrs.evolve(report, tally=tally)
    return TaskResult("", tally, value=values[0])


class _Probed(NamedTuple):
    cases: list[Case]
    behaviour: list[str]
    #: What it takes to play them once.
    seconds: float
    work: int


def _probe(judge: Judge, backwards: bool) -> _Probed:
    """The probes and the plugin's play on them, which must be the same in the other order."""
    cases, step = purity.probes(judge), -1 if backwards else 1
    seen = purity.behaviour(judge, cases[::step])[::step]
    begun, before = time.monotonic(), judge.meter.work
    purity.require_same(judge, cases[::-step], seen[::-step])
    return _Probed(cases, seen, time.monotonic() - begun, judge.meter.work - before)


class Examination:
    """Gathers the reports on one claim, up to the first failure."""

    def __init__(self, claim: Claim, jobs: int) -> None:
        self.claim, self.jobs, self.tally = claim, jobs, Tally()
        self.failed: TaskResult | None = None
        #: Whether the failure is a process that had to be killed.
        self.overdue = False
        #: What the lost process was watching, if the failure is one.
        self.lost_on: Any = None
        self._probes: list[Case] = []
        self._probe_seconds, self._probe_work = 0.0, 0

    def run(self, tasks: Iterable[Callable[[], TaskResult]], **options: Any) -> list[Any]:
        """Run tasks in worker processes, and return the values of those that ended well."""
        values = []
        with closing(run_tasks(() if self.failed else tasks, self.jobs, **options)) as reports:
            for report in reports:
                if isinstance(report, Lost):
                    self.overdue, self.lost_on = report.overdue, report.subject
                    report = TaskResult("", Tally(), lost_failure(self.claim, report))
                self.tally.add(report.tally)
                if report.failure:
                    self.failed = report
                    break
                values.append(report.value)
        return values

    def test_purity(
        self, then: tuple[Sequence[Callable[[], TaskResult]], ...] = ((), ()), **options: Any
    ) -> None:
        """Play the same cases in two fresh processes, in opposite orders. Each may then go on."""
        probes = (
            partial(attempt, self.claim, "", partial(_probe, backwards=b)) for b in (False, True)
        )
        tasks = [partial(in_turn, [probe, *more]) for probe, more in zip(probes, then, strict=True)]
        runs = self.run(tasks, hash_seeds=[USUAL_HASH_SEED], **options)
        if self.failed:
            return
        (self._probes, forwards, self._probe_seconds, self._probe_work), (_, backwards, *_) = runs
        for place, (one, other) in enumerate(zip(forwards, backwards, strict=False)):
            if one != other:
                cases = self._probes
                # One of the two processes had played only what is before it, and the other, after.
                earlier = cases[:place] + cases[:place:-1]
                failure = attrs.evolve(purity.unsteady(self.claim, cases[place]), earlier=earlier)
                self.failed = TaskResult("", Tally(), failure)
                return

    def limit_audits(self, seconds: float, counted: bool) -> None:
        """From now on, play only as many of the probes as take this long."""
        needed = self._probe_work / WORK_PER_SECOND if counted else self._probe_seconds
        if needed > seconds:
            affordable = int(len(self._probes) * seconds / needed)
            self._probes = self._probes[: max(affordable, _FEWEST_PROBES)]

    def audited(self, task: Callable[[], TaskResult]) -> TaskResult:
        """Run a task, then see whether the plugin drew globally or has changed its ways."""
        usual = attempt(self.claim, "", partial(purity.behaviour, cases=self._probes))
        before = purity.global_generators()
        if (report := usual if usual.failure else task()).failure:
            return report
        if purity.drew_globally(before):
            # Some game drew. Playing the latest ones again, each watched, tells which.
            again = partial(purity.behaviour, cases=list(PLAYED))
            failure = attempt(self.claim, "", again).failure
            return attrs.evolve(
                report, failure=failure or purity.impurity(self.claim, purity.GLOBAL_DRAW)
            )
        same = partial(purity.require_same, cases=self._probes, expected=usual.value)
        return attrs.evolve(report, failure=attempt(self.claim, "", same).failure)

    def fail_on_rounding(self, method: str = "") -> None:
        """If nothing else has failed, a case that only rounding broke is the failure."""
        if self.tally.rounding and not self.failed:
            self.failed = TaskResult(method, Tally(), self.tally.rounding)

    def verdict(self, status: Status, detail: str, **more: Any) -> Verdict:
        more.setdefault("games", self.tally.games)
        return Verdict(
            "algorithm", self.claim.algorithm.name, str(self.claim), status, detail, **more
        )

    def failure_verdict(self) -> Verdict:
        """Confirm the failure in a fresh process, shrink it, and tell it."""
        assert self.failed
        assert self.failed.failure
        failure, counterexample = conclude(self.claim, self.failed.failure)
        if failure.cause:
            return self.verdict(Status.FAILED, failure.cause, counterexample=counterexample)
        detail = f"Found by {self.failed.method}, and confirmed by ordinary play."
        if failure.theorem:
            detail = f"The claim contradicts {failure.theorem}."
        return self.verdict(Status.REFUTED, detail, counterexample=counterexample)
