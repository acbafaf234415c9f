"""Finding plugins. One that is broken is reported, and the rest keep working."""

import contextlib
import os
import sys
from collections.abc import Callable, Sequence
from functools import cache, partial
from pathlib import Path
from types import ModuleType
from typing import Any, TypeVar

import attrs
import pluggy

from ctpcore.claims import names
from ctpcore.game import extensions
from ctpcore.game.errors import CtpError, InputError, PluginError, suggest
from ctpcore.game.network import Network
from ctpcore.plugins import hooks, neighbours
from ctpcore.plugins.formats import Format
from ctpcore.plugins.kinds import Algorithm, Plugin, describe_crash
from ctpcore.plugins.properties import LANE_CLASSES, GraphClass, GraphMeasure, GraphProperty
from ctpcore.plugins.scenario import Adversary, GraphGenerator, Predictor

P = TypeVar("P", bound=Plugin)


@attrs.frozen
class Problem:
    """Something that went wrong while loading from `origin`."""

    origin: str
    message: str
    #: The name that was taken twice, if that is the problem.
    duplicate: str | None = None


class Catalogue(dict[str, P]):
    """The plugins of one kind by name.

    A name that is not here is sought among the variables of the running script or notebook, where
    the latest definition wins. One that is not there either is an `InputError` with a suggestion.
    """

    def __init__(self, holds: type[P]) -> None:
        self.holds = holds

    def __missing__(self, name: str) -> P:
        variables = getattr(sys.modules.get("__main__"), "__dict__", {})
        # IPython keeps old outputs under names that start with an underscore.
        values = (value for variable, value in variables.items() if not variable.startswith("_"))
        plugins = [value for value in values if isinstance(value, self.holds)]
        own = {p.name: p for p in sorted(plugins, key=lambda p: vars(p)["_serial"])}
        if name not in own:
            raise InputError(f"unknown {self.holds.kind} {name!r}{suggest(name, {*self, *own})}")
        return own[name]


@attrs.define(eq=False)
class _Offer:
    """A plugin on its way into a catalogue."""

    catalogue: Catalogue[Any]
    plugin: Plugin
    origin: str
    #: The plugins accepted from its module.
    accepted: list[Plugin]
    #: Why it is kept waiting.
    problem: Problem | None = None


