"""The rules of the game, written a second time to audit the referee. It shares no code with it."""

from collections.abc import Iterator
from itertools import pairwise

from ctp_spec.judge.case import Case
from ctpcore import Cost, Node, Trace, View


def optimum(case: Case) -> Cost | None:
    """The cheapest open s-t cost, by Bellman and Ford, or None if the target is cut off."""
    distance: dict[Node, Cost] = {case.source: 0}
    open_roads = [road for road in case.roads if not road.blocked]
    arcs = [(u, v, r.cost) for r in open_roads for u, v in ((r.u, r.v), (r.v, r.u))]
    improved = True
    while improved:
        improved = False
        for u, v, cost in arcs:
            if u in distance and (v not in distance or distance[u] + cost < distance[v]):
                distance[v], improved = distance[u] + cost, True
    return distance.get(case.target)


def paid(case: Case, trace: Trace) -> Cost:
    """The cost of the route in a trace, added up afresh."""
    costs = {frozenset(road[:2]): road.cost for road in case.roads}
    return sum(costs[frozenset(step)] for step in pairwise(trace.route))


def illegal_moves(case: Case, trace: Trace) -> Iterator[str]:
    """What is wrong with the moves so far."""
    open_roads = {frozenset(road[:2]) for road in case.roads if not road.blocked}
    here: Node = case.source
    for leg in trace.legs:
        if leg.walked[0] != here:
            yield f"a move began at {leg.walked[0]}, but the traveller was at {here}"
        here = leg.walked[-1]
    for u, v in pairwise(trace.route):
        if frozenset((u, v)) not in open_roads:
            yield f"the traveller went from {u} to {v}, where no edge is open"
    if case.target in trace.route[:-1]:
        yield "the game went on after the target was reached"


def false_knowledge(case: Case, trace: Trace, view: View) -> Iterator[str]:
    """Where the view differs from what the traveller has seen."""
    visited = set(trace.route)
    seen = [road for road in case.roads if road.u in visited or road.v in visited]
    for name, expected in (
        ("known_blocked", [road for road in seen if road.blocked]),
        ("known_open", [road for road in seen if not road.blocked]),
        ("predicted", [road for road in case.roads if road.predicted]),
    ):
        if set(map(frozenset, getattr(view, name))) != {frozenset(r[:2]) for r in expected}:
            yield f"view.{name} is {getattr(view, name)}, not {[road[:2] for road in expected]}"
    if view.position != trace.route[-1]:
        yield f"view.position is {view.position}, not {trace.route[-1]}"
