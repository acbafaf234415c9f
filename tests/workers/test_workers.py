"""The layer by itself: overdue tasks, pauses, Ctrl-C and orphans."""

import ctypes
import os
import re
import signal
import sys
import threading
import time
from functools import partial
from pathlib import Path

import psutil
import pytest

from ctp_spec.workers import Lost, Workers, pulse, run_alone, run_tasks, watching
from ctpcore import InputError
from tests.helpers import PLUGIN
from tests.workers.platforms import PATIENCE, is_gone, started, wait_for_sign, wait_until


def sleeps():
    time.sleep(1000)


def spins_and_catches():
    while True:
        try:
            while True:
                pass
        except BaseException:
            pass


def sticks_in_compiled_code():
    re.match(r"(a*)*b", "a" * 100)  # it never gives up the interpreter's lock


def deadlocks():
    threading.Event().wait()


def exits():
    os._exit(3)


def interrupts_itself():
    raise KeyboardInterrupt


def reads_address_zero():
    ctypes.string_at(0)


def watched(fault):
    with watching(fault.__name__, 0.2):
        fault()


@pytest.mark.parametrize("forks", [True, False])
def test_a_lost_task_is_named_and_the_rest_go_on(forks, monkeypatch):
    if not forks:
        monkeypatch.delattr(os, "fork")
    hangs = [sleeps, sticks_in_compiled_code] + [spins_and_catches, deadlocks] * forks
    faults = [*hangs, interrupts_itself, exits, reads_address_zero]
    tasks = [*(partial(watched, fault) for fault in faults), partial(pow, 2, 5)]
    *losses, last = run_tasks(tasks, 2, fresh=False)
    assert [(lost.subject, lost.overdue) for lost in losses] == [
        (fault.__name__, fault in hangs) for fault in faults
    ]
    assert losses[0].place == f"test_workers.py, line {sleeps.__code__.co_firstlineno + 1}"
    assert "status 3" in losses[-2].cause
    assert "SIGSEGV" in losses[-1].cause
    assert last == 32


def slow_but_alive():
    with watching("slow", 1):
        for _ in range(30):
            time.sleep(0.05)
            pulse()
    return "done"


def test_a_task_that_shows_progress_is_no_hang():
    assert run_alone(slow_but_alive) == "done"


def imports_a_large_library():
    sys.path.append(os.getcwd())
    with watching("importing", 1):
        for part in range(15):
            __import__(f"part{part}")
    return "done"


def test_importing_is_no_hang():
    for part in range(15):
        Path(f"part{part}.py").write_text("import time; time.sleep(0.1)")
    assert run_alone(imports_a_large_library) == "done"


def test_a_worker_inherits_nothing_that_ran_in_its_parent():
    def sees_marks():
        return hasattr(os, "mark_of_parent"), hasattr(os, "mark_of_worker")

    def marks():
        os.mark_of_worker = True

    os.mark_of_parent = True
    try:
        assert list(run_tasks([marks, sees_marks], 1)) == [None, (False, False)]
    finally:
        del os.mark_of_parent


def test_what_cannot_travel_is_bad_input():
    numbers = (n for n in range(3))
    with pytest.raises(InputError, match="cannot be sent to a worker process"):
        run_alone(lambda: next(numbers))


def test_a_worker_that_was_killed_while_idle_costs_no_task():
    with Workers(1, fresh=False) as workers:
        [first] = workers.run([os.getpid])
        (worker := psutil.Process(first)).kill()
        wait_until(partial(is_gone, worker))
        [second] = workers.run([os.getpid])
    assert not isinstance(second, Lost)
    assert second != first


