"""Noticing, inside a worker, which files and modules an experiment uses."""

import contextlib
import inspect
import os
import sys
import threading
from collections.abc import Iterator
from importlib.metadata import entry_points
from types import FrameType, ModuleType
from typing import Any

from ctp_lab.experiments.workshop import Workshop
from ctp_spec.provenance.fingerprints import DIGITS, Code, file_digest, own_code
from ctp_spec.provenance.ledger import Sources, name_of
from ctp_spec.provenance.origins import (
    OWN_PACKAGES,
    file_of,
    is_library,
    is_library_file,
    package_of,
    source_of,
)

_EVENTS = frozenset({"open", "os.rename", "exec", "sqlite3.connect"})
_WRITING = os.O_WRONLY | os.O_CREAT | os.O_TRUNC | os.O_APPEND
_SYSTEM_FOLDERS = ("/proc/", "/sys/", "/dev/", "/etc/")
#: Caches of compiled code, and what only says which packages are installed.
_NO_DATA = ("__pycache__", ".nbi", ".nbc", ".dist-info", ".egg-info")


def _importing(frame: FrameType | None) -> str | None:
    """The module whose top level is running, if any."""
    while frame and frame.f_code.co_name != "<module>":
        frame = frame.f_back
    return frame.f_globals.get("__name__") if frame else None


def _is_data(file: str) -> bool:
    return (
        os.path.isfile(file)
        and not (file.startswith(_SYSTEM_FOLDERS) and not file.startswith("/dev/shm/"))
        and not any(part.endswith(_NO_DATA) for part in file.split(os.sep))
        and not (file.endswith(".py") and is_library_file(file))
    )


def _database_file(name: Any) -> Any:
    if isinstance(name, str) and name.startswith("file:"):
        from urllib.parse import urlsplit
        from urllib.request import url2pathname

        return url2pathname(urlsplit(name).path)
    return name


