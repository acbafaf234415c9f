"""Sharing work among ways to search, and paying each for what it finds."""

from collections.abc import Hashable, Mapping
from itertools import accumulate
from random import Random
from typing import Generic, TypeVar

T = TypeVar("T", bound=Hashable)

#: The most by which success multiplies a share. Nothing loses its share altogether, since a fault
#: may lie where the ratio gives no hint of it.
_MOST_PAY = 4
#: After so many turns the shares are worked out anew, and the record fades by this factor.
_ROUND, _FADING = 20, 0.98


class Scheduler(Generic[T]):
    """Each way's share of the work is its weight, raised if it has lately gained more than most."""

    def __init__(self, weights: Mapping[T, float], guesses: Mapping[T, float], rng: Random) -> None:
        """`guesses` is the work that a turn of each is taken to need, until it has had one."""
        self.weights, self._rng = dict(weights), rng
        self._turns = dict.fromkeys(weights, 1.0)
        self._work = dict(guesses)
        self._gain = dict.fromkeys(weights, 0.0)
        self._drawn: list[T] = []

    def pick(self) -> T:
        if not self._drawn:
            ways = [way for way, weight in self.weights.items() if weight]
            usual = sum(self._gain.values()) / sum(self._work.values()) or 1
            odds = (self._share(way, usual) * self._turns[way] / self._work[way] for way in ways)
            self._drawn = self._rng.choices(ways, cum_weights=list(accumulate(odds)), k=_ROUND)
            for way in ways:
                self._gain[way] *= _FADING
        return self._drawn.pop()

    def _share(self, way: T, usual: float) -> float:
        return self.weights[way] * min(1 + self._gain[way] / self._work[way] / usual, _MOST_PAY)

    def pay(self, way: T, work: float, gain: float) -> None:
        """Note what one turn took, and what it found."""
        self._turns[way] += 1
        self._work[way] += max(work, 1)
        self._gain[way] += gain
