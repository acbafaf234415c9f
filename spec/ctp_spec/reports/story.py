"""The narrator's paragraphs: a game's setting, what the traveller did, and the bound it broke."""

import re
from collections.abc import Iterable, Mapping, Sequence
from fractions import Fraction
from functools import partial
from typing import Any

import attrs

from ctp_spec.reports.words import (
    edge_list,
    is_all,
    literal,
    name,
    number,
    route,
    short_number,
    tell_leg,
)
from ctpcore import Bound, Cost, Edge, Instance, Node, Outcome, ratio

#: Branches of chance, each with its probability. They may be only a part of the tree.
Games = Sequence[tuple[Cost, Outcome]]

ROUTES_HEADER = ("chance", "cost", "route")
_MOST_ROUTES, _LONGEST_ROUTE = 8, 30
#: A probability below this may be a float's rounding error.
_ROUNDING = Fraction(1, 10**9)

amount = number


def setting(k: int, parameters: Mapping[str, Any]) -> str:
    """Such as "k=1, epsilon=1/2"."""
    values = {"k": k, **parameters}.items()
    return ", ".join(f"{key}={repr(value) if is_all(value) else value}" for key, value in values)


@attrs.frozen
class _Quoted:
    text: str

    def __str__(self) -> str:
        return repr(self.text)


def _typed(nodes: Iterable[Node]) -> tuple[Node, ...]:
    """With "10" told from 10, since a plugin's fault may lie in just that difference."""
    numeric = re.compile(r"\d+(\.\d+)?").fullmatch
    return tuple(_Quoted(n) if isinstance(n, str) and numeric(n) else n for n in nodes)


def _as_listed(instance: Instance, edges: Iterable[Edge]) -> str:
    """Edges with their ends in the order in which `describe` lists them."""
    listed = {Edge(u, v): _typed((u, v)) for u, v, _ in instance.network.edges()}
    return edge_list(listed[edge] for edge in edges)


def describe(instance: Instance, parameters: Mapping[str, Any]) -> list[str]:
    """The graph, the prediction and the truth."""
    ends, network = _typed((instance.source, instance.target)), instance.network
    trip = "" if ends == ("s", "t") else f", source {name(ends[0])}, target {name(ends[1])}"
    # "0-1 2" would not say which number is the cost.
    priced = "{} {}" if all(name(node).isalpha() for node in network.nodes) else "{} (cost {})"
    costs = (
        priced.format(edge_list([_typed((u, v))]), literal(cost)) for u, v, cost in network.edges()
    )
    order = ""
    if list(network.nodes) != list(dict.fromkeys(n for edge in network.edges() for n in edge[:2])):
        order = f"; nodes in the order {', '.join(map(name, _typed(network.nodes)))}"
    if alone := _typed(node for node in network.nodes if not network.neighbours(node)):
        order += f"; no edge at {', '.join(map(name, alone))}"
    return [
        f"With {setting(instance.k, parameters)}{trip} and edges {', '.join(costs)}{order}:",
        f"predicted {_as_listed(instance, instance.predicted)}; "
        f"blocked {_as_listed(instance, instance.blocked)}; error {instance.error}.",
    ]


def _steps(outcome: Outcome) -> list[str]:
    trace, edges = outcome.trace, partial(_as_listed, outcome.instance)
    seen = f"At {name(*_typed([trace.source]))} it sees {edges(trace.found_at_source)} blocked."
    legs = (attrs.evolve(leg, walked=_typed(leg.walked)) for leg in trace.legs)
    return [seen] * bool(trace.found_at_source) + [
        f"{turn}. {tell_leg(leg, edges)}; pays {number(leg.cost)}"
        for turn, leg in enumerate(legs, start=1)
    ]


