"""A measurement in words: its cells, its families, its stated claims and its conjecture."""

import math
import textwrap
from collections.abc import Iterator, Sequence

from ctp_spec.judge.claim import SIDES
from ctp_spec.measuring.results import Conjecture, Row, Worst
from ctp_spec.reports.story import describe, setting
from ctp_spec.reports.words import edge_list, literal, number, short_number
from ctp_spec.search.costs.peak import SAMPLED_NS, Family
from ctpcore import Cost

#: A stated bound counts as met by a ratio that was found by trial and is this share of it.
_NEARLY = 0.999
_PLACES, _LARGE = 4, 10**9


def cell(worst: Worst | None) -> str:
    """The ratio played, and the limit that it approaches if that is another."""
    if not worst:
        return ""
    if worst.kind == "unbounded":
        return "unbounded"
    limit = f" -> {short_number(worst.supremum)}" if worst.family else ""
    return _rounded_down(worst.ratio) + limit


def _rounded_down(ratio: Cost) -> str:
    """So that a lower bound stays one."""
    written = short_number(ratio)
    if not written.startswith("~") or ratio > _LARGE:
        return written
    return f"{math.floor(ratio * 10**_PLACES) / 10**_PLACES:.{_PLACES}f}"


def _in_n(base: Cost, step: Cost, power: int) -> str:
    if not step:
        return literal(base)
    size = f"({abs(step)})" if "/" in str(step) else str(abs(step))
    term = f"{size}/n" if power < 0 else "n" if abs(step) == 1 else f"{size}*n"
    if not base:
        return term
    first, second, sign = (
        (term, literal(abs(base)), base) if power > 0 else (literal(base), term, step)
    )
    return f"{first} {'+' if sign > 0 else '-'} {second}"


def family_costs(family: Family) -> list[str]:
    """Each edge's cost as a formula of n."""
    return [_in_n(*pair, family.power) for pair in zip(family.base, family.step, strict=True)]


def families(rows: Sequence[Row]) -> Iterator[str]:
    """For each ratio, the first family of each kind."""
    for side in SIDES:
        for kind in ("unbounded", "approached"):
            for row in rows:
                if (worst := row.worst.get(side)) and worst.kind == kind:
                    yield _family(side, row, worst)
                    break


def _family(side: str, row: Row, worst: Worst) -> str:
    instance, at = worst.instance, setting(row.k, row.parameters)
    graph, flags = describe(instance, row.parameters)
    if not worst.family:
        return f"The {side} is infinite: it pays where the optimum is free.\n  {graph}\n  {flags}"
    edges = zip(instance.network.edges(), family_costs(worst.family), strict=True)
    costs = ", ".join(f"{edge_list([(u, v)])}: {cost}" for (u, v, _), cost in edges)
    if worst.kind == "unbounded":
        finding = "is unbounded" if worst.exact else "seems unbounded"
        trend = "grows without limit" if worst.exact else "keeps growing"
    else:
        limit = number(worst.supremum)
        finding = f"{'approaches' if worst.exact else 'seems to approach'} {limit}"
        finding, trend = f"{finding}, which no instance found attains", "tends to that"
    how = "as n grows" if worst.exact else f"for n up to {SAMPLED_NS[-1]:.0e}"
    return (
        f"At {at} the {side} {finding}.\n"
        f"The ratio {trend} {how}, with these costs:\n  {costs};\n  {flags}"
    )


def is_broken(worst: Worst) -> bool:
    """Whether the game, or else its family, breaks the algorithm's own claim."""
    if not (bound := worst.stated):
        return False
    beyond = worst.supremum == math.inf or (worst.exact and worst.supremum > bound.value)
    return beyond or not bound.allows(worst.ratio, 1)


def tightness(rows: Sequence[Row]) -> Iterator[str]:
    """How near the worst cases come to each bound that the algorithm states."""
    groups: dict[tuple[str, str], list[tuple[Row, Worst]]] = {}
    for side in SIDES:
        for row in rows:
            if (worst := row.worst.get(side)) and worst.stated:
                groups.setdefault((side, worst.stated.formula), []).append((row, worst))
    for (side, formula), cases in groups.items():
        yield f"The stated {side} {formula} {_tightness(cases)}."


def _tightness(cases: list[tuple[Row, Worst]]) -> str:
    shares = []
    for row, worst in cases:
        assert worst.stated
        if is_broken(worst):
            reached = (
                "is unbounded"
                if worst.kind == "unbounded"
                else f"reaches {number(worst.supremum, worst.stated.value)}"
            )
            return f"is BROKEN: at {setting(row.k, row.parameters)} the ratio {reached}"
        if worst.supremum != worst.stated.value:
            shares.append((float(worst.supremum) / float(worst.stated.value), row, worst))
    if not shares:
        return "is tight: each row that it covers attains or approaches it"
    share, row, worst = min(shares, key=lambda found: found[0])
    if share >= _NEARLY:
        return f"is tight to within {1 - _NEARLY:.1%} in each row that it covers"
    met = f"is met in {len(cases) - len(shares)} of {len(cases)} rows"
    percent = math.floor(round(share * 1000, 6)) / 10
    return (
        f"{met if len(shares) < len(cases) else 'may be loose'}: at "
        f"{setting(row.k, row.parameters)} the worst ratio found is {percent:g}% of it"
    )


def proposal(conjecture: Conjecture) -> str:
    """The line to paste, and the evidence for it."""
    count, tested = len(conjecture.fitted_at), conjecture.tested_at
    evidence = f"It was fitted at {count} setting{'s' * (count > 1)}"
    if tested:
        evidence += f", and was right at {'; '.join(map(str, tested))}, which the fit did not use"
    evidence += f". It held under check, in {conjecture.verdict.games:,} games."
    return f"Conjecture, not proved:\n  {conjecture}\n{textwrap.fill(evidence, 96)}"
