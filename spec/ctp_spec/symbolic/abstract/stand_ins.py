"""The nodes, paths and sets of edges that a plugin holds when there is no graph.

Each use of one is a question in the tree, or else it ends the proof. Nothing is answered by
default, since a real name or path might answer otherwise.
"""

import dis
import sys
from collections.abc import Callable, Sequence
from typing import Any, NoReturn, Protocol, TypeVar

from ctp_spec.symbolic import printing
from ctp_spec.symbolic.explorer import Explorer
from ctpcore import Cost, EdgeSet, Path

T = TypeVar("T", bound=type)

_OPERATORS = "add sub mul truediv floordiv mod divmod pow lshift rshift and or xor matmul"
_USES = (
    "lt le gt ge eq ne hash bool len iter reversed contains getitem int float complex index round "
    "floor ceil trunc neg pos abs invert bytes fspath dir sizeof setattr delattr reduce reduce_ex"
)
_PLAIN_COLLECTIONS = (tuple, list, set, frozenset, EdgeSet)


class Owner(Protocol):
    """The game that a stand-in belongs to."""

    explorer: Explorer

    def ask(self, *step: str) -> str: ...

    def cost_of(self, path: str) -> Cost: ...

    def count(self, edges: str) -> int: ...

    def needs_graph(self, what: str, remedy: str = ...) -> NoReturn: ...


def _own(stand_in: Any, name: str) -> Any:
    return object.__getattribute__(stand_in, name)


def opaque(what: str, text: str, like: type | None = None) -> Callable[[T], T]:
    """Each use that the class does not define ends the proof. It may only be printed.

    It passes for an instance of `like`, and lacks what that lacks. Otherwise its type is unknown.
    """

    def refuse(self: Any, *_: Any, **__: Any) -> NoReturn:
        owner: Owner = _own(self, "_owner")
        owner.needs_graph(what)

    def show(self: Any, spec: str = "") -> str:
        explorer, frame = _own(self, "_owner").explorer, sys._getframe(1)
        unpacks = not like and dis.opname[frame.f_code.co_code[frame.f_lasti]] == "BINARY_OP"
        if spec or unpacks or not printing.goes_nowhere(frame, explorer.source):  # "%s" % a_tuple
            refuse(self)
        if like is Path:  # it shows its cost
            explorer.converted_place = explorer.converted_place or explorer.source.place()
        return text

    def close(cls: T) -> T:
        names = [*_USES.split(), *(r + name for name in _OPERATORS.split() for r in ("", "r"))]
        names = [name for name in names if not like or f"__{name}__" in dir(like)]
        methods = dict.fromkeys([*names, "getattr" if like else "getattribute"], refuse)
        for name, method in (methods | dict.fromkeys(["str", "repr", "format"], show)).items():
            if vars(cls).get(f"__{name}__") is None:
                setattr(cls, f"__{name}__", method)
        return cls

    return close


def hold(stand_in: Any, **fields: Any) -> None:
    for name, value in fields.items():
        object.__setattr__(stand_in, name, value)


@Sequence.register  # so that a sequence pattern asks for its length
@opaque("it uses a node's name", "a node")
class AnyNode:
    """The source, the target, or a node where a move was stopped. No two are the same node."""

    def __init__(self, owner: Owner, name: str) -> None:
        hold(self, _owner=owner, _name=name)

    def __eq__(self, other: object) -> bool:
        return other is not None and name_of(other, _own(self, "_owner")) == _own(self, "_name")

    def __ne__(self, other: object) -> bool:
        return not self == other


def name_of(node: Any, owner: Owner) -> str:
    """A node's name in the tree."""
    if type(node) is not AnyNode or _own(node, "_owner") is not owner:
        owner.needs_graph("it uses a node's name")
    return _own(node, "_name")  # type: ignore[no-any-return]


@Sequence.register
@opaque("it reads a path's edges one by one", "the edges of a path")
class PathEdges:
    """They can only be handed to a set of edges, or be avoided."""

    def __init__(self, owner: Owner, text: str) -> None:
        hold(self, _owner=owner, _text=text)


