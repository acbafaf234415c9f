"""Each plugin file gets the modules beside it, whatever else is loaded.

Python keeps one module for each name. Where the ordinary import gives the module beside the
importer, nothing is changed. Where it gives another, the one beside is imported into a package that
stands for its folder. The standard library and ctpcore always come first.
"""

import ast
import builtins
import contextlib
import functools
import hashlib
import importlib
import importlib.util
import os
import sys
import traceback
from collections import Counter
from collections.abc import Iterator, Mapping, Sequence
from importlib.machinery import ModuleSpec, PathFinder
from pathlib import Path
from types import FrameType, ModuleType
from typing import Any, NamedTuple, TypeAlias

_OURS = frozenset({"ctpcore", "ctp_lab", "ctp_plugins", "ctp_spec"})
_RESERVED = _OURS | sys.stdlib_module_names | {"__main__", ""}
_PREFIX = "ctp_folder_"
_Choices: TypeAlias = tuple[dict[str, list[str]], dict[tuple[str, str], str]]


class _Load(NamedTuple):
    folder: str
    #: The import path, as it was when last looked at.
    path: list[str]
    warnings: list[str]


#: For each plugin's folder, where its imports are sought: itself, and what it put on the path.
_roots: dict[str, list[str]] = {}
#: For a folder and a module in it, the name that the module goes by.
_names: dict[tuple[str, str], str] = {}
_loads: list[_Load] = []
#: The folders that are on the import path only because a plugin file lies there.
_appended: set[str] = set()
#: In a worker, the folder of each module that has its bare name in the parent.
_pinned: dict[str, str] = {}


@functools.cache
def _resolved(folder: str) -> str:
    return os.path.realpath(folder)


def _real(folder: str | Path) -> str:
    return _resolved(os.path.abspath(folder))


def _digest(path: str) -> str:
    return hashlib.sha256(os.fsencode(path)).hexdigest()[:12]


def module_for(file: str, source: bytes) -> ModuleType:
    """An empty module for a plugin file, under a name that no other file has."""
    module = ModuleType(f"ctp_file_{_digest(file)}")
    vars(module).update(__file__=file, __source__=source)
    return module


def run(module: ModuleType, warnings: list[str]) -> ModuleType:
    """Run a plugin file's module. `warnings` gets the imports that its author may not mean."""
    file = str(module.__file__)
    sys.modules[module.__name__] = module
    _add(folder := os.path.dirname(file), [folder])
    if folder not in map(_real, sys.path):
        _appended.add(folder)
        sys.path.append(folder)
    # Compiled here, since cached bytecode can miss an edit made within the same second.
    code = compile(tree := ast.parse(module.__source__, file), file, "exec", dont_inherit=True)
    _loads.append(_Load(folder, list(sys.path), warnings))
    try:
        exec(code, vars(module))
        for name in _imported_by(tree):  # a function's imports run in workers, which are silent
            _warn_of(name.partition(".")[0], vars(module))
    finally:
        _note_new_roots()
        _loads.pop()
    return module


def choices() -> _Choices:
    """Who has which module, for `adopt`."""
    current = {
        (root, name): chosen
        for (root, name), chosen in _names.items()
        if chosen != name or root in map(os.path.dirname, _places(_ordinary(name)))
    }
    return _roots, current


def adopt(parent: _Choices) -> None:
    """Give each module the name that it has in the process that wants the work done."""
    for folder, roots in parent[0].items():
        _add(folder, roots)
    for (root, name), chosen in parent[1].items():
        if _names.setdefault((root, name), chosen) == name:
            _pinned[name] = root
        else:
            _package_for(root)
    if _pinned and _Pinned not in sys.meta_path:
        sys.meta_path.insert(0, _Pinned)


class _Pinned:
    """The order of the path may have changed since the parent imported these."""

    @staticmethod
    def find_spec(name: str, path: object = None, target: object = None) -> ModuleSpec | None:
        spec = PathFinder.find_spec(name, [_pinned[name]]) if name in _pinned else None
        if spec and spec.origin is None:  # a namespace package, which must not grow with the path
            spec.submodule_search_locations = _places(spec)
        return spec


