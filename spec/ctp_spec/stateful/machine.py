"""What the two machines share: a case that fits the claim, and editing it."""

import contextlib
import sys
from collections.abc import Iterable, Iterator, Mapping
from random import Random
from typing import Any, ClassVar

from hypothesis import reject, target
from hypothesis import strategies as st
from hypothesis.stateful import RuleBasedStateMachine, initialize

from ctp_spec.examining import purity
from ctp_spec.judge.case import Case
from ctp_spec.judge.judge import PLAYED, Failure, Found, Judge, Trial
from ctp_spec.search import graphs
from ctp_spec.search.archive import merit
from ctp_spec.search.edits import Edit
from ctp_spec.search.searcher import Searcher
from ctpcore import Instance

#: Each step has a seed of its own, so that Hypothesis can drop one and keep the others.
SEEDS = st.integers(0, 9999)
#: Hypothesis takes about as long for one step as this many small games take.
_STEP_WORK = 4
_KS, _STARTS = 4, 30


class ClaimMachine(RuleBasedStateMachine):
    """A machine for the claims of one algorithm. A failure leaves it as `Found`."""

    #: Mixed into every seed, since Hypothesis begins each batch with the same simplest example.
    _salt: ClassVar[str] = ""
    _case: Case
    _worst: Trial | None = None

    def _judges(self) -> list[Judge]:
        """One for each claim."""
        raise NotImplementedError

    @property
    def instance(self) -> Instance:
        instance = self._case.instance()
        assert instance is not None
        return instance

    @property
    def parameters(self) -> Mapping[str, Any]:
        return self._judge.claim.values(self._case.k, self._case.parameters)

    @initialize(data=st.data(), one_lane=st.booleans(), seed=SEEDS)
    def start(self, data: st.DataObject, one_lane: bool, seed: int) -> None:
        """Choose a claim, one of its sides, k and a first case."""
        judges = {str(judge.claim): judge for judge in self._judges()}
        self._judge = judges[data.draw(st.sampled_from(list(judges)), "claim")]
        claim, rng = self._judge.claim, Random()
        # A new one for each run, which must replay. A modest one, since no hang is excused here.
        self._search = Searcher(self._judge, rng, modest=True)
        self._edits = self._search.editor.table()
        self._side = data.draw(st.sampled_from(self._search.sides), "side")
        k = data.draw(st.sampled_from(claim.domain.ks[:_KS]), "k")
        with self._step(seed):
            for tried in range(_STARTS):
                parameters = claim.domain.draw(k, rng)
                if one_lane and not tried:
                    case = graphs.one_lane(k, parameters)
                else:
                    case = graphs.random_case(k, parameters, claim.frame, rng)
                if trial := self._search.attempt(case, self._side):
                    self._move_to(trial)
                    return
        reject()

    @contextlib.contextmanager
    def _judging(self) -> Iterator[None]:
        """Around all that may find a failure."""
        # Hypothesis puts the global generators back after a run, so nobody else sees a draw.
        before = purity.global_generators()
        yield
        if purity.drew_globally(before):
            purity.behaviour(self._judge, list(reversed(PLAYED)))  # to name the game that drew
            raise Found(purity.impurity(self._judge.claim, purity.GLOBAL_DRAW))

    @contextlib.contextmanager
    def _step(self, seed: int) -> Iterator[None]:
        self._judge.meter.spend(_STEP_WORK)
        self._search.rng.seed(f"{self._salt} {seed}")
        with self._judging():
            yield

    def _edited(self, edit: Edit) -> Trial | None:
        return self._search.edited(edit, self._trial)

    def _move_to(self, trial: Trial | None) -> None:
        if trial:
            self._trial, self._case = trial, trial.case
            self._worst = max(self._worst or trial, trial, key=merit)

    def _require(self, complaints: Iterable[str]) -> None:
        for complaint in complaints:
            with self._judging():
                cause = f"the protocol was broken: {complaint}"
                raise Found(Failure(self._case, cause, repeatable=False))

    def teardown(self) -> None:
        if self._worst and not sys.exc_info()[0]:
            target(min(self._worst.score, 1), label="ratio to bound")
