"""The plugins that a name can reach in this process, but not in a new one."""

import sys

from ctp_spec.provenance.origins import source_of
from ctpcore import Plugin, default_registry

LOOKED_UP = "looked-up "


def label(kind: str, name: str) -> str:
    """What a record calls such a plugin."""
    return f"{LOOKED_UP}{kind} {name!r}"


def plugins_at_hand() -> dict[str, Plugin]:
    """Those of the running script or notebook, and of loaded files, by their labels."""
    variables = list(getattr(sys.modules.get("__main__"), "__dict__", {}).items())
    found = [v for name, v in variables if isinstance(v, Plugin) and not name.startswith("_")]
    found.sort(key=lambda plugin: vars(plugin)["_serial"])  # a name means its latest definition
    if default_registry.cache_info().currsize:
        found += [
            plugin
            for plugin in default_registry().origins
            if source_of(sys.modules.get(getattr(plugin.function, "__module__", ""))) is not None
        ]
    return {label(plugin.kind, plugin.name): plugin for plugin in found}
