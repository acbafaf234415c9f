"""Experiment files, format 1. An `Experiment` is plain data, so it can travel to any worker."""

import hashlib
import json
import os
import tomllib
from collections.abc import Mapping
from itertools import product
from pathlib import Path
from typing import Any

import attrs

from ctp_lab.setting import day_number
from ctpcore import InputError, suggest

FORMAT = 1
MOST_GAMES = 10**10

_LISTS = {"networks": None, "adversaries": None, "predictors": ["empty"], "algorithms": None}
_SETTINGS = {"format": FORMAT, "seed": 0, "trials": None, "k": None, "first_day": "1970-01-01"}
_KEYS = {**_SETTINGS, "timeout": 600, "plugins": [], **_LISTS}


@attrs.frozen
class Entry:
    """One value on an axis: a plugin, a generator or a file, with its settings as written."""

    name: str
    settings: Mapping[str, Any]
    #: Where it stands in the file, for messages.
    place: str
    generated: bool = False

    @property
    def label(self) -> str:
        values = ", ".join(f"{name}={value}" for name, value in sorted(self.settings.items()))
        return f"{self.name}({values})" if values else self.name


@attrs.frozen
class Experiment:
    seed: int
    trials: int
    ks: tuple[int, ...]
    first_day: int
    #: Seconds after which one game counts as a hang.
    timeout: float
    networks: tuple[Entry, ...]
    adversaries: tuple[Entry, ...]
    predictors: tuple[Entry, ...]
    algorithms: tuple[Entry, ...]
    #: The source of each plugin file, by its name as written.
    plugins: Mapping[str, bytes]
    #: The digest of each data file, by its name as written.
    files: Mapping[str, str]
    folder: Path

    @property
    def games_per_trip(self) -> int:
        return len(self.adversaries) * len(self.predictors) * len(self.algorithms)

    @property
    def games(self) -> int:
        return len(self.networks) * len(self.ks) * self.trials * self.games_per_trip

    @property
    def labels(self) -> list[list[str]]:
        """The labels of the networks, adversaries, predictors and algorithms."""
        axes = self.networks, self.adversaries, self.predictors, self.algorithms
        return [[entry.label for entry in axis] for axis in axes]

    @property
    def fingerprint(self) -> str:
        """Differs if anything differs that could change a row. The folder may move."""
        sources = {name: hashlib.sha256(code).hexdigest() for name, code in self.plugins.items()}
        facts = [self.seed, self.trials, self.ks, self.first_day, self.labels, sources, self.files]
        # The letter keeps a spreadsheet from taking it for a number.
        return "x" + hashlib.sha256(json.dumps(facts, sort_keys=True).encode()).hexdigest()[:11]


def digest(file: Path) -> str:
    with file.open("rb") as content:
        return hashlib.file_digest(content, "sha256").hexdigest()


def _listed(value: Any) -> list[Any]:
    return list(value) if isinstance(value, list | tuple | range) else [value]


def _whole(value: Any, key: str, least: int) -> int:
    if type(value) is not int or value < least:
        raise InputError(f"{key} must be a whole number, {least} or more, not {value!r}")
    return value


def _entries(key: str, written: Any) -> tuple[Entry, ...]:
    """A list among an entry's settings is an axis of its own."""
    entries: dict[str, Entry] = {}
    naming = ("file", "generator") if key == "networks" else ("name",)
    for number, item in enumerate(_listed(written), start=1):
        place = f"{key}, entry {number}"
        settings = dict(item) if isinstance(item, Mapping) else {naming[0]: item}
        given = [word for word in naming if word in settings]
        if len(given) != 1 or not isinstance(name := settings.pop(given[0]), str):
            raise InputError(f"{place}: it needs one {' or one '.join(naming)}, as text")
        if empty := [setting for setting, value in settings.items() if not _listed(value)]:
            raise InputError(f"{place}: the list for {empty[0]} is empty")
        for values in product(*map(_listed, settings.values())):
            entry = Entry(
                name, dict(zip(settings, values, strict=True)), place, given == ["generator"]
            )
            if entries.setdefault(entry.label, entry) is not entry:
                raise InputError(f"{place}: {entry.label} is listed twice")
    if not entries:
        raise InputError(f"{key} is empty")
    return tuple(entries.values())


def _from_document(document: Mapping[str, Any], folder: Path) -> Experiment:
    if document.get("format", FORMAT) != FORMAT:
        raise InputError(f"format {document['format']!r} is unknown; this release reads {FORMAT}")
    for key in sorted(document.keys() - _KEYS.keys()):
        raise InputError(f"unknown key {key!r}{suggest(key, _KEYS)}")
    values: dict[str, Any] = {**_KEYS, **document}
    for key in (key for key, value in values.items() if value is None):
        raise InputError(f"the key {key!r} is missing; top-level keys go above any [[table]]")
    if type(values["timeout"]) not in (int, float) or not values["timeout"] > 0:
        raise InputError(f"timeout must be a positive number of seconds, not {values['timeout']!r}")
    if not (ks := tuple(dict.fromkeys(_whole(k, "k", 0) for k in _listed(values["k"])))):
        raise InputError("the list for k is empty")
    axes = {key: _entries(key, values[key]) for key in _LISTS}
    plugins = {}
    for name in map(str, _listed(values["plugins"])):
        if not os.path.isfile(folder / name):
            raise InputError(f"plugins: {name}: no such plugin file")
        plugins[name] = (folder / name).read_bytes()
    texts = [entry.name for entry in axes["networks"] if not entry.generated] + [
        value
        for axis in axes.values()
        for entry in axis
        for setting, value in entry.settings.items()
        if isinstance(value, str) and setting not in ("from", "to", "weight")
    ]
    files = {text: digest(folder / text) for text in set(texts) if os.path.isfile(folder / text)}
    experiment = Experiment(
        _whole(values["seed"], "seed", 0), _whole(values["trials"], "trials", 1), ks,
        day_number(values["first_day"]), values["timeout"], **axes,
        plugins=plugins, files=files, folder=folder.resolve(),
    )  # fmt: skip
    if experiment.games > MOST_GAMES:
        raise InputError(f"it has {experiment.games:,} games, and the limit is {MOST_GAMES:,}")
    return experiment


def read_experiment(source: str | os.PathLike[str] | Mapping[str, Any]) -> Experiment:
    """From a TOML file, whose paths are relative to it, or from a dictionary of the same shape."""
    if isinstance(source, Mapping):
        return _from_document(source, Path())
    content = Path(source).read_bytes()
    try:
        wide = content.startswith((b"\xff\xfe", b"\xfe\xff"))
        text = content.decode("utf-16" if wide else "utf-8-sig")
        return _from_document(tomllib.loads("\n".join(text.splitlines())), Path(source).parent)
    except UnicodeDecodeError as error:
        line = content[: error.start].count(b"\n") + 1
        raise InputError(f"{source}: line {line} is not UTF-8; save the file as UTF-8") from None
    except (InputError, tomllib.TOMLDecodeError, RecursionError) as error:
        raise InputError(f"{source}: {error}") from None
