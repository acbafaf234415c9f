"""Plugins that have no file to import: those of a notebook, and of a script without a guard."""

import re
from pathlib import Path

import nbformat
import psutil
from jupyter_client.manager import start_new_kernel
from nbclient import NotebookClient

from tests.workers.platforms import PATIENCE, python, wait_until

IMPORTS = """\
from pathlib import Path
import ctp_lab, ctp_spec
from ctpcore import Explore, Guarantee, algorithm

def next_path(view):
    return view.shortest_path()
"""
DEFINE = """\
@algorithm("mine", Guarantee("{0}", "{0}"))
def mine(view):
    while True:
        yield Explore(next_path(view))
"""
CHECK = "print(ctp_spec.check('mine', budget=1, k=1, jobs=1)[0].status)\n"
REPLAY = "print(ctp_spec.replay(min(Path('ctp-counterexamples').glob('*.json'))).reproduced)"
PROVE = "print(ctp_spec.prove('mine', edges=4, jobs=1)[0].status)\n"
SWEEP = """\
experiment = dict(
    trials=2, k=1, networks={"generator": "random-path-disjoint"}, adversaries="random",
    algorithms=["mine"],
)
try:
    print(ctp_lab.sweep(experiment, "r.csv", jobs=1).bound.tolist())
except Exception as error:
    print(error)
"""


def _text(output):
    return output.get("text") or output.get("data", {}).get("text/html", "")


def printed_by(*cells):
    notebook = nbformat.v4.new_notebook(cells=list(map(nbformat.v4.new_code_cell, cells)))
    NotebookClient(notebook, timeout=PATIENCE, kernel_name="python3").execute()
    texts = ("".join(map(_text, cell.outputs)) for cell in notebook.cells)
    return [text.strip() for text in texts if text]


def test_the_cells_of_the_manual_do_what_it_says():
    page = (Path(__file__).parents[2] / "docs/how-to/notebook.md").read_text(encoding="utf-8")
    checked, proved, means = printed_by(*re.findall(r"{code-block} python\n(.*?)```", page, re.S))
    assert ">REFUTED<" in checked
    assert "<img" in checked
    assert ">PROVED<" in proved
    assert re.search("greedy.*mine", means, re.S)


def test_a_notebook_defines_checks_proves_redefines_and_sweeps():
    *verdicts, swept, again, changed = printed_by(
        *(IMPORTS, DEFINE.format("2*k"), CHECK, PROVE, REPLAY),
        DEFINE.format("3*k + 1").replace("def mine", "def draft"),
        *(DEFINE.format("2*k + 1"), REPLAY, CHECK, PROVE, SWEEP),
        *(DEFINE.format("2*k + 1"), SWEEP),
        *("def next_path(view):\n    return None or view.shortest_path(view.position)", SWEEP),
    )
    assert verdicts == ["refuted", "refuted", "True", "False", "held", "proved"]
    assert swept == again == "[3.0, 3.0]"
    assert "algorithm 'mine' has changed" in changed


def test_a_script_needs_no_guard_and_runs_once(bare):
    once = "print('top level', file=open('log', 'a'), flush=True)\n"
    Path("s.py").write_text(IMPORTS + once + DEFINE.format("2*k + 1") + CHECK + PROVE + SWEEP)
    done = python("s.py", env=bare)
    assert (done.stdout, done.stderr) == ("held\nproved\n[3.0, 3.0]\n", "")
    assert Path("log").read_text() == "top level\n"


def test_a_plugin_that_is_looked_up_by_name_travels_and_is_recorded_and_no_other(bare):
    others = """\
from ctpcore import default_registry

class Heavy:
    def __reduce__(self):
        print("packed")
        return Heavy, ()

def define(name, place, heavy=None):
    def plugin(view):
        while heavy or True:
            yield Explore(view.shortest_paths(1)[place])
    return algorithm(name)(plugin)

def next_path(view):
    return next(default_registry().algorithms["helper"](view)).path

helper, unused = define("helper", 0), define("view", 0, Heavy())
"""
    steps = DEFINE.format("2*k + 1"), CHECK, SWEEP, "unused = define('view', -1)\n", SWEEP
    changed = "helper = define('helper', -1)\n", SWEEP
    Path("s.py").write_text("".join([IMPORTS, others, *steps, *changed]))
    *lines, refused = python("s.py", env=bare).stdout.splitlines()
    assert lines == ["held", "[3.0, 3.0]", "[3.0, 3.0]"]
    assert "algorithm 'helper' has changed" in refused


def test_what_else_a_notebook_holds_does_not_get_in_the_way():
    others = """\
import sqlite3, sys, networkx as nx, pandas as pd
database, console = sqlite3.connect(":memory:"), sys.stdout
roads, table = nx.path_graph(3), pd.DataFrame({"a": [1, 2], "b": ["x", "y"]})

@algorithm("view")  # a word that occurs in every plugin
def tied_to_the_kernel(view):
    yield database

def next_path(view):
    print(len(roads), len(table), file=console)
    return view.shortest_path()
"""
    first, looked_at, changed, refused = printed_by(
        *(IMPORTS, others, DEFINE.format("2*k + 1"), SWEEP),
        *("roads.edges, roads.degree, table.a.sum();", SWEEP),
        *("roads[0][1]['weight'] = 2", SWEEP),
        SWEEP.replace('"mine"', '"view"'),
    )
    assert first == looked_at == "[3.0, 3.0]"
    assert "algorithm 'mine' has changed" in changed
    assert refused.startswith("algorithm 'view' uses something that cannot be sent")


def test_an_interrupt_ends_the_worker_and_spares_the_kernel():
    stuck = """\
import os
def next_path(view):
    Path("new").write_text(str(os.getpid()))
    Path("new").rename("pid")
    sum(range(10**15))
"""
    kernel, client = start_new_kernel(startup_timeout=PATIENCE)
    try:
        cell = client.execute(IMPORTS + stuck + DEFINE.format("2*k + 1") + SWEEP)
        wait_until(Path("pid").exists)
        kernel.interrupt_kernel()
        while (reply := client.get_shell_msg(timeout=PATIENCE))["parent_header"]["msg_id"] != cell:
            pass
        assert reply["content"]["ename"] == "KeyboardInterrupt"
        wait_until(lambda: not psutil.pid_exists(int(Path("pid").read_text())))
        while not Path("r.csv").exists():  # a kernel drops what it is sent just after an error
            reply = client.execute(IMPORTS + SWEEP, reply=True, timeout=PATIENCE)["content"]
            assert reply["status"] == "aborted" or Path("r.csv").exists()
    finally:
        client.stop_channels()
        kernel.shutdown_kernel(now=True)
