"""A plugin file: how one of its plugins is named, and which of them its hooks leave out."""

import contextlib
import os
import re
from collections.abc import Iterable, Sequence
from types import ModuleType

from ctpcore.claims.classes import classes_in
from ctpcore.game.errors import InputError
from ctpcore.plugins.kinds import Plugin


def split_plugin_file(written: str) -> tuple[str, str | None]:
    """The file and the plugin's name in ``FILE.py:NAME``. A file alone has None for the name."""
    # A drive, a folder and the name may each hold a colon.
    splits: list[tuple[str, str | None]] = [
        (written[: found.end() - 1], written[found.end() :])
        for found in re.finditer(r"\.py:", written, re.IGNORECASE)
    ]
    splits.append((written, None))
    return next((split for split in splits[::-1] if os.path.isfile(split[0])), splits[0])


def left_out(
    module: ModuleType, made: Iterable[tuple[Plugin, str]], listed: Iterable[Plugin]
) -> list[Plugin]:
    """Of the plugins made while a file loaded, its own whose names no hook of it gives."""
    held, file = set(map(id, vars(module).values())), module.__file__
    own = {
        (plugin.kind, plugin.name): plugin
        for plugin, maker in made
        if maker == file and (plugin.file == file or id(plugin) in held)
    }
    taken = {(plugin.kind, plugin.name) for plugin in listed}
    return [plugin for key, plugin in own.items() if key not in taken]


def used_by_claims(plugins: Sequence[Plugin]) -> list[object]:
    """The classes and measures that these plugins name, which need no hook."""
    used: list[object] = []
    for plugin in plugins:
        with contextlib.suppress(InputError):  # an unknown name is a problem of its own
            used += classes_in(getattr(plugin, "graphs", "any"))
            for guarantee in getattr(plugin, "guarantees", ()):
                used += [*guarantee.classes, *guarantee.measures(plugin.parameters).values()]
    return used
