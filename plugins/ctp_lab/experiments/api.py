"""Running a sweep to a file, or to a data frame."""

import contextlib
import os
import tempfile
import warnings
from collections.abc import Callable, Iterator, Mapping
from pathlib import Path
from typing import TYPE_CHECKING, Any, NamedTuple

import attrs

from ctp_lab.experiments import frames
from ctp_lab.experiments.description import Experiment, read_experiment
from ctp_lab.experiments.execution import Dealer, rehearsal
from ctp_lab.experiments.frames import read_results
from ctp_lab.experiments.results_file import ResultsFile, Row, locked, not_ours, sources_cell
from ctp_lab.experiments.summary import Summary
from ctp_lab.experiments.workshop import WARNING
from ctp_spec.provenance.digests import name_of
from ctp_spec.provenance.ledger import Changed, Ledger
from ctp_spec.workers import Shared, Workers, available_cores, start_ahead
from ctpcore import InputError

if TYPE_CHECKING:
    import pandas as pd

__all__ = ["SweepOptions", "read_results", "run", "sweep"]

_UNCHECKED = (
    "was begun in format 1, which records only the experiment, its plugin files and the files that "
    "it names; a change since then to ctpcore, to a package, to an imported module or to any other "
    "file cannot be checked"
)


@attrs.frozen
class SweepOptions:
    """Where the games are played, and who is told how it goes."""

    jobs: int | None = None
    scheduler: str | None = None
    #: Gets the number of rows in the file.
    progress: Callable[[int], None] = lambda done: None
    note: Callable[[str], None] = lambda text: None


class Done(NamedTuple):
    #: Of all the rows, old and new.
    summary: Summary
    #: How many rows were there already, and how many of those were played again.
    found: int
    replayed: int


class _Sweep:
    """Fills one results file."""

    def __init__(self, experiment: Experiment, results: ResultsFile, options: SweepOptions) -> None:
        self._experiment, self._results, self._options = experiment, results, options
        self._shared = Shared(experiment)
        self._ledger = Ledger(experiment.folder, results.sources)
        # A plugin that looks through its folder may come across the results themselves.
        self._own_name = name_of(os.path.abspath(results.file), experiment.folder)

    def _begin(self, jobs: int, stack: contextlib.ExitStack) -> Workers:
        """Start workers, and compare what they load with what the rows so far came from."""
        for _ in range(2):
            stack.close()
            workers = stack.enter_context(Workers(jobs, fresh=False))
            opening, rehearsed, wrote, warned = rehearsal(self._experiment, self._shared, workers)
            if not wrote:  # or else start again, since later workers may read what this one made
                break
        for warning in warned:
            self._options.note(warning)
        rehearsed.pop(self._own_name, None)
        try:
            self._ledger.begin(opening, rehearsed, complete=not self._results.overdue)
        except Changed as change:
            cause = f"it holds the results of a different experiment: {change}"
            raise not_ours(self._results.name, cause) from None
        return workers

    def _rows(self, workers: Workers, spans: list[range]) -> Iterator[list[Row]]:
        try:
            for batch in Dealer(self._experiment, self._shared, spans).play(workers):
                self._ledger.admit_worker(batch.opening)
                for row in batch.rows:
                    (used := row.pop("sources", {})).pop(self._own_name, None)
                    if new := self._ledger.admit(used):
                        row["sources"] = sources_cell(new)
                yield batch.rows
        except Changed as change:
            cause = "a Dask worker has other code or data" if self._options.scheduler else ""
            raise InputError(
                f"{self._results.name}: {cause or 'the sweep stopped'}: {change}; "
                f"the {self._results.count:,} rows from before are kept"
            ) from None

    def fill(self) -> Done:
        e, results, options = self._experiment, self._results, self._options
        found = results.count
        # A message gives the timeout in six digits.
        again = [g for g, waited in results.overdue.items() if waited < float(f"{e.timeout:g}")]
        trips = -((found - len(again) - e.games) // e.games_per_trip)
        jobs = 1 if options.scheduler else min(options.jobs or available_cores(), trips or 1)
        with contextlib.ExitStack() as stack:
            workers = self._begin(jobs, stack)
            if results.version == 1:
                options.note(f"{results.name} {_UNCHECKED}")
            if options.scheduler and trips:
                stack.close()
                cluster = Workers(1, fresh=False, scheduler=options.scheduler)
                workers = stack.enter_context(cluster)
            options.progress(found)
            if again:
                options.note(f"Playing {len(again):,} games again that had less time before")
                results.replace(self._rows(workers, _runs_of(again)))
            for rows in self._rows(workers, [range(found, e.games)]):
                results.append(rows)
                options.progress(results.count)
        return Done(results.summary, found, len(again))


def _runs_of(games: list[int]) -> list[range]:
    runs: list[range] = []
    for game in games:
        runs.append(range(runs.pop().start if runs and runs[-1].stop == game else game, game + 1))
    return runs


def _fill(experiment: Experiment, file: Path, name: Path, options: SweepOptions) -> Done:
    return _Sweep(experiment, ResultsFile(file, experiment.fingerprint, name), options).fill()


def _fill_parquet(experiment: Experiment, out: Path, options: SweepOptions) -> Done:
    """Parquet cannot be appended to, so the rows gather in a CSV file."""
    frames.parquet()
    if not out.exists():
        journal = out.with_name(f"{out.name}.partial.csv")
        done = _fill(experiment, journal, journal, options)
        frames.convert(journal, out)
        journal.unlink()
        return done
    with tempfile.TemporaryDirectory() as folder:
        try:
            frames.expand(out, journal := Path(folder, "rows.csv"))
        except InputError as error:
            raise not_ours(out, str(error)) from None
        done = _fill(experiment, journal, out, options)
        if done.replayed or done.found < experiment.games:
            frames.convert(journal, out)
        return done


def run(experiment: Experiment, out: Path, options: SweepOptions) -> Done:
    """Play the games that `out` lacks, and those that ran out of a shorter time."""
    if out.suffix.lower() not in (".csv", ".parquet"):
        raise InputError(f"{out}: the name must end in .csv or .parquet")
    with locked(out):
        if out.suffix.lower() == ".parquet":
            return _fill_parquet(experiment, out, options)
        return _fill(experiment, out, out, options)


def sweep(
    experiment: str | os.PathLike[str] | Mapping[str, Any],
    out: str | os.PathLike[str] | None = None,
    *,
    jobs: int | None = None,
    scheduler: str | None = None,
) -> "pd.DataFrame":
    """Play an experiment, given as a file or a dictionary, and return one row for each game.

    In a dictionary, a plugin may stand for its name, and a NumPy array for a list.
    With `out`, the rows are also kept in that file, and an interrupted sweep resumes from it.
    A plugin's failure does not raise: look for ``"failed"`` in the column `status`.
    """
    start_ahead()
    notes: list[str] = []
    with tempfile.TemporaryDirectory() as folder:
        file = Path(out) if out else Path(folder, "results.csv")
        run(read_experiment(experiment), file, SweepOptions(jobs, scheduler, note=notes.append))
        for note in notes:
            if note.endswith(_UNCHECKED) or note.startswith(WARNING):
                warnings.warn(note.removeprefix(WARNING), stacklevel=2)
        return read_results(file)
