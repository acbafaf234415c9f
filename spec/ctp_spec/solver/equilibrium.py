"""The randomized game in fractions, by the double oracle method.

A few scenarios against a few deterministic strategies make a small linear program. Each side's best
response to its solution joins it, until neither gains. The two bounds then meet exactly.
"""

import math
from collections import defaultdict
from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from fractions import Fraction
from heapq import nlargest
from typing import Any, NamedTuple

from ctp_spec.solver.goal import Goal
from ctp_spec.solver.minimax import Choices, payments, played, reached
from ctp_spec.solver.simplex import maximise
from ctp_spec.solver.states import InformationSet, Mixture, Scenario, StateSpace, Strategy
from ctpcore import ratio

#: Strategies times scenarios squared, over all rounds. Beyond it the bounds are left apart.
_MOST_WORK = 2 * 10**6
#: The scenarios that may join in one round.
_ADDED = 2
_NEGLIGIBLE, _SIMPLE_DENOMINATOR = 1e-9, 10**5


class Weights(NamedTuple):
    """An oblivious adversary."""

    #: A chance for scenarios that count. For one under a limit, its Lagrange multiplier.
    of: Mapping[Scenario, Fraction]
    #: The score that it forces on every strategy that keeps the limit.
    forces: Fraction


def best_response(
    space: StateSpace, goal: Goal, weights: Mapping[Scenario, Fraction]
) -> tuple[Weights, Choices]:
    """The strategy with the least weighted score, of those whose every score is finite.

    That is the least of all, since it costs nothing to try the free ways first.
    """
    total = sum(weight for s, weight in weights.items() if goal.counts(s))
    weights = {s: weight / total for s, weight in weights.items() if weight}
    prices = {s: weight / goal.unit(s) for s, weight in weights.items() if goal.unit(s)}
    # Whole numbers keep the pass fast. Each scenario weighs 1 more, which only breaks ties.
    scale = math.lcm(*(p.denominator for p in prices.values()))
    scale *= len(space.scenarios) * space.longest_trip + 1
    whole = {s: int(price * scale) for s, price in prices.items()}
    priced = {k: len(g) + sum(whole.get(s, 0) for s in g) for k, g in space.possible.items()}
    free = set(goal.free(space))
    frozen = {key for key, group in space.possible.items() if free and not free.isdisjoint(group)}
    least: dict[InformationSet, int] = {}  # a state is left out if no move there is free enough
    choices: Choices = {}
    for state, moves in space.moves.items():
        for move in moves:
            if not (move.cost and state[1:] in frozen) and all(o in least for o in move.outcomes):
                cost = move.cost * priced[state[1:]] + sum(least[o] for o in move.outcomes)
                if state not in least or cost < least[state]:
                    least[state], choices[state] = cost, move
    paid = dict(payments(space, choices))
    forces = sum(
        weight * (ratio(paid[s], goal.unit(s)) if goal.unit(s) else 1) - weight * goal.granted(s)
        for s, weight in weights.items()
    )
    return Weights(weights, Fraction(forces)), choices


def rounded(space: StateSpace, goal: Goal, guess: Weights) -> Weights:
    """With simple fractions for weights. Where the game is symmetric, they are often the best."""
    weights = {s: weight.limit_denominator(_SIMPLE_DENOMINATOR) for s, weight in guess.of.items()}
    return best_response(space, goal, weights)[0]


def pure_parts(space: StateSpace, mixture: Mixture) -> Iterator[Choices]:
    """Deterministic strategies of which this one is, up to rounding, a mixture."""
    flows: dict[InformationSet, list[float]] = {}
    reach: dict[InformationSet, float] = defaultdict(float, dict.fromkeys(space.starts, 1))
    for state in reversed(space.moves):
        flows[state] = [reach[state] * float(chance) for chance, _ in mixture[state]]
        for flow, (_, move) in zip(flows[state], mixture[state], strict=True):
            for outcome in move.outcomes:
                reach[outcome] += flow
    while True:
        places, pending = {}, list(space.starts)
        for state in pending:
            places[state] = flows[state].index(max(flows[state]))
            pending += mixture[state][places[state]][1].outcomes
        if (share := min(flows[state][place] for state, place in places.items())) < _NEGLIGIBLE:
            return
        yield {state: mixture[state][place][1] for state, place in places.items()}
        for state, place in places.items():
            flows[state][place] -= share


