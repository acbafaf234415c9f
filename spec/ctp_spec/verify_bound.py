"""Checks a lower bound's certificate by its own best response. It needs only Python's library."""

import re
from fractions import Fraction
from functools import cache
from typing import Any

Edges = frozenset[frozenset[Any]]


class Rejected(Exception):
    """Its message names the step that fails."""


def _require(holds: object, otherwise: str) -> None:
    if not holds:
        raise Rejected(otherwise)


def _fraction(text: Any, place: str) -> Fraction:
    written = isinstance(text, str) and re.fullmatch("[0-9]+(/[1-9][0-9]*)?", text)
    _require(written, f'{place} is {text!r}, not a fraction of 0 or more such as "16/7"')
    return Fraction(text)


class _Game:
    """The instance, and what the claim lets the adversary block in it."""

    def __init__(self, claim: dict[str, Any], instance: dict[str, Any]) -> None:
        self.k, self.max_error = claim["k"], claim["max_error"]
        counts = [self.k, 0 if self.max_error is None else self.max_error]
        _require(all(type(n) is int and n >= 0 for n in counts), "k or max_error is no count")
        _require(instance["k"] == self.k, "the instance has another k than the claim")
        self.ratio, self.consistency = _fraction(claim["ratio"], "the ratio"), None
        if claim["epsilon"] is not None:
            self.consistency = 1 + _fraction(claim["epsilon"], "epsilon")
        self.source, self.target = instance["source"], instance["target"]
        self.around: dict[Any, dict[Any, Fraction]] = {}
        for u, v, cost in instance["edges"]:
            _require({type(u), type(v)} <= {str, int}, f"{[u, v]} are not names of nodes")
            _require(u != v and v not in self.around.get(u, ()), f"{[u, v]} is a loop or a repeat")
            self.around.setdefault(u, {})[v] = _fraction(cost, f"the cost of {[u, v]}")
            self.around.setdefault(v, {})[u] = self.around[u][v]
        ends = {self.source, self.target} & self.around.keys()
        _require(len(ends) == 2, "the source and the target are not two nodes of the graph")
        self.predicted = self.edges(instance["predicted"], "the prediction")

    def edges(self, pairs: Any, place: str) -> Edges:
        for u, v in pairs:
            _require(v in self.around.get(u, ()), f"{place} has {[u, v]}, which is no edge")
        _require(len(pairs) <= self.k, f"{place} has more than k={self.k} edges")
        return frozenset(map(frozenset, pairs))

    def distances(self, start: Any, blocked: Edges, through: Any) -> dict[Any, Fraction]:
        """Dijkstra's, by ways that pass only the nodes in `through`."""
        done, ahead = {}, {start: Fraction(0)}
        while ahead:
            here = min(ahead, key=ahead.__getitem__)
            done[here] = ahead.pop(here)
            for node, cost in self.around[here].items() if here in through else ():
                if node not in done and frozenset([here, node]) not in blocked:
                    ahead[node] = min(done[here] + cost, ahead.get(node, done[here] + cost))
        return done

    def moves(self, here: Any, visited: frozenset[Any], blocked: Edges) -> dict[Any, Fraction]:
        """What each new node costs to reach next. The traveller learns nothing on the way."""
        return {n: c for n, c in self.distances(here, blocked, visited).items() if n not in visited}

    def rest(self, here: Any, blocked: Edges) -> Fraction:
        return self.distances(here, blocked, self.around)[self.target]

    def optimum(self, blocked: Edges, place: str) -> Fraction:
        """That of a blocked set, which must be legal."""
        error = len(blocked ^ self.predicted)
        reached = self.distances(self.source, blocked, self.around)
        _require(self.max_error is None or error <= self.max_error, f"{place} has error {error}")
        _require(self.target in reached, f"{place} cuts the target off")
        return reached[self.target]


def _seen(blocked: Edges, visited: frozenset[Any]) -> Edges:
    return frozenset(edge for edge in blocked if edge & visited)


