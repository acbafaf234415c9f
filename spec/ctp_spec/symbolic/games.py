"""Every way that a game's draws can fall, through the one referee, on unknowns or on numbers."""

from collections.abc import Callable, Sequence
from fractions import Fraction
from typing import Any, NamedTuple, TypeAlias

from ctpcore import ChanceWalker, Cost, Game, PluginError, Refusal, Trace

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


def _next_game(start: Start, walker: ChanceWalker) -> Played | Unfinished:
    walker.begin()
    try:
        game = start(walker)
        while not game.finished:
            game.step()
    except (PluginError, Refusal) as error:
        return Unfinished(str(error))
    if walker.too_deep:
        return Unfinished(f"a game makes more than {MOST_DRAWS} draws", too_large=True)
    return Played(tuple(walker.drawn), walker.weights, game.trace, game.view.travelled)


def one_game(start: Start, script: Sequence[int] = ()) -> Played | Unfinished:
    """The game that draws as the script says, and from then on takes each first option."""
    return _next_game(start, ChanceWalker(MOST_DRAWS, script, weighed=False))


def every_game(start: Start) -> list[Played] | Unfinished:
    """The whole tree of chance."""
    games: list[Played] = []
    walker = ChanceWalker(MOST_DRAWS, weighed=False)
    while walker.pending:
        if len(games) == MOST_GAMES:
            return Unfinished(f"a game has more than {MOST_GAMES:,} branches of chance", True)
        if isinstance(game := _next_game(start, walker), Unfinished):
            return game
        if walker.strayed:
            return Unfinished("it acts differently on the same draws")
        games.append(game)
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
