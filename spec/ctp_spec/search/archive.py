"""The best case for each way that a game can go.

A correct algorithm meets its bound on many cases, and a plain climb settles on those. Keeping the
best of each kind, or *niche*, lets the search go on improving kinds that still score less.
"""

from collections.abc import Hashable
from itertools import pairwise
from random import Random
from typing import NamedTuple

from ctp_spec.judge.claim import Claim
from ctp_spec.judge.judge import Trial
from ctp_spec.search.graphs import usual_size
from ctpcore import Node

#: A score that is higher by less than this factor is no higher.
GAIN = 1.0005
#: A case that beats its niche's best by this factor is worth optimising.
_CLEAR_GAIN = 1.01
#: What a new best of a niche is worth, where that of a goal is worth 1.
_NICHE_WORTH = 0.2
#: Of two cases with equal scores, the smaller is better.
_COST_OF_A_ROAD = 3e-4
#: A pick is the best of so many drawn at random.
_RIVALS = (1, 3, 10, 30)
_MOST_BRANCH_KINDS = _MOST_DEGREE = 4


class Goal(NamedTuple):
    """One ratio at one k."""

    k: int
    #: "consistency" or "robustness".
    side: str


class _Niche(NamedTuple):
    #: The measures and the counts that the claim names.
    quantities: tuple[float, ...]
    course: Hashable


def merit(trial: Trial) -> float:
    """The score, less a little for size."""
    return trial.score * (1 - len(trial.case.roads) * _COST_OF_A_ROAD)


class Archive:
    """For each goal, the best trial of each niche."""

    def __init__(self, claim: Claim, rng: Random) -> None:
        self._claim, self._rng = claim, rng
        self._niches: dict[Goal, dict[_Niche, Trial]] = {}
        self._best: dict[Goal, Trial] = {}
        self._picked: set[Hashable] = set()
        #: Trials that opened a niche, or clearly improved on one, and await the optimiser.
        self.promising: dict[Hashable, Trial] = {}
        #: The worth of all that has been found.
        self.gains = 0.0

    def __contains__(self, goal: Goal) -> bool:
        return goal in self._best

    def add(self, trial: Trial, goal: Goal) -> None:
        niches, niche = self._niches.setdefault(goal, {}), self._niche(trial)
        if niche not in niches or trial.score > niches[niche].score * _CLEAR_GAIN:
            self.promising[goal, niche] = trial
            self.gains += _NICHE_WORTH
        self.gains += trial.score > self.best_score(goal) * GAIN
        if merit(trial) >= merit(niches.get(niche, trial)):
            niches[niche] = trial
        if merit(trial) >= merit(self._best.get(goal, trial)):
            self._best[goal] = trial

    def pick(self, goal: Goal) -> Trial:
        """A good one, and often the best. Half the time, among those with low measures."""
        rng, niches = self._rng, list(self._niches[goal].items())
        if self._claim.game_names and rng.random() < 0.5:
            lowest = min(niche.quantities for niche, _ in rng.choices(niches, k=2))
            niches = [each for each in niches if each[0].quantities <= lowest]
        return max((trial for _, trial in rng.choices(niches, k=rng.choice(_RIVALS))), key=merit)

    def pick_anew(self, goal: Goal, purpose: str) -> Trial:
        """Most often the best that has not yet been picked for this purpose."""

        def likeness(trial: Trial) -> Hashable:
            return goal, purpose, round(trial.score, 3), len(trial.games), len(trial.case.roads)

        new = [
            trial for trial in self._niches[goal].values() if likeness(trial) not in self._picked
        ]
        trial = max(new, key=merit) if new and self._rng.random() < 0.7 else self.pick(goal)
        self._picked.add(likeness(trial))
        return trial

    def best(self, goal: Goal) -> Trial:
        return self._best[goal]

    def best_score(self, goal: Goal) -> float:
        return self._best[goal].score if goal in self._best else 0

    def _niche(self, trial: Trial) -> _Niche:
        case, claim = trial.case, self._claim
        quantities = tuple(min(float(v), 2 * case.k + 8) // 1 for v in trial.quantities.values())
        if len(case.roads) > usual_size(case.k) and not claim.opaque:
            return _Niche(quantities, "large")  # they are slow, so they get few niches
        at_top = tuple(
            case.parameters[name] >= claim.domain.line(case.k, name)[-1][name]
            for name in claim.domain.varied
        )
        course = self._of_chance(trial) if len(trial.games) > 1 else self._of_one_game(trial)
        if not (claim.opaque or quantities):
            return _Niche(quantities, (at_top, course))
        # What can grow inside a class, or without raising a measure, depends on its shape.
        network = trial.games[0][1].instance.network
        degrees = (len(network.neighbours(end)) for end in (case.source, case.target))
        return _Niche(quantities, (at_top, course, *(min(d, _MOST_DEGREE) for d in degrees)))

    def _of_chance(self, trial: Trial) -> Hashable:
        outcome = trial.games[0][1]
        spare = trial.case.k - len(outcome.instance.blocked)
        sets = min(outcome.false_alarms, 1), min(outcome.misses, 2), min(spare, 2)
        if self._claim.frame == "any":
            return sets, min((len(trial.games) - 1).bit_length(), _MOST_BRANCH_KINDS)
        return sets, len({game.trace.legs[0].planned for _, game in trial.games})

    def _of_one_game(self, trial: Trial) -> Hashable:
        outcome = trial.games[0][1]
        legs, predicted = outcome.trace.legs, outcome.instance.predicted
        best = outcome.instance.optimum.nodes
        stops = [leg for leg in legs if leg.stopped_by]

        def looks_open(nodes: tuple[Node, ...]) -> bool:
            return predicted.isdisjoint(pairwise(nodes))

        surprises = sum(looks_open(leg.planned) for leg in stops)
        arrival = legs[-1].planned
        endings = arrival[-2] == best[-2], looks_open(arrival), looks_open(best)
        return len(stops), min(surprises, 2), endings
