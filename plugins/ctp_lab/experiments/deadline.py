"""Stopping a plugin that hangs. Dask runs tasks in threads, where signals do not reach."""

import ctypes
import threading
import time
from collections.abc import Callable
from typing import TypeVar

from ctpcore import PluginError

T = TypeVar("T")


class _Overdue(BaseException):
    """Passes through the plugin's own `except Exception`."""


class Deadline:
    """A context in which `run` interrupts any Python code that takes too long."""

    def __init__(self, seconds: float) -> None:
        self._seconds, self._thread = seconds, threading.get_ident()
        self._begun: float | None = None
        self._over, self._lock = threading.Event(), threading.Lock()

    def __enter__(self) -> "Deadline":
        threading.Thread(target=self._watch, daemon=True).start()
        return self

    def __exit__(self, *_: object) -> None:
        self._over.set()

    def _watch(self) -> None:
        while not self._over.wait(min(self._seconds / 4, 1)):
            with self._lock:
                if self._begun is not None and time.monotonic() - self._begun > self._seconds:
                    self._begun = None
                    thread, error = ctypes.c_ulong(self._thread), ctypes.py_object(_Overdue)
                    ctypes.pythonapi.PyThreadState_SetAsyncExc(thread, error)

    def run(self, task: Callable[[], T]) -> T:
        try:
            self._begun = time.monotonic()
            try:
                return task()
            finally:
                with self._lock:
                    self._begun = None
        except _Overdue:
            raise PluginError(f"a plugin hangs: no answer in {self._seconds} s") from None
