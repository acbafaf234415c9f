"""Using the generators that declare a lower bound: as starting points, and as theorems."""

import contextlib
from collections.abc import Iterator, Mapping
from fractions import Fraction
from random import Random
from typing import Any

import attrs

from ctp_spec.judge.case import TARGET, Case, subsets
from ctp_spec.judge.judge import Claim, Found, Judge
from ctpcore import Bound, CtpError, GraphGenerator, LowerBound, default_registry, evaluate

#: No construction forces a ratio near this.
_HUGE = 10**9
#: A claim about deterministic play is held to the theorems at these larger values of k too.
LARGE_KS = (*range(8, 13), 16, 20, 30, 40)


def _constructions() -> list[tuple[GraphGenerator, LowerBound]]:
    """Those that need no consistency limit come first: they are the simpler statements."""
    found = [(g, g.lower_bound) for g in default_registry().generators.values() if g.lower_bound]
    return sorted(found, key=lambda pair: (pair[1].tradeoff, -pair[1].error))


def _cases(
    generator: GraphGenerator, bound: LowerBound, case: Case, settings: Mapping[str, Any]
) -> list[Case]:
    """The construction with each set of last edges blocked that keeps to the theorem's error."""
    try:
        base = Case.of(generator.generate(case.k, **settings), case.parameters).renamed()
    except CtpError:
        return []
    last = [i for i, road in enumerate(base.roads) if TARGET in road[:2]]
    predicted = frozenset(i for i, road in enumerate(base.roads) if road.predicted)
    flips = (frozenset(last[i] for i in flip) for flip in subsets(len(last), bound.error))
    blocked = [predicted ^ flip for flip in flips if len(predicted ^ flip) <= case.k]
    return [base.with_sets(each, predicted) for each in blocked]


def _claimed(claim: Claim, case: Case, error: int) -> Bound | None:
    """The bound at this error, unless it takes more of the game to tell."""
    return None if claim.game_names else claim.bound(case.k, case.parameters, error)


def _epsilons(claim: Claim, case: Case, bound: LowerBound) -> Iterator[dict[str, Any]]:
    """Settings under which the claimed consistency makes the theorem bind, simplest first."""
    if not bound.tradeoff:
        yield {}
    elif (consistency := _claimed(claim, case, error=0)) and consistency.value < _HUGE:
        for denominator in (1, 2, 10, 100, 1000, 10**6):
            near = Fraction(float(consistency.value - 1)).limit_denominator(denominator)
            for epsilon in (near, near + Fraction(1, denominator)):
                at_most = bound.randomized or consistency.strict
                if consistency.value < 1 + epsilon or (
                    at_most and consistency.value == 1 + epsilon
                ):
                    yield {"epsilon": epsilon}


def lower_bound_starts(
    claim: Claim, k: int, parameters: Mapping[str, Any], rng: Random, tightest_only: bool = False
) -> list[Case]:
    """The cases of one construction, tuned to the claim. Those with the most blocked come first."""
    blank, limit = Case((), k, parameters), claim.guarantee.max_error
    options = []
    for generator, bound in _constructions():
        tightest = min(
            _epsilons(claim, blank, bound), key=lambda s: s.get("epsilon", 0), default={}
        )
        if limit is None or bound.error <= limit:
            with contextlib.suppress(CtpError):
                forced = evaluate(bound.ratio, {"k": k, **generator.bind(tightest, k)})
                options.append((float(forced), rng.random(), generator, bound, tightest))
    options.sort(key=lambda option: option[:2], reverse=True)
    claimed = _claimed(claim, blank, error=1)
    # A ratio above the claim is forced only on other kinds of algorithm, or `try_theorems` hit.
    within = [o for o in options if not claimed or o[0] <= float(claimed.value) * 1.001] or options
    if not within:
        return []
    *_, generator, bound, settings = within[0] if tightest_only else rng.choice(options)
    cases = _cases(generator, bound, blank, settings)
    rng.shuffle(cases)
    return sorted(cases, key=lambda case: -sum(road.blocked for road in case.roads))


def try_theorems(judge: Judge, randomized: bool) -> None:
    """Where the claim contradicts a theorem, find the theorem's instance that breaks it."""
    claim = judge.claim
    domain = claim.domain
    settings = [
        (k, each) for k in domain.ks[: 5 if randomized else None] for each in domain.corners(k)
    ]
    for k in () if randomized else LARGE_KS:
        if k not in domain.ks and (usual := domain.usual_at(k)) is not None:
            settings.append((k, usual))
    constructions = _constructions()
    for k, parameters in settings:
        for generator, bound in constructions:
            if bound.randomized or not randomized:
                _try_theorem(judge, Case((), k, parameters), generator, bound)


def _try_theorem(judge: Judge, blank: Case, generator: GraphGenerator, bound: LowerBound) -> None:
    right, wrong = (_claimed(judge.claim, blank, error) for error in (0, bound.error))
    if not (right and wrong):
        return
    claimed = wrong.value if bound.tradeoff else max(right.value, wrong.value)
    for settings in _epsilons(judge.claim, blank, bound):
        if settings.get("epsilon", 1) > 0 and claimed < evaluate(
            bound.ratio, {"k": blank.k, **settings}
        ):
            try:
                cases = _cases(generator, bound, blank, settings)
                # With chance, each case of a large k takes seconds: the wrong predictions go first.
                for case in reversed(cases) if judge.tally.randomized else cases:
                    judge(case)
            except Found as found:
                if found.failure.cause is None and (bound.randomized or not judge.tally.randomized):
                    found.failure = attrs.evolve(found.failure, theorem=_statement(bound, settings))
                raise
            return


def _statement(bound: LowerBound, settings: Mapping[str, Any]) -> str:
    who = "algorithm, even a randomized one," if bound.randomized else "deterministic algorithm"
    if bound.tradeoff:
        who += f" with consistency {'at most' if bound.randomized else 'below'} 1 + epsilon"
    at = "".join(f" (here {name}={value})" for name, value in settings.items())
    return f"{bound.theorem}: no {who} beats {bound.ratio} at error <= {bound.error}{at}"
