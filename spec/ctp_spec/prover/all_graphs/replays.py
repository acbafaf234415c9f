"""Tying the tree to real play: on a real game, the plugin must move as the tree does."""

import ast
import operator
import re
from collections.abc import Iterator, Mapping, Sequence
from typing import Any, NamedTuple

from ctp_spec.judge.case import Case
from ctp_spec.judge.judge import Judge
from ctp_spec.symbolic.abstract.play import ON_SMALL_GRAPHS
from ctp_spec.symbolic.explorer import Obstacle
from ctpcore import Bound, EdgeSet, Game, Instance, Leg, Path, PluginError, Refusal, evaluate

_SET_SIGNS = {ast.BitAnd: operator.and_, ast.BitOr: operator.or_, ast.Sub: operator.sub}
_DIFFERS = Obstacle(
    "it moves otherwise on a real graph than on unknown paths",
    "let its moves depend only on the view's answers, and not on types, identities or hashes",
)
_EXCLUDED = Obstacle(
    "a real game gave an answer that the prover had ruled out, which is a fault in ctpcore",
    ON_SMALL_GRAPHS,
)


def _no_chance(_: object) -> int:
    raise Refusal("it draws")


class Answered(NamedTuple):
    #: The place of a step in the tree, and the answer that the real game gives.
    place: int
    answer: str


class RealGame:
    """One ordinary game of the plugin, with the real thing for each name in the tree."""

    def __init__(self, judge: Judge, case: Case, instance: Instance) -> None:
        self._parameters = judge.claim.values(case.k, case.parameters)
        self._game = Game(judge.claim.algorithm, instance, self._parameters, _no_chance)
        self._view, self._network = self._game.view, instance.network
        self._nodes = {"s": instance.source, "t": instance.target}
        self.paths = {"OPT": instance.optimum}
        self.sets = {"predicted": instance.predicted}
        #: For each path found, its start, the edges avoided, and its rank among the cheapest.
        self._ranks: dict[str, tuple[Any, EdgeSet, int]] = {}
        self._looks = -1
        self._look()

    def follow(self, tree: Sequence[Mapping[str, Any]]) -> Iterator[Answered]:
        """Down the tree as far as it goes. "other" is a move that is not the tree's."""
        place: Any = 0
        while type(place) is int:
            yield Answered(place, answer := self.answer(tree[place]["step"]))
            place = tree[place]["answers"].get(answer)

    def _look(self) -> None:
        self._looks += 1
        self.sets[f"blocked{self._looks}"] = self._view.known_blocked
        self.sets[f"open{self._looks}"] = self._view.known_open

    def _edges(self, node: Any) -> EdgeSet:
        if isinstance(node, ast.Name):
            return (
                EdgeSet(self.paths[node.id].edges) if node.id in self.paths else self.sets[node.id]
            )
        return _SET_SIGNS[type(node.op)](self._edges(node.left), self._edges(node.right))  # type: ignore[no-any-return]

    def _set(self, text: str) -> EdgeSet:
        return self._edges(ast.parse(text, mode="eval").body)

    def _named(self, letter: str, path: Path) -> str:
        self.paths[name := f"{letter}{1 + sum(n[0] == letter for n in self.paths)}"] = path
        return name

    def _found(self, path: Path | None, start: Any, avoid: EdgeSet, rank: int) -> str:
        if path:
            self._ranks[self._named("P", path)] = start, avoid, rank
        return "found" if path else "none"

    def answer(self, step: Sequence[str]) -> str:
        """What the real game makes of a question, or of the move that the plugin should make."""
        match step:
            case ["path", start, goal, text]:
                u, avoid = self._nodes[start], self._set(text)
                return self._found(
                    self._network.shortest_path(u, self._nodes[goal], avoid), u, avoid, 1
                )
            case ["next", path]:
                u, avoid, rank = self._ranks[path]
                later = self._view.shortest_paths(rank + 1, u, avoid)[rank:]
                return self._found(later[0] if later else None, u, avoid, rank + 1)
            case ["back"]:
                return self._found(self._view.way_back(), None, EdgeSet(), 0)
            case ["count", text]:
                return str(len(self._set(text)))
            case ["test", text]:
                costs = {f"c__{name}": path.cost for name, path in self.paths.items()}
                holds = evaluate(re.sub(r"\bc\((\w+)\)", r"c__\1", text), self._parameters | costs)
            case ["any", text]:
                holds = self._set(text)
            case ["same", one, other]:
                holds = self.paths[one] == self.paths[other]
            case ["walk" | "explore" as move, path]:
                return self._moved(move, self.paths[path])
            case _:
                return "rounded"
        return "yes" if holds else "no"

    def _next_leg(self) -> Leg:
        while len((leg := self._game.step()).planned) == 1:
            pass
        return leg

    def _moved(self, move: str, path: Path) -> str:
        if ((leg := self._next_leg()).move, leg.planned) != (move, path.nodes):
            return "other"
        if len(leg.walked) == 1:
            return "refused"
        self._look()
        if leg.walked == leg.planned:
            return "through"
        steps = (
            len(leg.walked) // 2 if leg.stopped_by and move == "explore" else len(leg.walked) - 1
        )
        part = self._named("A", self._network.path(path.nodes[: steps + 1]))
        self._named("R", self._network.path(path.nodes[steps:]))
        self._nodes[f"v{part[1:]}"] = path.nodes[steps]
        return "stopped" if leg.stopped_by else "target"


def replay(
    judge: Judge, tree: Sequence[Mapping[str, Any]], case: Case
) -> Answered | Obstacle | None:
    """Where in the tree a real game ends, or how it departs from it. None if it says nothing."""
    instance = case.instance()
    if not (instance and isinstance(judge.claim.bound_in_class(case, instance), Bound)):
        return None
    judge(case)
    try:
        with judge.watching(case):
            *_, last = RealGame(judge, case, instance).follow(tree)
    except (PluginError, Refusal):
        return _DIFFERS
    if last.answer in ("rounded", "other"):
        return _DIFFERS if last.answer == "other" else None
    return last if "arrives" in tree[last.place]["answers"][last.answer] else _EXCLUDED
