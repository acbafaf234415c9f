"""From one case to the highest ratio near it: exactly on its branch, or else by trial."""

import math
from collections.abc import Iterator, Sequence
from fractions import Fraction
from itertools import pairwise
from random import Random

import attrs

from ctp_spec.judge.case import Case
from ctp_spec.judge.judge import Judge, expectation
from ctp_spec.judge.meter import Meter
from ctp_spec.measuring.measurand import Measurand
from ctp_spec.measuring.results import SAMPLED_NS
from ctp_spec.measuring.settings import CONSISTENCY, Setting
from ctp_spec.measuring.tracing import Odds, attaining, mean_branch, next_door, plainest, steered
from ctp_spec.prover.tracer import Branch, Tracer
from ctp_spec.search.fractional import Family, highest
from ctp_spec.search.graphs import limit_sets
from ctp_spec.search.repairs import Fitter
from ctp_spec.search.stretching import is_far
from ctpcore import Cost, Outcome, ratio

#: A family's instance is this near to the limit, or for no limit has at least this ratio.
_NEAR, _HUGE = Fraction(1, 10**4), 10**6
_FAMILY_NS = [10**power for power in range(3, 16)]
_VAST, _BLURRED = 10**300, 10**12
_SUMMIT_WORK = 2
_MOST_TURNS = 6
_BRANCHES_OF_A_LARGE_TREE = 400


@attrs.frozen
class Peak:
    """A case that was played, and how high the ratio gets near it."""

    case: Case
    ratio: Cost
    #: The ratio itself, or its limit along the family.
    supremum: Cost
    family: Family | None = None
    #: Whether the supremum is that of the case's whole branch, found exactly.
    exact: bool = False
    #: False if some branches of chance were left unplayed, so that the true ratio is higher.
    complete: bool = True

    @property
    def costs(self) -> list[Cost]:
        return [road.cost for road in self.case.roads]

    @property
    def height(self) -> Cost:
        """The supremum, short of the last digits, which a plugin's floats may have blurred."""
        return float(f"{float(self.supremum):.12e}") if self.supremum < _VAST else self.supremum

    @property
    def merit(self) -> tuple[Cost, ...]:
        """Of equal suprema, one attained is best; but a family says more than an optimum of 0."""
        telling = (self.family is None) != (self.supremum == math.inf)
        blurred = getattr(self.supremum, "denominator", 1) > _BLURRED
        return self.height, telling, self.exact, not blurred, -len(self.case.roads)


def simplest_near(value: Cost, tolerance: Cost) -> Fraction:
    """A fraction with a small denominator, within a share `tolerance` of the value."""
    target, most = Fraction(value), 1
    while abs((near := target.limit_denominator(most)) - target) > tolerance * target:
        most *= 2
    return near


def _ratio(games: list[tuple[Cost, Outcome]]) -> Cost:
    return max(ratio(expectation(games), games[0][1].opt), 1)


def _key(case: Case) -> object:
    return case.roads, case.order, case.source, case.target


