"""The most harmful prediction with a given error."""

import math
from collections.abc import Iterator
from itertools import combinations
from random import Random

from ctp_plugins.predictors.oracles import noisy
from ctpcore import EdgeSet, Instance, RatioOf, Refusal, predictor


def _predictions(instance: Instance, rng: Random, error: int, tries: int) -> Iterator[EdgeSet]:
    blocked, size = instance.blocked, instance.network.edge_count
    splits = [m for m in range(error + 1) if len(blocked) + error - 2 * m <= instance.k]
    ways = (math.comb(len(blocked), m) * math.comb(size - len(blocked), error - m) for m in splits)
    if sum(ways) <= tries:
        others = [edge[:2] for edge in instance.network.edges() if edge[:2] not in blocked]
        for misses in splits:
            for missed in combinations(blocked, misses):
                for alarms in combinations(others, error - misses):
                    yield (blocked - missed) | alarms
        return
    best = instance.optimum.edges
    for attempt in range(tries):
        drawn = EdgeSet(noisy(instance, rng, error))
        false = drawn - blocked
        if attempt % 2 and len(false) <= len(best):  # all on the optimum, to hide more of it
            drawn = (drawn - false) | rng.sample(best, len(false))
        yield drawn


@predictor("worst-case", error="error", requires="0 <= error <= 2*k and tries >= 1")
def worst_case(
    instance: Instance, rng: Random, ratio_of: RatioOf, error: int = 1, tries: int = 200
) -> EdgeSet:
    """The prediction with `error` mistakes that is worst for the algorithm at hand.

    It is the very worst if there are at most `tries` such predictions; otherwise it is the worst
    of that many, drawn with their false alarms on good routes.
    """
    if not (options := list(dict.fromkeys(_predictions(instance, rng, error, tries)))):
        raise Refusal(f"no prediction has error {error} with k={instance.k}")
    return max(options, key=lambda edges: ratio_of(instance.with_prediction(edges)))