def _mixed(space: StateSpace, parts: Iterable[tuple[Fraction, Choices]]) -> Mixture:
    """The same as drawing one part at the start, but with a draw at each state."""
    flows: dict[InformationSet, dict[Any, Fraction]] = defaultdict(lambda: defaultdict(Fraction))
    for share, choices in parts:
        for state in reached(space, choices) if share else ():
            flows[state][choices[state]] += share
    return {
        state: [(flow / sum(moves.values()), move) for move, flow in moves.items()]
        for state, moves in flows.items()
    }


def _small_game(
    goal: Goal, scenarios: Sequence[Scenario], paid: Sequence[Mapping[Scenario, int]]
) -> tuple[Fraction, list[Fraction], dict[Scenario, Fraction]]:
    """Its value, each strategy's share, and each scenario's weight."""
    from flint import fmpq

    def fraction(value: Any) -> Fraction:
        return Fraction(int(value.numerator), int(value.denominator))

    # The unknowns are the shares divided by the value, so that their sum is to be greatest.
    rows = []
    for s in scenarios:
        granted = fmpq(*(goal.granted(s) * s.opt).as_integer_ratio())
        rows.append([*(each[s] - granted for each in paid), fmpq(goal.unit(s) * goal.counts(s))])
    best = maximise(rows, [*[fmpq(-1)] * len(paid), fmpq(0)], steepest=True)
    value = 1 / fraction(best.value)
    weights = {s: fraction(p) * goal.unit(s) for s, p in zip(scenarios, best.prices, strict=True)}
    return value, [fraction(share) * value for share in best.point], weights


def _totals(
    space: StateSpace, parts: Iterable[tuple[int, Mapping[Scenario, int]]]
) -> dict[Scenario, int]:
    """What so many copies of each strategy pay together."""
    totals = [0] * len(space.scenarios)
    for copies, paid in parts:
        totals = [t + copies * paid[s] for t, s in zip(totals, space.scenarios, strict=True)]
    return dict(zip(space.scenarios, totals, strict=True))


def equilibrium(
    space: StateSpace,
    goal: Goal,
    parts: Iterable[Choices],
    guesses: Iterable[Weights] = (),
    between_rounds: Callable[[], None] = lambda: None,
) -> tuple[Strategy | None, Weights]:
    """A best strategy and a best adversary. If that takes too long, None and the best found.

    The first of the `parts` must keep the limit with a finite score. They and the guesses at the
    adversary only save time.
    """
    counted, free = list(filter(goal.counts, space.scenarios)), goal.free(space)
    dearest = max(counted, key=lambda s: s.opt)  # no strategy scores below 1 there
    best = max([Weights({dearest: Fraction(1)}, Fraction(1)), *guesses], key=lambda w: w.forces)
    limited = (s for s in space.scenarios if not goal.counts(s) and goal.other)
    scenarios = list(dict.fromkeys([dearest, *best.of, *limited]))
    table = [(choices, dict(payments(space, choices))) for choices in parts]
    table = [(choices, paid) for choices, paid in table if not any(paid[s] for s in free)]
    if not goal.unit(dearest):
        return played(space, table[0][0]), best
    work = 0
    while (work := work + len(table) * len(scenarios) ** 2) < _MOST_WORK:
        between_rounds()
        value, shares, weights = _small_game(goal, scenarios, [paid for _, paid in table])
        if best.forces < value:
            adversary, response = best_response(space, goal, weights)
            best = max(best, adversary, key=lambda w: w.forces)
        used = [(share, *row) for share, row in zip(shares, table, strict=True) if share]
        scale = math.lcm(value.denominator, *(share.denominator for share in shares))
        totals = _totals(space, [(int(share * scale), paid) for share, _, paid in used])
        most = int(value * scale)
        above = [s for s in counted if totals[s] > most * goal.unit(s)]
        if not above and best.forces == value:
            mean = {s: Fraction(total, scale) for s, total in totals.items()}
            return Strategy(_mixed(space, (part[:2] for part in used)), mean), best
        scenarios += nlargest(_ADDED, above, key=lambda s: Fraction(totals[s], goal.unit(s)))
        if best.forces < value:
            table.append((response, dict(payments(space, response))))
    return None, best
