"""Asking Z3 for a non-negative point that meets some facts.

Questions go as SMT-LIB text: Z3's Python operators take longer than its solving, and the text is
a key under which games on different graphs share an answer.
"""

import contextlib
from collections.abc import Iterable, Sequence
from fractions import Fraction
from itertools import cycle, islice, permutations
from random import Random
from typing import TYPE_CHECKING, Any, TypeAlias

import z3

from ctp_spec.symbolic.arithmetic.forms import Fact, Point, Undecidable, has_surds, whole
from ctp_spec.workers import pulse
from ctpcore import Surd

if TYPE_CHECKING:
    from ctp_spec.symbolic.arithmetic.polynomials import Curve

#: A coefficient, and the unknowns that it multiplies, each as often as its power.
_Term: TypeAlias = tuple[Any, tuple[int, ...]]
_Inequality: TypeAlias = tuple[list[_Term], bool]
_Values: TypeAlias = dict[int, Fraction]

#: Seconds for each try at a nonlinear question. With the unknowns in a lucky order it takes a
#: moment, and in another it takes hours, so many short tries do best.
_TRIES = (*[0.2] * 19, *[1] * 18, *[3] * 3)
_ALL_ORDERS_UP_TO = 3
_HASTY_TRIES = 2
_NO_ANSWER = "Z3 could not settle a comparison in the time allowed"
_MOST_REMEMBERED = 100_000
_DIGITS = 30


class Solver:
    """Z3, with the answers that it has given."""

    def __init__(self, patient: bool) -> None:
        self._answers: dict[str, _Values | None] = {}
        self._linear = z3.SimpleSolver()
        self._linear.set(ctrl_c=False)
        self._attempts = len(_TRIES) if patient else _HASTY_TRIES
        #: Once a question has gone unsettled there is no proof, and hard ones get one short try.
        self.gave_up = False

    def point(
        self, facts: Iterable[Fact], curves: Iterable[tuple["Curve", bool]], count: int
    ) -> Point | None:
        """Values for `count` unknowns, or None if there are none. Irrational ones are rounded."""
        facts, curves = list(facts), list(curves)
        system: list[_Inequality] = [
            ([(c, (i - 1,) if i else ()) for i, c in enumerate(form) if c], side)
            for form, side in facts
        ]
        for curve, side in curves:
            terms = [
                (c, tuple(i for i, n in enumerate(p) for _ in range(n))) for p, c in curve.terms
            ]
            system.append((terms, side))
        unknowns = _needed(system)
        system = _renamed(system, unknowns)
        if (text := _written(system)) not in self._answers:
            if len(self._answers) > _MOST_REMEMBERED:
                self._answers.clear()
            if curves or any(has_surds(form) for form, _ in facts):
                self._answers[text] = self._curved(system)
            else:
                self._linear.reset()
                self._answers[text] = _solve(self._linear, text)
        if (found := self._answers[text]) is None:
            return None
        values = {unknowns[name]: value for name, value in found.items()}
        return [whole(values.get(unknown, 0)) for unknown in range(count)]

    def _curved(self, system: list[_Inequality]) -> _Values | None:
        for attempt in range(1 if self.gave_up else self._attempts):
            with contextlib.suppress(Undecidable):
                return _try(system, attempt)
        self.gave_up = True
        raise Undecidable(_NO_ANSWER)


def _try(system: list[_Inequality], attempt: int) -> _Values | None:
    """The first attempt leaves the order of the unknowns to Z3. Each other takes its own."""
    unknowns, turn = _unknowns(system), attempt - 1
    if attempt and (group := _scalable(system, unknowns)):
        turn, place = divmod(turn, len(group))
        for value in (1, 0):
            if (values := _nlsat(_fixed(system, group[place], value), attempt, turn)) is not None:
                return values | {group[place]: Fraction(value)}
        return None
    return _nlsat(system, attempt, turn)


