"""An interrupted proof says what it covers, and goes on only with the same code and data."""

import re
import shutil
import sys
from pathlib import Path

import pytest

import ctp_spec
from ctp_spec.prover.checkpoint import Checkpoint
from ctpcore import InputError, Registry, default_registry, play
from tests.helpers import PLUGIN, g_star
from tests.spec.collection import CASES

SHAPES = {1: 1, 2: 4, 3: 14, 4: 49}


@pytest.fixture
def prove(ctp):
    """Prove my.py as it now stands. It returns the verdict, and the progress at the start."""
    Path("my.py").write_text(PLUGIN)

    def run(stop_at=None, file="my.py", others=(), **scope):
        default_registry.cache_clear()
        for other in others:
            default_registry().load_file(other)
        [plugin] = default_registry().load_file(file) if isinstance(file, str) else [file]
        seen = []

        def progress(done, _):
            seen.append(done)
            if stop_at and done >= stop_at:
                raise KeyboardInterrupt

        try:
            [verdict] = ctp_spec.prove(plugin, jobs=1, progress=progress, **scope or {"edges": 4})
        except KeyboardInterrupt as stop:
            [verdict] = stop.verdicts
        return verdict, seen[0] if seen else None

    return run


def checkpoints():
    return list(Path("ctp-counterexamples").glob("proofs/*"))


def test_it_states_what_is_covered_and_goes_on_from_there(prove):
    stopped, _ = prove(stop_at=5)
    assert (stopped.status, stopped.passed) == ("undecided", False)
    said = re.search(
        r"(\d+) of 49 shapes.* all (\d+) connected shapes of up to (\d)", stopped.detail
    )
    done, covered, edges = map(int, said.groups())
    assert SHAPES[edges] == covered <= done < SHAPES[edges + 1]

    resumed, start = prove()
    assert (resumed.status, start >= done) == ("proved", True)
    assert "Resumed from" in resumed.detail
    assert not checkpoints()
    assert resumed.games == prove()[0].games


def test_it_starts_again_after_a_change_to_the_plugin(prove):
    prove(stop_at=14)
    # Wrong only on shapes that the first run had finished.
    slip = "    if len(view.graph) == 2:\n        return\n    while True:"
    Path("my.py").write_text(PLUGIN.replace("    while True:", slip))
    assert prove()[0].status == "failed"

    Path("my.py").write_text(PLUGIN)
    prove(stop_at=14)
    Path("my.py").write_text(PLUGIN.replace("shortest_path()", "shortest_paths(1)[0]"))
    verdict, start = prove()
    assert start < 14
    assert "Started again, since the code has changed" in verdict.detail


def test_a_damaged_checkpoint_is_not_believed(prove):
    prove(stop_at=5)
    [file] = checkpoints()
    file.write_text(file.read_text().replace('"done": [', '"done": [48, '))
    verdict, start = prove()
    assert start < 5
    assert "damaged" in verdict.detail


def test_a_proof_on_lanes_takes_nothing_from_one_on_as_many_edges(prove):
    file = shutil.copy(CASES / "resuming/lanes_resume.py", ".")
    prove(stop_at=14, file=file, edges=4, k=3)
    assert checkpoints()
    verdict, start = prove(file=file, lanes=4, k=3)
    assert (verdict.status, start) == ("refuted", 0)


def test_an_edit_that_only_a_decorator_holds_is_noticed(prove):
    wrong = (CASES / "resuming/resume_after_edit.py").read_text()
    Path("my.py").write_text(wrong.replace("return paths[-1]", "return paths[0]"))
    prove(stop_at=4)
    Path("my.py").write_text(wrong)
    verdict, start = prove(stop_at=4)
    assert (start, "Started again, since the code has changed" in verdict.detail) == (0, True)


def test_an_edit_in_a_notebook_is_noticed(prove):
    def defined(place):
        source = PLUGIN.replace("shortest_path()", "shortest_paths(2)[PLACE]")
        exec(source, variables := {"__name__": "__main__", "PLACE": place})
        return variables["ctp_algorithms"]()[0]

    prove(stop_at=4, file=defined(0))
    assert prove(stop_at=5, file=defined(0))[1] >= 4
    verdict, start = prove(file=defined(-1))
    assert (verdict.status, start) == ("refuted", 0)


CALLER = PLUGIN.replace(
    "    while True:",
    "    from ctpcore import default_registry\n"
    "    yield from default_registry().algorithms['hel' + 'per'](view)\n    while True:",
)
HELPER = """
from ctpcore import Explore, algorithm, hookimpl

@algorithm("helper")
def helper(view):
    while True:
        yield Explore(view.shortest_paths(2)[PLACE])
"""


