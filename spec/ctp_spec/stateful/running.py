"""Running the machines on a judge's budget."""

from collections.abc import Sequence
from itertools import count

import hypothesis
from hypothesis.stateful import run_state_machine_as_test

from ctp_spec.judge.judge import Judge
from ctp_spec.stateful.adaptive import AdaptiveMachine
from ctp_spec.stateful.engine import one_batch, own_settings
from ctp_spec.stateful.machine import ClaimMachine
from ctp_spec.stateful.oblivious import ObliviousMachine

#: The runs of a turn, and the steps of each. Short turns come first, so a small budget has both.
_TURNS = ((1, 5), (3, 8), (6, 15), (9, 25))


def run_machines(
    judge: Judge,
    seed: str,
    machines: Sequence[type[ClaimMachine]] = (AdaptiveMachine, ObliviousMachine),
) -> None:
    """Run the machines by turns, until the judge raises `Found` or `Spent`."""
    for turn in count():
        runs, steps = _TURNS[min(turn, len(_TURNS) - 1)]
        options = own_settings(
            hypothesis.Phase.target, max_examples=runs, stateful_step_count=steps
        )
        own = {"_judges": lambda _: [judge], "_salt": (salt := f"{seed} {turn}")}
        for machine in machines:
            seeded = hypothesis.seed(salt)(type(machine.__name__, (machine,), own))
            with one_batch():
                run_state_machine_as_test(seeded, settings=options)
