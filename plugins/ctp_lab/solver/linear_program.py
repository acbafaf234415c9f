"""The best randomized strategy against an oblivious adversary, as a linear program.

A variable is the probability of reaching a state and making a move there, in any scenario that
agrees with the state. Histories that end in one state share their future, so their flows add up.
"""

import math
from collections import defaultdict
from collections.abc import Mapping
from fractions import Fraction
from typing import Any

from ctp_lab.solver.states import Move, Scenario, State, StateSpace
from ctpcore import InputError

Mixture = dict[State, list[tuple[Fraction, Move]]]

#: The strategy found attains the program's optimum to within this relative difference.
TOLERANCE = 1e-6
_NEGLIGIBLE = 1e-12


class _Rows:
    def __init__(self) -> None:
        self.rows: list[int] = []
        self.columns: list[int] = []
        self.values: list[float] = []

    def put(self, row: int, column: int, value: float) -> None:
        self.rows.append(row)
        self.columns.append(column)
        self.values.append(value)


def _flows(
    space: StateSpace, sides: tuple[bool, ...], other: float | None
) -> tuple[float, list[float]] | None:
    from scipy.optimize import linprog
    from scipy.sparse import coo_array

    places = {state: row for row, state in enumerate(space.moves)}
    moves = [(state, move) for state, options in space.moves.items() for move in options]
    # One more variable for the cost paid under each knowledge keeps the matrix sparse.
    knowledge = {key: i for i, key in enumerate(dict.fromkeys(state[1:] for state in places))}
    paid, worst = len(moves), len(moves) + len(knowledge)
    unit = min((s.opt for s in space.scenarios if s.opt), default=1)

    equal, at_most = _Rows(), _Rows()
    bounds: Any = [(0, math.inf)] * worst + [(1, math.inf)]
    for column, (state, move) in enumerate(moves):
        equal.put(places[state], column, 1)
        for outcome in move.outcomes:
            equal.put(places[outcome], column, -1)
        equal.put(len(places) + knowledge[state[1:]], column, move.cost / unit)
    held = [s for s in space.scenarios if s.wrong in sides or other is not None]
    row_of = {scenario: row for row, scenario in enumerate(held)}
    for key, place in knowledge.items():
        equal.put(len(places) + place, paid + place, -1)
        for scenario in space.possible[key]:
            if scenario in row_of and scenario.opt:
                at_most.put(row_of[scenario], paid + place, unit / scenario.opt)
            elif scenario in row_of:
                bounds[paid + place] = 0, 0
    for scenario, row in row_of.items():
        at_most.put(row, worst, -(scenario.wrong in sides))

    heights = len(held), len(places) + len(knowledge)
    upper, balance = (
        coo_array((m.values, (m.rows, m.columns)), shape=(height, worst + 1))
        for m, height in zip((at_most, equal), heights, strict=True)
    )
    result = linprog(  # type: ignore[call-overload]  # the stubs omit sparse matrices
        [0] * worst + [1],
        A_ub=upper,
        b_ub=[0 if scenario.wrong in sides else other or 0 for scenario in held],
        A_eq=balance,
        b_eq=[float(state in space.starts) for state in places] + [0] * len(knowledge),
        bounds=bounds,
        method="highs",
    )
    if result.status == 2:
        return None
    if result.x is None or result.status != 0:
        raise InputError(f"the linear program failed: {result.message}")
    return float(result.x[worst]), result.x[:paid].tolist()


def _mixture(space: StateSpace, flows: list[float]) -> Mixture:
    mixture, flow = {}, iter(flows)
    for state, moves in space.moves.items():
        used = [(share, move) for move in moves if (share := next(flow)) > _NEGLIGIBLE]
        used = used or [(1.0, moves[0])]  # never reached, or only by rounding
        total = sum(share for share, _ in used)
        shares = [Fraction(share / total).limit_denominator(10**9) for share, _ in used]
        whole = sum(shares)
        mixture[state] = [(p / whole, move) for p, (_, move) in zip(shares, used, strict=True) if p]
    return mixture


def _expected_payments(space: StateSpace, mixture: Mixture) -> Mapping[Scenario, float]:
    """What the strategy pays on average in each scenario."""
    reach: dict[State, float] = defaultdict(float, dict.fromkeys(space.starts, 1.0))
    paid = dict.fromkeys(space.scenarios, 0.0)
    for state in reversed(space.moves):
        if not reach[state]:
            continue
        for probability, move in mixture[state]:
            for outcome in move.outcomes:
                reach[outcome] += reach[state] * probability
        cost = reach[state] * sum(probability * move.cost for probability, move in mixture[state])
        for scenario in space.possible[state[1:]]:
            paid[scenario] += cost
    return paid


def best_mixture(
    space: StateSpace, sides: tuple[bool, ...], other: float | None = None
) -> tuple[float, Mixture, Mapping[Scenario, float]] | None:
    """As `minimax.best_strategy`, for expected ratios, with what is paid in each scenario."""
    try:
        if not (found := _flows(space, sides, other)):
            return None
    except OverflowError:
        raise InputError("the costs differ too widely for floating point") from None
    value, mixture = found[0], _mixture(space, found[1])
    payments = _expected_payments(space, mixture)
    for scenario, paid in payments.items():
        limit = value if scenario.wrong in sides else other
        if limit is not None and paid > limit * scenario.opt * (1 + TOLERANCE):
            raise InputError("the costs differ too widely for the linear program to be accurate")
    return value, mixture, payments
