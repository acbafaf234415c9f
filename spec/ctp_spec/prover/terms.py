"""What a guarantee demands of a stage whose costs, sets and parameters are unknown."""

from collections.abc import Mapping
from fractions import Fraction
from typing import Any

import attrs

from ctp_spec.judge.judge import Claim
from ctp_spec.symbolic.arithmetic.regions import Space
from ctp_spec.symbolic.case import SymbolicCase, Unknowns
from ctp_spec.symbolic.explorer import Cell, Explorer
from ctp_spec.symbolic.symbols import Symbol, symbol
from ctpcore import Bound, InputError, Surd, Unsettled, evaluate

#: An irrational bound is replaced by a fraction this close below it.
_BITS = 96
#: A parameter that may be this low has no stated lower end.
_FAR_BELOW = -1000


def demands(
    claim: Claim, stage: SymbolicCase, bound: Mapping[str, Any], positive: tuple[str, ...]
) -> dict[int, Bound | str]:
    """The bound at each error, or why there is none. To be run on a branch, which it may fork."""
    parameters, k = stage.parameters(bound), stage.layout.k
    errors = set().union(*(stage.families[0].errors(*cell.sets) for cell in stage.explorer.cells))
    try:
        if not (all(parameters[name] > 0 for name in positive) and _admits(claim, k, parameters)):
            return dict.fromkeys(errors, "")
        return {e: claim.guarantee.applied_to(stage.setting(e), parameters) for e in sorted(errors)}
    except InputError as problem:
        return dict.fromkeys(errors, Unsettled(problem))


def _admits(claim: Claim, k: int, parameters: Mapping[str, Any]) -> bool:
    """A condition that divides by zero admits nothing. Any other error leaves the matter open."""
    requires = claim.algorithm.requires
    try:
        allowed = not requires or evaluate(requires, {"k": k, **parameters})
        return bool(allowed and claim.guarantee.covers(k, parameters))
    except InputError as problem:
        if isinstance(problem.__context__, ZeroDivisionError):
            return False
        raise


def provable(bound: Bound) -> Bound:
    """The bound, or one just below it that the arithmetic can hold."""
    if type(bound.value) in (int, Fraction, Surd, Symbol):
        return bound
    return attrs.evolve(bound, value=min(bound.value.enclosure(_BITS)[0], Fraction(2**1000)))


def identity(bound: Bound) -> tuple[Any, ...]:
    """Equal for bounds that demand the same."""
    value = bound.value
    return bound.name, bound.strict, value.value if type(value) is Symbol else value


def free_parameters(
    claim: Claim, k: int, bound: Mapping[str, Any], names: tuple[str, ...]
) -> tuple[Unknowns, tuple[str, ...]]:
    """Unknowns for these parameters; and those with no stated lower end, which are kept positive.

    Unknowns are never negative, so a parameter that can be is the difference of two.
    """
    signed = Unknowns({name: (*[0, 0] * i, 1, -1) for i, name in enumerate(names)})
    everything = Space().everything(1 + signed.count)
    explorer = Explorer("", everything)
    values = {name: symbol(form, explorer) for name, form in signed.forms(everything.size).items()}

    def reaches_below(name: str, limit: int) -> bool:
        def admitted() -> bool:
            try:
                found = values[name] < limit and _admits(claim, k, {**bound, **values})
            except InputError:
                return True
            return found or explorer.obstacle is not None

        return any(explorer.branches(admitted, [Cell(everything)]))

    positive = tuple(name for name in names if reaches_below(name, _FAR_BELOW))
    free: dict[str, tuple[int, ...]] = {}
    for name in names:
        two = name not in positive and reaches_below(name, 0)
        free[name] = (*[0] * Unknowns(free).count, 1, *[-1] * two)
    return Unknowns(free), positive