def _check_tree(game: _Game, steps: list[dict[str, Any]]) -> None:
    """Every way through the tree ends in a legal blocked set, at a ratio that is high enough."""
    sets = [game.edges(step["blocked"], f"step {i}") for i, step in enumerate(steps)]
    layer = {(0, game.source, frozenset([game.source])): Fraction(0)}  # the least paid so far
    while layer:
        current, layer = layer, {}
        for (i, here, visited), paid in current.items():
            if here == game.target or not (answers := dict(steps[i]["next"])):
                opt, cost = game.optimum(sets[i], f"step {i}"), paid + game.rest(here, sets[i])
                goal = (sets[i] == game.predicted and game.consistency) or game.ratio
                high = cost >= goal * opt if opt else cost > 0 or goal <= 1
                _require(high, f"at step {i} a traveller pays {cost}, below {goal} times {opt}")
                continue
            _require(moves := game.moves(here, visited, sets[i]), f"step {i} is a dead end")
            for node, cost in moves.items():
                j: Any = answers.get(node)
                _require(type(j) is int and 0 <= j < len(steps), f"step {i} overlooks {node!r}")
                same = _seen(sets[i], visited) == _seen(sets[j], visited)
                _require(same, f"step {j} changes an edge that was seen at step {i}")
                state = j, node, visited | {node}
                layer[state] = min(paid + cost, layer.get(state, paid + cost))


def _check_distribution(game: _Game, entries: list[dict[str, Any]]) -> None:
    """Yao's principle. A limit on consistency enters as a penalty, with Lagrange's multiplier."""
    sets, prices, forced, total = [], [], Fraction(0), Fraction(0)
    for i, entry in enumerate(entries):
        sets.append(game.edges(entry["blocked"], f"set {i}"))
        limit = game.consistency if sets[i] == game.predicted else None
        key = "multiplier" if limit else "probability"
        weight = _fraction(entry.get(key), f"the {key} of set {i}")
        total, forced = (total, forced - weight * limit) if limit else (total + weight, forced)
        prices.append(weight / opt if (opt := game.optimum(sets[i], f"set {i}")) else 0)
        forced += 0 if opt else weight  # at an optimum of 0, the ratio is 1 at least
    _require(total == 1, f"the probabilities add up to {total}, not 1")

    @cache
    def arrive(here: Any, visited: frozenset[Any], possible: tuple[int, ...]) -> Fraction:
        """The least weighted ratio from here on, over the sets that agree with all seen before."""
        if here == game.target or len(possible) == 1:
            return sum((prices[i] * game.rest(here, sets[i]) for i in possible), Fraction(0))
        visited, groups, least = visited | {here}, dict[Edges, list[int]](), Fraction(0)
        for i in possible:
            groups.setdefault(_seen(sets[i], visited), []).append(i)
        for seen, group in groups.items():
            least += min(
                cost * sum(prices[i] for i in group) + arrive(node, visited, tuple(group))
                for node, cost in game.moves(here, visited, seen).items()
            )
        return least

    forced += arrive(game.source, frozenset(), tuple(range(len(sets))))
    _require(forced >= game.ratio, f"the best response scores {forced}, below {game.ratio}")


def check_lower_bound(document: dict[str, Any]) -> str:
    """What the certificate proves, in words. If it proves less than it claims, `Rejected`."""
    kind = document["format"], document["version"]
    _require(kind == ("ctpcore-lower-bound", 1), "it is no lower bound of version 1")
    claim, instance = document["claim"], document["instance"]
    game, randomized = _Game(claim, instance), claim["randomized"]
    _require(type(randomized) is bool, "randomized is neither true nor false")
    (_check_distribution if randomized else _check_tree)(game, document["adversary"])
    who = "algorithm, even a randomized one," if randomized else "deterministic algorithm"
    if game.consistency:
        who += f" with consistency {'at most' if randomized else 'below'} {game.consistency}"
    what = "robustness" if game.consistency else "a ratio"
    limit = "" if game.max_error is None else f" and error at most {game.max_error}"
    graph = f"this graph of {len(instance['edges'])} edges"
    return f"At k={game.k}{limit}, no {who} has {what} below {game.ratio} on {graph}."
