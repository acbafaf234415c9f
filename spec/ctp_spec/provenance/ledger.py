"""The code and data behind a results file, as a digest for each name."""

import os
import sys
from collections.abc import Mapping
from pathlib import Path, PurePath

from ctp_spec.provenance.fingerprints import DIGITS, file_digest
from ctp_spec.provenance.origins import installed_name

Sources = dict[str, str]

_FILE, _INSTALLED = "file ", "installed file "


class Changed(Exception):
    """Something that earlier rows came from is not as it was. The message says what."""


def name_of(file: str, folder: Path) -> str:
    """A file's name, which stays the same if the experiment's folder or the environment moves."""
    elsewhere = not file.startswith(os.path.join(folder, "")) or "site-packages" in file
    if elsewhere and (installed := installed_name(file)):
        return _INSTALLED + installed
    try:
        return _FILE + Path(os.path.relpath(file, folder)).as_posix()
    except ValueError:  # on another drive
        return _FILE + file


def _on_disk(name: str, folder: Path) -> str | None:
    places = [folder / name.removeprefix(_FILE)] if name.startswith(_FILE) else []
    if name.startswith(_INSTALLED):
        places = [Path(root, name.removeprefix(_INSTALLED)) for root in sys.path]
    return next((file_digest(place)[:DIGITS] for place in places if place.is_file()), None)


def _unmatched(these: Mapping[str, str], those: Mapping[str, str]) -> list[str]:
    """The names in `these` that differ in `those`. A file may have moved, but not changed."""

    def bare(name: str) -> str:
        return PurePath(name.rpartition(_FILE)[2]).name

    if these.items() <= those.items():  # as for almost every row
        return []
    moved = {(bare(name), digest) for name, digest in those.items() if name not in these}
    return [
        name
        for name, digest in these.items()
        if (those[name] != digest if name in those else (bare(name), digest) not in moved)
    ]


class Ledger:
    """The sources that the rows so far came from. Anything at odds with them raises `Changed`."""

    def __init__(self, folder: Path, recorded: Sources) -> None:
        self._folder, self._recorded = folder, dict(recorded)
        self._opening: Sources = {}
        self._unwritten: Sources = {}

    def begin(self, opening: Sources, rehearsed: Sources, complete: bool) -> None:
        """Compare with what it takes to open the experiment now, and to set its first games up.

        If the record is not `complete`, it may lack what those games read.
        """
        self._opening, now = opening, opening | rehearsed
        if not self._recorded:
            self._recorded, self._unwritten = dict(now), dict(now)
            return
        gone = _unmatched(self._recorded, now)
        for name in gone:
            if name in now:
                raise Changed(f"{name} has changed")
        for name in gone:
            self._verify(name, self._recorded[name])
        for name in _unmatched(now if complete else opening, self._recorded):
            raise Changed(f"{name} is used now, but was not before")
        self._unwritten = {name: now[name] for name in _unmatched(now, self._recorded)}
        self._recorded |= now

    def _verify(self, name: str, digest: str) -> None:
        if (found := _on_disk(name, self._folder)) != digest:
            raise Changed(f"{name} {'has changed' if found else 'is gone, or no longer used'}")

    def admit_worker(self, opening: Sources) -> None:
        """Compare with what a new worker has loaded."""
        for name in _unmatched(self._opening, opening) + _unmatched(opening, self._opening):
            raise Changed(f"{name} has changed")

    def admit(self, used: Sources) -> Sources:
        """Compare with what a game has used, and return what its row must record."""
        new, self._unwritten = self._unwritten, {}
        for name in _unmatched(used, self._recorded):
            if name in self._recorded:
                raise Changed(f"{name} has changed")
            self._verify(name, used[name])
            new[name] = self._recorded[name] = used[name]
        return new
