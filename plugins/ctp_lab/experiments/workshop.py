"""An experiment made ready to play: its plugins found and checked, and its networks loaded."""

import contextlib
from collections.abc import Iterator, Mapping
from random import Random
from typing import Any

import attrs

from ctp_lab.experiments.description import Definition, Entry, Experiment, plugin_file
from ctp_lab.networks import load
from ctp_lab.places import components, locate, locate_trip
from ctp_lab.setting import Choice
from ctpcore import InputError, Instance, Network, Node, Plugin, PluginError, Refusal, Registry

WARNING = "warning: "
_MOST_DRAWS = 100


@contextlib.contextmanager
def _at(entry: Entry) -> Iterator[None]:
    """Name the entry in any `InputError`."""
    try:
        yield
    except InputError as error:
        raise InputError(f"{entry.place}: {error}") from None


@attrs.frozen
class Terrain:
    """A network from a file, with the ends of its trips: fixed, or drawn from its main part."""

    network: Network
    sources: list[Node]
    targets: list[Node]

    def trip(self, k: int, seed: int) -> Instance:
        rng = Random(seed)
        for attempts_left in reversed(range(_MOST_DRAWS)):
            source, target = rng.choice(self.sources), rng.choice(self.targets)
            try:
                if source != target:
                    return Instance(self.network, source, target, k)
            except InputError:  # zones can part two nodes of one component
                if not attempts_left or len(self.sources) == len(self.targets) == 1:
                    raise
        raise InputError("a trip needs two different nodes")


class Workshop:
    """Plugin files run from the experiment's own copy, so they need not be on this machine."""

    def __init__(self, experiment: Experiment) -> None:
        self.experiment, self.fingerprint = experiment, experiment.fingerprint
        self.registry = registry = Registry()
        registry.load_installed()
        self.plugin_files: dict[str, str] = {}
        self._load_plugins()
        #: The name as written, for each path that a message might hold.
        self.written = {str(experiment.folder / n): n for n in experiment.files} | self.plugin_files
        #: The plugins in use, and the objects in use that come from no file.
        self.plugins: list[Plugin] = []
        self.definitions: dict[str, Definition] = {}
        self._vet_plugins()
        self.adversaries = [self._choice(e, registry.adversaries) for e in experiment.adversaries]
        self.predictors = [self._choice(e, registry.predictors) for e in experiment.predictors]
        self.algorithms = [self._choice(e, registry.algorithms) for e in experiment.algorithms]
        self.networks = [
            self._choice(entry, registry.generators) if entry.generated else self._terrain(entry)
            for entry in experiment.networks
        ]

    def _load_plugins(self) -> None:
        for written, source in self.experiment.plugins.items():
            path, name = plugin_file(self.experiment.folder, written)
            self.plugin_files[file := str(path.resolve())] = shown = written.removesuffix(name)
            try:
                self.registry.load_file(file + name, source)
            except InputError as error:
                raise InputError(f"plugins: {error}".replace(file, shown)) from None

    def _vet_plugins(self) -> None:
        for problem in self.registry.problems:
            if name := self.plugin_files.get(problem.origin, ""):
                raise PluginError(self.as_written(f"{name}: {problem.message}"))

    @property
    def warnings(self) -> list[str]:
        """The registry's warnings about the plugin files, as lines to show."""
        found = self.registry.warnings
        return [self.as_written(f"{WARNING}{each.origin}: {each.message}") for each in found]

    def as_written(self, message: str) -> str:
        """The message, with files named as the experiment names them."""
        for path, name in self.written.items():
            message = message.replace(path, name)
        return message

    def _resolved(self, value: Any) -> Any:
        is_file = isinstance(value, str) and value in self.experiment.files
        return str(self.experiment.folder / value) if is_file else value

    def _choice(self, entry: Entry, catalogue: Mapping[str, Plugin]) -> Choice[Any]:
        with _at(entry):
            plugin = entry.plugin or catalogue.get(entry.name) or entry.meant
            plugin, refusals = plugin or catalogue[entry.name], []
            parameters = {name: self._resolved(value) for name, value in entry.settings.items()}
            for k in self.experiment.ks:
                try:
                    plugin.bind(parameters, k)
                except Refusal as refusal:
                    refusals.append(refusal)
            if len(refusals) == len(self.experiment.ks):
                raise refusals[0]
        self.plugins.append(plugin)
        if entry.definition and plugin not in self.registry.origins:
            self.definitions[f"{plugin.kind} {plugin.name!r}"] = entry.definition
        for name, definition in entry.objects.items():
            self.definitions[f"the {name} of {entry.label}"] = definition
        return Choice(plugin, parameters)

    def _terrain(self, entry: Entry) -> Terrain:
        with _at(entry):
            options = dict(entry.settings)
            ends = [options.pop(key, None) for key in ("from", "to")]
            options = {name.replace("-", "_"): value for name, value in options.items()}
            if "nodes" in options:
                options["nodes"] = self._resolved(options["nodes"])
            reading = load(self._resolved(entry.name), registry=self.registry, **options)
            self.plugins.append(self.registry.formats[reading.format])
            if (given := reading.instance) and ends == [None, None]:
                ends = [given.source, given.target]
            network = reading.network
            if None in ends:
                fixed = [None if end is None else locate(network, end).node for end in ends]
            else:
                fixed = [end.node for end in locate_trip(network, {"from": ends[0], "to": ends[1]})]
            parts = components(network) if None in fixed else [[]]
            anywhere = next((p for p in parts if set(fixed) - {None} <= set(p)), parts[0])
            terrain = Terrain(network, *(anywhere if end is None else [end] for end in fixed))
            terrain.trip(0, seed=0)
            return terrain

    def trip(self, place: int, k: int, seed: int) -> Instance:
        """A trip on the network at this place in the list, with nothing blocked yet."""
        if isinstance(source := self.networks[place], Terrain):
            return source.trip(k, seed)
        instance: Instance = source.plugin.generate(k, seed=seed, **source.parameters)
        return instance
