"""A set that is decided lazily answers as the ordinary set does, whatever it turns out to be."""

import copy
import pickle
from itertools import product

import pytest

from ctp_spec.symbolic.arithmetic.regions import Space
from ctp_spec.symbolic.explorer import Cell, Explorer
from ctp_spec.symbolic.sets import EVERY_EDGE, LazyEdges, Secret, places, small_sets
from ctpcore import Edge, EdgeSet

BITS = {Edge("s", "a"): 1, Edge("a", "t"): 2, Edge("s", "t"): 4}
FAMILY = small_sets(3, 2)
IN_SIGHT = 5
OPERANDS = [
    "seen",
    "predicted",
    "(seen | predicted)",
    "(seen | one)",
    "one",
    "{('a', 's')}",
    "set()",
]
BINARY = [f"{{}} {sign} {{}}" for sign in ("|", "&", "-", "^", "<=", "<", ">=", ">", "==", "!=")]
BINARY += [f"{{}}.{name}({{}})" for name in ("isdisjoint", "issubset", "issuperset", "union")]
UNARY = [f"{name}({{}})" for name in ("len", "bool", "list", "set", "repr", "copy.deepcopy")]
UNARY += ["('a', 's') in {}", "('x', 'y') in {}", "pickle.loads(pickle.dumps({}))"]


def answer(expression, seen, predicted):
    names = {"seen": seen, "predicted": predicted, "one": EdgeSet([("t", "a")])}
    found = eval(expression, names | {"copy": copy, "pickle": pickle})
    return sorted(map(tuple, found)) if isinstance(found, EdgeSet | set) else found


def ordinary(place, among):
    return EdgeSet(edge for edge, bit in BITS.items() if bit & among & FAMILY.members[place])


@pytest.mark.parametrize("template", BINARY + UNARY)
def test_every_pair_of_sets_is_on_one_branch_with_its_own_answer(template):
    everything = Space().everything(1)
    explorer = Explorer("", everything)
    blocked, predicted = (Secret(explorer, role, FAMILY, BITS) for role in (0, 1))
    for operands in product(OPERANDS, repeat=template.count("{}")):
        expression, met = template.format(*operands), []

        def run(expression=expression):
            parts = (blocked, IN_SIGHT), (predicted, EVERY_EDGE)
            return answer(expression, *(LazyEdges((part,)) for part in parts))

        for found in explorer.branches(run, [Cell(everything, (FAMILY.all, FAMILY.all))]):
            for b, p in [pair for c in explorer.cells for pair in product(*map(places, c.sets))]:
                real = answer(expression, ordinary(b, IN_SIGHT), ordinary(p, EVERY_EDGE))
                assert found == real, expression
                met.append((b, p))
        assert sorted(met) == list(product(range(len(FAMILY.members)), repeat=2))
