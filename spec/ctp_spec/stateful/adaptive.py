"""The adaptive adversary: it decides each edge only when the traveller is about to see it."""

import contextlib
import sys
from collections.abc import Iterable, Iterator, Sequence
from random import Random

from hypothesis import strategies as st
from hypothesis import target
from hypothesis.stateful import initialize, invariant, rule

from ctp_spec.judge import protocol
from ctp_spec.judge.case import SOURCE, TARGET, Case
from ctp_spec.judge.judge import Failure, Found
from ctp_spec.search.graphs import add_ear, fit
from ctp_spec.stateful.running import COSTS, STEP_WORK, ClaimMachine
from ctpcore import Cost, Game, Node, PluginError, Refusal


class AdaptiveMachine(ClaimMachine):
    """Plays one game move by move, auditing the protocol after each and the bound at the end."""

    def __init__(self) -> None:
        super().__init__()
        self.game: Game | None = None
        self.data: st.DataObject | None = None
        self.visited: set[Node] = set()

    @initialize(data=st.data())
    def set_up(self, data: st.DataObject) -> None:
        claim, self.data = self.judge.claim, data
        case = Case((), *self.draw_setting(data, claim.domain.ks[:5]))
        for _ in range(data.draw(st.integers(1, case.k + 3))):
            ends: Sequence[Node] = (SOURCE, TARGET)
            if case.roads and claim.frame == "any" and data.draw(st.booleans()):
                ends = data.draw(st.permutations(case.nodes))
            case = add_ear(
                case, ends[0], ends[1], data.draw(st.lists(COSTS, min_size=1, max_size=3))
            )
        places = st.frozensets(st.integers(0, len(case.roads) - 1), max_size=case.k)
        self.case = fit(case.with_sets(frozenset(), data.draw(places)), claim.frame)
        self.dice = Random(data.draw(st.integers(0, 99)))
        self.faithful = data.draw(st.booleans())  # so that errors near 0 are common
        if admitted := self.judge.admit(self.case):
            values = claim.values(case.k, case.parameters)
            with self._plugin_running():
                self.game = Game(
                    claim.algorithm, admitted.instance, values, self._chance, self._reveal
                )

    def _chance(self, weights: Sequence[Cost]) -> int:
        # Drawing from Hypothesis here would raise its control flow inside the plugin.
        return self.dice.randrange(len(weights))

    def _reveal(self, node: Node) -> list[Node]:
        for place, road in enumerate(self.case.roads):
            if node in road[:2] and self.visited.isdisjoint(road[:2]):
                deviate = self.data is not None and not self.faithful
                if self.data.draw(st.booleans()) if deviate and self.data else road.predicted:
                    self._block(place)
        self.visited.add(node)
        return [r.u if r.v == node else r.v for r in self.case.roads if r.blocked and node in r[:2]]

    def _block(self, place: int) -> None:
        changed = self.case.with_road(place, blocked=True)
        affordable = sum(road.blocked for road in changed.roads) <= changed.k
        if affordable and protocol.optimum(changed) is not None:
            self.case = changed

    @contextlib.contextmanager
    def _plugin_running(self) -> Iterator[None]:
        try:
            with self.judge.watching(self.case):
                yield
        except (PluginError, Refusal):
            self.game = None
            self.judge(self.case)  # on the fixed instance, where it can be replayed

    @rule(data=st.data())
    def move(self, data: st.DataObject) -> None:
        self.judge.meter.spend(STEP_WORK if self.game and not self.game.finished else 1)
        if self.game and not self.game.finished:
            self.data = data
            with self._plugin_running():
                self.game.step()

    def _require(self, complaints: Iterable[str]) -> None:
        for complaint in complaints:
            raise Found(
                Failure(self.case, f"the protocol was broken: {complaint}", repeatable=False)
            )

    @invariant()
    def moves_are_legal(self) -> None:
        if self.game:
            self._require(protocol.illegal_moves(self.case, self.game.trace))

    @invariant()
    def knowledge_is_what_was_seen(self) -> None:
        if self.game:
            self._require(protocol.false_knowledge(self.case, self.game.trace, self.game.view))

    @invariant()
    def costs_add_up(self) -> None:
        if self.game:
            charged, due = self.game.view.travelled, protocol.paid(self.case, self.game.trace)
            self._require([f"{charged} was charged for a route of {due}"] if charged != due else [])

    @invariant()
    def adversary_keeps_its_limits(self) -> None:
        if self.game:
            too_many = len(self.game.view.known_blocked) > self.case.k
            self._require(["more than k edges are blocked"] if too_many else [])
            cut_off = protocol.optimum(self.case) is None
            self._require(["the target is cut off"] if cut_off else [])

    def teardown(self) -> None:
        if not self.game or sys.exc_info()[0]:
            return
        self.data = None
        with self._plugin_running():
            self.game.finish()
        if self.game:
            self.moves_are_legal()
            self.costs_add_up()
            self._judge()

    def _judge(self) -> None:
        """On the instance that has come about, since a bound is about the mean against that."""
        self.judge.tally.games += 1
        for place, road in enumerate(self.case.roads):
            if road.predicted and self.visited.isdisjoint(road[:2]):
                self._block(place)
        if trial := self.judge(self.case):
            target(min(trial.score, 1), label="ratio to bound")
