"""Tables 1 and 2 of Bampis, Escoffier and Xefteris, recomputed on their lower-bound instances."""

from collections.abc import Iterator
from fractions import Fraction
from typing import NamedTuple

import attrs

from ctp_lab.solver.measuring import measure
from ctp_spec.solver.question import Question
from ctp_spec.solver.states import StateSpace
from ctp_spec.stateful.lower_bounds import SHORTFALL
from ctpcore import Cost, InputError, Instance, Surd, default_registry, evaluate

MOST_K = 7
#: Beyond this k, the k + 1 lanes have too many random orders to play them all.
MOST_K_SHUFFLED = 5
_SHUFFLING = ("tilted-backtrack", "e-rand-backtrack", "rand-backtrack")
#: From this k on, err1-rand-backtrack meets Theorem 14.
SETTLED_K = 7
_ALPHA = "(3 + sqrt(17))/2"
#: At error 1, the randomized instances that are harder than Theorem 14's: for each k the costs of
#: the lanes of G*, and how many of them are predicted.
_HARDER_LANES = {1: ("1,1", 0), 2: ("1,4,4", 1)}
#: The algorithms whose guarantee at error 1 has a written proof.
_PROVED_AT_ERROR_1 = (
    "backtrack",
    "rand-backtrack",
    "err1-backtrack2",
    "err1-rand-backtrack",
    "sixteen-sevenths",
)


class Statement(NamedTuple):
    """What the paper says in one cell or, where `theorems` is "manual", what that proves."""

    table: int
    setting: str
    theorems: str
    #: "lower", "upper" or "tight": how the formula relates to the best ratio.
    sense: str
    formula: str
    generator: str
    algorithm: str


@attrs.frozen
class TableEntry:
    statement: Statement
    paper: Cost
    solver: Cost
    #: The measured robustness in Table 1, and the worst ratio of all in Table 2, if in reach.
    worst: Cost | None
    agrees: bool


class UpperBound(NamedTuple):
    ratio: Cost
    algorithm: str


class BestKnown(NamedTuple):
    """The bounds on the randomized ratio at error 1, for one k."""

    k: int
    #: The solver's value on a path-disjoint instance.
    lower: Fraction
    on_lanes: UpperBound
    on_all_graphs: UpperBound


def _value(space: StateSpace, question: Question) -> Cost:
    best = question.best(space)
    assert best  # every instance here has a finite value
    return question.goal(space).score(best)


def _hardest_at_error_1(k: int) -> Instance:
    generators = default_registry().generators
    if k not in _HARDER_LANES:
        return generators["theorem-14"].generate(k)
    costs, predicted = _HARDER_LANES[k]
    lanes = generators["g-star"].generate(k, costs=costs)
    return lanes.with_prediction((f"v{lane + 1}", "t") for lane in range(predicted))


def _upper_bound(k: int, classes: tuple[str, ...]) -> UpperBound:
    found = []
    for name in _PROVED_AT_ERROR_1:
        for claim in default_registry().algorithms[name].guarantees:
            bounds = [claim.bound(k, {}, error) for error in (0, 1)]
            if claim.covers(k, {}) and claim.graphs in classes and all(bounds):
                found.append(UpperBound(max(bound.value for bound in bounds if bound), name))
    return min(found, key=lambda bound: bound.ratio)


def best_known() -> Iterator[BestKnown]:
    """For each k up to the one from which the question is settled."""
    question = Question(randomized=True, max_error=1)
    for k in range(1, SETTLED_K + 1):
        space = StateSpace(_hardest_at_error_1(k), max_error=1)
        upper = _upper_bound(k, ("any", "path-disjoint")), _upper_bound(k, ("any",))
        yield BestKnown(k, _value(space, question), *upper)


def _statements(k: int, epsilon: Fraction) -> Iterator[Statement]:
    tradeoff = "2*k - 1 + 4*k/epsilon"
    yield Statement(1, "deterministic", "1", "lower", tradeoff, "theorem-1", "e-backtrack")
    yield Statement(1, "deterministic", "2", "upper", tradeoff, "theorem-1", "e-backtrack")
    if epsilon <= k:
        yield Statement(
            1, "randomized", "3", "lower", "k + k/epsilon", "theorem-3", "tilted-backtrack"
        )
        yield Statement(
            1, "randomized", "4", "upper", "k + 4*k/epsilon", "theorem-3", "e-rand-backtrack"
        )
    one, two = "deterministic, error <= 1", "deterministic, error <= 2"
    if k == 1:
        yield Statement(2, one, "10", "tight", "3", "theorem-10", "backtrack")
    elif k == 2:
        yield Statement(2, one, "11, 12", "tight", _ALPHA, "theorem-11", "err1-backtrack2")
    else:
        yield Statement(2, one, "8, 9", "tight", "2*k - 1", "theorem-9", "err1-backtrack")
    yield Statement(2, two, "7", "tight", "2*k + 1", "theorem-7", "backtrack")
    one, two = "randomized, error <= 1", "randomized, error <= 2"
    yield Statement(2, one, "14", "lower", "k", "theorem-14", "rand-backtrack")
    [claim] = default_registry().algorithms["err1-rand-backtrack"].guarantees
    rho = f"{float(evaluate(str(claim.robustness), {'k': k})):g}"
    sense, formula = ("tight", "k") if k >= SETTLED_K else ("upper", rho)
    yield Statement(2, one, "manual", sense, formula, "theorem-14", "err1-rand-backtrack")
    yield Statement(2, two, "13", "tight", "k + 1", "theorem-13", "rand-backtrack")


def _cell(statement: Statement, k: int, epsilon: Fraction) -> TableEntry:
    registry, tuned = default_registry(), {"epsilon": epsilon} if statement.table == 1 else {}
    generator = registry.generators[statement.generator]
    bound = generator.lower_bound
    assert bound
    question = Question(bound.randomized, bound.error, tuned.get("epsilon"))
    space = StateSpace(generator.generate(k, seed=0, **tuned), bound.error)
    best = _value(space, question)
    paper = evaluate(statement.formula, {"k": k, "epsilon": epsilon})
    slack = 1 + SHORTFALL * isinstance(paper, Surd)
    checks = [
        statement.sense == "upper" or paper <= best * slack,
        statement.sense == "lower" or best <= paper * slack,
    ]
    if k > MOST_K_SHUFFLED and statement.algorithm in _SHUFFLING:
        return TableEntry(statement, paper, best, None, all(checks))

    algorithm = registry.algorithms[statement.algorithm]
    measured = measure(space, algorithm, tuned)
    worst: Cost = measured.robustness if tuned else measured.worst
    checks += [best <= worst * slack, statement.sense == "lower" or worst <= paper]
    if tuned and (consistency := measured.consistency):
        checks.append(
            consistency < 1 + epsilon or (question.randomized and consistency == 1 + epsilon)
        )
    return TableEntry(statement, paper, best, worst, all(checks))


def tables(k: int, epsilon: Fraction) -> Iterator[TableEntry]:
    """Every cell that applies. The randomized ones of Table 1 need epsilon <= k."""
    if not 1 <= k <= MOST_K:
        raise InputError(f"the tables are computed for k from 1 to {MOST_K}, not {k}")
    if not 0 < epsilon <= 2 * k:
        raise InputError(f"Table 1 needs 0 < epsilon <= 2*k, but got epsilon={epsilon}, k={k}")
    return (_cell(statement, k, epsilon) for statement in _statements(k, epsilon))
