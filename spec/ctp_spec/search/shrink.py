"""Making a failing case small: few edges, a low k, round parameters and small whole costs."""

import contextlib
import math
from collections.abc import Callable, Iterable, Iterator
from fractions import Fraction
from functools import partial
from itertools import count, permutations
from random import Random
from typing import Any

import attrs

from ctp_spec.judge.appearance import has_mixed_names
from ctp_spec.judge.case import Case, inner_names
from ctp_spec.judge.domain import oddness
from ctp_spec.judge.judge import Claim, Failure, Found, Judge
from ctp_spec.judge.meter import Meter, Spent
from ctp_spec.search.graphs import fit, used_part, usual_size
from ctp_spec.search.maximiser import Maximiser
from ctpcore import Node, exact

_SHRINK_SECONDS = 5
_HUNT_SECONDS = 1.5
#: A counterexample of up to this many edges is small enough. Above it, the prover looks this far.
_TINY, _MOST_PROVED_EDGES = 4, 6
_ROUNDEST_VALUES = 8
#: More roads than this are hard to read unless they are listed path by path.
_LONG_LIST = 10
#: Edits of two roads at once are tried only up to this many roads.
_MOST_ROADS_IN_PAIRS = 40


def fails(judge: Judge, case: Case) -> Failure | None:
    """The failure on this case, if it has one."""
    judge.tally.rounding = None
    try:
        judge(case)
    except Found as found:
        return found.failure
    return judge.tally.rounding


def shrink(claim: Claim, failure: Failure) -> Failure:
    """The smallest failure found of the same kind. A theorem's instance keeps its shape."""

    def descended(start: Failure) -> Failure:
        return descend(Judge(claim, Meter(_SHRINK_SECONDS, counted=True)), start)

    failure = descended(failure)
    assert failure.case is not None
    lower_ks = [k for k in claim.domain.ks if k < failure.case.k]
    edges = len(failure.case.roads)
    if failure.theorem or failure.cause or edges <= _TINY:
        return failure
    from ctp_spec.prover.passes import short_pass

    # No edit may lead from here to a smaller case, so look for one afresh.
    hunts: list[Callable[[Judge], None]] = []
    if claim.followable:
        hunts.append(lambda judge: short_pass(judge, min(edges - 1, _MOST_PROVED_EDGES)))
    if lower_ks:
        hunts.append(lambda judge: Maximiser(judge, Random(0), modest=True).search(lower_ks))
    for hunt in hunts:
        try:
            hunt(Judge(claim, Meter(_HUNT_SECONDS, counted=True)))
        except Found as found:
            if found.failure.cause is None:
                return min(failure, descended(found.failure), key=lambda f: size_of(f.case))
        except Spent:
            pass
    return failure


def size_of(case: Any) -> tuple[Any, ...]:
    costs = [Fraction(road.cost) for road in case.roads]
    return (
        len(case.roads),
        len(case.isolated),
        case.k,
        sum(road.blocked + road.predicted for road in case.roads),
        sum(map(oddness, case.parameters.values())),
        sum(cost.denominator > 1 for cost in costs),
        sum(cost.numerator + cost.denominator for cost in costs),
        sum(cost > 0 for cost in costs),
    )


def descend(
    judge: Judge, failure: Failure, fitted: Callable[[Case], Case] | None = None
) -> Failure:
    """Take local edits for as long as they keep a failure of this kind, and the budget lasts.

    Each edit is `fitted` before it is judged: by default, to the claim's class of graphs.
    """
    theorem, fitted = failure.theorem, fitted or partial(fit, graphs=judge.claim.frame)

    def kind(each: Failure) -> tuple[bool, ...]:
        return each.cause is None, each.rounding, each.repeatable, each.erratic

    def take_first(candidates: Iterable[Case]) -> bool:
        nonlocal failure
        for candidate in candidates:
            if (found := fails(judge, candidate)) and kind(found) == kind(failure):
                failure = found
                return True
        return False

    def smaller(case: Any) -> Iterator[Case]:
        size = size_of(case)
        edits = _whole_costs(case) if theorem else _edits(judge, case)
        return (each for each in map(fitted, edits) if size_of(each) < size)

    with contextlib.suppress(Spent):
        take_first(_plainer(failure.case))
        while take_first(smaller(failure.case)):
            pass
    with judge.meter.paused():
        take_first(_plainer(failure.case))
    return attrs.evolve(failure, theorem=theorem)


def _plainer(case: Any) -> list[Case]:
    """The case under everyday names and in an everyday listing, as far as may be."""
    listings = [_from_the_source(case), case.with_order(()), case]
    if len(case.roads) > _LONG_LIST:
        listings.insert(0, _along_paths(case))
    nodes = case.listing if has_mixed_names(case) else sorted(case.listing)
    inner = [node for node in nodes if node not in (case.source, case.target)]
    namings: list[dict[Node, Node]] = [
        {case.source: "s", case.target: "t", **dict(zip(inner, "uvwxyz", strict=False))},
        dict(zip(nodes, inner_names(), strict=False)),
        dict(zip(nodes, count(1))),
        dict(zip(nodes, count(0))),
    ]
    complete = [names for names in namings if len(names) == len(nodes)]
    renamed = [each.with_names(names) for names in complete for each in listings]
    return [each.renamed() for each in listings] + renamed + listings


