import json
import subprocess
import sys
from pathlib import Path

import pytest

from ctpcore import to_document
from tests.helpers import PLUGIN, g_star, refusal, theorem_2_gap

GERMANY = ["topohub:sndlib/germany50", "--from", "Hamburg", "--to", "Muenchen"]


def saved(instance):
    Path("game.json").write_text(json.dumps(to_document(instance)))
    return "game.json"


def test_run_reports_the_game_and_its_guarantee(ctp):
    text = ctp("run", saved(theorem_2_gap()), "-a", "e-backtrack").stdout
    assert "s > a > b > x, sees t-x blocked, returns to s; pays 18" in text
    assert "robustness <= 2*k - 1 + 4*k/epsilon = 5, kept" in text
    document = json.loads(
        ctp("run", "game.json", "-a", "e-backtrack-as-published", "--json").stdout
    )
    assert [document[key] for key in ("cost", "opt", "ratio", "error")] == [60, 11, 60 / 11, 2]
    assert "not path-disjoint" in document["no_guarantee"]


def test_one_draw_is_not_held_to_a_bound_on_the_mean(ctp):
    run = ["run", saved(g_star([1, 2], 1, blocked=[1])), "-a", "rand-backtrack", "--json"]
    assert json.loads(ctp(*run).stdout)["guarantee"]["kept"] is None
    document = json.loads(ctp(*run, "--expected").stdout)
    assert (document["exact"]["cost"], document["guarantee"]["kept"]) == ("18/5", True)


def test_a_sampled_mean_says_so(ctp):
    endless = "    while view.choose([1, 0]):\n        pass\n    while True:"
    Path("my.py").write_text(PLUGIN.replace("    while True:", endless))
    text = ctp("run", saved(g_star([1], 0)), "-a", "my.py", "--expected").stdout
    assert "sampled, not exact" in text
    assert "kept" not in text


def test_lists_positions_and_a_saved_game(ctp):
    Path("closed.csv").write_text("from,to\nHamburg,Braunschweig\n")
    trip = ["topohub:sndlib/germany50", "--from", "53.5,10", "--to", "lon=11.6,lat=48.1"]
    options = ["--blocked", "closed.csv", "--predicted", "closed.csv", "--save", "trip.json"]
    first = json.loads(ctp("run", *trip, *options, "-a", "greedy", "--json").stdout)
    assert (first["route"][0], first["route"][-1], first["k"]) == ("Hamburg", "Muenchen", 1)
    assert json.loads(ctp("run", "trip.json", "-a", "greedy", "--json").stdout) == first
    assert "trip.json" in refusal(ctp("run", *trip, *options, "-a", "greedy"))


def test_algorithms_are_compared_on_one_instance(ctp):
    setup = ["-k", 3, "--adversary", "shortest-path", "--predictor", "noisy", "-p", "error=2"]
    document = json.loads(ctp("run", *GERMANY, *setup, "--json").stdout)
    assert len({(game["opt"], game["error"]) for game in document["games"]}) == 1
    assert "not path-disjoint" in document["refused"]["rand-backtrack"]


def test_a_theorem_s_adversary_plays_against_the_algorithm(ctp):
    run = "run generator:theorem-1 --adversary theorem-1 -k 2 -a e-backtrack -p epsilon=0.1 --json"
    assert json.loads(ctp(*run.split()).stdout)["ratio"] == 83


def test_rome(ctp, data):
    trip = ["run", data / "dimacs/rome99.gr", "--from", 480, "--to", 2683, "--json"]
    result = ctp(*trip, "-a", "backtrack")
    assert json.loads(result.stdout)["cost"] == 20856
    assert "803 one-way edges" in result.stderr
    setup = ["-k", 5, "--adversary", "shortest-path", "--predictor", "noisy", "-p", "error=4"]
    assert json.loads(ctp(*trip, "-a", "e-backtrack", *setup).stdout)["guarantee"]["kept"]