def _nlsat(system: list[_Inequality], attempt: int, turn: int) -> _Values | None:
    order = _unknowns(system)
    if len(order) <= _ALL_ORDERS_UP_TO:
        order = list(next(islice(cycle(permutations(order)), max(turn, 0), None)))
    elif turn > 0:
        Random(turn).shuffle(order)
    solver = z3.With("qfnra-nlsat", reorder=not attempt).solver()
    solver.set(timeout=int(1000 * _TRIES[attempt]), ctrl_c=False)
    found = _solve(solver, _written(_renamed(system, order)))
    return found and {order[name]: value for name, value in found.items()}


def _solve(solver: Any, text: str) -> _Values | None:
    pulse()
    solver.from_string(text)
    if (answer := solver.check()) == z3.unsat:
        return None
    if answer != z3.sat:
        raise Undecidable(_NO_ANSWER)
    model = solver.model()
    named = (d for d in model.decls() if d.name().startswith("x"))
    return {int(d.name()[1:]): fraction(model[d]) for d in named}


def _unknowns(system: Sequence[_Inequality]) -> list[int]:
    return sorted({unknown for terms, _ in system for _, powers in terms for unknown in powers})


def _renamed(system: Sequence[_Inequality], order: Sequence[int]) -> list[_Inequality]:
    """With these unknowns numbered from 0, and the others taken to be 0."""
    names = {unknown: name for name, unknown in enumerate(order)}
    return [
        ([(c, tuple(map(names.__getitem__, p))) for c, p in terms if names.keys() >= set(p)], side)
        for terms, side in system
    ]


def fraction(value: Any) -> Fraction:
    """One of Z3's numbers, rounded if it is irrational."""
    rational = value.approx(_DIGITS) if isinstance(value, z3.AlgebraicNumRef) else value
    return Fraction(rational.as_string())


def _needed(system: Sequence[_Inequality]) -> list[int]:
    """The unknowns that matter. Of several that occur only as their sum, one stands for all."""
    uses: dict[int, list[Any]] = {}
    for place, (terms, _) in enumerate(system):
        for coefficient, unknowns in terms:
            for unknown in unknowns:
                others = tuple(other for other in unknowns if other != unknown)
                alone = unknowns.count(unknown) == 1
                uses.setdefault(unknown, []).append(
                    (place, coefficient, others if alone else unknown)
                )
    first: dict[frozenset[Any], int] = {}
    for unknown in sorted(uses):
        first.setdefault(frozenset(uses[unknown]), unknown)
    return list(first.values())


def _scalable(system: Sequence[_Inequality], unknowns: list[int]) -> list[int]:
    """Unknowns that can be scaled together without changing any sign.

    One of them may be taken to be 1 or 0, and one unknown fewer is often what lets Z3 finish. Free
    parameters come first and seldom scale, so the last so many unknowns are tried.
    """
    for first in range(len(unknowns) - 1):
        group = unknowns[first:]
        degrees = ({sum(u in group for u in powers) for _, powers in terms} for terms, _ in system)
        if all(len(found) <= 1 for found in degrees):
            return group
    return []


def _fixed(system: Sequence[_Inequality], unknown: int, value: int) -> list[_Inequality]:
    """With 1 or 0 for an unknown that scales, so that no two terms become alike."""
    return [
        (
            [
                (c, tuple(u for u in powers if u != unknown))
                for c, powers in terms
                if value or unknown not in powers
            ],
            side,
        )
        for terms, side in system
    ]


def _number(value: Any) -> str:
    if type(value) is Surd:
        return f"(+ {_number(value.a)} (* {_number(value.b)} (^ {_number(value.r)} 0.5)))"
    size = f"{abs(value.numerator)}.0"
    size = size if value.denominator == 1 else f"(/ {size} {value.denominator}.0)"
    return f"(- {size})" if value < 0 else size


def _written(system: Sequence[_Inequality]) -> str:
    lines = set()
    for terms, positive in system:
        products = (
            f"(* {' '.join([_number(c), *(f'x{u}' for u in unknowns)])})" for c, unknowns in terms
        )
        lines.add(f"(assert ({'>' if positive else '<='} (+ 0.0 {' '.join(products)}) 0.0))")
    signs = (f"(declare-const x{n} Real)(assert (>= x{n} 0.0))" for n in _unknowns(system))
    return "\n".join([*signs, *sorted(lines)])
