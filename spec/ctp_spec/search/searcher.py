"""Trying cases for a claim: making each fit, playing it, and keeping it if it is good."""

import contextlib
import math
from collections.abc import Iterable, Iterator, Sequence
from random import Random

import attrs

from ctp_spec.judge.case import Case
from ctp_spec.judge.claim import CONSISTENCY, ROBUSTNESS, SIDES
from ctp_spec.judge.judge import Judge, Trial, share
from ctp_spec.search import graphs
from ctp_spec.search.archive import Archive, Goal, merit
from ctp_spec.search.costs.optimiser import Optimiser
from ctp_spec.search.decoys import decoys
from ctp_spec.search.edits import Edit, Editor, Kind
from ctp_spec.search.repairs import Repairer

#: Work is counted in small games. So much goes to a step that plays many cases.
STEP = 100
#: A step may play so many cases, however much work they are.
_FEWEST_CASES = 3
#: A far relative of a case with fewer branches of chance may have a great many.
_FEW_BRANCHES = 32
_HIGHEST_RATIO = 10**200


class _Enough(Exception):
    """A step has had its work."""


class Searcher:
    """Every case goes to the judge, who raises `Found` or `Spent` to end the search.

    A case scores its ratio over the bound, or the ratio itself if the claim has no bound. A
    `modest` searcher keeps to small graphs and everyday costs.
    """

    def __init__(
        self, judge: Judge, rng: Random, *, sides: Sequence[str] = (), modest: bool = False
    ) -> None:
        claim = judge.claim
        self.judge, self.claim, self.rng, self._modest = judge, claim, rng, modest
        self.sides = sides or claim.sides or SIDES[: 1 + (claim.guarantee.max_error != 0)]
        self.archive, self.repair = Archive(claim, rng), Repairer(judge, rng)
        self.editor, self.optimiser = Editor(claim, rng), Optimiser(judge, self._as_it_is)
        self._last_work, self._cases_owed = math.inf, 0

    def edited(self, edit: Edit, trial: Trial) -> Trial | None:
        """The relative that an edit makes, on the same side of the claim."""
        self.editor.costs_are_fixed, far = self.repair.costs_are_fixed, edit.kind is Kind.FAR
        case = self.editor(edit, trial)
        if len(case.roads) > (self.repair.most_roads if far else self.repair.room(trial.case)):
            return None
        self.judge.hasty = far and len(trial.games) < _FEW_BRANCHES
        try:
            return self.attempt(case, self.goal_of(trial.case).side, rescale=not far)
        finally:
            self.judge.hasty = False

    @contextlib.contextmanager
    def within(self, work: float) -> Iterator[None]:
        """Ends what is done inside after this much work. What it has found is in the archive."""
        outer = self._last_work, self._cases_owed
        self._last_work, self._cases_owed = self.judge.meter.work + work, _FEWEST_CASES
        try:
            yield
        except _Enough:
            pass
        finally:
            self._last_work, self._cases_owed = outer

    def goal_of(self, case: Case) -> Goal:
        return Goal(case.k, ROBUSTNESS if case.error else CONSISTENCY)

    def conformed(self, case: Case, side: str) -> Case:
        """In the class if it can be, with a prediction that is right or wrong as the side needs."""
        right = side == CONSISTENCY
        case = graphs.limit_sets(case, 0 if right else self.claim.guarantee.max_error, self.rng)
        if not (right or case.error) and case.k:
            place = next((i for i, road in enumerate(case.roads) if road.predicted), 0)
            case = case.with_road(place, predicted=not case.roads[place].predicted)
        return self.repair(case)

    def play(self, case: Case) -> Trial | None:
        """Judge a case as it is, and keep it if it is good. None unless it counts for a goal."""
        self._cases_owed -= 1
        if self._cases_owed < 0 and self.judge.meter.work > self._last_work:
            raise _Enough
        trial = self._judged(case)
        if not trial or (self.claim.sides and not trial.bound):
            return None
        if not (trial.bound and trial.complete):  # a guess at missing branches would mislead
            ratio = min(trial.ratio, _HIGHEST_RATIO)
            trial = attrs.evolve(trial, score=share(ratio, 1, trial.bound) or float(ratio))
        if (goal := self.goal_of(case)).side in self.sides and case.k in self.claim.domain.usual:
            self.archive.add(trial, goal)
            self.optimiser.note(trial)
            return trial
        return None

    def _judged(self, case: Case) -> Trial | None:
        if len(case.roads) > self.repair.most_roads or (self._modest and graphs.is_far(case)):
            self.judge.meter.spend()
            return None
        return self.judge(case)

    def _as_it_is(self, case: Case) -> Trial | None:
        """For the optimiser. Costs that leave the class are repaired too, but it is not told."""
        if (trial := self.play(case)) is None and self.claim.opaque:
            self.attempt(case, self.goal_of(case).side)
        return trial

    def attempt(self, case: Case, side: str, rescale: bool = True) -> Trial | None:
        """Make a case fit one side of the claim, and play it."""
        if not case.roads:
            self.judge.meter.spend()
            return None
        scale_matters = self.claim.opaque or self.claim.game_names or self.optimiser.saw_constant
        if rescale and not scale_matters:
            case = graphs.in_whole_numbers(case)
        trial = self.play(self.conformed(case, side))
        return trial if trial and self.goal_of(trial.case).side == side else None

    def best_of(self, cases: Iterable[Case], side: str, work: float = math.inf) -> Trial | None:
        """The one that scores most, of those that the work allows."""
        best = None
        with self.within(work):
            for case in cases:
                if (trial := self.attempt(case, side)) and not (best and best.score >= trial.score):
                    best = trial
        return best

    def optimised(self, trial: Trial) -> Trial:
        """With the worst costs on which its games go the same way."""
        if self.repair.costs_are_fixed:
            return trial
        with self.within(STEP):
            if peak := self.optimiser.peak(trial.case):
                return max(trial, self.optimiser.trial(peak.case) or trial, key=merit)
        return trial

    def grown(self, trial: Trial, case: Case, side: str, work: float = STEP) -> Trial | None:
        """`case`, which is the trial's at a k as large or larger, with its worst decoy."""
        games = (outcome for _, outcome in trial.games)
        found = decoys(trial.case, games, on_lanes=self.claim.frame != "any")
        found = [d for d in found if side == ROBUSTNESS or d.foreseen is True]
        self.rng.shuffle(found)
        whole = self.claim.opaque and all(road.cost == int(road.cost) for road in case.roads)
        best = self.best_of((decoy.added_to(case, whole) for decoy in found), side, work)
        return best and self.optimised(best)

    def turned(self, trial: Trial) -> Trial | None:
        """With the worst costs on which one of its comparisons goes the other way."""
        case = None if self.repair.costs_are_fixed else self.optimiser.turned(trial.case, self.rng)
        child = self.attempt(case, self.goal_of(case).side, rescale=False) if case else None
        return child and self.optimised(child)
