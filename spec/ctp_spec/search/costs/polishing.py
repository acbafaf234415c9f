"""Polishing a peak's costs by scaling groups of them, in ever finer steps.

Where a branch is maximised exactly, each step is a hop to a neighbouring one. Elsewhere, as under
chance, the steps do all the work, and round costs are tried at the end.
"""

import math
from collections.abc import Sequence
from fractions import Fraction
from random import Random

from ctp_spec.judge.case import Case
from ctp_spec.search.costs.optimiser import Optimiser
from ctp_spec.search.costs.peak import Family, Peak, in_lowest_terms, simplest_near
from ctpcore import Cost, exact

Group = frozenset[int]

_HOPS = (Fraction(2), Fraction(101, 100))
_STEPS = tuple(1 + Fraction(1, d) for d in (1, 3, 10, 30, 100, 300, 1000, 3000, 10_000))
_ROUGH_STEPS = 2
#: The steps to either side for each parabola, and the most steps that its top may lie away.
_PARABOLAS, _FARTHEST = (Fraction(5, 4), Fraction(21, 20)), 4
#: Higher ratios would overflow a float.
_TALL = 1e250
#: Costs within this share of each other move together.
_ALIKE = Fraction(1, 200)
#: A gain of a smaller share is none; a step that changes so little is at a smooth maximum.
_GAIN, _FLAT = 1e-7, 2e-5
#: After so many doublings in a row, see what happens far out.
_RUN = 4
_ROUNDINGS = (Fraction(1, 10), Fraction(1, 50), Fraction(1, 500))
_DIGITS = Fraction(1, 10**7)


def roughly_polished(optimiser: Optimiser, peak: Peak) -> Peak:
    """Enough to tell a promising start from a poor one."""
    return _climbed(optimiser, peak, _HOPS if peak.exact else _STEPS[:_ROUGH_STEPS], singly=False)


def polished(optimiser: Optimiser, peak: Peak) -> Peak:
    """A peak that no neighbouring branch improves, nor scaling one cost, or equal costs."""
    peak = _stepped_across(optimiser, peak)
    if not peak.exact and peak.supremum != math.inf:
        peak = rounded(optimiser, _at_the_top(optimiser, peak))
    for singly in (False, True):
        peak = _climbed(optimiser, peak, _HOPS if peak.exact else _STEPS, singly)
        if not peak.exact and peak.supremum != math.inf:
            peak = rounded(optimiser, peak)
    return peak


def stepped(optimiser: Optimiser, peak: Peak, rng: Random) -> None:
    """Move one group, drawn at random, to the top of its hill."""
    if groups := _groups(peak.costs, singly=rng.random() < 0.5):
        group = rng.choice(groups)
        for step in _STEPS[::2]:
            peak, level = _pushed(optimiser, peak, group, step)
            if level:
                break


def stretched_by(optimiser: Optimiser, peak: Peak, factor: Fraction) -> Peak:
    """The best with one group scaled up or down, as worst costs often go with a parameter."""
    groups = _groups(peak.costs, singly=False)[1:]
    cases = (_scaled(peak, group, each) for group in groups for each in (factor, 1 / factor))
    return max([peak, *filter(None, map(optimiser.peak, cases))], key=lambda each: each.height)


def _stepped_across(optimiser: Optimiser, peak: Peak) -> Peak:
    while peak.supremum != math.inf:
        higher = (each for each in optimiser.neighbours(peak) if each.height > peak.height)
        if not (found := next(higher, None)):
            break
        peak = found
    return peak


