"""Small random edits of a case: the steps of the climb."""

import math
from collections.abc import Callable, Mapping
from fractions import Fraction
from random import Random
from typing import Any

from ctp_spec.judge.appearance import disguised, relisted
from ctp_spec.judge.case import Case, Road
from ctp_spec.judge.judge import Claim, Trial
from ctp_spec.search.graphs import add_ear, telling_ratio, tidy, walked_places, with_approach
from ctpcore import Cost, Edge, exact

_Edit = Callable[[Trial], Case]
#: The most by which one edit lengthens a road whose cost is fixed.
_LONGEST_STEP = 16


class Mutator:
    """Proposes a neighbour of a trial's case. The neighbour may be illegal."""

    def __init__(self, claim: Claim, rng: Random) -> None:
        self.claim, self.rng, self._general = claim, rng, claim.frame == "any"
        self.of_costs: dict[_Edit, float] = {
            self.nudge_cost: 10,
            self.nudge_equal_costs: 5,
            self.tie_costs: 5,
            self.free_road: 2,
            self.shift_cost: 2,
            self.rescale: 1,
        }
        self.of_shape: dict[_Edit, float] = {
            self.add_decoy: 6,
            self.add_bypass: 1 * self._general,
            self.add_escape: 3 * self._general,
            self.add_twin: 3 * self._general,
            self.block_route: 3,
            self.divert_route: 4,
            self.unblock: 3,
            self.move_prediction: 5,
            self.add_ear: 2,
            self.add_dead_end: 1,
            self.split_road: 1,
            self.remove_road: 3,
            self.reorder: 1,
            self.rename: 0.5,
            self.rewire: 2 * self._general,
            self.change_parameters: 3 * bool(claim.domain.varied),
        }
        self.of_all = self.of_shape | self.of_costs
        #: Where every edge must cost the same, a dearer road is later made a longer one.
        self.of_growth = self.of_shape | {
            self.add_decoy: 2,
            self.add_bypass: 4 * self._general,
            self.lengthen: 6,
            self.lengthen_approach: 3 * self._general,
            self.lengthen_all: 1,
        }

    def __call__(self, trial: Trial, edits: Mapping[Any, float]) -> Case:
        """One of these edits, drawn by its weight."""
        edit: _Edit = self.rng.choices(list(edits), list(edits.values()))[0]
        return edit(trial)

    def _place(self, case: Case) -> int:
        return self.rng.randrange(len(case.roads))

    def _paid_place(self, case: Case) -> int:
        return self.rng.choice([i for i, road in enumerate(case.roads) if road.cost] or [0])

    def _some_cost(self, case: Case) -> Cost:
        return case.roads[self._paid_place(case)].cost or 1

    def _factor(self) -> Fraction:
        step = 1 + Fraction(round(2000 ** self.rng.random()), 1000)  # from 0.1% to threefold
        return step if self.rng.random() < 0.5 else 1 / step

    def _route(self, trial: Trial) -> list[int]:
        return walked_places(trial.case, self.rng.choice(trial.games)[1].trace.route)

    def nudge_cost(self, trial: Trial) -> Case:
        place = self._paid_place(case := trial.case)
        return case.with_road(place, cost=tidy((case.roads[place].cost or 1) * self._factor()))

    def nudge_equal_costs(self, trial: Trial) -> Case:
        old = self._some_cost(case := trial.case)
        tied = self._some_cost(case) * telling_ratio(case, self.rng)
        new = tidy(old * self._factor() if self.rng.random() < 0.7 else tied)
        return case.with_costs(new if road.cost == old else road.cost for road in case.roads)

    def tie_costs(self, trial: Trial) -> Case:
        case, rng = trial.case, self.rng
        a, b = self._some_cost(case), self._some_cost(case)
        cost = rng.choice([a, a, a + b, abs(a - b), a * telling_ratio(case, rng)])
        return case.with_road(rng.choice([self._place, self._paid_place])(case), cost=tidy(cost))

    def free_road(self, trial: Trial) -> Case:
        return trial.case.with_road(self._paid_place(trial.case), cost=0)

    def shift_cost(self, trial: Trial) -> Case:
        giver = (case := trial.case).roads[place := self._paid_place(case)]
        near = [i for i, road in enumerate(case.roads) if {road.u, road.v} & {giver.u, giver.v}]
        taker = self.rng.choice(near)
        return case.with_road(taker, cost=case.roads[taker].cost + giver.cost).with_road(
            place, cost=0
        )

    def rescale(self, trial: Trial) -> Case:
        factor = Fraction(10) ** self.rng.randint(-3, 3)
        return trial.case.with_costs(tidy(road.cost * factor) for road in trial.case.roads)

    def block_route(self, trial: Trial) -> Case:
        place = self.rng.choice(self._route(trial))
        foreseen = trial.case.roads[place].predicted or self.rng.random() < 0.3
        return trial.case.with_road(place, blocked=True, predicted=foreseen)

    def divert_route(self, trial: Trial) -> Case:
        """Block the road by which the traveller arrived, and perhaps open another."""
        last = walked_places(trial.case, self.rng.choice(trial.games)[1].trace.route[-2:])[0]
        full = sum(road.blocked for road in trial.case.roads) == trial.case.k
        return (self.unblock(trial) if full else trial.case).with_road(last, blocked=True)

    def unblock(self, trial: Trial) -> Case:
        blocked = [i for i, road in enumerate(trial.case.roads) if road.blocked]
        return trial.case.with_road(self.rng.choice(blocked or [0]), blocked=False)

    def move_prediction(self, trial: Trial) -> Case:
        case = trial.case
        predicted = [i for i, road in enumerate(case.roads) if road.predicted]
        if predicted and self.rng.random() < 0.5:
            case = case.with_road(self.rng.choice(predicted), predicted=False)
        place = self._place(case)
        return case.with_road(place, predicted=not case.roads[place].predicted)

    def add_ear(self, trial: Trial) -> Case:
        case, rng = trial.case, self.rng
        general = self._general and rng.random() < 0.7
        u, v = rng.sample(case.nodes, 2) if general else (case.source, case.target)
        cost = rng.choice([0, self._some_cost(case), trial.games[0][1].opt])
        case = add_ear(case, u, v, rng.choice([[cost], [cost, 0]]))
        return case.with_road(-1, blocked=rng.random() < 0.5, predicted=rng.random() < 0.3)

    def add_decoy(self, trial: Trial) -> Case:
        """Branch off a planned path with one a little cheaper that is blocked at its far end."""
        case, rng, outcome = trial.case, self.rng, self.rng.choice(trial.games)[1]
        planned = (leg.planned for leg in outcome.trace.legs)
        plans = [nodes for nodes in planned if len(nodes) > 1 and nodes[-1] == case.target]
        best = outcome.instance.optimum.nodes
        nodes = rng.choice([best, *plans[-1:], rng.choice(plans or [best])])
        forks = [0, 0, rng.randrange(len(nodes) - 1), len(nodes) - 2]
        fork = rng.choice(forks) if self._general else 0
        fork = 0 if nodes[fork] == case.target else fork
        rest = outcome.instance.network.path(nodes[fork:])
        *roads, out, last = add_ear(case, nodes[fork], case.target, [exact(rest.cost), 0]).roads
        margin = Fraction(outcome.opt, 1000) * rng.choice([0, 1, 1, 1])
        if out.cost > margin and rng.random() < 0.6:
            out = out._replace(cost=tidy(out.cost - margin))
        else:
            dearer = rest.edges[0]
            roads = [r._replace(cost=r.cost + margin) if r.edge == dearer else r for r in roads]
        if fork and rng.random() < 0.6:  # one predicted edge before the fork covers both ways
            shared = Edge(*nodes[fork - 1 : fork + 1])
            roads = [
                r._replace(predicted=r.edge == shared or (r.predicted and r.edge not in rest.edges))
                for r in roads
            ]
        elif rng.random() < 0.6:
            last = last._replace(predicted=True)
        return case.with_roads([out, last._replace(blocked=True), *roads])

    def add_bypass(self, trial: Trial) -> Case:
        """Block the road by which the traveller arrived, and lead a new one round it."""
        case, rng, outcome = trial.case, self.rng, self.rng.choice(trial.games)[1]
        before, _ = step = outcome.trace.route[-2:]
        last = case.roads[place := walked_places(case, step)[0]]
        foreseen = last.predicted or case.error == 0 or rng.random() < 0.5
        case = case.with_road(place, blocked=True, predicted=foreseen)
        cost = rng.choice([0, last.cost, last.cost, self._some_cost(case)])
        return add_ear(case, before, case.target, [cost, last.cost])

    def add_escape(self, trial: Trial) -> Case:
        """An open way on from a place where the traveller met a blockage, which it should miss."""
        case, rng, outcome = trial.case, self.rng, self.rng.choice(trial.games)[1]
        if not (stops := [leg for leg in outcome.trace.legs if leg.stopped_by]):
            return self.add_bypass(trial)
        leg = rng.choice([stops[-1], rng.choice(stops)])
        plan = outcome.instance.network.path(leg.planned)
        if leg.stopped_by not in plan.edges or plan.nodes[-1] != case.target:
            return self.add_bypass(trial)
        fork = plan.edges.index(leg.stopped_by)
        if fork and rng.random() < 0.7:  # one predicted edge before the fork covers both ways
            case = case.with_roads(
                r._replace(predicted=r.edge == plan.edges[fork - 1]) if r.edge in plan.edges else r
                for r in case.roads
            )
        rest = outcome.instance.network.path(plan.nodes[fork:]).cost
        margin = Fraction(outcome.opt, 1000) * rng.choice([0, 1, 1])
        return add_ear(case, plan.nodes[fork], case.target, [tidy(rest + margin)])

    def add_twin(self, trial: Trial) -> Case:
        """A second way along a stretch of a planned path, at the same cost or a little more."""
        rng, outcome = self.rng, self.rng.choice(trial.games)[1]
        nodes = rng.choice(outcome.trace.legs).planned
        if len(nodes) < 2:
            return trial.case
        first, last = sorted(rng.sample(range(len(nodes)), 2))
        stretch = outcome.instance.network.path(nodes[first : last + 1])
        cost = tidy(stretch.cost * (1 + Fraction(rng.choice([0, 1, 2, 4, 9]), 10)))
        return add_ear(trial.case, nodes[first], nodes[last], [cost])

    def _length(self) -> int:
        return round(math.pow(_LONGEST_STEP, self.rng.random() ** 2))

    def lengthen(self, trial: Trial) -> Case:
        place = self.rng.choice([self._place(trial.case), self.rng.choice(self._route(trial))])
        return trial.case.with_road(place, cost=1 + self._length())

    def lengthen_approach(self, trial: Trial) -> Case:
        return with_approach(trial.case, self._length())

    def lengthen_all(self, trial: Trial) -> Case:
        """Every road that leaves the source, or else every open road."""
        case, length = trial.case, 1 + self._length()
        if self.rng.random() < 0.7:
            return case.with_costs(length if case.source in r[:2] else 1 for r in case.roads)
        return case.with_costs(1 if road.blocked else 2 for road in case.roads)

    def add_dead_end(self, trial: Trial) -> Case:
        case, rng = trial.case, self.rng
        cost, flags = rng.choice([0, self._some_cost(case)]), (rng.random() < 0.5 for _ in "bp")
        spur = Road(rng.choice(case.nodes), case.new_node(), cost, *flags)
        return case.with_roads(rng.choice([[*case.roads, spur], [spur, *case.roads]]))

    def split_road(self, trial: Trial) -> Case:
        road = (case := trial.case).roads[place := self._place(case)]
        middle, first = (
            case.new_node(),
            self.rng.choice([0, road.cost, tidy(Fraction(road.cost) / 2)]),
        )
        case = case.with_road(place, u=middle, cost=abs(road.cost - first))
        return case.with_roads([*case.roads, Road(road.u, middle, first)])

    def remove_road(self, trial: Trial) -> Case:
        return self.rng.choice([trial.case.without, trial.case.contracted])(self._place(trial.case))

    def rewire(self, trial: Trial) -> Case:
        end = {self.rng.choice("uv"): self.rng.choice(trial.case.nodes)}
        return trial.case.with_road(self._place(trial.case), **end)

    def reorder(self, trial: Trial) -> Case:
        """The order of the edges decides ties."""
        return relisted(trial.case, self.rng)

    def rename(self, trial: Trial) -> Case:
        return disguised(trial.case, self.rng)

    def change_parameters(self, trial: Trial) -> Case:
        case = trial.case
        return case.with_setting(case.k, self.claim.domain.draw(case.k, self.rng))
