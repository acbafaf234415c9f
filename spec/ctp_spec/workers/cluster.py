"""Dask as a way to reach other machines. There, tasks run in a `Pool`, as they do here."""

import contextlib
import logging
import os
import threading
import time
import uuid
from typing import Any, NamedTuple

from ctp_spec.provenance.digests import own_code
from ctp_spec.workers.parcels import Parcel
from ctp_spec.workers.serving import Reply, Surroundings
from ctp_spec.workers.supervising import Lost, Pool
from ctpcore import InputError, MissingExtra

_CONNECT_SECONDS = 20
_FIRST_WORKER_SECONDS = 120
#: A Dask worker ends a run's processes when it has not heard from the run for this long.
_LEASE_SECONDS = 60
_RENEWAL_SECONDS = 2
#: One runs while the next is on its way.
_TASKS_PER_THREAD = 2


class _Lease(NamedTuple):
    key: str
    fresh: bool
    #: Its working folder, which is also its workers' where the file system is shared.
    folder: str
    lease_seconds: float


#: On a Dask worker: each run's pool, and the timer that closes it.
_leases: dict[_Lease, tuple[Pool, threading.Timer]] = {}
_leasing = threading.Lock()


def _lease(run: _Lease) -> Pool:
    with _leasing:
        if run in _leases:
            pool, timer = _leases[run]
            timer.cancel()
        else:
            surroundings = Surroundings.here()
            if os.path.isdir(run.folder):
                path = list(map(os.path.abspath, surroundings.path))
                surroundings = surroundings._replace(folder=run.folder, path=path)
            pool = Pool(1, run.fresh, surroundings)
        timer = threading.Timer(run.lease_seconds, _release, [run])
        timer.daemon = True
        timer.start()
        _leases[run] = pool, timer
        return pool


def _renew(run: _Lease) -> int:
    """Keep the run's pool, and say how far it has come."""
    return _lease(run).done


def _release(run: _Lease) -> None:
    with _leasing:
        lease = _leases.pop(run, None)
    if lease:
        lease[1].cancel()
        lease[0].close()


def _run_there(run: _Lease, code: str, parcel: Parcel, seed: int) -> Reply | Lost | None:
    """None if the lease ran out meanwhile, as when the run was paused."""
    if code != own_code():
        raise InputError("a Dask worker has other code: its ctpcore or its Python is not this one")
    outcome = (pool := _lease(run)).run(parcel, seed)
    return None if pool.closed and isinstance(outcome, Lost) else outcome


def _has_no_traceback(record: logging.LogRecord) -> bool:
    """Dask's client logs a lost scheduler at length, which a task then reports in one line."""
    return not record.exc_info


class Cluster:
    """Stands in for a `Pool`."""

    def __init__(self, address: str, fresh: bool) -> None:
        try:
            from distributed import Client
        except ImportError:
            raise MissingExtra.of("--scheduler", "dask") from None
        connect: Any = Client
        try:
            self._client = connect(address, timeout=_CONNECT_SECONDS, set_as_default=False)
        except (OSError, ValueError) as error:
            raise InputError(f"no Dask scheduler answers at {address}: {error}") from None
        try:
            self._client.wait_for_workers(1, timeout=_FIRST_WORKER_SECONDS)
        except TimeoutError:
            self._client.close()
            raise InputError(
                f"the scheduler at {address} has had no worker for {_FIRST_WORKER_SECONDS} s"
            ) from None
        self._run, self._closed = (
            _Lease(uuid.uuid4().hex, fresh, os.getcwd(), _LEASE_SECONDS),
            False,
        )
        logging.getLogger("distributed.client").addFilter(_has_no_traceback)
        self._counts: dict[str, int] = {}
        self.width = 1
        self._poll()

    def _poll(self) -> None:
        self._polled = time.monotonic()
        self.width = _TASKS_PER_THREAD * max(sum(self._client.nthreads().values()), 1)
        self._counts |= self._client.run(_renew, self._run, on_error="ignore")

    @property
    def done(self) -> int:
        if time.monotonic() - self._polled > _RENEWAL_SECONDS:
            self._poll()
        return sum(self._counts.values())

    def run(self, parcel: Parcel, seed: int) -> Reply | Lost:
        call = _run_there, self._run, own_code(), parcel, seed
        try:
            while not self._closed:
                outcome: Reply | Lost | None = self._client.submit(*call, pure=False).result()
                if outcome is not None:
                    return outcome
        except InputError:
            raise
        except Exception as error:  # such as a Dask worker that lacks ctpcore
            raise InputError(f"the Dask cluster failed: {type(error).__name__}: {error}") from None
        return Lost("was stopped")

    def close(self) -> None:
        self._closed = True
        with contextlib.suppress(OSError):
            self._client.run(_release, self._run, on_error="ignore")
        self._client.close()
        logging.getLogger("distributed.client").removeFilter(_has_no_traceback)
