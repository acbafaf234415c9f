"""Building random cases, and bending a case back inside a guarantee's conditions."""

import math
from collections.abc import Callable, Iterator, Mapping, Sequence
from fractions import Fraction
from itertools import combinations, pairwise
from random import Random
from typing import Any

from ctp_spec.judge.case import SOURCE, TARGET, Case, Road
from ctp_spec.search.costs.peak import in_lowest_terms
from ctpcore import Cost, Edge, ExactNetwork, Node, Outcome, exact, find_lanes

#: A cost's fraction is cut to this many digits, and kept within these powers of ten.
_DIGITS, _MOST_EXPONENT = 6, 40
_SHORT_DENOMINATOR, _LONG_NUMBER = 10**4, 10**9
_POWERS_OF_TEN = (1, 2, 3, 4, 5, 6, 7, 9, 10, 12, 13, 16, 20, 30)
_A_LITTLE_MORE = Fraction(21, 20)
_EVERYDAY_COST, _FIRST_LANE = 10**10, 8


def usual_size(k: int) -> int:
    """The most edges that a case has, unless a search sets out to go further."""
    return 3 * k + 7


def is_far(case: Case) -> bool:
    """Whether a case is so large, or so dear, that a sound plugin may be too slow for it."""
    dearest = max(road.cost for road in case.roads)
    return len(case.roads) > usual_size(case.k) or dearest > _EVERYDAY_COST


def add_ear(case: Case, u: Node, v: Node, costs: Sequence[Cost]) -> Case:
    """Add a new path from u to v with these costs. A parallel edge gets a free second half."""
    if len(costs) == 1 and any({u, v} == {road.u, road.v} for road in case.roads):
        costs = [*costs, 0]
    for place, cost in enumerate(costs, start=1):
        ahead = v if place == len(costs) else case.new_node()
        case, u = case.with_roads([*case.roads, Road(u, ahead, cost)]), ahead
    return case


def rival_ways(case: Case) -> Iterator[Case]:
    """The case with a new way between two nodes, a little dearer than the best."""
    network = ExactNetwork(road[:3] for road in case.roads)
    for u, v in combinations(case.nodes, 2):
        if (best := network.shortest_path(u, v)) and best.cost:
            yield add_ear(case, u, v, [tidy(best.cost * _A_LITTLE_MORE)])


def subdivided(case: Case, place: int, costs: Sequence[Cost], flagged: int = -1) -> Case:
    """With one road made a path of these costs, in its place. One piece inherits its flags."""
    road, size = case.roads[place], len(case.roads)
    grown = add_ear(case, road.u, road.v, costs)
    pieces = list(grown.roads[size:])
    pieces[flagged] = pieces[flagged]._replace(blocked=road.blocked, predicted=road.predicted)
    return case.with_roads([*case.roads[:place], *pieces, *case.roads[place + 1 :]])


def predicted_instead(case: Case, edge: Edge, path: Sequence[Edge]) -> Case:
    """With one edge predicted, and no other of the path."""
    return case.with_roads(
        road._replace(predicted=road.edge == edge or (road.predicted and road.edge not in path))
        for road in case.roads
    )


def with_chains_merged(case: Case) -> Case:
    """With each path of plain roads that nothing branches off made one road."""
    roads: list[Road | None] = list(case.roads)
    at: dict[Node, list[int]] = {}
    for place, road in enumerate(case.roads):
        for end in road[:2]:
            at.setdefault(end, []).append(place)
    for node, places in at.items():
        if len(places) != 2 or node in (case.source, case.target):
            continue
        first, second = sorted(places)
        one, other = roads[first], roads[second]
        assert one and other  # noqa: PT018
        u, v = (road.u if road.v == node else road.v for road in (one, other))
        if not (any(one[3:] + other[3:]) or u == v or set(at[u]) & set(at[v])):
            roads[first], roads[second] = Road(u, v, one.cost + other.cost), None
            at[v][at[v].index(second)] = first
    return case.with_roads(filter(None, roads))


def one_lane(k: int, parameters: Mapping[str, Any]) -> Case:
    """The case that all others can grow from."""
    return add_ear(Case((), k, parameters), SOURCE, TARGET, [_FIRST_LANE - 1, 1])


def blockages(case: Case) -> int:
    return sum(road.blocked for road in case.roads)


def fit(case: Case, graphs: str) -> Case:
    """For uniform graphs, raise each lane's first edge until all lanes cost the same."""
    if graphs != "uniform" or not {case.source, case.target} <= set(case.nodes):
        return case
    network = ExactNetwork(road[:3] for road in case.roads)
    lanes = find_lanes(network, case.source, case.target) or []
    dearest = max((lane.cost for lane in lanes), default=0)
    extra = {lane.edges[0]: dearest - lane.cost for lane in lanes}
    return case.with_costs(exact(road.cost + extra.get(road.edge, 0)) for road in case.roads)


