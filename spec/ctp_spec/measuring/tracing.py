"""A case's branch: all the costs on which its games go the same way, and what lies next door."""

from collections.abc import Iterator, Sequence
from itertools import zip_longest

from ctp_spec.judge.case import Case
from ctp_spec.prover.tracer import Branch, Fact, Form, Tracer, value_of
from ctp_spec.search.fractional import Family, in_lowest_terms
from ctpcore import Cost, Surd

#: The games of a case: each one's probability, and the options drawn in it.
Odds = Sequence[tuple[Cost, tuple[int, ...]]]

#: Beyond these, a case has too many simple paths, games or unknowns to play on symbols.
_MOST_CYCLES, _MOST_GAMES, _MOST_ROADS = 9, 16, 40
_SMALL_NUMBERS, _MOST_PASSES = (0, 1, 2, 3), 20


def mean_branch(tracer: Tracer, case: Case, odds: Odds) -> Branch | None:
    """The facts of all the games, with their mean cost. The odds must not depend on costs."""
    if len(case.roads) - len(case.nodes) > _MOST_CYCLES or not 0 < len(odds) <= _MOST_GAMES:
        return None
    if len(case.roads) > _MOST_ROADS + 2 * case.k:
        return None
    facts: dict[Fact, None] = {}
    costs, opt, complete = [], None, True
    for probability, draws in odds:
        branch = tracer.branch(case, draws)
        if not branch or branch.cost is None:
            return None
        facts |= dict.fromkeys(branch.facts)
        costs.append([probability * c if odds[1:] else c for c in branch.cost])
        opt, complete = branch.opt, complete and branch.complete
    return Branch(list(facts), tuple(map(sum, zip_longest(*costs, fillvalue=0))), opt, complete)


def next_door(tracer: Tracer, branch: Branch, count: int) -> Iterator[Sequence[Cost]]:
    """For each fact, the latest first: costs that break it, and if they can, no other."""
    turns = (_turned(tracer, branch, place, count) for place in range(len(branch.facts))[::-1])
    return filter(None, turns)


def steered(tracer: Tracer, branch: Branch, model: Branch, count: int) -> list[Cost] | None:
    """Costs on which the first comparison that goes otherwise than in the model goes its way.

    The model is of other parameters, which change a comparison's factors, but seldom their signs.
    """
    wanted = {(_signs(form), positive) for form, positive in model.facts}
    for place, (form, positive) in enumerate(branch.facts):
        if (_signs(form), positive) not in wanted and (_signs(form), not positive) in wanted:
            return _turned(tracer, branch, place, count)
    return None


def _signs(form: Form) -> frozenset[tuple[int, bool]]:
    return frozenset((place, factor > 0) for place, factor in enumerate(form) if factor)


def _turned(tracer: Tracer, branch: Branch, place: int, count: int) -> list[Cost] | None:
    assert branch.opt is not None
    form, positive = branch.facts[place]
    turned = [(branch.opt, True), *branch.facts[:place], (form, not positive)]
    near = tracer.example(turned, count)
    return near and (tracer.example([*turned, *branch.facts[place + 1 :]], count) or near)


def attaining(tracer: Tracer, branch: Branch, value: Cost, count: int) -> list[Cost] | None:
    """Costs on the branch with a ratio of `value` or more, if there are any."""
    assert branch.opt is not None
    assert branch.cost is not None
    pairs = zip_longest(branch.cost, branch.opt, fillvalue=0)
    shortfall: Form = tuple(value * opt - cost for cost, opt in pairs)
    return tracer.example([*branch.facts, (branch.opt, True), (shortfall, False)], count)


def plainest(branch: Branch, family: Family) -> Family:
    """A family with the same limit, whose first member has costs as small as the branch allows.

    A branch is convex, so all members are on it if the first is, and the limit is on its border.
    """
    assert branch.opt is not None
    facts, growing = [*branch.facts, (branch.opt, True)], family.power > 0

    def is_on_branch(offsets: Sequence[Cost]) -> bool:
        first = [limit + offset for limit, offset in zip(fixed, offsets, strict=True)]
        kept = all((value_of(form, first) > 0) == positive for form, positive in facts)
        return kept and min(first) >= 0

    fixed, offsets = (family.step, family.base) if growing else (family.base, family.step)
    offsets = list(offsets)
    if is_on_branch(whole := in_lowest_terms(offsets)):
        offsets = whole
    for _ in range(_MOST_PASSES):
        for trial in _smaller_offsets(before := offsets, fixed):
            if _weight(trial) < _weight(offsets) and is_on_branch(trial):
                offsets = trial
        if offsets is before:
            break
    return Family(offsets, fixed) if growing else Family(fixed, offsets, power=-1)


def _weight(offsets: Sequence[Cost]) -> Cost:
    parts = (part for o in offsets for part in ((o.a, o.b) if isinstance(o, Surd) else (o,)))
    return sum(abs(part.numerator) + part.denominator for part in parts)


def _smaller_offsets(offsets: list[Cost], fixed: Sequence[Cost]) -> Iterator[list[Cost]]:
    """All changed at once, since the costs of a branch often have to keep their order."""
    levels = sorted(set(offsets) | {0})
    yield [levels.index(offset) - levels.index(0) for offset in offsets]
    yield [offset // 2 if isinstance(offset, int) else offset for offset in offsets]
    pairs = list(zip(offsets, fixed, strict=True))
    most = min((int(float(offset) / float(limit)) for offset, limit in pairs if limit), default=1)
    for times in (most, most - 1, 1):  # the family starts that many members earlier
        yield [offset - times * limit for offset, limit in pairs]
    for place, old in enumerate(offsets):
        for new in _SMALL_NUMBERS:
            yield [new if other == place else o for other, o in enumerate(offsets)]
            yield [new if o == old else o for o in offsets]
