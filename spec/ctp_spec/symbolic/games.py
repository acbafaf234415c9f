"""Every way that a game's draws can fall, through the one referee, on unknowns or on numbers."""

from collections.abc import Callable, Sequence
from fractions import Fraction
from random import Random
from typing import Any, NamedTuple, TypeAlias

from ctpcore import Cost, Game, PluginError, Refusal, Trace

#: Starts a game that draws from the given source of chance.
Start: TypeAlias = Callable[[Callable[[Sequence[Cost]], int]], Game]

MOST_DRAWS = 40
MOST_GAMES = 2000


class Played(NamedTuple):
    """One finished game."""

    draws: tuple[int, ...]
    #: The weights offered at each draw.
    weights: list[Sequence[Cost]]
    trace: Trace
    cost: Cost

    @property
    def probability(self) -> Cost:
        chance: Cost = Fraction(1)
        for weights, drawn in zip(self.weights, self.draws, strict=True):
            chance *= weights[drawn] / sum(weights)
        return chance


class Unfinished(NamedTuple):
    """Why there is no complete tree of games."""

    cause: str
    #: Whether the tree was only too large, and the plugin did nothing wrong.
    too_large: bool = False


def one_game(start: Start, script: Sequence[int] = ()) -> Played | Unfinished:
    """The game that draws as the script says, and from then on takes each first option."""
    draws: list[int] = []
    offered: list[Sequence[Cost]] = []

    def chance(weights: Sequence[Cost]) -> int:
        if (place := len(draws)) >= MOST_DRAWS:  # "toss until heads" must still come to an end
            draws.append(Random(place).randrange(len(weights)))
        else:
            draws.append(min(script[place], len(weights) - 1) if place < len(script) else 0)
        offered.append(weights)
        return draws[-1]

    try:
        game = start(chance)
        while not game.finished:
            game.step()
    except (PluginError, Refusal) as error:
        return Unfinished(str(error))
    if len(draws) > MOST_DRAWS:
        return Unfinished(f"a game makes more than {MOST_DRAWS} draws", too_large=True)
    return Played(tuple(draws), offered, game.trace, game.view.travelled)


def every_game(start: Start) -> list[Played] | Unfinished:
    """The whole tree of chance."""
    games: list[Played] = []
    pending: list[tuple[int, ...]] = [()]
    while pending:
        if len(games) == MOST_GAMES:
            return Unfinished(f"a game has more than {MOST_GAMES:,} branches of chance", True)
        if isinstance(game := one_game(start, script := pending.pop()), Unfinished):
            return game
        if game.draws[: len(script)] != script:
            return Unfinished("it acts differently on the same draws")
        games.append(game)
        for place in range(len(script), len(game.draws)):
            pending += [(*game.draws[:place], i) for i in range(1, len(game.weights[place]))]
    return games


def expectation(games: Sequence[Played], depth: int = 0) -> Cost:
    """The mean cost. Worked out draw by draw, which keeps the polynomials small."""
    if len(games) == 1:
        return games[0].cost
    weights = games[0].weights[depth]
    after: list[Any] = [
        [game for game in games if game.draws[depth] == i] for i in range(len(weights))
    ]
    means = [expectation(some, depth + 1) for some in after]
    return sum(weight * mean for weight, mean in zip(weights, means, strict=True)) / sum(weights)
