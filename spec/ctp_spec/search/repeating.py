"""Growing a case by repeating a piece of it: an edge in series, or a block in a chain.

One copy seldom raises the ratio, so a climb never adds the second.
"""

from random import Random

import attrs

from ctp_spec.judge.case import Case, Road
from ctp_spec.judge.judge import Claim, Judge, Trial
from ctp_spec.search.graphs import add_ear, subdivided, walked_places

_COPIES = (3, 6, 12, 24, 48)
#: Each block takes one more blockage, and under chance multiplies the branches.
_MOST_BLOCKS, _MOST_BLOCKS_UNDER_CHANCE = 6, 2


def repeated(trial: Trial, judge: Judge, rng: Random) -> Case:
    """A relative in which one piece stands several times."""
    if judge.claim.frame == "any" and rng.random() < 0.4:
        most = _MOST_BLOCKS_UNDER_CHANCE if judge.tally.randomized else _MOST_BLOCKS
        return _in_a_chain(trial, judge.claim, rng.randint(1, most), rng)
    return _in_series(trial, rng)


def _in_series(trial: Trial, rng: Random) -> Case:
    """One road as many, each at its cost or the dearest. Its path outweighs any single edge."""
    case, outcome = trial.case, rng.choice(trial.games)[1]
    nodes = rng.choice([outcome.instance.optimum.nodes, outcome.trace.route])
    place = rng.choice(walked_places(case, nodes) or [0])
    cost = rng.choice([case.roads[place].cost, max(road.cost for road in case.roads)])
    return subdivided(case, place, [cost] * rng.choice(_COPIES))


def _in_a_chain(trial: Trial, claim: Claim, blocks: int, rng: Random) -> Case:
    """With blocked edges ahead of the target, each with a cheap way round. No cut grows."""
    case = trial.case
    k = max(case.k, blocks + sum(road.blocked for road in case.roads))
    if (usual := claim.domain.usual_at(k)) is None:
        return case
    foreseen, scale = case.error == 0, rng.choice([1, 10, 1000])
    unit = max(road.cost for road in case.roads) or 1
    case = case.with_costs(road.cost * scale for road in case.roads).with_setting(k, usual)
    for _ in range(blocks):
        old = case.new_node()
        case = attrs.evolve(case.with_names({case.target: old}), target=case.target)
        case = case.with_roads([*case.roads, Road(old, case.target, 0, True, foreseen)])
        case = add_ear(case, old, case.target, [unit, 0])
    return case
