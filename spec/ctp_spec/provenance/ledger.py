"""Holding the records of many workers, and of earlier runs, to one version of the code and data."""

from collections.abc import Mapping
from pathlib import Path, PurePath

from ctp_spec.provenance.digests import ABSENT, FILE, VARIABLE, Sources, current
from ctpcore import InputError


class Changed(InputError):
    """Something that earlier results came from is not as it was. The message says what."""


def _bare(name: str) -> str:
    path = PurePath(name.rpartition(FILE)[2])
    return "/".join(path.parts[-2:]) if path.name == "__init__.py" else path.name


def _unmatched(these: Mapping[str, str], those: Mapping[str, str]) -> list[str]:
    """The names in `these` that differ in `those`. A file may have moved, but not changed."""
    if these.items() <= those.items():  # as for almost every row
        return []
    moved = {(_bare(name), digest) for name, digest in those.items() if name not in these}
    return [
        name
        for name, digest in these.items()
        if (those[name] != digest if name in those else (_bare(name), digest) not in moved)
    ]


class Ledger:
    """What the results so far came from. Anything at odds with that raises `Changed`."""

    def __init__(self, folder: Path, recorded: Mapping[str, str] | None = None) -> None:
        self._folder, self.recorded = folder, dict(recorded or {})
        #: What the plugins have done that no digest covers, such as "starts a program".
        self.unrecorded: set[str] = set()
        self._opening: Sources = {}
        self._unwritten: Sources = {}

    def begin(self, opening: Sources, rehearsed: Sources, complete: bool) -> None:
        """Compare with what it takes to load the plugins now, and to set the first games up.

        If the record is not `complete`, it may lack what those games read.
        """
        self._opening, now = opening, opening | rehearsed
        if not self.recorded:
            self.recorded, self._unwritten = dict(now), dict(now)
            return
        gone = _unmatched(self.recorded, now)
        for name in gone:
            if name in now:
                raise Changed(f"{name} has changed")
        for name in gone:
            self._verify(name, self.recorded[name])
        for name in _unmatched(now if complete else opening, self.recorded):
            raise Changed(f"{name} is used now, but was not before")
        self._unwritten = {name: now[name] for name in _unmatched(now, self.recorded)}
        self.recorded |= now

    def _verify(self, name: str, digest: str) -> None:
        if (found := current(name, self._folder)) != digest:
            gone = found == ABSENT and not name.startswith(VARIABLE)
            raise Changed(f"{name} {'is gone, or no longer used' if gone else 'has changed'}")

    def admit_worker(self, opening: Sources) -> None:
        """Compare with what a new worker has loaded."""
        for name in _unmatched(self._opening, opening) + _unmatched(opening, self._opening):
            raise Changed(f"{name} has changed")

    def admit_namesakes(self, used: Sources) -> None:
        """Another machine may find a module elsewhere, and so under another name."""
        theirs = set(map(_bare, used))
        for name in _unmatched(self.recorded, used):
            if name.endswith(".py") and _bare(name) in theirs:
                raise Changed(f"{name} differs there")

    def admit(self, used: Sources) -> Sources:
        """Compare with what has been used, and return what is new to the record."""
        new, self._unwritten = self._unwritten, {}
        for name in _unmatched(used, self.recorded):
            if name in self.recorded:
                raise Changed(f"{name} has changed")
            self._verify(name, used[name])
            new[name] = self.recorded[name] = used[name]
        return new
