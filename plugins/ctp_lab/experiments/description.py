"""Experiment files, format 1. From Python, plugins and other objects may stand in them."""

import datetime
import hashlib
import json
import os
import re
import tomllib
from collections.abc import Mapping, Sequence
from itertools import product
from numbers import Number
from pathlib import Path
from typing import Any

import attrs

from ctp_lab.setting import day_number
from ctp_spec.provenance.at_hand import label, plugins_at_hand
from ctp_spec.provenance.digests import DIGITS, file_digest
from ctp_spec.provenance.inventory import Inventory
from ctp_spec.workers.parcels import pack
from ctpcore import (
    Adversary,
    Algorithm,
    GraphGenerator,
    InputError,
    Plugin,
    Predictor,
    split_plugin_file,
    suggest,
)

FORMAT = 1
MOST_GAMES = 10**10

_LISTS = {"networks": None, "adversaries": None, "predictors": ["empty"], "algorithms": None}
_SETTINGS = {"format": FORMAT, "seed": 0, "trials": None, "k": None, "first_day": "1970-01-01"}
_KEYS = {**_SETTINGS, "timeout": 600, "plugins": [], **_LISTS}
_KINDS: dict[str, type[Plugin]] = {
    "networks": GraphGenerator,
    "adversaries": Adversary,
    "predictors": Predictor,
    "algorithms": Algorithm,
}
#: In the text of an object, it would differ from run to run.
ADDRESS = re.compile(r" at 0x[0-9a-fA-F]+")


@attrs.frozen
class Definition:
    """Stands for an object that comes from no file."""

    digest: str
    #: The modules that it uses.
    modules: frozenset[str]

    @classmethod
    def of(cls, value: Any) -> "Definition":
        inventory = Inventory()
        return cls(inventory.digest([value]).hex()[:DIGITS], frozenset(inventory.modules))


@attrs.frozen
class Entry:
    """One value on an axis: a plugin, a generator or a file, with its settings as written."""

    name: str
    settings: Mapping[str, Any]
    #: Where it stands in the file, for messages.
    place: str
    generated: bool = False
    #: The plugin, if it was given in place of its name.
    plugin: Plugin | None = None
    #: That plugin, or else the one that the name means in the caller's script; and its definition.
    meant: Plugin | None = None
    definition: Definition | None = None
    #: Of each setting that is more than plain data.
    objects: Mapping[str, Definition] = attrs.field(init=False)
    #: Each setting as text.
    texts: Mapping[str, str] = attrs.field(init=False)

    @objects.default
    def _objects(self) -> Mapping[str, Definition]:
        return {n: Definition.of(value) for n, value in self.settings.items() if _is_object(value)}

    @texts.default
    def _texts(self) -> Mapping[str, str]:
        texts = {name: f"{value}" for name, value in self.settings.items()}
        for name, definition in self.objects.items():
            texts[name] = ADDRESS.sub(f" {definition.digest[:6]}", texts[name])
        return texts

    @property
    def label(self) -> str:
        values = ", ".join(f"{name}={text}" for name, text in sorted(self.texts.items()))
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
    #: The source of each plugin file, by FILE.py or FILE.py:NAME as written.
    plugins: Mapping[str, bytes]
    #: The digest of each data file, by its name as written.
    files: Mapping[str, str]
    folder: Path
    #: The file as the user named it, if there is one.
    file: str | None = None

    def located(self, error: InputError) -> InputError:
        """The error, with the experiment's file named in it."""
        error.args = (f"{self.file}: {error}" if self.file else str(error),)
        return error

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


def plugin_file(folder: Path, written: str) -> tuple[Path, str]:
    """The file that an entry of `plugins` names, and the ":NAME" after it, if any."""
    file, name = split_plugin_file(os.path.join(folder, written))
    return Path(file), "" if name is None else f":{name}"


def _is_object(value: Any) -> bool:
    if isinstance(value, list | tuple | dict):
        return any(map(_is_object, value.values() if isinstance(value, dict) else value))
    return not isinstance(value, str | Number | datetime.date | os.PathLike | None)


def _plain(value: Any) -> Any:
    """NumPy's numbers and its flat arrays, and pandas's, as Python's own."""
    if type(value) is dict:
        return {key: _plain(each) for key, each in value.items()}
    if type(value) in (list, tuple):
        return type(value)(map(_plain, value))
    if not hasattr(value, "tolist") or getattr(value, "ndim", None) not in (0, 1):
        return value
    if value.ndim:
        return [_plain(each) for each in getattr(value, "values", value)]
    # By way of its text, a float32 of 0.1 stays 0.1.
    return float(str(value)) if value.dtype.kind == "f" else value.tolist()


