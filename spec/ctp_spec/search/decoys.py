"""One more blockage for a case: a way that tempts the traveller, and is blocked at its far end."""

from collections.abc import Iterable, Iterator, Sequence
from fractions import Fraction
from itertools import product
from typing import NamedTuple

from ctp_spec.judge.case import Case
from ctp_spec.search.graphs import add_ear, predicted_instead, subdivided
from ctpcore import Cost, Edge, Node, Outcome, Path, exact

#: The share by which a decoy is cheaper than the way that it stands in for.
_UNDERCUT = Fraction(1, 1000)
#: The share by which that way is made dearer instead. It must not cross a threshold.
_RISE = Fraction(1, 10**6)
_GAMES_DECOYED = 2


class Decoy(NamedTuple):
    """It leaves `rival` at its first node."""

    rival: Path
    price: Cost
    #: A blocked road to cut in two and lead into the middle of; or None, for the target.
    rejoins: int | None
    #: Whether the rival is made dearer, since a threshold may hang on the cheapest way's cost.
    raises_rival: bool
    #: Whether the blockage is predicted; or else an edge before the fork, which covers both ways.
    foreseen: bool | Edge

    def added_to(self, case: Case, whole: bool) -> Case:
        """With `whole`, it brings no cost below the cheapest, and none that is finer than 1."""
        least = min(road.cost for road in case.roads) if whole else 0
        margin = 1 if whole else _UNDERCUT * self.price
        if self.raises_rival and not whole:
            dearer = (r.cost * (1 + _RISE * (r.edge in self.rival.edges)) for r in case.roads)
            case = case.with_costs(map(exact, dearer))
        cost = exact(max(self.price - least - margin * (not self.raises_rival), least))
        fork, size = self.rival.nodes[0], len(case.roads)
        if (place := self.rejoins) is None:
            *roads, out, last = add_ear(case, fork, case.target, [cost, least]).roads
        else:
            road = case.roads[place]
            case = case.with_road(place, **({"u": road.v, "v": road.u} if road.v == fork else {}))
            case = subdivided(case, place, [road.cost, least], flagged=0)
            grown = add_ear(case, fork, case.roads[place].v, [cost, least]).roads
            out, last = grown[size + 1], grown[place + 1]
            roads = [r for r in grown if r not in (out, last)]
        # Listed first, it wins a tie.
        last = last._replace(blocked=True, predicted=self.foreseen is True)
        case = case.with_roads([out, last, *roads])
        if isinstance(self.foreseen, Edge):
            return predicted_instead(case, self.foreseen, self.rival.edges)
        return case


def decoys(case: Case, games: Iterable[Outcome], on_lanes: bool) -> list[Decoy]:
    """Those for the costliest of its games. `on_lanes` keeps a path-disjoint graph so."""
    found: dict[object, Decoy] = {}
    for outcome in sorted(games, key=lambda game: -game.cost)[:_GAMES_DECOYED]:
        for rival, price, before in _forks(outcome):
            fork = rival.nodes[0]
            if fork == case.target or (on_lanes and fork != case.source):
                continue
            ends = [(None, price), *(() if on_lanes else _rejoining(case, outcome, fork, price))]
            flags = [True, False, *filter(None, [before])]
            for (rejoins, cost), raises, foreseen in product(ends, (False, True), flags):
                decoy = Decoy(rival, cost, rejoins, raises, foreseen)
                found.setdefault((fork, *decoy[1:]), decoy)
    return list(found.values())


def _forks(outcome: Outcome) -> Iterator[tuple[Path, Cost, Edge | None]]:
    """Where the traveller chose a way: that way, the price to beat, and the edge that led there."""
    instance, legs = outcome.instance, outcome.trace.legs
    network, best = instance.network, instance.optimum
    plans = [leg.planned for leg in legs if leg.planned[-1] == instance.target]
    rests: list[tuple[Sequence[Node], int]] = [(plan, 0) for plan in plans]
    rests += [(nodes, i) for nodes in (*plans[-1:], best.nodes) for i in range(len(nodes) - 1)]
    for nodes, place in rests:
        if place < 2 or place == len(nodes) - 2 or len(network.neighbours(nodes[place])) > 2:
            rest = network.path(nodes[place:])
            yield rest, rest.cost, Edge(*nodes[place - 1 : place + 1]) if place else None
    for leg in (leg for leg in legs[-3:] if leg.stopped_by):
        plan = network.path(leg.planned)
        place = plan.edges.index(leg.stopped_by)
        if onward := network.shortest_path(plan.nodes[place], instance.target, instance.blocked):
            for price in (onward.cost, best.cost, network.path(plan.nodes[place:]).cost):
                yield onward, price, plan.edges[place - 1] if place else None


def _rejoining(case: Case, outcome: Outcome, fork: Node, price: Cost) -> Iterator[tuple[int, Cost]]:
    """The blocked roads at the fork, each with what is left of the price for the way round it."""
    instance = outcome.instance
    for place, road in enumerate(case.roads):
        if road.blocked and fork in road[:2]:
            beyond = road.v if road.u == fork else road.u
            if rest := instance.network.shortest_path(beyond, case.target, instance.blocked):
                yield place, max(price - rest.cost, 0)
