"""A results file never mixes rows from different code or data."""

import contextlib
import json
import re
import shutil
import sqlite3
import sys
import zipfile
from pathlib import Path

import pandas as pd
import pytest

import ctp_lab
from tests.helpers import PLUGIN, refusal

FORMAT_1 = Path(__file__).parents[1] / "fixtures" / "format-1"

USES_HELPERS = """\
import importlib, pathlib
import helper
from ctpcore import Explore, algorithm, hookimpl

AT_IMPORT = pathlib.Path("at_import.txt").read_text()

@algorithm("mine")
def mine(view):
    import lazy
    importlib.import_module("comp" + "uted")
    pathlib.Path(f"for_k{view.k}.txt").read_text()
    while True:
        yield Explore(view.shortest_path())

@hookimpl
def ctp_algorithms():
    return [mine]
"""
PACKAGED = "from {0} import tuning\n" + PLUGIN.replace("my-backtrack", "{0}")
FILES = {
    "e.toml": """\
trials = 2
k = [1, 2]
plugins = "my.py"
networks = { file = "gmns/link.csv", from = "1", to = "3" }
adversaries = { name = "listed", edges = "closed.csv" }
algorithms = ["mine", "installed", "editable"]
""",
    "gmns/link.csv": "link_id,from_node_id,to_node_id,length\n1,1,2,1\n2,2,3,1\n3,1,3,5\n",
    "gmns/node.csv": "node_id,x_coord,y_coord\n1,0,0\n2,1,1\n3,2,0\n",
    "closed.csv": "from,to\n2,3\n",
    "my.py": USES_HELPERS,
    "helper.py": "import deeper\n",
    **dict.fromkeys(["deeper.py", "lazy.py", "computed.py", "unused.py"], "LIMIT = 1\n"),
    **dict.fromkeys(["at_import.txt", "for_k1.txt", "for_k2.txt"], "1\n"),
    "site/installed/__init__.py": PACKAGED.format("installed"),
    "site/installed/tuning.py": "LIMIT = 1\n",
    "checkout/editable/__init__.py": PACKAGED.format("editable"),
    "checkout/editable/tuning.py": "LIMIT = 1\n",
}
for _name in ("installed", "editable"):
    FILES[f"site/{_name}-1.dist-info/METADATA"] = f"Name: {_name}\nVersion: 1.0\n"
    FILES[f"site/{_name}-1.dist-info/entry_points.txt"] = f"[ctpcore]\n{_name} = {_name}\n"


def write(files):
    for name, text in files.items():
        Path(name).parent.mkdir(parents=True, exist_ok=True)
        Path(name).write_text(text)


def edit(file, old, new):
    text = Path(file).read_text()
    assert old in text
    Path(file).write_text(text.replace(old, new, 1))


def keep_rows(file, count):
    lines = Path(file).read_bytes().splitlines(keepends=True)
    Path(file).write_bytes(kept := b"".join(lines[: 1 + count]))
    return kept


@pytest.fixture(scope="module")
def finished():
    """The bytes of the whole sweep, which do not depend on its folder."""
    return {}


@pytest.fixture
def sweep(ctp, tmp_path, monkeypatch, finished):
    """Runs the sweep of `FILES`, of which r.csv holds the first half."""
    write(FILES)
    monkeypatch.setattr(sys, "path", [*sys.path, f"{tmp_path}/site", f"{tmp_path}/checkout"])

    def run():
        return ctp("sweep", "e.toml", "--out", "r.csv", "--jobs", 1, "--json")

    if not finished:
        assert json.loads(run().stdout)["ok"] == 12
        finished["rows"] = Path("r.csv").read_bytes()
    Path("r.csv").write_bytes(finished["rows"])
    keep_rows("r.csv", 6)
    return run


def test_what_bears_on_no_row_may_change(sweep, finished):
    edit("unused.py", "1", "2")
    edit("e.toml", "trials", "timeout = 9 # longer\ntrials")
    Path("helper.py").touch()
    assert json.loads(sweep().stdout)["resumed"] == 6
    assert Path("r.csv").read_bytes() == finished["rows"]


