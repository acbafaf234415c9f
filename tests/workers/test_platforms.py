"""The commands, where there is no fork, SIGALRM or fcntl."""

import json
import shutil
from pathlib import Path

import ctp_lab
from tests.helpers import PLUGIN
from tests.workers.platforms import PATIENCE, ctp, python, started, wait_for_sign

FAULTY = """\
import os, time
from ctpcore import Explore, Guarantee, algorithm, hookimpl

def faulty(name, fault):
    @algorithm(name, Guarantee("2*k + 1", "2*k + 1"))
    def walk(view):
        fault()
        while True:
            yield Explore(view.shortest_path())
    return walk

def spin():
    while True:
        pass

@hookimpl
def ctp_algorithms():
    return [
        faulty("sleeper", lambda: time.sleep(1000)),
        faulty("spinner", spin),
        faulty("crasher", lambda: os._exit(7)),
        faulty("sound", lambda: None),
    ]
"""
#: Spares the test most of the seconds that a hang takes.
IMPATIENT = """
from ctp_spec.workers import watching

usual = watching.__init__
watching.__init__ = lambda self, subject, seconds=5: usual(self, subject, seconds / 4)
"""
EXPERIMENT = """\
trials = 1
k = 1
networks = { generator = "random-path-disjoint", lanes = 3 }
adversaries = "shortest-path"
plugins = "my.py"
"""


def test_the_facilities_really_are_gone_in_workers(bare):
    task = "lambda: (hasattr(os, 'fork'), hasattr(signal, 'SIGALRM'), sys.modules['fcntl'])"
    program = f"import os, signal, sys, ctp_spec.workers as p; print(p.run_alone({task}))"
    assert python("-c", program, env=bare).stdout == "(False, False, None)\n"


def test_check_and_prove_name_each_fault_and_go_on(bare):
    Path("my.py").write_text(FAULTY + IMPATIENT)
    common = "my.py", "-k", 1, "--jobs", 1
    with (  # side by side, as both spend their time waiting
        started("-m", "ctp_lab", "check", *common, "--budget", 1, env=bare) as check,
        started("-m", "ctp_lab", "prove", *common, "--edges", 3, env=bare) as prove,
    ):
        for process, passed in ((check, "HELD"), (prove, "PROVED")):
            output = process.communicate(timeout=PATIENCE)[0]
            assert process.returncode == 1
            assert "algorithm 'sleeper' hangs" in output
            assert "algorithm 'spinner' hangs" in output
            assert "algorithm 'crasher' crashed its process, which ended with status 7" in output
            assert output.count("With k=1 and edges s-") == 3
            assert f"{passed}  sound" in output


def test_a_sweep_names_each_fault_and_goes_on(bare):
    Path("my.py").write_text(FAULTY)
    names = ["sleeper", "spinner", "crasher", "sound"]
    Path("e.toml").write_text(f"{EXPERIMENT}timeout = 0.5\nalgorithms = {names}")
    assert ctp(bare, "sweep", "e.toml", "--out", "r.csv").returncode == 1
    rows = ctp_lab.read_results("r.csv")
    assert list(rows.status) == ["failed", "failed", "failed", "ok"]
    assert list(rows.message[:3]) == [
        "algorithm 'sleeper' hangs: no answer in 0.5 s",
        "algorithm 'spinner' hangs: no answer in 0.5 s",
        "algorithm 'crasher' crashed its process, which ended with status 7",
    ]


def test_the_lock_holds_and_dies_with_its_sweep(bare):
    waiting = (
        "    import os, time\n"
        "    open('begun', 'w')\n"
        "    while not os.path.exists('go'):\n"
        "        time.sleep(0.05)\n"
    )
    Path("my.py").write_text(PLUGIN.replace("    while True:", waiting + "    while True:"))
    Path("e.toml").write_text(f"{EXPERIMENT}algorithms = 'my-backtrack'")
    sweep = "sweep", "e.toml", "--out", "r.csv", "--json"
    with started("-m", "ctp_lab", *sweep, env=bare) as process:
        wait_for_sign(process)
        second = ctp(bare, *sweep)
        process.kill()
    assert second.returncode == 2
    assert second.stderr.startswith("Error: r.csv: another sweep is writing to it")
    Path("go").touch()
    assert json.loads(ctp(bare, *sweep).stdout)["ok"] == 1


def test_a_model_trained_on_import_holds_and_is_swept():
    """OpenMP has started in the parent, so a fork of it would hang."""
    shutil.copy(Path(__file__).parent / "trained_on_import.py", "my.py")
    Path("e.toml").write_text(f"{EXPERIMENT}predictors = 'learned'\nalgorithms = 'backtrack'")
    checked = ctp(None, "check", "my.py", "--budget", 1, "--jobs", 1)
    assert checked.stdout.split()[:2] == ["HELD", "learned:"]
    assert json.loads(ctp(None, "sweep", "e.toml", "--out", "r.csv", "--json").stdout)["ok"] == 1
