"""Watching the author's code run. An unknown passes for a number, but for type and identity."""

import contextlib
import dis
import operator
import sys
from collections.abc import Callable, Iterator
from functools import cache
from itertools import pairwise
from types import CodeType, FrameType
from typing import Any

from ctp_spec.symbolic.explorer import Explorer
from ctp_spec.symbolic.sets import LazyEdges
from ctp_spec.symbolic.source import place_of
from ctp_spec.symbolic.symbols import Symbol

_TELLING = {"type": type, "id": id, "is_": operator.is_, "is_not": operator.is_not}
_TELLING_FLOATS = ("isinstance", "hasattr", "getattr", "__class__", "MATCH_CLASS")
_TELLING_IDS = set(map(id, _TELLING.values()))


@contextlib.contextmanager
def _tracing(enter: Callable[..., Any]) -> Iterator[None]:
    earlier = sys.gettrace()
    sys.settrace(enter)
    try:
        yield
    finally:
        sys.settrace(earlier)


@cache
def _identity_test(code: CodeType, names: frozenset[str]) -> str | None:
    """The place of the first `is`, or use of one of these names. `is None` tells nothing."""
    for before, step in pairwise(dis.get_instructions(code)):
        plain = before.opname == "LOAD_COMMON_CONSTANT" or (
            before.opname == "LOAD_CONST" and type(before.argval) in (type(None), bool)
        )
        used = step.argval if type(step.argval) is tuple else (step.argval, step.opname)
        named = "CONST" not in step.opname and not names.isdisjoint(used)
        if named or (step.opname == "IS_OP" and (step.is_jump_target or not plain)):
            return place_of(code, step.positions and step.positions.lineno)
    return None


@contextlib.contextmanager
def identity_tests(explorer: Explorer, strict: bool = False) -> Iterator[list[str]]:
    """Afterwards, holds the places where the author's code that ran can test a type or an identity.

    If `strict`, so does an error that a type may cause, `type` in a variable, and, once a float has
    met a cost, whatever can tell a float from a fraction.
    """
    ran: dict[int, tuple[CodeType, dict[str, Any]]] = {}
    found: list[str] = []
    held: set[str] = set()

    def step(frame: FrameType, event: str, argument: Any) -> Any:
        if event == "exception" and issubclass(argument[0], TypeError | AttributeError):
            found.append(place_of(frame.f_code, frame.f_lineno))
        held.update(name for name, value in frame.f_locals.items() if id(value) in _TELLING_IDS)
        return step

    def enter(frame: FrameType, event: str, _: Any) -> Any:
        if wrote((code := frame.f_code).co_filename):
            ran[id(code)] = code, frame.f_globals
            return step if strict else None
        return None

    wrote = explorer.source.wrote
    with _tracing(enter):
        yield found
    held.update(_TELLING_FLOATS * bool(strict and explorer.float_place))
    for code, variables in ran.values():
        aliases = (name for name in code.co_names if id(variables.get(name)) in _TELLING_IDS)
        found += filter(None, [_identity_test(code, frozenset([*_TELLING, *aliases, *held]))])


@contextlib.contextmanager
def instructions(explorer: Explorer) -> Iterator[list[tuple[CodeType, int, int]]]:
    """Gathers the author's instructions that run, with their lines.

    Asking for an unknown's type spoils the branch, since the answer may serve as data.
    """
    found: list[tuple[CodeType, int, int]] = []
    shadowed: list[dict[str, Any]] = []

    def watched_type(*arguments: Any) -> Any:
        kind: Any = type(*arguments)
        if kind in (Symbol, LazyEdges):
            explorer.spoil("it asks for the type of a cost or a set", "use isinstance")
        return kind

    def step(frame: FrameType, event: str, _: Any) -> Any:
        if event == "opcode":
            found.append((frame.f_code, frame.f_lineno, frame.f_lasti))
        return step

    def enter(frame: FrameType, *_: Any) -> Any:
        if not explorer.source.wrote(frame.f_code.co_filename):
            return None
        if "type" in frame.f_code.co_names and "type" not in frame.f_globals:
            frame.f_globals["type"] = watched_type
            shadowed.append(frame.f_globals)
        frame.f_trace = step  # from Python 3.13 on, the next line does nothing without this
        frame.f_trace_opcodes = True
        return step

    sys._getframe().f_trace_opcodes = True  # Python 3.12 needs this before tracing starts
    try:
        with _tracing(enter):
            yield found
    finally:
        for variables in shadowed:
            variables.pop("type", None)