def limit_sets(case: Case, max_error: int | None, rng: Random) -> Case:
    """Drop flags at random until k is respected, then mend errors down to `max_error`."""
    blocked = [i for i, road in enumerate(case.roads) if road.blocked]
    predicted = [i for i, road in enumerate(case.roads) if road.predicted]
    if max(len(blocked), len(predicted)) <= case.k and (
        max_error is None or case.error <= max_error
    ):
        return case
    kept = frozenset(rng.sample(blocked, min(len(blocked), case.k)))
    foreseen = frozenset(predicted)
    wrong = sorted(kept ^ foreseen)
    if max_error is not None and len(wrong) > max_error:
        foreseen = kept ^ frozenset(rng.sample(wrong, max_error))
    if len(foreseen) > case.k:
        foreseen -= frozenset(rng.sample(sorted(foreseen - kept), len(foreseen) - case.k))
    return case.with_sets(kept, foreseen)


def telling_ratio(case: Case, rng: Random) -> Fraction:
    """A factor of the kind that thresholds are made of: small numbers, k and the parameters."""
    factors = [
        rng.choice([1, 1, 2, 2, 3, 4, 5]),
        rng.choice([1, 1, case.k, case.k + 1, 2 * case.k + 1]),
    ]
    found = Fraction(factors[0] * max(factors[1], 1), rng.choice([1, 1, 1, 2, 3]))
    for value in case.parameters.values():
        if isinstance(value, int | Fraction) and value > 0:
            found *= Fraction(value) ** rng.choice([-1, -1, 0, 1])
    return found if rng.random() < 0.7 else 1 / found


def tidy(cost: Cost) -> Cost:
    """Keep a cost's fraction short, so that arithmetic on it stays fast. Its size is kept."""
    if cost.denominator > _SHORT_DENOMINATOR or cost.numerator > _LONG_NUMBER:
        exponent = math.floor(math.log10(cost.numerator) - math.log10(cost.denominator))
        if abs(exponent) > _MOST_EXPONENT:
            return 10**_MOST_EXPONENT if exponent > 0 else 0
        unit = Fraction(10) ** (exponent + 1 - _DIGITS)
        cost = round(cost / unit) * unit
    return exact(cost)


def extreme_factor(rng: Random) -> Fraction:
    return Fraction(10) ** (rng.choice(_POWERS_OF_TEN) * rng.choice([-1, 1]))


def rescaled(case: Case, rng: Random) -> Case:
    """With all costs very small, or very large."""
    factor = extreme_factor(rng)
    return case.with_costs(exact(road.cost * factor) for road in case.roads)


def in_whole_numbers(case: Case) -> Case:
    """The case scaled to whole costs, which play twice as fast."""
    if all(type(road.cost) is int for road in case.roads):
        return case
    return case.with_costs(in_lowest_terms([road.cost for road in case.roads]))


def random_costs(case: Case, rng: Random) -> Callable[[], Cost]:
    """A source of costs in one style: equal, in a telling ratio, small, close, or far apart."""
    level = tidy(telling_ratio(case, rng))
    return rng.choice(
        [
            lambda: 1,
            lambda: rng.choice([1, 1, level]),
            lambda: rng.randint(0, 4),
            lambda: round(100 * 4 ** rng.random()),
            lambda: round(100 * 40 ** rng.random()),
        ]
    )


def random_case(k: int, parameters: Mapping[str, Any], graphs: str, rng: Random) -> Case:
    """About k + 1 lanes or ears, most of them blocked near their far end, with a prediction."""
    case = Case((), k, parameters)
    cost = random_costs(case, rng)
    general = graphs not in ("path-disjoint", "uniform") and rng.random() < 0.6
    last_roads = []
    for _ in range(max(1, k + rng.choice([-1, 0, 1, 1, 1, 1, 2, 2, 3]))):
        u: Node = SOURCE
        v: Node = TARGET
        if general and case.roads and rng.random() < 0.6:
            u = rng.choice([node for node in case.nodes if node != TARGET])
            v = rng.choice([v, v, rng.choice([node for node in case.nodes if node != u])])
        ear = [[cost(), 0], [cost(), 0], [cost(), 0], [cost(), cost()], [cost()], [0, cost(), 0]]
        case = add_ear(case, u, v, rng.choice(ear))
        last_roads.append(len(case.roads) - 1)

    def some_roads() -> frozenset[int]:
        pool = last_roads if rng.random() < 0.75 else range(len(case.roads))
        most = min(k, len(pool) - 1)
        size = rng.choice([most, most, max(most - 1, 0), rng.randint(0, most)])
        return frozenset(pool[:size] if rng.random() < 0.3 else rng.sample(pool, size))

    blocked = some_roads()
    predicted = rng.choice(
        [blocked, blocked ^ {rng.choice(last_roads)}, some_roads(), some_roads()]
    )
    return limit_sets(fit(case.with_sets(blocked, predicted), graphs), None, rng)


def walked_places(case: Case, route: Sequence[Node]) -> list[int]:
    """The places of the roads on a route."""
    steps = {frozenset(step) for step in pairwise(route)}
    return [i for i, road in enumerate(case.roads) if frozenset(road[:2]) in steps]


def used_part(case: Case, games: Sequence[tuple[Cost, Outcome]]) -> Case:
    """Only the roads that are flagged, on the optimum, or on a path that the traveller planned."""
    paths = {leg.planned for _, outcome in games for leg in outcome.trace.legs}
    paths |= {outcome.instance.optimum.nodes for _, outcome in games[:1]}
    steps = {frozenset(step) for nodes in paths for step in pairwise(nodes)}
    return case.with_roads(
        road
        for road in case.roads
        if road.blocked or road.predicted or frozenset(road[:2]) in steps
    )
