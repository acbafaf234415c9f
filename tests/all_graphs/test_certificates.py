"""A certificate verifies by itself, and only while it is a proof."""

import copy
import json
import shutil
import subprocess
import sys
from fractions import Fraction
from pathlib import Path
from random import Random

import cvc5
import pytest

from ctp_spec import verify
from ctpcore import Bound, Guarantee, InputError, evaluate
from tests.all_graphs.support import Puppet, certificate_of, random_case

SAVED = Path(__file__).parents[1] / "fixtures/certificate-1/e-backtrack.json"
PROOFS = [("backtrack", 2), ("greedy", 2), ("comparison", 2), ("e-backtrack", 1)]


@pytest.fixture
def verdict(tmp_path):
    def of(document):
        (file := tmp_path / "proof.json").write_text(json.dumps(document))
        return verify.verdict_on(str(file))

    return of


@pytest.mark.parametrize(
    "proof", [*PROOFS, ("err1-backtrack2", 2), ("guarded-greedy", 1, ("epsilon",))], ids=str
)
def test_a_proof_verifies(verdict, proof):
    status, text = verdict(certificate_of(*proof))
    assert (status, text.split(":")[0]) == (0, "VERIFIED")
    assert f"at k={proof[1]}" in text
    assert "Still trusted: that the tree is the plugin" in text


def test_a_saved_certificate_verifies_with_nothing_but_the_checker_and_cvc5(tmp_path):
    shutil.copy(verify.__file__, tmp_path)
    alone = [sys.executable, "-S", "-E", "verify.py", str(SAVED)]
    lacking = subprocess.run(alone, cwd=tmp_path, capture_output=True, text=True)
    assert (lacking.returncode, lacking.stdout) == (2, "")
    assert "pip install cvc5" in lacking.stderr
    for part in Path(cvc5.__file__).parents[1].glob("cvc5*"):
        (tmp_path / part.name).symlink_to(part)
    done = subprocess.run(alone, cwd=tmp_path, capture_output=True, text=True)
    assert done.returncode == 0, done.stdout + done.stderr
    assert "consistency < 1 + epsilon" in done.stdout
    assert "every epsilon" in done.stdout


def real_branches(tree):
    return [
        (node["answers"], answer)
        for node in tree
        for answer, branch in node["answers"].items()
        if type(branch) is int or "arrives" in branch
    ]


def drop_a_branch(document, rng):
    answers = rng.choice(document["tree"])["answers"]
    del answers[rng.choice(list(answers))]


def deny_a_branch(document, rng):
    answers, answer = rng.choice(real_branches(document["tree"]))
    answers[answer] = {"impossible": rng.choice([[], [0, 1, 2]])}


def stop_short(document, rng):
    inner = [(a, answer) for a, answer in real_branches(document["tree"]) if type(a[answer]) is int]
    answers, answer = rng.choice(inner)
    answers[answer] = rng.choice([{"arrives": {}}, 0, -1, None, "impossible", True])


def strengthen(document, rng):
    claim = document["claim"]
    claim["robustness"] = f"({claim['robustness']}) * {rng.choice(['99/100', '0', '1/2'])}"


def raise_k(document, _):
    document["claim"]["k"] += 1


def peek(document, rng):
    document["tree"][0]["step"] = ["path", "s", "t", rng.choice(["OPT", "blocked9", "blocked"])]


@pytest.mark.parametrize(
    "tamper", [drop_a_branch, deny_a_branch, stop_short, strengthen, raise_k, peek]
)
def test_a_certificate_that_is_no_proof_is_rejected(verdict, tamper):
    rng = Random(0)
    for proof in PROOFS * 2:
        document = copy.deepcopy(certificate_of(*proof))
        tamper(document, rng)
        status, text = verdict(document)
        assert (status, text[:14]) == (1, "REJECTED: step"), (proof, text)


