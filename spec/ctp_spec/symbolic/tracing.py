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
from ctp_spec.symbolic.source import Source
from ctp_spec.symbolic.symbols import Symbol

_TELLING = {"type": type, "id": id, "is_": operator.is_, "is_not": operator.is_not}


@contextlib.contextmanager
def _tracing(enter: Callable[..., Any]) -> Iterator[None]:
    earlier = sys.gettrace()
    sys.settrace(enter)
    try:
        yield
    finally:
        sys.settrace(earlier)


@cache
def _tests_identity(code: CodeType) -> bool:
    steps = pairwise(dis.get_instructions(code))
    return not _TELLING.keys().isdisjoint(code.co_names) or any(
        step.opname == "IS_OP" and before.opname != "LOAD_CONST" for before, step in steps
    )


@contextlib.contextmanager
def identity_tests(source: Source) -> Iterator[list[CodeType]]:
    """Afterwards, holds the author's functions that ran and can test a type or an identity."""
    ran: dict[int, tuple[CodeType, dict[str, Any]]] = {}
    found: list[CodeType] = []

    def enter(frame: FrameType, event: str, _: Any) -> None:
        if wrote((code := frame.f_code).co_filename):
            ran[id(code)] = code, frame.f_globals

    wrote = source.wrote
    with _tracing(enter):
        yield found
    for code, variables in ran.values():
        aliases = (variables.get(name) is f for name in code.co_names for f in _TELLING.values())
        if _tests_identity(code) or any(aliases):
            found.append(code)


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
