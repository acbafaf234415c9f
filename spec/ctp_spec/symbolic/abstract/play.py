"""One game of a plugin with no graph: the view that it gets, and the loop that takes its moves."""

import math
from collections.abc import Mapping
from fractions import Fraction
from typing import Any, NoReturn

from ctp_spec.symbolic.abstract.history import History, Step
from ctp_spec.symbolic.abstract.stand_ins import (
    AnyEdges,
    AnyNode,
    AnyPath,
    hold,
    joined,
    name_of,
    opaque,
    text_of,
)
from ctp_spec.symbolic.arithmetic.forms import unit
from ctp_spec.symbolic.explorer import KEEPS_STATE, Cell, Explorer
from ctp_spec.symbolic.symbols import symbol
from ctpcore import Algorithm, Cost, Explore, View, Walk

ON_SMALL_GRAPHS = "prove it on all small graphs instead, with --edges"
_MOVES_PER_BLOCKAGE = 8


class _Stop(BaseException):
    """Ends a spoiled branch, which has no graph to go on in. Catching it does not mend that."""


class AbstractGame:
    """It lasts for one branch of the explorer, whose one cell holds a `History`."""

    def __init__(self, explorer: Explorer) -> None:
        self.explorer, self._run = explorer, explorer.runs
        #: The path found for each question so far. The same question gets the same path.
        self._found: dict[Step, str | None] = {}

    @property
    def history(self) -> History:
        if self.explorer.runs != self._run:
            self.needs_graph("it kept a part of an earlier game", KEEPS_STATE)
        [cell] = self.explorer.cells
        return cell.region  # type: ignore[return-value]

    def needs_graph(self, what: str, remedy: str = ON_SMALL_GRAPHS) -> NoReturn:
        self.explorer.spoil(what, remedy)
        raise _Stop

    def ask(self, *step: str) -> str:
        """The answer on this branch."""
        history = self.history
        answer = self.explorer.ask(step, lambda _: [(a, Cell(h)) for a, h in history.take(step)])
        if answer is None:
            raise _Stop
        return answer  # type: ignore[no-any-return]

    def cost_of(self, path: str) -> Cost:
        history = self.history
        return (
            symbol(unit(history.place_of(path), history.size), self.explorer)
            if path
            else Fraction(0)
        )

    def count(self, edges: str) -> int:
        if not self.history.game.edges(edges).whole:
            self.needs_graph("it counts edges that may be neither blocked nor predicted")
        return int(self.ask("count", edges))

    def find(self, *step: str) -> AnyPath | None:
        """The path that a question asks for."""
        key = (*step, str(self.history.game.looks)) if step == ("back",) else step
        if key not in self._found:
            found = self.ask(*step) == "found"
            self._found[key] = next(reversed(self.history.game.ends)) if found else None
        name = self._found[key]
        return None if name is None else AnyPath(self, name, *self.history.game.ends[name])

    def cheapest(self, start: str, goal: str, avoid: Any) -> AnyPath | None:
        closed = joined(f"blocked{self.history.game.looks}", "|", text_of(avoid, self))
        return (
            AnyPath(self, "", start, goal)
            if start == goal
            else self.find("path", start, goal, closed)
        )

    def play(self, algorithm: Algorithm, parameters: Mapping[str, Any]) -> str | None:
        """Up to the target. If it does not get there and the branch is not spoiled, the reason."""
        most = _MOVES_PER_BLOCKAGE * (self.history.game.claim.k + 2)
        try:
            moves = iter(algorithm.function(AnyView(self), **parameters))
            for _ in range(most):
                if fault := self._make(next(moves, None)):
                    return fault
                if self.history.game.position == "t":
                    return None
        except _Stop:
            return None
        except (Exception, SystemExit) as error:
            return f"it raises {type(error).__name__}"
        return f"it makes more than {most} moves"

    def _make(self, move: Any) -> str | None:
        if not isinstance(move, Walk | Explore):
            return "it gives up" if move is None else "it yields something that is no move"
        path: Any = move.path
        if path is None:
            return "it moves along a path that does not exist"
        if type(path) is not AnyPath or path._owner is not self:
            self.needs_graph("it moves along a list of nodes")
        if path._ends[0] != self.history.game.position:
            return "it moves along a path that starts elsewhere"
        if path._name:
            self.ask("explore" if isinstance(move, Explore) else "walk", path._name)
        return None


@opaque("it reads the graph", "the view", View)
class AnyView:
    """To the plugin it is a `View`."""

    _owner: AbstractGame

    def __init__(self, game: AbstractGame) -> None:
        nodes = {"source": AnyNode(game, "s"), "target": AnyNode(game, "t")}
        k, predicted = game.history.game.claim.k, AnyEdges(game, "predicted")
        hold(self, _owner=game, k=k, predicted=predicted, **nodes)

    @property  # type: ignore[misc]
    def __class__(self) -> type:
        return View

    def __bool__(self) -> bool:
        return True

    @property
    def position(self) -> AnyNode:
        return AnyNode(self._owner, self._start(None))

    @property
    def travelled(self) -> Cost:
        return sum(map(self._owner.cost_of, self._owner.history.game.paid), Fraction(0))

    @property
    def known_blocked(self) -> AnyEdges:
        return AnyEdges(self._owner, f"blocked{self._owner.history.game.looks}")

    @property
    def known_open(self) -> AnyEdges:
        return AnyEdges(self._owner, f"open{self._owner.history.game.looks}")

    def _start(self, node: Any) -> str:
        return self._owner.history.game.position if node is None else name_of(node, self._owner)

    def shortest_path(self, start: Any = None, avoid: Any = ()) -> AnyPath | None:
        return self._owner.cheapest(self._start(start), "t", avoid)

    def shortest_paths(self, count: Any, start: Any = None, avoid: Any = ()) -> list[AnyPath]:
        if type(count) not in (int, Fraction) or count < 0 or count % 1:
            self._owner.needs_graph("it asks for a number of paths that is not plainly whole")
        paths: list[AnyPath] = []
        path = self.shortest_path(start, avoid)
        while path and len(paths) < count:
            paths.append(path)
            more = path._name and len(paths) < count
            path = self._owner.find("next", path._name) if more else None
        return paths

    def distance(self, u: Any, v: Any, avoid: Any = ()) -> Cost:
        path = self._owner.cheapest(name_of(u, self._owner), name_of(v, self._owner), avoid)
        return path.cost if path else math.inf

    def way_back(self) -> AnyPath | None:
        at_source = self._start(None) == "s"
        return AnyPath(self._owner, "", "s", "s") if at_source else self._owner.find("back")

    def disjoint_paths(self) -> NoReturn:
        self._owner.needs_graph("it lists the graph's lanes", f"{ON_SMALL_GRAPHS} or --lanes")

    def choose(self, *_: Any, **__: Any) -> NoReturn:
        self._owner.needs_graph(
            "it draws, and only deterministic plugins are followed on all graphs"
        )
