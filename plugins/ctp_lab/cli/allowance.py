"""A limit on the work of code that runs in this process, so that one plugin cannot stall the rest.

Calls of Python functions are counted, which gives the same result on every run. A clock stands
behind the count, for code that waits, or loops without a call.
"""

import contextlib
import importlib
import signal
import sys
import threading
import time
from collections.abc import Callable, Iterator
from types import FrameType
from typing import Any, TypeVar

T = TypeVar("T")

#: A network of so many edges doubles both limits.
_CALLS, _SECONDS, _EDGES = 1_000_000, 4.0, 50_000
_TICK = 0.05
#: An import that is stopped leaves its package broken for everyone, so imports are not counted,
#: and have a clock of their own with this many times the seconds.
_IMPORTING = 4
_IMPORT = importlib._bootstrap._find_and_load.__code__  # type: ignore[attr-defined]


class Overrun(BaseException):
    """The allowance is spent. It passes through a plugin's own `except Exception`."""


def within_allowance(task: Callable[[], T], edges: int) -> T:
    """The task's result, or `Overrun`. The allowance grows with the network's edges."""
    scale = 1 + edges / _EDGES
    allowance = _Allowance(int(_CALLS * scale), _SECONDS * scale)
    with allowance.watched():
        return allowance.spend_on(task)


def _stop_at_next_line(_frame: FrameType, event: str, _argument: Any) -> Any:
    if event == "line":
        raise Overrun
    return _stop_at_next_line


class _Allowance:
    def __init__(self, calls: int, seconds: float) -> None:
        self._calls, self._seconds = calls, seconds
        self._spent = self._importing = False

    def spend_on(self, task: Callable[[], T]) -> T:
        calls, tracer = self._calls, sys.gettrace()

        def count(frame: FrameType, _event: str, _argument: Any) -> Any:
            nonlocal calls
            if self._importing:
                return None
            if frame.f_code is _IMPORT:
                self._importing = True
                return self._follow_import
            if (calls := calls - 1) < 0:
                self._spent = True
                raise Overrun
            return None

        try:
            sys.settrace(count)
            result = task()
        except Exception:
            if not self._spent:  # or else it is what a plugin made of being stopped
                raise
        finally:
            sys.settrace(tracer)
        if self._spent:
            raise Overrun
        return result

    def _follow_import(self, _frame: FrameType, event: str, _argument: Any) -> Any:
        self._importing = event != "return"
        return self._follow_import

    def _interrupt(self, frame: FrameType | None) -> None:
        """Stop the task, and stop it again in any `except:` that catches this."""
        inside: list[FrameType] = []
        while frame and frame.f_code is not _Allowance.spend_on.__code__:
            inside.append(frame)
            frame = frame.f_back
        if frame and inside:
            for each in inside:
                each.f_trace = _stop_at_next_line
            sys.settrace(lambda *_: None)
            raise Overrun

    @contextlib.contextmanager
    def watched(self) -> Iterator[None]:
        """Keep the clock. It interrupts as Ctrl-C does, which works on every system."""
        usual = signal.getsignal(signal.SIGINT)
        if usual is None or threading.current_thread() is not threading.main_thread():
            yield
            return

        def on_signal(number: int, frame: FrameType | None) -> None:
            if self._spent:
                self._interrupt(frame)
            elif usual != signal.SIG_IGN:
                (usual if callable(usual) else signal.default_int_handler)(number, frame)

        done = threading.Event()
        watch = threading.Thread(target=self._watch, args=(done, threading.get_ident()))
        signal.signal(signal.SIGINT, on_signal)
        watch.start()
        try:
            yield
        finally:
            done.set()
            watch.join()
            signal.signal(signal.SIGINT, usual)

    def _watch(self, done: threading.Event, worker: int) -> None:
        left = {False: self._seconds, True: self._seconds * _IMPORTING}
        last = time.process_time()
        while not done.wait(_TICK):
            # A busy machine costs the task nothing, but its own waiting does.
            used = (now := time.process_time()) - last
            left[self._importing] -= used if used > _TICK / 20 else _TICK
            last = now
            if min(left.values()) < 0 or self._spent:
                self._spent = True
                if hasattr(signal, "pthread_kill"):
                    signal.pthread_kill(worker, signal.SIGINT)
                else:
                    signal.raise_signal(signal.SIGINT)
