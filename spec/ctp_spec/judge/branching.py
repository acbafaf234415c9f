"""A game's tree of chance, grown likeliest branch first, so that a part of it says much."""

from collections.abc import Mapping, Sequence
from fractions import Fraction
from heapq import heappop, heappush
from random import Random
from typing import Any

from ctpcore import Algorithm, Cost, Game, Instance, Outcome, PluginError

#: A game that can make more draws than this is taken to be able to draw for ever.
_MOST_DRAWS = 200
#: The first few games repeat their last draw, which soon shows a loop of draws.
_STUBBORN_GAMES = 4
#: Moves and draws that take about as long as a small game.
_STEPS_PER_WORK = 6


class ErraticPlay(PluginError):
    """The plugin did not repeat itself on the same draws."""


def expectation(games: Sequence[tuple[Cost, Outcome]]) -> Cost:
    """The exact expected cost, or a lower bound on it: a missing branch pays at least OPT."""
    if len(games) == 1 and games[0][0] == 1:
        return games[0][1].cost
    opt = games[0][1].opt
    return opt + sum(p * (outcome.cost - opt) for p, outcome in games)


class ChanceTree:
    """The branches played so far. A deterministic plugin has one."""

    def __init__(self, algorithm: Algorithm, instance: Instance, values: Mapping[str, Any]) -> None:
        self._algorithm, self._instance, self._values = algorithm, instance, values
        #: Finished games with their probabilities, and the options that were drawn in each.
        self.games: list[tuple[Cost, Outcome]] = []
        self.draws: list[tuple[int, ...]] = []
        #: The games begun, abandoned ones included.
        self.played = 0
        self.drew = self.endless = False
        self._pending: list[tuple[float, tuple[int, ...], Cost]] = [(-1, (), Fraction(1))]
        self._drawn: tuple[int, ...] = ()
        self._probability: Cost = 1
        self._made = 0
        self._dice: Random | None = None

    @property
    def exhausted(self) -> bool:
        """Whether no branch is left to play."""
        return not self._pending

    @property
    def complete(self) -> bool:
        """Whether `games` is the whole tree."""
        return not (self._pending or self.endless)

    @property
    def unplayed(self) -> float:
        """The probability of the branches that are left."""
        return -sum(entry[0] for entry in self._pending)

    def estimate(self) -> Cost:
        """A guess at the expected cost. The latest games stand in for those not yet played."""
        latest = [outcome.cost for _, outcome in self.games[len(self.games) // 2 :]]
        beyond_opt = Fraction(sum(latest), len(latest)) - self._instance.optimum.cost
        return expectation(self.games) + Fraction(self.unplayed) * beyond_opt

    def grow(self) -> int:
        """Play one more branch, and return the work that it took."""
        _, self._drawn, self._probability = heappop(self._pending)
        self._made, moves = 0, 0
        self.played += 1
        try:
            outcome = Game(self._algorithm, self._instance, self._values, self._draw).finish()
        except PluginError:
            if self._made <= _MOST_DRAWS:  # beyond, we have tried the referee's patience
                raise
        else:
            if self._made < len(self._drawn):
                raise ErraticPlay(f"algorithm {self._algorithm.name!r} varies on the same draws")
            moves = len(outcome.trace.legs)
            if self._made <= _MOST_DRAWS:
                self.games.append((self._probability, outcome))
                self.draws.append(self._drawn)
        return 1 + self._instance.network.edge_count // 8 + (moves + self._made) // _STEPS_PER_WORK

    def _draw(self, weights: Sequence[Cost]) -> int:
        """It never raises, since the plugin could swallow that and go on."""
        self._made += 1
        if self._made <= len(self._drawn):
            return self._drawn[self._made - 1] % len(weights)
        self.drew = True
        self._dice = self._dice or Random(0)
        self.endless |= self._made > _MOST_DRAWS
        if self._made > _MOST_DRAWS:
            return self._dice.randrange(len(weights))
        share = self._probability / sum(weights)
        chances = [share * weight for weight in weights]
        rough = [float(chance) for chance in chances]
        if self.endless or not any(rough):
            taken = self._dice.randrange(len(weights))
        elif self.played <= _STUBBORN_GAMES:
            taken = min(self._drawn[-1], len(weights) - 1) if self._drawn else 0
        else:
            [taken] = self._dice.choices(range(len(weights)), rough)
        for option, chance in enumerate(chances):
            if option != taken:
                heappush(self._pending, (-rough[option], (*self._drawn, option), chance))
        self._drawn, self._probability = (*self._drawn, taken), chances[taken]
        return taken
