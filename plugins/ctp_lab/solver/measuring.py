"""An algorithm's own worst cases on a solvable graph, by playing every scenario."""

from collections.abc import Iterable, Iterator, Mapping
from typing import Any

import attrs

from ctp_spec.solver.states import StateSpace
from ctpcore import Algorithm, Cost, CtpError, TooManyBranches, branches, ratio

MOST_GAMES = 30_000


@attrs.frozen
class Measured:
    """Exact worst expected ratios; None for a side on which there is no scenario."""

    name: str
    consistency: Cost | None
    robustness: Cost | None
    randomized: bool

    @property
    def worst(self) -> Cost:
        return max(self.consistency or 0, self.robustness or 0)


def measure(space: StateSpace, algorithm: Algorithm, parameters: Mapping[str, Any]) -> Measured:
    """Raises `Refusal` outside the algorithm's class, and `TooManyBranches` past `MOST_GAMES`."""
    worst: dict[bool, Cost] = {}
    games = 0
    for scenario in space.scenarios:
        instance, cost = space.instance.with_blockages(space.edge_set(scenario.blocked)), 0
        for probability, outcome in branches(algorithm, instance, **parameters):
            cost, games = cost + probability * outcome.cost, games + 1
            if games > MOST_GAMES:
                raise TooManyBranches(f"it takes more than {MOST_GAMES:,} games")
        found = ratio(cost, instance.optimum.cost)
        if found > worst.get(scenario.wrong, 0):
            worst[scenario.wrong] = found
    return Measured(algorithm.name, worst.get(False), worst.get(True), games > len(space.scenarios))


def measure_all(
    space: StateSpace, algorithms: Iterable[Algorithm], epsilon: Any = None
) -> Iterator[Measured | str]:
    """Each algorithm's worst cases, or the reason why it has none."""
    for algorithm in algorithms:
        tunable = epsilon is not None and "epsilon" in algorithm.parameters
        try:
            yield measure(space, algorithm, {"epsilon": epsilon} if tunable else {})
        except CtpError as error:
            yield f"{algorithm.name} is left out: {error}"
