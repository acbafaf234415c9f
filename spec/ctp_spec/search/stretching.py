"""Large edits that leave a game much as it was, and reach where small steps never go.

They find cut-offs, tolerances and sentinels: a plugin that is right only for paths of a few
edges, for a few paths, for costs of an everyday size, or for one way of naming nodes.
"""

import math
from collections.abc import Callable
from fractions import Fraction
from random import Random

from ctp_spec.judge.appearance import disguised
from ctp_spec.judge.case import Case, Road
from ctp_spec.judge.judge import Claim, Trial
from ctp_spec.search.graphs import add_ear, subdivided, usual_size, walked_places
from ctpcore import Cost, exact

#: No search goes beyond this many edges, unless costs are fixed or it was given a larger case.
MOST_ROADS = 72
_LONGEST_PATH, _MOST_LANES, _MOST_SPURS, _MOST_FORKS, _MOST_TWINS = 40, 24, 12, 8, 8
_POWERS_OF_TEN = (1, 2, 3, 4, 5, 6, 7, 9, 10, 12, 13, 16, 20, 30)
_LARGER_KS = (1, 2, 3, 5, 8, 12, 20)
#: Sizes grow to their most over so many proposals, so a slow plugin is noticed on small ones.
_RAMP = 40
_EVERYDAY_COST = 10**10


def is_far(case: Case) -> bool:
    """Whether a case is so large, or so dear, that a sound plugin may be too slow for it."""
    dearest = max(road.cost for road in case.roads)
    return len(case.roads) > usual_size(case.k) or dearest > _EVERYDAY_COST


def rescaled(case: Case, rng: Random) -> Case:
    """With all costs very small, or very large."""
    factor = _extreme(rng)
    return case.with_costs(exact(road.cost * factor) for road in case.roads)


def _extreme(rng: Random) -> Fraction:
    return Fraction(10) ** (rng.choice(_POWERS_OF_TEN) * rng.choice([-1, 1]))


