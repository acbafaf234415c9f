"""The record of what a search covered."""

from collections import Counter
from collections.abc import Mapping
from numbers import Real
from typing import Any

import attrs

from ctp_spec.judge.failure import Failure
from ctpcore import Bound, Surd

#: A case is hard if it scores this share of the best so far, for its k and bound.
_HARD = 0.9
#: An unjudged case that seems to beat all judged ones by this factor is not to be ignored.
_CLEARLY = 1.05
#: The same factor for one that scores less than `_FAR_BELOW`, and so is no threat to the bound.
_CLEARLY_IF_FAR, _FAR_BELOW = 1.5, 0.5


@attrs.define
class _Hardest:
    """The hard cases for one k and bound: how many were judged or not, and their best scores."""

    judged: int = 0
    skipped: int = 0
    best_judged: float = 0
    best_skipped: float = 0

    @property
    def mostly_skipped(self) -> bool:
        clearly = _CLEARLY_IF_FAR if self.best_skipped < _FAR_BELOW else _CLEARLY
        return self.skipped > self.judged or self.best_skipped > clearly * self.best_judged

    def merged(self, other: "_Hardest") -> "_Hardest":
        return _Hardest(
            self.judged + other.judged,
            self.skipped + other.skipped,
            max(self.best_judged, other.best_judged),
            max(self.best_skipped, other.best_skipped),
        )


def _side(bound: Bound | None) -> str:
    return bound.name if bound else "rules"


@attrs.define
class Tally:
    """What has been checked."""

    #: Games played, each branch of chance counting as one.
    games: int = 0
    #: Cases judged, by the bound that applied to them.
    cases: Counter[str] = attrs.Factory(Counter)
    #: The highest ratio-to-bound, by bound.
    closest: dict[str, float] = attrs.Factory(dict)
    ks: set[int] = attrs.Factory(set)
    #: The lowest and highest value of each parameter, and of each quantity of the game.
    ranges: dict[str, tuple[Any, Any]] = attrs.Factory(dict)
    most_edges: int = 0
    randomized: bool = False
    #: Cases that were not judged, since only a part of their tree of chance was played.
    too_many_branches: int = 0
    #: What the short pass of the prover covered.
    proofs: dict[str, int] = attrs.Factory(dict)
    #: The values of k at which the claim is proved on all graphs, by the parameters' values.
    general_proofs: dict[str, set[int]] = attrs.Factory(dict)
    #: Sentences for the verdict, on what was left out.
    notes: set[str] = attrs.Factory(set)
    #: Why the claim had no value in some game, if that happened.
    unbounded: str | None = None
    #: The first case on which the rounding of floats broke the bound.
    rounding: Failure | None = None
    _hardest: dict[tuple[int, str], _Hardest] = attrs.field(factory=dict, init=False)

    def is_hard(self, k: int, bound: Bound | None, score: float) -> bool:
        """Whether this score is near the best so far."""
        known = self._at(k, bound)
        return score >= _HARD * max(known.best_judged, known.best_skipped)

    def _at(self, k: int, bound: Bound | None) -> _Hardest:
        if (key := (k, _side(bound))) not in self._hardest:
            self._hardest[key] = _Hardest()
        return self._hardest[key]

    def count(self, k: int, bound: Bound | None, score: float) -> None:
        """Record a case that was judged."""
        self.cases[_side(bound)] += 1
        known = self._at(k, bound)
        known.judged += self.is_hard(k, bound, score)
        known.best_judged = max(known.best_judged, score)
        if bound:
            self.closest[bound.name] = max(score, self.closest.get(bound.name, 0))

    def skip(self, k: int, bound: Bound | None, guess: float) -> None:
        """Record a case that had too many branches."""
        self.too_many_branches += 1
        known = self._at(k, bound)
        known.skipped += self.is_hard(k, bound, guess)
        known.best_skipped = max(known.best_skipped, guess)

    def unsettled(self, sides: list[str]) -> set[int]:
        """The values of k at which the hard cases for one of these bounds were mostly skipped."""
        return {k for (k, side), h in self._hardest.items() if side in sides and h.mostly_skipped}

    def note(self, k: int, parameters: Mapping[str, Any], edges: int) -> None:
        self.ks.add(k)
        self.most_edges = max(self.most_edges, edges)
        self.note_ranges(parameters)

    def note_ranges(self, values: Mapping[str, Any]) -> None:
        for name, value in values.items():
            low, high = self.ranges.get(name, (value, value))
            varies = isinstance(value, Real | Surd)
            self.ranges[name] = (min(low, value), max(high, value)) if varies else (value, value)

    def add(self, other: "Tally") -> None:
        self.games += other.games
        self.cases += other.cases
        self.ks |= other.ks
        self.most_edges = max(self.most_edges, other.most_edges)
        self.too_many_branches += other.too_many_branches
        self.randomized |= other.randomized
        self.proofs |= other.proofs
        self.general_proofs |= other.general_proofs
        self.notes |= other.notes
        self.unbounded = self.unbounded or other.unbounded
        self.rounding = self.rounding or other.rounding
        for side, score in other.closest.items():
            self.closest[side] = max(score, self.closest.get(side, 0))
        for end in (0, 1):
            self.note_ranges({name: ends[end] for name, ends in other.ranges.items()})
        for key, hardest in other._hardest.items():
            self._hardest[key] = hardest.merged(self._hardest.get(key, _Hardest()))

    def coverage(self, defaults: Mapping[str, Any]) -> str:
        """The values of k, the parameters and the sizes that were met, in words."""
        parts = [values_of_k(self.ks)]
        for name, (low, high) in ({n: (v, v) for n, v in defaults.items()} | self.ranges).items():
            parts.append(f"{name}={low}" if low == high else f"{name} from {low} to {high}")
        return ", ".join(
            parts + [f"graphs of up to {self.most_edges} edges"] * bool(self.most_edges)
        )


def values_of_k(values: set[int]) -> str:
    """Such as "k from 1 to 7", or "k=1 and 3"."""
    ks = sorted(values)
    unbroken = len(ks) > 2 and ks[-1] - ks[0] == len(ks) - 1
    return f"k from {ks[0]} to {ks[-1]}" if unbroken else f"k={' and '.join(map(str, ks))}"
