"""Running Python as a user would, on this system or on one without its Unix facilities."""

import contextlib
import os
import subprocess
import sys
import time
from pathlib import Path

import psutil

#: Every Python process runs this at its start, workers included.
_TAKE_AWAY = """\
import os, signal, socket, sys

sys.modules["fcntl"] = None
for module, names in [
    (os, "fork forkpty killpg setsid register_at_fork sched_getaffinity"),
    (signal, "SIGALRM SIGUSR1 alarm setitimer pthread_sigmask"),
    (socket, "send_fds recv_fds"),
]:
    for name in names.split():
        vars(module).pop(name, None)
"""
#: Only a failing test waits this long.
PATIENCE = 120
CASES = Path(__file__).parent / "cases"


def bare_environment(folder):
    """Variables under which Python has no fork, SIGALRM or fcntl."""
    Path(folder, "sitecustomize.py").write_text(_TAKE_AWAY)
    path = filter(None, [str(folder), os.environ.get("PYTHONPATH")])
    return os.environ | {"PYTHONPATH": os.pathsep.join(path)}


def python(*arguments, **how):
    command = [sys.executable, *map(str, arguments)]
    return subprocess.run(command, capture_output=True, text=True, timeout=PATIENCE, **how)


def ctp(env, *arguments, **how):
    return python("-m", "ctp_lab", *arguments, env=env, **how)


@contextlib.contextmanager
def started(*arguments, env=None):
    """A process with a group of its own, as a shell starts it."""
    with psutil.Popen(
        [sys.executable, *map(str, arguments)],
        env=env,
        stdout=subprocess.PIPE,
        stderr=subprocess.STDOUT,
        text=True,
        start_new_session=True,
    ) as process:
        try:
            yield process
        finally:
            with contextlib.suppress(ProcessLookupError):
                os.killpg(process.pid, 9)


def wait_until(condition):
    deadline = time.monotonic() + PATIENCE
    while not condition():
        assert time.monotonic() < deadline
        time.sleep(0.02)


def wait_for_sign(process):
    """Until it has made the file `begun`."""
    wait_until(lambda: Path("begun").exists() or process.poll() is not None)
    assert Path("begun").exists(), process.stdout.read()


def is_gone(process):
    try:
        return not process.is_running() or process.status() == psutil.STATUS_ZOMBIE
    except psutil.NoSuchProcess:
        return True
