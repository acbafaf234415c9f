"""Collects a package's plugins, so that adding one means adding one file."""

import importlib
import pkgutil
from typing import TypeVar

from ctpcore import Plugin

P = TypeVar("P", bound=Plugin)


def plugins_in(package: str, kind: type[P]) -> list[P]:
    """The plugins defined in the package's modules. Modules named `_*` are not imported."""
    found = []
    for entry in pkgutil.iter_modules(importlib.import_module(package).__path__):
        if not entry.name.startswith("_"):
            module = importlib.import_module(f"{package}.{entry.name}")
            found += [value for value in vars(module).values() if isinstance(value, kind)]
    return sorted(set(found), key=lambda plugin: plugin.name)
