"""Visiting settings in worker processes, and keeping the best peak found at each."""

import contextlib
import math
import time
from collections.abc import Callable, Iterator, Mapping, Sequence
from enum import IntEnum
from functools import partial
from random import Random
from typing import Any, NamedTuple

import attrs

from ctp_spec.examining.examination import Examination, attempt
from ctp_spec.judge.case import Case
from ctp_spec.judge.judge import Failure, Found, Judge
from ctp_spec.judge.meter import WORK_PER_SECOND, Meter, Spent
from ctp_spec.measuring.ascent import (
    ascend,
    challenge,
    exhaust_small_shapes,
    outline,
    smallest,
    try_to_attain,
)
from ctp_spec.measuring.gauge import Gauge, Peak
from ctp_spec.measuring.measurand import Measurand
from ctp_spec.measuring.settings import SIDES, Setting, is_number

Peaks = dict[tuple[Setting, str], Peak]

#: The budget is shared out as if over this many cores, so results do not depend on the machine.
_NOMINAL_CORES = 2
#: Work is counted, so that a seed fixes the result. The clock steps in at this many times as long.
_PATIENCE = 1.5
#: Seconds that a worker may take for its first imports.
_WARMING_UP = 1
#: Counted seconds for making one instance of the table small, and how long that may really take.
_TIDYING_SECONDS, _LONGEST_TIDYING = 0.5, 3
#: A visit starts from the cases of so many settings nearby, and of so many other outlines.
_NEIGHBOURS, _OUTLINES = 3, 4
#: Of a first visit at k = 1, the most that goes to the prover.
_SMALL_SHAPES = 0.6


class Depth(IntEnum):
    """How hard a visit looks."""

    #: Polish likely cases only.
    GLANCE = 1
    #: Then search on until the time is up.
    SEARCH = 2
    #: Then make the instance small. Only here does a plugin's crash end the measurement.
    REPORT = 3


class Visit(NamedTuple):
    setting: Setting
    depth: Depth


@attrs.frozen
class Effort:
    """How the work is to be done."""

    budget: float
    seed: int
    jobs: int
    reproducible: bool
    #: Called a few times a second with the name of the stage.
    progress: Callable[[str], None]


class Tabulation:
    """The peaks found so far. Each round starts from them."""

    def __init__(self, measurand: Measurand, exam: Examination, effort: Effort) -> None:
        self.measurand, self.exam, self.effort = measurand, exam, effort
        self.peaks: Peaks = {}
        #: The share of the budget that is gone.
        self.used = 0.0
        #: Whether the clock has cut a search short.
        self.hurried = False
        self._rounds = 0

    def run(
        self, stage: str, visits: Sequence[Visit], share: float, starts: Sequence[Case] = ()
    ) -> None:
        """Spend at most this share of the budget on the visits, with a task for each side."""
        effort, exam = self.effort, self.exam
        sides = [s for s in SIDES if any(s in self.measurand.sides(v.setting) for v in visits)]
        if exam.failed or not sides:
            return
        sides *= _NOMINAL_CORES // len(sides)
        patience = math.inf if effort.reproducible else _PATIENCE * min(1, effort.jobs / len(sides))
        self._rounds += 1
        tasks = []
        for stream, side in enumerate(sides):
            tour = _Tour(self.measurand, side, dict(self.peaks), starts, patience)
            seed = f"{effort.seed} {self._rounds} {stream}"
            task = partial(tour.run, visits=visits, seconds=share * effort.budget, seed=seed)
            tasks.append(partial(exam.audited, partial(attempt, exam.claim, "measuring", task)))
        logs: list[_Log] = exam.run(tasks, progress=lambda _: effort.progress(stage))
        for log in logs:
            self.hurried |= log.hurried
            for key, peak in log.peaks.items():
                if key not in self.peaks or peak.merit >= self.peaks[key].merit:
                    self.peaks[key] = peak
        self.used += max((log.seconds / effort.budget for log in logs), default=share)
        if exam.failed and not _is_in_the_table(exam.failed.failure, visits):
            exam.failed = None  # nobody asked for that setting; it is left without peaks


def _is_in_the_table(failure: Failure | None, visits: Sequence[Visit]) -> bool:
    """Whether a failure is at a setting that is reported, as far as one can tell."""
    case = failure.case if failure else None
    others = {visit.setting for visit in visits if visit.depth < Depth.REPORT}
    if case and any((s.k, s.parameters) == (case.k, case.parameters) for s in others):
        return False
    return len(others) < len(visits)


