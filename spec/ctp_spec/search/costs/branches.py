"""A case's branch: all the costs on which its games go the same way, and what lies next door."""

from collections import Counter
from collections.abc import Iterator, Sequence
from itertools import pairwise, zip_longest
from typing import TYPE_CHECKING

import attrs

from ctp_spec.judge.judge import Trial
from ctp_spec.search.costs.peak import Family, in_lowest_terms
from ctp_spec.symbolic.arithmetic.forms import Fact, Form, value_of
from ctpcore import Cost, Edge, Surd

if TYPE_CHECKING:
    from ctp_spec.prover.tracer import Tracer

#: Beyond these, a case has too many simple paths or unknowns to play on symbols.
_MOST_CYCLES, _MOST_ROADS = 9, 40
#: With more games than the first number, only the second are played on symbols.
_MOST_GAMES, _GAMES_SAMPLED = 16, 2
_SMALL_NUMBERS, _MOST_PASSES = (0, 1, 2, 3), 20


@attrs.frozen
class Branch:
    """The costs on which a case's games go the same way, and it stays in the claim's class."""

    facts: list[Fact]
    #: The mean cost there, at the odds that the case has; and the optimum.
    cost: Form
    opt: Form
    #: False if the odds vary, or the facts leave something out, such as a product.
    complete: bool = True


def mean_branch(tracer: "Tracer", trial: Trial) -> Branch | None:
    """None if the case is too large, or the plugin fails on unknowns."""
    case, whole = trial.case, trial.complete and len(trial.games) <= _MOST_GAMES
    if len(case.roads) > min(len(case.nodes) + _MOST_CYCLES, _MOST_ROADS + 2 * case.k):
        return None
    facts: dict[Fact, None] = {}
    for place, draws in enumerate(trial.draws):
        if place >= _GAMES_SAMPLED and not whole:
            break
        if not (followed := tracer.follow(case, draws)):
            return None
        facts |= dict.fromkeys(followed.facts)
        whole &= followed.complete
    facts |= dict.fromkeys(tracer.class_facts(case))
    crossings: dict[Edge, Cost] = Counter()
    for probability, game in trial.games:
        for step, times in Counter(pairwise(game.trace.route)).items():
            crossings[Edge(*step)] += times * probability if trial.games[1:] else times
    best = trial.games[0][1].instance.optimum.edges
    cost, opt = (
        (0, *(form[road.edge] for road in case.roads)) for form in (crossings, Counter(best))
    )
    return Branch(list(facts), cost, opt, whole)


def inner_costs(tracer: "Tracer", branch: Branch, count: int) -> list[Cost] | None:
    """Some costs on the branch, in short numbers."""
    return tracer.example([*branch.facts, (branch.opt, True)], count)


def steered(tracer: "Tracer", branch: Branch, model: Branch, count: int) -> list[Cost] | None:
    """Costs on which the first comparison that goes otherwise than in the model goes its way.

    The model is of other parameters, which change a comparison's factors, but seldom their signs.
    """
    wanted = {(_signs(form), positive) for form, positive in model.facts}
    for place, (form, positive) in enumerate(branch.facts):
        if (_signs(form), positive) not in wanted and (_signs(form), not positive) in wanted:
            return turned(tracer, branch, place, count)
    return None


def _signs(form: Form) -> frozenset[tuple[int, bool]]:
    return frozenset((place, factor > 0) for place, factor in enumerate(form) if factor)


def turned(tracer: "Tracer", branch: Branch, place: int, count: int) -> list[Cost] | None:
    """Costs that break one fact, and if they can, no other."""
    form, positive = branch.facts[place]
    first = [(branch.opt, True), *branch.facts[:place], (form, not positive)]
    return tracer.example([*first, *branch.facts[place + 1 :]], count) or tracer.example(
        first, count
    )


def attaining(tracer: "Tracer", branch: Branch, value: Cost, count: int) -> list[Cost] | None:
    """Costs on the branch with a ratio of `value` or more, if there are any."""
    pairs = zip_longest(branch.cost, branch.opt, fillvalue=0)
    shortfall: Form = tuple(value * opt - cost for cost, opt in pairs)
    return tracer.example([*branch.facts, (branch.opt, True), (shortfall, False)], count)


def plainest(branch: Branch, family: Family) -> Family:
    """A family with the same limit, whose first member has costs as small as the branch allows.

    A branch is convex, so all members are on it if the first is, and the limit is on its border.
    """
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
