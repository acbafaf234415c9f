"""Digests of the code on disk that a module uses, found without running any of it."""

import ast
import contextlib
import hashlib
import importlib.util
import os
import sys
from collections.abc import Iterable, Iterator
from functools import cache
from importlib.machinery import EXTENSION_SUFFIXES, PathFinder
from pathlib import Path
from typing import Any

from ctp_spec.provenance.inventory import Inventory
from ctp_spec.provenance.origins import (
    OWN_PACKAGES,
    holds_distributions,
    is_standard,
    package_of,
    root_of,
    source_of,
)

#: An installed package with more modules is a library, whose own imports are not followed.
_MOST_MODULES_FOLLOWED = 40
#: Small, but libraries too. Every sweep uses them, and would pay for parsing them.
_SMALL_LIBRARIES = ("attr", "attrs")
DIGITS = 16


def file_digest(file: str | os.PathLike[str]) -> str:
    """A digest of a file's bytes."""
    with open(file, "rb") as content:
        return hashlib.file_digest(content, "sha256").hexdigest()


def _joint_digest(files: Iterable[Path], start: str = "") -> str:
    whole = hashlib.sha256(start.encode())
    for file in files:
        whole.update(file.name.encode() + file.read_bytes().replace(b"\r\n", b"\n"))
    return whole.hexdigest()[:DIGITS]


def _locate(name: str) -> tuple[str | None, list[str]]:
    """A module's file, and its folders if it is a package."""
    parent, _, last = name.rpartition(".")
    if module := sys.modules.get(name):
        return vars(module).get("__file__"), list(vars(module).get("__path__", ()))
    with contextlib.suppress(ImportError, ValueError, KeyError):
        if spec := (
            PathFinder.find_spec(last, _locate(parent)[1])
            if parent
            else importlib.util.find_spec(name)
        ):
            file = spec.origin if spec.has_location else None
            return file, list(spec.submodule_search_locations or ())
    return None, []


def _files_of(package: str) -> dict[str, Path]:
    """The file of each module in a package, by name."""
    file, folders = _locate(package)
    found = {package: Path(file)} if file else {}
    for folder in folders:
        for place, inner, names in os.walk(folder):
            inner[:] = sorted(name for name in inner if name.isidentifier())
            within = ".".join([package, *Path(place).relative_to(folder).parts])
            for name in sorted(names):
                if name.endswith((".py", *EXTENSION_SUFFIXES)):
                    module = f"{within}.{name.partition('.')[0]}".removesuffix(".__init__")
                    found[module] = Path(place, name)
    return found


def _statements(node: ast.AST) -> Iterator[ast.AST]:
    """Like `ast.walk`, but it spares the expressions, which are most of a tree."""
    for field in ("body", "orelse", "handlers", "finalbody", "cases"):
        for inner in getattr(node, field, ()):
            yield inner
            yield from _statements(inner)


def _imports(name: str, file: str, source: bytes) -> Iterator[str]:
    """Whatever the source may import, even inside a function."""
    package = name if os.path.basename(file) == "__init__.py" else name.rpartition(".")[0]
    with contextlib.suppress(SyntaxError, ValueError):
        for node in _statements(ast.parse(source)):
            if isinstance(node, ast.Import):
                yield from (alias.name for alias in node.names)
            elif isinstance(node, ast.ImportFrom):
                with contextlib.suppress(ImportError):
                    written = "." * node.level + (node.module or "")
                    base = importlib.util.resolve_name(written, package)
                    yield from (base, *(f"{base}.{alias.name}" for alias in node.names))


@cache
def own_code() -> str:
    """A digest of ctpcore's source, and of Python's version."""
    files = [file for package in sorted(OWN_PACKAGES) for file in _files_of(package).values()]
    return _joint_digest(files, repr(sys.version_info[:2]))


class Code:
    """The code that some modules use: the user's by file, and installed packages as a whole."""

    def __init__(self, modules: Iterable[str] = (), packages: bool = True) -> None:
        #: A digest for each path, and for each package's name.
        self.files: dict[str, str] = {}
        self.packages: dict[str, str] = {}
        #: The top-level names of what was followed.
        self.followed: set[str] = set()
        self._wants_packages = packages
        self._seen: set[str] = set()
        for name in sorted(modules):
            self.add(name)

    def add(self, name: str) -> None:
        """Add a module, with all that it imports."""
        top = package_of(name)
        if name in self._seen or top in OWN_PACKAGES or name == "__main__":
            return
        self._seen.add(name)
        file, folders = _locate(top)
        if is_standard(top, file):
            return
        root = root_of(top, file) if file else os.path.dirname(folders[0]) if folders else ""
        if (source := source_of(sys.modules.get(name))) is not None:
            self.followed.add(top)
            self._follow(name, file or "", source)
        elif root and holds_distributions(root):
            self.add_package(top)
        else:
            self._add_file(name)

    def _add_file(self, name: str) -> None:
        if parent := name.rpartition(".")[0]:
            self.add(parent)
        if (file := _locate(name)[0]) and os.path.isfile(file):
            self.files[file] = file_digest(file)[:DIGITS]
            self.followed.add(package_of(name))
            self._follow(name, file, Path(file).read_bytes())
        elif name not in sys.modules:  # it may yet be found, once the plugin extends the path
            self._seen.discard(name)

    def _follow(self, name: str, file: str, source: bytes) -> None:
        for imported in _imports(name, file, source):
            self.add(imported)

    def add_package(self, package: str, follow: bool = False) -> None:
        """Add every module of a package; with `follow`, their imports however many they are."""
        known = package in self.packages and (package in self.followed or not follow)
        if known or not self._wants_packages:
            return
        files = _files_of(package)
        follow = follow or (
            len(files) <= _MOST_MODULES_FOLLOWED and package not in _SMALL_LIBRARIES
        )
        read = [file for file in files.values() if follow or file.suffix == ".py"]
        self.packages[package] = _joint_digest(read)
        if follow:
            self.followed.add(package)
            for name, file in files.items():
                self._follow(name, str(file), file.read_bytes())

    def add_imports_of(self, name: str) -> None:
        """Add only what a loaded module imports."""
        if file := _locate(name)[0]:
            self._follow(name, file, Path(file).read_bytes())


def fingerprint(plugin: Any) -> str:
    """A digest that changes with the plugin, and with any code or variable that it uses."""
    inventory = Inventory()
    digest = inventory.digest(plugin)
    code = Code(inventory.modules)
    parts = digest, own_code(), sorted(code.files.values()), sorted(code.packages.items())
    return hashlib.sha256(repr(parts).encode()).hexdigest()[:DIGITS]
