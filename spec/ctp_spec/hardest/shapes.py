"""The graphs among which the hardest is sought."""

from random import Random
from typing import ClassVar, TypeAlias

import attrs

from ctp_spec.judge.case import SOURCE, TARGET, Case, Road, inner_names
from ctp_spec.solver.states import MOST_EDGES
from ctpcore import ExactNetwork, InputError, find_lanes


@attrs.frozen
class Lanes:
    """G*: each lane is an edge from the source, and then a free one that may be predicted."""

    most: int
    frame: ClassVar[str] = "path-disjoint"

    def __str__(self) -> str:
        return f"up to {self.most} lane{'s' * (self.most > 1)}"

    def widened(self) -> "Lanes":
        return Lanes(self.most + 1)

    def fitted(self, case: Case, rng: Random) -> Case:
        """Its lanes in that form, the cheapest first. If it has none, no roads."""
        roads = {road.edge: road for road in case.roads}
        network = ExactNetwork((road[:3] for road in roads.values()), [case.source, case.target])
        lanes = find_lanes(network, case.source, case.target) or []
        kept = sorted(
            (lane.cost, not any(roads[edge].predicted for edge in lane.edges))
            for lane in rng.sample(lanes, min(len(lanes), self.most))
        )
        pairs = (
            (Road(SOURCE, name, cost), Road(name, TARGET, 0, predicted=not clear))
            for (cost, clear), name in zip(kept, inner_names(), strict=False)
        )
        return Case((road for pair in pairs for road in pair), case.k, case.parameters)


@attrs.frozen
class Graphs:
    """All graphs of up to so many edges."""

    most: int
    frame: ClassVar[str] = "any"

    def __str__(self) -> str:
        return f"graphs of up to {self.most} edge{'s' * (self.most > 1)}"

    def widened(self) -> "Graphs":
        return Graphs(self.most + 2)

    def fitted(self, case: Case, rng: Random) -> Case:
        """Without its dead ends, and without other roads at random until few enough are left."""
        while True:
            ends = [end for road in case.roads for end in road[:2]]
            loose = {end for end in ends if ends.count(end) == 1} - {case.source, case.target}
            if loose:
                case = case.with_roads(r for r in case.roads if loose.isdisjoint(r[:2]))
            elif len(case.roads) > self.most:
                case = rng.choice([case.without, case.contracted])(rng.randrange(len(case.roads)))
            else:
                return case


Shapes: TypeAlias = Lanes | Graphs


def shapes_for(k: int, lanes: int | None, edges: int | None) -> Shapes:
    """By default k + 1 lanes."""
    if lanes is not None and edges is not None:
        raise InputError("search either lanes or edges, not both")
    if edges is None:
        shapes, most = Lanes(k + 1 if lanes is None else lanes), MOST_EDGES // 2
        if not 1 <= shapes.most <= most:
            raise InputError(f"the search takes 1 to {most} lanes, not {shapes.most}")
        return shapes
    if not 1 <= edges <= MOST_EDGES:
        raise InputError(f"the search takes 1 to {MOST_EDGES} edges, not {edges}")
    return Graphs(edges)
