"""What a picture of an instance or a game shows. Every kind of picture draws from it."""

from collections import Counter
from collections.abc import Callable, Collection
from functools import cached_property
from itertools import combinations, pairwise
from typing import NamedTuple

import attrs

from ctp_lab.pictures.layout import WHOLE, Points, label_corners, label_shares, mapped, schematic
from ctp_spec.reports.words import literal, name, number, outward, short_number
from ctpcore import Cost, Edge, Instance, Node, Outcome, Trace

_MOST_NAMED, _NAME_END, _LONGEST_PRICE = 60, 15, 15
#: Costs and arrows are drawn on this many roads, and on twice as many if no nodes are crowded.
_MOST_PRICED, _CROWDED = 24, 0.07
_MARGIN = 0.08
#: The width of a letter and the height of a name on a map, as shares of the picture.
_LETTER, _NAME_HEIGHT = 0.0095, 0.02
#: How far the first arrow on a road bulges, and each further one, as shares of the picture.
_BULGE, _FURTHER, _MOST_BEND = 0.028, 0.017, 0.55

FOUND, UNSEEN, BLOCKED = "blockage found", "blockage never seen", "blocked"
FALSE_ALARM, PREDICTED = "false alarm", "predicted"
OPTIMUM, ROUTE, RETREAT = "optimum", "route", "retreat"

#: From where, to where, and whether it is a retreat.
Step = tuple[Node, Node, bool]


class Arrow(NamedTuple):
    start: Node
    end: Node
    #: `ROUTE` or `RETREAT`.
    kind: str
    #: How far to the right its parabola's control point lies, as a share of its length.
    bend: float


class Prospect(NamedTuple):
    """An instance as the traveller first sees it: with a prediction, and no blockage decided."""

    instance: Instance


def legible(value: Cost, write: Callable[[Cost], str] = number) -> str:
    """A number for a picture, where a small ~ would pass for a minus sign."""
    return write(value).replace("~", "≈")


def _price(cost: Cost) -> str:
    """In full if that fits, since a counterexample may hang on a cost's last digit."""
    return literal(cost) if len(literal(cost)) <= _LONGEST_PRICE else legible(cost, short_number)


@attrs.frozen(slots=False)
class Scene:
    instance: Instance
    points: Points
    #: The corners of the area shown.
    low: complex
    high: complex
    roads: list[tuple[Node, Node, Cost]]
    legs: list[list[Step]]
    #: The edges in view that are blocked or predicted, with what they turned out to be.
    marks: dict[Edge, str]
    caption: str
    #: Whether the blockages are decided, so that there is an optimum.
    decided: bool = True

    @property
    def size(self) -> float:
        return max((self.high - self.low).real, (self.high - self.low).imag)

    @property
    def ends(self) -> tuple[Node, Node]:
        return self.instance.source, self.instance.target

    @property
    def named(self) -> bool:
        """Whether there is room for every node's name."""
        return len(self.points) <= _MOST_NAMED

    @cached_property
    def priced(self) -> bool:
        """Whether there is room for every road's cost, and an arrow for every step."""
        if not _MOST_PRICED < len(self.roads) <= 2 * _MOST_PRICED:
            return len(self.roads) <= _MOST_PRICED
        pairs = combinations(self.points.values(), 2)
        return all(abs(p - q) > _CROWDED * self.size for p, q in pairs)

    @cached_property
    def names(self) -> dict[Node, str]:
        """The labels. A name is quoted only if it would be invisible, or look like another."""
        bearers = Counter(map(str, self.points))
        shown = {}
        for node in self.points if self.named else self.ends:
            text = str(node)
            plain = text and text == text.strip() and text.isprintable() and bearers[text] == 1
            shown[node] = text if plain else repr(node)
        return shown

    @cached_property
    def short_names(self) -> dict[Node, str]:
        """For a picture of fixed size: a long name keeps only its ends."""
        return {
            node: text if len(text) <= 2 * _NAME_END else f"{text[:_NAME_END]}…{text[-_NAME_END:]}"
            for node, text in self.names.items()
        }

    @cached_property
    def corners(self) -> dict[Node, complex]:
        """On a map, the side of its node on which each name goes, but for those of the ends."""
        sizes = {
            node: complex(_LETTER * len(text), _NAME_HEIGHT) * self.size * (1 + (node in self.ends))
            for node, text in self.short_names.items()
        }
        return label_corners(self.points, sizes, self.ends)

    @cached_property
    def shares(self) -> dict[Edge, list[float]]:
        """How far along each edge its cost goes, if it is shown, and last its mark."""
        if not self.priced:
            return {edge: [0.5] for edge in self.marks}
        edges = (Edge(u, v) for u, v, _ in self.roads)
        return label_shares(self.points, {edge: 1 + (edge in self.marks) for edge in edges})

    def along(self, edge: Edge, share: float) -> complex:
        return self.points[edge[0]] * (1 - share) + self.points[edge[1]] * share

    @property
    def prices(self) -> dict[Edge, str]:
        return {Edge(u, v): _price(cost) for u, v, cost in self.roads if self.priced}

    @property
    def signs(self) -> dict[str, list[Edge]]:
        """The edges that bear each kind of mark."""
        kinds = (BLOCKED, FOUND, UNSEEN, FALSE_ALARM)
        groups = {kind: [e for e in self.marks if self.marks[e] == kind] for kind in kinds}
        groups[PREDICTED] = [edge for edge in self.marks if edge in self.instance.predicted]
        return {kind: edges for kind, edges in groups.items() if edges}

    @property
    def ways(self) -> dict[str, list[tuple[Node, Node]]]:
        """The steps of the optimum, the route and the retreats, without repeats."""
        steps = dict.fromkeys(step for leg in self.legs for step in leg)
        groups = {
            OPTIMUM: list(pairwise(self.instance.optimum.nodes)) if self.decided else [],
            ROUTE: [(u, v) for u, v, retreat in steps if not retreat],
            RETREAT: [(u, v) for u, v, retreat in steps if retreat],
        }
        return {kind: pairs for kind, pairs in groups.items() if pairs}

    @property
    def arrows(self) -> list[Arrow]:
        """One for each step, bent further each time it is repeated."""
        arrows, repeats = [], Counter[tuple[Node, Node]]()
        for u, v, retreat in (step for leg in self.legs for step in leg):
            bulge = (_BULGE + _FURTHER * repeats[u, v]) * self.size
            repeats[u, v] += 1
            if length := abs(self.points[u] - self.points[v]):
                bend = min(2 * bulge / length, _MOST_BEND)
                arrows.append(Arrow(u, v, RETREAT if retreat else ROUTE, bend))
        return list(dict.fromkeys(arrows))