def _listed(value: Any) -> list[Any]:
    return list(value) if isinstance(value, list | tuple | range) else [value]


def _whole(value: Any, key: str, least: int) -> int:
    if type(value) is not int or value < least:
        raise InputError(f"{key} must be a whole number, {least} or more, not {value!r}")
    return value


def _plugin_of(
    written: Any, kind: type[Plugin], given: Sequence[Plugin]
) -> tuple[Plugin | None, Plugin | None, Definition | None]:
    """The plugin that was given as an object; and what the name may mean, with its definition."""
    named = (p for p in given[::-1] if isinstance(p, kind) and p.name == written)
    plugin = written if isinstance(written, Plugin) else next(named, None)
    meant = plugin or plugins_at_hand().get(label(kind.kind, written))
    if meant and not plugin:
        pack(meant)  # if it cannot travel, say so before the results file is touched
    return plugin, meant, Definition.of(meant) if meant else None


def _entries(key: str, written: Any, objects: Sequence[Plugin]) -> tuple[Entry, ...]:
    """A list among an entry's settings is an axis of its own."""
    entries: dict[str, Entry] = {}
    naming = ("file", "generator") if key == "networks" else ("name",)
    for number, item in enumerate(_listed(written), start=1):
        place = f"{key}, entry {number}"
        bare = naming[-1] if isinstance(item, Plugin) else naming[0]
        settings = _plain(dict(item)) if isinstance(item, Mapping) else {bare: item}
        given = [word for word in naming if word in settings]
        name = settings.pop(given[0]) if len(given) == 1 else None
        if isinstance(name, Plugin) and not isinstance(name, _KINDS[key]):
            raise InputError(f"{place}: {name.kind} {name.name!r} is no {_KINDS[key].kind}")
        if not isinstance(name, str | Plugin | os.PathLike):
            raise InputError(f"{place}: it needs one {' or one '.join(naming)}, as text")
        plugin, meant, definition = _plugin_of(name, _KINDS[key], objects)
        name = plugin.name if plugin else str(name)
        if empty := [setting for setting, value in settings.items() if not _listed(value)]:
            raise InputError(f"{place}: the list for {empty[0]} is empty")
        for values in product(*map(_listed, settings.values())):
            chosen = dict(zip(settings, values, strict=True))
            entry = Entry(name, chosen, place, given == ["generator"], plugin, meant, definition)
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
    values: dict[str, Any] = _plain({**_KEYS, **document})
    for key in (key for key, value in values.items() if value is None):
        raise InputError(f"the key {key!r} is missing; top-level keys go above any [[table]]")
    if type(values["timeout"]) not in (int, float) or not values["timeout"] > 0:
        raise InputError(f"timeout must be a positive number of seconds, not {values['timeout']!r}")
    if not (ks := tuple(dict.fromkeys(_whole(k, "k", 0) for k in _listed(values["k"])))):
        raise InputError("the list for k is empty")
    objects = [each for each in _listed(values["plugins"]) if isinstance(each, Plugin)]
    axes = {key: _entries(key, values[key], objects) for key in _LISTS}
    plugins = {}
    for name in (str(each) for each in _listed(values["plugins"]) if each not in objects):
        if not os.path.isfile(file := plugin_file(folder, name)[0]):
            raise InputError(f"plugins: {name}: no such plugin file")
        plugins[name] = file.read_bytes()
    texts = [entry.name for entry in axes["networks"] if not entry.generated] + [
        value
        for axis in axes.values()
        for entry in axis
        for setting, value in entry.settings.items()
        if isinstance(value, str) and setting not in ("from", "to", "weight")
    ]
    experiment = Experiment(
        seed=_whole(values["seed"], "seed", 0),
        trials=_whole(values["trials"], "trials", 1),
        ks=ks,
        first_day=day_number(values["first_day"]),
        timeout=values["timeout"],
        plugins=plugins,
        files={t: file_digest(folder / t) for t in set(texts) if os.path.isfile(folder / t)},
        folder=folder.resolve(),
        **axes,  # type: ignore[arg-type]
    )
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
        document = tomllib.loads("\n".join(text.splitlines()))
        return attrs.evolve(_from_document(document, Path(source).parent), file=str(source))
    except UnicodeDecodeError as error:
        line = content[: error.start].count(b"\n") + 1
        raise InputError(f"{source}: line {line} is not UTF-8; save the file as UTF-8") from None
    except (InputError, tomllib.TOMLDecodeError, RecursionError) as error:
        raise InputError(f"{source}: {error}") from None
