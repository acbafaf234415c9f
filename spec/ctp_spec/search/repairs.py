"""Bending cases into a claim's conditions, where these are known only by trying them."""

import math
from collections import Counter
from collections.abc import Callable
from fractions import Fraction
from itertools import combinations, islice, pairwise
from random import Random
from typing import TypeAlias

from ctp_spec.judge.case import Case, Road
from ctp_spec.judge.judge import Judge
from ctp_spec.search.graphs import fit, subdivided, usual_size
from ctpcore import exact

_Repair: TypeAlias = Callable[[Case, Random], Case]

_REPAIRS_PER_CASE = 2
#: Costs count as fixed once so many cases of equal costs were in the class, and so many
#: of unequal costs were tried without one being in it.
_EQUAL_ADMITTED, _UNEQUAL_TRIED = 5, 30
#: The most roads of a case; and the same where length stands for cost.
_MOST_ROADS, _MOST_ROADS_DRAWN_OUT = 72, 160
#: Costs that are too high to be drawn out are scaled down to at most this.
_SCALED_ROAD = 4
#: A class may need so many more roads than a case usually has.
_ROOM_IN_A_CLASS = 10


def _unit(case: Case, _: Random) -> Case:
    return case.with_costs([1] * len(case.roads))


def _drawn_out(case: Case, rng: Random) -> Case:
    """Each road as a path of unit edges, about as long as it was dear."""
    lengths = [max(round(road.cost), 1) for road in case.roads]
    if sum(lengths) > _MOST_ROADS_DRAWN_OUT:
        scale = Fraction(rng.randint(1, _SCALED_ROAD), max(lengths))
        lengths = [max(round(length * scale), 1) for length in lengths]
    names, roads = case.new_nodes(), []
    for road, length in zip(case.roads, lengths, strict=True):
        nodes = [road.u, *islice(names, length - 1), road.v]
        pieces = [Road(u, v, 1) for u, v in pairwise(nodes)]
        far_end = 0 if road.u == case.target else -1
        pieces[far_end] = Road(*pieces[far_end][:3], *road[3:])
        roads += pieces
    return case.with_roads(roads)


def _squeezed(case: Case, rng: Random) -> Case:
    """The costs in the same order, between 1 and a small number, or between 0 and 1."""
    dearest = max(road.cost for road in case.roads) or 1
    low, high = rng.choice([(1, 2), (1, 2), (1, 3), (1, 10), (1, 100), (0, 1)])
    costs = (low + Fraction(road.cost * (high - low)) / dearest for road in case.roads)
    return case.with_costs(map(round, costs) if rng.random() < 0.6 else map(exact, costs))


def _distinct(case: Case, rng: Random) -> Case:
    """No cost is 0, and no two are equal."""
    size = len(case.roads)
    scale = rng.choice([1, 100]) * (size + 1)
    return case.with_costs(math.ceil(r.cost * scale) + i for i, r in enumerate(case.roads, start=1))


def _levelled(case: Case, _: Random) -> Case:
    return fit(case, "uniform")


def _thinned(case: Case, rng: Random) -> Case:
    return rng.choice([case.without, case.contracted])(rng.randrange(len(case.roads)))


def _halved(case: Case, rng: Random) -> Case:
    """With a node in the middle of one road, or of all."""
    size = len(case.roads)
    for place in rng.choice([[rng.randrange(size)], reversed(range(size))]):
        case = subdivided(case, place, [case.roads[place].cost, 0])
    return case


def _split(case: Case, rng: Random) -> Case:
    """With two roads moved from a busiest node to a new one, a cheapest road away."""
    ends = [end for road in case.roads for end in road[:2]]
    hub, new = max(rng.sample(ends, len(ends)), key=ends.count), case.new_node()
    at_hub = [place for place, road in enumerate(case.roads) if hub in road[:2]]
    for place in rng.sample(at_hub, min(len(at_hub), 2)):
        case = case.with_road(place, **{"u" if case.roads[place].u == hub else "v": new})
    return case.with_roads([*case.roads, Road(hub, new, min(road.cost for road in case.roads))])


