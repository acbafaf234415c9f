"""Each command's files appear whole or not at all, and a failure is told."""

import errno
import os
from pathlib import Path

import attrs
import pytest

from ctp_lab.cli.verdicts import report
from ctp_lab.experiments.results_file import STORED, ResultsFile, locked
from ctp_spec.reports.saved import load, save
from ctp_spec.reports.verdict import Counterexample, Status, Verdict
from ctpcore import InputError, play
from tests.helpers import g_star
from tests.spec.test_files import refuse, room_for

RUN = "run generator:g-star -k 2 -a greedy"
GAME = g_star([1, 2], 1, blocked=[1])
FOUND = Counterexample(GAME, {}, "a story", games=[(1, play("greedy", GAME))])
VERDICT = Verdict("algorithm", "greedy", "a claim", Status.REFUTED, "found", counterexample=FOUND)


@pytest.mark.parametrize(
    "command",
    [
        f"{RUN} --save out.json",
        f"{RUN} --html out.html",
        f"{RUN} --plot out.tex",
        f"{RUN} --plot out.svg",
        "history topohub:sndlib/germany50 -k 2 --first-day 2024-01-01 --days 9 --out out.csv",
        "new out/my-idea",
    ],
)
def test_a_command_leaves_nothing_and_names_the_file(ctp, command):
    with room_for(100):
        result = ctp(*command.split())
    assert result.exit_code == 2
    assert result.stderr.splitlines()[-1].startswith("Error: out")
    assert "Wrote" not in result.stderr
    assert ("Ratio" in result.stdout) == command.startswith("run")
    assert not os.listdir()


def test_a_verdict_outlives_its_files(tmp_path, capsys):
    with room_for(100):
        verdict = save(VERDICT, tmp_path)
    assert (verdict.status, verdict.file, os.listdir(tmp_path)) == ("refuted", None, [])
    assert "not saved" in verdict.detail
    verdict = save(VERDICT, tmp_path)
    with room_for(100), pytest.raises(SystemExit):
        report([(verdict, None)], as_json=False)
    said = capsys.readouterr()
    assert ("REFUTED" in said.out, "Drawn" in said.out) == (True, False)
    assert "was not drawn" in said.err
    assert list(tmp_path.iterdir()) == [verdict.file]


@pytest.mark.parametrize("damage", [b"", b'{\n "format": 1', b"[]", b"\xff"])
def test_a_damaged_counterexample_is_replaced_and_a_sound_one_is_not(tmp_path, damage):
    save(VERDICT, tmp_path).file.write_bytes(damage)
    assert load(save(VERDICT, tmp_path).file).detail == "found"
    assert load(save(attrs.evolve(VERDICT, detail="again"), tmp_path).file).detail == "found"


def test_results_keep_to_whole_rows_and_go_on(tmp_path):
    def rows(*games):
        common = {"status": "ok", "ratio": 1.0, "experiment": "e", "sources": '{"a": "b"}'}
        return [dict.fromkeys(STORED[2], "") | common | {"game": game} for game in games]

    results = ResultsFile(file := tmp_path / "r.csv", "e", Path("r.csv"))
    with room_for(100), pytest.raises(OSError, match=r"r\.csv"):
        results.append(rows(0))
    assert not file.exists()
    results.append(rows(0))
    before = file.read_bytes()
    with room_for(len(before) + 10), pytest.raises(OSError, match=r"again.*r\.csv"):
        results.append(rows(1, 2))
    assert file.read_bytes() == before
    ResultsFile(file, "e", file).append(rows(1, 2))
    assert ResultsFile(file, "e", file).count == 3


@pytest.mark.parametrize("code", [errno.ENOSYS, errno.ENOLCK])
def test_a_drive_without_locks_still_keeps_sweeps_apart(tmp_path, monkeypatch, code):
    monkeypatch.setattr("fcntl.flock", refuse(code))
    with locked(file := tmp_path / "r.csv"):
        second = locked(file)
        with pytest.raises(InputError, match=r"another sweep.*delete .*\.r\.csv\.lock"):
            second.__enter__()
    assert not os.listdir(tmp_path)
