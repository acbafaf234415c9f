"""The oblivious adversary: it fixes a whole instance, and the plugin is judged on its mean."""

from collections.abc import Callable, Iterator

from hypothesis.stateful import invariant, precondition, rule

from ctp_spec.judge import protocol
from ctp_spec.judge.case import Case
from ctp_spec.search.edits import EDITS, Edit
from ctp_spec.search.graphs import blockages
from ctp_spec.stateful.machine import SEEDS, ClaimMachine
from ctpcore import Cost, Instance, Outcome


class ObliviousMachine(ClaimMachine):
    """Edits an instance, and after each edit holds the exact expected cost to the bound.

    Each row of `EDITS` is a rule. The rules below take up the worst case of the run so far.
    """

    @property
    def games(self) -> list[tuple[Cost, Outcome]]:
        return self._trial.games

    def play(self, instance: Instance) -> None:
        """Hold this instance to the claim, and go on from it if the claim covers it."""
        domain = self._judge.claim.domain
        parameters = domain.admit(instance.k, self._case.parameters)
        if parameters is not None:
            with self._judging():
                trial = self._judge(Case.of(instance, parameters))
            self._move_to(trial if trial and (trial.bound or not self._judge.claim.sides) else None)

    @rule(seed=SEEDS)
    def grow(self, seed: int) -> None:
        """Spend the blockages that are left, each on the worst decoy."""
        with self._step(seed):
            trial = self._worst
            assert trial
            for _ in range(max(trial.case.k - blockages(trial.case), 1)):
                trial = trial and self._search.grown(trial, trial.case, self._side)
                self._move_to(trial)

    @rule(seed=SEEDS)
    def optimise_costs(self, seed: int) -> None:
        with self._step(seed):
            self._move_to(self._worst and self._search.optimised(self._worst))

    @rule(seed=SEEDS)
    def turn_comparison(self, seed: int) -> None:
        with self._step(seed):
            self._move_to(self._worst and self._search.turned(self._worst))

    @invariant()
    def games_keep_the_protocol(self) -> None:
        self._require(self._faults())

    def _faults(self) -> Iterator[str]:
        case, games = self._case, self.games
        if (found := games[0][1].opt) != (optimum := protocol.optimum(case)):
            yield f"the optimum was given as {found}, not {optimum}"
        for _, game in games:
            yield from protocol.illegal_moves(case, game.trace)
            if game.cost != (due := protocol.paid(case, game.trace)):
                yield f"{game.cost} was charged for a route of {due}"
        if self._trial.complete and (total := sum(chance for chance, _ in games)) != 1:
            yield f"the chances of all branches add up to {total}"


def _as_rule(edit: Edit) -> Callable[..., object]:
    def suits_the_claim(self: ObliviousMachine) -> bool:
        return edit in self._edits

    def apply(self: ObliviousMachine, seed: int) -> None:
        with self._step(seed):
            self._move_to(self._edited(edit))

    apply.__name__ = apply.__qualname__ = edit.name
    return precondition(suits_the_claim)(rule(seed=SEEDS)(apply))


for _edit in EDITS:
    setattr(ObliviousMachine, _edit.name, _as_rule(_edit))
