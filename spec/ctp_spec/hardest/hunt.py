"""The search at one setting, from its first cases to the simplest form of its best."""

import contextlib
import math
from collections.abc import Callable, Iterable, Iterator
from fractions import Fraction
from functools import cached_property, partial
from random import Random

from ctp_spec.hardest.climbing import Climber, SolvingJudge, unblocked
from ctp_spec.hardest.shapes import Shapes
from ctp_spec.judge.case import Case
from ctp_spec.judge.claim import ROBUSTNESS
from ctp_spec.judge.judge import Failure
from ctp_spec.judge.meter import Meter, Spent
from ctp_spec.search.costs.polishing import polished
from ctp_spec.search.shrink import descend, fails, size_of
from ctp_spec.solver.question import Question
from ctp_spec.solver.solving import SolvedGame
from ctp_spec.solver.states import StateSpace, Unsolved

#: The work between two looks at whether the best case has changed.
_BETWEEN_POLISHES = 300
#: A value with a longer denominator is taken to approach an irrational one, or a limit. So much of
#: it is then given up for simpler costs.
SHORT_DENOMINATOR, GIVEN_UP = 1000, Fraction(1, 10**5)


def _roundings(case: Case) -> Iterator[Case]:
    """With small whole costs in about the same proportions, each time nearer than any before."""
    unit = min((road.cost for road in case.roads if road.cost), default=1)
    shares, least = [road.cost / unit for road in case.roads], math.inf
    for n in range(1, SHORT_DENOMINATOR + 1):
        error = max(abs(round(s * n) / (s * n) - 1) if s else 0 for s in map(float, shares))
        if error < least:
            yield case.with_costs(round(share * n) for share in shares)
            least = error


class Hunt:
    """Ctrl-C may end any of its methods, and loses nothing that was found."""

    def __init__(
        self, k: int, question: Question, shapes: Shapes, seed: int, progress: Callable[[], None]
    ) -> None:
        self.k, self.question, self.shapes = k, question, shapes
        self.judge = SolvingJudge(k, question, shapes, progress)
        self._rng = Random(f"{seed} {k} {question.epsilon}")
        #: The best case, once it has been simplified.
        self.simplest: Case | None = None

    def __str__(self) -> str:
        epsilon = self.question.epsilon
        return f"k={self.k}" + f", epsilon={epsilon}" * (epsilon is not None)

    def search(self, meter: Meter, starts: Iterable[Case]) -> None:
        """`starts` are the hardest cases of other settings."""
        judge, self.judge.meter, polished_value = self.judge, meter, Fraction(0)
        climber = Climber(judge, self.shapes, self._rng)
        with contextlib.suppress(Spent):
            for start in starts:
                trial = climber.attempt(start.with_setting(self.k, {}), ROBUSTNESS)
                if trial and start.k < self.k:
                    climber.grown(trial, trial.case, ROBUSTNESS)
            while True:
                if judge.best and judge.best.value > polished_value:
                    if peak := climber.optimiser.played(judge.best.case):
                        polished(climber.optimiser, peak)
                    climber.best_of(_roundings(judge.best.case), ROBUSTNESS)
                    polished_value = judge.best.value
                climber.search([self.k], _BETWEEN_POLISHES)

    def simplify(self, meter: Meter) -> None:
        """Find as few edges and as small costs as keep the value."""
        judge, self.judge.meter, value = self.judge, meter, Fraction(0)
        while judge.best and judge.best.value > value:  # a simpler case may prove harder
            value, case = judge.best.value, unblocked(judge.best.case)
            judge.enough = value * (1 - GIVEN_UP * (value.denominator > SHORT_DENOMINATOR))
            while size_of(simpler := self._simpler(case)) < size_of(case):
                case = simpler
            self.simplest = simpler

    def _simpler(self, case: Case) -> Case:
        with contextlib.suppress(Spent):
            rounder = (each for each in _roundings(case) if fails(self.judge, each))
            case = min(case, next(rounder, case), key=size_of)
        fitted = partial(self.shapes.fitted, rng=self._rng)
        return descend(self.judge, Failure(case), fitted).case or case

    @cached_property
    def game(self) -> SolvedGame:
        """The simplest case, solved against every blocked set, or else as the search solved it."""
        assert self.judge.best
        instance = (self.simplest or unblocked(self.judge.best.case)).instance()
        assert instance
        max_error = self.question.max_error
        try:
            return SolvedGame(StateSpace(instance, max_error), self.question)
        except Unsolved:
            space = StateSpace(instance, max_error, hidden_only=True)
            return SolvedGame(space, self.question, floats=False)
