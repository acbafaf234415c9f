"""From one case to the highest ratio on its branch, and to the branches next door."""

import math
from collections.abc import Callable, Iterator
from fractions import Fraction
from functools import cached_property
from itertools import pairwise
from random import Random
from typing import TYPE_CHECKING

import attrs

from ctp_spec.judge.case import Case
from ctp_spec.judge.judge import Judge, Trial
from ctp_spec.search.costs import branches
from ctp_spec.search.costs.branches import Branch
from ctp_spec.search.costs.peak import SAMPLED_NS, Family, Peak, simplest_near
from ctp_spec.search.costs.simplex import highest
from ctpcore import Cost

if TYPE_CHECKING:
    from ctp_spec.prover.tracer import Tracer

#: A family's instance is this near to the limit, or for no limit has at least this ratio.
_NEAR, _HUGE = Fraction(1, 10**4), 10**6
_FAMILY_NS = [10**power for power in range(3, 16)]
#: Costs with longer numbers than this slow every game, so a family starts from others.
_LONG_NUMBER = 10**9
#: The entries of a linear program that take as long as one small game.
_ENTRIES_PER_WORK = 40
#: A comparison with a factor in it is the plugin's own threshold, not the router's: turn there.
_THRESHOLD_WEIGHT = 8
_MOST_TURNS, _MOST_REMEMBERED = 6, 2000


def _key(case: Case) -> object:
    return (
        case.roads,
        case.order,
        case.isolated,
        case.source,
        case.target,
        case.k,
        repr(case.parameters),
    )