@pytest.mark.parametrize("home", ["notebook", "file"])
def test_an_edit_to_a_plugin_that_is_looked_up_by_name_is_noticed(prove, monkeypatch, home):
    def run(place, **options):
        source = HELPER.replace("PLACE", str(place))
        if home == "notebook":
            exec(source, variables := {"__name__": "__main__"})
            monkeypatch.setitem(vars(sys.modules["__main__"]), "helper", variables["helper"])
        else:
            source += "ctp_algorithms = hookimpl(lambda: [helper])"
            Path("other.py").write_text(source)
        return prove(**options, others=["other.py"] * (home == "file"))

    Path("my.py").write_text(CALLER)
    run(0, stop_at=4)
    assert run(0, stop_at=5)[1] >= 4
    verdict, start = run(-1)
    assert (verdict.status, start) == ("refuted", 0)


def test_a_plugin_chosen_from_a_file_finds_its_sibling_by_name(prove):
    Path("my.py").write_text(CALLER + HELPER.replace("PLACE", "0"))
    [plugin] = default_registry().load_file("my.py")
    [plugin] = Registry().load_file(f"my.py:{plugin.name}")
    assert play(plugin, g_star([1, 1], 1, blocked=[1])).cost == 3
    assert prove(file=f"my.py:{plugin.name}", edges=2)[0].status == "proved"


def test_a_setting_that_a_game_reads_is_noticed(prove):
    shutil.copytree(CASES / "resuming/settings", ".", dirs_exist_ok=True)
    prove(stop_at=5, file="cautious.py", edges=5, k=1)
    Path("settings.json").write_text('{"repair": false}')
    verdict, start = prove(stop_at=4, file="cautious.py", edges=5, k=1)
    assert (start, "since file settings.json has changed" in verdict.detail) == (0, True)
    assert prove(file="cautious.py", edges=5, k=1)[0].status == "refuted"


def reading(what):
    """On the shapes of two edges it works this out, and gives up if it is 2."""
    rare = f"    if len(view.graph.edges) == 2 and {what} == 2:\n        return\n"
    imports = "import importlib, os, pathlib, subprocess\n"
    Path("my.py").write_text(imports + PLUGIN.replace("    while True:", rare + "    while True:"))


@pytest.mark.parametrize(
    ("what", "file", "named"),
    [
        ("importlib.import_module('tun' + 'ing').LIMIT", "tuning.py", "file tuning.py"),
        ("1 + pathlib.Path('flag').exists()", "flag", "file flag"),
        ("int(os.getenv('LIMIT', 1))", "unread", "environment variable LIMIT"),
    ],
)
def test_whatever_was_used_is_compared(prove, monkeypatch, what, file, named):
    Path("tuning.py").write_text("LIMIT = 1")
    reading(what)
    prove(stop_at=4, edges=3)
    Path("unused.py").touch()
    assert "Resumed" in prove(stop_at=5, edges=3)[0].detail
    Path(file).write_text("LIMIT = 2")
    monkeypatch.setenv("LIMIT", "2")
    monkeypatch.delitem(sys.modules, "tuning", raising=False)
    notes = []
    monkeypatch.setattr(Checkpoint, "discard", lambda self: notes.extend(self.notes))
    assert prove(edges=3)[0].status == "failed"
    assert notes == [f"Started again, since {named} has changed."]


def test_a_change_during_the_proof_stops_it(ctp):
    Path("limit").write_text("1")
    reading("int(open('limit').read())")
    with pytest.raises(InputError, match="file limit has changed since the run began"):
        ctp_spec.prove(
            default_registry().load_file("my.py")[0],
            edges=4,
            jobs=1,
            progress=lambda done, _: done and Path("limit").write_text("01"),
        )


@pytest.mark.parametrize(
    ("what", "why"),
    [("os.listdir()", "lists a folder"), ("os.system('')", "starts a program")],
)
def test_progress_is_not_saved_where_a_change_would_go_unnoticed(prove, what, why):
    reading(what)
    stopped, _ = prove(stop_at=5, edges=3)
    assert f"not saved, since the plugin {why}" in stopped.detail
    assert "Run it again" not in stopped.detail
    assert not checkpoints()


def test_a_checkpoint_that_cannot_be_written_is_mentioned(prove):
    Path("ctp-counterexamples").write_text("in the way")
    stopped, _ = prove(stop_at=5)
    assert "could not be saved: ctp-counterexamples" in stopped.detail
    assert "Run it again" not in stopped.detail


def test_a_part_that_is_open_under_another_hash_seed_is_never_called_done(prove):
    reading("os.environ['PYTHONHASHSEED'] == '2' and float(view.shortest_path().cost) - 10**9")
    assert prove(stop_at=14, edges=3)[0].detail.startswith("No proof, because a cost was turned")


def test_an_interrupt_after_an_obstacle_does_not_say_that_the_claim_holds(prove, monkeypatch):
    def interrupt(self):
        raise KeyboardInterrupt

    reading("float(view.shortest_path().cost) - 10**9")
    monkeypatch.setattr("ctp_spec.proof._Proof._conclusion", interrupt)
    assert prove(edges=3)[0].detail.startswith("Interrupted.\nNo proof, because")
