"""Noticing, inside a worker, the code and data that a run really uses."""

import builtins
import contextlib
import functools
import inspect
import os
import sys
import threading
from collections import defaultdict
from collections.abc import Callable, Iterable, Iterator
from pathlib import Path
from types import FrameType, ModuleType
from typing import Any

from ctp_spec.provenance import digests
from ctp_spec.provenance.digests import Sources
from ctp_spec.provenance.origins import (
    OWN_PACKAGES,
    PRELOADED,
    file_of,
    is_library,
    is_library_file,
    is_standard,
    package_of,
    source_of,
)
from ctpcore import Plugin

#: What plugin code can learn something from that has no digest.
_UNRECORDED = {
    **dict.fromkeys(["os.listdir", "os.scandir"], "lists a folder"),
    **dict.fromkeys(["socket.connect", "socket.sendto"], "uses the network"),
    **dict.fromkeys(["subprocess.Popen", "os.system", "os.posix_spawn"], "starts a program"),
    **dict.fromkeys(["os.fork", "os.spawn"], "starts a program"),
    "ctypes.dlopen": "loads compiled code",
}
_EVENTS = {"open", "os.rename", "os.mkdir", "exec", "import", "sqlite3.connect", *_UNRECORDED}
_WRITING = os.O_WRONLY | os.O_CREAT | os.O_TRUNC | os.O_APPEND
_SYSTEM_FOLDERS = ("/proc/", "/sys/", "/dev/")
#: Caches of compiled code, and what only says which packages are installed.
_NO_DATA = ("__pycache__", ".nbi", ".nbc", ".dist-info", ".egg-info")
#: Stands for the run itself, among the packages that use something.
_RUN = ""


def _package(frame: FrameType) -> str:
    return package_of(str(frame.f_globals.get("__name__", _RUN)))


def _is_importlib(frame: FrameType) -> bool:
    return frame.f_code.co_filename.startswith("<frozen importlib")


def _importing(frame: FrameType | None) -> str:
    """The package of the module whose top level is running, if any."""
    while frame and frame.f_code.co_name != "<module>":
        frame = frame.f_back
    return _package(frame) if frame and _package(frame) != "__main__" else _RUN


def _asker(frame: FrameType | None) -> str | None:
    """The package on whose behalf the standard library acts. None for ours, and for an import."""
    while frame and _package(frame) in sys.stdlib_module_names and not _is_importlib(frame):
        frame = frame.f_back
    if not frame or _is_importlib(frame) or _package(frame) in OWN_PACKAGES:
        return None
    return _package(frame) if frame.f_globals.get("__file__") else _RUN


