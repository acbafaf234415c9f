"""One ratio at one setting: what the maximiser starts from, and how its best case is made tidy."""

import contextlib
import math
from collections.abc import Iterator, Sequence
from fractions import Fraction
from itertools import product
from random import Random
from typing import Any

import attrs

from ctp_spec.judge.case import SOURCE, TARGET, Case
from ctp_spec.judge.claim import CONSISTENCY
from ctp_spec.judge.judge import Failure, Found, Judge, expectation
from ctp_spec.judge.meter import Meter, Spent
from ctp_spec.measuring.measurand import Measurand
from ctp_spec.measuring.settings import Setting, is_number
from ctp_spec.prover.passes import short_pass
from ctp_spec.search.costs.peak import Peak, simplest_near
from ctp_spec.search.costs.polishing import polished, roughly_polished, rounded, stretched_by
from ctp_spec.search.graphs import add_ear
from ctp_spec.search.maximiser import Maximiser
from ctp_spec.search.shrink import descend
from ctpcore import Cost, ratio

_LONGEST_LANE, _MOST_UNIT_ROADS = 30, 120
_STARTS_POLISHED, _SMALL_SHAPES, _RELISTINGS = 4, 6, 60
#: The prover is asked for a ratio this share above a peak that was found exactly, or by steps.
_HAIR, _MARGIN = Fraction(1, 10**12), Fraction(1, 2000)
#: An instance of an unbounded ratio is shrunk for as long as its ratio stays above this.
_LARGE_RATIO = 10**5
#: The work between two looks at whether the best case has changed.
_BETWEEN_POLISHES = 600


def outline(case: Case) -> object:
    """What is left of a case without its costs."""
    return tuple(road._replace(cost=0) for road in case.roads)


