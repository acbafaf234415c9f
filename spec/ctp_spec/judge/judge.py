"""Holding one case against one claim. Every search in the suite ends here."""

import contextlib
import math
from collections import deque
from collections.abc import Mapping
from fractions import Fraction
from functools import cached_property, partial
from random import Random
from typing import Any, NamedTuple

import attrs

from ctp_spec.judge import floats
from ctp_spec.judge.appearance import has_mixed_names
from ctp_spec.judge.branching import ChanceTree, ErraticPlay, expectation
from ctp_spec.judge.case import Case
from ctp_spec.judge.claim import Claim
from ctp_spec.judge.failure import Failure, Found
from ctp_spec.judge.meter import Meter, Spent
from ctp_spec.judge.tally import Tally
from ctp_spec.workers import HANG_SECONDS, hash_seed, watching
from ctpcore import (
    MAX_BRANCHES,
    Bound,
    Cost,
    CtpError,
    InputError,
    Instance,
    Outcome,
    PluginError,
    Refusal,
    Unsettled,
    ratio,
)

__all__ = ["PLAYED", "Claim", "Failure", "Found", "Judge", "Trial", "expectation", "share"]

#: The latest cases played in this process: what a plugin that keeps state may remember.
PLAYED: deque[Case] = deque(maxlen=20_000)

#: A finite tree of chance is always played this far. Only hard cases go further.
_USUAL_BRANCHES, _BRANCHES_IN_HASTE = 512, 32
#: The same for a large graph, on which each branch may take long.
_LARGE_GRAPH, _BRANCHES_IF_LARGE = 24, 8
#: An endless one is played this far, or until so little is left, unless it seems to refute.
_ENDLESS_BRANCHES, _LITTLE_LEFT, _NOTHING_LEFT = 128, 1e-3, 1e-12
_FIRST_LOOK = 8
#: A bound that is missed by less than this share may be missed through rounding.
_THIN = Fraction(1, 10**9)
#: Scaling all costs by these changes how floats round, and nothing else.
_JITTERS = [[1 + Fraction(sign * n, 7 * 10**12) for n in range(1, 9)] for sign in (1, -1)]
#: A larger game gets `HANG_SECONDS` for each so many edges.
_EDGES_PER_ALLOWANCE = 500
#: Testing a class or taking a measure costs about one small game for each so many edges.
_EDGES_PER_TEST_WORK = 6


class Admitted(NamedTuple):
    """A legal case in the claim's class. Without a bound, only the rules apply to it."""

    instance: Instance
    bound: Bound | None


@attrs.frozen(slots=False)
class Trial:
    """A case that was played and broke nothing."""

    case: Case
    #: Ratio over bound, or 0 where nothing is claimed. A guess, if branches are missing.
    score: float
    games: list[tuple[Cost, Outcome]]
    #: The options drawn in each game.
    draws: list[tuple[int, ...]]
    bound: Bound | None
    #: The values of the claim's `game_names`.
    quantities: Mapping[str, Any]
    #: Whether every branch was played. Otherwise the case does not count as judged.
    complete: bool

    @cached_property
    def ratio(self) -> Cost:
        """The expected ratio; a lower bound on it, if branches are missing."""
        return max(ratio(expectation(self.games), self.games[0][1].opt), 1)

    def unluckiest(self, rng: Random) -> "Trial":
        """As if the costliest of the less likely branches were certain. It may score above 1."""
        chances = [probability for probability, _ in self.games]
        likeliest, every = max(chances), range(len(chances))
        rare = [place for place in every if chances[place] < likeliest] or list(every)
        places = rng.sample(rare, len(rare))
        place = max(places, key=lambda place: self.games[place][1].cost)
        outcome = self.games[place][1]
        score = share(outcome.cost, outcome.opt, self.bound)
        return attrs.evolve(self, score=score, games=[(1, outcome)], draws=[self.draws[place]])