def _from_the_source(case: Case) -> Case:
    """With each road written away from the source and toward the target, and no order of nodes."""
    reached = [case.source]
    for node in reached:
        around = (end for road in case.roads if node in road[:2] for end in road[:2])
        reached += [n for n in dict.fromkeys(around) if n not in reached and n != case.target]
    rank = {node: place for place, node in enumerate(dict.fromkeys([*reached, *case.nodes]))}
    return case.with_order(()).with_roads(
        road.turned() if rank[road.u] > rank[road.v] else road for road in case.roads
    )


def _along_paths(case: Case) -> Case:
    """With the roads listed depth first from the source, so that a path reads in one piece."""
    left, listed, trail = list(case.roads), [], [case.source]
    while trail:
        onward = [road for road in left if trail[-1] in road[:2]]
        if not onward or trail[-1] == case.target:
            trail.pop()
            continue
        left.remove(road := min(onward, key=lambda road: case.target not in road[:2]))
        listed.append(road if road.u == trail[-1] else road.turned())
        trail.append(listed[-1].v)
    return case.with_order(()).with_roads(listed + left)


def _edits(judge: Judge, case: Case) -> Iterator[Case]:
    domain = judge.claim.domain
    if len(case.roads) > usual_size(case.k):
        yield from _far_fewer_roads(judge, case)
    lower = [k for k in domain.ks if k < case.k]
    for k in lower:
        for parameters in (case.parameters, *domain.corners(k)):
            if domain.admit(k, parameters) is not None:
                yield (lowered := case.with_setting(k, parameters))
                yield from map(lowered.without, range(len(case.roads) if k == lower[-1] else 0))
    yield attrs.evolve(case, isolated=case.isolated[1:])
    yield from _fewer_roads(case)
    for place in range(len(case.roads)):
        for flags in (["blocked", "predicted"], ["blocked"], ["predicted"]):
            yield case.with_road(place, **dict.fromkeys(flags, False))
    for name in domain.varied if case.k in domain.usual else ():
        line = sorted(domain.line(case.k, name), key=lambda each: oddness(each[name]))
        for each in line[:_ROUNDEST_VALUES]:
            for wanted in (each, {**case.parameters, name: each[name]}):
                if admitted := domain.admit(case.k, wanted):
                    yield case.with_setting(case.k, admitted)
    yield from _whole_costs(case)
    yield from _rounder_costs(case)


def _rounder_costs(case: Case) -> Iterator[Case]:
    for factor in (10**6, 10, Fraction(1, 10**6), Fraction(1, 10)):
        yield case.with_costs(exact(road.cost * factor) for road in case.roads)
    for place, road in enumerate(case.roads):
        old = road.cost
        lowered = [0, 1, old // 1000, old // 2, old * 9 // 10, math.ceil(old) - 1]
        if old.denominator > 1:  # a small cost may have to stay small
            lowered += [exact(Fraction(1, n)) for n in (10 ** len(str(1 // old)), 1 // old) if n]
        for cost in dict.fromkeys(cost for cost in lowered if cost >= 0):
            yield case.with_road(place, cost=cost)
            yield case.with_costs(cost if r.cost == old else r.cost for r in case.roads)


def _far_fewer_roads(judge: Judge, case: Case) -> Iterator[Case]:
    """Only the part that the traveller uses; then without a half, a quarter, and so on."""
    if fails(judge, case) and judge.tree and judge.tree.games:
        yield used_part(case, judge.tree.games)
    size = len(case.roads)
    while (size := size // 2) > 1:
        for start in range(0, len(case.roads), size):
            yield case.with_roads(case.roads[:start] + case.roads[start + size :])


def _fewer_roads(case: Case) -> Iterator[Case]:
    for place in range(len(case.roads)):
        yield case.without(place)
        yield case.contracted(place)
    pairs = (
        permutations(enumerate(case.roads), 2) if len(case.roads) <= _MOST_ROADS_IN_PAIRS else ()
    )
    for (place, road), (other, heir) in pairs:
        if {road.u, road.v} & {heir.u, heir.v}:
            flags = {
                "blocked": road.blocked or heir.blocked,
                "predicted": road.predicted or heir.predicted,
            }
            yield case.with_road(other, cost=road.cost + heir.cost, **flags).contracted(place)
    for place, road in enumerate(case.roads):
        for end in road[:2]:  # the cost moves on to every road that leaves this end
            moved = [r.cost + road.cost * (end in r[:2]) for r in case.roads]
            yield case.with_costs(moved).contracted(place)


def _whole_costs(case: Case) -> Iterator[Case]:
    """The same proportions in whole numbers: roughly at first, and at last exactly."""
    costs = [Fraction(road.cost) for road in case.roads]
    if not any(costs):
        return
    dearest, cheapest = max(costs), min(filter(None, costs))
    scales = [size / dearest for size in range(1, 13)]
    scales += [size / cheapest for size in (*range(1, 31), 50, 100, 200, 1000)]
    scales.append(
        Fraction(math.lcm(*(c.denominator for c in costs)), math.gcd(*(c.numerator for c in costs)))
    )
    for scale in sorted(set(scales)):
        yield case.with_costs(exact(round(cost * scale)) for cost in costs)
