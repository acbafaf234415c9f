"""Random real games, and a traveller who does as it is told."""

from fractions import Fraction
from functools import cache
from itertools import combinations

from ctp_spec.judge.case import Case, Road
from ctp_spec.judge.claim import Claim
from ctp_spec.judge.judge import Judge
from ctp_spec.judge.meter import Meter
from ctp_spec.prover.all_graphs.replays import RealGame
from ctpcore import Algorithm, Explore, Walk, default_registry
from tests.prover.support import outcome_on_all_graphs, scope_of


def random_case(rng, k, parameters=None):
    """Blockages tend to lie on shortest paths, and predictions on blockages."""
    while True:
        nodes = ["s", "t", *range(rng.randint(1, 6))]
        top, share = rng.choice([2, 4, 30]), rng.choice([0.4, 0.6, 0.9])
        pairs = [pair for pair in combinations(nodes, 2) if rng.random() < share]
        rng.shuffle(pairs)
        costs = [rng.randrange(top) + top * ({*pair} == {"s", "t"}) for pair in pairs]
        case = Case(
            map(Road, *zip(*pairs, strict=True), costs) if pairs else (), k, parameters or {}
        )
        if case.instance():
            break
    for _ in range(rng.choice([k, k, rng.randint(0, k)])):
        edges = [road.edge for road in case.roads]
        place = edges.index(rng.choice(rng.choice([case.instance().optimum.edges] * 3 + [edges])))
        if (more := case.with_road(place, blocked=True, predicted=rng.random() < 0.6)).instance():
            case = more
    alarm = case.with_road(rng.randrange(len(case.roads)), predicted=True)
    return alarm if rng.random() < 0.5 and alarm.instance() else case


class Puppet(RealGame):
    """A real game in which the steps are the caller's to choose."""

    def __init__(self, case):
        self._moves = moves = []

        def obedient(view, epsilon=Fraction(1)):
            while True:
                yield moves.pop()

        judge = Judge(Claim(Algorithm("puppet", obedient, ()), None), Meter())
        super().__init__(judge, case, case.instance())

    def answer(self, step):
        if step[0] in ("walk", "explore"):
            self._moves.append((Walk if step[0] == "walk" else Explore)(self.paths[step[1]]))
        return super().answer(step)


@cache
def certificate_of(name, k, free=()):
    scope = scope_of(default_registry().algorithms[name], k=k, free=free)
    return outcome_on_all_graphs(scope).certificate
