"""Tools around the game: reading networks, the game solver, experiments and pictures."""

import importlib
from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    from ctp_lab.experiments.api import read_results, sweep
    from ctp_lab.networks import load
    from ctp_lab.pictures.frontier import plot_frontier
    from ctp_lab.pictures.results import plot_results
    from ctp_lab.pictures.tikz import to_tikz
    from ctp_lab.pictures.tradeoff import plot_measurement
    from ctp_lab.pictures.trip import plot_trip
    from ctp_spec.hardest.survey import hardest
    from ctp_spec.solver.solving import Solution, solve

__all__ = [
    "Solution",
    "hardest",
    "load",
    "plot_frontier",
    "plot_measurement",
    "plot_results",
    "plot_trip",
    "read_results",
    "solve",
    "sweep",
    "to_tikz",
]

# Imported on first use, so that the command starts fast.
_HOMES = {
    "Solution": "ctp_spec.solver.solving",
    "hardest": "ctp_spec.hardest.survey",
    "load": "ctp_lab.networks",
    "plot_frontier": "ctp_lab.pictures.frontier",
    "plot_measurement": "ctp_lab.pictures.tradeoff",
    "plot_results": "ctp_lab.pictures.results",
    "plot_trip": "ctp_lab.pictures.trip",
    "read_results": "ctp_lab.experiments.api",
    "solve": "ctp_spec.solver.solving",
    "sweep": "ctp_lab.experiments.api",
    "to_tikz": "ctp_lab.pictures.tikz",
}


def __getattr__(name: str) -> Any:
    if name not in _HOMES:
        raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
    return getattr(importlib.import_module(_HOMES[name]), name)
