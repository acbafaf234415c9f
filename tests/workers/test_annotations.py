"""Python 3.14 evaluates annotations late, so they may name what only a type checker imports."""

import json
import shutil
import sys
from pathlib import Path

import pytest

from tests.workers.platforms import CASES, ctp, python

pytestmark = pytest.mark.skipif(
    sys.version_info < (3, 14), reason="annotations are lazy from Python 3.14 on"
)
EXPERIMENT = """\
trials = 1
k = 1
networks = { generator = "%s" }
adversaries = "%s"
predictors = "%s"
algorithms = "%s"
"""
USUAL = "random-path-disjoint", "random", "perfect"
OWN = "lazy-generator", "lazy-adversary", "lazy-predictor"
IN_A_SCRIPT = """
import ctp_lab, ctp_spec

for plugin in (lazy, generate, block, predict):
    print(ctp_spec.check(plugin, budget=0.5, k=1, jobs=1)[0].status)
print(ctp_spec.prove(lazy, edges=3, jobs=1)[0].status)
print(*ctp_lab.sweep("e.toml", "r.csv", jobs=1).status)
"""


def said(*arguments):
    done = ctp(None, *arguments)
    assert (done.returncode, "Traceback" in done.stderr) == (0, False), done.stdout + done.stderr
    return done.stdout


@pytest.mark.parametrize(
    ("case", "name", "setups"),
    [
        ("lazy_annotation.py", "lazy", USUAL),
        ("lazy_helper.py", "lazy-helper", USUAL),
        ("lazy_everything.txt", "lazy", OWN),
    ],
)
def test_a_file_is_checked_proved_measured_and_swept(case, name, setups):
    shutil.copy(CASES / case, "my.py")
    Path("e.toml").write_text(EXPERIMENT % (*setups, name) + "plugins = 'my.py'")
    common = "-k", 1, "--jobs", 1
    assert f"HELD  {name}:" in said("check", "my.py", *common, "--budget", 0.5)
    assert f"PROVED  {name}:" in said("prove", "my.py", *common, "--edges", 3)
    measured = json.loads(said("measure", "my.py", *common, "--budget", 1, "--json"))
    assert [row["robustness"] for row in measured["rows"]] == [3]
    assert json.loads(said("sweep", "e.toml", "--out", "r.csv", "--jobs", 1, "--json"))["ok"] == 1


def test_a_format_reads():
    shutil.copy(CASES / "lazy_everything.txt", "my.py")
    trip = "lazy:", "--from", "s", "--to", "t", "-a", "lazy", "--plugin", "my.py", "--json"
    assert json.loads(said("run", *trip))["opt"] == 7


def test_what_has_no_file_to_import_travels_and_is_known_again():
    """A script's definitions go by value, as a notebook's do. The second run resumes the sweep."""
    Path("s.py").write_text((CASES / "lazy_everything.txt").read_text() + IN_A_SCRIPT)
    Path("e.toml").write_text(EXPERIMENT % (*OWN, "lazy"))
    for _ in range(2):
        done = python("s.py")
        assert (done.stdout.split(), done.stderr) == (["held"] * 4 + ["proved", "ok"], "")


def test_a_module_beside_the_plugin_may_have_them():
    shutil.copy(CASES / "lazy_everything.txt", "helper.py")
    Path("s.py").write_text("from helper import *\n" + IN_A_SCRIPT)
    Path("e.toml").write_text(EXPERIMENT % (*OWN, "lazy"))
    done = python("s.py")
    assert (done.stdout.split(), done.stderr) == (["held"] * 4 + ["proved", "ok"], "")
