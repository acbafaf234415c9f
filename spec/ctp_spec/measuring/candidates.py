"""Choosing the formulas to propose, and the range of the parameters in which they hold."""

import math
from collections.abc import Iterator, Mapping, Sequence
from fractions import Fraction
from typing import NamedTuple

from ctp_spec.judge.claim import CONSISTENCY, ROBUSTNESS
from ctp_spec.measuring.formulas import ROUNDING, Observation, simplest
from ctp_spec.measuring.settings import Setting, is_number
from ctp_spec.measuring.tabulation import Tabulation
from ctp_spec.search.costs.peak import Peak
from ctpcore import InputError, Surd, evaluate

#: A ratio that was found by trial may fall short of the true one by this share.
_SLACK = 1e-3
_LIMITS_IN_K = ("k", "2*k", "k + 1", "2*k + 1", "3*k", "4*k", "k**2", "1/k")


class ParameterRange(NamedTuple):
    """A condition on each parameter that is varied or pinned."""

    conditions: Mapping[str, str]
    #: Where it was cut short: the parameter, and the formula of its end.
    end: tuple[str, str] | None = None

    def holds(self, setting: Setting) -> bool:
        return all(evaluate(condition, setting.values) for condition in self.conditions.values())


class Candidate(NamedTuple):
    """For each side that has a simple formula, that formula. An unbounded side has None."""

    formulas: Mapping[str, str | None]
    region: ParameterRange


def sample(tabulation: Tabulation, setting: Setting, side: str) -> Observation:
    """What was measured. Where the plugin failed or refused, no formula will fit."""
    peak = tabulation.peaks.get((setting, side))
    numbers = {name: value for name, value in setting.values.items() if is_number(value)}
    ratio = float(peak.supremum) if peak else math.nan
    return Observation(numbers, ratio, ROUNDING if peak and peak.exact else _SLACK)


def _with_surds(settings: Sequence[Setting], peaks: Sequence[Peak | None]) -> str | None:
    """A straight line in k through exact irrational ratios, which a fit in floats cannot name."""
    values = {s.k: p.supremum for s, p in zip(settings, peaks, strict=True) if p and p.exact}
    surds = [value for value in values.values() if isinstance(value, Surd)]
    if not surds or math.inf in values.values() or not len(settings) == len(values) > 2:
        return None
    (k, value), (next_k, next_value), *_ = values.items()
    slope = (next_value - value) * Fraction(1, next_k - k)
    if any(value + slope * (other - k) != its for other, its in values.items()):
        return None
    constant = value - slope * k
    return f"{slope}*k + {constant}".replace("+ -", "- ") if constant else f"{slope}*k"


def spanned(table: Sequence[Setting], names: Sequence[str]) -> ParameterRange:
    """The least region that holds the table's values of these parameters."""
    conditions = {}
    for name in names:
        values = [setting.parameters[name] for setting in table]
        if not is_number(values[0]):
            conditions[name] = f"{name} == {values[0]!r}"
        elif (low := min(values)) == (high := max(values)):
            conditions[name] = f"{name} == {low}"
        else:
            conditions[name] = f"{low} <= {name} <= {high}"
    return ParameterRange(conditions)


class Chooser:
    """Fits formulas to the settings visited. The table's settings are those that matter most."""

    def __init__(
        self,
        tabulation: Tabulation,
        table: list[Setting],
        settings: list[Setting],
        free: Sequence[str],
    ) -> None:
        self.tabulation, self.table, self.settings, self.free = tabulation, table, settings, free
        self.sides = tabulation.measurand.sides(table[0])
        self._zero = {n: "<=" if any(s.parameters[n] == 0 for s in table) else "<" for n in free}

    def choose(self) -> Candidate | None:
        """The candidate that says most. Failing any, one for a single side."""
        everywhere = ParameterRange({name: f"0 {sign} {name}" for name, sign in self._zero.items()})
        whole = self._fit(everywhere)
        if self._is_complete(whole) and not self._has_pieces(whole):
            return whole
        fits = (self._fit(region, pieces=False) for region in self._cuts(everywhere))
        cut = next(filter(self._is_complete, fits), None)
        # A trade-off ends where its two ratios meet, and a paper states it up to there.
        if cut and (not self._is_complete(whole) or self._ends_the_trade_off(cut)):
            return cut
        if self._is_complete(whole):
            return whole
        narrow = self._fit(spanned(self.table, self.free)) if self.free else whole
        if self._is_complete(narrow):
            return narrow
        return next((each for each in (whole, narrow) if any(each.formulas.values())), None)

    def is_natural(self, candidate: Candidate) -> bool:
        """Whether it covers every setting visited, or else the whole of a trade-off."""
        if not self._is_complete(candidate):
            return False
        if candidate.region.end:
            return self._ends_the_trade_off(candidate)
        return all(map(candidate.region.holds, self.settings))

    def _fit(self, region: ParameterRange, pieces: bool = True) -> Candidate:
        inside = list(filter(region.holds, self.settings))
        formulas: dict[str, str | None] = {}
        for side in self.sides:
            peaks = [self.tabulation.peaks.get((setting, side)) for setting in inside]
            suprema = [peak.supremum if peak else None for peak in peaks]
            if all(supremum == math.inf for supremum in suprema):
                formulas[side] = None
            elif all(peak and peak.exact and peak.supremum == suprema[0] for peak in peaks):
                formulas[side] = str(suprema[0])  # also a surd, which no fit would find
            elif found := _with_surds(inside, peaks) or simplest(
                [sample(self.tabulation, s, side) for s in inside], pieces
            ):
                formulas[side] = found
            elif not pieces:
                break
        return Candidate(formulas, region)

    def _is_complete(self, candidate: Candidate) -> bool:
        return len(candidate.formulas) == len(self.sides) and any(candidate.formulas.values())

    def _has_pieces(self, candidate: Candidate) -> bool:
        return any(
            (text or "").startswith(("max(", "min(")) for text in candidate.formulas.values()
        )

    def _cuts(self, everywhere: ParameterRange) -> list[ParameterRange]:
        """Regions in which one parameter stops short, and the table does not. The widest first."""
        found: dict[tuple[Setting, ...], ParameterRange] = {}
        for name in self.free:
            for condition, end in self._conditions(name):
                region = ParameterRange({**everywhere.conditions, name: condition}, (name, end))
                inside = tuple(filter(region.holds, self.settings))
                if set(self.table) <= set(inside) != set(self.settings):
                    found.setdefault(inside, region)
        return [found[inside] for inside in sorted(found, key=len, reverse=True)]

    def _conditions(self, name: str) -> Iterator[tuple[str, str]]:
        ends = [str(value) for value in sorted({s.parameters[name] for s in self.settings})]
        # An end must have been measured, as nothing is known of what lies between two values.
        ends += [
            end
            for end in _LIMITS_IN_K
            if len(
                {
                    s.k
                    for s in self.settings
                    if s.k and s.parameters[name] == evaluate(end, s.values)
                }
            )
            > 1
        ]
        for end in ends:
            yield f"0 {self._zero[name]} {name} <= {end}", end
            yield f"{end} <= {name}", end

    def _ends_the_trade_off(self, candidate: Candidate) -> bool:
        assert candidate.region.end
        name, end = candidate.region.end
        right, wrong = (candidate.formulas.get(side) for side in (CONSISTENCY, ROBUSTNESS))
        if not (right and wrong) or right == wrong:
            return False
        at_end = [s.values | {name: Fraction(evaluate(end, s.values))} for s in self.table]
        try:
            return all(evaluate(right, values) == evaluate(wrong, values) for values in at_end)
        except InputError:
            return False