def _add(folder: str, roots: list[str]) -> None:
    _intercept()
    if folder not in _roots:
        _roots[folder] = roots
        _forget_folders()


def _note_new_roots() -> None:
    """What a plugin file puts on the path as it loads is its own, like its folder."""
    if not _loads or sys.path == _loads[-1].path:
        return
    new = Counter(sys.path) - Counter(_loads[-1].path)
    _loads[-1].path[:] = sys.path
    roots = _roots[_loads[-1].folder]
    own = {*roots, *(_real(entry) for entry in new if not _is_installed(entry))}
    in_order = dict.fromkeys([*map(_real, sys.path), *roots])
    roots[:] = [root for root in in_order if root in own]
    for root in roots:
        _roots.setdefault(root, roots)
    _forget_folders()


def _forget_folders() -> None:
    _folder_of.cache_clear()
    _enclosing.cache_clear()


def _is_installed(path: str) -> bool:
    return not {"site-packages", "dist-packages"}.isdisjoint(Path(path).parts)


@functools.cache
def _folder_of(module: str, file: str) -> str | None:
    """The plugin's folder that a module lies in. Below another entry of the path, it is in none."""
    top, *inner = module.split(".")
    if top in _OURS:
        return None
    depth = len(inner) - top.startswith(_PREFIX) + os.path.basename(file).startswith("__init__.")
    return _enclosing(os.path.normpath(os.path.join(file, *[os.pardir] * (max(depth, 0) + 1))))


@functools.cache
def _enclosing(root: str) -> str | None:
    entries, start = set(map(_real, sys.path)), Path(os.path.abspath(root))
    for parent in (start, *start.parents):
        if (folder := _real(parent)) in _roots:
            return folder
        if folder in entries:
            break
    return None


def _roots_of(importer: Mapping[str, Any]) -> list[str]:
    module, file = importer.get("__name__"), importer.get("__file__")
    folder = isinstance(module, str) and isinstance(file, str) and _folder_of(module, file)
    return _roots[folder] if folder else []


def _places(spec: ModuleSpec | None) -> list[str]:
    """A module's file, or a package's folders. One that is a link stays where it is."""
    if spec is None:
        return []
    places = spec.submodule_search_locations or [spec.origin or ""]
    return sorted({os.path.join(_real(d), base) for d, base in map(os.path.split, places)})


def _ordinary(name: str) -> ModuleSpec | None:
    try:
        return importlib.util.find_spec(name)
    except ValueError:  # something was put into sys.modules by hand
        return ModuleSpec(name, None, origin=getattr(sys.modules[name], "__file__", None))


def _beside(name: str, roots: Sequence[str]) -> tuple[str, ModuleSpec] | None:
    """The folder that has this module. As in Python, a bare folder of that name comes last."""
    found = [(root, spec) for root in roots if (spec := PathFinder.find_spec(name, [root]))]
    return min(found, key=lambda each: each[1].origin is None, default=None)


def _package_for(root: str) -> str:
    if (name := _PREFIX + _digest(root)) not in sys.modules:
        spec = ModuleSpec(name, None, is_package=True)
        spec.submodule_search_locations = [root]
        sys.modules[name] = importlib.util.module_from_spec(spec)
    return name


def _choose(name: str, members: Sequence[str], roots: Sequence[str], importer: str = "") -> str:
    """The name under which to import the first part of `name`."""
    top, *inner = name.split(".")
    if top in _RESERVED or not (found := _beside(top, roots)):
        return top
    root, spec = found
    if importer and spec.origin == importer and spec.submodule_search_locations is None:
        return top  # a file that bears a library's name means the library
    if (chosen := _names.get((root, top), top)) != top:
        return chosen
    usual = _ordinary(top)
    if (usual and spec.origin and usual.origin == spec.origin) or _places(usual) == _places(spec):
        if spec.origin is None:  # or else it would take in the namesakes of later plugins
            package = importlib.import_module(top)
            assert package.__spec__
            package.__path__ = package.__spec__.submodule_search_locations = _places(spec)
    elif (
        spec.origin
        or any(_beside(each, _places(spec)) for each in inner[:1] or members)
        or any(os.path.dirname(place) in _roots.keys() - {root} for place in _places(usual))
    ):
        chosen = f"{_package_for(root)}.{top}"
    else:
        return top  # a folder that only happens to have the name
    _names[root, top] = chosen
    return chosen


