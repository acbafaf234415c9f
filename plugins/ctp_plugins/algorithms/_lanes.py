"""Steps shared by the randomized algorithms, which all work on lanes."""

from collections.abc import Iterator, Mapping

from ctpcore import Cost, Path, View


def split_lanes(view: View) -> tuple[Path | None, list[Path]]:
    """P_pred and the k cheapest other lanes; or, if every lane is predicted, k + 1 lanes."""
    lanes = view.disjoint_paths()
    predicted = next((lane for lane in lanes if view.predicted.isdisjoint(lane.edges)), None)
    others = [lane for lane in lanes if lane is not predicted]
    return predicted, others[: view.k if predicted else view.k + 1]


def random_order(view: View, costs: Mapping[Path, Cost]) -> Iterator[Path]:
    """Draw lanes one by one, with probability proportional to 1/cost^2; free lanes go first."""
    yield from [lane for lane, cost in costs.items() if cost == 0]
    weights = {lane: 1 / cost**2 for lane, cost in costs.items() if cost != 0}
    while weights:
        lane = view.choose(weights, weights.values())
        del weights[lane]
        yield lane


def by_cost(lanes: list[Path]) -> dict[Path, Cost]:
    """Each lane at its true cost."""
    return {lane: lane.cost for lane in lanes}
