"""Random plugins in many styles, which end as Backtrack so that a loose claim is true of them."""

from ctp_spec.judge.judge import Judge
from ctp_spec.judge.meter import Meter
from ctp_spec.prover.all_graphs.prover import replayed
from tests.all_graphs.support import random_case
from tests.prover.support import algorithms_in, outcome_on_all_graphs, scope_of

_FRAME = """\
from fractions import Fraction
from ctpcore import Explore, Guarantee, Walk, algorithm, sqrt

@algorithm("random", Guarantee("1000", "1000", when="1 <= epsilon <= 2"))
def plugin(view, epsilon=1):
    first, seen = view.shortest_path(), view.known_blocked
    for turn in range(2):
        here = view.shortest_path()
        other = {path} or here
        if {test}:
            yield {move}(other if other.cost <= 3 * here.cost else here)
        elif {other_test}:
            yield Walk(view.way_back())
    yield Walk(view.way_back())
    while True:
        yield Explore(view.shortest_path())
"""
_SETS = ["view.predicted", "view.known_blocked", "view.known_open", "seen"]
_COSTS = ["here.cost", "other.cost", "first.cost", "view.travelled", "view.way_back().cost", "1"]
_COSTS += ["view.distance(view.source, view.position, view.predicted)"]


def _edges(rng):
    one, other = rng.choices(_SETS, k=2)
    joined = [f"({one} {sign} {other})" for sign in "&|-^"]
    return rng.choice([one, one, *joined, f"({one} & other.edges)", f"({one} - first.edges)"])


def _test(rng):
    a, b, c = rng.choices(_COSTS, k=3)
    sign, factor = rng.choice(["<", "<=", "==", ">"]), rng.choice(["1", "2", "epsilon", "sqrt(2)"])
    tests = [f"{a} {sign} {factor} * {b}", f"{a} + {b} {sign} 2 * {c}", "other == here"]
    tests += [f"here.cost != first.cost and other.cost / (here.cost - first.cost) {sign} 2"]
    tests += [_edges(rng), f"{_edges(rng)} {sign} {_edges(rng)}", "view.position == view.source"]
    tests += [f"len(view.predicted & {_edges(rng)}) {sign} 1", "first in view.shortest_paths(2)"]
    return rng.choice(["", "not "]) + f"({rng.choice(tests)})"


def random_scope(rng, file):
    avoid = rng.choice(["view.predicted", "view.predicted - view.known_open", "first.edges"])
    path = rng.choice([f"view.shortest_path(avoid={avoid})", "view.shortest_paths(2)[-1]"])
    move = rng.choice(["Walk", "Explore"])
    file.write_text(_FRAME.format(path=path, test=_test(rng), other_test=_test(rng), move=move))
    free = rng.choice([(), (), ("epsilon",)])
    return scope_of(algorithms_in(file)["random"], k=rng.choice([1, 1, 2]), free=free)


def departure(scope, rng, games):
    """The proof, if there is one; and how a random real game leaves its tree, if one does."""
    outcome = outcome_on_all_graphs(scope)
    if outcome.findings.obstacle:
        return None, None
    values = [{"epsilon": n} for n in ([1, 2] if scope.setting.unknowns.free else [1])]
    cases = [random_case(rng, scope.setting.k, rng.choice(values)) for _ in range(games)]
    tree, judge = outcome.certificate["tree"], Judge(scope.claim, Meter())
    return outcome.certificate, replayed(tree, cases, judge)[1]
