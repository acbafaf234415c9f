"""LaTeX output, compiled alone and inside a paper."""

import copy
import json
import re
import shutil
import subprocess
import unicodedata
from pathlib import Path

import pytest

import ctp_lab
from ctp_lab.pictures import latex
from ctp_lab.pictures.proof import proof_tex
from ctp_spec import Counterexample
from ctpcore import ExactNetwork, InputError, Instance, branches, make_network, play, to_document
from tests.all_graphs.support import certificate_of
from tests.helpers import PLUGIN, g_star, refusal, theorem_2_gap

NAMES = [
    "a_b",
    "50%",
    "$x$",
    r"\input{x}",
    "#1&~^",
    "}{",
    '[x]"',
    "a--b",
    "Köln",
    "東京",
    "",
    (0, 1),
]
PRINTED = [*NAMES[:9], "[U+6771][U+4EAC]", "''", "(0, 1)"]
PAPER = r"""\documentclass[twocolumn]{article}\usepackage{%s}\begin{document}
Before.\begin{figure}\centering\input{out}\caption{Mine}\end{figure}\par\input{out}\par After.
\end{document}"""
IN_THE_TEXT = PAPER.replace(r"\centering\input{out}", "").replace("[twocolumn]", "")


def typeset(name):
    """The text on the pages."""
    command = ["pdflatex", "-halt-on-error", "-interaction=nonstopmode", "-no-shell-escape", name]
    log = subprocess.run(command, capture_output=True, text=True, errors="replace").stdout
    assert "Output written" in log, log
    assert not re.search("Overfull|Warning|incomplete", log), log
    text = subprocess.check_output(["pdftotext", "-raw", f"{name}.pdf", "-"], encoding="utf-8")
    return unicodedata.normalize("NFC", text)


@pytest.fixture
def compiled(tmp_path, monkeypatch):
    """Gives the text of a file compiled alone, and of a paper that inputs it."""
    if not all(map(shutil.which, ("pdflatex", "pdftotext", "kpsewhich"))):
        pytest.skip("pdflatex or pdftotext is not on the PATH")
    if subprocess.run(["kpsewhich", "tikz.sty", "booktabs.sty"], capture_output=True).returncode:
        pytest.skip("TikZ or booktabs is not installed")
    monkeypatch.chdir(tmp_path)

    def both(source, packages="tikz", paper=PAPER):
        Path("x.tex").write_text("INJECTED")
        Path("out.tex").write_text(source, encoding="ascii")
        Path("paper.tex").write_text(paper % packages)
        alone, paper = typeset("out"), typeset("paper")
        assert all(words in paper for words in ("Before.", "Figure 1: Mine", "After."))
        assert "INJECTED" not in alone + paper
        return alone, paper

    return both


def test_names_stay_text_in_a_game(compiled):
    ring = make_network((u, v, 1) for u, v in zip(NAMES, NAMES[1:] + NAMES[:1], strict=True))
    instance = Instance(ring, NAMES[0], NAMES[3], 2, [NAMES[2:4]], [NAMES[5:7]])
    for text in compiled(ctp_lab.to_tikz(play("backtrack", instance), r"100% \bad")):
        assert [name for name in [*PRINTED, r"100% \bad"] if name not in text] == []
        assert "cost 13, optimum 9" in text


def test_names_stay_text_in_a_table(compiled):
    rows = [[name, latex.Formula("2*k + 1", "<=")] for name in [*NAMES, "*"]]
    for text in compiled(latex.table(["my_name", "bound"], rows, "5% of $"), "booktabs"):
        assert [name for name in [*NAMES[:9], "*", "my_name", "5% of $"] if name not in text] == []
        assert "≤ 2k + 1" in text


def test_a_chain_of_conditions_has_a_row_for_each_case(compiled):
    formula = latex.Formula("k if k >= 7 else 6.12 if k == 6 else 3", "<=")
    alone, _ = compiled(latex.table(["bound"], [[formula]]), "booktabs")
    assert "k if k ≥ 7\n6.12 if k = 6\n3 otherwise" in alone


def test_a_randomized_counterexample_has_its_table(compiled):
    instance = g_star([1, 2], 1, blocked=[1])
    found = Counterexample(instance, {}, "", games=list(branches("rand-backtrack", instance)))
    alone, _ = compiled(ctp_lab.to_tikz(found))
    assert "expected cost 3.6, ratio 1.8" in alone
    assert "the costliest route (chance 4/5)" in alone
    assert "1/5 2 s > v2 > t" in alone


