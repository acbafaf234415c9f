"""The adaptive adversary: it decides each edge only when the traveller is about to see it."""

import contextlib
from collections.abc import Iterator, Sequence

from hypothesis import strategies as st
from hypothesis.stateful import invariant, rule

from ctp_spec.judge import protocol
from ctp_spec.judge.judge import Trial
from ctp_spec.search.edits import EDITS
from ctp_spec.search.graphs import blockages
from ctp_spec.stateful.machine import SEEDS, ClaimMachine
from ctpcore import Cost, Game, Node, PluginError, Refusal

_EDITS = {edit.name: edit for edit in EDITS}
#: How often a game departs from the blockages of the case that gave it its graph.
_WHIMS = (0, 0.1, 0.5)


class AdaptiveMachine(ClaimMachine):
    """Plays move by move, auditing the protocol after each move and the bound after each game."""

    #: None if the algorithm refused a game that its claim does not cover.
    game: Game | None = None

    # One rule, since Hypothesis switches rules off at random and a game could then not go on.
    @rule(edit=st.sampled_from(list(_EDITS)), seed=SEEDS)
    def move(self, edit: str, seed: int) -> None:
        """Let the traveller move. Once it has arrived, edit the graph and set out again."""
        with self._step(seed):
            if self.game and not self.game.finished:
                with self._plugin_running():
                    self.game.step()
                if self.game and self.game.finished:
                    self._settle()
            else:
                self._move_to(self._edited(_EDITS[edit]) if _EDITS[edit] in self._edits else None)

    def _move_to(self, trial: Trial | None) -> None:
        """Set out on the trial's graph, or else on the last one, with no edge decided."""
        super()._move_to(trial)
        planned = self._trial.case
        case = self._case = planned.with_roads(r._replace(blocked=False) for r in planned.roads)
        self._visited: set[Node] = set()
        self._whim, self.game = self._search.rng.choice(_WHIMS), None
        if admitted := self._judge.admit(case):
            algorithm = self._judge.claim.algorithm
            with self._plugin_running():
                self.game = Game(
                    algorithm, admitted.instance, self.parameters, self._chance, self._reveal
                )

    def _chance(self, weights: Sequence[Cost]) -> int:
        return self._search.rng.randrange(len(weights))

    def _reveal(self, node: Node) -> list[Node]:
        for place, road in enumerate(self._trial.case.roads):
            unseen = node in road[:2] and self._visited.isdisjoint(road[:2])
            if unseen and road.blocked != (self._search.rng.random() < self._whim):
                self._block(place)
        self._visited.add(node)
        roads = self._case.roads
        return [r.u if r.v == node else r.v for r in roads if r.blocked and node in r[:2]]

    def _block(self, place: int) -> None:
        changed = self._case.with_road(place, blocked=True)
        if blockages(changed) <= changed.k and protocol.optimum(changed) is not None:
            self._case = changed

    @contextlib.contextmanager
    def _plugin_running(self) -> Iterator[None]:
        try:
            with self._judge.watching(self._case):
                yield
        except (PluginError, Refusal):
            self.game = None
            self._judge(self._case)  # on the fixed instance, where it can be replayed

    def _settle(self) -> None:
        """Judge the instance that has come about, since a bound is about the mean against that."""
        self._judge.tally.games += 1
        for place, road in enumerate(self._trial.case.roads):
            if road.blocked and self._visited.isdisjoint(road[:2]):
                self._block(place)
        if self._case != self._trial.case:
            super()._move_to(self._search.play(self._case))

    @invariant()
    def moves_are_legal(self) -> None:
        if self.game:
            self._require(protocol.illegal_moves(self._case, self.game.trace))

    @invariant()
    def knowledge_is_what_was_seen(self) -> None:
        if self.game:
            self._require(protocol.false_knowledge(self._case, self.game.trace, self.game.view))

    @invariant()
    def costs_add_up(self) -> None:
        if self.game:
            charged, due = self.game.view.travelled, protocol.paid(self._case, self.game.trace)
            self._require([f"{charged} was charged for a route of {due}"] if charged != due else [])

    @invariant()
    def adversary_keeps_its_limits(self) -> None:
        if self.game:
            too_many = len(self.game.view.known_blocked) > self._case.k
            self._require(["more than k edges are blocked"] if too_many else [])
            cut_off = protocol.optimum(self._case) is None
            self._require(["the target is cut off"] if cut_off else [])
