"""cloudpickle, taught what plugins need.

What has a module to import travels by name. The rest, such as the functions of a notebook or of a
running script, travels by value.
"""

import contextlib
import functools
import io
import marshal
import os
import pickle
import sys
import threading
import typing
from collections.abc import Callable, Iterator
from types import CellType, CodeType, FunctionType, ModuleType
from typing import Any, ForwardRef, TypeVar

import cloudpickle

from ctp_spec.provenance.inventory import CACHED_FUNCTION, annotations_of, cells_of, is_console
from ctp_spec.provenance.origins import is_script
from ctpcore import Plugin

_LOCKS = {type(threading.Lock()): threading.Lock, type(threading.RLock()): threading.RLock}
_FUNCTION_ATTRIBUTES = (
    *("__name__", "__qualname__", "__module__", "__doc__", "__dict__"),
    *("__defaults__", "__kwdefaults__"),
)
#: What a `type` statement makes, from Python 3.12 on.
_ALIAS = getattr(typing, "TypeAliasType", ())


def _attributes(function: FunctionType) -> dict[str, Any]:
    found = {name: getattr(function, name) for name in _FUNCTION_ATTRIBUTES}
    return found | {"__annotations__": annotations_of(function)}


def _empty_function(code: CodeType, module: ModuleType) -> FunctionType:
    return FunctionType(code, vars(module), closure=tuple(CellType() for _ in code.co_freevars))


def _fill_function(function: FunctionType, state: tuple[dict[str, Any], dict[int, Any]]) -> None:
    attributes, cells = state
    for name, value in attributes.items():
        setattr(function, name, value)
    for place, value in cells.items():
        (function.__closure__ or ())[place].cell_contents = value


def _cached(function: Callable[..., Any], options: dict[str, Any]) -> Any:
    return functools.lru_cache(**options)(function)


def _has_its_name(value: Any, module: ModuleType) -> bool:
    found: Any = module
    for part in value.__qualname__.split("."):
        found = getattr(found, part, None)
    return found is value


class _Pickler(cloudpickle.Pickler):  # type: ignore[misc]
    """cloudpickle evaluates type hints, which may name what only a type checker imports."""

    def reducer_override(self, value: Any) -> Any:
        if isinstance(value, ForwardRef):  # it holds every variable of its module
            return ForwardRef, (value.__forward_arg__,)
        if isinstance(value, _ALIAS):  # it would go by name, which a notebook's lacks elsewhere
            return ForwardRef, (value.__name__,)
        if isinstance(value, TypeVar) and getattr(value, "__infer_variance__", False):
            return TypeVar, (value.__name__,)  # the T of `def f[T: View]`
        try:
            return super().reducer_override(value)
        except Exception:  # an annotation may raise anything
            if not isinstance(value, FunctionType):
                raise
        twin = FunctionType(value.__code__, value.__globals__, closure=value.__closure__)
        _fill_function(twin, (_attributes(value), {}))
        return super().reducer_override(twin)


class TaskPickler(_Pickler):
    """Notes the modules that it meets. `whole` goes by value even if it could be imported."""

    def __init__(self, whole: Any = None) -> None:
        self.stream = io.BytesIO()
        super().__init__(self.stream)
        self._whole = whole
        #: The functions and classes met.
        self.definitions: list[Any] = []
        self.imported: dict[str, ModuleType] = {}
        self._scripts: dict[str, ModuleType] = {}
        #: What must come back as itself, and not as a copy.
        self.originals: list[Any] = []

    def _importable(self, module: ModuleType | None) -> bool:
        if module is None or module.__name__ in self._scripts:
            return False
        if module.__name__ not in self.imported:
            (self._scripts if is_script(module) else self.imported)[module.__name__] = module
        return module.__name__ in self.imported

    def reducer_override(self, value: Any) -> Any:
        if isinstance(value, Plugin):
            self.originals.append(value)
        elif isinstance(value, CodeType):  # cloudpickle would drop the file, which messages name
            return marshal.loads, (marshal.dumps(value),)
        elif isinstance(value, ModuleType):
            self._importable(value)
        elif isinstance(value, type | FunctionType | CACHED_FUNCTION):
            return self._reduce_definition(value)
        elif is_console(value):
            return getattr, (sys, "stderr")
        elif type(value) in _LOCKS:
            return _LOCKS[type(value)], ()
        elif type(value) is io.TextIOWrapper and not value.closed and value.writable():
            named = isinstance(value.name, str) and os.path.isfile(value.name)
            return open, (os.path.abspath(value.name) if named else os.devnull, "a", 1, "utf-8")
        return super().reducer_override(value)

    def _reduce_definition(self, value: Any) -> Any:
        home = sys.modules.get(value.__module__)
        self.definitions.append(value)
        whole = value is self._whole and not isinstance(value, type)
        if home and self._importable(home) and _has_its_name(value, home) and not whole:
            return NotImplemented
        self.originals.append(value)
        if isinstance(value, CACHED_FUNCTION):
            return _cached, (value.__wrapped__, value.cache_parameters())
        if isinstance(value, FunctionType):
            # A closure, or a function that a decorator hides, shares its module's variables.
            module = sys.modules.get(value.__globals__.get("__name__", ""))
            if module and vars(module) is value.__globals__ and self._importable(module):
                state = _attributes(value), dict(cells_of(value))
                return _empty_function, (value.__code__, module), state, None, None, _fill_function
        if home and self._scripts.get(home.__name__) is home and home.__name__ != "__main__":
            with _by_value(home):
                return super().reducer_override(value)
        return super().reducer_override(value)


@contextlib.contextmanager
def _by_value(module: ModuleType) -> Iterator[None]:
    if module.__name__ in cloudpickle.list_registry_pickle_by_value():
        yield
        return
    cloudpickle.register_pickle_by_value(module)
    try:
        yield
    finally:
        cloudpickle.unregister_pickle_by_value(module)


class _ResultPickler(_Pickler):
    def __init__(self, stream: io.BytesIO, originals: list[Any]) -> None:
        super().__init__(stream)
        self._places = {id(value): place for place, value in enumerate(originals)}

    def persistent_id(self, value: Any) -> int | None:
        return self._places.get(id(value))


class _ResultUnpickler(pickle.Unpickler):
    def __init__(self, pickled: bytes, originals: list[Any]) -> None:
        super().__init__(io.BytesIO(pickled))
        self._originals = originals

    def persistent_load(self, place: int) -> Any:
        return self._originals[place]


def pack_result(result: Any, originals: list[Any]) -> bytes:
    """A result in which the task's plugins, functions and classes stand for the parent's own."""
    stream = io.BytesIO()
    (_ResultPickler(stream, originals) if originals else _Pickler(stream)).dump(result)
    return stream.getvalue()


def unpack_result(pickled: bytes, originals: list[Any]) -> Any:
    """The inverse of `pack_result`, in the parent."""
    return _ResultUnpickler(pickled, originals).load()
