"""A game's tree of chance, grown likeliest branch first, so that a part of it says much."""

from collections.abc import Mapping, Sequence
from fractions import Fraction
from typing import Any

from ctpcore import Algorithm, ChanceWalker, Cost, Game, Instance, Outcome, PluginError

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


class ChanceTree(ChanceWalker):
    """The branches played so far. A deterministic plugin has one."""

    def __init__(self, algorithm: Algorithm, instance: Instance, values: Mapping[str, Any]) -> None:
        super().__init__()
        self._algorithm, self._instance, self._values = algorithm, instance, values
        #: Finished games with their probabilities, and the options that were drawn in each.
        self.games: list[tuple[Cost, Outcome]] = []
        self.draws: list[tuple[int, ...]] = []
        #: The games begun, abandoned ones included.
        self.played = 0
        self.drew = self.endless = False

    @property
    def exhausted(self) -> bool:
        """Whether no branch is left to play."""
        return not self.pending

    @property
    def complete(self) -> bool:
        """Whether `games` is the whole tree."""
        return not (self.pending or self.endless)

    @property
    def unplayed(self) -> float:
        """The probability of the branches that are left."""
        return -sum(entry[0] for entry in self.pending)

    def estimate(self) -> Cost:
        """A guess at the expected cost. The latest games stand in for those not yet played."""
        latest = [outcome.cost for _, outcome in self.games[len(self.games) // 2 :]]
        beyond_opt = Fraction(sum(latest), len(latest)) - self._instance.optimum.cost
        return expectation(self.games) + Fraction(self.unplayed) * beyond_opt

    def grow(self) -> int:
        """Play one more branch, and return the work that it took."""
        self.begin()
        self.played, moves = self.played + 1, 0
        try:
            outcome = Game(self._algorithm, self._instance, self._values, self).finish()
        except PluginError:
            if not self.too_deep:  # beyond, we have tried the referee's patience
                raise
        else:
            if self.strayed:
                raise ErraticPlay(f"algorithm {self._algorithm.name!r} varies on the same draws")
            moves = len(outcome.trace.legs)
            if not self.too_deep:
                self.games.append((self.probability, outcome))
                self.draws.append(tuple(self.drawn))
        self.endless |= self.too_deep
        steps = moves + len(self.drawn)
        return 1 + self._instance.network.edge_count // 8 + steps // _STEPS_PER_WORK

    def fork(self, chances: Sequence[Cost]) -> tuple[int, Sequence[float]]:
        self.drew, rough = True, [float(chance) for chance in chances]
        if self.endless or not any(rough):
            return self.dice.randrange(len(rough)), rough
        if self.played <= _STUBBORN_GAMES:
            return min(self.drawn[-1], len(rough) - 1) if self.drawn else 0, rough
        return self.dice.choices(range(len(rough)), rough)[0], rough
