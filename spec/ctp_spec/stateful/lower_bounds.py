"""Holding a generator to its `LowerBound`, by solving the instances that it made."""

from collections.abc import Callable, Mapping
from fractions import Fraction
from typing import Any

from ctp_spec.reports.words import exact_number, number
from ctp_spec.solver.question import Question
from ctp_spec.solver.states import StateSpace, Unsolved
from ctpcore import Cost, InputError, Instance, LowerBound, evaluate

#: Costs are rational, so an instance may fall this share short of an irrational bound.
SHORTFALL = Fraction(1, 10**6)


def wording(bound: LowerBound) -> str:
    kind = "randomized" if bound.randomized else "deterministic"
    what = "robustness" if bound.tradeoff else "ratio"
    return f"{kind} {what} >= {bound.ratio} at error <= {bound.error}"


def stated_value(bound: LowerBound, k: int, values: Mapping[str, Any]) -> Cost:
    """An `InputError` if the bound makes no sense with these parameters."""
    if type(bound.error) is not int or bound.error < 0:
        raise InputError(f"its error must be a whole number, 0 or more, not {bound.error!r}")
    if bound.tradeoff and "epsilon" not in values:
        raise InputError("a trade-off needs a parameter named epsilon")
    stated = evaluate(bound.ratio, {"k": k, **values})
    if isinstance(stated, bool | complex) or not hasattr(stated, "__neg__"):
        raise InputError(f"{bound.ratio!r} gives {stated!r}, not a number")
    return stated


def is_rational(value: Cost) -> bool:
    return isinstance(value, int | Fraction)


def shortfall(
    bound: LowerBound,
    instance: Instance,
    values: Mapping[str, Any],
    spend: Callable[[], None] = lambda: None,
) -> str | None:
    """Why the instance does not prove the bound, if it does not. `Unsolved` if that is unknown."""
    stated = stated_value(bound, instance.k, values)
    try:
        epsilon = values["epsilon"] if bound.tradeoff else None
        question = Question(bound.randomized, bound.error, epsilon)
    except InputError:
        raise Unsolved("epsilon is no fraction above 0") from None
    try:
        best = question.best(space := StateSpace(instance, bound.error, spend), spend)
    except Unsolved:
        raise
    except InputError as error:
        return f"Its instance does not prove {bound.theorem}: {error}."
    if best is None:
        return None
    value = question.goal(space).score(best)
    if stated <= value * (1 if is_rational(stated) else 1 + SHORTFALL):
        return None
    worked_out = number(stated, beside=value)
    worked_out = f" = {worked_out}" * (worked_out.split()[0] != bound.ratio)
    return (
        f"{bound.theorem} claims at least {bound.ratio}{worked_out}, but on this instance "
        f"a {question.kind} algorithm has {question.quantity} {exact_number(value)}, "
        f"with {' and '.join(question.limits)}."
    )
