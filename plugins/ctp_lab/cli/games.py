"""From a command's arguments to an instance."""

from collections.abc import Mapping, Sequence
from typing import Any

import attrs

from ctp_lab.cli.output import note
from ctp_lab.networks import load, locate
from ctpcore import GraphGenerator, InputError, Instance, Network, Node, Plugin, Registry, suggest

GENERATOR = "generator:"


def share_out(given: Mapping[str, str], plugins: Sequence[Plugin]) -> list[dict[str, Any]]:
    """Each plugin's parameters. A plain name goes to all that have it; KIND.NAME to one kind."""
    known = {n for p in plugins for name in p.parameters for n in (name, f"{p.kind}.{name}")}
    for name in sorted(given.keys() - known):
        takers = " or ".join(f"{plugin.kind} {plugin.name!r}" for plugin in plugins[:4]) or "it"
        hint = suggest(name, {each for each in known if ("." in each) == ("." in name)})
        raise InputError(f"{name!r} is not a parameter of {takers}{hint}")
    return [
        {
            name: given[key]
            for name in plugin.parameters
            for key in (name, f"{plugin.kind}.{name}")
            if key in given
        }
        for plugin in plugins
    ]


def generator_of(location: str, registry: Registry) -> list[GraphGenerator]:
    """The generator that stands in for a file, if one does."""
    named = location.startswith(GENERATOR)
    return [registry.generators[location.removeprefix(GENERATOR)]] if named else []


def find_node(network: Network, typed: str, flag: str) -> Node:
    try:
        node, remark = locate(network, typed)
    except InputError as error:
        raise InputError(f"{flag}: {error}") from None
    if remark:
        note(remark)
    return node


@attrs.frozen
class Request:
    """What the command line says about the instance, apart from adversary and predictor."""

    location: str
    source: str | None
    target: str | None
    k: int | None
    blocked: str | None
    predicted: str | None
    reading: Mapping[str, Any]

    def _start(
        self, registry: Registry, parameters: Mapping[str, Any], seed: int
    ) -> tuple[Network, Instance | None]:
        if generators := generator_of(self.location, registry):
            if self.k is None or any(value is not None for value in self.reading.values()):
                raise InputError(f"{self.location} needs -k, and takes no options for files")
            instance = generators[0].generate(self.k, seed=seed, **parameters)
            return instance.network, instance
        reading = load(self.location, registry=registry, **self.reading)
        told = [f"{count:,} {what}" for what, count in reading.folded.items()]
        if told or reading.weight:
            costs = [f"costs from {reading.weight}"] if reading.weight else []
            note(f"{self.location}: {'; '.join(costs + told)}")
        return reading.network, reading.instance

    def instance(
        self, registry: Registry, parameters: Mapping[str, Any], seed: int = 0
    ) -> Instance:
        """`parameters` and `seed` are for a generator. Without -k, the longer list sets k."""
        network, given = self._start(registry, parameters, seed)
        if not given and (self.source is None or self.target is None):
            raise InputError(f"{self.location} is a network; say where to go with --from and --to")
        source, target = (
            find_node(network, typed, flag) if typed is not None else getattr(given, role)
            for typed, flag, role in (
                (self.source, "--from", "source"),
                (self.target, "--to", "target"),
            )
        )
        k = self.k if self.k is not None or not given else given.k
        instance = Instance(
            network, source, target, network.edge_count if k is None else k,
            given.blocked if given and not self.blocked else (),
            given.predicted if given and not self.predicted else (),
        )  # fmt: skip
        encoding = self.reading.get("encoding")
        if self.blocked:
            listed = registry.adversaries["listed"]
            instance = listed.block(instance, edges=self.blocked, encoding=encoding)
        if self.predicted:
            predictor = registry.predictors["listed"]
            instance = predictor.predict(instance, edges=self.predicted, encoding=encoding)
        if k is None:
            return attrs.evolve(instance, k=max(len(instance.blocked), len(instance.predicted)))
        return instance
