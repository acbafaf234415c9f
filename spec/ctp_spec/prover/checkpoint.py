"""The finished parts of a long proof, kept in a file so that it can be resumed."""

import contextlib
import json
import os
import time
from collections.abc import Sequence
from pathlib import Path

import attrs

from ctp_spec.files import write_whole
from ctp_spec.provenance.digests import digest_of
from ctp_spec.provenance.inventory import Inventory
from ctp_spec.provenance.ledger import Changed, Ledger
from ctp_spec.prover.findings import Findings
from ctp_spec.prover.passes import Piece
from ctp_spec.prover.scope import Scope
from ctp_spec.workers.parcels import pack

FORMAT = 2
#: Seconds between writes. A shorter proof leaves no file, unless it is interrupted.
_INTERVAL = 5


def _digest(*parts: object) -> str:
    return digest_of(json.dumps(parts, default=repr).encode())


def _question(scope: Scope, pieces: Sequence[Piece]) -> str:
    """Who claims what, and of which pieces: a checkpoint knows those only by their places."""
    algorithm = scope.claim.algorithm
    who = algorithm.name, algorithm.file, os.getcwd()
    return _digest(who, str(scope.claim), attrs.astuple(scope.setting), list(map(repr, pieces)))


def _code(scope: Scope) -> str:
    """Of what reaches the workers by value, and so is in no record of theirs."""
    algorithm, guarantee = scope.claim.algorithm, scope.claim.guarantee
    measures = guarantee.measures(algorithm.parameters)
    sent = [algorithm, guarantee, guarantee.classes, measures, scope.setting.parameters]
    sources = [source for _, source in pack(sent)[0].modules.values() if source]
    return _digest(Inventory().digest(sent), sorted(sources))


class Checkpoint:
    """With no folder, it keeps the progress in memory only."""

    def __init__(self, scope: Scope, pieces: Sequence[Piece], folder: str | Path | None) -> None:
        self.done: set[int] = set()
        self.findings = Findings()
        #: The code and data that the finished parts came from.
        self.ledger = Ledger(Path.cwd())
        #: What became of an earlier run's file, and why the progress is not saved, in words.
        self._origin = self._unsaved = ""
        self._plugin, self._written = scope.claim.algorithm.name, time.monotonic()
        self._question = _question(scope, pieces) if folder else ""
        self._code = _code(scope) if folder else ""
        self._file = Path(folder, "proofs", f"{self._question}.json") if folder else None

    @property
    def notes(self) -> list[str]:
        return [note for note in (self._origin, self._unsaved) if note]

    def resume(self) -> None:
        """Take over an earlier run's progress, once `ledger` holds what the first games used."""
        if not (file := self._file):
            return
        try:
            saved = json.loads(file.read_text(encoding="utf-8"))
            sound = saved.pop("digest") == _digest(saved) and saved["format"] == FORMAT
        except (FileNotFoundError, NotADirectoryError):
            return
        except (OSError, ValueError, LookupError, TypeError, AttributeError):
            sound = False
        try:
            if not (sound and saved["question"] == self._question):
                raise Changed(f"{file} is damaged or of another format")
            if saved["code"] != self._code:
                raise Changed("the code has changed")
            if self.ledger.unrecorded:
                raise Changed(f"it now {min(self.ledger.unrecorded)}")
            earlier = Ledger(Path.cwd(), saved["sources"])
            earlier.begin(self.ledger.recorded, {}, complete=True)
        except Changed as change:
            self._origin = f"Started again, since {change}."
        else:
            self.done, self.findings = set(saved["done"]), Findings(**saved["findings"])
            self.ledger, self._origin = earlier, f"Resumed from {file}."

    def add(self, pieces: range | list[int], findings: Findings) -> None:
        """Note some more pieces as proved."""
        self.findings.add(findings)
        self.done.update(pieces)
        if time.monotonic() - self._written > _INTERVAL:
            self.write()

    def write(self) -> bool:
        """Whether the progress could be saved. If not, `notes` says why."""
        self._written, self._unsaved = time.monotonic(), ""
        if not (self._file and self.done):
            return False
        if self.ledger.unrecorded:
            self.discard()
            self._unsaved = (
                f"Its progress is not saved, since the plugin {min(self.ledger.unrecorded)}, "
                "and a change in what it learns so would go unnoticed."
            )
            return False
        saved = {
            "format": FORMAT,
            "plugin": self._plugin,
            "question": self._question,
            "code": self._code,
            "sources": self.ledger.recorded,
            "findings": self.findings.to_data(),
            "done": sorted(self.done),
        }
        try:
            self._file.parent.mkdir(parents=True, exist_ok=True)
            write_whole(self._file, json.dumps(saved | {"digest": _digest(saved)}))
        except OSError as error:
            self._unsaved = f"Its progress could not be saved: {error.filename}: {error.strerror}."
        return not self._unsaved

    def discard(self) -> None:
        """There is nothing to go on from."""
        if self._file:
            with contextlib.suppress(OSError):
                self._file.unlink()
                self._file.parent.rmdir()
