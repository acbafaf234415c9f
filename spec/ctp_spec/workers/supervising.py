"""The parent's side of its workers: it hands them parcels, and kills those that are overdue."""

import contextlib
import os
import pickle
import queue
import signal
import sys
import threading
import time
from typing import Any

import attrs
import psutil

from ctp_spec.provenance.origins import is_library_file
from ctp_spec.workers.heartbeat import STACK_SIGNAL, Heartbeat
from ctp_spec.workers.keepers import kill_family
from ctp_spec.workers.launching import Child, launch
from ctp_spec.workers.parcels import Parcel
from ctp_spec.workers.serving import Reply, Surroundings

#: Seconds between looks at a worker.
TICK = 0.1
#: However busy the machine, a worker is charged this share of the time that passes.
_LEAST_SHARE = 0.05
_BUSY_PERCENT = 90


@attrs.frozen
class Lost:
    """Stands for the result of a task whose process crashed, or was killed as overdue."""

    #: Completes a sentence that begins with the plugin's name.
    cause: str
    #: What the task was `watching`, if anything.
    subject: Any = None
    overdue: bool = False
    #: Such as "my.py, line 7": where the user's code stood, if that is known.
    place: str | None = None


class _Stopwatch:
    """Counts the time in which a process could have got on: not paused, nor short of a core."""

    def __init__(self, pid: int) -> None:
        self._process, self._seconds = psutil.Process(pid), 0.0
        self._clock, self._cpu = self._now()

    def _now(self) -> tuple[float, float]:
        return time.monotonic(), sum(self._process.cpu_times()[:2])

    def read(self) -> float:
        clock, cpu = self._now()
        passed = min(clock - self._clock, 2 * TICK)  # after a longer gap, we were paused ourselves
        status = self._process.status()
        if status in (psutil.STATUS_STOPPED, psutil.STATUS_TRACING_STOP):
            passed = 0
        elif status in (psutil.STATUS_RUNNING, psutil.STATUS_DISK_SLEEP) and (
            # Other systems call a sleeping process running, too.
            sys.platform == "linux" or psutil.cpu_percent() > _BUSY_PERCENT
        ):
            passed = min(passed, max(cpu - self._cpu, _LEAST_SHARE * passed))
        self._clock, self._cpu = clock, cpu
        self._seconds += passed
        return self._seconds


def overdue(seconds: float) -> str:
    """The cause of a loss by lateness."""
    return f"hangs: no answer in {seconds:g} s"


def _ending(status: int | None) -> str:
    with contextlib.suppress(ValueError):
        return f"signal {signal.Signals(-(status or 0)).name}"
    return "an unknown status" if status is None else f"status {status}"


def _place(stack: list[tuple[str, int]]) -> str | None:
    for file, line in stack:
        if not is_library_file(file):
            return f"{os.path.basename(file)}, line {line}"
    return None


class _Worker:
    """One process. Only `kill` may be called while another thread is in `run`."""

    def __init__(self, child: Child, surroundings: Surroundings) -> None:
        self.heartbeat, self._child, self._process = Heartbeat(), child, psutil.Process(child.pid)
        self._answers: queue.SimpleQueue[Reply | None] = queue.SimpleQueue()
        self._status: int | None = None
        threading.Thread(target=self._listen, daemon=True).start()
        self._send((self.heartbeat.file, surroundings))

    def _send(self, message: Any) -> None:
        with contextlib.suppress(OSError):  # its death is noticed when no answer comes
            pickle.dump(message, self._child.parcels)
            self._child.parcels.flush()

    def _listen(self) -> None:
        with self._child.answers, contextlib.suppress(EOFError, OSError, pickle.UnpicklingError):
            while True:
                self._answers.put(pickle.load(self._child.answers))
        self._answers.put(None)

    def run(self, parcel: Parcel) -> Reply | Lost:
        """A `Lost` holds its subject still pickled."""
        self._send(parcel)
        heartbeat, beats, stopwatch = self.heartbeat, None, None
        with contextlib.suppress(psutil.NoSuchProcess):
            # A process that the plugin started may hold the pipe open after the worker's death.
            while not self.is_dead():
                with contextlib.suppress(queue.Empty):
                    if (answer := self._answers.get(timeout=TICK)) is None:
                        break
                    self._child.learn(answer.imported)
                    return answer
                if heartbeat.beats != beats or not heartbeat.pid:
                    beats, stopwatch = heartbeat.beats, None
                    continue
                stopwatch = stopwatch or _Stopwatch(heartbeat.pid)
                subject, allowance = heartbeat.subject, heartbeat.allowance
                if stopwatch.read() > allowance and heartbeat.beats == beats:
                    self._ask_for_stack()
                    return Lost(overdue(allowance), subject, True, _place(heartbeat.stack))
        self.stop()
        if not heartbeat.pid:
            raise OSError(
                f"a worker process could not start: it ended with {_ending(self._status)}"
            )
        cause = f"crashed its process, which ended with {_ending(self._status)}"
        return Lost(cause, heartbeat.subject, False, _place(heartbeat.stack))

    def is_dead(self) -> bool:
        try:
            return self._process.status() == psutil.STATUS_ZOMBIE
        except psutil.NoSuchProcess:
            return True

    def _ask_for_stack(self) -> None:
        if STACK_SIGNAL:
            self._process.send_signal(STACK_SIGNAL)
            time.sleep(TICK)

    def kill(self) -> None:
        kill_family(self._process)

    def stop(self) -> None:
        if not self._child.parcels.closed:
            self.kill()
            with contextlib.suppress(OSError):
                self._child.parcels.close()
            self._status = self._child.wait()

    def close(self) -> None:
        self.stop()
        self.heartbeat.close()


class Pool:
    """Workers on this machine. Each thread that calls `run` has one to itself."""

    def __init__(self, width: int, fresh: bool, surroundings: Surroundings) -> None:
        self.width, self._fresh, self._surroundings = width, fresh, surroundings
        self._idle: list[_Worker] = []
        #: Each working one, with the count on its heartbeat when its task began.
        self._busy: dict[_Worker, int] = {}
        self._done, self.closed, self._turn = 0, False, threading.Lock()

    @property
    def done(self) -> int:
        """The sum of what the tasks have passed to `advance`."""
        with self._turn:
            return self._done + sum(w.heartbeat.done - before for w, before in self._busy.items())

    def run(self, parcel: Parcel, seed: int) -> Reply | Lost:
        """Run it in an idle worker, or else in a new one with this hash seed."""
        with self._turn:
            worker = self._idle.pop() if self._idle else None
        if worker and worker.is_dead():  # which is no fault of the next task
            worker.close()
            worker = None
        worker = worker or _Worker(launch(seed, parcel.libraries), self._surroundings)
        with self._turn:
            self._busy[worker] = worker.heartbeat.done
            if self.closed:
                worker.kill()
        answer = None
        try:
            return (answer := worker.run(parcel))
        finally:
            with self._turn:
                self._done += worker.heartbeat.done - self._busy.pop(worker)
                if keep := isinstance(answer, Reply) and not (self._fresh or self.closed):
                    self._idle.append(worker)
            if not keep:
                worker.close()

    def close(self) -> None:
        with self._turn:
            self.closed = True
            for worker in self._busy:
                worker.kill()
        while self._idle:
            self._idle.pop().close()
