"""The one use of an unknown's digits that a proof allows: printing them, and nothing else.

Only the running instruction is judged, and no variable is followed. What is not recognised here
ends the proof.
"""

import ast
import builtins
import dis
import inspect
import io
import linecache
import logging
import math
import string
import sys
import warnings
from collections.abc import Iterator
from functools import cache
from types import CodeType, FrameType
from typing import Any

from ctp_spec.provenance.inventory import with_inner
from ctp_spec.provenance.origins import source_of
from ctp_spec.symbolic.source import Source

_LEVELS = ("debug", "info", "warning", "error", "exception", "critical", "log")
_FORMATTING = {"FORMAT_VALUE", "FORMAT_SIMPLE", "FORMAT_WITH_SPEC", "CONVERT_VALUE"}
#: The functions by which a path, a named tuple or a data class shows what it holds.
_SHOWING = ("__repr__", "wrapper")
#: Their answer is the same for every cost.
_FINITENESS = (math.isinf, math.isfinite, math.isnan)


def goes_nowhere(frame: FrameType | None, author: Source) -> bool:
    """Whether the number or text that this frame is asking for can have no effect on play."""
    while frame and _passes_text_on(frame, author):
        frame = frame.f_back
    if frame is None:
        return False
    source = source_of(sys.modules.get(frame.f_globals.get("__name__", "")))
    chains = _running(frame.f_code, frame.f_lasti, source)
    return bool(chains) and all(_ends_harmlessly(chain, frame) for chain in chains)


def _passes_text_on(frame: FrameType, author: Source) -> bool:
    code = frame.f_code
    return frame.f_globals is vars(logging) or (
        code.co_name in _SHOWING and not author.wrote(code.co_filename)
    )


def _chains(node: ast.AST, outer: tuple[Any, ...] = ()) -> Iterator[tuple[Any, ...]]:
    """Each piece of syntax, followed by those around it."""
    yield (chain := (node, *outer))
    for child in ast.iter_child_nodes(node):
        yield from _chains(child, chain)