def _at_the_top(optimiser: Optimiser, peak: Peak) -> Peak:
    """Jump to the top of a parabola through three ratios, which on a smooth hill saves steps."""
    for step in _PARABOLAS:
        for group in _groups(peak.costs, singly=False)[1:]:  # scaling all of them does nothing
            below, above = (
                optimiser.played(_scaled(peak, group, step**power)) for power in (-1, 1)
            )
            if not (below and above) or max(below.height, above.height, peak.height) > _TALL:
                continue
            best, bend = [peak, below, above], 2 * peak.height - below.height - above.height
            if bend > _FLAT * _GAIN:
                power = max(-_FARTHEST, min((above.height - below.height) / bend / 2, _FARTHEST))
                best += filter(
                    None, [optimiser.played(_scaled(peak, group, Fraction(step**power)))]
                )
            peak = max(best, key=lambda each: each.height)
    return peak


def _scaled(peak: Peak, group: Group, factor: Fraction) -> Case:
    costs = enumerate(peak.costs)
    return peak.case.with_costs(_short(c * factor) if i in group else c for i, c in costs)


def _groups(costs: Sequence[Cost], singly: bool) -> list[Group]:
    paid = [place for place, cost in enumerate(costs) if cost]
    alike = [
        frozenset(j for j in paid if abs(costs[j] - costs[i]) <= _ALIKE * costs[i]) for i in paid
    ]
    # Scaling them all tells on a plugin that has a constant of its own.
    others = [frozenset(paid), *(frozenset([place]) for place in paid)] if singly else []
    return list(dict.fromkeys(alike + others))


def _climbed(optimiser: Optimiser, peak: Peak, steps: Sequence[Fraction], singly: bool) -> Peak:
    flat: set[Group] = set()
    for step in steps:
        start = None
        while peak is not start and peak.supremum != math.inf:
            start = peak
            for group in _groups(peak.costs, singly):
                if group not in flat:
                    peak, level = _pushed(optimiser, peak, group, step)
                    flat |= {group} if level and not peak.exact else set()
    return peak


def _pushed(optimiser: Optimiser, peak: Peak, group: Group, step: Fraction) -> tuple[Peak, bool]:
    """Scale a group up or down for as long as that gains. Also whether it made no difference."""
    level = True
    for factor in (step, 1 / step):
        run = 0
        while peak.supremum != math.inf:
            moved = (optimiser.peak if peak.exact else optimiser.played)(
                _scaled(peak, group, factor)
            )
            change = min(moved.height, _TALL) / min(peak.height, _TALL) - 1 if moved else -1
            level &= abs(change) < _FLAT
            if not moved or change < _GAIN:
                break
            peak, run = moved, run + 1
            if run == _RUN and step == _STEPS[0] and not peak.exact:
                peak = optimiser.along(peak.case, _stretched(peak.costs, group, factor > 1)) or peak
        if run:
            return peak, False
    return peak, level


def _short(cost: Cost) -> Cost:
    return exact(simplest_near(cost, _DIGITS))


def _stretched(costs: Sequence[Cost], group: Group, up: bool) -> Family:
    base = [0 if place in group else cost for place, cost in enumerate(costs)]
    step = in_lowest_terms([cost - b for cost, b in zip(costs, base, strict=True)])
    return Family(base, step, 1 if up else -1)


def rounded(optimiser: Optimiser, peak: Peak) -> Peak:
    """The same peak at round costs, or just beside them if a threshold lies there."""
    case, costs = peak.case, peak.costs
    for tolerance in _ROUNDINGS if any(costs) else ():
        unit = min(cost for cost in costs if cost > tolerance**2 * max(costs))
        shares = [simplest_near(Fraction(c) / unit, tolerance) if c >= unit else 0 for c in costs]
        whole = in_lowest_terms(shares)
        found = optimiser.peak(case.with_costs(whole))
        if found and found.height >= peak.height:
            return found
        if tolerance == _ROUNDINGS[-1]:
            for group in _groups(costs, singly=False):
                for sign in (1, -1) if all(whole[place] for place in group) else (1,):
                    beside = Family([sign * (i in group) for i in range(len(costs))], whole)
                    found = optimiser.along(case, beside)
                    if found and found.height >= peak.height:
                        return found
    return peak