SCRIPT = """\
import os, pathlib, re, subprocess, sys, time
from ctp_spec.workers import run_alone, watching

def in_z3():
    import z3
    holes = [z3.Int(f"pigeon{{n}}") for n in range(40)]
    (solver := z3.SimpleSolver()).add([z3.And(0 < h, h < len(holes)) for h in holes])
    solver.add([a != b for n, a in enumerate(holes) for b in holes[:n]])
    pathlib.Path("begun").touch()
    solver.check()

def with_child():
    subprocess.Popen([sys.executable, "-Sc", "import time; time.sleep(1000)"])
    pathlib.Path("begun").touch()
    re.match("(a*)*b", "a" * 100)

def waits():
    with watching("waiting", 1.5):
        pathlib.Path("begun").touch()
        while not os.path.exists("go"):
            time.sleep(0.01)
        time.sleep(0.3)
    return "finished"

print(run_alone({}))
"""


def begun(task, env):
    Path("script.py").write_text(SCRIPT.format(task))
    return started("script.py", env=env)


def test_a_paused_run_is_no_hang(env):
    with begun("waits", env) as process:
        wait_for_sign(process)
        time.sleep(0.25)
        os.killpg(process.pid, signal.SIGSTOP)
        time.sleep(2)
        Path("go").touch()
        os.killpg(process.pid, signal.SIGCONT)
        assert process.communicate(timeout=PATIENCE)[0] == "finished\n"


def test_no_worker_outlives_a_killed_parent(env):
    with begun("with_child", env) as process:
        wait_for_sign(process)
        family = process.children(recursive=True)
        assert len(family) == 3  # a keeper, the worker and what that started
        process.kill()
        wait_until(lambda: all(map(is_gone, family)))


def test_ctrl_c_ends_a_run_inside_z3(env):
    with begun("in_z3", env) as process:
        wait_for_sign(process)
        family = process.children(recursive=True)
        time.sleep(0.2)
        os.killpg(process.pid, signal.SIGINT)
        output = process.communicate(timeout=PATIENCE)[0]
        assert output.endswith("KeyboardInterrupt\n")
        assert output.count("\nKeyboardInterrupt") == 1  # no worker has one to show
        wait_until(lambda: all(map(is_gone, family)))


def test_ctrl_c_in_a_sweep_keeps_whole_rows_and_frees_the_file():
    stuck = "    if view.k == 2:\n        open('begun', 'w')\n        sum(range(10**15))\n"
    Path("my.py").write_text(PLUGIN.replace("    while True:", stuck + "    while True:"))
    Path("e.toml").write_text(
        'trials = 1\nk = [1, 2]\nplugins = "my.py"\nnetworks = { generator = "g-star" }\n'
        'adversaries = "random"\nalgorithms = "my-backtrack"'
    )
    with started("-m", "ctp_lab", "sweep", "e.toml", "--out", "r.csv", "--jobs", 1) as process:
        wait_for_sign(process)
        # The worker may begin its second game before the parent has the first one's row.
        wait_until(lambda: Path("r.csv").exists() and Path("r.csv").read_text().count("\n") == 2)
        os.killpg(process.pid, signal.SIGINT)
        output = process.communicate(timeout=PATIENCE)[0]
    assert process.returncode == 130
    assert "Traceback" not in output
    assert "run the same command again" in output
    assert Path("r.csv").read_text().count("\n") == 2
    assert not list(Path().glob(".r.csv*"))


@pytest.mark.parametrize("command", ["check", "prove", "measure"])
def test_ctrl_c_ends_a_command_and_blames_no_plugin(command):
    stuck = "    open('begun', 'w')\n    sum(range(10**15))\n"
    Path("my.py").write_text(PLUGIN.replace("    while True:", stuck + "    while True:"))
    with started("-m", "ctp_lab", command, "my.py", "--jobs", 1) as process:
        wait_for_sign(process)
        family = process.children(recursive=True)
        os.killpg(process.pid, signal.SIGINT)
        output = process.communicate(timeout=PATIENCE)[0]
        wait_until(lambda: all(map(is_gone, family)))
    assert process.returncode == 130
    assert "Interrupted" in output
    assert "Traceback" not in output
