"""`ctp measure`, and a measurement as text, as a plot, as LaTeX and in a notebook."""

import json
import math
import shlex
from fractions import Fraction
from pathlib import Path

import attrs
import pytest

import ctp_lab
from ctp_lab.pictures.tradeoff import measurement_table
from ctp_spec import Measurement
from ctp_spec.measuring.results import Row, Worst
from ctp_spec.search.costs.peak import Family
from ctpcore import Bound
from tests.helpers import PLUGIN, g_star, refusal
from tests.lab.test_paper import compiled  # noqa: F401

QUICKLY = ("--budget", 0.5, "--reproducible")
LANES = g_star([1, 2], 1, predicted=[1], blocked=[1])
FAMILY = Family([0, 0, 1, 0], [1, 0, 2, 0])


def attained(ratio, stated=None):
    bound = stated and Bound("robustness", str(stated), stated, False)
    return Worst(LANES, ratio, ratio, None, True, bound)


def measurement(*pairs, name="mine", **options):
    rows = [
        Row(1, {"epsilon": Fraction(1, place)}, {"consistency": right, "robustness": wrong})
        for place, (right, wrong) in enumerate(pairs, 1)
    ]
    return attrs.evolve(Measurement(name, (), None, rows=rows), **options)


APPROACHED = Worst(LANES, Fraction(199_999, 100_000), 2, FAMILY, True)
UNBOUNDED = Worst(LANES, 10**6, math.inf, FAMILY, True)
MIXED = measurement((APPROACHED, attained(5)), (attained(1), UNBOUNDED), name=r"<b>50%_\input{x}")


def test_json_has_a_row_of_numbers_for_each_setting(ctp):
    arguments = ("-k", 1, "-p", "epsilon=1/3,2", "--plot", "it.svg", "--tex", "it.tex", "--json")
    result = ctp("measure", "e-backtrack", *arguments, *QUICKLY)
    assert result.exit_code == 0
    rows = json.loads(result.stdout)["rows"]
    assert [(row["k"], row["parameters"], row["robustness"]) for row in rows] == [
        (1, {"epsilon": "1/3"}, 13),
        (1, {"epsilon": 2}, 3),
    ]
    worst = rows[1]["worst"]["consistency"]
    assert 2.999 < rows[1]["consistency"] < worst["supremum"] == 3
    assert (worst["kind"], worst["stated"]["kept"]) == ("approached", True)
    assert all(Path(file).exists() for file in (worst["file"], "it.svg", "it.tex"))


def test_a_broken_claim_is_named_and_the_printed_command_plays_its_game(ctp):
    Path("my file.py").write_text(PLUGIN.replace('robustness="2*k + 1"', 'robustness="2*k"'))
    result = ctp("measure", "my file.py", "-k", 1, *QUICKLY)
    assert result.exit_code == 1
    assert "The stated consistency 2*k + 1 is tight" in result.stdout
    assert "The stated robustness 2*k is BROKEN: at k=1 the ratio reaches 3." in result.stdout
    _, *words = shlex.split(result.stdout.split("Play one: ")[1])
    assert json.loads(ctp(*words, "--json").stdout)["ratio"] == 3


def test_a_crash_exits_with_1(ctp):
    Path("my.py").write_text(PLUGIN.replace("view.shortest_path()", "view.nothing"))
    result = ctp("measure", "my.py", *QUICKLY)
    assert (result.exit_code, result.stdout.split()[0]) == (1, "FAILED")


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ("e-backtrack -p epsilon=1,,2", "parameter epsilon"),
        ("backtrack --budget 0", "positive number"),
        ("backtrack --graphs plannar", "planar"),
        ("backtrack --plot it.docx", ".png"),
        ("backtrack --tex paper.tex", "left as it is"),
        ("backtrack --plot nowhere/it.png", "nowhere"),
        ("missing.py", "missing.py"),
    ],
)
def test_bad_input_is_refused_before_any_search(ctp, arguments, message):
    Path("paper.tex").write_text("Mine")
    assert message in refusal(ctp("measure", *arguments.split()))
    assert [file.name for file in Path().iterdir()] == ["paper.tex"]


def test_a_lower_bound_is_rounded_down_and_its_family_is_told():
    assert MIXED.table()[1] == [["1", "1", "1.9999 -> 2", "5"], ["1", "1/2", "1", "unbounded"]]
    assert "s-v1: n, v1-t: 0, s-v2: 2*n + 1, v2-t: 0" in str(MIXED)


@pytest.mark.parametrize(
    ("ratios", "finding"),
    [
        ((5, 5), "is tight: each row"),
        ((5, 4), "is met in 1 of 2 rows: at k=1, epsilon=1/2 the worst ratio found is 80% of it"),
        ((3, 4), "may be loose: at k=1, epsilon=1 the worst ratio found is 60% of it"),
        ((5, 6), "is BROKEN: at k=1, epsilon=1/2 the ratio reaches 6"),
    ],
)
def test_it_says_how_tight_a_claim_is(ratios, finding):
    found = measurement(*((attained(1), attained(ratio, stated=5)) for ratio in ratios))
    assert f"The stated robustness 5 {finding}" in str(found)


def test_the_plot_has_the_points_and_the_lower_bounds_that_apply():
    def drawn(found):
        [axes] = ctp_lab.plot_measurement(found).axes
        return axes, {line.get_label().split(":")[0]: line.get_xydata() for line in axes.lines}

    axes, lines = drawn(attrs.evolve(MIXED, plugin="mine"))
    assert lines["mine, measured"].tolist() == [[2, 5]]
    assert lines["mine, unbounded"].tolist() == [[1, axes.get_ylim()[1]]]
    for theorem, bound in (("Theorem 1", lambda e: 1 + 4 / e), ("Theorem 3", lambda e: 1 + 1 / e)):
        right, wrong = lines[theorem].T
        assert wrong == pytest.approx(bound(right - 1))
    for max_error in (0, 1):  # both theorems need an error of 2
        assert not any("Theorem" in n for n in drawn(attrs.evolve(MIXED, max_error=max_error))[1])


def test_the_table_compiles_and_names_stay_text(compiled):  # noqa: F811
    for text in compiled(measurement_table(MIXED), "booktabs"):
        assert all(words in text for words in (MIXED.plugin, "1.9999", "→", "unbounded"))


def test_a_notebook_shows_the_table_and_the_plot():
    html = MIXED._repr_mimebundle_()["text/html"]
    assert all(part in html for part in ("<table", "unbounded", "<img", "&lt;b&gt;50%"))
