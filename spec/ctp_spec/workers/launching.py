"""Starting workers: each as a new interpreter, or on Linux as a fork of a clean server."""

import atexit
import contextlib
import os
import pickle
import socket
import subprocess
import sys
import threading
from collections.abc import Callable, Iterable
from functools import partial
from typing import IO, Any, NamedTuple

from ctp_spec.provenance.origins import PRELOADED, package_of

#: Each hash seed needs a server of its own. Workers with further seeds start without one.
_MOST_SERVERS = 8
_MOST_MODULES_AT_ONCE = 1500

# Ctrl-C reaches the whole process group, and is the parent's to handle.
_PROGRAM = """\
import signal, sys
signal.signal(signal.SIGINT, signal.SIG_IGN)
sys.path[:] = sys.argv[1:]
from ctp_spec.workers import {0}
{0}.{1}()"""


class Child(NamedTuple):
    pid: int
    parcels: IO[bytes]
    answers: IO[bytes]
    #: Waits for its end, and gives its exit status. To be called once.
    wait: Callable[[], int | None]
    #: Is told which modules it imported, so that later workers may start with them.
    learn: Callable[[Iterable[str]], None] = lambda modules: None


def hash_seed() -> int:
    """A worker's PYTHONHASHSEED. In the parent, the one that workers get by default."""
    seed = os.environ.get("PYTHONHASHSEED", "")
    return int(seed) if seed.isdecimal() else 0


def _python(module: str, function: str, seed: int, **streams: Any) -> "subprocess.Popen[bytes]":
    # Unlike multiprocessing, this never runs the user's script again.
    command = [sys.executable, "-P", "-c", _PROGRAM.format(module, function), *map(str, sys.path)]
    return subprocess.Popen(command, env=os.environ | {"PYTHONHASHSEED": str(seed)}, **streams)


class _ForkServer:
    def __init__(self, seed: int) -> None:
        self._socket, theirs = socket.socketpair(type=socket.SOCK_SEQPACKET)
        with theirs:
            self.process = _python(
                "keepers", "fork_server", seed, stdin=theirs, stdout=subprocess.DEVNULL
            )
        self._turn = threading.Lock()
        self._wanted: dict[str, bool] = {}

    def _ask(self, request: Any, *pipes: int) -> int | None:
        with self._turn, contextlib.suppress(OSError, EOFError):
            socket.send_fds(self._socket, [pickle.dumps(request)], pipes)
            return int(pickle.loads(self._socket.recv(64)))
        return None

    def learn(self, modules: Iterable[str]) -> None:
        for name in modules:
            if package_of(name) in PRELOADED:
                self._wanted.setdefault(name, True)

    def fork(self, modules: Iterable[str]) -> Child | None:
        """None if the server has died."""
        self.learn(modules)
        new = [name for name, wanted in list(self._wanted.items()) if wanted]
        del new[_MOST_MODULES_AT_ONCE:]
        (inward, parcels), (answers, outward) = os.pipe(), os.pipe()
        pid = self._ask(new, inward, outward)
        self._wanted.update(dict.fromkeys(new, False))
        for pipe in (inward, outward) if pid else (inward, outward, parcels, answers):
            os.close(pipe)
        if not pid:
            return None
        streams = os.fdopen(parcels, "wb"), os.fdopen(answers, "rb")
        return Child(pid, *streams, partial(self._ask, pid), self.learn)

    def close(self) -> None:
        self._socket.shutdown(socket.SHUT_RDWR)
        self._socket.close()
        self.process.wait()


class _Launcher:
    """This process's keepers, which are started when first needed and last as long as it does."""

    def __init__(self) -> None:
        self._servers: dict[int, _ForkServer] = {}
        self._guard: subprocess.Popen[bytes] | None = None
        self._turn = threading.Lock()

    def server(self, seed: int) -> _ForkServer | None:
        if sys.platform != "linux" or not hasattr(os, "fork"):  # macOS has fork, but not safely
            return None
        with self._turn:
            if seed in self._servers and self._servers[seed].process.poll() is not None:
                self._servers.pop(seed).close()
            if seed not in self._servers and len(self._servers) < _MOST_SERVERS:
                self._servers[seed] = _ForkServer(seed)
            return self._servers.get(seed)

    def spawn(self, seed: int) -> Child:
        pipe = subprocess.PIPE
        with self._turn:
            if self._guard is None or self._guard.poll() is not None:
                self._guard = _python(
                    "keepers", "guard", 0, stdin=pipe, stdout=subprocess.DEVNULL, bufsize=0
                )
            worker = _python("serving", "main", seed, stdin=pipe, stdout=pipe)
            assert self._guard.stdin
            self._guard.stdin.write(b"%d\n" % worker.pid)
        assert worker.stdin
        assert worker.stdout
        return Child(worker.pid, worker.stdin, worker.stdout, worker.wait)

    def close(self) -> None:
        while self._servers:
            self._servers.popitem()[1].close()
        if self._guard:
            self._guard.communicate()


#: By process id, since a fork of this process must not talk to its parent's keepers.
_launchers: dict[int, _Launcher] = {}


def _launcher() -> _Launcher:
    return _launchers.setdefault(os.getpid(), _Launcher())


atexit.register(lambda: _launcher().close())


def launch(seed: int, modules: Iterable[str]) -> Child:
    """A new worker with this hash seed, which is going to need these modules."""
    server = _launcher().server(seed)
    return (server and server.fork(modules)) or _launcher().spawn(seed)


def start_ahead(hash_seeds: Iterable[int] | None = None) -> None:
    """Get ready, in the background, to start workers with these hash seeds."""
    for seed in hash_seeds or [hash_seed()]:
        _launcher().server(seed)