def fails_on_a_real_graph(document, rng, games=150):
    """Whether the tree, played as an algorithm, ever loses its way or breaks the claim."""
    claim = document["claim"]
    values = {name: Fraction(value) for name, value in claim["parameters"].items()}
    guarantee = Guarantee(claim["consistency"], claim["robustness"], claim["strict"])
    for _ in range(games):
        case = random_case(rng, claim["k"], values)
        real, instance = Puppet(case), case.instance()
        *_, (place, answer) = real.follow(document["tree"])
        bound: Bound = guarantee.applied_to(instance, values)
        arrived = "arrives" in document["tree"][place]["answers"][answer]
        if not (arrived and bound.allows(real._view.travelled, instance.optimum.cost)):
            return True
    return False


def change_a_step(document, rng):
    step = rng.choice(document["tree"])["step"]
    if step[0] in ("walk", "explore"):
        step[rng.randrange(2)] = ""
        step[0] = step[0] or rng.choice(["walk", "explore"])
        step[1] = step[1] or f"P{rng.randint(1, 3)}"
    elif step[0] == "path":
        step[3] = rng.choice(["blocked0", "predicted", f"{step[3]} | predicted"])
    elif step[0] == "test":
        step[1] = rng.choice([f"9*{step[1]}", step[1].replace(">", "<"), "c(P1) > c(OPT)"])


def test_a_changed_move_is_verified_only_if_the_tree_still_keeps_the_claim(verdict):
    rng, rejected = Random(1), 0
    for proof in PROOFS * 8:
        document = copy.deepcopy(certificate_of(*proof))
        while document == certificate_of(*proof):
            change_a_step(document, rng)
        if verdict(document)[0]:
            rejected += 1
        else:
            assert not fails_on_a_real_graph(document, rng), document
    assert rejected >= 20


def test_real_graphs_show_a_claim_that_is_too_strong():
    document = copy.deepcopy(certificate_of("backtrack", 2))
    assert not fails_on_a_real_graph(document, Random(0))
    document["claim"]["robustness"] = "2"
    assert fails_on_a_real_graph(document, Random(0))


@pytest.mark.parametrize(
    "change",
    [
        {"k": "2"},
        {"k": True},
        {"max_error": -1},
        {"parameters": {"k": "9"}},
        {"robustness": "__import__('os').getpid()"},
        {"robustness": "1/0"},
        {"robustness": "sqrt(-1)"},
        {"robustness": "9**9**9"},
        {"robustness": ""},
        {"strict": True},
    ],
    ids=str,
)
def test_a_claim_that_is_malformed_or_has_no_value_is_rejected(verdict, change):
    document = copy.deepcopy(certificate_of("backtrack", 2))
    document["claim"] |= change
    assert verdict(document)[0] == 1


def random_formula(rng, depth):
    if not depth:
        return rng.choice(["k", "error", "epsilon", "epsilon", "2", "0.5", "0"])
    a, b, c = (random_formula(rng, rng.randrange(depth)) for _ in range(3))
    signs = ["+", "-", "*", "/", "//", "<", "<=", ">", ">=", "==", "!=", "and", "or"]
    forms = [f"{a} {sign} {b}" for sign in signs] + [f"-{a}", f"not {a}", f"{a}**2", f"{a}**-1"]
    forms += [f"{a} if {b} else {c}", f"{a} < {b} <= {c}", f"min({a}, {b}, {c})", f"max({a}, {b})"]
    return f"({rng.choice(forms + [f'{name}({a})' for name in ('abs', 'floor', 'ceil')])})"


def test_the_checker_reads_a_formula_as_the_core_does():
    rng, compared = Random(0), 0
    written = {"k": 3, "max_error": None, "strict": False, "parameters": {"epsilon": "all"}}
    for _ in range(150):
        text, epsilon = random_formula(rng, 3), Fraction(rng.randint(-4, 4), 2)
        try:
            expected = Fraction(evaluate(text, {"k": 3, "error": 1, "epsilon": epsilon}))
            found = verify.Claim(written).read(text, {"error": Fraction(1)})
        except (InputError, verify.Rejected):
            continue
        differs = f"(distinct {verify.term(found)} {verify.term(expected)})"
        assert verify.contradictory([f"(= x.0 {verify.term(epsilon)})", differs]), (text, epsilon)
        compared += 1
    assert compared > 100
