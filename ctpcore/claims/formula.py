"""Formulas in Python syntax. They are interpreted, never run, since saved files hold them."""

import ast
import numbers
import operator
from collections.abc import Callable, Mapping
from fractions import Fraction
from functools import lru_cache
from typing import Any

from ctpcore.claims import reals
from ctpcore.claims.surds import sqrt
from ctpcore.game.errors import InputError, Refusal, suggest
from ctpcore.game.numbers import exact

_FUNCTIONS: dict[str, Callable[..., Any]] = {
    "sqrt": lambda x: reals.power(x, Fraction(1, 2)) if isinstance(x, reals.Real) else sqrt(x),
    "log": reals.log,
    "log2": lambda x: reals.log(x, 2),
    "exp": reals.exp,
    "floor": reals.floor,
    "ceil": lambda x: -reals.floor(-x),
    "min": min,
    "max": max,
    "abs": abs,
}
_OPERATORS: dict[type, Callable[..., Any]] = {
    ast.Add: operator.add,
    ast.Sub: operator.sub,
    ast.Mult: reals.multiply,
    ast.Div: reals.divide,
    ast.FloorDiv: lambda a, b: reals.floor(reals.divide(a, b)),
    ast.Mod: lambda a, b: a - b * reals.floor(reals.divide(a, b)),
    ast.Pow: reals.power,
    ast.USub: operator.neg,
    ast.Not: operator.not_,
    ast.Eq: operator.eq,
    ast.NotEq: operator.ne,
    ast.Lt: operator.lt,
    ast.LtE: operator.le,
    ast.Gt: operator.gt,
    ast.GtE: operator.ge,
}
_STRUCTURE = (
    ast.BinOp, ast.UnaryOp, ast.BoolOp, ast.And, ast.Or, ast.Compare, ast.IfExp, ast.Name,
    ast.Load, ast.Constant,
)  # fmt: skip


@lru_cache(maxsize=1024)
def _parse(text: str) -> ast.expr:
    try:
        tree = ast.parse(text.strip(), mode="eval").body
    except (SyntaxError, ValueError, RecursionError, MemoryError):
        raise InputError(f"formula {text!r} is not Python syntax, as in '2*k + 1'") from None
    for node in ast.walk(tree):
        if isinstance(node, ast.Call) and isinstance(node.func, ast.Name):
            if (name := node.func.id) not in _FUNCTIONS:
                hint = "; did you mean 'log'?" if name == "ln" else suggest(name, _FUNCTIONS)
                raise InputError(f"formula {text!r} calls the unknown function {name!r}{hint}")
        elif not (isinstance(node, _STRUCTURE) or type(node) in _OPERATORS):
            raise InputError(
                f"formula {text!r} may use only + - * / // % **, comparisons, and, or, not, "
                f"if-else, {', '.join(_FUNCTIONS)}"
            )
    return tree


@lru_cache(maxsize=4096)
def _names(tree: ast.expr) -> frozenset[str]:
    called = {node.func for node in ast.walk(tree) if isinstance(node, ast.Call)}
    return frozenset(n.id for n in ast.walk(tree) if isinstance(n, ast.Name) and n not in called)


def variables(text: str) -> frozenset[str]:
    """The names that a formula depends on."""
    return _names(_parse(text))


def _exactly(found: Any) -> Any:
    if type(found) is int:
        return Fraction(found)
    if type(found) is Fraction:
        return found
    inexact = isinstance(found, numbers.Real) and not isinstance(found, Fraction | bool)
    return Fraction(exact(found)) if inexact else found


def _value(node: Any, values: Mapping[str, Any]) -> Any:
    match node:
        case ast.Name():
            return _exactly(values[node.id])
        case ast.Constant():
            return _exactly(node.value)
        case ast.BinOp():
            return _OPERATORS[type(node.op)](
                _number(node.left, values), _number(node.right, values)
            )
        case ast.UnaryOp():
            return _OPERATORS[type(node.op)](_value(node.operand, values))
        case ast.BoolOp():
            combine = all if isinstance(node.op, ast.And) else any
            return combine(_value(part, values) for part in node.values)
        case ast.IfExp():
            return _value(node.body if _value(node.test, values) else node.orelse, values)
        case ast.Compare():
            terms = [_value(term, values) for term in (node.left, *node.comparators)]
            return all(_OPERATORS[type(o)](*terms[i : i + 2]) for i, o in enumerate(node.ops))
    return _FUNCTIONS[node.func.id](*(_number(argument, values) for argument in node.args))


def _number(node: ast.expr, values: Mapping[str, Any]) -> Any:
    if isinstance(found := _value(node, values), str | bytes):
        raise TypeError(f"{found!r} is not a number")
    return Fraction(found) if isinstance(found, bool) else found


def _truth(node: ast.expr, values: Mapping[str, Any]) -> bool | None:
    """Three-valued logic: None if the answer may depend on a name that has no value yet."""
    if _names(node) <= values.keys():
        return bool(_value(node, values))
    match node:
        case ast.UnaryOp(op=ast.Not()):
            return None if (inner := _truth(node.operand, values)) is None else not inner
        case ast.BoolOp():
            deciding, unknown = isinstance(node.op, ast.Or), False
            for part in node.values:
                try:
                    found = _truth(part, values)
                except (ArithmeticError, ValueError):
                    if not unknown:
                        raise
                    continue  # an earlier part may guard this one
                if found is deciding:
                    return deciding
                unknown |= found is None
            return None if unknown else not deciding
        case ast.Compare():
            terms = [node.left, *node.comparators]
            for left, op, right in zip(terms, node.ops, terms[1:], strict=False):
                known = _names(left) | _names(right) <= values.keys()
                if known and not _OPERATORS[type(op)](_value(left, values), _value(right, values)):
                    return False
        case ast.IfExp() if (test := _truth(node.test, values)) is not None:
            return _truth(node.body if test else node.orelse, values)
    return None


def _interpret(
    how: Callable[[ast.expr, Mapping[str, Any]], Any], text: str, values: Mapping[str, Any]
) -> Any:
    tree = _parse(text)
    try:
        return how(tree, values)
    except Refusal:
        raise  # from a measure, which is computed when the formula first needs it
    except (ArithmeticError, KeyError, RecursionError, TypeError, ValueError) as error:
        unknown = [
            n for n, v in values.items() if type(v) is not Fraction and isinstance(v, Fraction)
        ]
        at = ", ".join(f"every {n}" if n in unknown else f"{n}={v}" for n, v in values.items())
        cause = "division by zero" if isinstance(error, ZeroDivisionError) else str(error)
        if isinstance(error, KeyError):
            cause += f" is not given{suggest(error.args[0], values)}"
        raise InputError(f"formula {text!r} has no value at {at}: {cause}") from None


def evaluate(text: str, values: Mapping[str, Any]) -> Any:
    """The exact value of a formula, given the values of its names."""
    return _interpret(_value, text, values)


def may_hold(text: str, values: Mapping[str, Any]) -> bool:
    """False if the condition fails whatever the names that are missing from `values` stand for."""
    return _interpret(_truth, text, values) is not False