class Visit:
    """Any of its methods may end by `Spent`. What has been found until then is `best`."""

    def __init__(
        self, measurand: Measurand, setting: Setting, side: str, meter: Meter, rng: Random
    ) -> None:
        self._measurand, self._setting, self._side = measurand, setting, side
        self.judge = Judge(measurand.claim(setting), meter)
        self.judge.tally.randomized = measurand.randomized
        self._maximiser = Maximiser(self.judge, rng, sides=[side], modest=measurand.modest)
        self.optimiser = self._maximiser.optimiser

    @property
    def best(self) -> Peak | None:
        return self.optimiser.best

    @property
    def _is_unbounded(self) -> bool:
        return bool(self.best and self.best.supremum == math.inf)

    def _here(self, case: Case) -> Case:
        return case.with_setting(self._setting.k, self._setting.parameters)

    def peak(self, case: Case) -> Peak | None:
        """That of a case of any setting and side, brought to this one."""
        self._maximiser.repair.allow(case)
        return self.optimiser.peak(self._maximiser.conformed(self._here(case), self._side))

    def start_from(self, known: Sequence[Case]) -> None:
        """Optimise cases that were bad at other settings, and the paper's own graph G*."""
        first = not self.best
        peaks = [peak for case in known for peak in self._heirs(case)]
        peaks += filter(None, map(self.peak, self._lanes() if first else ()))
        distinct = {outline(p.case): p for p in sorted(peaks, key=lambda peak: peak.merit)}
        for peak in sorted(distinct.values(), key=lambda peak: peak.merit)[::-1][:_STARTS_POLISHED]:
            roughly_polished(self.optimiser, peak)
        if self.best:
            polished(self.optimiser, self.best)

    def _heirs(self, known: Case) -> Iterator[Peak]:
        """A case of another setting as it is, and adapted to what differs."""
        maximiser, setting = self._maximiser, self._setting
        case = maximiser.conformed(self._here(known), self._side)
        if known.k < setting.k:
            trial = self.optimiser.trial(case)
            grown = trial and maximiser.grown(trial, case, self._side, math.inf)
            peaks = [self.peak(grown.case) if grown else None]
        else:
            peaks = [self.peak(case)]
            if (case.k, case.roads) == (known.k, known.roads) and case != known:
                peaks.append(self.optimiser.retraced(case, known))
        yield from (found := list(filter(None, peaks)))
        for peak, (name, value) in product(found[:1], setting.values.items()):
            old: Any = {"k": known.k, **known.parameters}.get(name)
            moved = is_number(value) and is_number(old) and value != old and value * old > 0
            if moved and not peak.exact:
                yield stretched_by(self.optimiser, peak, Fraction(float(value) / float(old)))

    def _lanes(self) -> Iterator[Case]:
        """G* with k lanes of cost 1 and a last one that is as cheap, dearer, or far dearer."""
        k = self._setting.k
        cheap = frozenset(range(1, 2 * k, 2))
        sets = [(cheap, cheap)]
        if self._side != CONSISTENCY:
            fewer = cheap - {2 * k - 1}
            sets = [(cheap, frozenset()), (fewer | {2 * k + 1}, cheap), (fewer, cheap)]
        for last in (1, k + 1, 100 * (k + 1)):
            case = Case((), k, {})
            for cost in [*[1] * k, last]:
                case = add_ear(case, SOURCE, TARGET, [cost, 0])
            yield from (case.with_sets(*pair) for pair in sets)
        if self.judge.claim.opaque and not self.judge.admit(case.with_sets(*sets[0])):
            # The class may fix the costs. Then only a long lane makes its last road cheap.
            case, length = Case((), k, {}), min(_LONGEST_LANE, _MOST_UNIT_ROADS // (k + 1))
            for _ in range(k + 1):
                case = add_ear(case, SOURCE, TARGET, [1] * max(length, 2))
            ends = [place for place, road in enumerate(case.roads) if road.v == TARGET]
            for pair in sets:
                yield case.with_sets(*(frozenset(ends[place // 2] for place in s) for s in pair))

    def search(self) -> None:
        """Run the maximiser until the meter is spent, or the ratio is unbounded."""
        while not self._is_unbounded:
            before = self.best
            self._maximiser.search([self._setting.k], _BETWEEN_POLISHES)
            if self.best and (not before or self.best.height > before.height):
                polished(self.optimiser, self.optimiser.peak(self.best.case) or self.best)

    def exhaust_small_shapes(self, meter: Meter) -> None:
        """Have the prover seek a higher ratio on every small shape, where no edit may lead."""
        while self._measurand.followable and not (self._measurand.randomized or self._is_unbounded):
            best = self.best
            bound = _near(best.supremum, 1 + (_HAIR if best.exact else _MARGIN)) if best else 1
            try:
                short_pass(self._holding_to(bound, meter), _SMALL_SHAPES)
                return
            except Found as found:
                if not (found.failure.case and found.failure.repeatable):
                    raise
                # Its own judge passes over a refusal, and raises a crash again.
                if peak := self.optimiser.peak(found.failure.case):
                    polished(self.optimiser, peak)
            if self.best is best:
                return

    def _holding_to(self, bound: Cost, meter: Meter) -> Judge:
        judge = Judge(self._measurand.claim(self._setting, **{self._side: bound}), meter)
        judge.tally.randomized = self._measurand.randomized
        return judge

    def try_to_attain(self) -> None:
        """Try round costs, or the limit of the best family with its ties broken in other ways."""
        optimiser, best, rng = self.optimiser, self.best, Random(0)
        if not best or self._is_unbounded:
            return
        if not (best.exact or best.family):
            rounded(optimiser, best)
        if not (best.family and best.exact) or any(not p.family for p in optimiser.tidied(best)):
            return
        case, highest = best.case.with_costs(best.family.limit), 0
        for _ in range(_RELISTINGS):
            relisted = case.with_roads(rng.sample(case.roads, len(case.roads)))
            if (found := optimiser.ratio(relisted)) is not None and found >= highest:
                case, highest = relisted, found
            if highest >= best.supremum:
                optimiser.peak(case)
                return

    def smallest(self, peak: Peak) -> Peak:
        """A peak as high, on as few roads and with as small costs as shrinking gives."""
        judge, optimiser = self.judge, self.optimiser
        with contextlib.suppress(Spent):
            goal = _LARGE_RATIO if peak.supremum == math.inf else _near(peak.ratio, 1 - _HAIR)
            if peak.ratio > goal:
                case = descend(self._holding_to(goal, judge.meter), Failure(peak.case)).case
                if case and (small := optimiser.peak(case)) and small.merit >= peak.merit:
                    peak = small
        with judge.meter.paused():
            peak = next((tidy for tidy in optimiser.tidied(peak) if tidy.merit >= peak.merit), peak)
            instance = peak.case.instance()
            assert instance is not None
            played = max(
                ratio(expectation(judge.play(peak.case, instance)), instance.optimum.cost), 1
            )
        complete = bool(judge.tree and judge.tree.complete)
        return attrs.evolve(
            peak, ratio=played, supremum=max(played, peak.supremum), complete=complete
        )


def _near(value: Cost, share: Fraction) -> Fraction:
    return simplest_near(float(value * share), abs(share - 1) / 2)
