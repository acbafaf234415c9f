"""What the name of a graph class or measure stands for.

A name means what the module that wrote it defines under that name; failing that, what a registry
accepted; failing that, its latest definition anywhere. It is looked up when it is used, so that
modules may load in any order.
"""

import contextlib
import traceback
from collections.abc import Callable, Iterable, Iterator
from typing import Any, Protocol, TypeAlias

from ctpcore.game.instance import Instance

CLASS, MEASURE = "graph class", "graph measure"


class Property(Protocol):
    """A graph class or a graph measure, as far as a claim needs to know."""

    @property
    def kind(self) -> str: ...

    @property
    def name(self) -> str: ...

    def __call__(self, instance: Instance, /) -> Any: ...


_Key: TypeAlias = tuple[str, str]
_defined: dict[_Key, dict[str, Property]] = {}
_accepted: dict[_Key, Property] = {}
_loads: list[list[tuple[Any, str]]] = []
#: Loads the installed plugins. The registry fills this in, and empties it once it has loaded them.
not_yet_loaded: list[Callable[[], object]] = []
#: In a worker, what finds a plugin of the parent's by its kind and name.
elsewhere: list[Callable[[str, str], Any]] = []


def _calling_module() -> str:
    modules = (str(frame.f_globals.get("__name__")) for frame, _ in traceback.walk_stack(None))
    return next((name for name in modules if name.partition(".")[0] != "ctpcore"), "")


def define(found: Property) -> None:
    """Note a definition, as the calling module's."""
    by_module, module = _defined.setdefault((found.kind, found.name), {}), _calling_module()
    by_module.pop(module, None)  # the latest comes last
    by_module[module] = found


def accept(found: Property) -> None:
    """Note that a registry holds this class or measure under its name."""
    _accepted[found.kind, found.name] = found


def forget(module: str) -> None:
    """Drop a module's definitions, before it is run again."""
    for key, by_module in list(_defined.items()):
        if (gone := by_module.pop(module, None)) and _accepted.get(key) is gone:
            del _accepted[key]
        if not by_module:
            del _defined[key]


def known(kind: str) -> set[str]:
    """The names of one kind that are defined so far."""
    return {name for each, name in (*_defined, *_accepted) if each == kind}


@contextlib.contextmanager
def loading() -> Iterator[list[tuple[Any, str]]]:
    """Marks the time in which a registry runs a plugin's module. Yields what `note_made` hears."""
    _loads.append([])
    try:
        yield _loads[-1]
    finally:
        _loads.pop()


def note_made(plugin: Any) -> None:
    """While a module loads, note each new plugin with the file whose top level is running."""
    if _loads:
        codes = (frame.f_code for frame, _ in traceback.walk_stack(None))
        _loads[-1].append(
            (plugin, next((c.co_filename for c in codes if c.co_name == "<module>"), ""))
        )


def more_may_come() -> bool:
    """Whether a module is still loading, so that it is too early to call a name unknown."""
    files = (frame.f_code.co_filename for frame, _ in traceback.walk_stack(None))
    return bool(_loads) or "<frozen importlib._bootstrap>" in files


class Text(str):
    """A formula or a class's name that remembers its module, and pickles with what it names."""

    _module: str
    _keys: list[_Key]
    _carried: dict[_Key, Property]

    @classmethod
    def naming(
        cls, text: str, kind: str, names: Iterable[str], meaning: Iterable[Property] = ()
    ) -> "Text":
        """The text, in which `names` may be of this kind. `meaning` fixes some of them."""
        made = cls(text)
        made._module, made._keys = _calling_module(), [(kind, name) for name in sorted(names)]
        made._carried = {(found.kind, found.name): found for found in meaning}
        return made

    def __getstate__(self) -> dict[str, Any]:
        here = (key for key in self._keys if key in _defined or key in _accepted)
        return vars(self) | {"_carried": self._carried | {key: find(*key, self) for key in here}}


def find(kind: str, name: str, within: str = "") -> Property | None:
    """What a name stands for, in the text that holds it."""
    by_module = _defined.get(key := (kind, name), {})
    if isinstance(within, Text) and (
        own := within._carried.get(key) or by_module.get(within._module)
    ):
        return own
    if key not in _accepted and not_yet_loaded:
        not_yet_loaded.pop()()
    here = _accepted.get(key) or next(reversed(_defined.get(key, {}).values()), None)
    return here or next((seek(kind, name) for seek in elsewhere), None)