class Recorder:
    """Listens to Python's audit events from the moment it is made, for the rest of the process."""

    def __init__(self) -> None:
        #: Each file as it was when opened, with the module that was being imported then.
        self._opened: list[tuple[str, str, str | None]] = []
        self._versions: set[tuple[str, int, int]] = set()
        #: With the flags that each was opened with.
        self._written: dict[str, int] = {}
        self._inside = threading.local()
        self._code, self._modules = Code(), set[str]()
        self._module_count = 0
        self._reported: set[tuple[str, str]] = set()
        #: The files whose top level has run.
        self._executed: set[str] = set()
        sys.addaudithook(self._hear)
        self._overhear_compiled_readers()

    def _overhear_compiled_readers(self) -> None:
        """Arrow and its like open files unheard, but first have Python expand the name."""
        usual = os.path.expanduser

        def expanduser(path: Any) -> Any:
            self._note(expanded := usual(path), sys._getframe().f_back)
            return expanded

        os.path.expanduser = expanduser

    def _hear(self, event: str, details: tuple[Any, ...]) -> None:
        if event not in _EVENTS:
            return
        caller = sys._getframe().f_back
        importing = bool(caller and caller.f_code.co_filename.startswith("<frozen importlib"))
        if event == "exec":
            if importing:
                self._executed.add(getattr(details[0], "co_filename", ""))
        elif event == "sqlite3.connect":
            self._note(_database_file(details[0]), caller)
        elif event == "os.rename":
            self._note(details[1], caller, os.O_WRONLY)
        elif not importing:
            self._note(details[0], caller, details[2])

    def _note(self, path: Any, caller: FrameType | None, flags: int = os.O_RDONLY) -> None:
        if getattr(self._inside, "now", False):
            return
        with self._deaf(), contextlib.suppress(OSError, TypeError, ValueError):
            file = os.path.abspath(os.fsdecode(path))
            if flags & _WRITING:
                self._written[file] = flags
            elif file not in self._written and _is_data(file):
                status = os.stat(file)
                if (version := (file, status.st_mtime_ns, status.st_size)) not in self._versions:
                    self._versions.add(version)
                    self._opened.append((file, file_digest(file)[:DIGITS], _importing(caller)))

    @contextlib.contextmanager
    def _deaf(self) -> Iterator[None]:
        self._inside.now = True
        try:
            yield
        finally:
            self._inside.now = False

    @property
    def has_written(self) -> bool:
        """Whether it has left a file behind that another worker might read: a cache, but no log."""
        written = list(self._written.items())
        return any(_is_data(file) for file, flags in written if not flags & os.O_APPEND)

    def opening(self, workshop: Workshop) -> Sources:
        """What it took to make the workshop."""
        self._workshop, self._modules = workshop, set(workshop.modules_at_start)
        with self._deaf():
            versions = self._add_plugins(workshop)
            found = {"ctpcore": own_code()}
        for name, definition in workshop.definitions.items():
            found[name] = definition.digest
        for name, digest in self._code.packages.items():
            found[f"package {name}"] = digest + versions.get(name, "")
        return found | self._news()

    def _add_plugins(self, workshop: Workshop) -> dict[str, str]:
        """Note the code of the plugins in use. Returns the version of each plugin package."""
        plugins: list[Any] = list(workshop.plugins)
        for plugin in workshop.plugins:
            for guarantee in getattr(plugin, "guarantees", ()):
                plugins += [*guarantee.classes, *guarantee.measures(plugin.parameters).values()]
        homes = {getattr(inspect.unwrap(plugin.function), "__module__", "") for plugin in plugins}
        used = [definition.modules for definition in workshop.definitions.values()]
        for name in sorted(homes.union(*used) - {"", None}):
            if name in homes and package_of(name) in OWN_PACKAGES:
                self._code.add_imports_of(name)
            self._code.add(name)
        for name, module in list(sys.modules.items()):
            if source_of(module) is not None and file_of(module) in workshop.plugin_files:
                self._code.add(name)
        versions = {}
        origins = {workshop.registry.origins.get(plugin, "ctpcore") for plugin in plugins}
        origins -= {"ctpcore", *workshop.plugin_files}
        for point in entry_points(group="ctpcore") if origins else ():
            if point.dist and point.dist.name in origins:
                self._code.add_package(package_of(point.module), follow=True)
                versions[package_of(point.module)] = f" {point.dist.version}"
        return versions

    def news(self) -> Sources:
        """What has been used since the last call."""
        stirred = self._opened or self._executed or len(sys.modules) != self._module_count
        return self._news() if stirred else {}

    def _news(self) -> Sources:
        executed, self._executed = self._executed, set()
        if executed:  # a module that was loaded by its path need not be listed under any name
            modules = (m for m in list(sys.modules.values()) if isinstance(m, ModuleType))
            for file in sorted(executed.difference(map(file_of, modules))):
                self._note(file, None)
        with self._deaf():
            for name, module in list(sys.modules.items()):
                if name not in self._modules and _is_users(module):
                    self._code.add(name)  # it may have been imported by a computed name
            self._modules.update(sys.modules)
        self._module_count, opened, self._opened = len(sys.modules), self._opened, []
        files = list(self._code.files.items()) + [
            (file, digest)
            for file, digest, module in opened
            # A library's own files, or an unused plugin's, bear on no row.
            if module in (None, "__main__") or package_of(module) in self._code.followed
            if file not in self._written and os.path.isfile(file)
        ]
        new = {}
        for file, digest in files:
            name = name_of(file, self._workshop.experiment.folder)
            if (name, digest) not in self._reported and file not in self._workshop.plugin_files:
                self._reported.add((name, digest))
                new[name] = digest
        return new


def _is_users(module: Any) -> bool:
    return isinstance(module, ModuleType) and bool(file_of(module)) and not is_library(module)
