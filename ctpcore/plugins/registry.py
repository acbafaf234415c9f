"""Finding plugins. One that is broken is reported, and the rest keep working."""

import contextlib
import os
import sys
import traceback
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
from ctpcore.plugins.files import left_out, split_plugin_file, used_by_claims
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

    A name that is not here is sought in the plugin file whose code asks for it, and then among the
    variables of the running script or notebook, where the latest definition wins. One that is not
    there either is an `InputError` with a suggestion.
    """

    def __init__(self, holds: type[P]) -> None:
        self.holds = holds

    def __missing__(self, name: str) -> P:
        variables = getattr(sys.modules.get("__main__"), "__dict__", {})
        # IPython keeps old outputs under names that start with an underscore.
        values = (value for variable, value in variables.items() if not variable.startswith("_"))
        plugins = [value for value in values if isinstance(value, self.holds)]
        own = {p.name: p for p in sorted(plugins, key=lambda p: vars(p)["_serial"])}
        frames = (frame.f_globals for frame, _ in traceback.walk_stack(sys._getframe()))
        siblings = next((each["__plugins__"] for each in frames if "__plugins__" in each), ())
        own |= {p.name: p for p in siblings if isinstance(p, self.holds)}
        kind = self.holds.kind
        found = own.get(name) or next((seek(kind, name) for seek in names.elsewhere), None)
        if not found:
            raise InputError(f"unknown {kind} {name!r}{suggest(name, {*self, *own})}")
        return found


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


@attrs.define
class _Source:
    """A module that was run: an entry point's, or a file's."""

    origin: str
    #: Only for a file.
    module: ModuleType | None = None
    accepted: list[Plugin] = attrs.Factory(list)
    #: What its hooks gave, or None if it did not load.
    listed: list[Plugin] | None = None
    left_out: list[Plugin] = attrs.Factory(list)
    #: The names that were asked for. None stands for all that are listed.
    asked: set[str | None] = attrs.Factory(set)
    offered: set[Plugin] = attrs.Factory(set)
    warnings: list[str] = attrs.Factory(list)


class Registry:
    """Plugins by kind, with their origins and the problems met in loading them."""

    #: For `ctp_spec`, whose workers must import, and find names, as their parent does.
    _neighbours, _elsewhere = neighbours, names.elsewhere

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
        self._sources: dict[str, _Source] = {}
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
            self._load(source := _Source(origin), point.load, f"entry point {point.name!r}: ")
            self._offer(source, None)
        self._admit()

    def load_file(self, path: str | os.PathLike[str], source: bytes | None = None) -> list[Plugin]:
        """Run a Python file, and return the plugins that it registered. `source` is its contents.

        With ``FILE.py:NAME``, it gives only the plugins of that name, even if no hook lists them.
        It is run again only if it has changed, and then replaces its earlier plugins. A plugin
        that names an unknown class or measure is a problem, until a later file defines that.
        """
        path, name = split_plugin_file(os.fspath(path))
        file = os.path.realpath(path)
        if source is None:
            if not os.path.isfile(file):
                raise InputError(f"{path}: no such plugin file")
            try:
                source = Path(file).read_bytes()
            except OSError as error:
                raise InputError(f"{path}: {error.strerror}") from None
        known = self._sources.get(file)
        if known and known.module and known.module.__source__ != source:
            self._unload(self._sources.pop(file))
        if file not in self._sources:
            module = neighbours.module_for(file, source)
            self._sources[file] = new = _Source(path, module)
            self._load(new, partial(neighbours.run, module, new.warnings))
        found = self._sources[file]
        if name is not None and found.listed is not None:
            defined = {plugin.name for plugin in (*found.listed, *found.left_out)}
            if name not in defined:
                raise InputError(f"{path} has no plugin {name!r}{suggest(name, defined)}")
        self._offer(found, name)
        self._admit()
        return found.accepted if name is None else [p for p in found.accepted if p.name == name]

    @property
    def warnings(self) -> list[Problem]:
        """What the author of a loaded file may not have meant, such as a plugin in no hook."""
        files = [source for source in self._sources.values() if source.module]
        claimed = used_by_claims([p for s in files for p in (*(s.listed or ()), *s.left_out)])
        found = []
        for source in files:
            forgotten = [
                f"{plugin.kind} {plugin.name!r} is defined but left out; "
                f"list it in ctp_{self._holding(plugin)[0]}()"
                for plugin in source.left_out
                if None in source.asked and plugin not in (*source.offered, *claimed)
            ]
            found += [Problem(source.origin, text) for text in (*source.warnings, *forgotten)]
        return list(dict.fromkeys(found))

    @property
    def _catalogues(self) -> dict[str, Catalogue[Any]]:
        return {name: c for name, c in vars(self).items() if isinstance(c, Catalogue)}

    def _holding(self, plugin: Plugin) -> tuple[str, Catalogue[Any]]:
        """The catalogue for this kind of plugin, with its name."""
        return next((n, c) for n, c in self._catalogues.items() if isinstance(plugin, c.holds))

    def _unload(self, source: _Source) -> None:
        origin, module = source.origin, source.module
        assert module
        names.forget(module.__name__)
        if self._manager.is_registered(module):
            self._manager.unregister(module)
        self.problems[:] = [problem for problem in self.problems if problem.origin != origin]
        self._waiting = [offer for offer in self._waiting if offer.origin != origin]
        for plugin in source.accepted:
            if self.origins.get(plugin) == origin:
                del self._holding(plugin)[1][plugin.name], self.origins[plugin]

    def large_network(self, edges: Sequence[Any], nodes: Sequence[Any]) -> Network | None:
        """The first answer to the hook ``ctp_large_network``."""
        return self._manager.hook.ctp_large_network(edges=edges, nodes=nodes)  # type: ignore[no-any-return]

    def display(self, value: Any) -> dict[str, Any] | None:
        """The first answer to the hook ``ctp_display``."""
        return self._manager.hook.ctp_display(value=value)  # type: ignore[no-any-return]

    def _load(self, source: _Source, load: Callable[[], Any], prefix: str = "") -> None:
        try:
            with (
                names.loading() as made,
                contextlib.redirect_stdout(sys.stderr),
            ):  # standard output may be JSON
                module = load()
                source.listed = self._register(module)
        except (Exception, SystemExit) as error:
            cause = describe_crash(error, getattr(source.module, "__file__", ""))
            cause = cause.partition(": ")[2] if isinstance(error, CtpError) else cause
            self.problems.append(Problem(source.origin, prefix + cause))
            return
        if source.module:
            kinds = tuple(catalogue.holds for catalogue in self._catalogues.values())
            made = [(plugin, file) for plugin, file in made if isinstance(plugin, kinds)]
            source.left_out = left_out(module, made, source.listed)
            module.__plugins__ = [*source.listed, *source.left_out]
        elif defined_in := getattr(module, "__file__", None):
            self._sources[os.path.realpath(defined_in)] = source

    def _offer(self, source: _Source, name: str | None) -> None:
        """Offer the listed plugins, or those of one name. Their claims may need any property."""
        source.asked.add(name)
        listed = [
            plugin
            for plugin in source.listed or ()
            if name in (None, plugin.name) or isinstance(plugin, GraphProperty)
        ]
        for plugin in (*listed, *(each for each in source.left_out if each.name == name)):
            if plugin not in source.offered:
                source.offered.add(plugin)
                offer = _Offer(self._holding(plugin)[1], plugin, source.origin, source.accepted)
                (self._accept if isinstance(plugin, GraphProperty) else self._waiting.append)(offer)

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

    def _register(self, module: Any) -> list[Plugin]:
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
        offered: list[Plugin] = []
        for name in marked:
            if isinstance(catalogue := getattr(self, name.removeprefix("ctp_")), Catalogue):
                plugins = getattr(module, name)()
                plugins = list(plugins) if hasattr(plugins, "__iter__") else [None]
                if not all(isinstance(plugin, catalogue.holds) for plugin in plugins):
                    raise PluginError(
                        f"{name} must return a list of {catalogue.holds.kind} plugins"
                    )
                offered += plugins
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
