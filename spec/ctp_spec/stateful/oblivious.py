"""The oblivious adversary: it fixes a whole instance, and the plugin is judged on its mean."""

import sys

from hypothesis import strategies as st
from hypothesis import target
from hypothesis.stateful import initialize, invariant, precondition, rule

from ctp_spec.judge import protocol
from ctp_spec.judge.case import SOURCE, TARGET, Case
from ctp_spec.search.graphs import add_ear, fit
from ctp_spec.stateful.running import COSTS, STEP_WORK, ClaimMachine

_PLACES = st.integers(0, 23)


class ObliviousMachine(ClaimMachine):
    """Edits an instance, and after each edit holds the exact expected cost to the bound."""

    best = 0.0
    judged: Case | None = None

    @initialize(data=st.data(), cost=COSTS)
    def set_up(self, data: st.DataObject, cost: int) -> None:
        self.case = Case((), *self.draw_setting(data, self.judge.claim.domain.ks[:4]))
        for _ in range(self.case.k + 1):
            self.add_lane(cost, 0)

    def _edit(self, case: Case) -> None:
        if (case := fit(case, self.judge.claim.frame)).instance():
            self.case = case

    @rule(first=COSTS, second=COSTS)
    def add_lane(self, first: int, second: int) -> None:
        self._edit(add_ear(self.case, SOURCE, TARGET, [first, second]))

    @precondition(lambda self: self.judge.claim.frame == "any")
    @rule(u=_PLACES, v=_PLACES, cost=COSTS)
    def add_edge(self, u: int, v: int, cost: int) -> None:
        nodes = self.case.nodes
        self._edit(add_ear(self.case, nodes[u % len(nodes)], nodes[v % len(nodes)], [cost]))

    @rule(place=_PLACES, cost=COSTS)
    def change_cost(self, place: int, cost: int) -> None:
        self._edit(self.case.with_road(place % len(self.case.roads), cost=cost))

    @rule(place=_PLACES, foreseen=st.booleans())
    def block(self, place: int, foreseen: bool) -> None:
        self._edit(
            self.case.with_road(place % len(self.case.roads), blocked=True, predicted=foreseen)
        )

    @rule(place=_PLACES)
    def unblock(self, place: int) -> None:
        if blocked := [i for i, road in enumerate(self.case.roads) if road.blocked]:
            self._edit(self.case.with_road(blocked[place % len(blocked)], blocked=False))

    @rule(place=_PLACES)
    def flip_prediction(self, place: int) -> None:
        place %= len(self.case.roads)
        self._edit(self.case.with_road(place, predicted=not self.case.roads[place].predicted))

    @invariant()
    def guarantee_holds_in_expectation(self) -> None:
        self.judge.meter.spend(STEP_WORK)
        if self.case is not self.judged and (trial := self.judge(self.case)):
            self.judged, self.best = self.case, max(self.best, trial.score)
            assert trial.games[0][1].opt == protocol.optimum(self.case)
            assert not trial.complete or sum(p for p, _ in trial.games) == 1

    def teardown(self) -> None:
        if not sys.exc_info()[0]:
            target(self.best, label="ratio to bound")
