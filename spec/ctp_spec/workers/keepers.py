"""Processes that run no plugin code, and kill the workers as soon as the parent is gone.

A worker cannot see to that itself, since compiled code can keep all its threads from running.
"""

import contextlib
import gc
import importlib
import os
import pickle
import socket
import sys
from typing import NoReturn

import psutil

from ctp_spec.provenance.digests import own_code
from ctp_spec.workers import serving

MOST_REQUEST_BYTES = 2**17


def kill_family(process: psutil.Process) -> None:
    """Kill a process, and whatever it started."""
    with contextlib.suppress(psutil.Error):
        for member in (process, *process.children(recursive=True)):
            with contextlib.suppress(psutil.Error):
                member.kill()


def guard() -> NoReturn:
    """Read process ids from standard input, and kill those processes when it ends."""
    workers: list[psutil.Process] = []
    for line in sys.stdin:
        workers = [worker for worker in workers if worker.is_running()]
        with contextlib.suppress(psutil.Error):
            workers.append(psutil.Process(int(line)))
    for worker in workers:
        kill_family(worker)
    os._exit(0)


def _fork(parent: socket.socket, modules: list[str], pipes: list[int]) -> int:
    for name in modules:
        with contextlib.suppress(Exception):  # the worker will meet it again, if it matters
            importlib.import_module(name)
    gc.freeze()  # or the worker's first collection would copy every page
    if (pid := os.fork()) == 0:
        parent.close()
        gc.enable()
        if generator := sys.modules.get("numpy.random"):  # `random` reseeds itself
            generator.seed()
        for pipe in pipes:
            os.set_inheritable(pipe, False)
        serving.serve(*pipes)
    for pipe in pipes:
        os.close(pipe)
    return pid


def fork_server() -> NoReturn:
    """Fork a worker for each request with pipes, and give the exit status for each process id."""
    parent = socket.socket(fileno=os.dup(0))
    gc.disable()
    own_code()  # of what is loaded now: in a notebook, this process may outlive an upgrade
    try:
        while True:
            message, pipes, *_ = socket.recv_fds(parent, MOST_REQUEST_BYTES, 2)
            request = pickle.loads(message)
            if pipes:
                reply = _fork(parent, request, pipes)
            else:
                reply = os.waitstatus_to_exitcode(os.waitpid(request, 0)[1])
            parent.send(pickle.dumps(reply))
    finally:
        for worker in psutil.Process().children():
            kill_family(worker)
        os._exit(0)
