"""The memory in which a worker shows what it is doing. It can be read after a hang or a crash."""

import contextlib
import faulthandler
import math
import mmap
import os
import pickle
import re
import signal
import sys
import tempfile
from typing import Any

from ctp_spec.workers.pickling import pack_result

#: A game on a tiny graph that takes this long counts as a hang.
HANG_SECONDS = 5

_BEATS, _ALLOWANCE, _DONE, _LENGTH, _PID = _FIELDS = range(5)
_HEADER_BYTES = 8 * len(_FIELDS)
_MOST_SUBJECT_BYTES = 2**22
_STACK_AT, _STACK_BYTES = _HEADER_BYTES + _MOST_SUBJECT_BYTES, 2**14

#: Makes a worker write its stack on the board. Windows has no such signal.
STACK_SIGNAL = getattr(signal, "SIGUSR1", None)


def _unescaped(file: str) -> str:
    """`faulthandler` escapes all that is not ASCII, but not the backslashes of a Windows path."""
    if os.path.exists(file):
        return file
    escape = r"\\(x[89a-f][0-9a-f]|u[0-9a-f]{4}|U000[0-9a-f]{5})"
    return re.sub(escape, lambda found: chr(int(found[1][1:], 16)), file)


class Heartbeat:
    """A few numbers, a pickled subject and room for a stack, in a file that both processes map."""

    def __init__(self, file: str | None = None) -> None:
        """Map the parent's file, or make a new one."""
        if file is None:
            descriptor, self.file = tempfile.mkstemp(prefix="ctp-worker-")
            try:
                os.ftruncate(descriptor, _STACK_AT + _STACK_BYTES)
            except OSError as error:
                os.close(descriptor)
                self.unlink()
                raise OSError(error.errno, error.strerror, self.file) from None
        else:
            descriptor, self.file = os.open(file, os.O_RDWR), file
        self._memory = mmap.mmap(descriptor, 0)
        os.close(descriptor)
        self.numbers = memoryview(self._memory)[:_HEADER_BYTES].cast("d")
        self.show(b"", math.inf)

    def show(self, subject: bytes, seconds: float) -> None:
        numbers = self.numbers
        numbers[_BEATS] += 1
        numbers[_LENGTH] = 0
        if len(subject) <= _MOST_SUBJECT_BYTES:
            self._memory[_HEADER_BYTES : _HEADER_BYTES + len(subject)] = subject
            numbers[_LENGTH] = len(subject)
        numbers[_ALLOWANCE] = seconds
        self.shown = subject, seconds

    @property
    def beats(self) -> float:
        """Changes whenever the allowance restarts."""
        return self.numbers[_BEATS]

    @property
    def allowance(self) -> float:
        return self.numbers[_ALLOWANCE]

    @property
    def subject(self) -> bytes:
        return self._memory[_HEADER_BYTES : _HEADER_BYTES + int(self.numbers[_LENGTH])]

    @property
    def stack(self) -> list[tuple[str, int]]:
        """The files and lines that `faulthandler` wrote, innermost call first."""
        text = self._memory[_STACK_AT:].partition(b"\0")[0].decode(errors="replace")
        frames = re.findall(r'File "(.*)", line (\d+)', text)
        return [(_unescaped(file), int(line)) for file, line in frames]

    @property
    def done(self) -> int:
        return int(self.numbers[_DONE])

    @property
    def pid(self) -> int:
        """The worker's own id, or 0 until it is up. On Windows, a launcher stands before it."""
        return int(self.numbers[_PID])

    def unlink(self) -> None:
        with contextlib.suppress(OSError):  # Windows keeps a file while it is mapped
            os.unlink(self.file)

    def close(self) -> None:
        self.numbers.release()
        self._memory.close()
        self.unlink()


#: This process's board, if it is a worker.
_own: Heartbeat | None = None


class _ImportPulse:
    """Finds no module, but takes each new import for progress: a large library loads slowly."""

    def __init__(self) -> None:
        self._sought: set[str] = set()

    def find_spec(self, name: str, path: object, target: object = None) -> None:
        if name not in self._sought:
            self._sought.add(name)
            pulse()


def adopt(file: str) -> None:
    """Become the worker that writes on this board."""
    global _own
    _own = Heartbeat(file)
    stack = os.open(file, os.O_RDWR)
    os.lseek(stack, _STACK_AT, os.SEEK_SET)
    faulthandler.enable(stack, all_threads=False)
    if STACK_SIGNAL:
        faulthandler.register(STACK_SIGNAL, stack, all_threads=False)
    sys.meta_path.insert(0, _ImportPulse())
    _own.unlink()
    _own.numbers[_PID] = os.getpid()


class watching:
    """A context that may go `seconds` without a `pulse`. If the task is lost, `subject` is named.

    Contexts nest. Outside them a task has no time limit, and outside a worker they do nothing.
    """

    __slots__ = ("_outer", "_seconds", "_subject")

    def __init__(self, subject: Any, seconds: float = HANG_SECONDS) -> None:
        self._subject, self._seconds = subject, seconds

    def __enter__(self) -> None:
        if _own:
            self._outer = _own.shown
            _own.show(_pickled(self._subject), self._seconds)

    def __exit__(self, kind: object, error: BaseException | None, traceback: object) -> None:
        if _own:
            if error is not None and not isinstance(error, Exception):
                vars(error).setdefault("_watched", _own.shown)
            _own.show(*self._outer)


def show_origin(error: BaseException) -> None:
    """Name what was being watched when this was raised, since it is about to end the worker."""
    if _own and "_watched" in vars(error):
        _own.show(*vars(error)["_watched"])


def _pickled(subject: Any) -> bytes:
    try:
        return pickle.dumps(subject)
    except (pickle.PicklingError, AttributeError):  # it holds something from a notebook
        return pack_result(subject, [])


def pulse() -> None:
    """Restart the allowance of the innermost `watching`."""
    if _own:
        _own.numbers[_BEATS] += 1


def advance(n: int = 1) -> None:
    """Add to the count that `run_tasks` passes to `progress`."""
    if _own:
        _own.numbers[_DONE] += n
