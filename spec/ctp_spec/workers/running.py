"""Running tasks side by side, here or on a cluster."""

import contextlib
import itertools
import os
import pickle
import queue
import threading
from collections.abc import Callable, Generator, Iterable
from pathlib import Path
from typing import Any, TypeVar

import attrs

from ctp_spec.provenance.at_hand import plugins_at_hand
from ctp_spec.provenance.digests import definition_digest
from ctp_spec.provenance.ledger import Changed, Ledger
from ctp_spec.workers import launching
from ctp_spec.workers.cluster import Cluster
from ctp_spec.workers.parcels import Parcel, pack
from ctp_spec.workers.pickling import unpack_result
from ctp_spec.workers.serving import Reply, Surroundings, Wanted
from ctp_spec.workers.supervising import TICK, Lost, Pool

T = TypeVar("T")

#: For each worker, how many results may wait behind a slow task.
_MOST_WAITING = 64


def available_cores() -> int:
    """The cores that this process may use."""
    return len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1


def _opened(outcome: Reply | Lost | BaseException, originals: list[Any]) -> Any:
    if isinstance(outcome, BaseException):
        raise outcome
    if isinstance(outcome, Lost):
        subject = pickle.loads(outcome.subject) if outcome.subject else None
        return attrs.evolve(outcome, subject=subject)
    result = unpack_result(outcome.pickled, originals)
    if outcome.raised:
        raise result
    return result


class Workers:
    """Worker processes that last for several rounds of tasks. The arguments are `run_tasks`'s."""

    def __init__(
        self,
        jobs: int,
        *,
        fresh: bool = True,
        hash_seeds: Iterable[int] | None = None,
        scheduler: str | None = None,
        ledger: Ledger | None = None,
    ) -> None:
        self._seeds = itertools.cycle(hash_seeds or [launching.hash_seed()])
        self._remote = bool(scheduler)
        self._thorough, self._ledger = bool(ledger), ledger or Ledger(Path.cwd())
        self._at_hand = plugins_at_hand()
        self._lent: dict[str, tuple[str, Parcel] | None] = dict.fromkeys(self._at_hand)
        self._pool = (
            Cluster(scheduler, fresh) if scheduler else Pool(jobs, fresh, Surroundings.here())
        )

    def __enter__(self) -> "Workers":
        return self

    def __exit__(self, *_: object) -> None:
        self._pool.close()

    @property
    def width(self) -> int:
        """How many tasks are under way at once."""
        return self._pool.width

    def _start(
        self, place: int, task: Callable[[], Any], seed: int, ended: "queue.SimpleQueue[Any]"
    ) -> None:
        parcel, originals = pack(task)
        parcel = parcel._replace(thorough=self._thorough, at_hand=dict(self._lent))

        def attend() -> None:
            try:
                ended.put((place, task, seed, self._pool.run(parcel, seed), originals))
            except BaseException as error:
                ended.put((place, task, seed, error, originals))

        threading.Thread(target=attend, daemon=True).start()

    def _lend(self, outcome: Any) -> bool:
        """Whether the task ended for want of a plugin at hand. That goes along from now on."""
        wanted = isinstance(outcome, Lost) and _opened(outcome, []).subject
        if isinstance(wanted, Wanted) and not self._lent[key := wanted.label]:
            self._lent[key] = definition_digest(self._at_hand[key]), pack(self._at_hand[key])[0]
        return isinstance(wanted, Wanted)

    def _admit(self, outcome: Any) -> None:
        """Without a ledger from the caller, another machine's record is the caller's to compare."""
        if not isinstance(outcome, Reply) or (self._remote and not self._thorough):
            return
        self._ledger.unrecorded |= outcome.unrecorded
        used = {
            n: digest for n, digest in outcome.used.items() if self._thorough or n.endswith(".py")
        }
        try:
            if self._remote:
                self._ledger.admit_namesakes(used)
            self._ledger.admit(used)
        except Changed as change:
            remote = f"a Dask worker has other code or data: {change}"
            raise Changed(
                remote if self._remote else f"{change} since the run began; run it again"
            ) from None

    def run(
        self,
        tasks: Iterable[Callable[[], T]],
        in_order: bool = True,
        progress: Callable[[int], None] = lambda done: None,
    ) -> Generator[T | Lost, None, None]:
        """Yield the results of one round."""
        tasks = iter(tasks)
        ended: queue.SimpleQueue[Any] = queue.SimpleQueue()
        waiting: dict[int, tuple[Any, list[Any]]] = {}
        started = finished = delivered = 0
        while True:
            while started - finished < self.width and len(waiting) < _MOST_WAITING * self.width:
                if (task := next(tasks, None)) is None:
                    break
                self._start(started, task, next(self._seeds), ended)
                started += 1
            if delivered in waiting:
                self._admit(waiting[delivered][0])
                yield _opened(*waiting.pop(delivered))
                delivered += 1
                continue
            if started == delivered:
                return
            with contextlib.suppress(queue.Empty):
                place, sent, seed, outcome, originals = ended.get(timeout=TICK)
                if self._lend(outcome):
                    self._start(place, sent, seed, ended)
                else:
                    waiting[place if in_order else finished] = outcome, originals
                    finished += 1
            progress(self._pool.done)


def run_tasks(
    tasks: Iterable[Callable[[], T]],
    jobs: int,
    *,
    in_order: bool = True,
    progress: Callable[[int], None] = lambda done: None,
    fresh: bool = True,
    hash_seeds: Iterable[int] | None = None,
    scheduler: str | None = None,
    ledger: Ledger | None = None,
) -> Generator[T | Lost, None, None]:
    """Run tasks in worker processes and yield their results. Closing the generator kills the rest.

    A `CtpError` in a task is raised here as itself, and any other exception as a `RuntimeError`.

    Args:
        tasks: Drawn only when a worker is free. An iterator that has run dry is asked again
            after each result.
        jobs: How many run at once, unless there is a scheduler.
        in_order: Yield in the order of the tasks, and not as they end.
        progress: Called a few times a second, with the sum of what the tasks passed to `advance`.
        fresh: Give each task a process of its own. Otherwise workers, and their caches, are reused.
        hash_seeds: Values of PYTHONHASHSEED, taken in turn by the tasks that start a worker.
        scheduler: The address of a Dask scheduler, whose workers then start the processes.
        ledger: Gets the code and data that the tasks use. Without it, only the user's modules are
            compared. Two versions of anything raise `Changed`.
    """
    with Workers(
        jobs, fresh=fresh, hash_seeds=hash_seeds, scheduler=scheduler, ledger=ledger
    ) as workers:
        yield from workers.run(tasks, in_order, progress)


def run_alone(task: Callable[[], T], *, hash_seed: int | None = None) -> T | Lost:
    """Run one task in a process of its own."""
    [result] = run_tasks([task], 1, hash_seeds=None if hash_seed is None else [hash_seed])
    return result