def test_info(ctp):
    Path("roads.txt").write_text("from to km\na b 2\nb a 1\nb c 0\nx y 3\n")
    document = json.loads(ctp("info", "roads.txt", "--from", "a", "--to", "c", "--json").stdout)
    keys = "nodes", "edges", "components", "weight", "path_disjoint"
    assert [document[key] for key in keys] == [5, 3, 2, "km", True]
    assert "1 parallel edges folded" in ctp("info", "roads.txt").stdout


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ("run game.json -a bactrack", "did you mean 'backtrack'"),
        ("run game.json -a e-backtrack -p epsilon=0", "requires epsilon > 0"),
        ("run game.json -a e-backtrack -p epsilon=nan", "not a finite number"),
        ("run game.json -a e-backtrack -p eps=1", "did you mean 'epsilon'"),
        ("run game.json -a backtrack -k 0", "more than k=0"),
        ("run game.json -a backtrack --from q", "--from: there is no node 'q'"),
        ("run game.json -a rand-backtrack", "not path-disjoint"),
        ("run game.json -a backtrack --plot game.json", "must end in .png"),
        ("run game.json -a backtrack --weight km", "does not apply"),
        ("run game.json -a backtrack --blocked absent.csv", "absent.csv: no such file"),
        ("run absent.gr --from 1 --to 2", "absent.gr: no such file"),
        ("run topohub:sndlib/germany5", "did you mean 'sndlib/germany50'"),
        ("run topohub:sndlib/germany50", "--from and --to"),
        ("run topohub:sndlib/germany50 --from 0,0 --to Ulm", "off the map"),
        ("run topohub:sndlib/germany50 --from Kiel --to Ulm --adversary random", "with -k"),
        ("replay game.json", "plain instance"),
        ("check absent.py", "no such plugin file"),
        ("check backtrack --budget 0", "positive number"),
        ("prove backtrack --edges 30", "1 to 9 edges"),
        ("tables -k 1 --epsilon 3", "epsilon <= 2*k"),
        ("chekc", "did you mean 'check'"),
    ],
)
def test_bad_input_gets_one_line(ctp, arguments, message):
    saved(theorem_2_gap())
    assert message in refusal(ctp(*arguments.split()))


def test_a_plugin_file_is_checked_refuted_replayed_and_repaired(ctp):
    Path("my.py").write_text(PLUGIN.replace("2*k + 1", "2*k"))
    result = ctp("check", "my.py", "--json")
    [verdict] = json.loads(result.stdout)["verdicts"]
    assert (result.exit_code, verdict["status"]) == (1, "refuted")
    assert Path(verdict["picture"]).read_bytes().startswith(b"\x89PNG")
    for plugin in ([], ["--plugin", "my.py"]):
        replayed = ctp("replay", verdict["file"], *plugin)
        assert (replayed.exit_code, replayed.stdout.splitlines()[-1]) == (1, "Reproduced.")
    assert ctp("run", verdict["file"], "-a", "my.py").stdout.endswith("BROKEN\n")

    Path("my.py").write_text(PLUGIN)
    assert ctp("replay", verdict["file"], "--plugin", "my.py").exit_code == 0
    assert ctp("check", "my.py", "--budget", 1, "--reproducible").exit_code == 0
    assert ctp("prove", "my.py", "--edges", 3).stdout.startswith("PROVED")


def test_a_broken_plugin_fails_its_check_and_the_run_goes_on(ctp):
    Path("twin.py").write_text(PLUGIN.replace("my-backtrack", "backtrack"))
    Path("crash.py").write_text(PLUGIN.replace("view.shortest_path()", "view.shortest"))
    result = ctp("check", "twin.py", "crash.py", "perfect", "--budget", 1, "--json")
    statuses = [(v["plugin"], v["status"]) for v in json.loads(result.stdout)["verdicts"]]
    assert statuses == [("twin.py", "failed"), ("my-backtrack", "failed"), ("perfect", "held")]
    assert result.exit_code == 1
    listing = ctp("list", "--plugin", "twin.py")
    assert (listing.exit_code, "duplicate" in listing.stderr) == (0, True)
    assert "robustness <= 2*k + 1" in listing.stdout


@pytest.mark.parametrize("kind", ["algorithm", "generator", "predictor"])
def test_a_new_package_passes_its_own_test(ctp, kind):
    assert ctp("new", "My Idea", "--kind", kind).exit_code == 0
    run = subprocess.run(
        [sys.executable, "-m", "pytest"], cwd="My Idea", capture_output=True, text=True
    )
    assert "1 passed" in run.stdout
    assert "left as it is" in refusal(ctp("new", "My Idea"))


def test_new_refuses_names_that_would_clash(ctp):
    assert "taken in Python" in refusal(ctp("new", "random"))
    assert "already a plugin" in refusal(ctp("new", "backtrack"))


def test_version_completion_and_the_stated_budget(ctp, monkeypatch):
    from ctp_spec import DEFAULT_BUDGET

    assert "Play an instance file, or a trip on a network." in ctp("--help").stdout
    assert ctp("--version").stdout.startswith("ctp, version ")
    assert f"[default: {DEFAULT_BUDGET:g}]" in " ".join(ctp("check", "--help").stdout.split())
    words = {"_CTP_COMPLETE": "bash_complete", "COMP_WORDS": "ctp prove guar", "COMP_CWORD": "2"}
    for name, value in words.items():
        monkeypatch.setenv(name, value)
    assert ctp().stdout == "plain,guarded-greedy\n"
