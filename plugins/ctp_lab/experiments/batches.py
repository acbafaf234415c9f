"""The tasks that a sweep's workers run."""

import contextlib
import time
from collections.abc import Hashable, Mapping
from itertools import product
from typing import NamedTuple

from ctp_lab.experiments.description import Experiment
from ctp_lab.experiments.games import GameIndex, GameRunner
from ctp_lab.experiments.recording import Recording
from ctp_lab.experiments.results_file import Row
from ctp_lab.experiments.workshop import Workshop
from ctp_spec.provenance.digests import Sources
from ctp_spec.provenance.recorder import recorder
from ctp_spec.workers import Shared
from ctpcore import PluginError, Refusal


class Batch(NamedTuple):
    #: Each with the `sources` that its worker had not used before.
    rows: list[Row]
    seconds: float
    #: What its worker has loaded.
    opening: Sources


class Rehearsal(NamedTuple):
    #: What it took to open the experiment, and what the first trips used besides.
    opening: Sources
    used: Sources
    #: Whether it left a file behind.
    wrote: bool
    warnings: list[str]


class _Shift(NamedTuple):
    workshop: Workshop
    recording: Recording


#: A worker opens its experiment once, so that plugins and their settings keep what they learn.
_shifts: dict[str, _Shift] = {}


def _shift(experiment: Shared[Experiment]) -> _Shift:
    if experiment.key not in _shifts:
        recorder().be_thorough()
        workshop = Workshop(experiment.open())
        _shifts[experiment.key] = _Shift(workshop, Recording(workshop))
    return _shifts[experiment.key]


def open_only(experiment: Shared[Experiment]) -> Rehearsal:
    """`rehearse` without the trips."""
    workshop, recording = _shift(experiment)
    return Rehearsal(recording.opening, {}, recorder().has_written, workshop.warnings)


def rehearse(experiment: Shared[Experiment]) -> Rehearsal:
    """Set up each network's first trip, so that a bad file or setting shows before any work."""
    workshop, recording = _shift(experiment)
    e, player = workshop.experiment, GameRunner(workshop)
    axes = e.networks, e.adversaries, e.predictors
    for network, adversary, predictor in product(*(range(len(axis)) for axis in axes)):
        with contextlib.suppress(Refusal, PluginError):  # these become rows
            player.instance(GameIndex(network, 0, 0, adversary, predictor, 0))
    return Rehearsal(recording.opening, recording.news(), recorder().has_written, workshop.warnings)


def play_batch(experiment: Shared[Experiment], games: range, lost: Mapping[Hashable, str]) -> Batch:
    """Play these games, but for the steps that have cost a worker before."""
    workshop, recording = _shift(experiment)
    player, rows, begun = GameRunner(workshop, lost), [], time.monotonic()
    for game in games:
        rows.append(row := player.row(game))
        if used := recording.news():
            row["sources"] = used
    return Batch(rows, time.monotonic() - begun, recording.opening)
