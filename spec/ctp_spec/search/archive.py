"""The best case for each way that a game can go.

A correct algorithm meets its bound on many cases, and a plain climb settles on those. Keeping the
best of each kind lets the search go on improving kinds that still score less.
"""

from collections.abc import Hashable
from itertools import pairwise
from random import Random

from ctp_spec.judge.judge import Claim, Trial
from ctp_spec.search.graphs import usual_size
from ctpcore import Node

#: A case that beats its niche's best by this factor is worth tuning.
_CLEAR_GAIN = 1.01
#: Of two cases with equal scores, the smaller is better.
_COST_OF_A_ROAD = 1e-4
#: An elite is the best of so many drawn at random.
_RIVALS = (1, 3, 10, 30)
_MOST_BRANCH_KINDS = 4


def merit(trial: Trial) -> float:
    """The score, less a little for size."""
    return trial.score - len(trial.case.roads) * _COST_OF_A_ROAD


class Elites:
    """By k and by side, which is the name of a bound or else "rules"."""

    def __init__(self, claim: Claim, rng: Random) -> None:
        self.claim, self.rng = claim, rng
        self._niches: dict[tuple[int, str], dict[Hashable, Trial]] = {}
        #: Cases that opened a niche, or clearly improved on one, and await tuning.
        self.promising: dict[Hashable, tuple[Trial, str]] = {}

    def add(self, trial: Trial, side: str) -> None:
        k, niche = trial.case.k, self._niche(trial)
        niches = self._niches.setdefault((k, side), {})
        if niche not in niches or trial.score > niches[niche].score * _CLEAR_GAIN:
            self.promising[k, side, niche] = trial, side
        if merit(trial) >= merit(niches.get(niche, trial)):
            niches[niche] = trial

    def has(self, k: int, side: str) -> bool:
        return (k, side) in self._niches

    def pick(self, k: int, side: str) -> Trial:
        """A good one, and often the best."""
        elites = list(self._niches[k, side].values())
        return max(self.rng.choices(elites, k=self.rng.choice(_RIVALS)), key=merit)

    def best(self, k: int, side: str) -> Trial:
        return max(self._niches[k, side].values(), key=merit)

    def best_score(self, k: int, side: str) -> float:
        return max((trial.score for trial in self._niches.get((k, side), {}).values()), default=0)

    def _niche(self, trial: Trial) -> Hashable:
        case, outcome, domain = trial.case, trial.games[0][1], self.claim.domain
        quantities = tuple(min(float(v), 2 * case.k + 8) // 1 for v in trial.quantities.values())
        if len(case.roads) > usual_size(case.k):  # they are slow, so they get few niches
            return "large", quantities, len(case.roads) // usual_size(case.k) > 1
        at_top = tuple(
            case.parameters[name] >= domain.line(case.k, name)[-1][name] for name in domain.varied
        )
        if len(trial.games) > 1:
            sets = outcome.false_alarms, outcome.misses, len(outcome.instance.blocked)
            kind = min((len(trial.games) - 1).bit_length(), _MOST_BRANCH_KINDS)
            return at_top, quantities, sets, kind if self.claim.frame == "any" else 0
        legs, predicted = outcome.trace.legs, outcome.instance.predicted
        best = outcome.instance.optimum.nodes
        stops = [leg for leg in legs if leg.stopped_by]

        def looks_open(nodes: tuple[Node, ...]) -> bool:
            return predicted.isdisjoint(pairwise(nodes))

        surprises = sum(looks_open(leg.planned) for leg in stops)
        arrival = legs[-1].planned
        endings = arrival[-2] == best[-2], looks_open(arrival), looks_open(best)
        return at_top, quantities, len(stops), min(surprises, 2), endings