@cache
def _running(code: CodeType, offset: int, source: bytes | None) -> list[tuple[Any, ...]]:
    """The expressions that an instruction may be. None, unless the source is what runs."""
    try:
        with warnings.catch_warnings(action="ignore"):
            tree = ast.parse(source or "".join(linecache.getlines(code.co_filename)))
            compiled = compile(tree, code.co_filename, "exec", dont_inherit=True)
    except (SyntaxError, ValueError):
        return []
    positions = list(code.co_positions())
    if not any(c == code and list(c.co_positions()) == positions for c in with_inner(compiled)):
        return []
    line, last, column, end = positions[offset // 2]
    if line is None or column is None:
        return []
    # A method's call may start later than its expression does, but ends with it.
    ending = [
        chain
        for chain in _chains(tree)
        if isinstance(node := chain[0], ast.expr)
        and (node.end_lineno, node.end_col_offset) == (last, end)
        and (node.lineno, node.col_offset) <= (line, column)
    ]
    start = max(((chain[0].lineno, chain[0].col_offset) for chain in ending), default=None)
    found = [chain for chain in ending if (chain[0].lineno, chain[0].col_offset) == start]
    if dis.opname[code.co_code[offset]] not in _FORMATTING:
        return [chain for chain in found if isinstance(chain[0], ast.Call | ast.BinOp)]
    # Python 3.11 gives every part of an f-string the place of the whole.
    fields = [chain for chain in found if isinstance(chain[0], ast.FormattedValue)]
    # The compiler turns "%s" % (cost,) into an f-string.
    return fields or [chain[2:] for chain in found if isinstance(chain[1], ast.Tuple)]


def _ends_harmlessly(chain: tuple[Any, ...], frame: FrameType) -> bool:
    """From the running expression outwards: conversions, then formatting once, then printing."""
    node, *outer = chain
    if _calls(node, frame, *_FINITENESS):
        return True
    while _converts(node, frame):
        node, *outer = outer[1:] if isinstance(outer[0], ast.Tuple) else outer
    if _formats(node, frame):
        node, *outer = outer[1:] if isinstance(node, ast.FormattedValue) else outer
    return isinstance(node, ast.Call) and _is_plain(node) and _prints(node, frame)


def _is_plain(call: ast.Call) -> bool:
    """Unpacking would run an iterator within the call's own instruction."""
    unpacks = any(isinstance(argument, ast.Starred) for argument in call.args)
    return not unpacks and all(keyword.arg for keyword in call.keywords)


def _calls(node: ast.AST, frame: FrameType, *functions: Any) -> bool:
    """Whether it calls one of these on one value, with nothing else but constants."""
    return (
        isinstance(node, ast.Call)
        and _is_plain(node)
        and all(isinstance(n, ast.Constant) for n in node.args[1:] + node.keywords)
        and any(_value(node.func, frame) is function for function in functions)
    )


def _converts(node: ast.AST, frame: FrameType) -> bool:
    """Not to a whole number, which a format can take for a width or a character."""
    match node:
        case ast.Call(args=[_, ast.Constant(value=int())]):
            return _calls(node, frame, round)
    return _calls(node, frame, float)


def _formats(node: ast.AST, frame: FrameType) -> bool:
    """Whether it makes text by a constant template, which only shows its values."""
    match node:
        case ast.FormattedValue(format_spec=None):
            return True
        case ast.FormattedValue(format_spec=ast.JoinedStr(values=parts)):
            return all(isinstance(part, ast.Constant) for part in parts)
        case ast.BinOp(left=ast.Constant(value=str()), op=ast.Mod()):
            return True
        case ast.Call(func=ast.Attribute(value=ast.Constant(value=str(text)), attr="format")):
            fields = (part[1:3] for part in string.Formatter().parse(text) if part[1] is not None)
            simple = all(
                not {".", "["} & set(f"{name}") and "{" not in f"{how}" for name, how in fields
            )
            return simple and _is_plain(node)
    return _calls(node, frame, str, repr, format)


def _value(node: ast.expr, frame: FrameType) -> Any:
    """What a dotted name stands for now, found without running the author's code; or None."""
    match node:
        case ast.Constant(value=value):
            return value
        case ast.Name(id=name):
            scopes = frame.f_locals, frame.f_globals, frame.f_builtins
            return next((scope[name] for scope in scopes if name in scope), None)
        case ast.Attribute(value=owner, attr=name):
            return inspect.getattr_static(_value(owner, frame), name, None)
        case ast.Call(func=function, args=arguments, keywords=[]):
            names = [_value(argument, frame) for argument in arguments]
            if _value(function, frame) is logging.getLogger and {*map(type, names)} <= {str}:
                return logging.getLogger(*names[:1])
    return None


def _prints(call: ast.Call, frame: FrameType) -> bool:
    """Whether the call hands its text to the console or a log file, and to nothing else."""
    function = _value(call.func, frame)
    if function is builtins.print and inspect.isbuiltin(function):
        files = [_value(word.value, frame) for word in call.keywords if word.arg == "file"]
        return all(map(_is_console, files or [sys.stdout]))
    if not any(
        function is vars(home)[name] for home in (logging, logging.Logger) for name in _LEVELS
    ):
        return False
    if function is vars(logging)[function.__name__]:
        return _only_writes(logging.root)
    return isinstance(call.func, ast.Attribute) and _only_writes(_value(call.func.value, frame))


def _is_console(stream: Any) -> bool:
    if type(stream) is not io.TextIOWrapper:
        return False
    try:
        return stream.fileno() in (1, 2)
    except (OSError, ValueError):
        return False


def _only_writes(logger: Any) -> bool:
    if type(logger) not in (logging.Logger, logging.RootLogger) or _is_altered(logger):
        return False
    if logging.getLogRecordFactory() is not logging.LogRecord:
        return False
    for handler in logger.handlers or [None]:
        if not (_is_console(sys.stderr) if handler is None else _is_plain_handler(handler)):
            return False
    return not (logger.propagate and logger.parent) or _only_writes(logger.parent)


def _is_plain_handler(handler: logging.Handler) -> bool:
    if _is_altered(handler) or type(handler.formatter) not in (logging.Formatter, type(None)):
        return False
    if type(handler) is logging.StreamHandler:
        return _is_console(handler.stream)
    return type(handler) in (logging.NullHandler, logging.FileHandler)


def _is_altered(part: logging.Filterer) -> bool:
    """Whether it has filters, or methods of its own."""
    return bool(part.filters) or any(callable(getattr(type(part), n, None)) for n in vars(part))
