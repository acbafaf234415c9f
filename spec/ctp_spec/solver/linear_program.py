"""The best randomized strategy against an oblivious adversary, as a linear program.

A variable is the probability of reaching a state and making a move there, in any scenario that
agrees with the state. Histories that end in one state share their future, so their flows add up.

Each variable and row is divided by the most that it can be. No entry then exceeds 1, and one that
is too small for HiGHS is too small to matter, however widely the costs differ.
"""

from collections import defaultdict
from collections.abc import Hashable, Mapping
from fractions import Fraction
from typing import Any, Literal, NamedTuple

from ctp_spec.solver.goal import Goal
from ctp_spec.solver.states import InformationSet, Mixture, Move, Scenario, StateSpace

Method = Literal["highs", "highs-ipm"]

#: A move that the budgets allow only with a lower probability than this is left out.
_RAREST = 1e-30
_NEGLIGIBLE = 1e-12
_SIMPLE_DENOMINATOR = 10**5
_FEASIBILITY: Any = {"primal_feasibility_tolerance": 1e-10, "dual_feasibility_tolerance": 1e-10}


class Answer(NamedTuple):
    """What floating point suggests. Nothing in it is to be trusted before it is checked."""

    mixture: Mixture
    #: The adversary's weight on each scenario, for a cost counted in that scenario's budget.
    weights: dict[Scenario, float]


class _Matrix:
    """Sparse rows, which are named by anything."""

    def __init__(self, columns: dict[Hashable, int]) -> None:
        self.rows: dict[Hashable, int] = {}
        self._columns = columns
        self._entries: list[tuple[float, int, int]] = []

    def put(self, row: Hashable, column: Hashable, value: float) -> None:
        place = self._columns.setdefault(column, len(self._columns))
        self._entries.append((value, self.rows.setdefault(row, len(self.rows)), place))

    def array(self) -> Any:
        from scipy.sparse import coo_array

        values, *places = zip(*self._entries, strict=True)
        return coo_array((values, tuple(places)), shape=(len(self.rows), len(self._columns)))


def _part(amount: Fraction | int, whole: Fraction | int) -> float:
    """`amount` over `whole`, but at most 1."""
    return 1.0 if amount >= whole else float(amount / whole)


def suggest_mixture(
    space: StateSpace, goal: Goal, budgets: Mapping[Scenario, Fraction], method: Method
) -> Answer | None:
    """Solve the program, given what a best strategy pays at most. None if HiGHS finds nothing."""
    from scipy.optimize import linprog

    columns: dict[Hashable, int] = {"worst": 0}
    balance, at_most = _Matrix(columns), _Matrix(columns)
    # One more variable, for the cost paid under each knowledge, keeps the matrix sparse.
    allowed = {}
    for known, scenarios in space.possible.items():
        if held := [scenario for scenario in scenarios if scenario in budgets]:
            allowed[known] = min(budgets[scenario] for scenario in held)
            balance.put(known, known, -1)
            for scenario in held:
                at_most.put(scenario, known, _part(allowed[known], budgets[scenario]))
    for scenario in filter(goal.counts, budgets):
        at_most.put(scenario, "worst", -1)

    arriving: dict[InformationSet, list[tuple[Hashable, float]]] = defaultdict(list)
    likeliest: dict[Hashable, float] = {}
    for state in reversed(space.moves):
        reach = 1.0 if state in space.starts else min(1.0, sum(p for _, p in arriving[state]))
        for column, probability in arriving[state]:
            balance.put(state, column, -probability / reach)
        for place, move in enumerate(space.moves[state]):
            budget, column = allowed.get(state[1:]), (state, place)
            affordable = 1.0 if budget is None else _part(budget, move.cost)
            if (most := min(reach, affordable)) > _RAREST:
                likeliest[column] = most
                balance.put(state, column, most / reach)
                if budget:
                    balance.put(state[1:], column, most / affordable * _part(move.cost, budget))
                for outcome in move.outcomes:
                    arriving[outcome].append((column, most))

    limited = {scenario for scenario in budgets if not goal.counts(scenario)}
    result = linprog(
        [1] + [0] * (len(columns) - 1),
        A_ub=at_most.array(),
        b_ub=[float(row in limited) for row in at_most.rows],
        A_eq=balance.array(),
        b_eq=[float(row in space.starts) for row in balance.rows],
        method=method,
        options=_FEASIBILITY,
    )
    if result.status != 0 or result.x is None:
        return None
    flows = {
        column: most * share
        for column, most in likeliest.items()
        if (share := result.x[columns[column]]) > _NEGLIGIBLE
    }
    prices = result.ineqlin.marginals
    return Answer(
        {state: _choices(state, moves, flows) for state, moves in space.moves.items()},
        {scenario: max(0.0, -prices[at_most.rows[scenario]]) for scenario in budgets},
    )


def _choices(
    state: InformationSet, moves: list[Move], flows: Mapping[Hashable, float]
) -> list[tuple[Fraction, Move]]:
    """The moves that carry flow, with exact probabilities that add up to 1."""
    used = [(flow, move) for i, move in enumerate(moves) if (flow := flows.get((state, i)))]
    if len(used) < 2:  # with none, the state is reached only by rounding, if at all
        return [(Fraction(1), used[0][1] if used else min(moves, key=lambda move: move.cost))]
    total = sum(flow for flow, _ in used)
    shares = [_simple(flow / total) for flow, _ in used]
    shares[shares.index(max(shares))] += 1 - sum(shares)
    return [(share, move) for share, (_, move) in zip(shares, used, strict=True)]


def _simple(share: float) -> Fraction:
    near = Fraction(share).limit_denominator(_SIMPLE_DENOMINATOR)
    return near if abs(near - share) <= _NEGLIGIBLE * share else Fraction(share)
