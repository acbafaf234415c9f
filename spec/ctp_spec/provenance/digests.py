"""The names in a record of code and data, and the digest that each has here and now."""

import contextlib
import hashlib
import importlib.metadata
import importlib.util
import os
import sys
from collections.abc import Iterable
from functools import cache
from importlib.machinery import EXTENSION_SUFFIXES
from pathlib import Path
from typing import TypeAlias

from ctp_spec.provenance.at_hand import LOOKED_UP, plugins_at_hand
from ctp_spec.provenance.inventory import Inventory
from ctp_spec.provenance.origins import OWN_PACKAGES, installed_name, source_of

#: A digest for each name. A name reads as the subject of "... has changed".
Sources: TypeAlias = dict[str, str]

FILE, INSTALLED, PACKAGE, VARIABLE = "file ", "installed file ", "package ", "environment variable "
OWN_CODE = "ctpcore"
#: The digests of what is not there, and of a folder.
ABSENT, FOLDER = "absent", "folder"
DIGITS = 16

#: An installed package with more modules is a library: what it reads and imports is its own affair.
_MOST_MODULES = 40


def digest_of(content: bytes) -> str:
    return hashlib.sha256(content).hexdigest()[:DIGITS]


def file_digest(file: str | os.PathLike[str]) -> str:
    """A whole digest of a file's bytes."""
    with open(file, "rb") as content:
        return hashlib.file_digest(content, "sha256").hexdigest()


def path_digest(path: str | os.PathLike[str]) -> str:
    """Of a file, a folder, or neither."""
    if os.path.isfile(path):
        return file_digest(path)[:DIGITS]
    return FOLDER if os.path.isdir(path) else ABSENT


def variable_digest(name: str) -> str:
    return digest_of(os.fsencode(os.environ[name])) if name in os.environ else ABSENT


def definition_digest(value: object) -> str:
    """Of a value that travels to workers, and of the plugin files that go with it."""
    own = (inventory := Inventory()).digest(value)
    sources = (source_of(sys.modules.get(name)) for name in inventory.modules)
    return digest_of(own + b"".join(sorted(filter(None, sources))))


def _files_of(package: str) -> list[Path]:
    """The modules in a package."""
    try:
        spec = importlib.util.find_spec(package)
    except (ImportError, ValueError):
        spec = None
    if spec and not spec.submodule_search_locations:
        return [Path(spec.origin)] if spec.origin and spec.has_location else []
    found = []
    for folder in (spec and spec.submodule_search_locations) or ():
        for place, inner, names in os.walk(folder):
            inner[:] = sorted(name for name in inner if name.isidentifier())
            modules = (name for name in names if name.endswith((".py", *EXTENSION_SUFFIXES)))
            found += [Path(place, name) for name in sorted(modules)]
    return found


@cache
def is_large(package: str) -> bool:
    return len(_files_of(package)) > _MOST_MODULES


def _joint_digest(files: Iterable[Path], start: str) -> str:
    whole = hashlib.sha256(start.encode())
    for file in files:
        whole.update(file.name.encode() + file.read_bytes().replace(b"\r\n", b"\n"))
    return whole.hexdigest()[:DIGITS]


def package_digest(package: str) -> str:
    """Of its modules and its version. The version stands for a library's compiled parts."""
    files, version = _files_of(package), ""
    with contextlib.suppress(importlib.metadata.PackageNotFoundError):
        version = importlib.metadata.version(package)
    read = (file for file in files if file.suffix == ".py" or len(files) <= _MOST_MODULES)
    return _joint_digest(read, version) if files else ABSENT


@cache
def own_code() -> str:
    """A digest of ctpcore's source, and of Python's version."""
    files = [file for package in sorted(OWN_PACKAGES) for file in _files_of(package)]
    return _joint_digest(files, repr(sys.version_info[:2]))


def name_of(file: str, folder: Path) -> str:
    """A file's name, which stays the same if the run's folder or the environment moves."""
    elsewhere = not file.startswith(os.path.join(folder, "")) or "site-packages" in file
    if elsewhere and (installed := installed_name(file)):
        return INSTALLED + installed
    try:
        return FILE + Path(os.path.relpath(file, folder)).as_posix()
    except ValueError:  # on another drive
        return FILE + file


def current(name: str, folder: Path) -> str:
    """The digest that a name has now."""
    if name == OWN_CODE:
        return own_code()
    if name.startswith(FILE):
        return path_digest(folder / name.removeprefix(FILE))
    if name.startswith(INSTALLED):
        places = (Path(root, name.removeprefix(INSTALLED)) for root in sys.path)
        return next((path_digest(place) for place in places if place.exists()), ABSENT)
    if name.startswith(LOOKED_UP):
        return definition_digest(plugin) if (plugin := plugins_at_hand().get(name)) else ABSENT
    if name.startswith(PACKAGE):
        return package_digest(name.removeprefix(PACKAGE))
    return variable_digest(name.removeprefix(VARIABLE)) if name.startswith(VARIABLE) else ABSENT