@pytest.mark.parametrize(
    ("file", "old", "new", "named"),
    [
        ("helper.py", "import", "import ", "file helper.py has changed"),
        ("deeper.py", "1", "2", "file deeper.py has changed"),
        ("lazy.py", "1", "2", "file lazy.py has changed"),
        ("computed.py", "1", "2", "file computed.py has changed"),
        ("site/installed/tuning.py", "1", "2", "package installed has changed"),
        ("site/installed-1.dist-info/METADATA", "1.0", "1.1", "package installed has changed"),
        ("checkout/editable/tuning.py", "1", "2", "editable/tuning.py has changed"),
        ("gmns/node.csv", "2,1,1", "2,1,2", "file gmns/node.csv has changed"),
        ("gmns/link.csv", "3,5", "3,6", "a different experiment"),
        ("closed.csv", "2,3", "1,2", "a different experiment"),
        ("at_import.txt", "1", "2", "file at_import.txt has changed"),
        ("for_k1.txt", "1", "2", "file for_k1.txt has changed"),
    ],
)
def test_a_change_between_two_halves_stops_the_sweep(sweep, file, old, new, named):
    half = Path("r.csv").read_bytes()
    edit(file, old, new)
    assert named in refusal(sweep())
    assert Path("r.csv").read_bytes() == half


def test_a_file_that_is_gone_stops_the_sweep(sweep):
    Path("gmns/node.csv").unlink()
    assert "gmns/node.csv is gone" in refusal(sweep())


def test_a_file_that_is_new_stops_the_sweep(sweep):
    Path("r.csv").unlink()
    Path("gmns/node.csv").rename("aside")
    sweep()
    keep_rows("r.csv", 6)
    Path("aside").rename("gmns/node.csv")
    assert "gmns/node.csv is used now, but was not before" in refusal(sweep())


def test_the_table_beside_a_shapefile_counts(ctp):
    import numpy as np
    import shapely
    from pyogrio.raw import write as write_layer

    lines = shapely.to_wkb(shapely.linestrings([[(0, 0), (9, 0)], [(9, 0), (9, 9)]]))
    shape = {"geometry_type": "LineString", "crs": "EPSG:32633"}
    write_layer("n.shp", lines, [np.array([777, 5])], ["cost"], **shape)
    Path("e.toml").write_text(
        'trials = 2\nk = 0\nnetworks = { file = "n.shp", weight = "cost" }\n'
        'adversaries = "random"\nalgorithms = "greedy"'
    )
    sweep = "sweep", "e.toml", "--out", "r.csv", "--jobs", 1
    assert ctp(*sweep).exit_code == 0
    keep_rows("r.csv", 1)
    Path("n.dbf").write_bytes(Path("n.dbf").read_bytes().replace(b"777", b"778"))
    assert "file n.dbf has changed" in refusal(ctp(*sweep))


def _parquet(value):
    pd.DataFrame({"limit": [value]}).to_parquet("data")


def _database(value):
    with contextlib.closing(sqlite3.connect("data")) as database:
        database.execute(f"create table limit_{value} (x)")


def _archive(value):
    with zipfile.ZipFile("data", "w") as archive:
        archive.writestr("zipped.py", f"LIMIT = {value}")


def _module(value):
    write({"data/far.py": f"LIMIT = {value}"})


def with_steps(at_import="", in_game=""):
    """An experiment of two games, whose plugin does this much more."""
    source = PLUGIN.replace("    while True:", f"    {in_game}\n    while True:")
    Path("my.py").write_text(f"import os, pathlib, sys\n{at_import}\n{source}")
    Path("e.toml").write_text(
        'trials = 2\nk = 1\nplugins = "my.py"\nnetworks = { generator = "g-star" }\n'
        'adversaries = "random"\nalgorithms = "my-backtrack"'
    )
    return "sweep", "e.toml", "--out", "r.csv", "--jobs", 2


