"""What the two machines share: strategies, and running a machine until the budget is spent."""

import tempfile
from fractions import Fraction
from itertools import count
from typing import Any, ClassVar

import hypothesis
from hypothesis import strategies as st
from hypothesis.configuration import set_hypothesis_home_dir
from hypothesis.errors import Flaky
from hypothesis.stateful import RuleBasedStateMachine, run_state_machine_as_test

from ctp_spec.examining.purity import unsteady
from ctp_spec.judge.judge import PLAYED, Found, Judge
from ctp_spec.judge.meter import Spent

COSTS = st.one_of(
    st.integers(0, 4),
    st.integers(0, 60),
    st.sampled_from([0, 0, 10**4]),
    st.builds(Fraction, st.integers(1, 24), st.integers(1, 6)),
)
#: Hypothesis takes about as long for one step as this many small games take.
STEP_WORK = 6


class ClaimMachine(RuleBasedStateMachine):
    """A machine for one claim. Failures leave it as `Found`, to be shrunk by the suite."""

    judge: ClassVar[Judge]

    def draw_setting(self, data: st.DataObject, ks: list[int]) -> tuple[int, dict[str, Any]]:
        """A k and parameters inside the guarantee's conditions."""
        domain = self.judge.claim.domain
        k = data.draw(st.sampled_from(ks))
        lines = (each for name in domain.varied for each in domain.line(k, name))
        return k, data.draw(st.sampled_from([*domain.corners(k), *lines]))


def run_machine(machine: type[ClaimMachine], judge: Judge, seed: int) -> None:
    """Run batches of examples until the judge's meter raises `Spent`."""
    options = hypothesis.settings(
        max_examples=60,
        stateful_step_count=25,
        deadline=None,
        database=None,
        derandomize=False,
        phases=[hypothesis.Phase.generate, hypothesis.Phase.target],
        suppress_health_check=list(hypothesis.HealthCheck),
        verbosity=hypothesis.Verbosity.quiet,
    )
    with tempfile.TemporaryDirectory() as home:
        set_hypothesis_home_dir(home)  # or it leaves a cache in the user's folder
        for batch in count():
            name = f"{machine.__name__}[{judge.claim.algorithm.name}]"
            own = hypothesis.seed(f"{seed} {batch}")(type(name, (machine,), {"judge": judge}))
            try:
                run_state_machine_as_test(own, settings=options)
            except Flaky as error:
                # Hypothesis also calls it flaky when we leave a run early.
                if isinstance(error.__context__, Found | Spent):
                    raise error.__context__ from None
                raise Found(unsteady(judge.claim, PLAYED[-1] if PLAYED else None)) from None


def run_machines(judge: Judge, seed: str) -> None:
    """Run the machines by turns, until the judge raises `Found` or `Spent`."""
    from ctp_spec.stateful.adaptive import AdaptiveMachine

    run_machine(AdaptiveMachine, judge, len(seed))