class Optimiser:
    """Has cases played by `play`, which must `note` each trial, and keeps the best peak."""

    def __init__(self, judge: Judge, play: Callable[[Case], Trial | None]) -> None:
        self.judge, self._play = judge, play
        self.best: Peak | None = None
        #: Whether the plugin was seen to compare a cost with a constant.
        self.saw_constant = False
        self._best_score = 0.0
        self._trials: dict[object, Trial | None] = {}
        self._branches: dict[object, Branch | None] = {}

    @cached_property
    def _tracer(self) -> "Tracer":
        from ctp_spec.prover.tracer import Tracer

        return Tracer(self.judge)

    def note(self, trial: Trial) -> None:
        if len(self._trials) > _MOST_REMEMBERED:
            self._trials, self._branches = {}, {}
        self._trials[_key(trial.case)] = trial
        if trial.score >= self._best_score:
            self._best_score = trial.score
            self.played(trial.case)

    def trial(self, case: Case) -> Trial | None:
        """The case in real play, or None if it does not count."""
        if (key := _key(case)) not in self._trials:
            trial = self._play(case)
            self._trials[key] = trial
        return self._trials[key]

    def ratio(self, case: Case) -> Cost | None:
        return (trial := self.trial(case)) and trial.ratio

    def played(self, case: Case) -> Peak | None:
        """The case as it is."""
        if not (trial := self.trial(case)):
            return None
        bound = float(trial.ratio) / trial.score if trial.bound and trial.score else 1
        return self._kept(Peak(case, trial.ratio, trial.ratio, bound=bound))

    def _kept(self, peak: Peak) -> Peak:
        if not self.best or peak.merit > self.best.merit:
            self.best = peak
        return peak

    def peak(self, case: Case) -> Peak | None:
        """The case, or the worst on its branch where that can be found."""
        if not (plain := self.played(case)):
            return None
        higher = self._on_branch(plain, branch) if (branch := self._branch(case)) else None
        if not higher and plain.ratio == math.inf:
            higher = self.along(case, _with_paid_optimum(case))
        return self._kept(higher) if higher and higher.height >= plain.height else plain

    def _branch(self, case: Case) -> Branch | None:
        if (key := _key(case)) not in self._branches and self.judge.claim.followable:
            trial = self.trial(case)
            self._branches[key] = found = (
                branches.mean_branch(self._tracer, trial) if trial else None
            )
            self.saw_constant |= bool(found and any(form[0] for form, _ in found.facts))
        return self._branches.get(key)

    def _on_branch(self, plain: Peak, branch: Branch) -> Peak | None:
        case, inside = plain.case, plain.costs
        self.judge.meter.spend(1 + len(branch.facts) * len(inside) // _ENTRIES_PER_WORK)
        summit = highest(branch, len(inside))
        if branch.complete and plain.ratio == summit.value != math.inf:
            return attrs.evolve(plain, supremum=summit.value, exact=True)
        if plain.ratio == math.inf:
            return None
        if max(max(cost.as_integer_ratio()) for cost in inside) > _LONG_NUMBER:
            inside = branches.inner_costs(self._tracer, branch, len(inside)) or inside
        family = summit.family(inside)
        if not branch.complete:  # the summit may be off the branch, so it is only a direction
            near = self.played(case.with_costs(family.at(SAMPLED_NS[0])))
            rises = near and near.height > plain.height and not self.judge.claim.sides
            return (rises and self.along(case, family)) or near
        if summit.value != math.inf and (corner := self.played(case.with_costs(family.limit))):
            if corner.ratio == summit.value:
                return attrs.evolve(corner, supremum=summit.value, exact=True)
            if self._meets_strict_bound(case, summit.value):
                self._attained(case, branch, summit.value)
        return self._near_limit(case, family, summit.value, exact=True)

    def _meets_strict_bound(self, case: Case, value: Cost) -> bool:
        bound = (trial := self.trial(case)) and trial.bound
        return bool(bound and not bound.allows(value, 1))

    def _attained(self, case: Case, branch: Branch, value: Cost) -> Peak | None:
        costs = branches.attaining(self._tracer, branch, value, len(case.roads))
        found = self.played(case.with_costs(costs)) if costs else None
        return found and self._kept(attrs.evolve(found, exact=found.ratio == value))

    def _near_limit(self, case: Case, family: Family, limit: Cost, exact: bool) -> Peak | None:
        """The family's first member that is near in real play, or that breaks the bound."""
        goal = _HUGE if limit == math.inf else limit * (1 - _NEAR)
        bound = (trial := self.trial(case)) and trial.bound
        breaks = bound and (
            limit == math.inf or not attrs.evolve(bound, strict=False).allows(limit, 1)
        )
        for n in _FAMILY_NS:
            if not (member := self.played(case.with_costs(family.at(n)))):
                break
            if member.ratio >= limit:  # as when the plugin rounds, which its branch does not show
                return member
            if (member.ratio >= goal and not breaks) or (n == SAMPLED_NS[-1] and not exact):
                farthest = case.with_costs(family.at(_FAMILY_NS[-1] ** 2))
                if self.judge.claim.opaque and not self.judge.admit(farthest):
                    return member  # the family leaves the graph class
                return attrs.evolve(member, supremum=limit, family=family, exact=exact)
        return None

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
        return peak and self._kept(peak)

    def tidied(self, peak: Peak) -> Iterator[Peak]:
        """For an exact peak with a family: costs that attain it, or a family of small numbers."""
        if not (peak.exact and peak.family and (branch := self._branch(case := peak.case))):
            return
        if peak.supremum != math.inf and (found := self._attained(case, branch, peak.supremum)):
            yield found
        if found := self._near_limit(
            case, branches.plainest(branch, peak.family), peak.supremum, True
        ):
            yield found

    def neighbours(self, peak: Peak) -> Iterator[Peak]:
        """The peaks of the branches next to an exact peak's, by its latest comparison first."""
        if peak.exact and (branch := self._branch(peak.case)):
            for place in reversed(range(len(branch.facts))):
                costs = branches.turned(self._tracer, branch, place, len(peak.costs))
                if costs and (found := self.peak(peak.case.with_costs(costs))):
                    yield found

    def turned(self, case: Case, rng: Random) -> Case | None:
        """With costs on which one comparison, drawn at random, goes the other way."""
        if not ((branch := self._branch(case)) and branch.facts):
            return None
        weights = [1 if set(form) <= {-1, 0, 1} else _THRESHOLD_WEIGHT for form, _ in branch.facts]
        [place] = rng.choices(range(len(weights)), weights)
        costs = branches.turned(self._tracer, branch, place, len(case.roads))
        return case.with_costs(costs) if costs else None

    def retraced(self, case: Case, known: Case) -> Peak | None:
        """The peak of the branch on which the plugin plays as in `known`, at other parameters."""
        if not (self._branch(case) and (trial := self.trial(case))):
            return None
        model = branches.mean_branch(self._tracer, attrs.evolve(trial, case=known))
        for _ in range(_MOST_TURNS):
            branch = self._branch(case)
            costs = (
                model and branch and branches.steered(self._tracer, branch, model, len(case.roads))
            )
            if not costs:
                break
            case = case.with_costs(costs)
        return self.peak(case)


def _with_paid_optimum(case: Case) -> Family:
    """For an optimum of 0: it costs 1 instead, while all other costs grow."""
    instance = case.instance()
    assert instance is not None
    first = instance.optimum.edges[0]
    return Family([int(r.edge == first) for r in case.roads], [r.cost for r in case.roads])
