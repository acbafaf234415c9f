"""A worker's side: it takes parcels from one pipe, and answers on another."""

import os
import pickle
import sys
import traceback
from functools import partial
from pathlib import Path
from typing import Any, NamedTuple, NoReturn

from ctp_spec.provenance.at_hand import label
from ctp_spec.provenance.digests import Sources
from ctp_spec.provenance.recorder import recorder
from ctp_spec.workers import heartbeat
from ctp_spec.workers.parcels import Parcel, distrust_fresh_bytecode, unpack
from ctp_spec.workers.pickling import pack_result
from ctpcore import CtpError, Plugin, Registry

#: Set this environment variable to see what plugins print in workers.
SHOW_PRINTS = "CTP_SHOW_PRINTS"


class Surroundings(NamedTuple):
    """What a worker takes over from the process that wants the work done."""

    folder: str
    path: list[str]
    arguments: list[str]
    environment: dict[str, str]
    recursion_limit: int

    @classmethod
    def here(cls) -> "Surroundings":
        path = [os.fspath(entry) for entry in sys.path]
        return cls(os.getcwd(), path, list(sys.argv), dict(os.environ), sys.getrecursionlimit())

    def enter(self) -> None:
        os.chdir(self.folder)
        sys.path[:], sys.argv[:] = self.path, self.arguments
        own = {"PYTHONHASHSEED": os.environ["PYTHONHASHSEED"]}
        os.environ.clear()
        os.environ.update(self.environment | own)
        sys.setrecursionlimit(self.recursion_limit)


class Reply(NamedTuple):
    pickled: bytes
    #: Whether it is an error to raise, and not a result.
    raised: bool
    #: The modules that the task had to import.
    imported: list[str]
    #: All that the worker has used so far; and what it has done that no digest covers.
    used: Sources
    unrecorded: set[str]


class Wanted(NamedTuple):
    """The subject of a task that was given up, to be sent again along with this plugin."""

    label: str


def _open(parcel: Parcel) -> tuple[Any, list[Any]]:
    value, originals = unpack(parcel)
    recorder().add_imports([*parcel.modules, *parcel.libraries])
    recorder().add_plugins(each for each in originals if isinstance(each, Plugin))
    return value, originals


_borrowed: dict[str, Plugin] = {}


def _borrow(parcel: Parcel, kind: str, name: str) -> Plugin | None:
    """The parent's plugin of this name. It is opened only now, so that the record is of its use."""
    if (key := label(kind, name)) in parcel.at_hand and key not in _borrowed:
        if not (lent := parcel.at_hand[key]):
            with heartbeat.watching(Wanted(key)):
                os._exit(0)  # a plugin could swallow an exception
        recorder().add_looked_up(key, lent[0])
        _borrowed[key] = _open(lent[1])[0]
    return _borrowed.get(key)


def _answer(parcel: Parcel, folder: Path) -> Reply:
    known, listener = set(sys.modules), recorder()
    if parcel.thorough:
        listener.be_thorough()
    originals: list[Any] = []
    Registry._elsewhere[:] = [partial(_borrow, parcel)]
    try:
        task, originals = _open(parcel)
        pickled, raised = pack_result(task(), originals), False
    except CtpError as error:
        pickled, raised = pack_result(error, originals), True
    except Exception:  # tasks catch a plugin's errors, so this one is ours
        pickled, raised = pickle.dumps(RuntimeError(traceback.format_exc())), True
    imported = [name for name in list(sys.modules) if name not in known]
    return Reply(pickled, raised, imported, listener.record(folder), listener.unrecorded)


def _silence() -> None:
    """Point the standard streams away, also for compiled code."""
    nowhere = os.open(os.devnull, os.O_RDWR)
    os.dup2(nowhere, 0)
    if not os.environ.get(SHOW_PRINTS):  # a print would be repeated for thousands of games
        os.dup2(nowhere, 2)
    os.dup2(2, 1)
    os.close(nowhere)
    # The old streams may be a Windows console's, which can write to nothing else.
    encoding = getattr(sys.stderr, "encoding", None)
    stream = open(2, "w", 1, encoding, "backslashreplace", closefd=False)  # noqa: SIM115
    vars(sys).update(stdout=stream, stderr=stream, __stdout__=stream, __stderr__=stream)


def serve(inward: int, outward: int) -> NoReturn:
    """Answer parcels until the pipe closes. It never returns, since it may run in a fork."""
    status = 1
    try:
        parcels, answers = open(inward, "rb"), open(outward, "wb")  # noqa: SIM115
        board_file, surroundings = pickle.load(parcels)
        heartbeat.adopt(board_file)
        surroundings.enter()
        _silence()
        distrust_fresh_bytecode()
        while parcels.peek(1):
            pickle.dump(_answer(pickle.load(parcels), Path(surroundings.folder)), answers)
            answers.flush()
        status = 0
    except BaseException as error:  # such as a KeyboardInterrupt that a plugin raised
        heartbeat.show_origin(error)
    finally:
        os._exit(status)


def main() -> NoReturn:
    """Serve on the standard streams."""
    serve(os.dup(0), os.dup(1))
