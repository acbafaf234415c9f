"""Running games in worker processes or on a Dask cluster, and yielding their rows in order."""

import contextlib
import multiprocessing
import os
import signal
import sys
import threading
import time
from collections import deque
from collections.abc import Callable, Generator, Iterator
from concurrent.futures import ProcessPoolExecutor
from concurrent.futures.process import BrokenProcessPool
from typing import Any, TypeVar

from ctp_lab.experiments.description import Experiment
from ctp_lab.experiments.games import Player, play_games
from ctp_lab.experiments.results_file import FAILED, Row
from ctp_lab.experiments.workshop import workshop_for
from ctpcore import InputError, MissingExtra

T = TypeVar("T")

#: Batches grow until one takes about this long, which hides the cost of sending them.
_BATCH_SECONDS = 0.4
_MOST_GAMES_IN_BATCH = 2000


def _timed(experiment: Experiment, games: range, shipped: bool) -> tuple[list[Row], float]:
    begun = time.monotonic()
    return play_games(experiment, games, shipped), time.monotonic() - begun


def _start_worker() -> None:
    def leave_with_parent() -> None:
        if parent := multiprocessing.parent_process():
            while parent.is_alive() and os.getppid() == first_parent:
                time.sleep(0.2)
            os._exit(1)

    first_parent = os.getppid()
    signal.signal(signal.SIGINT, signal.SIG_IGN)
    threading.Thread(target=leave_with_parent, daemon=True).start()
    sys.stdout = sys.stderr  # standard output may be JSON


class _Processes:
    """Local workers. Even one job gets a process, so that a plugin cannot take the sweep down."""

    shipped = False
    died: type[Exception] = BrokenProcessPool

    def __init__(self, jobs: int) -> None:
        self.width = jobs
        context = multiprocessing.get_context("fork" if sys.platform == "linux" else "spawn")
        self._pool = ProcessPoolExecutor(jobs, context, _start_worker)

    def submit(self, *call: Any) -> Any:
        return self._pool.submit(*call)

    def close(self) -> None:
        for process in list((self._pool._processes or {}).values()):
            process.kill()
        self._pool.shutdown(cancel_futures=True)


class _Cluster:
    shipped = True

    def __init__(self, address: str) -> None:
        try:
            from distributed import Client, KilledWorker
        except ImportError:
            raise MissingExtra.of("--scheduler", "dask") from None
        self.died: type[Exception] = KilledWorker
        connect: Any = Client
        try:
            self._client = connect(address, timeout=20, set_as_default=False)
        except (OSError, ValueError) as error:
            raise InputError(f"no Dask scheduler answers at {address}: {error}") from None
        try:
            self._client.wait_for_workers(1, timeout=120)
        except TimeoutError:
            self.close()
            raise InputError(f"the scheduler at {address} has had no worker for 120 s") from None

    @property
    def width(self) -> int:
        return max(sum(self._client.nthreads().values()), 1)

    def submit(self, *call: Any) -> Any:
        return self._client.submit(*call, pure=False)

    def close(self) -> None:
        self._client.close()


def in_a_process(function: Callable[..., T], *arguments: Any) -> T | None:
    """The function's result, or None if its process died."""
    with contextlib.closing(_Processes(1)) as pool, contextlib.suppress(BrokenProcessPool):
        result: T = pool.submit(function, *arguments).result()
        return result
    return None


def _isolating(experiment: Experiment, games: range) -> list[Row]:
    """After a worker died: halve the batch until the games that kill it stand alone."""
    if (rows := in_a_process(play_games, experiment, games)) is not None:
        return rows
    if len(games) == 1:
        row = Player(workshop_for(experiment)).blank_row(games[0])
        return [row | {"status": FAILED, "message": "a plugin crashed its process"}]
    half = len(games) // 2
    return _isolating(experiment, games[:half]) + _isolating(experiment, games[half:])


def _until_a_death(
    experiment: Experiment, start: int, workers: _Processes | _Cluster
) -> Generator[list[Row], None, range | None]:
    """Yields batches, and returns the games in doubt if a worker died."""
    pending: deque[tuple[range, Any]] = deque()
    unit, done = experiment.games_per_trip, start
    size = min(unit, _MOST_GAMES_IN_BATCH)
    try:
        while done < experiment.games:
            ahead = 3 * workers.width
            while start < experiment.games and len(pending) < ahead:
                games = range(start, min(start + size, experiment.games))
                pending.append((games, workers.submit(_timed, experiment, games, workers.shipped)))
                start = games.stop
            rows, seconds = pending.popleft()[1].result()
            wanted = min(len(rows) * _BATCH_SECONDS / max(seconds, 1e-3), 4 * size)
            size = min(max(int(wanted) // unit, 1) * unit, _MOST_GAMES_IN_BATCH)
            done += len(rows)
            yield rows
    except workers.died:
        return range(done, max(start, done + 1))
    return None


def play_from(
    experiment: Experiment, start: int, jobs: int, scheduler: str | None
) -> Iterator[list[Row]]:
    """The rows of the games from `start` on. Only a few batches are ever held at once."""
    while start < experiment.games:
        with contextlib.closing(_Cluster(scheduler) if scheduler else _Processes(jobs)) as workers:
            in_doubt = yield from _until_a_death(experiment, start, workers)
        if in_doubt is None:
            return
        yield _isolating(experiment, in_doubt)
        start = in_doubt.stop
