"""The adversary that forces the game's value: a distribution over blocked sets, or a tree."""

from collections.abc import Callable, Iterator
from fractions import Fraction
from functools import cache
from typing import Any, NamedTuple, TypeAlias

from ctp_spec.reports.words import edge_list, name, short_number
from ctp_spec.solver.equilibrium import Weights
from ctp_spec.solver.goal import Goal, Limit
from ctp_spec.solver.minimax import slacks
from ctp_spec.solver.states import InformationSet, Scenario, StateSpace
from ctpcore import Cost, ratio


class Table(NamedTuple):
    header: tuple[str, ...]
    rows: Iterator[list[str]]
    #: The number of rows, which may be far too many to list.
    size: int
    #: How to read it.
    notes: list[str]


def json_names(space: StateSpace) -> list[int | str]:
    """For each node, a name that JSON can hold and no other node has."""
    distinct = len(set(map(str, space.nodes))) == len(space.nodes)
    return [(n if type(n) is int else str(n)) if distinct else repr(n) for n in space.nodes]


def json_edges(space: StateSpace, mask: int) -> list[list[int | str]]:
    names = dict(zip(space.nodes, json_names(space), strict=True))
    return [[names[u], names[v]] for u, v in space.edge_set(mask)]


def _described(space: StateSpace, scenario: Scenario) -> list[str]:
    """Its edges, its error, and OPT."""
    edges = space.edge_set(scenario.blocked)
    error = len(edges ^ space.instance.predicted)
    return [edge_list(edges), str(error), short_number(Fraction(scenario.opt, space.scale))]


class Distribution:
    """It draws one blocked set before the game."""

    def __init__(self, space: StateSpace, goal: Goal, weights: Weights) -> None:
        self._space, self._goal = space, goal
        self._weights = dict(weights.of)
        if goal.yardstick is not None:  # so that the multiplier turns a ratio into a distance
            for s in self._weights:
                self._weights[s] *= 1 if goal.counts(s) else Fraction(goal.yardstick, space.scale)
        self._listed = [s for s in space.scenarios if s in self._weights]

    def document(self) -> list[dict[str, Any]]:
        return [
            {
                "blocked": json_edges(self._space, s.blocked),
                "probability" if self._goal.counts(s) else "multiplier": str(self._weights[s]),
            }
            for s in self._listed
        ]

    def table(self) -> Table:
        goal, weights = self._goal, self._weights
        drawn = list(filter(goal.counts, self._listed))
        notes = ["It draws the blocked set before the game."]
        notes += [
            f"The limit on consistency enters with the multiplier {weights[s]}."
            for s in self._listed
            if not goal.counts(s)
        ]
        rows = ([str(weights[s]), *_described(self._space, s)] for s in drawn)
        return Table(("probability", "blocked", "error", "optimum"), rows, len(drawn), notes)


#: What the traveller then knows, or the blocked set that stays to the end.
_Answer: TypeAlias = InformationSet | Scenario


class DecisionTree:
    """It answers each arrival at a new node, until one blocked set is bad enough.

    Histories that end in one state share their subtree.
    """

    def __init__(self, space: StateSpace, goal: Goal, value: Fraction) -> None:
        self._space, self._goal, self._value = space, goal, value
        self._slack = slacks(space, goal, Limit(value, strict=True))[0]
        self._distance = cache(space.distance)
        self._root = self._answer(space.scenarios, space.starts[0].position, 0, space.starts)
        #: For each state, the node, cost and answer of each move.
        self._moves: dict[InformationSet, list[tuple[int, int, _Answer]]] = {}
        layer = {self._root: 0} if isinstance(self._root, InformationSet) else {}
        while layer:  # the least that may have been paid, at states with as many nodes seen
            current, layer = layer, {}
            for state, paid in current.items():
                self._moves[state] = []
                for (*_, node), cost, outcomes in space.moves[state]:
                    answer = self._answer(space.possible[state[1:]], node, paid + cost, outcomes)
                    self._moves[state].append((node, cost, answer))
                    if isinstance(answer, InformationSet):
                        layer[answer] = min(layer.get(answer, paid + cost), paid + cost)

    def _answer(
        self, possible: list[Scenario], node: int, paid: int, outcomes: tuple[InformationSet, ...]
    ) -> _Answer:
        goal = self._goal
        for s in possible:
            score = ratio(paid + self._distance(node, s), goal.unit(s))
            if score >= (self._value if goal.counts(s) else goal.granted(s)):
                return s
        return min(outcomes, key=self._slack.__getitem__)

    def _onward(self, answer: _Answer) -> list[tuple[int, int, _Answer]]:
        return self._moves[answer] if isinstance(answer, InformationSet) else []

    def document(self) -> list[dict[str, Any]]:
        def key(answer: _Answer) -> object:  # as tuples, answers of the two kinds could be equal
            return type(answer), answer

        answers = [self._root, *(a for moves in self._moves.values() for *_, a in moves)]
        steps = {key(answer): answer for answer in answers}
        place, names = {k: i for i, k in enumerate(steps)}, json_names(self._space)
        return [
            {
                "blocked": json_edges(self._space, answer.blocked),
                "next": [[names[node], place[key(then)]] for node, _, then in self._onward(answer)],
            }
            for answer in steps.values()
        ]

    def _leaves(self, answer: _Answer, reached: list[int], paid: int) -> Iterator[list[str]]:
        for node, cost, then in self._onward(answer):
            yield from self._leaves(then, [*reached, node], paid + cost)
        if isinstance(answer, Scenario):
            space, paid = self._space, paid + self._distance(reached[-1], answer)
            score: Cost = ratio(paid, answer.opt)
            yield [
                ", ".join(name(space.nodes[node]) for node in reached),
                *_described(space, answer),
                short_number(Fraction(paid, space.scale)),
                short_number(score),
            ]

    def table(self) -> Table:
        leaves: Callable[[InformationSet], int] = cache(
            lambda state: sum(count(then) for *_, then in self._moves[state])
        )

        def count(answer: _Answer) -> int:
            return leaves(answer) if isinstance(answer, InformationSet) else 1

        notes = ["It watches the order in which the traveller reaches new nodes."]
        if self._goal.other:
            notes.append("A row at error 0 breaks the limit on consistency.")
        header = ("nodes reached", "blocked", "error", "optimum", "least cost", "ratio")
        rows = self._leaves(self._root, [self._space.starts[0].position], 0)
        return Table(header, rows, count(self._root), notes)
