"""Results files. Rows are written in order, one to a line, so a prefix is resumable.

Format 2 adds two columns, and writes seeds as text. A file of format 1 stays in it.
"""

import contextlib
import csv
import functools
import io
import json
import os
import re
import tempfile
import time
import warnings
from collections.abc import Iterable, Iterator
from pathlib import Path
from typing import Any

from ctp_lab.experiments.summary import FAILED, OK, Summary
from ctp_spec.files import replacing, write_whole
from ctp_spec.reports.words import printable
from ctpcore import InputError

FORMAT = 2

Row = dict[str, Any]

COLUMNS: dict[str, type] = {
    "game": int, "network": str, "k": int, "trial": int, "date": str, "adversary": str,
    "predictor": str, "algorithm": str, "parameters": str, "epsilon": float, "status": str,
    "cost": float, "opt": float, "ratio": float, "error": int, "false_alarms": int, "misses": int,
    "bound": float, "bound_kind": str, "source": str, "target": str, "blocked": str,
    "predicted": str, "seed": int, "message": str, "experiment": str, "format": int,
}  # fmt: skip
#: What each format stores.
STORED = {1: COLUMNS, 2: COLUMNS | {"wrong_way_steps": int, "sources": str}}
HEADERS = {version: (",".join(names) + "\n").encode() for version, names in STORED.items()}

_OVERDUE = re.compile(r" hangs: no answer in ([\d.e+-]+) s$")
#: Games that were played again are saved this often, since each save copies the file.
_SAVING_SECONDS = 30


@functools.lru_cache(maxsize=1024)  # most cells are as in the rows just before
def as_text(text: str) -> str:
    """A cell on one line, which no spreadsheet will take for a formula."""
    if not text.isprintable():
        text = printable(text).replace("\n", "\\n")
    return "'" + text if text.lstrip().startswith(("=", "+", "-", "@", "'")) else text


def encode(rows: Iterable[Row], version: int) -> bytes:
    """Rows as lines of CSV."""
    names, lines = list(STORED[version]), io.StringIO()
    writer = csv.writer(lines, lineterminator="\n")
    seed, format = names.index("seed"), names.index("format")
    for row in rows:
        cells = [as_text(v) if isinstance(v := row.get(name), str) else v for name in names]
        cells[format] = version
        if version > 1:  # of a number, Excel would save only 11 digits
            cells[seed] = f"'{cells[seed]}"
        writer.writerow(cells)
    return lines.getvalue().encode()


def not_ours(file: Path, cause: str) -> InputError:
    return InputError(f"{file}: {cause}; it is left as it is, so choose another name for --out")


def _has_locks(folder: Path) -> bool:
    """Network drives may have none. Each version of filelock takes that for something else."""
    try:
        import fcntl
    except ImportError:
        return os.name == "nt"  # which has locks of its own
    with tempfile.TemporaryFile(dir=folder) as probe:
        try:
            fcntl.flock(probe.fileno(), fcntl.LOCK_EX | fcntl.LOCK_NB)
        except OSError:
            return False
    return True


@contextlib.contextmanager
def locked(file: Path) -> Iterator[None]:
    """Keep other sweeps from the file.

    The lock ends with this process, however that ends. On a drive without locks a file stands for
    it, which a killed sweep leaves behind.
    """
    with warnings.catch_warnings():
        warnings.filterwarnings("ignore", "only soft file lock")
        import filelock

    real = file.resolve()
    if not real.parent.is_dir():
        raise InputError(f"{file}: the folder does not exist")
    marker = real.with_name(f".{real.name}.lock")
    try:
        native = _has_locks(real.parent)
        lock = (filelock.FileLock if native else filelock.SoftFileLock)(marker, timeout=0)
        lock.acquire()
    except filelock.Timeout:
        remedy = "" if native else f"; if none is, delete {marker}"
        raise InputError(f"{file}: another sweep is writing to it{remedy}") from None
    except OSError as error:
        raise InputError(f"{file}: its folder cannot be written: {error.strerror}") from None
    try:
        yield
    finally:
        if native:
            with contextlib.suppress(OSError):
                marker.unlink()
        lock.release()


