"""The search for one ratio at one setting.

It polishes likely cases, then claims that the best of them is the worst there is. Whenever the
suite's search refutes that, the counterexample is polished and the claim is raised.
"""

import contextlib
import math
from collections.abc import Callable, Iterable, Iterator, Sequence
from fractions import Fraction
from functools import partial
from itertools import chain, product
from random import Random
from typing import Any

import attrs

from ctp_spec.judge.case import SOURCE, TARGET, Case
from ctp_spec.judge.judge import Failure, Found, Judge
from ctp_spec.judge.meter import Meter, Spent
from ctp_spec.measuring.gauge import Gauge, Peak, limit_costs, simplest_near
from ctp_spec.measuring.polishing import polished, roughly_polished, rounded, stretched_by
from ctp_spec.measuring.settings import CONSISTENCY, is_number
from ctp_spec.prover.passes import short_pass
from ctp_spec.search.graphs import add_ear
from ctp_spec.search.maximiser import Climber
from ctp_spec.search.shrink import descend
from ctpcore import MAX_BRANCHES, Cost, Node

_UNDERCUT, _GAMES_DECOYED = Fraction(1, 10**6), 2
_LONGEST_LANE, _MOST_UNIT_ROADS = 30, 120
_STARTS_POLISHED, _SMALL_SHAPES = 4, 6
#: A claim lies this share above a peak that was not found exactly.
_MARGIN = Fraction(1, 2000)
_HAIR = Fraction(1, 10**12)
#: An instance of an unbounded ratio is shrunk for as long as its ratio stays above this.
_LARGE_RATIO = 10**5
_RELISTINGS, _CLIMB_FROM_THE_BEST = 60, 480


def ascend(gauge: Gauge, known: Sequence[Case]) -> None:
    """Polish cases that were bad at other settings, and the paper's own graph G*."""
    fresh: Iterable[Case] = () if gauge.best else _lanes(gauge)  # or they were tried before
    if gauge.measurand.randomized and not (gauge.measurand.odds_vary or gauge.best):
        fresh = chain(fresh, _unluckiest(gauge))
    peaks = [peak for case in known for peak in _heirs(gauge, case)]
    peaks += [peak for case in fresh if (peak := gauge.peak(gauge.conformed(case)))]
    distinct = {outline(peak.case): peak for peak in sorted(peaks, key=lambda peak: peak.merit)}
    for peak in sorted(distinct.values(), key=lambda peak: peak.merit)[::-1][:_STARTS_POLISHED]:
        roughly_polished(gauge, peak)
    if gauge.best:
        polished(gauge, gauge.best)


def _heirs(gauge: Gauge, known: Case) -> Iterator[Peak]:
    """A case of another setting as it is, and adapted to what differs."""
    setting, before = gauge.setting, {"k": known.k, **known.parameters}
    if known.k < setting.k:
        grown = filter(None, map(gauge.peak, _with_decoys(gauge, known)))
        peaks = sorted(grown, key=lambda peak: peak.merit)[-1:]
    else:
        peaks = list(filter(None, [gauge.peak(gauge.conformed(known)), gauge.retraced(known)]))
    yield from peaks
    for peak, (name, value) in product(peaks[:1], setting.values.items()):
        old: Any = before.get(name)
        if (
            not peak.exact
            and is_number(value)
            and is_number(old)
            and value != old
            and value * old > 0
        ):
            yield stretched_by(gauge, peak, Fraction(float(value) / float(old)))


def outline(case: Case) -> object:
    """What is left of a case without its costs."""
    return tuple(road._replace(cost=0) for road in case.roads)