def _resolve(name: str, members: Sequence[str], importer: Mapping[str, Any]) -> str:
    _note_new_roots()
    if not (roots := _roots_of(importer)):
        return name
    top, dot, inner = name.partition(".")
    if _loads:
        _warn_of(top, importer)
    return _choose(name, members, roots, importer["__file__"]) + dot + inner


def _imported_by(tree: ast.AST) -> Iterator[str]:
    for node in ast.walk(tree):
        if isinstance(node, ast.Import):
            yield from (alias.name for alias in node.names)
        elif isinstance(node, ast.ImportFrom) and node.module and not node.level:
            yield node.module


def _warn_of(name: str, importer: Mapping[str, Any]) -> None:
    found, warnings = _beside(name, _roots_of(importer)), _loads[-1].warnings
    if name in sys.stdlib_module_names:
        if found and (file := found[1].origin) not in (None, importer["__file__"]):
            warnings.append(
                f"'import {name}' gives the standard library's module; "
                f"if you mean {file}, rename that"
            )
    elif not found and name not in _RESERVED:
        usual = _ordinary(name)
        if usual and usual.origin and os.path.dirname(place := _places(usual)[0]) in _appended:
            warnings.append(f"it has no {name} beside it, and gets another plugin's: {place}")


def _callers(frame: FrameType) -> Iterator[dict[str, Any]]:
    """The variables of each caller's module, as far as ctpcore or a module's top level."""
    for caller, _ in traceback.walk_stack(frame):
        if str(caller.f_globals.get("__name__")).partition(".")[0] in _OURS:
            return
        yield caller.f_globals
        if caller.f_code.co_name == "<module>":
            return


def _refuse_namesake(name: str, frame: FrameType) -> None:
    """Unpickling takes the module from sys.modules by its bare name, whatever an import returns."""
    top = name.partition(".")[0]
    roots = [] if top in _RESERVED else next(filter(None, map(_roots_of, _callers(frame))), [])
    if _choose(name, (), roots) != top:
        for other in (place for place in _places(_ordinary(top)) if not _is_installed(place)):
            raise ImportError(
                f"a pickle names the module {top!r}, which is {other} here, and not the one "
                "beside this plugin; load the plugin without the other"
            )


@functools.cache
def _intercept() -> None:
    usual_import, usual_import_module = builtins.__import__, importlib.import_module

    @functools.wraps(usual_import)
    def import_statement(
        name: str, globals: Any = None, locals: Any = None, fromlist: Any = (), level: int = 0
    ) -> ModuleType:
        chosen = name
        if not level and isinstance(name, str) and (frame := sys._getframe().f_back):
            # Only compiled code passes a list without naming this function.
            compiled = fromlist == [] and "__import__" not in frame.f_code.co_names
            if compiled or frame.f_globals.get("__name__") == "pickle":
                _refuse_namesake(name, frame)
            else:
                chosen = _resolve(name, fromlist or (), frame.f_globals)
        module = usual_import(chosen, globals, locals, fromlist, level)
        if chosen == name or fromlist:
            return module
        return sys.modules[".".join(chosen.split(".")[:2])]

    @functools.wraps(usual_import_module)
    def import_module(name: str, package: str | None = None) -> ModuleType:
        with contextlib.suppress(ImportError):  # the usual function words the error
            name = importlib.util.resolve_name(name, package)
        frame = sys._getframe().f_back
        for caller in _callers(frame) if frame else ():
            # importlib.resources and its like import on their caller's behalf.
            if str(caller.get("__name__")).partition(".")[0] not in sys.stdlib_module_names:
                return usual_import_module(_resolve(name, (), caller), package)
        return usual_import_module(name, package)

    builtins.__import__, importlib.import_module = import_statement, import_module