class ResultsFile:
    """A CSV file that goes on after its last whole row. Only new rows make or change it."""

    def __init__(self, file: Path, fingerprint: str, name: Path) -> None:
        #: `name` is what messages call it.
        self.file, self.name, self._fingerprint = file.resolve(), name, fingerprint
        self._scan()

    def _scan(self) -> None:
        self.version, self.summary, self.count, self._end = FORMAT, Summary(), 0, 0
        #: What its rows came from, and the seconds that each game had that ran out of them.
        self.sources: dict[str, str] = {}
        self.overdue: dict[int, float] = {}
        for line, row in self._whole_rows():
            self.summary.add(row)
            self.sources |= row["sources"]
            if row["status"] == FAILED and (waited := _OVERDUE.search(row["message"])):
                self.overdue[self.count] = float(waited[1])
            self._end += len(line) + (0 if self.count else len(HEADERS[self.version]))
            self.count += 1
        if not self.count:
            self.version = FORMAT

    def _whole_rows(self) -> Iterator[tuple[bytes, Row]]:
        if not self.file.exists():
            return
        csv.field_size_limit(max(csv.field_size_limit(), 2**24))
        with self.file.open("rb") as stream:
            header = stream.readline(len(HEADERS[FORMAT]))
            versions = [version for version in HEADERS if HEADERS[version].startswith(header)]
            if not versions:
                raise not_ours(self.name, "it is not a results file as a sweep writes it")
            self.version = versions[-1]
            for game, line in enumerate(stream):
                if line.endswith(b"\n"):
                    yield line, self._parsed(game, line)

    def _parsed(self, game: int, line: bytes) -> Row:
        try:
            cells = [cell.removeprefix("'") for cell in next(csv.reader([line.decode()]))]
            row: Row = dict(zip(STORED[self.version], cells, strict=True))
            float(row["ratio"] if row["status"] == OK else 0)
            row["sources"] = dict(json.loads(row["sources"])) if row.get("sources") else {}
            if not (game or row["sources"] or self.version == 1):
                raise ValueError("the first row names the code")
        except (ValueError, TypeError, csv.Error):
            raise not_ours(self.name, f"line {game + 2} is damaged") from None
        if (row["experiment"], row["format"]) != (self._fingerprint, str(self.version)):
            raise not_ours(self.name, "it holds the results of a different experiment")
        if row["game"] != str(game):
            raise not_ours(self.name, f"line {game + 2} is out of order")
        return row

    def append(self, rows: list[Row]) -> None:
        lines = (b"" if self._end else HEADERS[self.version]) + encode(rows, self.version)
        try:
            if self._end:
                self._extend(lines)
            else:
                write_whole(self.file, lines)
        except OSError as error:
            cause = f"{error.strerror}; run the sweep again to go on from its last whole row"
            raise OSError(error.errno, cause, str(self.name)) from None
        self._end += len(lines)
        self.count += len(rows)
        for row in rows:
            self.summary.add(row)

    def _extend(self, lines: bytes) -> None:
        try:
            with self.file.open("r+b") as stream:
                stream.seek(self._end)
                stream.truncate()  # a killed sweep may have left half a row
                stream.write(lines)
        except OSError:
            with contextlib.suppress(OSError):
                os.truncate(self.file, self._end)
            raise

    def replace(self, batches: Iterable[list[Row]]) -> None:
        """Put rows in the place of those of the same games. Call it before any `append`."""
        new: dict[int, Row] = {}
        saved = time.monotonic()
        try:
            for rows in batches:
                new |= {row["game"]: row for row in rows}
                if time.monotonic() - saved > _SAVING_SECONDS:
                    self._rewrite(new)
                    new, saved = {}, time.monotonic()
        finally:
            if new:
                self._rewrite(new)

    def _rewrite(self, new: dict[int, Row]) -> None:
        with replacing(self.file) as copy, copy.open("wb") as stream:
            stream.write(HEADERS[self.version])
            for game, (line, old) in enumerate(self._whole_rows()):
                if row := new.get(game):
                    sources = old["sources"] | json.loads(row.get("sources", "{}"))
                    line = encode([row | {"sources": sources_cell(sources)}], self.version)
                stream.write(line)
        self._scan()


def sources_cell(sources: dict[str, str]) -> str:
    """What the column `sources` holds."""
    return json.dumps(sources, sort_keys=True) if sources else ""
