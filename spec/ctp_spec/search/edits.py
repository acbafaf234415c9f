"""The table of edits. Each makes a relative of a case that has been played, which may be illegal.

The maximiser and the state machines both take their steps from here.
"""

import math
from collections.abc import Callable
from enum import Enum, auto
from fractions import Fraction
from random import Random
from typing import NamedTuple

import attrs

from ctp_spec.judge.appearance import disguised, relisted
from ctp_spec.judge.case import Case, Road
from ctp_spec.judge.claim import Claim
from ctp_spec.judge.judge import Trial
from ctp_spec.search import graphs
from ctp_spec.search.decoys import decoys
from ctp_spec.search.graphs import add_ear, subdivided, tidy
from ctpcore import Cost, Node, Outcome, exact


class Kind(Enum):
    """What an edit changes."""

    COSTS = auto()
    #: The graph, the sets, the appearance or the parameters.
    SHAPE = auto()
    #: Likewise, but its result is seldom path-disjoint.
    CROSSING = auto()
    #: It goes where small steps never do, to find cut-offs, tolerances and sentinels.
    FAR = auto()


@attrs.define
class Editor:
    """What the edits have to go on."""

    claim: Claim
    rng: Random
    #: Whether every edge must cost the same, so that a dear road stands for a long one.
    costs_are_fixed: bool = False
    #: How large a far relative may be. It grows to 1, so a slow plugin is noticed on a small one.
    _reach: float = 0.4

    def __call__(self, edit: "Edit", trial: Trial) -> Case:
        """Apply an edit. A far one is often joined by another, and by a bait."""
        case, rng = trial.case, self.rng
        if edit.kind is Kind.COSTS and self.costs_are_fixed:
            case = graphs.with_chains_merged(case)
        case = edit.apply(self, case, game := rng.choice(trial.games)[1])
        if edit.kind is Kind.FAR:
            self._reach = min(1, self._reach * 1.025)
            if rng.random() < 0.3:
                other = rng.choice([each for each in self.table() if each.kind is Kind.FAR])
                case = other.apply(self, case, game)
            if rng.random() < 0.4:  # a plugin that overlooks the good paths needs a bad one to take
                bait = (game.opt or 1) * rng.choice([2, 5, 100, 10**5])
                case = add_ear(case, case.source, case.target, [bait])
        return case

    def table(self) -> list["Edit"]:
        """The edits that suit the claim."""
        unfit = [change_parameters] * (not self.claim.domain.varied)
        crossing = [edit for edit in EDITS if edit.kind is Kind.CROSSING] + [many_forks, many_twins]
        unfit += crossing * (self.claim.frame != "any")
        return [edit for edit in EDITS if edit not in unfit]

    def place(self, case: Case) -> int:
        return self.rng.randrange(len(case.roads))

    def paid_place(self, case: Case) -> int:
        return self.rng.choice([i for i, road in enumerate(case.roads) if road.cost] or [0])

    def some_cost(self, case: Case) -> Cost:
        return case.roads[self.paid_place(case)].cost or 1

    def on(self, case: Case, *paths: tuple[Node, ...]) -> int:
        """The place of a road on one of these paths."""
        return self.rng.choice(graphs.walked_places(case, self.rng.choice(paths)) or [0])

    def planned_place(self, case: Case, game: Outcome) -> int:
        return self.on(case, game.instance.optimum.nodes, self.rng.choice(game.trace.legs).planned)

    def nudged(self, cost: Cost) -> Cost:
        """Up or down, by 0.1% to threefold; or a length by a few edges."""
        if self.costs_are_fixed:
            return max(cost + self.rng.choice([-1, 1, 1, 2, cost, -cost // 2]), 1)
        step = 1 + Fraction(round(2000 ** self.rng.random()), 1000)
        return tidy((cost or 1) * step ** self.rng.choice([-1, 1]))

    def many(self, most: int) -> int:
        return round(2 * math.pow(most / 2, self._reach * self.rng.random() ** 0.7))

    def pieces(self, cost: Cost, count: int) -> list[Cost]:
        """The cost cut up evenly, by doubling, or not at all."""
        free: list[Cost] = [0] * (count - 1)
        even = [exact(Fraction(cost) / count)] * count
        halves = [exact(Fraction(cost, 2 ** min(count - i, count - 1))) for i in range(count)]
        return self.rng.choice([even, halves, [cost, *free], [*free, cost]])

    def first_or_last(self, case: Case, old: int) -> Case:
        """With the roads from `old` on listed where they are, or ahead of the others."""
        cut = self.rng.choice([0, old])
        return case.with_roads(case.roads[cut:] + case.roads[:cut])


class Edit(NamedTuple):
    """A row of the table."""

    name: str
    kind: Kind
    #: Its share of the work, in percent, before the scheduler has paid it anything.
    weight: float
    #: Gets the case, and one of its games.
    apply: Callable[[Editor, Case, Outcome], Case]


EDITS: list[Edit] = []


def _edit(kind: Kind, weight: float) -> Callable[[Callable[[Editor, Case, Outcome], Case]], Edit]:
    def enter(function: Callable[[Editor, Case, Outcome], Case]) -> Edit:
        EDITS.append(Edit(function.__name__, kind, weight, function))
        return EDITS[-1]

    return enter


@_edit(Kind.COSTS, 4)
def nudge_cost(e: Editor, case: Case, _: Outcome) -> Case:
    place = e.paid_place(case)
    return case.with_road(place, cost=e.nudged(case.roads[place].cost))


@_edit(Kind.COSTS, 2)
def nudge_equal_costs(e: Editor, case: Case, _: Outcome) -> Case:
    """A road that is flagged stays as it is if its length is that of its edges."""
    old, tied = e.some_cost(case), e.some_cost(case) * graphs.telling_ratio(case, e.rng)
    new = e.nudged(old) if e.rng.random() < 0.7 else tidy(tied)
    kept = (r.cost != old or (e.costs_are_fixed and r.blocked) for r in case.roads)
    return case.with_costs(
        r.cost if keep else new for r, keep in zip(case.roads, kept, strict=True)
    )


@_edit(Kind.COSTS, 1)
def raise_open_costs(e: Editor, case: Case, _: Outcome) -> Case:
    """All open roads, or those from the source, by one amount or one factor."""
    more, factor = e.rng.choice([(e.some_cost(case), 1), (1, 1), (0, 2)])
    everywhere = e.rng.random() < 0.6
    raised = (not r.blocked and (everywhere or case.source in r[:2]) for r in case.roads)
    pairs = zip(case.roads, raised, strict=True)
    return case.with_costs(r.cost * factor + more if up else r.cost for r, up in pairs)


@_edit(Kind.COSTS, 3)
def tie_costs(e: Editor, case: Case, _: Outcome) -> Case:
    a, b = e.some_cost(case), e.some_cost(case)
    cost = e.rng.choice([0, a, a, a + b, abs(a - b), a * graphs.telling_ratio(case, e.rng)])
    return case.with_road(e.rng.choice([e.place, e.paid_place])(case), cost=tidy(cost))


@_edit(Kind.SHAPE, 3)
def block_route(e: Editor, case: Case, game: Outcome) -> Case:
    """Block a road that the traveller took, often the last, and perhaps open another."""
    place = e.on(case, game.trace.route, game.trace.route[-2:])
    if sum(road.blocked for road in case.roads) == case.k:
        case = unblock.apply(e, case, game)
    foreseen = case.roads[place].predicted or e.rng.random() < 0.2
    return case.with_road(place, blocked=True, predicted=foreseen)


@_edit(Kind.SHAPE, 1)
def unblock(e: Editor, case: Case, _: Outcome) -> Case:
    blocked = [i for i, road in enumerate(case.roads) if road.blocked]
    return case.with_road(e.rng.choice(blocked or [0]), blocked=False)


@_edit(Kind.SHAPE, 3)
def move_prediction(e: Editor, case: Case, _: Outcome) -> Case:
    predicted = [i for i, road in enumerate(case.roads) if road.predicted]
    if predicted and e.rng.random() < 0.5:
        case = case.with_road(e.rng.choice(predicted), predicted=False)
    place = e.place(case)
    return case.with_road(place, predicted=not case.roads[place].predicted)


@_edit(Kind.SHAPE, 4)
def add_decoy(e: Editor, case: Case, game: Outcome) -> Case:
    found = decoys(case, [game], on_lanes=e.claim.frame != "any")
    return e.rng.choice(found).added_to(case, e.claim.opaque) if found else case


@_edit(Kind.SHAPE, 2)
def add_way(e: Editor, case: Case, game: Outcome) -> Case:
    rng, anywhere = e.rng, e.claim.frame == "any" and e.rng.random() < 0.8
    u, v = rng.sample(case.nodes, 2) if anywhere else (case.source, case.target)
    cost = rng.choice([0, e.some_cost(case), e.some_cost(case), game.opt])
    case = add_ear(case, u, v, rng.choice([[cost], [cost, 0]]))
    return case.with_road(-1, blocked=rng.random() < 0.4, predicted=rng.random() < 0.3)


@_edit(Kind.CROSSING, 2)
def add_escape(e: Editor, case: Case, game: Outcome) -> Case:
    """An open way on from a place where the traveller met a blockage, which it should miss."""
    stops = [leg for leg in game.trace.legs if leg.stopped_by and leg.planned[-1] == case.target]
    if not stops:
        return add_twin.apply(e, case, game)
    leg = e.rng.choice([stops[-1], e.rng.choice(stops)])
    assert leg.stopped_by
    plan = game.instance.network.path(leg.planned)
    fork = plan.edges.index(leg.stopped_by)
    if fork and e.rng.random() < 0.7:
        case = graphs.predicted_instead(case, plan.edges[fork - 1], plan.edges)
    rest = game.instance.network.path(plan.nodes[fork:]).cost
    margin = Fraction(game.opt, 1000) * e.rng.choice([0, 1, 1])
    return add_ear(case, plan.nodes[fork], case.target, [tidy(rest + margin)])


@_edit(Kind.CROSSING, 2)
def add_twin(e: Editor, case: Case, game: Outcome) -> Case:
    """A second way along a stretch of a planned path, at the same cost or a little more."""
    if len(nodes := e.rng.choice(game.trace.legs).planned) < 2:
        return case
    first, last = sorted(e.rng.sample(range(len(nodes)), 2))
    stretch = game.instance.network.path(nodes[first : last + 1])
    cost = tidy(stretch.cost * (1 + Fraction(e.rng.choice([0, 1, 2, 4, 9]), 10)))
    return add_ear(case, nodes[first], nodes[last], [cost])


@_edit(Kind.CROSSING, 3)
def copy_road(e: Editor, case: Case, _: Outcome) -> Case:
    """Its cost may have been tuned to a threshold."""
    road = case.roads[e.paid_place(case)]
    return add_ear(case, road.u, road.v, [road.cost])


@_edit(Kind.CROSSING, 1.5)
def add_approach(e: Editor, case: Case, game: Outcome) -> Case:
    """With the source moved one road further back, so that each return costs more."""
    old, cost = case.new_node(), e.rng.choice([game.opt, e.some_cost(case), e.many(16)])
    moved = attrs.evolve(case.with_names({case.source: old}), source=case.source)
    return moved.with_roads([Road(case.source, old, cost), *moved.roads])


@_edit(Kind.SHAPE, 1.5)
def remove_road(e: Editor, case: Case, _: Outcome) -> Case:
    return e.rng.choice([case.without, case.contracted])(e.place(case))


@_edit(Kind.SHAPE, 2)
def disguise(e: Editor, case: Case, _: Outcome) -> Case:
    """Under other names, or in another listing, which also decides ties."""
    return e.rng.choice([relisted, disguised, disguised])(case, e.rng)


@_edit(Kind.SHAPE, 1.5)
def change_parameters(e: Editor, case: Case, _: Outcome) -> Case:
    return case.with_setting(case.k, e.claim.domain.draw(case.k, e.rng))


@_edit(Kind.FAR, 1.5)
def rescale(e: Editor, case: Case, _: Outcome) -> Case:
    return graphs.rescaled(case, e.rng)


@_edit(Kind.FAR, 0.7)
def extreme_cost(e: Editor, case: Case, _: Outcome) -> Case:
    """One cost, or all that equal it, far from the others."""
    chosen, alike = e.rng.choice(case.roads), e.rng.random() < 0.5
    cost = exact((chosen.cost or 1) * graphs.extreme_factor(e.rng))
    return case.with_costs(
        cost if road is chosen or (alike and road.cost == chosen.cost) else road.cost
        for road in case.roads
    )


@_edit(Kind.FAR, 4)
def long_path(e: Editor, case: Case, game: Outcome) -> Case:
    """One road as many: at its cost in all, or each as dear as the dearest road."""
    place, count = e.planned_place(case, game), e.many(48)
    costs = e.pieces(case.roads[place].cost, count)
    if e.rng.random() < 0.3:
        costs = [max(road.cost for road in case.roads)] * count
    return subdivided(case, place, costs, e.rng.choice([0, -1, -1, count // 2]))


@_edit(Kind.FAR, 2)
def long_paths(e: Editor, case: Case, _: Outcome) -> Case:
    """Every road that costs anything as several, all cut up alike."""
    shares = e.pieces(1, e.many(10) if len(case.roads) <= graphs.usual_size(case.k) else 2)
    for place, road in reversed(list(enumerate(case.roads))):
        if road.cost:
            case = subdivided(case, place, [exact(road.cost * share) for share in shares])
    return case


@_edit(Kind.FAR, 1.5)
def many_lanes(e: Editor, case: Case, game: Outcome) -> Case:
    size, least = len(case.roads), (game.opt or 1) * e.rng.choice([1, 2, 10, 1000])
    step = e.rng.choice([0, least])
    for lane in range(e.many(24)):
        case = add_ear(case, case.source, case.target, [least + lane * step, 0])
    return e.first_or_last(case, size)


@_edit(Kind.FAR, 1.5)
def many_forks(e: Editor, case: Case, game: Outcome) -> Case:
    """One road as a chain of triangles, which doubles the paths through it at each."""
    place, count, flagged = e.planned_place(case, game), e.many(8), e.rng.choice([0, -1])
    case = subdivided(case, place, e.pieces(case.roads[place].cost, count + 1), flagged)
    for road in case.roads[place + 1 + flagged :][:count]:
        case = add_ear(case, road.u, road.v, [road.cost, 0])
    return case


@_edit(Kind.FAR, 1)
def many_twins(e: Editor, case: Case, game: Outcome) -> Case:
    """Several copies of one road, at its cost or a little more."""
    road = case.roads[e.planned_place(case, game)]
    cost = exact(road.cost * (1 + Fraction(e.rng.choice([0, 1, 4]), 10)))
    for _ in range(e.many(8)):
        case = add_ear(case, road.u, road.v, [cost, 0])
    return case


@_edit(Kind.FAR, 2)
def add_dead_ends(e: Editor, case: Case, game: Outcome) -> Case:
    """At one node or at several: single edges, paths, or loops."""
    size, rng = len(case.roads), e.rng
    roots = rng.choice([case.nodes, [rng.choice(case.nodes)]])
    costs = [0, 0, game.opt, rng.choice(case.roads).cost]
    for _ in range(rng.choice([1, 1, 2, e.many(12)])):
        root = rng.choice(roots)
        case = add_ear(case, root, root, rng.choices(costs, k=3))
        case = case.with_roads(case.roads[: len(case.roads) - rng.choice([0, 1, 2, 2])])
    if rng.random() < 0.5:
        flags = {"blocked": rng.random() < 0.5, "predicted": rng.random() < 0.5}
        case = case.with_road(rng.randrange(size, len(case.roads)), **flags)
    return e.first_or_last(case, size)


@_edit(Kind.FAR, 0.7)
def add_islands(e: Editor, case: Case, _: Outcome) -> Case:
    """Nodes without edges, or an edge that no path reaches."""
    if e.rng.random() < 0.3:
        ashore = add_ear(case, case.source, case.source, [0, 1, 0]).roads[-2]
        return case.with_roads([*case.roads, Road(*ashore[:3], predicted=e.rng.random() < 0.3)])
    for _turn in range(e.rng.choice([1, 1, 2, 3])):
        case = case.with_isolated_node()
    return case
