"""What a value is made of: its data, its code, and the variables and modules that the code uses."""

import contextlib
import dis
import functools
import hashlib
import sys
from collections.abc import Iterator
from types import CodeType, FunctionType, ModuleType
from typing import Any

import attrs

from ctp_spec.provenance.origins import is_library

CACHED_FUNCTION = type(functools.cache(len))
_ATOMS = (type(None), type(...), bool, float, complex, str, range)
#: Python and its libraries keep these on a class for their own use.
_BOOKKEEPING = ("__", "_abc_")


def cells_of(function: FunctionType) -> Iterator[tuple[int, Any]]:
    """The values that it has closed over, with their places."""
    for place, cell in enumerate(function.__closure__ or ()):
        with contextlib.suppress(ValueError):  # not assigned yet
            yield place, cell.cell_contents


def annotations_of(function: FunctionType) -> dict[str, Any]:
    """Its annotations, with the text of each that cannot be evaluated."""
    if sys.version_info >= (3, 14):
        from annotationlib import Format, get_annotations

        try:
            found = get_annotations(function, format=Format.FORWARDREF)
            if unknown := [name for name, value in found.items() if "ForwardRef(" in repr(value)]:
                texts = get_annotations(function, format=Format.STRING)
                found |= {name: texts[name] for name in unknown}
            return found
        except Exception:  # `"View" | None` fails in every format, yet the function runs
            return {}
    return function.__annotations__


def _is_method(name: str, value: Any) -> bool:
    """Leaves out what holds a class's annotations, and what attrs makes anew in each process."""
    return (
        isinstance(value, FunctionType)
        and name != "__annotate_func__"
        and value is not attrs.evolve
        and not (name == "__hash__" and value.__code__.co_filename.startswith("<attrs"))
    )


def is_console(value: Any) -> bool:
    """Whether it is standard output or error. In a notebook, these are tied to the kernel."""
    return value is sys.stdout or value is sys.stderr


def with_inner(code: CodeType) -> Iterator[CodeType]:
    """The code, and that of all the functions and classes inside it."""
    yield code
    for constant in code.co_consts:
        if isinstance(constant, CodeType):
            yield from with_inner(constant)


class Inventory:
    """Digests values alike in any process, whatever their addresses, files and line numbers.

    It stops at libraries. With `follow`, it goes on into the variables that the user's code names.
    """

    def __init__(self, follow: bool = True) -> None:
        self._follow = follow
        #: The modules met, or imported inside a function.
        self.modules: set[str] = set()
        #: The variables met, as a module or class and a name.
        self.variables: dict[tuple[Any, str], Any] = {}
        self._seen: dict[int, tuple[Any, bytes]] = {}

    def digest(self, value: Any) -> bytes:
        if type(value) in _ATOMS or type(value) is int:
            return ascii(hex(value) if type(value) is int else value).encode()
        if id(value) not in self._seen:
            self._seen[id(value)] = value, b"circle"
            whole = hashlib.sha256(type(value).__qualname__.encode())
            if type(value) in (bytes, bytearray):
                whole.update(value)
            else:
                for part in self._parts(value):
                    whole.update(self.digest(part) + b",")
            self._seen[id(value)] = value, whole.digest()
        return self._seen[id(value)][1]

    def _parts(self, value: Any) -> list[Any]:
        kind = type(value)
        if kind in (list, tuple):
            return list(value)
        if kind is dict:
            return [part for pair in value.items() for part in pair]
        if kind in (set, frozenset):
            return sorted(map(self.digest, value))
        if kind is CodeType:
            names = value.co_names, value.co_varnames, value.co_argcount
            return [value.co_code, value.co_consts, value.co_exceptiontable, *names]
        if isinstance(value, ModuleType):
            self.modules.add(value.__name__)
            return [value.__name__]
        if kind is FunctionType:
            return self._function(value)
        if isinstance(value, type):
            return self._class(value)
        return self._object(value)

    def _is_users(self, name: str | None) -> bool:
        module = sys.modules.get(name or "")
        if module:
            self.modules.add(module.__name__)
        return module is None or not is_library(module)

    def _function(self, function: FunctionType) -> list[Any]:
        if not self._is_users(function.__globals__.get("__name__")):
            # A library's decorator may hold the user's function.
            held = [value for _, value in cells_of(function) if callable(value)]
            return [function.__module__, function.__qualname__, held]
        defaults = function.__defaults__, function.__kwdefaults__
        types = {name: str(written) for name, written in annotations_of(function).items()}
        parts = [function.__code__, defaults, types, vars(function), dict(cells_of(function))]
        if self._follow:
            codes = list(with_inner(function.__code__))
            steps = [step for code in codes for step in dis.get_instructions(code)]
            imported = [step.argval for step in steps if step.opname == "IMPORT_NAME"]
            self.modules.update(filter(None, imported))
            used = [step.argval for step in steps if step.opname in ("LOAD_GLOBAL", "LOAD_NAME")]
            attributes = sorted({name for code in codes for name in code.co_names})
            home = sys.modules.get(function.__globals__.get("__name__", ""))
            parts.append(own := self._variables(home, function.__globals__, used))
            # In `helper.LIMIT`, the name is a variable of that module.
            modules = [*own.values(), *map(sys.modules.get, imported)]
            for module in modules:
                if isinstance(module, ModuleType) and not is_library(module):
                    found = self._variables(module, vars(module), attributes)
                    modules += [v for v in found.values() if all(v is not m for m in modules)]
                    if module.__name__ not in imported:  # which may not have run yet
                        parts.append(found)
                    else:
                        self.digest(found)
        return parts

    def _variables(self, holder: Any, values: Any, names: list[str]) -> dict[str, Any]:
        found = {name: values[name] for name in names if name in values}
        if isinstance(holder, type) or (holder and vars(holder) is values):
            self.variables |= {(holder, name): value for name, value in found.items()}
        return found

    def _class(self, kind: type) -> list[Any]:
        if not self._is_users(kind.__module__) or not self._follow:
            return [kind.__qualname__]
        names = [
            name
            for name, value in sorted(vars(kind).items())
            if not name.startswith(_BOOKKEEPING) or _is_method(name, value)
        ]
        return [kind.__qualname__, kind.__bases__, self._variables(kind, vars(kind), names)]

    def _object(self, value: Any) -> list[Any]:
        kind = type(value)
        if kind in (CACHED_FUNCTION, staticmethod, classmethod):
            return [value.__wrapped__]
        if is_console(value):
            return []
        if kind is property:
            return [value.fget, value.fset]
        if kind is functools.cached_property:
            return [value.func]
        if attrs.has(kind):  # its fields, and not what it has cached
            return [kind, *(getattr(value, field.name, None) for field in attrs.fields(kind))]
        if kind.__name__ == "ndarray" and value.dtype.names:  # between its fields lies garbage
            return [value[name] for name in value.dtype.names]
        if kind.__module__.startswith("networkx.") and kind.__name__.endswith("Graph"):
            return [kind, value.graph, dict(value.nodes), dict(value.adjacency())]  # not its caches
        if hasattr(kind, "py_func") or "py_func" in getattr(value, "__dict__", ()):  # numba's
            return [value.py_func]
        try:
            recipe = value.__reduce_ex__(4)
        except Exception:  # such as a lock or an open file
            return [kind]
        if isinstance(recipe, str):
            return [kind, recipe]
        return [kind, *(list(part) if isinstance(part, Iterator) else part for part in recipe)]
