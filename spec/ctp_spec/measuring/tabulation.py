"""Visiting settings in worker processes, and keeping the best peak found at each."""

import contextlib
import math
import time
from collections.abc import Callable, Mapping, Sequence
from enum import IntEnum
from functools import partial
from random import Random
from typing import Any, NamedTuple

import attrs

from ctp_spec.examining.examination import Examination, attempt
from ctp_spec.judge.case import Case
from ctp_spec.judge.claim import SIDES
from ctp_spec.judge.judge import Failure, Found, Judge
from ctp_spec.judge.meter import WORK_PER_SECOND, Meter, Spent
from ctp_spec.measuring.measurand import Measurand
from ctp_spec.measuring.settings import Setting, is_number
from ctp_spec.measuring.visit import Visit, outline
from ctp_spec.search.costs.peak import Peak

Peaks = dict[tuple[Setting, str], Peak]

#: The budget is shared out as if over this many cores, so results do not depend on the machine.
_NOMINAL_CORES = 2
#: Counted seconds for making one instance of the table small.
_TIDYING_SECONDS = 0.5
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


class Stop(NamedTuple):
    """A setting to visit."""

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
    begun: float = attrs.Factory(time.monotonic)


class Tabulation:
    """The peaks found so far. Each round starts from them."""

    def __init__(self, measurand: Measurand, exam: Examination, effort: Effort) -> None:
        self.measurand, self.exam, self.effort = measurand, exam, effort
        self.peaks: Peaks = {}
        #: The settings beyond the table at which the plugin failed.
        self.failures: list[Setting] = []
        #: The seconds of counted work so far.
        self.counted = 0.0
        #: The share of the budget that no round may touch.
        self.reserved = 0.0
        self._rounds = 0

    @property
    def left(self) -> float:
        """The share of the budget that is not yet spent or reserved."""
        effort = self.effort
        spent = self.counted if effort.reproducible else time.monotonic() - effort.begun
        return max(1 - spent / effort.budget - self.reserved, 0)

    def run(
        self, stage: str, stops: Sequence[Stop], share: float, starts: Sequence[Case] = ()
    ) -> None:
        """Spend at most this share of the budget on the stops, with a task for each side."""
        effort, exam = self.effort, self.exam
        sides = [s for s in SIDES if any(s in self.measurand.sides(v.setting) for v in stops)]
        if exam.failed or not sides or (self._rounds and not self.left):
            return
        sides *= _NOMINAL_CORES // len(sides)
        seconds = min(share, self.left) * effort.budget
        seconds *= 1 if effort.reproducible else min(1, effort.jobs / len(sides))
        self._rounds += 1
        tasks = []
        for stream, side in enumerate(sides):
            tour = _Tour(self.measurand, side, dict(self.peaks), starts, effort.reproducible)
            seed = f"{effort.seed} {self._rounds} {stream}"
            task = partial(tour.run, stops=stops, seconds=seconds, seed=seed)
            tasks.append(partial(exam.audited, partial(attempt, exam.claim, "measuring", task)))
        logs: list[_Log] = exam.run(tasks, progress=lambda _: effort.progress(stage))
        for log in logs:
            self.failures += log.failures
            for key, peak in log.peaks.items():
                if key not in self.peaks or peak.merit >= self.peaks[key].merit:
                    self.peaks[key] = peak
        self.counted += max((log.seconds for log in logs), default=seconds)
        if exam.failed and not _is_in_the_table(exam.failed.failure, stops):
            exam.failed = None  # nobody asked for that setting
            self.failures += [
                stop.setting
                for stop in stops
                if stop.depth < Depth.REPORT and not self.has(stop.setting)
            ][:1]

    def has(self, setting: Setting) -> bool:
        return any((setting, side) in self.peaks for side in SIDES)


def _is_in_the_table(failure: Failure | None, stops: Sequence[Stop]) -> bool:
    """Whether a failure is at a setting that is reported, as far as one can tell."""
    case = failure.case if failure else None
    others = {stop.setting for stop in stops if stop.depth < Depth.REPORT}
    if case and any((s.k, s.parameters) == (case.k, case.parameters) for s in others):
        return False
    return len(others) < len(stops)


@attrs.define
class _Log:
    """What a tour found, and what it took."""

    peaks: Peaks = attrs.Factory(dict)
    failures: list[Setting] = attrs.Factory(list)
    seconds: float = 0


@attrs.frozen
class _Tour:
    """One worker's visits, for one side."""

    measurand: Measurand
    side: str
    peaks: Peaks
    starts: Sequence[Case]
    counted: bool

    def run(self, judge: Judge, stops: Sequence[Stop], seconds: float, seed: str) -> _Log:
        rng, log, begun, work = Random(seed), _Log(), time.monotonic(), 0
        stops = [stop for stop in stops if self.side in self.measurand.sides(stop.setting)]
        weights = [(stop.setting.k + 1) * stop.depth for stop in stops]
        for place, (setting, depth) in enumerate(stops):
            share = (seconds - log.seconds) * weights[place] / sum(weights[place:])
            visit = Visit(self.measurand, setting, self.side, Meter(), rng)
            visit.optimiser.best = before = self.peaks.get((setting, self.side))
            try:
                work += self._search(visit, Stop(setting, depth), share)
                peak = visit.best
                if depth > Depth.GLANCE and not (
                    before and peak is before and depth < Depth.REPORT
                ):
                    peak = self._tidy(visit, depth, share)
                if peak:
                    log.peaks[setting, self.side] = self.peaks[setting, self.side] = peak
            except Found:
                if depth == Depth.REPORT:
                    raise
                log.failures.append(setting)
            judge.tally.games += visit.judge.tally.games
            judge.tally.randomized |= visit.judge.tally.randomized
            log.seconds = work / WORK_PER_SECOND if self.counted else time.monotonic() - begun
        return log

    def _search(self, visit: Visit, stop: Stop, seconds: float) -> int:
        """Returns the work done."""
        is_first = not visit.best
        if stop.depth > Depth.GLANCE and not self.counted:
            seconds -= min(seconds / 4, _TIDYING_SECONDS)
        visit.judge.meter = meter = Meter(seconds, counted=self.counted)
        with contextlib.suppress(Spent):
            visit.start_from([*self.starts, *_related(self.peaks, stop.setting, self.side)])
            if stop.depth == Depth.REPORT and stop.setting.k == 1 and is_first:
                part = Meter(_SMALL_SHAPES * seconds, counted=self.counted)
                with contextlib.suppress(Spent):
                    visit.exhaust_small_shapes(part)
                meter.spend(part.work)
            if stop.depth > Depth.GLANCE:
                visit.search()
        return meter.work

    def _tidy(self, visit: Visit, depth: Depth, seconds: float) -> Peak | None:
        latest = math.inf if self.counted else max(seconds / 2, _TIDYING_SECONDS)
        visit.judge.meter = Meter(_TIDYING_SECONDS, counted=True, latest=latest)
        with contextlib.suppress(Spent):
            if not visit.best:  # the budget was too small for a single game
                visit.start_from([])
            visit.try_to_attain()
        return visit.smallest(visit.best) if visit.best and depth == Depth.REPORT else visit.best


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