class Stretcher:
    """Proposes a far relative of a trial's case."""

    def __init__(self, claim: Claim, rng: Random) -> None:
        self.claim, self.rng, self._proposed = claim, rng, 0
        self._edits: dict[Callable[[Case, Trial], Case], float] = {
            self.long_path: 4,
            self.many_lanes: 2,
            self.many_forks: 2 * (claim.frame == "any"),
            self.many_twins: 2 * (claim.frame == "any"),
            self.many_spurs: 2,
            self.extreme_cost: 2,
            self.larger_k: 1,
            self.island: 0.3,
        }

    def __call__(self, trial: Trial) -> Case:
        case, rng = trial.case, self.rng
        self._proposed += 1
        for edit in rng.choices(list(self._edits), list(self._edits.values()), k=rng.randint(1, 2)):
            case = edit(case, trial)
        if rng.random() < 0.5:  # a plugin that overlooks the good paths needs a bad one to take
            bait = (trial.games[0][1].opt or 1) * rng.choice([2, 5, 100, 10**5])
            case = add_ear(case, case.source, case.target, [bait])
        return disguised(case, rng) if rng.random() < 0.2 else case

    def _count(self, most: int) -> int:
        reach = min(1, 0.4 + 0.6 * self._proposed / _RAMP)
        return round(2 * math.pow(most / 2, reach * self.rng.random() ** 0.7))

    def _on_a_path(self, case: Case, trial: Trial) -> int:
        """A road of the optimum, or of a path that the traveller planned."""
        outcome = self.rng.choice(trial.games)[1]
        plan = self.rng.choice(outcome.trace.legs).planned
        nodes = self.rng.choice([outcome.instance.optimum.nodes, plan])
        return self.rng.choice(walked_places(case, nodes) or [0])

    def _pieces(self, cost: Cost, count: int) -> list[Cost]:
        free: list[Cost] = [0] * (count - 1)
        return self.rng.choice(
            [[exact(Fraction(cost) / count)] * count, [cost, *free], [*free, cost]]
        )

    def long_path(self, case: Case, trial: Trial) -> Case:
        place, count = self._on_a_path(case, trial), self._count(_LONGEST_PATH)
        flagged = self.rng.choice([0, -1, -1, count // 2])
        return subdivided(case, place, self._pieces(case.roads[place].cost, count), flagged)

    def many_lanes(self, case: Case, trial: Trial) -> Case:
        size, rng = len(case.roads), self.rng
        least = (trial.games[0][1].opt or 1) * rng.choice([1, 2, 10, 1000])
        step = rng.choice([0, least])
        for lane in range(self._count(_MOST_LANES)):
            case = add_ear(case, case.source, case.target, [least + lane * step, 0])
        return self._first_or_last(case, size)

    def many_forks(self, case: Case, trial: Trial) -> Case:
        """One road as a chain of triangles, which doubles the paths through it at each."""
        place, count = self._on_a_path(case, trial), self._count(_MOST_FORKS)
        flagged = self.rng.choice([0, -1])
        case = subdivided(case, place, self._pieces(case.roads[place].cost, count + 1), flagged)
        pieces = case.roads[place : place + count + 1]
        for road in pieces[:-1] if flagged else pieces[1:]:
            case = add_ear(case, road.u, road.v, [road.cost, 0])
        return case

    def many_twins(self, case: Case, trial: Trial) -> Case:
        """Several copies of one road, at its cost or a little more."""
        road = case.roads[self._on_a_path(case, trial)]
        cost = exact(road.cost * (1 + Fraction(self.rng.choice([0, 1, 4]), 10)))
        for _ in range(self._count(_MOST_TWINS)):
            case = add_ear(case, road.u, road.v, [cost, 0])
        return case

    def many_spurs(self, case: Case, trial: Trial) -> Case:
        """Dead ends at one node or at several: single edges, paths, or loops."""
        size, rng = len(case.roads), self.rng
        roots = rng.choice([case.nodes, [rng.choice(case.nodes)]])
        costs = [0, 0, trial.games[0][1].opt, rng.choice(case.roads).cost]
        for _ in range(rng.choice([1, 2, self._count(_MOST_SPURS)])):
            root = rng.choice(roots)
            case = add_ear(case, root, root, rng.choices(costs, k=3))
            case = case.with_roads(case.roads[: len(case.roads) - rng.choice([0, 1, 2, 2])])
        if rng.random() < 0.5:
            flags = {"blocked": rng.random() < 0.5, "predicted": rng.random() < 0.5}
            case = case.with_road(rng.randrange(size, len(case.roads)), **flags)
        return self._first_or_last(case, size)

    def extreme_cost(self, case: Case, _: Trial) -> Case:
        """One cost, or all that equal it, far from the others."""
        chosen = self.rng.choice(case.roads)
        cost = exact((chosen.cost or 1) * _extreme(self.rng))
        alike = self.rng.random() < 0.5
        return case.with_costs(
            cost if road is chosen or (alike and road.cost == chosen.cost) else road.cost
            for road in case.roads
        )

    def larger_k(self, case: Case, _: Trial) -> Case:
        k = self.claim.domain.ks[-1] + self.rng.choice(_LARGER_KS)
        usual = self.claim.domain.usual_at(k)
        return case if usual is None else case.with_setting(k, usual)

    def island(self, case: Case, _: Trial) -> Case:
        """An edge that no path reaches."""
        ashore = add_ear(case, case.source, case.source, [0, 1, 0]).roads[-2]
        return case.with_roads([*case.roads, Road(*ashore[:3], predicted=self.rng.random() < 0.3)])

    def _first_or_last(self, case: Case, old: int) -> Case:
        """With the roads from `old` on listed where they are, or ahead of the others."""
        cut = self.rng.choice([0, old])
        return case.with_roads(case.roads[cut:] + case.roads[:cut])
