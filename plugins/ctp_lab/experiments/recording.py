"""A worker's record of code and data, cut up into what its opening used and what each game adds."""

from importlib.metadata import entry_points
from typing import Any

from ctp_lab.experiments.workshop import Workshop
from ctp_spec.provenance.digests import Sources, name_of
from ctp_spec.provenance.recorder import recorder


class Recording:
    """Of a workshop that was made while the recorder was thorough."""

    def __init__(self, workshop: Workshop) -> None:
        self._folder, self._seen = workshop.experiment.folder, Sources()
        # The experiment's own fingerprint covers these.
        self._plugin_files = {name_of(file, self._folder) for file in workshop.plugin_files}
        plugins: list[Any] = list(workshop.plugins)
        for plugin in workshop.plugins:
            for guarantee in getattr(plugin, "guarantees", ()):
                plugins += [*guarantee.classes, *guarantee.measures(plugin.parameters).values()]
        origins = {workshop.registry.origins.get(plugin, "ctpcore") for plugin in plugins}
        origins -= {"ctpcore", *workshop.plugin_files}
        points = entry_points(group="ctpcore") if origins else ()
        recorder().add_plugins(
            plugins, [p.module for p in points if p.dist and p.dist.name in origins]
        )
        for definition in workshop.definitions.values():
            recorder().add_imports(definition.modules)
        #: What it took to make the workshop.
        self.opening = {
            name: each.digest for name, each in workshop.definitions.items()
        } | self.news()

    def news(self) -> Sources:
        """What has been used since the last call."""
        before, self._seen = self._seen, recorder().record(self._folder)
        if before is self._seen:
            return {}
        new = self._seen.items() - before.items()
        return {name: digest for name, digest in sorted(new) if name not in self._plugin_files}