def _steps(trace: Trace) -> list[list[Step]]:
    """A retreat is the way back from a blockage, a walk home, or a step that undoes the last."""
    legs: list[list[Step]] = []
    came_from: dict[Node, object] = {trace.source: object()}  # the present attempt, without loops
    for leg in trace.legs:
        homeward = leg.move == "walk" and leg.walked[-1] == trace.source
        turn = 0 if homeward else len(outward(leg)) - 1
        legs.append([])
        for place, (u, v) in enumerate(pairwise(leg.walked)):
            legs[-1].append((u, v, place >= turn or came_from[u] == v))
            came_from.setdefault(v, u)
            while next(reversed(came_from)) != v:
                came_from.popitem()
    return legs


def _frame(points: Collection[complex]) -> tuple[complex, complex]:
    xs, ys = [p.real for p in points], [p.imag for p in points]
    low, high = complex(min(xs), min(ys)), complex(max(xs), max(ys))
    extents = (high - low).real, (high - low).imag
    size = max(extents) or 1
    # A long, thin trip still gets some of the map around it.
    pad_x, pad_y = (max(_MARGIN * size, (0.4 * size - e) / 2) for e in extents)
    return low - complex(pad_x, pad_y), high + complex(pad_x, pad_y)


def _accounts(instance: Instance, outcome: Outcome | None) -> str:
    ends, optimum = (instance.source, instance.target), f"optimum {legible(instance.optimum.cost)}"
    trip = "" if ends == ("s", "t") else f"from {name(ends[0])} to {name(ends[1])}, "
    if outcome is None:
        return f"{trip}k={instance.k}, {optimum}, error {instance.error}"
    return (
        f"{trip}cost {legible(outcome.cost)}, {optimum}, "
        f"ratio {legible(outcome.ratio)}, error {outcome.error}"
    )


def scene_of(subject: Instance | Outcome | Prospect) -> Scene:
    """The whole of a small network; of a large one, the part around the trip."""
    outcome = subject if isinstance(subject, Outcome) else None
    instance = subject if isinstance(subject, Instance) else subject.instance
    decided = not isinstance(subject, Prospect)
    network, trace = instance.network, outcome.trace if outcome else Trace(instance.source, (), ())
    travelled = list(dict.fromkeys([*trace.route, *instance.optimum.nodes]))
    found = {*trace.found_at_source, *(edge for leg in trace.legs for edge in leg.found)}
    marks = dict.fromkeys(instance.predicted, FALSE_ALARM if decided else PREDICTED)
    marks |= dict.fromkeys(instance.blocked, UNSEEN if outcome else BLOCKED)
    marks |= dict.fromkeys(found, FOUND)
    needed = list(dict.fromkeys([*travelled, *(node for edge in marks for node in edge)]))

    on_map = mapped(network, needed)
    points = on_map or schematic(instance, needed)
    whole = not on_map or len(network.nodes) <= WHOLE
    in_focus = [*travelled, *(node for edge in found for node in edge)]
    low, high = _frame(points.values() if whole else [points[n] for n in in_focus])
    inside = {
        node
        for node, p in points.items()
        if low.real <= p.real <= high.real and low.imag <= p.imag <= high.imag
    }
    roads = [
        (u, v, cost)
        for u, v, cost in network.edges()
        if (u in inside or v in inside) and u in points and v in points
    ]
    shown = {edge: kind for edge, kind in marks.items() if inside.issuperset(edge)}
    caption = _accounts(instance, outcome) if decided else ""
    if outcome and network.survey and network.survey.has_directions:
        against, steps = network.survey.wrong_way(trace.route), len(trace.route) - 1
        caption += f"; {against:,} of {steps:,} steps against a one-way street"
    if hidden := len(marks) - len(shown):
        caption += f"; {hidden} blocked or predicted out of view"
    if not on_map and len(network.nodes) > WHOLE:
        caption += "; schematic, without coordinates"
    used = dict.fromkeys([*travelled, *(node for road in roads for node in road[:2])])
    used |= dict.fromkeys(points if len(network.nodes) <= WHOLE else ())
    placed = {node: points[node] for node in used}
    return Scene(instance, placed, low, high, roads, _steps(trace), shown, caption, decided)
