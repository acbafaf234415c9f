"""Parameters that a condition ties together: when one moves, solving for the others."""

import ast
from collections.abc import Iterable, Iterator, Mapping
from fractions import Fraction
from itertools import pairwise
from typing import Any

from ctpcore import InputError, evaluate

_MOST_STEPS, _MOST_RETREATS = 40, 6
_WORKING_DENOMINATOR, _FINAL_DENOMINATOR = 10**14, 10**6
#: How far inside a strict inequality a solution is put.
_MARGIN = Fraction(1, 1000)


def names_in(formula: str) -> set[str]:
    """The variables of a formula."""
    nodes = list(ast.walk(ast.parse(formula.strip(), mode="eval")))
    called = [node.func for node in nodes if isinstance(node, ast.Call)]
    return {node.id for node in nodes if isinstance(node, ast.Name) and node not in called}


class Constraints:
    """The comparisons that join two of these parameters, each as a difference to bring to 0."""

    def __init__(self, conditions: Iterable[str], parameters: Iterable[str]) -> None:
        gaps: list[tuple[bool, str]] = []
        for node in (n for text in conditions for n in ast.walk(ast.parse(text.strip()))):
            if isinstance(node, ast.Compare):
                sides = pairwise(map(ast.unparse, (node.left, *node.comparators)))
                for sign, (left, right) in zip(node.ops, sides, strict=True):
                    gaps.append((not isinstance(sign, ast.Eq), f"({left}) - ({right})"))
            elif isinstance(node, ast.Call) and ast.unparse(node.func) == "abs" and node.args:
                gaps.append((False, ast.unparse(node.args[0])))  # an equation with a tolerance
        joined = {gap: names_in(gap).intersection(parameters) for _, gap in sorted(gaps)}
        self._gaps = {gap: sorted(names) for gap, names in joined.items() if len(names) > 1}

    def __bool__(self) -> bool:
        return bool(self._gaps)

    def solutions(
        self, k: int, parameters: Mapping[str, Any], kept: set[str], depth: int = 2
    ) -> Iterator[dict[str, Any]]:
        """The parameters with up to `depth` of those not `kept` moved to a comparison's edge."""
        solved = []
        for gap, names in self._gaps.items():
            for name in (name for name in names if name not in kept):
                root = _root(gap, {"k": k, **parameters}, name)
                if root is not None and root != parameters[name]:
                    solved.append((name, {**parameters, name: root}))
                    for factor in (1, 1 - _MARGIN, 1 + _MARGIN):
                        yield {**parameters, name: root * factor}
        for name, nearer in solved if depth > 1 else ():
            yield from self.solutions(k, nearer, kept | {name}, depth - 1)


def _root(gap: str, values: Mapping[str, Any], name: str) -> Fraction | None:
    """By the secant method, which is exact for a linear gap. It stays at 0 or above."""

    def at(x: Fraction) -> Fraction:
        found = evaluate(gap, {**values, name: x})
        return found if isinstance(found, Fraction) else Fraction(float(found))

    try:
        old = Fraction(float(values[name])).limit_denominator(_FINAL_DENOMINATOR)
        new, before, retreats = old * Fraction(9, 8) or _MARGIN, at(old), 0
        for _ in range(_MOST_STEPS):
            if (now := at(new)) == 0 or new == old:
                return new.limit_denominator(_FINAL_DENOMINATOR)
            if (step := new - now * (new - old) / (now - before)) <= 0:
                if (retreats := retreats + 1) > _MOST_RETREATS:
                    return Fraction(0) if step == 0 else None
                step = new / 8
            old, new, before = new, step.limit_denominator(_WORKING_DENOMINATOR), now
    except (InputError, ArithmeticError, TypeError):
        pass
    return None