@opaque("it reads a path's nodes, or uses a path as a key", "a path", Path)
class AnyPath:
    """An answer of the view. One that ends where it starts has no name."""

    _owner: Owner
    _name: str
    _ends: tuple[str, str]

    def __init__(self, owner: Owner, name: str, start: str, end: str) -> None:
        hold(self, _owner=owner, _name=name, _ends=(start, end))

    @property  # type: ignore[misc]
    def __class__(self) -> type:
        return Path

    @property
    def cost(self) -> Cost:
        return self._owner.cost_of(self._name)

    @property
    def edges(self) -> Any:
        return PathEdges(self._owner, self._name) if self._name else ()

    def __bool__(self) -> bool:
        return True

    def __eq__(self, other: object) -> bool:
        theirs: Any = other
        if not isinstance(other, Path):
            return False
        if type(theirs) is not AnyPath or theirs._owner is not self._owner:
            self._owner.needs_graph("it compares a path with one from another game")
        if self._ends != theirs._ends or self._name == theirs._name:
            return bool(self._ends == theirs._ends)
        return self._owner.ask("same", *sorted([self._name, theirs._name])) == "yes"

    def __ne__(self, other: object) -> bool:
        return not self == other


def text_of(edges: Any, owner: Owner) -> str:
    """A set's formula in the tree. That of the empty set is empty."""
    if type(edges) in (AnyEdges, PathEdges) and _own(edges, "_owner") is owner:
        return _own(edges, "_text")  # type: ignore[no-any-return]
    if type(edges) not in _PLAIN_COLLECTIONS or edges:
        owner.needs_graph("it names edges of its own")
    return ""


def joined(left: str, sign: str, right: str) -> str:
    """The formula of a union, intersection or difference."""
    if left == right:
        return "" if sign == "-" else left
    if not (left and right):
        return {"|": left or right, "&": "", "-": left}[sign]
    return f" {sign} ".join(side if side.isalnum() else f"({side})" for side in (left, right))


@opaque("it reads a set's edges one by one", "some edges", EdgeSet)
class AnyEdges(EdgeSet):
    """A set that is known by its formula."""

    _owner: Owner
    _text: str

    def __init__(self, owner: Owner, text: str) -> None:
        hold(self, _owner=owner, _text=text)

    @property  # type: ignore[misc]
    def __class__(self) -> type:
        return EdgeSet

    def _with(self, sign: str, other: Any, swap: bool = False) -> "AnyEdges":
        left, right = [self._text, text_of(other, self._owner)][:: -1 if swap else 1]
        return AnyEdges(self._owner, joined(left, sign, right))

    def _set(self, other: Any) -> "AnyEdges":
        """Python compares a set only with a set."""
        if type(other) in (PathEdges, tuple, list):
            self._owner.needs_graph("it compares a set of edges with a sequence")
        return AnyEdges(self._owner, text_of(other, self._owner))

    def __or__(self, other: Any) -> "AnyEdges":
        return self._with("|", other)

    def __and__(self, other: Any) -> "AnyEdges":
        return self._with("&", other)

    def __sub__(self, other: Any) -> "AnyEdges":
        return self._with("-", other)

    def __rsub__(self, other: Any) -> "AnyEdges":
        return self._with("-", other, swap=True)

    def __xor__(self, other: Any) -> "AnyEdges":
        return self._with("-", other) | self._with("-", other, swap=True)

    def __bool__(self) -> bool:
        return bool(self._text) and self._owner.ask("any", self._text) == "yes"

    def __len__(self) -> int:
        return self._owner.count(self._text) if self._text else 0

    def isdisjoint(self, other: Any) -> bool:
        return not self & other

    def issuperset(self, other: Any) -> bool:
        return not self.__rsub__(other)

    def __le__(self, other: Any) -> bool:
        return not self - other

    def __ge__(self, other: Any) -> bool:
        return self._set(other) <= self

    def __lt__(self, other: Any) -> bool:
        return not self >= other and self <= other

    def __gt__(self, other: Any) -> bool:
        return self._set(other) < self

    def __eq__(self, other: Any) -> bool:
        return other is not None and not self ^ self._set(other)

    def __ne__(self, other: Any) -> bool:
        return not self == other

    union = __ror__ = __or__
    intersection = __rand__ = __and__
    symmetric_difference = __rxor__ = __xor__
    difference, issubset = __sub__, __le__