def _thickened(case: Case, rng: Random) -> Case:
    """With some or all of the missing edges, too dear to matter much."""
    joined, dear = {road.edge for road in case.roads}, sum(road.cost for road in case.roads) + 1
    missing = [Road(u, v, dear) for u, v in combinations(case.nodes[:8], 2)]
    missing = [road for road in missing if road.edge not in joined]
    added = rng.sample(missing, rng.choice([len(missing), rng.randint(0, len(missing))]))
    return case.with_roads([*case.roads, *added])


def _without_false_alarms(case: Case, _: Random) -> Case:
    return case.with_roads(r._replace(predicted=r.predicted and r.blocked) for r in case.roads)


def _without_misses(case: Case, _: Random) -> Case:
    return case.with_roads(r._replace(predicted=r.predicted or r.blocked) for r in case.roads)


def _reflagged(case: Case, rng: Random) -> Case:
    """With one flag taken away, or one given."""
    flag, value = rng.choice(["blocked", "predicted"]), rng.random() < 0.4
    places = [i for i, road in enumerate(case.roads) if getattr(road, flag) != value]
    return case.with_road(rng.choice(places or [0]), **{flag: value})


_OF_COSTS = (_unit, _drawn_out, _squeezed, _distinct, _levelled)
_OF_SHAPE = (_thinned, _halved, _split, _thickened)
_OF_SETS = (_without_false_alarms, _without_misses, _reflagged)


class Repairer:
    """Tries repairs on a case that the claim does not cover, most often those that have worked."""

    def __init__(self, judge: Judge, rng: Random) -> None:
        self.judge, self.claim, self.rng = judge, judge.claim, rng
        self._given = 0
        self._tried: Counter[_Repair] = Counter()
        self._worked: Counter[_Repair] = Counter()
        #: Cases by whether all their costs are equal, and whether the claim covered them.
        self._met: Counter[tuple[bool, bool]] = Counter()

    @property
    def costs_are_fixed(self) -> bool:
        """Whether the claim seems to cover only graphs whose edges all cost the same."""
        met = self._met
        enough = met[True, True] >= _EQUAL_ADMITTED and met[False, False] >= _UNEQUAL_TRIED
        return enough and not met[False, True]

    @property
    def most_roads(self) -> int:
        return max(self._given, _MOST_ROADS_DRAWN_OUT if self.costs_are_fixed else _MOST_ROADS)

    def allow(self, case: Case) -> None:
        """Make room for a case that is given, and for its relatives."""
        self._given = max(self._given, len(case.roads) + _ROOM_IN_A_CLASS)

    def room(self, parent: Case) -> int:
        """The most roads that a small edit may give."""
        usual = usual_size(parent.k) + self.claim.opaque * _ROOM_IN_A_CLASS
        return self.most_roads if self.costs_are_fixed else max(usual, len(parent.roads) + 3)

    def __call__(self, case: Case) -> Case:
        """The case, or a relative that the claim covers. Failing that, any relative."""
        if self.costs_are_fixed and self.rng.random() < 0.98:  # the rest keep that in doubt
            case = _drawn_out(case, self.rng)
        case = fit(case, self.claim.frame)
        if not self.claim.opaque or self._covered(case) or not case.instance():
            return case
        for _ in range(_REPAIRS_PER_CASE):
            in_class = bool(self.judge.admit(case))
            repairs = _OF_SHAPE + _OF_SETS * in_class + _OF_COSTS * (not self.costs_are_fixed)
            rates = [((self._worked[r] + 0.5) / (self._tried[r] + 2)) ** 2 for r in repairs]
            [repair] = self.rng.choices(repairs, rates)
            mended = repair(case, self.rng)
            if mended.roads and mended != case:
                self._tried[repair] += 1
                covered = self._covered(mended := fit(mended, self.claim.frame))
                self._worked[repair] += covered or (not in_class and bool(self.judge.admit(mended)))
                if covered:
                    return mended
                case = mended if self.judge.admit(mended) or not in_class else case
        return case

    def _covered(self, case: Case) -> bool:
        admitted = self.judge.admit(case)
        covered = bool(admitted and (admitted.bound or not self.claim.sides))
        self._met[len({road.cost for road in case.roads}) == 1, covered] += 1
        return covered
