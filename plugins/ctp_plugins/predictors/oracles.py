"""Predictors that look at the true blockages, for studying a chosen error."""

from itertools import chain, islice
from random import Random

from ctp_plugins.blocking import along_shortest_paths, shuffled_edges
from ctpcore import Edge, EdgeSet, Instance, Refusal, predictor


@predictor("perfect", error=0)
def perfect(instance: Instance) -> EdgeSet:
    """Predict exactly the blocked edges."""
    return instance.blocked


@predictor("empty", max_error="k")
def empty() -> list[Edge]:
    """Predict that nothing is blocked."""
    return []


@predictor("noisy", error="error", requires="0 <= error <= 2*k")
def noisy(instance: Instance, rng: Random, error: int = 1) -> list[Edge]:
    """Make exactly `error` mistakes: half misses, half false alarms on the next shortest paths."""
    blocked = list(instance.blocked)
    open_edges = instance.network.edge_count - len(blocked)
    splits = [
        misses
        for misses in range(min(error, len(blocked)) + 1)
        if error - misses <= min(instance.k - len(blocked) + misses, open_edges)
    ]
    if not splits:
        raise Refusal(
            f"no prediction has error {error} with {len(blocked)} of k={instance.k} blocked"
        )
    misses = min(splits, key=lambda misses: abs(2 * misses - error))

    alarms = list(islice(along_shortest_paths(instance, instance.blocked, rng), error - misses))
    taken = EdgeSet(blocked + alarms)
    elsewhere = (edge for edge in shuffled_edges(instance.network, rng) if edge not in taken)
    alarms = list(islice(chain(alarms, elsewhere), error - misses))
    return rng.sample(blocked, len(blocked) - misses) + alarms
