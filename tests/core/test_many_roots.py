"""Formulas with many square roots. At these sizes, doubling for each root would never end."""

import math
from fractions import Fraction
from pathlib import Path

import pytest
from hypothesis import given
from hypothesis import strategies as st

from ctpcore import Guarantee, Surd, evaluate, sqrt
from tests.helpers import PLUGIN

PRIMES = [p for p in range(2, 200) if all(p % q for q in range(2, p))]


def parts(count):
    def total(term, primes=PRIMES[:count]):
        return f"({' + '.join(term.format(p=p) for p in primes)})"

    return {
        "S": total("sqrt({p})"),
        "T": total("sqrt({p})", PRIMES[3 : count + 3]),
        "twice_S": total("sqrt(4*{p})"),
        "also_S": total("sqrt({p} + 1 + 2*sqrt({p})) - 1"),
        "N": total("sqrt(1 + sqrt({p}))"),
        "twice_N": total("sqrt(4 + sqrt(16*{p}))"),
        "deep": "".join(f"sqrt({p} + " for p in PRIMES[:count]) + "1" + ")" * count,
    }


def bound(formula, count, strict=False):
    return Guarantee(formula.format(**parts(count)), strict=strict).bound(1, {}, 0)


@pytest.mark.parametrize(
    "formula", ["{S}", "{S}**9 / {T}", "{deep} / {N}", "sqrt({S}) + {T} % {S}", "max({S}, {T})"]
)
def test_forty_roots_have_their_value(formula):
    expected, found = eval(formula.format(**parts(40)), dict(vars(math))), bound(formula, 40)
    assert float(found.value) == pytest.approx(expected, rel=1e-12)


@pytest.mark.parametrize(
    "zero",
    [
        "{twice_S} - 2*{S}",
        "{also_S} - {S}",
        "{twice_N} - 2*{N}",
        "{S}*{T}/{T} - {S}",
        "({S} + 1)/{S} - 1/{S} - 1",
        "sqrt({S}**2) - {S}",
        "({twice_S} == 2*{S}) - 1",
    ],
)
def test_a_tie_is_exact_and_a_hair_from_it_is_none(zero):
    assert (type(found := bound(f"3 + {zero}", 20).value), found) == (Fraction, 3)
    assert not bound(f"3 + {zero} - 10**-2000", 20).allows(3, 1)
    assert bound(f"3 + {zero} + 10**-2000", 20, strict=True).allows(3, 1)


def test_a_root_of_the_wrong_sign_is_no_tie():
    assert not bound("3 + (sqrt(({S} - {T})**2) - ({S} - {T})) / -10**2000", 6).allows(3, 1)


def test_long_surds_stay_surds_and_compare_exactly():
    total = sum(map(sqrt, PRIMES))
    assert isinstance(total, Surd)
    assert 2 * total == sum(sqrt(4 * p) for p in PRIMES)
    low, high = total.enclosure(300)
    assert low < total < high
    assert isinstance(evaluate(str(total), {}), Surd)


@given(st.lists(st.tuples(st.integers(-3, 3), st.integers(0, 50)), min_size=5, max_size=9))
def test_signs_agree_with_floats_where_those_can_tell(terms):
    total, rough = (sum(c * root(r) for c, r in terms) for root in (sqrt, math.sqrt))
    assert (total > 0, total < 0) == (rough > 1e-9, rough < -1e-9)


def test_a_game_is_held_to_such_a_bound(ctp):
    Path("my.py").write_text(PLUGIN.replace("2*k + 1", "2*k + 1 + {S}".format(**parts(40))))
    assert "kept" in ctp("run", "generator:g-star", "-k", 2, "-a", "my.py").stdout