def by_route(games: Games) -> list[tuple[Cost, Outcome]]:
    """One game for each route, with the chance of all branches that take it, likeliest first."""
    merged: dict[tuple[Node, ...], tuple[Cost, Outcome]] = {}
    for probability, outcome in games:
        before, first = merged.get(outcome.trace.route, (0, outcome))
        merged[outcome.trace.route] = before + probability, first
    return sorted(merged.values(), key=lambda game: -game[0])


def _unfollowed(games: Games) -> Cost:
    """The chance of the branches that are missing."""
    rest = 1 - sum(probability for probability, _ in games)
    return 0 if isinstance(rest, float) and rest < _ROUNDING else max(rest, 0)


def at_least(games: Games) -> str:
    """What to say before their expected cost, if some branches are missing."""
    return "at least " * bool(_unfollowed(games))


def chance(value: Cost) -> str:
    """A probability, as a fraction if that is short."""
    short = isinstance(value, Fraction) and value.denominator < 10_000
    return str(value) if short else short_number(value)


def route_rows(games: Games, cost: Cost | None = None) -> list[tuple[str, str, str]]:
    """The rows under `ROUTES_HEADER`. `cost` is the expectation, or a lower bound on it."""
    routes = by_route(games)
    told = routes if len(routes) <= _MOST_ROUTES else routes[: _MOST_ROUTES - 1]
    rows = [
        (chance(p), short_number(game.cost), route(_typed(game.trace.route), _LONGEST_ROUTE))
        for p, game in told
    ]
    if others := routes[len(told) :]:
        share = sum(p for p, _ in others)
        mean = sum(p * game.cost for p, game in others) / share
        rows.append((chance(share), short_number(mean), f"{len(others):,} others, on average"))
    if (rest := _unfollowed(games)) > _ROUNDING:
        least = 0 if cost is None else (cost - sum(p * game.cost for p, game in games)) / rest
        floor = f">= {short_number(least)}" if least > 0 else "?"
        rows.append((chance(rest), floor, "draws that were not followed to the end"))
    return rows


def _aligned(rows: Sequence[tuple[str, str, str]]) -> list[str]:
    first, second = (max(len(row[column]) for row in rows) for column in (0, 1))
    return [f"{p:>{first}}  {cost:>{second}}  {nodes}" for p, cost, nodes in rows]


def _against(found: Cost, bound: Bound, broken: bool, quantities: Mapping[str, Any]) -> str:
    relation = ("not below" if bound.strict else "above") if broken else "within"
    limit = number(bound.value, found)
    value = "" if bound.formula == limit else f" = {limit}"
    given = ", ".join(f"{key}={short_number(each)}" for key, each in quantities.items())
    return f"{relation} the claimed {bound.name} {bound.formula}{value}{given and f', as {given}'}"


def tell(
    games: Games, cost: Cost, bound: Bound | None, quantities: Mapping[str, Any] | None = None
) -> list[str]:
    """The moves, or under chance a table of the routes, and the reckoning.

    If the probabilities add up to less than 1, `cost` is a lower bound on the expectation.
    `quantities` are the game's values of the names in the bound, such as `blocked`.
    """
    least = at_least(games)
    drawn = bool(least) or len(games) > 1
    told = _aligned([ROUTES_HEADER, *route_rows(games, cost)]) if drawn else _steps(games[0][1])
    optimum = games[0][1].instance.optimum
    lines = [
        *(f"  {line}" for line in told),
        f"It pays {least}{number(cost)}{' in expectation' * drawn}; "
        f"the optimum, {route(_typed(optimum.nodes))}, costs {number(optimum.cost)}.",
    ]
    found = ratio(cost, optimum.cost)
    if not bound:
        return [*lines, f"The ratio is {least}{number(found)}, and no guarantee covers this game."]
    broken = not bound.allows(cost, optimum.cost)
    verdict = _against(found, bound, broken, quantities or {})
    if least and not broken:
        verdict = f"which is {verdict}; the draws not followed may add to it"
    return [*lines, f"The ratio is {least}{number(found, bound.value)}, {verdict}."]
