"""The best trade-off on one graph, with algorithms plotted against it."""

import math
from collections.abc import Iterable, Mapping, Sequence
from itertools import cycle
from typing import TYPE_CHECKING, Any

from ctp_lab.pictures.style import BLACK, COLOURS, MARKERS, drawing
from ctp_lab.solver.frontier import frontier
from ctp_lab.solver.measuring import Measured, measure_all
from ctp_spec.reports.words import printable
from ctp_spec.solver.states import StateSpace
from ctpcore import Cost, Instance, default_registry

if TYPE_CHECKING:
    from matplotlib.figure import Figure


def draw_frontier(
    curves: Mapping[bool, Sequence[tuple[Cost, Cost]]],
    measured: Iterable[Measured],
    figure: "Figure | None" = None,
) -> "Figure":
    """`curves` holds the frontier points, under True for randomized algorithms."""
    spots: dict[tuple[float, float], list[str]] = {}
    for each in measured:
        spot = float(each.consistency or math.inf), float(each.robustness or math.inf)
        spots.setdefault(spot, []).append(printable(each.name))
    widest = max(
        float(x) for x, _ in [*spots, *(p for c in curves.values() for p in c)] if x < math.inf
    )
    with drawing(figure, 7.5, 4.4) as figure:
        axes = figure.add_subplot()
        for randomized, points in curves.items():
            xs, ys = ([float(point[axis]) for point in points] for axis in (0, 1))
            axes.plot(
                [*xs, widest * 1.05], [*ys, ys[-1]], color=BLACK, linewidth=1.2,
                linestyle="--" if randomized else "-",
                drawstyle="default" if randomized else "steps-post",
                label=f"best {'randomized' if randomized else 'deterministic'}",
            )  # fmt: skip
        for (spot, names), colour, marker in zip(
            spots.items(), cycle(COLOURS[:-1]), cycle(MARKERS)
        ):
            label = ",\n".join(names) + (" (infinite)" if math.inf in spot else "")
            axes.plot(*spot, marker, color=colour, markersize=7, label=label)
        axes.set(
            xlabel="consistency: ratio when right", ylabel="robustness: worst ratio when wrong"
        )
        axes.grid(alpha=0.25)
        figure.legend(loc="outside right center", fontsize=8)
    return figure


def plot_frontier(
    instance: Instance,
    *,
    max_error: int | None = None,
    epsilon: Any = None,
    figure: "Figure | None" = None,
) -> "Figure":
    """Draw both frontiers of a small instance, and each installed algorithm that can play on it."""
    space = StateSpace(instance, max_error)
    found = measure_all(space, default_registry().algorithms.values(), epsilon)
    curves = {randomized: frontier(space, randomized) for randomized in (False, True)}
    return draw_frontier(curves, (each for each in found if isinstance(each, Measured)), figure)