class _Allowance(Meter):
    """Counted work, with a deadline besides."""

    def __init__(self, seconds: float, deadline: float) -> None:
        super().__init__(seconds, counted=True)
        self._deadline = deadline

    @contextlib.contextmanager
    def part(self, share: float) -> Iterator[None]:
        """Ends what is done within once it has spent this share of the work that is left."""
        whole = self._most_work
        self._most_work -= (1 - share) * (whole - self.work)
        with contextlib.suppress(Spent):
            yield
        self._most_work = whole

    @property
    def is_late(self) -> bool:
        return time.monotonic() > self._deadline


@attrs.define
class _Log:
    """What a tour found, and what it took."""

    peaks: Peaks = attrs.Factory(dict)
    seconds: float = 0
    hurried: bool = False


@attrs.frozen
class _Tour:
    """One worker's visits, for one side."""

    measurand: Measurand
    side: str
    peaks: Peaks
    starts: Sequence[Case]
    #: Seconds on the clock for each counted second.
    patience: float

    def run(self, judge: Judge, visits: Sequence[Visit], seconds: float, seed: str) -> _Log:
        rng, log, begun = Random(seed), _Log(), time.monotonic() + _WARMING_UP
        visits = [visit for visit in visits if self.side in self.measurand.sides(visit.setting)]
        weights = [(visit.setting.k + 1) * visit.depth for visit in visits]
        for place, (setting, depth) in enumerate(visits):
            share = (seconds - log.seconds) * weights[place] / sum(weights[place:])
            meter = _Allowance(share, begun + self.patience * (log.seconds + share))
            gauge = Gauge(self.measurand, setting, self.side, meter)
            try:
                self._search(gauge, meter, depth, rng)
                log.hurried |= (late := meter.is_late)
                searched = time.monotonic()
                if peak := gauge.best if depth == Depth.GLANCE else self._tidy(gauge, depth, log):
                    log.peaks[setting, self.side] = self.peaks[setting, self.side] = peak
                begun += time.monotonic() - searched
            except Found:
                late = False
                if depth == Depth.REPORT:
                    raise
            judge.tally.games += gauge.judge.tally.games
            judge.tally.randomized |= gauge.judge.tally.randomized
            log.seconds += share if late else min(meter.work / WORK_PER_SECOND, share)
        return log

    def _search(self, gauge: Gauge, meter: _Allowance, depth: Depth, rng: Random) -> None:
        gauge.best = self.peaks.get((gauge.setting, self.side))
        is_first_visit = not gauge.best
        with contextlib.suppress(Spent):
            ascend(gauge, [*self.starts, *_related(self.peaks, gauge.setting, self.side)])
            if depth == Depth.REPORT and gauge.setting.k == 1 and is_first_visit:
                with meter.part(_SMALL_SHAPES):
                    exhaust_small_shapes(gauge)
            if depth > Depth.GLANCE:
                challenge(gauge, rng)

    def _tidy(self, gauge: Gauge, depth: Depth, log: _Log) -> Peak | None:
        deadline = time.monotonic() + self.patience * _LONGEST_TIDYING
        last = Gauge(
            self.measurand,
            gauge.setting,
            self.side,
            meter := _Allowance(_TIDYING_SECONDS, deadline),
        )
        last.best = gauge.best
        with contextlib.suppress(Spent):
            if not last.best:  # the budget was too small for a single game
                ascend(last, [])
            try_to_attain(last, Random(0))
        peak = smallest(last, last.best) if last.best and depth == Depth.REPORT else last.best
        log.hurried |= meter.is_late
        return peak


def _related(peaks: Mapping[tuple[Setting, str], Peak], setting: Setting, side: str) -> list[Case]:
    """The cases of this setting, of those near it with the same k, and of the k before."""

    def nearest_first(k: int) -> list[Case]:
        others = [o for o, its in peaks if its == side and o.k == k and o != setting]
        return [peaks[o, side].case for o in sorted(others, key=partial(_distance, setting))]

    own = [peak.case for (other, _), peak in peaks.items() if other == setting]
    level = nearest_first(setting.k)
    near = [*level[:1], *own, *level[1:_NEIGHBOURS]]
    seen = set(map(outline, near))
    unlike = {key: case for case in reversed(level) if (key := outline(case)) not in seen}
    return [*near, *list(unlike.values())[:_OUTLINES], *nearest_first(setting.k - 1)[:1]]


def _distance(one: Setting, other: Setting) -> float:
    """The sum of the parameters' relative differences."""
    return sum(_difference(value, other.parameters.get(name)) for name, value in one.items)


def _difference(a: Any, b: Any) -> float:
    if a == b:
        return 0
    if not (is_number(a) and is_number(b)):
        return 1
    return abs(float(a) - float(b)) / (abs(float(a)) + abs(float(b)))
