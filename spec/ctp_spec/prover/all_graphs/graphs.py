"""Real games for an abstract one. They are guesses, which only ordinary play confirms.

The paths are laid out over the numbered edges that they hold, with one plain edge between any two
ends. A linear program then looks for costs under which each answer is the true one.
"""

from collections.abc import Iterator, Mapping, Sequence
from itertools import pairwise
from random import Random
from typing import Any, NamedTuple

from ctp_spec import verify
from ctp_spec.judge.case import Road
from ctp_spec.symbolic.abstract import solver
from ctp_spec.symbolic.abstract.history import History
from ctp_spec.symbolic.arithmetic.forms import whole


class _Link(NamedTuple):
    u: str
    v: str
    #: The number of a blocked or predicted edge.
    number: int | None


class _Layout:
    """A graph that holds each path of a game, with the numbered edges in `truths` on it."""

    def __init__(self, history: History, truths: set[str], rng: Random | None) -> None:
        self._game = game = history.game
        self._truths, self._rng, self._told = truths, rng, history.told()
        numbers = range(2 * game.claim.k)
        self._order = [i for i in numbers if {f"b.blocked.{i}", f"b.predicted.{i}"} & truths]
        #: The two parts of each path on which a move was stopped.
        self._parts = {
            step[1]: tuple(after.ends)[-2:]
            for step, answer, after in self._told
            if answer in ("stopped", "target")
        }
        self._ends = {i: (self._seen_from(i), f"head{i}") for i in self._order}
        self.links = {frozenset(e): _Link(*e, i) for i, e in self._ends.items()}
        ranked = {question.path for question in game.questions if question.earlier}
        uncut = [path for path in game.ends if path not in (*self._parts, *game.backs)]
        self._routes = {path: self._lay(path, path in ranked) for path in uncut}
        for path, (first, rest) in self._parts.items():
            self._routes[path] = self._routes[first] + self._routes[rest]
        joined = {node for route in self._routes.values() for link in route for node in link}
        for tail, head in self._ends.values():
            if not {tail, head} & joined:
                self._join("t", tail)
        self.costs = {link: f"c.edge.{place}" for place, link in enumerate(self.links)}

    def _holds(self, name: str, number: int) -> bool:
        return f"b.{name}.{number}" in self._truths

    def _seen_from(self, number: int) -> str:
        """An end of a numbered edge: where it came into sight, unless it was travelled then."""
        if self._holds("seen0", number):
            return "s"
        for _, answer, after in self._told:
            if self._holds(f"seen{after.looks}", number):
                if answer == "stopped" and not self._holds(after.paid[-1], number):
                    return after.ends[after.paid[-1]][1]
                break
        return f"tail{number}"

    def _join(self, u: str, v: str, apart: str = "") -> list[frozenset[str]]:
        if u == v:
            return []
        direct = self.links.get(frozenset((u, v)))
        apart = apart or ("beside" if direct and direct.number is not None else "")
        pairs = list(pairwise([u, f"{apart} {min(u, v)} {max(u, v)}", v] if apart else [u, v]))
        for pair in pairs:
            self.links.setdefault(frozenset(pair), _Link(*pair, None))
        return list(map(frozenset, pairs))

    def _lay(self, path: str, apart: bool) -> list[frozenset[str]]:
        here, goal = self._game.ends[path]
        held: list[tuple[str, ...]] = [self._ends[i] for i in self._order if self._holds(path, i)]
        if self._rng:
            held = [e[:: self._rng.choice([1, 1, -1])] for e in self._rng.sample(held, len(held))]
        held = [e[::-1] if e[1] == here or e[0] == goal else e for e in held]
        route = []
        for tail, head in sorted(held, key=lambda e: (e[0] != here, e[1] == goal)):
            route += [*self._join(here, tail, path * apart), frozenset((tail, head))]
            here = head
        return route + self._join(here, goal, path * apart)

    def facts(self) -> Iterator[str]:
        """What the edges' costs must meet. Each rival of a cheapest path costs c.margin more."""
        yield from (f"(>= {cost} 0.0)" for cost in [*self.costs.values(), "c.margin"])
        for path, route in self._routes.items():
            yield f"(= c.{path} {verify.total(map(self.costs.__getitem__, route))})"
        for place, (start, goal, closed, earlier, path) in enumerate(self._game.questions):
            if path and closed.whole and not earlier:
                height = self._heights(f"question{place}")
                yield f"(= {height[start]} (+ {height[goal]} c.{path}))"
                for key, (u, v, number) in self.links.items():
                    own = path == "OPT" or key in self._routes[path]
                    limit = self.costs[key] if own else f"(- {self.costs[key]} c.margin)"
                    shut = "false" if number is None else closed.bits[number]
                    yield f"(or {shut} {_within(height[u], height[v], limit)})"
        for step, _, after in self._told:
            if step == ("back",):
                yield from self._way_back(after)

    def _heights(self, name: str) -> dict[str, str]:
        nodes = dict.fromkeys(node for link in self.links.values() for node in link[:2])
        return {node: f"c.{name}.{place}" for place, node in enumerate(nodes)}

    def _way_back(self, game: verify.Game) -> Iterator[str]:
        """Each node's height is its distance from the source, over the edges known to be open."""
        path, height = game.backs[-1], self._heights(game.backs[-1])
        visited = {node for p in game.paid for link in self._routes.get(p, ()) for node in link}
        known = {
            key: link
            for key, link in self.links.items()
            if key & visited
            and not (link.number is not None and self._holds("blocked", link.number))
        }
        yield f"(and (= {height['s']} 0.0) (= {height[game.position]} c.{path}))"
        yield from (_within(height[e.u], height[e.v], self.costs[key]) for key, e in known.items())
        for node in sorted({node for key in known for node in key} - {"s"}):
            steps = [(key, other) for key in known if node in key for other in key - {node}]
            yield verify.some(
                f"(= {height[node]} (+ {height[v]} {self.costs[e]}))" for e, v in steps
            )

    def _pieces(self) -> dict[frozenset[str], int]:
        """Ties go to the fewest edges. So each path gets more than those travelled before it."""
        pieces: dict[frozenset[str], int] = {}
        moved, longest = [step[1] for step, _, _ in self._told if step[0] in ("walk", "explore")], 0
        for path in dict.fromkeys([*moved, *self._game.ends]):
            route = self._routes.get(path, [])
            new = [key for key in route if key not in pieces and self.links[key].number is None]
            pieces |= dict.fromkeys(new, 1)
            length = sum(pieces.get(key, 1) for key in route)
            if new and length <= longest:
                pieces[new[-1]] += longest + 1 - length
            longest = max(longest + bool(new), length)
        return pieces

    def roads(self, values: Mapping[str, Any], tied: bool) -> Iterator[Road]:
        pieces = self._pieces() if tied else {}
        for key, (u, v, number) in self.links.items():
            cost = whole(values[self.costs[key]])
            if number is not None:
                yield Road(
                    u, v, cost, self._holds("blocked", number), self._holds("predicted", number)
                )
                continue
            inner = [f"{u} {v} {n}" for n in range(pieces.get(key, 1) - 1)]
            yield from (Road(*pair, cost * (pair[0] == u)) for pair in pairwise([u, *inner, v]))


