"""A task with all that a worker needs to run the same code as the parent would."""

import contextlib
import functools
import importlib
import importlib.util
import io
import os
import pickle
import sys
from collections.abc import Mapping
from importlib.machinery import SourceFileLoader
from types import ModuleType
from typing import Any, NamedTuple

from ctp_spec.provenance.inventory import Inventory
from ctp_spec.provenance.origins import (
    file_of,
    is_library,
    is_library_file,
    is_script,
    root_of,
    source_of,
)
from ctp_spec.workers.pickling import TaskPickler
from ctpcore import CtpError, InputError, Plugin, PluginError, Registry, default_registry

_UNPICKLABLE = (pickle.PicklingError, TypeError, AttributeError, ValueError, RuntimeError)
_CANNOT_LOAD = "a plugin cannot be loaded in a worker process"
#: Cached bytecode knows its source's time only to within this.
_BYTECODE_SECONDS = 2


class _Variable(NamedTuple):
    """A variable of a module or class, as the parent has it: it may have been set since import."""

    holder: bytes
    name: str
    digest: bytes
    value: bytes


class Parcel(NamedTuple):
    """A value, packed."""

    pickled: bytes
    #: The names of the library modules that it refers to.
    libraries: list[str]
    #: The user's modules that it refers to, by name: the file, and a plugin file's source.
    modules: dict[str, tuple[str, bytes | None]]
    variables: list[_Variable]
    #: Which module each plugin's folder has under which name.
    imports: Any
    #: Whether to record the data and the packages that are used, besides the user's modules.
    thorough: bool = False
    #: By label, the parent's plugins at hand: None, or once asked for, the digest and the plugin.
    at_hand: Mapping[str, "tuple[str, Parcel] | None"] = {}


def _is_changeable(module: ModuleType | None) -> bool:
    return bool(module and not (is_library(module) or is_script(module) or source_of(module)))


def _variables(pickler: TaskPickler) -> list[_Variable]:
    if not any(map(_is_changeable, pickler.imported.values())):
        return []
    inventory, found = Inventory(), []
    for definition in pickler.definitions:
        if source_of(sys.modules.get(definition.__module__)) is None:
            inventory.digest(definition)
    changeable = functools.cache(_is_changeable)
    for (holder, name), value in inventory.variables.items():
        is_class = isinstance(holder, type)
        if not changeable(sys.modules.get(holder.__module__) if is_class else holder) or (
            is_class and "<locals>" in holder.__qualname__
        ):
            continue
        borrowed = not _is_changeable(sys.modules.get(getattr(value, "__module__", None) or ""))
        inner = TaskPickler(whole=None if borrowed else value)
        with contextlib.suppress(*_UNPICKLABLE):  # then the worker's own import must do
            inner.dump(value)
            (place := TaskPickler()).dump(holder)
            digest = Inventory(follow=False).digest(value)
            found.append(_Variable(place.stream.getvalue(), name, digest, inner.stream.getvalue()))
            pickler.imported |= place.imported | inner.imported
    return found


def pack(value: Any) -> tuple[Parcel, list[Any]]:
    """The parcel, and the objects in it that a result may refer to."""
    pickler = TaskPickler()
    try:
        pickler.dump(value)
        pickler.dump(originals := list(pickler.originals))
    except _UNPICKLABLE as error:
        plugins = [each for each in pickler.originals if isinstance(each, Plugin)]
        who = f"{plugins[-1].kind} {plugins[-1].name!r}" if plugins else "a plugin"
        raise InputError(
            f"{who} uses something that cannot be sent to a worker process ({error}); "
            "make that inside the function, or in a module that the plugin imports"
        ) from error
    variables = _variables(pickler)
    libraries = [name for name, module in pickler.imported.items() if is_library(module)]
    modules = {
        name: (file, source_of(module))
        for name, module in pickler.imported.items()
        if name not in libraries and (file := file_of(module))
    }
    imports = Registry._neighbours.choices()
    return Parcel(pickler.stream.getvalue(), libraries, modules, variables, imports), originals


def distrust_fresh_bytecode() -> None:
    """Compile a user's module anew if its bytecode could have missed an edit."""
    usual = SourceFileLoader.path_stats

    def path_stats(loader: SourceFileLoader, path: str) -> Any:
        stats = usual(loader, path)
        with contextlib.suppress(OSError):
            compiled = os.stat(importlib.util.cache_from_source(path)).st_mtime
            if compiled < stats["mtime"] + _BYTECODE_SECONDS and not is_library_file(path):
                return {"mtime": 0, "size": 0}  # which no bytecode matches
        return stats

    SourceFileLoader.path_stats = path_stats  # type: ignore[method-assign, assignment]


def _load(name: str, file: str, source: bytes | None) -> None:
    if source is not None:
        registry = default_registry()
        registry.load_file(file, source)
        for problem in registry.problems:
            if f"({file}, line" in problem.message:  # it crashed, though not in the parent
                raise PluginError(f"{_CANNOT_LOAD}: {problem.message}")
        return
    if name in sys.modules:
        return
    with contextlib.suppress(ImportError):
        found = importlib.util.find_spec(name)
        if found and (found.origin == file or not os.path.isfile(file)):
            importlib.import_module(name)
            return
    if root_of(name, file) not in sys.path:
        sys.path.append(root_of(name, file))
    spec = importlib.util.spec_from_file_location(name, file)
    assert spec
    assert spec.loader
    sys.modules[name] = importlib.util.module_from_spec(spec)
    spec.loader.exec_module(sys.modules[name])


#: What this worker has seen to already. A later task must not reset a plugin's caches.
_settled: set[Any] = set()


def _is_new(key: Any) -> bool:
    new = key not in _settled
    _settled.add(key)
    return new


def _take_over(variable: _Variable) -> None:
    holder = pickle.loads(variable.holder)
    own = vars(holder).get(variable.name, _settled)
    if Inventory(follow=False).digest(own) != variable.digest:
        with contextlib.suppress(AttributeError):  # an enumeration's members cannot be set
            setattr(holder, variable.name, pickle.loads(variable.value))


def unpack(parcel: Parcel) -> tuple[Any, list[Any]]:
    """The inverse of `pack`, in a worker."""
    unpickler = pickle.Unpickler(io.BytesIO(parcel.pickled))
    Registry._neighbours.adopt(parcel.imports)
    try:
        for name, (file, source) in parcel.modules.items():
            _load(name, file, source)
        for variable in parcel.variables:
            if _is_new(variable[:3]):
                _take_over(variable)
        return unpickler.load(), unpickler.load()
    except CtpError:
        raise
    except Exception as error:
        cause = f"{type(error).__name__}: {error}"
        raise PluginError(f"{_CANNOT_LOAD}: {cause}") from None
