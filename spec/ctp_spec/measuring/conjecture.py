"""Proposing a guarantee: fit it, test it at new settings and with `check`, and fit again."""

import math
from collections.abc import Iterator, Sequence
from fractions import Fraction
from itertools import islice, product
from typing import Any

import attrs

from ctp_spec.check import check
from ctp_spec.judge.case import Case
from ctp_spec.judge.claim import CONSISTENCY, SIDES
from ctp_spec.measuring.candidates import Candidate, Chooser, sample, spanned
from ctp_spec.measuring.results import Conjecture
from ctp_spec.measuring.settings import Setting, is_number
from ctp_spec.measuring.tabulation import Depth, Stop, Tabulation
from ctp_spec.reports.verdict import Status, Verdict
from ctpcore import Cost, Guarantee, evaluate, exact

#: Shares of the budget: for each pass over other values of the parameters, for a closer look where
#: no plain formula fits, and for each test. At the default budget, a check is a default check.
_VARYING, _LOOKING_CLOSER, _TESTING, _CHECKING = 0.2, 0.2, 0.12, 25 / 60
#: Each proposal keeps this much of the budget back for its check, and more for its test.
_LEAST_CHECK = 0.15
#: Starting its processes takes the rest.
_SPARE = 0.8
_TEST = "testing a formula"
_MOST_TESTS, _MOST_CHECKS = 4, 2
#: Values at which a parameter is fitted, outward from 1, and others at which the fit is tested.
_FITTING_VALUES = [*map(exact, (1, "3/4", "1/2", "1/4", "1/10", "3/2", 2, 3, 4, 5, 8, 20))]
_TESTING_VALUES = [*map(exact, ("2/5", "5/4", 7, "5/6", 6, "1/3", "7/4", 9, "7/3", "1/5"))]
_TESTS_OF_A_PARAMETER, _VALUES_AT_THE_NEXT_K = 2, (3, Fraction(1, 3), 2)
#: Beyond so many values of k, only every third value of a parameter is visited.
_FULLY_VARIED_KS = 2