def _within(one: str, other: str, limit: str) -> str:
    return f"(and (<= (- {one} {other}) {limit}) (<= (- {other} {one}) {limit}))"


def memberships(game: verify.Game) -> list[str]:
    """The unknowns that say which sets and paths hold each numbered edge."""
    looks = [f"seen{look}" for look in range(game.looks + 1)]
    names = ["blocked", "predicted", *looks, *(p for p in game.ends if p not in game.backs)]
    return [f"b.{name}.{i}" for name in names for i in range(2 * game.claim.k)]


def as_in(truths: set[str], bits: Sequence[str]) -> list[str]:
    """The facts which say that, of these bits, just those in `truths` are true."""
    return [bit if bit in truths else f"(not {bit})" for bit in bits]


def real_games(history: History, facts: Sequence[str], rng: Random) -> Iterator[list[Road]]:
    """Guess after guess at a graph for this history and these linear facts. A miss is empty."""
    bits, program, shuffle = memberships(history.game), solver.Program(facts), False
    while (truths := program.fewest_true(bits, rng)) is not None:
        layout = _Layout(history, truths, rng if shuffle else None)
        fixed = [*as_in(truths, bits), *layout.facts()]
        untied = program.solved([*fixed, "(> c.margin 0.0)"], layout.costs.values())
        values = untied or program.solved(fixed, layout.costs.values())
        yield list(layout.roads(values, tied=not untied)) if values else []
        shuffle = rng.random() < 0.5