class Gauge:
    """Plays cases at one setting, for one of the two ratios, and keeps the best peak."""

    def __init__(self, measurand: Measurand, setting: Setting, side: str, meter: Meter) -> None:
        self.measurand, self.setting, self.side = measurand, setting, side
        self.judge = Judge(measurand.claim(setting), meter)
        self.best: Peak | None = None
        self._tracer = (
            Tracer(self.judge) if measurand.followable and not measurand.odds_vary else None
        )
        self._rng = Random(0)
        self._fit = Fitter(self.judge, self._rng)
        self._ratios: dict[object, Cost | None] = {}
        self._odds: dict[object, Odds] = {}
        self._branches: dict[object, Branch | None] = {}

    def conformed(self, case: Case) -> Case:
        """The case at this setting, with a prediction that is right or wrong as the side needs."""
        scope, right = self.measurand.scope, self.side == CONSISTENCY
        case = self._fit(case.with_setting(self.setting.k, self.setting.parameters))
        case = limit_sets(case, 0 if right else scope.max_error, self._rng)
        if right or case.error:
            return case
        place = next((i for i, road in enumerate(case.roads) if road.predicted), 0)
        return case.with_road(place, predicted=not case.roads[place].predicted)

    def ratio(self, case: Case) -> Cost | None:
        """The ratio in real play, or None if the case does not count."""
        if (key := _key(case)) not in self._ratios:
            trial = None if self.measurand.modest and is_far(case) else self.judge(case)
            if not trial:
                self._ratios[key] = None
            elif trial.complete:
                self._ratios[key] = _ratio(trial.games)
                self._odds[key] = [
                    (p, d) for (p, _), d in zip(trial.games, trial.draws, strict=True)
                ]
            else:
                self._ratios[key] = self.ratio_so_far(case, _BRANCHES_OF_A_LARGE_TREE)[0]
        return self._ratios[key]

    def ratio_so_far(self, case: Case, most: int) -> tuple[Cost, bool]:
        """The expected ratio over the likeliest branches of chance, and whether they are all."""
        instance = case.instance()
        assert instance is not None
        games = self.judge.play(case, instance, most)
        return _ratio(games), bool(self.judge.tree and self.judge.tree.complete)

    def kept(self, peak: Peak) -> Peak:
        if not self.best or peak.merit > self.best.merit:
            self.best = peak
        return peak

    def peak(self, case: Case) -> Peak | None:
        """The case, or the worst on its branch where that can be found."""
        if (played := self.ratio(case)) is None:
            return None
        plain = self.kept(Peak(case, played, played))
        higher = self._on_branch(case, branch) if (branch := self._branch(case)) else None
        if not higher and played == math.inf:
            higher = self.along(case, self._paid_optimum(case))
        return self.kept(higher) if higher and higher.supremum >= played else plain

    def along(self, case: Case, family: Family) -> Peak | None:
        """The limit that the ratio seems to have along a family, if it rises all the way."""
        ratios: list[Cost] = []
        for n in SAMPLED_NS:
            found = self.ratio(case.with_costs(family.at(n)))
            if found in (None, math.inf) or (ratios and found <= ratios[-1]):
                return None
            ratios.append(found)
        *_, before, last = (b - a for a, b in pairwise(ratios))
        if last > before / 2:
            limit: Cost = math.inf
        elif last < _NEAR**2:
            limit = max(simplest_near(float(ratios[-1]), _NEAR**2), ratios[-1])
        else:
            return None
        peak = self._near_limit(case, family, limit, exact=False)
        return peak and self.kept(peak)

    def tidied(self, peak: Peak) -> Iterator[Peak]:
        """For an exact peak with a family: costs that attain it, or a family of small numbers."""
        case = peak.case
        if not (self._tracer and peak.exact and peak.family and (branch := self._branch(case))):
            return
        if peak.supremum != math.inf:
            costs = attaining(self._tracer, branch, peak.supremum, len(case.roads))
            if costs and (found := self.peak(case.with_costs(costs))):
                yield found
        if found := self._near_limit(case, plainest(branch, peak.family), peak.supremum, True):
            yield found

    def neighbours(self, peak: Peak) -> Iterator[Peak]:
        """The peaks of the branches next to an exact peak's."""
        if self._tracer and peak.exact and (branch := self._branch(peak.case)):
            for costs in next_door(self._tracer, branch, len(peak.costs)):
                if found := self.peak(peak.case.with_costs(costs)):
                    yield found

    def retraced(self, known: Case) -> Peak | None:
        """The peak of the branch on which the plugin plays as it did at other parameters."""
        case = self.conformed(known)
        if case.roads != known.roads or case.parameters == known.parameters or case.k != known.k:
            return None
        if not (self._tracer and self._branch(case)):
            return None
        model = mean_branch(self._tracer, known, self._odds[_key(case)])
        for _ in range(_MOST_TURNS):
            branch = self._branch(case)
            costs = model and branch and steered(self._tracer, branch, model, len(case.roads))
            if not costs:
                break
            case = case.with_costs(costs)
        return self.peak(case)

    def _branch(self, case: Case) -> Branch | None:
        if self._tracer and (key := _key(case)) not in self._branches and self.ratio(case):
            self._branches[key] = mean_branch(self._tracer, case, self._odds.get(key, ()))
        return self._branches.get(_key(case))

    def _on_branch(self, case: Case, branch: Branch) -> Peak | None:
        self.judge.meter.spend(_SUMMIT_WORK)
        summit, inside = highest(branch, len(case.roads)), [road.cost for road in case.roads]
        if not branch.complete:  # the summit may be off the branch, so it is only a direction
            return self.along(case, summit.family(inside))
        if summit.value != math.inf and self.ratio(case) == summit.value:
            return Peak(case, summit.value, summit.value, exact=True)
        if self.ratio(case) == math.inf:
            return None
        family = summit.family(inside)
        corner = case.with_costs(limit_costs(family))
        if summit.value != math.inf and self.ratio(corner) == summit.value:
            return Peak(corner, summit.value, summit.value, exact=True)
        return self._near_limit(case, family, summit.value, exact=True)

    def _near_limit(self, case: Case, family: Family, limit: Cost, exact: bool) -> Peak | None:
        """The family's first member, in powers of ten, that real play shows to be near."""
        goal = _HUGE if limit == math.inf else limit * (1 - _NEAR)
        for n in _FAMILY_NS:
            if (found := self.ratio(member := case.with_costs(family.at(n)))) is None:
                break
            if found >= limit:  # as when the plugin rounds, which its branch does not show
                return Peak(member, found, found)
            if found >= goal or (n == SAMPLED_NS[-1] and not exact):
                farthest = case.with_costs(family.at(_FAMILY_NS[-1] ** 2))
                if self.judge.claim.opaque and not self.judge.admit(farthest):
                    return Peak(member, found, found)  # the family leaves the graph class
                return Peak(member, found, limit, family, exact)
        return None

    def _paid_optimum(self, case: Case) -> Family:
        """For an optimum of 0: it costs 1 instead, while all other costs grow."""
        instance = case.instance()
        assert instance is not None
        first = instance.optimum.edges[0]
        return Family([int(r.edge == first) for r in case.roads], [r.cost for r in case.roads])


def limit_costs(family: Family) -> Sequence[Cost]:
    """The costs, or their proportions, that a family tends to."""
    limit = family.step if family.power > 0 else family.base
    return Family(limit, [0] * len(limit)).at(1)