class Proposer:
    """Looks for a conjecture. `k` and the parameters in `pinned` keep the table's one value."""

    def __init__(
        self, tabulation: Tabulation, table: list[Setting], k: int | None, pinned: Sequence[str]
    ) -> None:
        self.tabulation, self.table, self.k, self.measurand = (
            tabulation,
            table,
            k,
            tabulation.measurand,
        )
        self.usual = table[0].parameters
        self.free = [
            name
            for name in self.usual
            if name not in pinned
            and all(is_number(s.parameters[name]) and s.parameters[name] >= 0 for s in table)
        ]
        self.fixed = [name for name in self.usual if name not in self.free]
        self.settings = list(table)
        self._learnt: list[Setting] = []
        self._looked_closer = False

    def propose(self) -> Conjecture | str:
        """The conjecture, or why there is none."""
        for name in self.fixed:
            if any(setting.parameters[name] != self.usual[name] for setting in self.table):
                return f"{name} has several values that no formula can name"
        peaks = [
            peak for (setting, _), peak in self.tabulation.peaks.items() if setting in self.table
        ]
        if peaks and all(peak.supremum == math.inf for peak in peaks):
            return "no ratio in the table is bounded"
        varied = list(dict.fromkeys(self._varied()))
        if varied:  # each setting passes its cases on to the next
            for settings in (varied, [*varied[::-1], *self.table]):
                self._visit("varying the parameters", settings, Depth.GLANCE, _VARYING)
        reason, checks = "nothing simple fits the measurements", 0
        for turn in range(_MOST_TESTS):
            if (turn and not self.tabulation.left) or not (candidate := self._choose()):
                break
            fitted = list(filter(candidate.region.holds, self.settings))
            tested = list(dict.fromkeys(self._unused(candidate)))
            if wrong := self._test(candidate, tested):
                if failed := [s for s in tested if s in self.tabulation.failures]:
                    return f"the plugin fails at {failed[0]}"
                if not self.tabulation.has(wrong):
                    return f"the budget ran out before a formula was tested at {wrong}"
                reason = f"nothing simple fits; the last formula tried was wrong at {wrong}"
                continue
            guarantee = self._guarantee(candidate)
            if verdict := self._check(guarantee):
                return Conjecture(guarantee, fitted, tested, verdict)
            reason, checks = _refusal(verdict), checks + 1
            if not self._learn(verdict) or checks == _MOST_CHECKS:
                break
        return reason

    def contradicted(self, conjecture: Conjecture) -> str | None:
        """Why it is withdrawn, if the table has since risen above it."""
        for setting, side in product(self.table, SIDES):
            formula = getattr(conjecture.guarantee, side)
            if formula and sample(self.tabulation, setting, side).deviation(formula) == 1:
                return f"the last formula tried was wrong at {setting}"
        if conjecture.guarantee.strict and not self._is_strict:
            return "the consistency of the last formula tried is attained after all"
        return None

    def _choose(self) -> Candidate | None:
        """Short of a formula for every setting, one ratio may have been found too low."""
        chooser = Chooser(self.tabulation, self.table, self.settings, self.free)
        candidate = chooser.choose()
        if self._looked_closer or (candidate and chooser.is_natural(candidate)):
            return candidate
        self._looked_closer = True
        self._visit("looking closer", self.settings, Depth.SEARCH, _LOOKING_CLOSER)
        return None if self.tabulation.exam.failed else chooser.choose()

    @property
    def _is_strict(self) -> bool:
        searched = [*self.table, *self._learnt]
        return all(self._only_approached(setting) for setting in searched)

    def _only_approached(self, setting: Setting) -> bool:
        peak = self.tabulation.peaks.get((setting, CONSISTENCY))
        return bool(peak and peak.exact and peak.family)

    def _visit(
        self, stage: str, settings: list[Setting], depth: Depth, share: float, *starts: Case
    ) -> None:
        visits = [Stop(s, Depth.REPORT if s in self.table else depth) for s in settings]
        self.tabulation.reserved = _LEAST_CHECK + _TESTING * (stage != _TEST)
        self.tabulation.run(stage, visits, share, starts)
        self.settings += [setting for setting in settings if setting not in self.settings]

    def _spread(self) -> None:
        """Try everywhere, the table included, what has turned up at one setting."""
        settings = sorted(self.settings, key=lambda setting: setting.k)
        self._visit("measuring again", settings, Depth.GLANCE, _VARYING)

    def _changed(self, k: int, **changes: Any) -> Iterator[Setting]:
        setting = self.measurand.admitted(k, self.usual | changes)
        if setting and setting not in self.settings:
            yield setting

    def _scaled(self, name: str, values: Sequence[Cost]) -> list[Cost]:
        """The values, moved to a parameter's own size if it is far from 1."""
        usual = self.usual[name]
        near = not usual or Fraction(1, 10) <= usual <= 10
        return [value if near else value * usual for value in values]

    def _varied(self) -> Iterator[Setting]:
        """Each free parameter on its own, and with the next one moved too."""
        for place, k in enumerate(dict.fromkeys(setting.k for setting in self.table)):
            for turn, name in enumerate(self.free):
                values = self._scaled(name, _FITTING_VALUES)
                for value in values if place < _FULLY_VARIED_KS else values[2::3]:
                    yield from self._changed(k, **{name: value})
                for other in self.free[turn + 1 : turn + 2]:
                    for pair in zip(
                        values[2::3], self._scaled(other, _FITTING_VALUES)[:0:-3], strict=False
                    ):
                        yield from self._changed(k, **dict(zip((name, other), pair, strict=True)))

    def _unused(self, candidate: Candidate) -> Iterator[Setting]:
        """The next k, the region's end there, and new values of each parameter."""
        region, k = candidate.region, max(setting.k for setting in self.table)

        def with_new_values(k: int, values: Sequence[Cost], count: int) -> Iterator[Setting]:
            for name in self.free:
                new = (s for v in self._scaled(name, values) for s in self._changed(k, **{name: v}))
                yield from islice(filter(region.holds, new), count)

        yield from with_new_values(k, _TESTING_VALUES, _TESTS_OF_A_PARAMETER)
        if self.k is None:
            k = max(setting.k for setting in self.settings) + 1
            yield from filter(region.holds, self._changed(k))
            yield from with_new_values(k, _VALUES_AT_THE_NEXT_K, 1)
            if region.end:
                name, end = region.end
                yield from self._changed(k, **{name: evaluate(end, {"k": k})})

    def _test(self, candidate: Candidate, settings: list[Setting]) -> Setting | None:
        """A setting at which it is wrong, if any. Where a ratio falls short, search once more."""

        def deviations(setting: Setting) -> set[int]:
            formulas = candidate.formulas.items()
            return {
                sample(self.tabulation, setting, side).deviation(f) for side, f in formulas if f
            }

        self._visit(_TEST, settings, Depth.SEARCH, _TESTING)
        if any(1 in deviations(setting) for setting in settings):
            self._spread()
        else:
            short = [setting for setting in settings if -1 in deviations(setting)]
            self._visit(_TEST, short, Depth.SEARCH, _TESTING)
        return next((setting for setting in settings if deviations(setting) != {0}), None)

    def _guarantee(self, candidate: Candidate) -> Guarantee:
        lowest = min(setting.k for setting in self.table)
        of_k = [f"k == {self.k}"] if self.k is not None else [f"k >= {lowest}"] * (lowest > 1)
        conditions = {**spanned(self.table, self.fixed).conditions, **candidate.region.conditions}
        requires = self.measurand.algorithm.requires
        for name in self.free:  # "0 < alpha" would mislead where only alpha >= 1 is accepted
            small = self.usual | {name: min(self._scaled(name, _FITTING_VALUES))}
            is_open = conditions[name] == f"0 < {name}" and requires and name in requires
            if is_open and not self.measurand.admitted(lowest, small):
                conditions[name] = f"({requires})" if " or " in str(requires) else str(requires)
        changes: dict[str, Any] = {
            **candidate.formulas,
            "strict": self._is_strict and bool(candidate.formulas.get(CONSISTENCY)),
            "when": " and ".join([*of_k, *dict.fromkeys(conditions.values())]) or None,
        }
        return attrs.evolve(self.measurand.scope, **changes)

    def _check(self, guarantee: Guarantee) -> Verdict:
        effort = self.tabulation.effort
        self.tabulation.reserved = _LEAST_CHECK
        share = min(_CHECKING, self.tabulation.left + _LEAST_CHECK * _SPARE)
        [verdict] = check(
            attrs.evolve(self.measurand.algorithm, guarantees=(guarantee,)),  # as if pasted in
            budget=share * effort.budget,
            seed=effort.seed,
            jobs=effort.jobs,
            reproducible=effort.reproducible,
            k=self.k,
            parameters={name: self.usual[name] for name in self.fixed},
            save_to=None,
            progress=lambda: effort.progress("checking a formula"),
        )
        self.tabulation.counted += (
            share * effort.budget / (1 if verdict else 2)
        )  # a refutation is early
        return verdict

    def _learn(self, verdict: Verdict) -> bool:
        """Measure from a counterexample, so that the next fit must explain it too."""
        found = verdict.counterexample
        if not found:
            return False
        parameters = self.usual | {n: v for n, v in found.parameters.items() if n in self.usual}
        if not (setting := self.measurand.admitted(found.instance.k, parameters)):
            return False
        case = Case.of(found.instance, parameters)
        self._visit("following a counterexample", [setting], Depth.SEARCH, _TESTING, case)
        self._learnt.append(setting)
        self._spread()
        return True


def _refusal(verdict: Verdict) -> str:
    found = verdict.counterexample
    at = f" at {Setting(found.instance.k, tuple(found.parameters.items()))}" if found else ""
    if verdict.status == Status.REFUTED:
        return f"check refuted the last formula that fitted{at}"
    return f"the formula that fitted did not pass check{at}: {verdict.detail.rstrip('.')}"