def _lanes(gauge: Gauge) -> Iterator[Case]:
    """G* with k lanes of cost 1 and a last one that is as cheap, dearer, or far dearer."""
    k = gauge.setting.k
    cheap = frozenset(range(1, 2 * k, 2))
    sets = [(cheap, cheap)]
    if gauge.side != CONSISTENCY:
        sets = [
            (cheap, frozenset()),
            (cheap - {2 * k - 1} | {2 * k + 1}, cheap),
            (cheap - {2 * k - 1}, cheap),
        ]
    for last in (1, k + 1, 100 * (k + 1)):
        case = Case((), k, {})
        for cost in [*[1] * k, last]:
            case = add_ear(case, SOURCE, TARGET, [cost, 0])
        yield from (case.with_sets(*pair) for pair in sets)
    if gauge.judge.claim.opaque and not gauge.judge.admit(case.with_sets(*sets[0])):
        # The class may fix the costs. Then only a long lane makes its last road cheap.
        case, length = Case((), k, {}), min(_LONGEST_LANE, _MOST_UNIT_ROADS // (k + 1))
        for _ in range(k + 1):
            case = add_ear(case, SOURCE, TARGET, [1] * max(length, 2))
        ends = [place for place, road in enumerate(case.roads) if road.v == TARGET]
        for pair in sets:
            yield case.with_sets(*(frozenset(ends[place // 2] for place in s) for s in pair))


def _with_decoys(gauge: Gauge, case: Case) -> Iterator[Case]:
    """The case with a way to the target that just undercuts a planned one, but is blocked."""
    if not (trial := gauge.judge(case := gauge.conformed(case))):
        return
    rests: list[Sequence[Node]] = []
    for _, outcome in sorted(trial.games, key=lambda game: -game[1].cost)[:_GAMES_DECOYED]:
        plans = [leg.planned for leg in outcome.trace.legs if leg.planned[-1] == case.target]
        # It may fork from the start of any plan, or from anywhere on the last one.
        rests += plans + [p[fork:] for p in plans[-1:] for fork in range(1, len(p) - 1)]
    paths = map(trial.games[0][1].instance.network.path, rests)
    for (fork, cost), path in {(path.nodes[0], path.cost): path for path in paths}.items():
        ways = [(case, cost * (1 - _UNDERCUT))]
        if not gauge.measurand.odds_vary:  # a threshold may hang on the cheapest way's cost
            dearer = (r.cost * (1 + _UNDERCUT * (r.edge in path.edges)) for r in case.roads)
            ways.append((case.with_costs(dearer), cost))
        for (base, price), predicted in product(ways, (True, False)):
            grown = add_ear(base, fork, case.target, [price, 0])
            yield gauge.conformed(grown.with_road(-1, blocked=True, predicted=predicted))


def _unluckiest(gauge: Gauge) -> Iterator[Case]:
    """Decoy upon decoy for the costliest game. A rare one that grows fast will rule the mean."""

    def worst_game(case: Case) -> Cost:
        trial = gauge.judge(case)
        return max(outcome.ratio for _, outcome in trial.games) if trial else 0

    case = Case((), gauge.setting.k, {})
    for _ in range(2):
        case = add_ear(case, SOURCE, TARGET, [1, 0])
    case = case.with_sets(frozenset([1]), frozenset([1]))
    for _ in range(gauge.setting.k - 1):
        case = max(_with_decoys(gauge, case), key=worst_game, default=case)
    yield case


def challenge(gauge: Gauge, rng: Random) -> None:
    """Have the suite's search refute the best peak, until the meter is spent or it is unbounded."""

    def climb(judge: Judge) -> None:
        climber = Climber(judge, rng, modest=gauge.measurand.modest)
        climber.pursue([gauge.best.case] if gauge.best else [], _CLIMB_FROM_THE_BEST)
        climber.search([gauge.setting.k])

    _raise_until_it_holds(gauge, climb)


def exhaust_small_shapes(gauge: Gauge) -> None:
    """Have the prover try every branch of every small shape. It finds what no climb leads to."""
    if gauge.measurand.followable and not gauge.measurand.randomized:
        _raise_until_it_holds(gauge, partial(short_pass, most_edges=_SMALL_SHAPES))


def _raise_until_it_holds(gauge: Gauge, search: Callable[[Judge], None]) -> None:
    while not gauge.best or gauge.best.supremum != math.inf:
        best = gauge.best
        bound = _near(best.supremum, 1 + (_HAIR if best.exact else _MARGIN)) if best else 1
        judge = _judge_of(gauge, bound, gauge.judge.meter)
        try:
            search(judge)
            return
        except Found as found:
            if not (found.failure.case and found.failure.repeatable):
                raise
            # The gauge passes over a refusal, and raises a crash again.
            if peak := gauge.peak(found.failure.case):
                polished(gauge, peak)
        finally:
            gauge.judge.tally.games += judge.tally.games


def _near(value: Cost, share: Fraction) -> Fraction:
    return simplest_near(float(value * share), abs(share - 1) / 2)


def _judge_of(gauge: Gauge, bound: Cost, meter: Meter) -> Judge:
    judge = Judge(gauge.measurand.claim(gauge.setting, **{gauge.side: bound}), meter)
    judge.tally.randomized = gauge.measurand.randomized
    return judge


def try_to_attain(gauge: Gauge, rng: Random) -> None:
    """Try round costs, or the limit of the best family with its ties broken in other ways."""
    best = gauge.best
    if best and not (best.exact or best.family or best.supremum == math.inf):
        rounded(gauge, best)
    if not (best and best.family and best.exact and best.supremum != math.inf):
        return
    if any(peak.family is None for peak in gauge.tidied(best)):
        return
    case, highest = best.case.with_costs(limit_costs(best.family)), 0
    for _ in range(_RELISTINGS):
        relisted = case.with_roads(rng.sample(case.roads, len(case.roads)))
        if (found := gauge.ratio(relisted)) is not None and found >= highest:
            case, highest = relisted, found
        if highest >= best.supremum:
            gauge.peak(case)
            return


def smallest(gauge: Gauge, peak: Peak) -> Peak:
    """A peak as high, on as few roads and with as small costs as shrinking gives."""
    with contextlib.suppress(Spent):
        goal = _LARGE_RATIO if peak.supremum == math.inf else _near(peak.ratio, 1 - _HAIR)
        if peak.ratio > goal:
            judge = _judge_of(gauge, goal, gauge.judge.meter)
            case = descend(judge, Failure(peak.case)).case
            if case and (small := gauge.peak(case)) and small.merit >= peak.merit:
                peak = small
    with gauge.judge.meter.paused():
        peak = next((tidy for tidy in gauge.tidied(peak) if tidy.merit >= peak.merit), peak)
        played, complete = gauge.ratio_so_far(peak.case, MAX_BRANCHES)
    return attrs.evolve(peak, ratio=played, supremum=max(played, peak.supremum), complete=complete)
