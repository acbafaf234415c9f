"""The drift of a float on unknowns really bounds Python's rounding."""

import operator
from fractions import Fraction
from functools import partial
from random import Random

from ctp_spec.symbolic.arithmetic.forms import unit, value_of
from ctp_spec.symbolic.arithmetic.regions import Space
from ctp_spec.symbolic.explorer import Cell, Explorer
from ctp_spec.symbolic.rounding import UNIT
from ctp_spec.symbolic.symbols import Symbol, symbol
from ctpcore import sqrt

CONSTANTS = [0.1, 1.5, -2 / 3, 1e9, 2**0.5, 1e-7, 3, Fraction(1, 7), sqrt(2) - 1]


def computed(costs, seed):
    """Sums, differences and multiples of the costs and of each other."""
    rng, values = Random(seed), list(costs)
    for _ in range(12):
        one, other, constant = rng.choice(values[-4:]), rng.choice(values), rng.choice(CONSTANTS)
        operation = rng.choice([operator.add, operator.sub, operator.mul, operator.truediv])
        linear = operation in (operator.add, operator.sub)
        values.append(operation(one, rng.choice([other, other, constant]) if linear else constant))
    return values


def test_a_float_stays_within_its_drift():
    everything, rounded = Space().everything(4), 0
    explorer = Explorer("", everything)
    unknowns = [symbol(unit(place, 4), explorer) for place in (1, 2, 3)]
    for seed in range(300):
        rng = Random(-seed)
        costs = [
            Fraction(rng.randrange(10**6), 7) * Fraction(10) ** rng.randint(-9, 9) for _ in "abc"
        ]
        symbolic = explorer.follow(partial(computed, unknowns, seed), Cell(everything), costs)
        assert not explorer.obstacle
        for unknown, real in zip(symbolic, computed(costs, seed), strict=True):
            if type(unknown) is Symbol and unknown.floated:
                error = abs(Fraction(real) - value_of(unknown.value, costs))
                assert error <= UNIT * value_of(unknown.drift, costs)
                rounded += error > 0
    assert rounded > 1000
