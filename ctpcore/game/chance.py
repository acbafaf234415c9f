"""Playing under chance: one seeded game, or every branch of `view.choose`."""

import contextlib
from collections.abc import Iterator, Mapping, Sequence
from fractions import Fraction
from functools import cached_property
from heapq import heappop, heappush
from itertools import accumulate
from random import Random
from typing import Any

from ctpcore.game.errors import CtpError, PluginError
from ctpcore.game.instance import Instance
from ctpcore.game.moves import Outcome
from ctpcore.game.numbers import Cost
from ctpcore.game.referee import Game, Player

#: `expected_cost` is exact up to this many branches, and samples beyond.
MAX_BRANCHES = 20_000
_MAX_DRAWS = 200  # "toss until heads" has an endless branch
_CERTAIN: Cost = Fraction(1)


class TooManyBranches(CtpError):
    """The tree of chance is too large to enumerate."""


class _Dice:
    def __init__(self, seed: int | str) -> None:
        self._seed = seed
        self._random: Random | None = None  # most games never draw

    def __call__(self, weights: Sequence[Cost]) -> int:
        self._random = self._random or Random(f"chance {self._seed}")
        totals = list(accumulate(weights))
        drawn = Fraction(self._random.random()) * totals[-1]
        return next(i for i, total in enumerate(totals) if drawn < total)


class ChanceWalker:
    """A source of chance for `Game` that leads one game after another through every branch.

    Call `begin` before each game, until nothing is `pending`. The first game repeats `script`.
    Past `most_draws` it draws at random, so that the game ends; it never raises into the plugin.
    Unless `weighed`, it does no arithmetic, and the weights may be unknowns.
    """

    def __init__(
        self, most_draws: int = _MAX_DRAWS, script: Sequence[int] = (), *, weighed: bool = True
    ) -> None:
        self._most_draws, self._weighed = most_draws, weighed
        #: The branches left, as a heap of (minus the priority, first draws, their probability).
        self.pending: list[tuple[float, tuple[int, ...], Cost]] = [(-1, tuple(script), _CERTAIN)]

    def begin(self) -> None:
        """Turn to the next branch. `drawn`, `weights` and `probability` then follow its game."""
        _, self._script, self.probability = heappop(self.pending)
        self.drawn: list[int] = []
        self.weights: list[Sequence[Cost]] = []

    @property
    def too_deep(self) -> bool:
        """Whether the game has made more than `most_draws` draws."""
        return len(self.drawn) > self._most_draws

    @property
    def strayed(self) -> bool:
        """Whether the finished game failed to repeat the draws that lead to its branch."""
        return tuple(self.drawn[: len(self._script)]) != self._script

    @cached_property
    def dice(self) -> Random:
        """The same sequence for every walker."""
        return Random(0)

    def fork(self, chances: Sequence[Cost]) -> tuple[int, Sequence[float]]:
        """At a new draw, the option to take and each one's priority. Ties go depth first."""
        return 0, [0] * len(chances)

    def __call__(self, weights: Sequence[Cost]) -> int:
        if (made := len(self.drawn)) >= self._most_draws:
            taken = self.dice.randrange(len(weights))
        elif made < len(self._script):
            taken = min(self._script[made], len(weights) - 1)
        else:
            chances = [self.probability] * len(weights)
            if self._weighed:
                share = self.probability / sum(weights)
                chances = [share * weight for weight in weights]
            taken, priorities = self.fork(chances)
            for option, chance in enumerate(chances):
                if option != taken:
                    heappush(self.pending, (-priorities[option], (*self.drawn, option), chance))
            self.probability = chances[taken]
        self.drawn.append(taken)
        self.weights.append(weights)
        return taken


class _TooDeep(BaseException):
    """Passes through the plugin's own `except Exception`."""


def seeded_game(
    algorithm: Player, instance: Instance, parameters: Mapping[str, Any], seed: int | str
) -> Outcome:
    """One game, whose draws the seed fixes."""
    return Game(algorithm, instance, parameters, _Dice(seed)).finish()


def every_branch(
    algorithm: Player, instance: Instance, parameters: Mapping[str, Any]
) -> Iterator[tuple[Cost, Outcome]]:
    """Each way that the draws can fall, with its probability."""
    walker = ChanceWalker()

    def chance(weights: Sequence[Cost]) -> int:
        taken = walker(weights)
        if len(walker.drawn) == _MAX_DRAWS + 1:  # no supervisor would end this game for us
            raise _TooDeep
        return taken

    for _ in range(MAX_BRANCHES):
        walker.begin()
        with contextlib.suppress(_TooDeep):
            outcome = Game(algorithm, instance, parameters, chance).finish()
        if walker.too_deep:
            raise TooManyBranches(f"a game makes more than {_MAX_DRAWS} draws")
        if walker.strayed:
            raise PluginError(
                f"algorithm {algorithm.name!r} acts differently on the same draws: it keeps "
                "state between games, or uses randomness other than view.choose"
            )
        yield walker.probability, outcome
        if not walker.pending:
            return
    raise TooManyBranches(f"the game has more than {MAX_BRANCHES} branches")
