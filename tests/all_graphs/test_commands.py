"""`ctp prove --all-graphs` and `ctp verify`, as they are typed."""

import json
import subprocess
import sys
from pathlib import Path

import pytest

from ctp_spec import verify
from tests.helpers import PLUGIN, refusal

ROOT = Path(__file__).parents[2]
ALL = "--all-graphs", "--jobs", 1


def test_the_published_e_backtrack_is_refuted_on_a_real_graph_that_replays(ctp):
    plugin = ROOT / "docs/examples/cautious.py"
    result = ctp("prove", plugin, *ALL, "-p", "epsilon=all", "--certificate", "p.json")
    assert (result.exit_code, result.stdout.split()[0]) == (1, "REFUTED")
    assert "Found by symbolic play on all graphs, and confirmed by ordinary play" in result.stdout
    assert "p.json was not written" in result.stderr
    assert not Path("p.json").exists()
    [saved] = Path("ctp-counterexamples").glob("*.json")
    assert "Reproduced." in ctp("replay", saved, "--plugin", plugin).stdout


def test_each_claim_gets_a_file_of_its_own(ctp):
    claims = 'Guarantee("2*k + 1 + log(k + 1)"), Guarantee(consistency'
    Path("my.py").write_text(PLUGIN.replace("Guarantee(consistency", claims))
    result = ctp("prove", "my.py", *ALL, "--certificate", "p.json")
    assert (result.exit_code, result.stdout.count("PROVED")) == (2, 2)
    assert "no certificate, since log(k + 1) is beyond" in result.stdout
    assert [file.name for file in Path().glob("p*.json")] == ["p-2.json"]
    assert json.loads(Path("p-2.json").read_text())["claim"]["robustness"] == "2*k + 1"
    assert ctp("verify", "p-2.json").exit_code == 0
    Path("p-2.json").write_text(Path("p-2.json").read_text().replace("2*k + 1", "2*k"))
    rejected = ctp("verify", "p-2.json")
    assert (rejected.exit_code, rejected.stdout[:16]) == (1, "REJECTED: step 3")


def test_a_move_that_depends_on_the_hash_seed_is_not_proved(ctp):
    """Under the first seed it is Backtrack. Under another it is Comparison, which is as good."""
    under_others = (
        "    if __import__('os').environ['PYTHONHASHSEED'] != '0':\n"
        "        from ctp_plugins.algorithms.greedy import comparison\n"
        "        yield from comparison(view)\n"
    )
    Path("my.py").write_text(PLUGIN.replace("    while True", under_others + "    while True"))
    assert "it moves otherwise on a real graph" in ctp("prove", "my.py", *ALL).stdout


@pytest.mark.parametrize(
    ("options", "cause"),
    [
        (["--all-graphs", "--edges", 3], "give only one"),
        (["--certificate", "p.json"], "goes with --all-graphs"),
        (["--tex", "p.tex"], "goes with --all-graphs"),
        (["--all-graphs", "--scheduler", "x"], "--scheduler"),
        (["--all-graphs", "--certificate", "my.py"], "left as it is"),
        (["--all-graphs", "--certificate", "nowhere/p.json"], "nowhere/p.json"),
        (["--all-graphs", "--tex", "nowhere/p.tex"], "nowhere/p.tex"),
    ],
)
def test_bad_options_are_refused_before_the_proof(ctp, options, cause):
    Path("my.py").write_text(PLUGIN)
    assert cause in refusal(ctp("prove", "my.py", *options))
    assert Path("my.py").read_text() == PLUGIN


@pytest.mark.parametrize(
    ("content", "cause"),
    [
        (None, "No such file"),
        ("{", "not JSON"),
        ("[]", "not a certificate"),
        ('{"format": 1, "edges": []}', "not a certificate"),
        ('{"format": "ctpcore-proof", "version": 2}', "reads version 1"),
        ('{"format": "ctpcore-lower-bound", "version": 2}', "reads version 1"),
    ],
)
def test_a_file_that_is_no_certificate_is_refused(ctp, content, cause):
    if content:
        Path("x.json").write_text(content)
    message = refusal(ctp("verify", "x.json"))
    assert "x.json" in message
    assert cause in message


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16"])
def test_the_printed_checker_verifies_a_lower_bound_with_no_library(ctp, encoding):
    Path("verify.py").write_text(ctp("verify", "--checker").stdout)
    assert Path("verify.py").read_text() == Path(verify.__file__).read_text()
    saved = (ROOT / "tests/fixtures/lower-bound-1/distribution.json").read_text()
    Path("b.json").write_text(saved, encoding=encoding, newline="\r\n")
    printed = subprocess.check_output(
        [sys.executable, "-S", "-I", "verify.py", "b.json"], text=True
    )
    assert printed.startswith("VERIFIED")
    assert "16/7" in printed
