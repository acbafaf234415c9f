"""The searches at each k and epsilon, and the formula that their values suggest."""

import math
from collections.abc import Callable, Sequence
from fractions import Fraction
from itertools import product
from typing import Any

import attrs

from ctp_spec.hardest.hunt import SHORT_DENOMINATOR, Hunt
from ctp_spec.hardest.shapes import Shapes, shapes_for
from ctp_spec.judge.meter import Meter
from ctp_spec.measuring.formulas import ROUNDING, Observation, simplest
from ctp_spec.reports.words import number
from ctp_spec.solver.question import Question
from ctpcore import InputError, Instance

#: Seconds for all settings together.
DEFAULT_BUDGET = 30.0
#: Shares of the budget: for testing a formula, and at each setting for simplifying.
_TESTING, _SIMPLIFYING = 0.3, 0.1
#: The seconds that each setting may take in any case.
_LEAST_SEARCH, _LEAST_SIMPLIFYING = 0.25, 1
#: A unit of work here takes as long as so many small games.
_SLOWER = 4
#: The share by which the true maximum may lie above a value that is no short fraction.
_SLACK = 1e-3


def _observation(hunt: Hunt) -> Observation:
    value, epsilon = hunt.game.forced, hunt.question.epsilon
    values = {"k": hunt.k} | ({} if epsilon is None else {"epsilon": epsilon})
    slack = ROUNDING if value.denominator <= SHORT_DENOMINATOR else _SLACK
    return Observation(values, float(value), slack)


class Survey:
    """Making one checks its arguments, and `run` searches."""

    def __init__(
        self,
        ks: Sequence[int],
        questions: Sequence[Question],
        *,
        lanes: int | None,
        edges: int | None,
        budget: float,
        seed: int,
        reproducible: bool,
    ) -> None:
        if not 0 < budget < math.inf:
            raise InputError(f"the budget must be a positive number of seconds, not {budget}")
        for k, question in product(ks, questions):
            if not (isinstance(k, int) and k >= 1):
                raise InputError(f"the search needs a whole k of 1 or more, not {k!r}")
            if question.epsilon == 0:
                raise InputError("the search needs epsilon above 0: at 0 no robustness is finite")
            if question.epsilon and question.max_error == 0:
                raise InputError("at error 0 the prediction is right, so there is no robustness")
        self.budget, self._seed, self.reproducible = budget, seed, reproducible
        self._progress: Callable[[Hunt], None] = lambda hunt: None
        settings = product(sorted(set(ks)), dict.fromkeys(questions))
        #: The table: one search for each setting.
        self.hunts = [self._hunt(k, q, shapes_for(k, lanes, edges)) for k, q in settings]
        #: Searches at further settings, to test a formula.
        self.tests = self._further()
        self.formula: str | None = None
        #: What to say of the formula, or of there being none.
        self.remark: str | None = None
        self.interrupted = False

    def _hunt(self, k: int, question: Question, shapes: Shapes) -> Hunt:
        hunt: Hunt = Hunt(k, question, shapes, self._seed, lambda: self._progress(hunt))
        return hunt

    def _further(self) -> list[Hunt]:
        """The next k, and an epsilon between two others, for whichever of them varies."""
        last, found = self.hunts[-1], []
        epsilons: list[Any] = sorted({h.question.epsilon or 0 for h in self.hunts})
        if epsilons[1:]:
            between = attrs.evolve(last.question, epsilon=Fraction(sum(epsilons[:2]), 2))
            found.append(self._hunt(last.k, between, last.shapes))
        if last.k != self.hunts[0].k:
            found.append(self._hunt(last.k + 1, last.question, last.shapes.widened()))
        return found

    def run(self, progress: Callable[[Hunt], None] = lambda hunt: None) -> None:
        """Ctrl-C ends it early. Only the searches that have found something stay in `hunts`."""
        self._progress, testing = progress, _TESTING * bool(self.tests)
        try:
            self._search(self.hunts, 1 - testing)
            if missed := "; ".join(str(hunt) for hunt in self.hunts if not hunt.judge.best):
                self.remark = f"Nothing was solved at {missed}: raise the budget, or search less."
            elif self.tests:
                self.remark = self._propose(testing)
        except KeyboardInterrupt:
            self.interrupted = True
        self.hunts = [hunt for hunt in self.hunts if hunt.judge.best]
        if not self.hunts:
            raise KeyboardInterrupt if self.interrupted else InputError(self.remark)
        if not self.hunts[-1].simplest:
            self.hunts[-1].simplify(self._meter(_LEAST_SIMPLIFYING))

    def _meter(self, seconds: float) -> Meter:
        return Meter(seconds / _SLOWER, counted=True) if self.reproducible else Meter(seconds)

    def _search(self, hunts: list[Hunt], share: float) -> None:
        for hunt in hunts:
            seconds = self.budget * share * hunt.k**2 / sum(each.k**2 for each in hunts)
            starts = [each.simplest for each in self.hunts[::-1] if each.simplest]
            hunt.search(self._meter(max(seconds * (1 - _SIMPLIFYING), _LEAST_SEARCH)), starts)
            hunt.simplify(self._meter(max(seconds * _SIMPLIFYING, _LEAST_SIMPLIFYING)))

    def _propose(self, share: float) -> str:
        if not (formula := simplest(list(map(_observation, self.hunts)))):
            return "No formula: nothing simple fits these values."
        self._search(self.tests, share)
        for test in self.tests:
            if not test.judge.best or _observation(test).deviation(formula):
                found = number(test.game.forced) if test.judge.best else "nothing"
                return f"No formula: {formula} fits these values, but {test} gave {found}."
        self.formula, tested = formula, " and at ".join(map(str, self.tests))
        return f"Conjecture: {formula}. It fits these values, and was then found at {tested}."


def hardest(
    k: int,
    *,
    lanes: int | None = None,
    edges: int | None = None,
    randomized: bool = False,
    max_error: int | None = None,
    epsilon: Any = None,
    budget: float = DEFAULT_BUDGET,
    seed: int = 0,
    reproducible: bool = False,
) -> Instance:
    """Search for the graph, costs and prediction on which `solve` gives the highest ratio.

    It tries up to so many `lanes`, by default k + 1, or all graphs of up to so many `edges`, for
    `budget` seconds or until Ctrl-C. A harder instance may exist. With `reproducible` it counts
    work instead of seconds, so that the seed fixes the result.
    """
    survey = Survey(
        [k],
        [Question(randomized, max_error, epsilon)],
        lanes=lanes,
        edges=edges,
        budget=budget,
        seed=seed,
        reproducible=reproducible,
    )
    survey.run()
    return survey.hunts[0].game.space.instance