class Judge:
    """Plays cases for a claim, keeps the tally, and raises `Found` at the first failure.

    A `patient` judge follows every tree of chance up to `MAX_BRANCHES`.
    """

    def __init__(self, claim: Claim, meter: Meter, *, patient: bool = False) -> None:
        self.claim, self.meter, self.tally = claim, meter, Tally()
        #: The tree of the latest case played.
        self.tree: ChanceTree | None = None
        #: While set, a large tree of chance is given up early, unless it seems to refute.
        self.hasty = False
        self._patient, self._hash_seed = patient, hash_seed()
        self._latest: tuple[Case | None, Admitted | None] = None, None
        self._float_lines: dict[int, bool] = {}
        self._overflows_from = math.inf

    def watching(self, case: Case) -> contextlib.AbstractContextManager[Any]:
        """A hang or a crash within this is a `Lost` whose subject is the case and hash seed."""
        PLAYED.append(case)
        return self._guarding(case)

    def _guarding(self, case: Case) -> contextlib.AbstractContextManager[Any]:
        seconds = HANG_SECONDS * (1 + len(case.roads) // _EDGES_PER_ALLOWANCE)
        return watching((case, self._hash_seed), seconds=seconds)

    def admit(self, case: Case) -> Admitted | None:
        """None if the case is illegal, or outside the class. Its k and parameters are trusted."""
        if case is not self._latest[0]:
            self._latest = case, self._admit(case)
        return self._latest[1]

    def _admit(self, case: Case) -> Admitted | None:
        claim = self.claim
        self.meter.spend(1)
        if (instance := case.instance()) is None:
            return None
        tested = claim.opaque or bool(claim.game_names)  # by code that may be the author's
        self.meter.spend(tested * (1 + len(case.roads) // _EDGES_PER_TEST_WORK))
        try:
            with self._guarding(case) if tested else contextlib.nullcontext():
                outside = instance.outside_class(claim.guarantee.graphs)
                found = outside or claim.bound_in_class(case, instance)
        except PluginError as error:
            raise Found(Failure(case, str(error))) from None
        except InputError as error:
            outside = found = Unsettled(error)
        if isinstance(found, Unsettled):
            self.tally.unbounded = self.tally.unbounded or str(found)
        return None if outside else Admitted(instance, found if isinstance(found, Bound) else None)

    def play(
        self, case: Case, instance: Instance, most: int = MAX_BRANCHES
    ) -> list[tuple[Cost, Outcome]]:
        """The likeliest branches of chance, up to `most`. Nothing is judged."""
        tree = self._plant(case, instance)
        self._grow(tree, case, most)
        return tree.games

    def _plant(self, case: Case, instance: Instance) -> ChanceTree:
        PLAYED.append(case)
        values = self.claim.values(case.k, case.parameters)
        self.tree = ChanceTree(self.claim.algorithm, instance, values)
        return self.tree

    def _grow(self, tree: ChanceTree, case: Case, size: int) -> None:
        with self._guarding(case):
            while tree.played < size and not tree.exhausted:
                try:
                    work = tree.grow()
                except (Exception, KeyboardInterrupt):
                    raise
                except BaseException as error:  # the referee lets these pass, for the prover
                    raise self.claim.algorithm.crash(error) from error
                self.tally.games += 1
                self.tally.randomized |= tree.drew
                self.meter.spend(work)

    def __call__(self, case: Case) -> Trial | None:
        """Judge a case whose k and parameters are admitted. None if it cannot be played."""
        if not (admitted := self.admit(case)):
            return None
        instance, bound = admitted
        try:
            tree = self._plant(case, instance)
            self._explore(tree, case, admitted)
        except Refusal as refusal:
            if bound is None:
                return None
            place = "".join(getattr(refusal, "__notes__", ()))
            cause = f"{refusal}{place}; yet its guarantee covers this case"
            raise Found(Failure(case, cause)) from None
        except PluginError as error:
            if isinstance(error.__cause__, TypeError) and has_mixed_names(case):
                self.tally.notes.add(_MIXED_NAMES)
                return None
            raise Found(Failure(case, str(error), erratic=isinstance(error, ErraticPlay))) from None
        if not tree.games:
            self.tally.skip(case.k, bound, 0)
            return None
        cost, opt = expectation(tree.games), instance.optimum.cost
        try:
            if tree.complete or (bound and not bound.allows(cost, opt)):
                score = self.weigh(case, cost, opt, bound)
            else:
                self.tally.skip(case.k, bound, score := share(tree.estimate(), opt, bound))
        except Found:
            blamed = bound and self._blames_floats(case, instance, bound, tree)
            self.tree = tree
            if not blamed:
                raise
            score = 1
        quantities = self.claim.quantities(case, instance) if bound else {}
        self.tally.note_ranges(quantities if tree.complete else {})
        return Trial(case, score, tree.games, tree.draws, bound, quantities, tree.complete)

    def _explore(self, tree: ChanceTree, case: Case, admitted: Admitted) -> None:
        """Grow the tree until it is whole, breaks the bound, or is not worth more work."""
        size, opt, bound = _FIRST_LOOK, admitted.instance.optimum.cost, admitted.bound
        try:
            self._grow(tree, case, size)
            while (
                not tree.exhausted and size < MAX_BRANCHES and self._goes_on(tree, case, admitted)
            ):
                self._grow(tree, case, size := min(2 * size, MAX_BRANCHES))
        except Spent:
            if tree.games and tree.played > _USUAL_BRANCHES:
                self.tally.skip(case.k, bound, share(tree.estimate(), opt, bound))
            raise
        if tree.played == MAX_BRANCHES and not tree.exhausted:
            self._overflows_from = min(self._overflows_from, case.k)

    def _goes_on(self, tree: ChanceTree, case: Case, admitted: Admitted) -> bool:
        opt, bound = admitted.instance.optimum.cost, admitted.bound
        usual = _BRANCHES_IN_HASTE if self.hasty else _USUAL_BRANCHES
        usual = usual if len(case.roads) < _LARGE_GRAPH else _BRANCHES_IF_LARGE
        if not tree.endless and tree.played < (_USUAL_BRANCHES if self._patient else usual):
            return True
        if not (bound and tree.games):
            return not tree.games and tree.played < _ENDLESS_BRANCHES
        if not bound.allows(expectation(tree.games), opt):
            return False
        if tree.endless and tree.unplayed < _NOTHING_LEFT:
            return False
        score = share(tree.estimate(), opt, bound)
        if self._patient or score > 1 + tree.unplayed / 4:  # a guess errs more, the more is left
            return True
        if tree.endless:
            return tree.played < _ENDLESS_BRANCHES and tree.unplayed > _LITTLE_LEFT
        affordable = case.k < self._overflows_from and not self.hasty
        return affordable and self.tally.is_hard(case.k, bound, score)

    def weigh(self, case: Case, cost: Cost, opt: Cost, bound: Bound | None) -> float:
        """Hold a cost to the bound, and return its ratio over the bound."""
        if bound and not bound.allows(cost, opt):
            raise Found(Failure(case))
        self.tally.count(case.k, bound, score := share(cost, opt, bound))
        if bound or not self.claim.stated:
            self.tally.note(case.k, case.parameters, len(case.roads))
        return score

    def _blames_floats(
        self, case: Case, instance: Instance, bound: Bound, tree: ChanceTree
    ) -> bool:
        """Whether rounding alone broke the bound. If so the tally keeps it, and searches go on."""
        algorithm, cost, opt = self.claim.algorithm, expectation(tree.games), instance.optimum.cost
        thin = bound.allows(cost * (1 - _THIN), opt)
        if not (thin and any(self._float_lines.values())):
            play = partial(self.play, case, instance, _FIRST_LOOK)
            with contextlib.suppress(CtpError), self.meter.paused():
                self._float_lines = floats.float_lines(play, algorithm.file)
        rounded = any(self._float_lines.values())
        if thin:  # a strict bound that is met exactly is broken without any rounding
            blamed = rounded or bool(
                self._float_lines and not attrs.evolve(bound, strict=False).allows(cost, opt)
            )
        else:  # a tie may have been tipped
            blamed = rounded and all(
                any(self._holds_scaled(case, bound, factor, 2 * tree.played) for factor in factors)
                for factors in _JITTERS
            )
        if blamed and not self.tally.rounding:
            cause = floats.blame(algorithm.name, algorithm.file, self._float_lines)
            self.tally.rounding = Failure(case, cause, rounding=True, hash_seed=self._hash_seed)
        return blamed

    def _holds_scaled(self, case: Case, bound: Bound, factor: Fraction, most: int) -> bool:
        scaled = case.with_costs(road.cost * factor for road in case.roads)
        instance = scaled.instance()
        assert instance is not None
        with contextlib.suppress(CtpError), self.meter.paused():
            if games := self.play(scaled, instance, most):
                return bound.allows(expectation(games) * (1 - _THIN), instance.optimum.cost)
        return False


_MIXED_NAMES = (
    "It raises TypeError where node names are of mixed types, such as 1 and 'a'; "
    "those cases were not judged."
)


def share(cost: Cost, opt: Cost, bound: Bound | None) -> float:
    """The ratio over the bound."""
    if not bound:
        return 0
    try:
        return float(ratio(cost, opt)) / float(bound.value)
    except ArithmeticError:  # the ratio is astronomical, or the bound is 0
        return math.inf
