"""No plugin stalls the default comparison. Each of these would never end."""

import json
import signal
import sys
from pathlib import Path

import pytest

from ctp_lab.cli import allowance
from tests.helpers import PLUGIN

RUN = ["run", "generator:g-star", "-k", 1, "--plugin", "my.py"]
CALLS = "while view.shortest_path(): pass"
SLOW_CLAIM = """\
from ctpcore import graph_class, graph_measure
@graph_{0}("endless")
def endless(instance):
    while instance.network.shortest_path(instance.source, instance.target):
        pass
"""


@pytest.fixture(autouse=True)
def _few_calls(monkeypatch):
    monkeypatch.setattr(allowance, "_CALLS", 50_000)
    monkeypatch.setattr(allowance, "_SECONDS", 10**6)


def starting_with(line):
    Path("my.py").write_text(PLUGIN.replace("    while True:", f"    {line}\n    while True:"))


def test_an_endless_algorithm_is_left_out_of_the_table(ctp):
    starting_with(CALLS)
    rows = {row.split()[0]: row for row in ctp(*RUN).stdout.splitlines() if row}
    assert rows["my-backtrack"].endswith("run it by itself with -a my-backtrack")
    assert rows["backtrack"].endswith("kept")
    assert "my-backtrack" in json.loads(ctp(*RUN, "--json").stdout)["left_out"]


def test_a_named_algorithm_runs_to_its_end(ctp):
    starting_with("for _ in range(60_000): view.position")
    assert "my-backtrack" in json.loads(ctp(*RUN, "--json").stdout)["left_out"]
    named = json.loads(ctp(*RUN, "-a", "my-backtrack", "-a", "greedy", "--json").stdout)
    assert len(named["games"]) == 2


@pytest.mark.parametrize(
    ("kind", "claim"), [("measure", '"endless", "endless"'), ("class", '"3", graphs="endless"')]
)
def test_an_endless_claim_costs_only_the_bound(ctp, kind, claim):
    plugin = PLUGIN.replace('consistency="2*k + 1", robustness="2*k + 1"', claim)
    Path("my.py").write_text(SLOW_CLAIM.format(kind) + plugin)
    games = {game["algorithm"]: game for game in json.loads(ctp(*RUN, "--json").stdout)["games"]}
    assert games["my-backtrack"]["cost"] == games["backtrack"]["cost"]
    assert games["my-backtrack"]["no_guarantee"].startswith("its bound is left out")


def test_another_guarantee_outlives_an_endless_one(ctp):
    plugin = PLUGIN.replace("Guarantee(", 'Guarantee("endless", "endless"), Guarantee(')
    Path("my.py").write_text(SLOW_CLAIM.format("measure") + plugin)
    text = ctp(*RUN).stdout
    assert "my-backtrack has another guarantee, but its bound is left out" in text
    assert next(row for row in text.splitlines() if row.startswith("my-")).endswith("kept")


@pytest.mark.parametrize(
    "code",
    [
        "while True: pass",
        "import time; time.sleep(10**6)",
        "while True:\n try:\n  while True: pass\n except BaseException:\n  pass",
        "import time\nwhile True:\n try: time.sleep(10**6)\n except BaseException: pass",
        "try:\n while True: pass\nfinally:\n raise ValueError",
    ],
)
def test_the_clock_stops_what_the_count_cannot(monkeypatch, code):
    monkeypatch.setattr(allowance, "_SECONDS", 0)
    before = sys.gettrace(), signal.getsignal(signal.SIGINT)
    with pytest.raises(allowance.Overrun):
        allowance.within_allowance(lambda: exec(code, {}), 0)
    assert (sys.gettrace(), signal.getsignal(signal.SIGINT)) == before


def test_an_import_is_not_counted_but_what_follows_it_is(tmp_path, monkeypatch):
    (tmp_path / "busy_on_import.py").write_text("for _ in range(60_000): (lambda: 0)()")
    monkeypatch.syspath_prepend(tmp_path)
    with pytest.raises(allowance.Overrun):
        allowance.within_allowance(
            lambda: exec("import busy_on_import\nwhile True: (lambda: 0)()", {}), 0
        )
    assert sys.modules.pop("busy_on_import")


def test_ctrl_c_is_still_ctrl_c():
    usual = signal.signal(signal.SIGINT, signal.default_int_handler)
    try:
        with pytest.raises(KeyboardInterrupt):
            allowance.within_allowance(lambda: signal.raise_signal(signal.SIGINT), 0)
    finally:
        signal.signal(signal.SIGINT, usual)


def test_every_built_in_finishes_on_a_city(ctp, data, monkeypatch):
    monkeypatch.setattr(allowance, "_CALLS", 1_000_000)
    trip = ["--from", 1, "--to", 3000, "--adversary", "shortest-path", "-k", 50, "--json"]
    assert json.loads(ctp("run", data / "dimacs" / "rome99.gr", *trip).stdout)["left_out"] == {}