@pytest.mark.parametrize(
    ("make", "reading"),
    [
        (_parquet, "import pyarrow.parquet as pq; pq.read_metadata('data')"),
        (_database, "import sqlite3; sqlite3.connect('file:data?mode=ro', uri=True)"),
        (_archive, "sys.path.append('data'); import zipped"),
        (_module, "sys.path.append('data'); import far"),
        (
            _module,
            "import importlib.util as u; s = u.spec_from_file_location('far', 'data/far.py'); "
            "s.loader.exec_module(u.module_from_spec(s))",
        ),
    ],
    ids=["parquet", "sqlite", "zip", "path", "spec"],
)
def test_a_file_counts_however_a_plugin_reads_it(ctp, make, reading):
    make(1)
    assert ctp(*(sweep := with_steps(in_game=reading))).exit_code == 0
    keep_rows("r.csv", 1)
    make(2)
    assert re.search(r"file data\S* has changed", refusal(ctp(*sweep)))


def test_a_plugin_may_build_a_cache_as_it_loads(ctp):
    sweep = with_steps(
        "print(os.getpid(), file=open('log', 'a'))\n"
        "model = pathlib.Path('model')\n"
        "model.read_text() if model.exists() else model.write_text(str(os.getpid()))"
    )
    assert ctp(*sweep).exit_code == 0
    keep_rows("r.csv", 1)
    assert ctp(*sweep).exit_code == 0
    keep_rows("r.csv", 1)
    Path("model").unlink()
    assert "file model has changed" in refusal(ctp(*sweep))


def test_another_ctpcore_stops_the_sweep(sweep):
    edit("r.csv", '""ctpcore"": ""', '""ctpcore"": ""0')
    assert "ctpcore has changed" in refusal(sweep())


def test_a_change_during_the_sweep_stops_it(ctp):
    changing = (
        "    import os, pathlib\n"
        "    (file := pathlib.Path('table.txt')).read_text()\n"
        "    if view.k == 2:\n"
        "        os.system('echo 22 > table.txt')\n"
        "    while True:"
    )
    write({"my.py": PLUGIN.replace("    while True:", changing), "table.txt": "1"})
    Path("e.toml").write_text(
        'trials = 1\nk = [1, 2, 3]\nplugins = "my.py"\nnetworks = { generator = "g-star" }\n'
        'adversaries = "random"\nalgorithms = "my-backtrack"'
    )
    stopped = ctp("sweep", "e.toml", "--out", "r.csv", "--jobs", 1)
    assert "file table.txt has changed" in refusal(stopped)
    # The change may come before the first row is written.
    assert not Path("r.csv").exists() or 3 not in list(ctp_lab.read_results("r.csv").k)


def test_a_file_of_format_1_resumes_with_a_note(ctp):
    shutil.copytree(FORMAT_1, ".", dirs_exist_ok=True)
    keep_rows("results.csv", 3)
    resumed = ctp("sweep", "experiment.toml", "--out", "results.csv")
    assert "cannot be checked" in resumed.stderr
    assert Path("results.csv").read_bytes() == (FORMAT_1 / "results.csv").read_bytes()


@pytest.mark.parametrize("out", ["r.csv", "r.parquet"])
def test_games_that_timed_out_are_played_again_under_a_longer_timeout(ctp, out):
    slow = "    if view.k == 2:\n        __import__('time').sleep(1)\n    while True:"
    Path("my.py").write_text(PLUGIN.replace("    while True:", slow))
    Path("e.toml").write_text(
        'trials = 1\nk = [1, 2, 3]\nplugins = "my.py"\nnetworks = { generator = "g-star" }\n'
        'adversaries = "random"\nalgorithms = "my-backtrack"\ntimeout = 0.4'
    )

    def counts():
        document = json.loads(ctp("sweep", "e.toml", "--out", out, "--jobs", 1, "--json").stdout)
        return document["failed"], document["replayed"]

    assert [counts(), counts()] == [(1, 0), (1, 0)]
    edit("e.toml", "timeout = 0.4", "timeout = 60")
    assert counts() == (0, 1)
    pd.testing.assert_frame_equal(ctp_lab.read_results(out), ctp_lab.sweep("e.toml", jobs=1))


@pytest.mark.parametrize("file", ["results.csv", "results.parquet"])
def test_both_formats_hold_the_same_games(file):
    one, two = (ctp_lab.read_results(FORMAT_1.with_name(f"format-{n}") / file) for n in (1, 2))
    assert set(two.format) == {2}
    pd.testing.assert_frame_equal(one.drop(columns="format"), two.drop(columns="format"))