class Registry:
    """Plugins by kind, with their origins and the problems met in loading them."""

    #: For `ctp_spec`, whose workers must import as this process does.
    _neighbours = neighbours

    def __init__(self) -> None:
        self.algorithms = Catalogue(Algorithm)
        self.generators = Catalogue(GraphGenerator)
        self.predictors = Catalogue(Predictor)
        self.adversaries = Catalogue(Adversary)
        self.formats = Catalogue(Format)
        self.graph_classes = Catalogue(GraphClass)
        self.measures = Catalogue(GraphMeasure)
        #: Every plugin, with the distribution or file that it came from.
        self.origins: dict[Plugin, str] = {}
        self.problems: list[Problem] = []
        self._warnings: dict[str, list[str]] = {}
        self._loaded: dict[str, list[Plugin]] = {}
        self._files: dict[str, tuple[str, ModuleType]] = {}
        self._waiting: list[_Offer] = []
        self._manager = pluggy.PluginManager("ctpcore")
        self._manager.add_hookspecs(hooks)
        for built_in in LANE_CLASSES:
            self._accept(_Offer(self.graph_classes, built_in, "ctpcore", []))

    def load_installed(self) -> None:
        """Load the entry points in the group ``ctpcore``, the built-in ones first."""
        from importlib.metadata import entry_points

        names.not_yet_loaded.clear()
        # pluggy's own loader stops at the first broken plugin, and does not name it.
        found = [(p.dist.name if p.dist else p.module, p) for p in entry_points(group="ctpcore")]
        for origin, point in sorted(found, key=lambda f: (f[0] != "ctpcore", f[0], f[1].name)):
            self._load(point.load, origin, f"entry point {point.name!r}: ")
        self._admit()

    def load_file(self, path: str | os.PathLike[str], source: bytes | None = None) -> list[Plugin]:
        """Run a Python file, and return the plugins that it registered. `source` is its contents.

        It is run again only if it has changed, and then replaces its earlier plugins. A plugin
        that names an unknown class or measure is a problem, until a later file defines that.
        """
        file = os.path.realpath(path)
        if source is None:
            if not os.path.isfile(file):
                raise InputError(f"{path}: no such plugin file")
            try:
                source = Path(file).read_bytes()
            except OSError as error:
                raise InputError(f"{path}: {error.strerror}") from None
        if file in self._files and self._files[file][1].__source__ != source:
            self._unload(file)
        if file not in self._loaded:
            module = neighbours.module_for(file, source)
            self._files[file] = str(path), module
            run = partial(neighbours.run, module, self._warnings.setdefault(file, []))
            self._loaded[file] = self._load(run, str(path), file=file)
        self._admit()
        return self._loaded[file]

    def _unload(self, file: str) -> None:
        origin, module = self._files.pop(file)
        names.forget(module.__name__)
        if self._manager.is_registered(module):
            self._manager.unregister(module)
        self.problems[:] = [problem for problem in self.problems if problem.origin != origin]
        self._waiting = [offer for offer in self._waiting if offer.origin != origin]
        gone = {plugin for plugin in self._loaded.pop(file) if self.origins.get(plugin) == origin}
        for catalogue in (c for c in vars(self).values() if isinstance(c, Catalogue)):
            for plugin in gone.intersection(catalogue.values()):
                del catalogue[plugin.name], self.origins[plugin]

    def large_network(self, edges: Sequence[Any], nodes: Sequence[Any]) -> Network | None:
        """The first answer to the hook ``ctp_large_network``."""
        return self._manager.hook.ctp_large_network(edges=edges, nodes=nodes)  # type: ignore[no-any-return]

    def display(self, value: Any) -> dict[str, Any] | None:
        """The first answer to the hook ``ctp_display``."""
        return self._manager.hook.ctp_display(value=value)  # type: ignore[no-any-return]

    def _load(
        self, load: Callable[[], Any], origin: str, prefix: str = "", file: str = ""
    ) -> list[Plugin]:
        try:
            with (
                names.loading(),
                contextlib.redirect_stdout(sys.stderr),
            ):  # standard output may be JSON
                module = load()
                offered = self._register(module)
        except (Exception, SystemExit) as error:
            cause = describe_crash(error, file)
            cause = cause.partition(": ")[2] if isinstance(error, CtpError) else cause
            self.problems.append(Problem(origin, prefix + cause))
            return []
        accepted: list[Plugin] = []
        for catalogue, plugin in offered:
            offer = _Offer(catalogue, plugin, origin, accepted)
            (self._accept if isinstance(plugin, GraphProperty) else self._waiting.append)(offer)
        if defined_in := getattr(module, "__file__", None):
            self._loaded[os.path.realpath(defined_in)] = accepted
        return accepted

    def _admit(self) -> None:
        """Accept the waiting plugins whose classes and measures are all known by now."""
        waiting, self._waiting = self._waiting, []
        for offer in waiting:
            try:
                offer.plugin._check_names()
            except PluginError as error:
                self._waiting.append(offer)
                if not offer.problem:
                    offer.problem = Problem(offer.origin, str(error))
                    self.problems.append(offer.problem)
            else:
                if offer.problem in self.problems:
                    self.problems.remove(offer.problem)
                self._accept(offer)

    def _accept(self, offer: _Offer) -> None:
        plugin = offer.plugin
        if (first := offer.catalogue.setdefault(plugin.name, plugin)) is not plugin:
            taken = f"duplicate {plugin.kind} {plugin.name!r}: {self.origins[first]} has the name"
            self.problems.append(Problem(offer.origin, taken, plugin.name))
            return
        self.origins.setdefault(plugin, offer.origin)
        offer.accepted.append(plugin)
        if isinstance(plugin, GraphProperty):
            names.accept(plugin)

    def _register(self, module: Any) -> list[tuple[Catalogue[Any], Plugin]]:
        known = [name for name in vars(hooks) if name.startswith("ctp_")]
        marked = [
            n for n in dir(module) if self._manager.parse_hookimpl_opts(module, n) is not None
        ]
        for name in dir(module):
            if name in marked and name not in known:
                raise PluginError(f"unknown hook {name!r}{suggest(name, known)}")
            if name in known and name not in marked:
                raise PluginError(f"{name} lacks the @hookimpl decorator")
        if not marked:
            raise PluginError("no hook: add '@hookimpl' and 'def ctp_algorithms(): return [...]'")
        if not self._manager.is_registered(module):
            self._manager.register(module, name=str(id(module)))
        offered = []
        for name in marked:
            if isinstance(catalogue := getattr(self, name.removeprefix("ctp_")), Catalogue):
                plugins = getattr(module, name)()
                plugins = list(plugins) if hasattr(plugins, "__iter__") else [None]
                if not all(isinstance(plugin, catalogue.holds) for plugin in plugins):
                    raise PluginError(
                        f"{name} must return a list of {catalogue.holds.kind} plugins"
                    )
                offered += [(catalogue, plugin) for plugin in plugins]
        return offered


@cache
def default_registry() -> Registry:
    """The registry that names are looked up in, holding every installed plugin."""
    registry = Registry()
    registry.load_installed()
    return registry


names.not_yet_loaded.append(default_registry)
extensions.routers.append(lambda edges, nodes: default_registry().large_network(edges, nodes))
extensions.displays.append(lambda value: default_registry().display(value))
