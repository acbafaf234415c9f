"""Tables 1 and 2 of Bampis, Escoffier and Xefteris, recomputed on their lower-bound instances."""

from collections.abc import Iterator
from fractions import Fraction
from typing import NamedTuple

import attrs

from ctp_lab.solver.api import solve
from ctp_lab.solver.certificate import TOLERANCE
from ctp_lab.solver.measuring import measure
from ctp_lab.solver.states import StateSpace
from ctpcore import Cost, InputError, Surd, default_registry, evaluate

MOST_K = 7
#: Beyond this k, the k + 1 lanes have too many random orders to play them all.
MOST_K_SHUFFLED = 5
_SHUFFLING = ("tilted-backtrack", "e-rand-backtrack", "rand-backtrack")
#: From this k on, err1-rand-backtrack meets Theorem 14.
SETTLED_K = 7
_ALPHA = "(3 + sqrt(17))/2"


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
    assert generator.lower_bound
    randomized = generator.lower_bound.randomized
    max_error = generator.lower_bound.error
    instance = generator.generate(k, seed=0, **tuned)
    limit = tuned.get("epsilon")
    best = solve(instance, randomized=randomized, max_error=max_error, epsilon=limit).ratio
    paper = evaluate(statement.formula, {"k": k, "epsilon": epsilon})
    slack = 1 + Fraction(TOLERANCE) * (randomized or isinstance(paper, Surd))
    checks = [
        statement.sense == "upper" or paper <= best * slack,
        statement.sense == "lower" or best <= paper * slack,
    ]
    if k > MOST_K_SHUFFLED and statement.algorithm in _SHUFFLING:
        return TableEntry(statement, paper, best, None, all(checks))

    algorithm = registry.algorithms[statement.algorithm]
    measured = measure(StateSpace(instance, max_error), algorithm, tuned)
    worst: Cost = measured.robustness if tuned else measured.worst
    checks += [best <= worst * slack, statement.sense == "lower" or worst <= paper]
    if tuned and (consistency := measured.consistency):
        checks.append(consistency <= 1 + epsilon if randomized else consistency < 1 + epsilon)
    return TableEntry(statement, paper, best, worst, all(checks))


def tables(k: int, epsilon: Fraction) -> Iterator[TableEntry]:
    """Every cell that applies. The randomized ones of Table 1 need epsilon <= k."""
    if not 1 <= k <= MOST_K:
        raise InputError(f"the tables are computed for k from 1 to {MOST_K}, not {k}")
    if not 0 < epsilon <= 2 * k:
        raise InputError(f"Table 1 needs 0 < epsilon <= 2*k, but got epsilon={epsilon}, k={k}")
    return (_cell(statement, k, epsilon) for statement in _statements(k, epsilon))