def _is_data(file: str) -> bool:
    return (
        not (file.startswith(_SYSTEM_FOLDERS) and not file.startswith("/dev/shm/"))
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
    """Listens from the moment that it is made, for the rest of the process.

    It notes which package uses what. The record holds what the run's own packages lead to, and
    not, say, an installed plugin that was loaded but plays no part.
    """

    def __init__(self) -> None:
        #: Whether it records data and installed packages, and not just the user's modules.
        self.thorough = False
        #: For each package: those that it imports, and the (kind, name, digest) of what it reads.
        self._imports: dict[str, set[str]] = defaultdict(set)
        self._reads: dict[str, dict[tuple[str, str, str], None]] = defaultdict(dict)
        #: The files of modules that have run since the last look, with their digests and importers.
        self._executed: list[tuple[str, str, str]] = []
        self._digests: dict[tuple[Any, ...], str] = {}
        #: With the flags that each was opened with.
        self._written: dict[str, int] = {}
        #: The packages that hold a plugin in use.
        self._homes: set[str] = set()
        #: What the run has done that no digest covers, such as "starts a program".
        self.unrecorded: set[str] = set()
        self._folder, self._record = Path(), Sources()
        self._stirred, self._inside = True, threading.local()
        sys.addaudithook(self._hear)
        self._overhear_imports()

    def add_plugins(self, plugins: Iterable[Plugin], hooked_in: Iterable[str] = ()) -> None:
        """These are in use, so all that their packages use counts; and so for those modules."""
        homes = (getattr(inspect.unwrap(p.function), "__module__", None) for p in plugins)
        self._homes.update(map(package_of, filter(None, [*homes, *hooked_in])))
        self.add_imports(self._homes)

    def add_imports(self, modules: Iterable[str]) -> None:
        """The run uses these modules."""
        if new := set(map(package_of, modules)) - self._imports[_RUN]:
            self._imports[_RUN] |= new
            self._stirred = True

    def add_looked_up(self, label: str, digest: str) -> None:
        """The run uses a plugin that the parent has at hand."""
        if self.thorough:
            self._note(_RUN, label, "", digest)

    def be_thorough(self) -> None:
        """From now on, record data too. Python raises no event for these ways to get it."""
        if not self.thorough:
            self.thorough = self._stirred = True
            # Arrow and its like open files unheard, but first have Python expand the name.
            self._overhear(os.path, "expanduser", self._note_expanded)
            self._overhear(os, "stat", self._note_sought)
            self._overhear(type(os.environ), "__getitem__", self._note_variable)

    def _overhear(self, holder: Any, name: str, note: Callable[..., None]) -> None:
        usual = getattr(holder, name)

        @functools.wraps(usual)
        def overheard(*arguments: Any, **options: Any) -> Any:
            if arguments and options.get("dir_fd") is None:
                self._quietly(note, sys._getframe().f_back, *arguments)
            return usual(*arguments, **options)

        for able in (os.supports_fd, os.supports_dir_fd, os.supports_follow_symlinks):
            able.update([overheard] * (usual in able))
        setattr(holder, name, overheard)

    def _overhear_imports(self) -> None:
        """Python raises no event for a module that is loaded already."""
        usual = builtins.__import__

        @functools.wraps(usual)
        def overheard(
            name: str, globals: Any = None, locals: Any = None, fromlist: Any = (), level: int = 0
        ) -> ModuleType:
            module = usual(name, globals, locals, fromlist, level)
            if not level and type(globals) is dict:
                importer = package_of(str(globals.get("__name__")))
                if importer == "ctp_plugins" and locals is not globals:  # a built-in, at work
                    importer = _RUN
                known = self._imports[importer if "__file__" in globals else _RUN]
                self._stirred |= package_of(name) not in known
                known.add(package_of(name))
            return module

        builtins.__import__ = overheard

    def _hear(self, event: str, details: tuple[Any, ...]) -> None:
        if event in _EVENTS:
            self._quietly(self._note_event, sys._getframe().f_back, event, details)

    def _quietly(self, note: Callable[..., None], *arguments: Any) -> None:
        if not getattr(self._inside, "now", False):
            with self._deaf(), contextlib.suppress(OSError, TypeError, ValueError):
                note(*arguments)

    @contextlib.contextmanager
    def _deaf(self) -> Iterator[None]:
        self._inside.now = True
        try:
            yield
        finally:
            self._inside.now = False

    def _note_event(self, caller: FrameType | None, event: str, details: tuple[Any, ...]) -> None:
        importing = caller is not None and _is_importlib(caller)
        if event in ("exec", "import"):  # the second names a file only if that is compiled code
            file = details[1] if event == "import" else getattr(details[0], "co_filename", None)
            if importing and file:
                self._note_module(caller, file)
        elif importing:
            return
        elif event in ("os.rename", "os.mkdir"):
            self._note_file(caller, details[event == "os.rename"], os.O_WRONLY)
        elif event == "open":
            self._note_file(caller, details[0], details[2])
        elif event == "sqlite3.connect":
            self._note_file(caller, _database_file(details[0]))
        elif (asker := _asker(caller)) is not None:
            self._note(asker, _UNRECORDED[event], "", "")

    def _note_module(self, caller: FrameType | None, file: str) -> None:
        while caller and _package(caller) in (*sys.stdlib_module_names, "ctpcore", "ctp_spec"):
            if caller.f_code.co_name == "<module>":
                break
            caller = caller.f_back
        digest = "" if is_library_file(file) else self._digest(file)
        self._executed.append((file, digest, _package(caller) if caller else "ctpcore"))
        self._stirred = True

    def _note_expanded(self, caller: FrameType | None, path: Any) -> None:
        self._note_file(caller, os.path.expanduser(path))

    def _note_sought(self, caller: FrameType | None, path: Any) -> None:
        """Whether a file is there, and how large, can matter as much as what it holds."""
        if (asker := _asker(caller)) is not None and _is_data(file := _absolute(path)):
            self._note(asker, digests.FILE, file, self._digest(file))

    def _note_variable(self, caller: FrameType | None, _: Any, name: str) -> None:
        if (asker := _asker(caller)) is not None and name != "PYTHONHASHSEED":
            self._note(asker, digests.VARIABLE, name, digests.variable_digest(name))

    def _note_file(self, caller: FrameType | None, path: Any, flags: int = os.O_RDONLY) -> None:
        if flags & _WRITING:
            self._stirred |= (file := _absolute(path)) not in self._written
            self._written[file] = flags
        elif not (self.thorough and _is_data(file := _absolute(path))):
            return
        elif os.path.isfile(file) and not file.startswith("/etc/"):
            self._note(_importing(caller), digests.FILE, file, self._digest(file))
        else:
            self._note_sought(caller, file)

    def _digest(self, file: str) -> str:
        if not os.path.isfile(file):
            return digests.path_digest(file)
        status = os.stat(file)
        if (version := (file, status.st_mtime_ns, status.st_size)) not in self._digests:
            self._digests[version] = digests.path_digest(file)
        return self._digests[version]

    def _note(self, package: str, kind: str, name: str, digest: str) -> None:
        if (read := (kind, name, digest)) not in self._reads[package]:
            self._reads[package][read], self._stirred = None, True

    @property
    def has_written(self) -> bool:
        """Whether it has left a file behind that another worker might read: a cache, but no log."""
        written = [file for file, flags in list(self._written.items()) if not flags & os.O_APPEND]
        return any(os.path.isfile(file) and _is_data(file) for file in written)

    def _sort_executed(self) -> None:
        executed, self._executed = self._executed, []
        modules = list(sys.modules.items()) if executed else []
        names = {file_of(m): name for name, m in modules if isinstance(m, ModuleType)}
        for file, digest, importer in executed:
            # A module that was loaded by its path need not be listed under any name.
            package = package_of(names[file]) if file in names else importer
            self._imports[importer].add(package)
            if digest not in ("", digests.ABSENT):
                self._note(package, digests.FILE, os.path.abspath(file), digest)

    def _used(self) -> Iterator[tuple[str, str, str]]:
        """The kind, name and digest of all that the run leads to."""
        self._sort_executed()
        files = [name for name, module in list(sys.modules.items()) if source_of(module)]
        reached = dict.fromkeys(waiting := [_RUN, *files])
        while waiting:
            module = sys.modules.get(package := waiting.pop())
            if package in OWN_PACKAGES or (module and is_standard(package, file_of(module))):
                continue
            if module and is_library(module):
                if not self.thorough:
                    continue
                yield digests.PACKAGE, package, _package_digest(package)
                if package in PRELOADED or (
                    package not in self._homes and digests.is_large(package)
                ):
                    continue
            yield from list(self._reads[package])
            waiting += (new := sorted(self._imports[package] - reached.keys()))
            reached |= dict.fromkeys(new)

    def record(self, folder: Path) -> Sources:
        """All that the run has used so far: the same object, as long as nothing is new.

        What the process has written is left out. What has changed gets a digest that matches none.
        """
        if self._stirred or folder != self._folder:
            self._stirred, self._folder, self._record = False, folder, {}
            with self._deaf():
                for name, digest in self._named(folder):
                    if not self._record.setdefault(name, digest).endswith(digest):
                        self._record[name] += f", then {digest}"
        return self._record

    def _named(self, folder: Path) -> Iterator[tuple[str, str]]:
        if self.thorough:
            yield digests.OWN_CODE, digests.own_code()
        for kind, name, digest in self._used():
            if not digest:
                self.unrecorded.add(kind)
            elif kind != digests.FILE:
                yield kind + name, digest
            elif name in self._written:
                if digest not in (digests.ABSENT, digests.FOLDER):
                    self.unrecorded.add("reads a file that it also writes")
            # Compiled code writes unheard, and shows only by a file that was not there before.
            elif not (digest == digests.ABSENT and os.path.exists(name)):
                yield digests.name_of(name, folder), digest


def _absolute(path: Any) -> str:
    return os.path.abspath(os.fsdecode(path))


_package_digest = functools.cache(digests.package_digest)
#: This process's one recorder, which starts when it is first asked for.
recorder = functools.cache(Recorder)
