"""An abstract game that stands in the way of a proof, told with numbers that fit it."""

import textwrap
from collections.abc import Mapping, Sequence
from random import Random

from ctp_spec.prover.all_graphs import words
from ctp_spec.prover.all_graphs.graphs import as_in, memberships
from ctp_spec.reports.words import short_number
from ctp_spec.symbolic.abstract.history import History
from ctp_spec.symbolic.abstract.solver import Program
from ctpcore import Cost

_WIDTH, _MOST_STEPS = 96, 40


def story_of(history: History, facts: Sequence[str], parameters: Mapping[str, Cost]) -> str:
    """`facts` are linear ones that the game meets, at these values of the free parameters."""
    game, program = history.game, Program(facts)
    steps = [words.plain(words.opening(words.sentence(*told))) for told in history.told()]
    steps[_MOST_STEPS:] = ["And so on."] * (len(steps) > _MOST_STEPS)
    lines = [
        "In that game, Kn holds the blockages known after n moves.",
        *(f"  {s}" for s in steps),
    ]
    truths = program.fewest_true(bits := memberships(game), Random(0)) or set()
    if costs := program.solved(as_in(truths, bits), [f"c.{path}" for path in game.ends]):
        values = {**parameters, **{f"c({name[2:]})": cost for name, cost in costs.items()}}
        shown = ", ".join(f"{name}={short_number(value)}" for name, value in values.items())
        paid = short_number(sum(costs[f"c.{path}"] for path in game.paid))
        blocked, predicted = (
            {i for i in range(2 * game.claim.k) if f"b.{name}.{i}" in truths}
            for name in ("blocked", "predicted")
        )
        counts = f"{len(blocked)} blocked and {len(predicted)} predicted edges"
        counts += f", at error {len(blocked ^ predicted)}"
        lines += textwrap.wrap(f"With {counts}, it may have {shown}, and pay {paid}.", _WIDTH)
    return "\n".join(lines)
