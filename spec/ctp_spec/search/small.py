"""Every small shape, dead ends and all, with every blocked and predicted set, for real play."""

from collections.abc import Iterator
from itertools import cycle, product
from random import Random

from ctp_spec.judge.appearance import disguised
from ctp_spec.judge.case import Case, subsets
from ctp_spec.judge.judge import Claim
from ctp_spec.prover.shapes import shapes
from ctp_spec.search.graphs import random_costs, rescaled
from ctpcore import ExactNetwork

#: Each round covers the shapes of up to so many edges, with costs drawn afresh.
_ROUNDS = (3, 4, 4, 4, 4, 5, 4, 4, 5, 5, 6)
#: A shape with more pairs of sets than this gets a sample of them in each round.
_MOST_PAIRS = 24
#: The same after the first round, for a shape with one route. Most are such, and few plugins err.
_PAIRS_FOR_ONE_ROUTE = 2
_DISGUISED, _RESCALED, _FREE_ROAD, _ISOLATED = 0.5, 0.1, 0.25, 0.1


def small_cases(claim: Claim, k: int, rng: Random) -> Iterator[Case]:
    """Without end: the smallest first, each time under other costs, names and parameters."""
    max_error = claim.guarantee.max_error
    for turn, most_edges in enumerate(cycle(_ROUNDS)):
        for shape in shapes(most_edges, "any" if claim.frame == "any" else "path-disjoint"):
            blank = Case(shape.roads, k, {})
            sets = subsets(len(shape.roads), k)
            legal = [s for s in sets if blank.with_sets(s, frozenset()).instance()]
            pairs = [
                (blocked, predicted)
                for blocked, predicted in product(legal, sets)
                if max_error is None or len(blocked ^ predicted) <= max_error
            ]
            pairs += [(s, s) for s in legal]  # the tighter bound is tested on these alone
            most = _PAIRS_FOR_ONE_ROUTE if turn and _has_one_route(blank) else _MOST_PAIRS
            for pair in rng.sample(pairs, min(len(pairs), most)):
                case = blank.with_sets(*pair).with_setting(k, _parameters(claim, k, rng))
                cost = random_costs(case, rng)
                case = case.with_costs(
                    0 if rng.random() < _FREE_ROAD else cost() for _ in case.roads
                )
                case = rescaled(case, rng) if rng.random() < _RESCALED else case
                case = case.with_isolated_node() if rng.random() < _ISOLATED else case
                yield disguised(case, rng) if rng.random() < _DISGUISED else case


def _has_one_route(case: Case) -> bool:
    network = ExactNetwork(road[:3] for road in case.roads)
    route = network.shortest_path(case.source, case.target)
    assert route is not None
    return not any(network.shortest_path(case.source, case.target, [e]) for e in route.edges)


def _parameters(claim: Claim, k: int, rng: Random) -> dict[str, object]:
    domain = claim.domain
    return rng.choice(domain.corners(k)) if rng.random() < 0.7 else domain.draw(k, rng)