def test_a_map_is_drawn_without_costs(compiled):
    instance = Instance(ctp_lab.load("topohub:sndlib/germany50").network, "Kiel", "Ulm", 0)
    alone, _ = compiled(ctp_lab.to_tikz(instance))
    assert "from Kiel to Ulm, k=0" in alone
    assert "Dresden" in alone


@pytest.mark.parametrize(
    ("formula", "maths"),
    [
        ("2*k - (1 + 4*k/epsilon)", r"$2 k - (1 + \frac{4 k}{\varepsilon})$"),
        ("(2*k)**(misses + 1)", r"$(2 k)^{\mathit{misses} + 1}$"),
        ("2*(1/2) * -k", r"$2 \cdot \frac{1}{2} (-k)$"),
        ("(k > 1 or k < 0) and k", r"$(k > 1\mbox{ or }k < 0)\mbox{ and }k$"),
        ("log(k, 3) + log(k)", r"$\log_{3}(k) + \ln(k)$"),
        ("k % 2", r"$(\mbox{k \% 2})$"),
        ("50%", r"50\%"),
    ],
)
def test_a_formula_keeps_its_meaning(formula, maths):
    assert str(latex.Formula(formula)) == maths


def test_run_and_replay_write_tikz_but_never_over_a_paper(ctp):
    Path("game.json").write_text(json.dumps(to_document(theorem_2_gap())))
    for _ in range(2):
        assert ctp("run", "game.json", "-a", "backtrack", "--plot", "game.tex").exit_code == 0
    assert Path("game.tex").read_text().count(r"\draw[retreat, -stealth]") == 3

    Path("my.py").write_text(PLUGIN.replace("2*k + 1", "2*k"))
    [verdict] = json.loads(ctp("check", "my.py", "-j", 1, "--json").stdout)["verdicts"]
    ctp("replay", verdict["file"], "--plot", "found.tex")
    assert "{blockage found}" in Path("found.tex").read_text()

    Path("paper.tex").write_text(PAPER)
    assert "left as it is" in refusal(ctp("replay", verdict["file"], "--plot", "paper.tex"))
    assert Path("paper.tex").read_text() == PAPER


def test_what_cannot_be_drawn_is_refused():
    line = ExactNetwork((node, node + 1, 1) for node in range(2500))
    line.positions = {node: (node, 0) for node in line.nodes}
    with pytest.raises(InputError, match=r"draw it as a \.pdf"):
        ctp_lab.to_tikz(Instance(line, 0, 2500, 0))
    with pytest.raises(InputError, match="not list"):
        ctp_lab.to_tikz([])


def test_the_papers_tables(ctp, compiled):
    assert ctp("tables", "-k", 2, "--tex", "tables.tex").exit_code == 0
    for text in compiled(Path("tables.tex").read_text(), "tikz,booktabs"):
        assert "11 by e-backtrack" in text
        assert "3 by err1-rand-backtrack" in text


def test_an_adversary_keeps_names_as_text(ctp, compiled):
    edges = [edge for name in NAMES[1:4] for edge in (("s", name, 1), (name, "t", 0))]
    Path("g.json").write_text(json.dumps(to_document(Instance(make_network(edges), "s", "t", 2))))
    assert ctp("solve", "g.json", "--tex", "adversary.tex").exit_code == 0
    for text in compiled(Path("adversary.tex").read_text(), "tikz,booktabs"):
        assert all(name in text for name in NAMES[1:4])
        assert "no deterministic algorithm has a ratio below 5" in text
        assert "INJECTED" not in text


def test_backtracks_proof_fits_on_a_page_with_each_case(compiled):
    alone, paper = compiled(proof_tex(certificate_of("backtrack", 2)), "amsmath", IN_THE_TEXT)
    assert alone.count("\f") == 1
    for text in (alone, paper):
        words = "".join(text.split())
        assert "Case4(withincase2)." in words
        assert "Ithaspaid2c(A1)+2c(A2)+c(P3)." in words
        assert "c(P3)≤c(OPT)(asOPTavoidsK2)" in words


def test_a_proof_shows_its_conditions_and_keeps_names_as_text(compiled):
    certificate = copy.deepcopy(certificate_of("guarded-greedy", 1, ("epsilon",)))
    certificate["claim"]["algorithm"] = r"a_b\input{x}"
    certificate["claim"]["parameters"]["my_mode"] = r"'$\input{x}'"
    words = "".join(compiled(proof_tex(certificate), "amsmath", IN_THE_TEXT)[0].split())
    assert "INJECTED" not in words
    for part in (r"a_b\input{x}", "2εc(P2)>4c(P1)(bythecase)", "c(P3)≤c(A1)+c(OPT)"):
        assert part in words
