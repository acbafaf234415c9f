"""Each command and each library once, quickly enough to be run on other Pythons and versions."""

import json
import os
import sys
from pathlib import Path

import pytest

import ctp_lab
from tests.helpers import PLUGIN
from tests.workers import platforms

GERMANY = "topohub:sndlib/germany50", "--from", "Flensburg", "--to", "Muenchen", "-k", 4
EXPERIMENT = """\
trials = 2
k = 2
networks = ["topohub:sndlib/germany50", { generator = "delaunay", nodes = 20 }]
adversaries = "shortest-path"
algorithms = ["backtrack", "e-backtrack"]
"""


@pytest.fixture
def said(ctp):
    def run(*arguments, status=0):
        result = ctp(*arguments)
        assert result.exit_code == status, result.output
        return result.stdout

    return run


def is_picture(file):
    return Path(file).read_bytes().startswith(b"\x89PNG")


def test_a_trip_on_a_real_network_is_played_and_drawn(said):
    assert "e-backtrack" in said("run", *GERMANY, "--adversary", "shortest-path")
    said("run", *GERMANY, "--adversary", "shortest-path", "-a", "greedy", "--plot", "trip.png")
    assert is_picture("trip.png")


def test_a_true_claim_holds_and_a_false_one_is_refuted_drawn_and_replayed(said):
    assert said("check", "e-backtrack", "--budget", 2, "--jobs", 1).startswith("HELD")
    Path("my.py").write_text(PLUGIN.replace("2*k + 1", "2*k"))
    assert said("check", "my.py", "--jobs", 1, status=1).startswith("REFUTED")
    [saved] = Path("ctp-counterexamples").glob("*.json")
    assert is_picture(saved.with_suffix(".png"))
    assert "The ratio is 3" in said("replay", saved, "--plugin", "my.py", status=1)


@pytest.mark.parametrize("epsilon", ["1", "all"])
def test_a_theorem_is_proved(said, epsilon):
    size = "--edges", 3, "--jobs", 1
    assert said("prove", "e-backtrack", "-p", f"epsilon={epsilon}", *size).startswith("PROVED")


def test_a_theorem_is_proved_on_all_graphs_and_verified(said):
    said("prove", "e-backtrack", "--all-graphs", "-p", "epsilon=all", "--certificate", "p.json")
    assert said("verify", "p.json").startswith("VERIFIED")


def test_a_theorem_is_proved_in_homebrews_layout(tmp_path):
    (tmp_path / "opt").symlink_to(sys.base_prefix)
    layout = {"PYTHONPATH": str(platforms.CASES / "homebrew"), "OPT_PREFIX": str(tmp_path / "opt")}
    proof = "prove", "e-backtrack", "--edges", 3, "--jobs", 1
    assert platforms.ctp(os.environ | layout, *proof, cwd=tmp_path).stdout.startswith("PROVED")


def test_a_ratio_is_measured(said):
    measured = said("measure", "backtrack", "-k", 1, "--budget", 2, "--jobs", 1, "--json")
    assert [row["robustness"] for row in json.loads(measured)["rows"]] == [3]


def test_an_instance_is_solved(said):
    Path("net.csv").write_text("from,to,km\ns,a,1\na,t,0\ns,b,1\nb,t,0\n")
    solved = said("solve", "net.csv", "--from", "s", "--to", "t", "-k", 1, "--randomized", "--json")
    assert json.loads(solved)["ratio"] == 2


def test_a_sweep_is_written_as_parquet_and_plotted(said):
    Path("e.toml").write_text(EXPERIMENT)
    said("sweep", "e.toml", "--out", "r.parquet", "--jobs", 1)
    assert list(ctp_lab.read_results("r.parquet").status) == ["ok"] * 8
    said("plot", "r.parquet", "--out", "r.png")
    assert is_picture("r.png")
