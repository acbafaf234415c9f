"""Blocked and predicted sets that are decided only as far as a game looks at them.

A set of edges is an integer with a bit for each edge. A branch keeps the sets that are still
possible as an integer too, with a bit for each member of a family.
"""

from collections.abc import Callable, Iterable, Mapping, Sequence
from functools import cache, lru_cache
from operator import and_, eq, gt, le, lt, sub, xor
from random import Random
from typing import Any, TypeAlias

from ctp_spec.judge.case import subsets
from ctp_spec.symbolic.explorer import KEEPS_STATE, Explorer
from ctpcore import Edge, EdgeSet

#: Something to know about a set, given some edges.
Question: TypeAlias = Callable[[int, Any], int]
_MOST_REMEMBERED = 50_000


def overlap(member: int, edges: int) -> int:
    return member & edges


def meets(member: int, edges: int) -> bool:
    return bool(member & edges)


def _holds_all(member: int, edges: int) -> bool:
    return member & edges == edges


def _count(member: int, edges: int) -> int:
    return (member & edges).bit_count()


def _paths_met(member: int, paths: tuple[int, ...]) -> int:
    return sum(1 << place for place, edges in enumerate(paths) if member & edges)


def places(bits: int) -> list[int]:
    """Where the bits are set."""
    return [place for place, digit in enumerate(reversed(f"{bits:b}")) if digit == "1"]


class SetFamily:
    """The sets that may be blocked, or predicted."""

    def __init__(self, members: Sequence[int]) -> None:
        self.members, self.all = members, (1 << len(members)) - 1
        self.classes = lru_cache(_MOST_REMEMBERED)(self._classes)
        self.errors = lru_cache(_MOST_REMEMBERED)(self._errors)

    def _classes(self, question: Question, edges: Any) -> tuple[tuple[int, ...], tuple[int, ...]]:
        """The answers that members give, and the members that give each."""
        found: dict[int, int] = {}
        for place, member in enumerate(self.members):
            answer = question(member, edges)
            found[answer] = found.get(answer, 0) | 1 << place
        return tuple(found), tuple(found.values())

    def giving(self, question: Question, edges: int, answer: int) -> int:
        """The members that give this answer."""
        answers, classes = self.classes(question, edges)
        return classes[answers.index(answer)] if answer in answers else 0

    def at_error(self, blocked: int, error: int) -> int:
        """The members that differ in this many edges from the member at the place `blocked`."""
        return self.giving(_difference, self.members[blocked], error)

    def pair(self, blocked: int, predicted: int, error: int, rng: Random) -> tuple[int, int]:
        """The places of a random pair out of these members, at an error that some pair has."""
        candidates = places(blocked)
        while not (partners := predicted & self.at_error(place := rng.choice(candidates), error)):
            candidates.remove(place)
        return place, rng.choice(places(partners))

    def _errors(self, blocked: int, predicted: int) -> frozenset[int]:
        """The errors of all pairs out of these members."""
        tables = (self.classes(_difference, self.members[place]) for place in places(blocked))
        return frozenset(
            error
            for table in tables
            for error, bits in zip(*table, strict=True)
            if bits & predicted
        )


def _difference(member: int, edges: int) -> int:
    return (member ^ edges).bit_count()


@cache
def small_sets(edges: int, k: int) -> SetFamily:
    """Every set of at most k out of so many edges."""
    return SetFamily([sum(1 << place for place in chosen) for chosen in subsets(edges, k)])


class Secret:
    """The blocked or the predicted set of the running branch."""

    def __init__(self, explorer: Explorer, role: int, family: SetFamily, bits: Mapping[Edge, int]):
        self.explorer, self.role, self._family, self._bits = explorer, role, family, bits
        #: Whether it has named its edges; and the edges that it was asked about.
        self.revealed, self.named = False, set[Edge]()

    def ask(self, question: Question, edges: int) -> int:
        """The set's answer. If those still possible differ in it, the branch forks."""
        answers, classes = self._family.classes(question, edges)
        return answers[self.explorer.narrow(self.role, classes)]

    def alike(self, paths: tuple[int, ...]) -> list[tuple[int, int]]:
        """The family, grouped by which of these paths they meet: one member, and the group."""
        family = self._family
        _, groups = family.classes(_paths_met, paths)
        return [(family.members[group.bit_length() - 1], group) for group in groups]

    def bits(self, edges: EdgeSet) -> int:
        """Those of the edges that are in the graph."""
        self.named.update(edges)
        return sum([self._bits.get(edge, 0) for edge in edges])

    def reveal(self, among: int) -> EdgeSet:
        """All that it holds of these edges."""
        member, self.revealed = self.ask(overlap, among), True
        return EdgeSet(edge for edge, bit in self._bits.items() if bit & member)


#: What a secret set holds of some edges.
Part: TypeAlias = tuple[Secret, int]
EVERY_EDGE = -1
_NO_EDGES = EdgeSet()


def _revealing(operation: Callable[..., Any], swap: bool = False) -> Any:
    if swap:
        return lambda self, other: operation(other, self.reveal())
    return lambda self, *others: operation(self.reveal(), *others)


class LazyEdges(EdgeSet):
    """Parts of secret sets, and known edges. Any use but those spelt out here reveals it all."""

    __slots__ = ("_parts", "_run", "known")

    def __init__(self, parts: tuple[Part, ...], known: EdgeSet = _NO_EDGES) -> None:
        self._parts, self.known = parts, known
        self._run = parts[0][0].explorer.runs

    @property  # type: ignore[misc]
    def __class__(self) -> type:
        return EdgeSet

    @property
    def parts(self) -> tuple[Part, ...]:
        """What is still secret. That has a meaning only on the branch where the set was made."""
        if self._parts and (explorer := self._parts[0][0].explorer).runs != self._run:
            explorer.spoil("it kept a set from an earlier game", KEEPS_STATE)
            self._parts = ()
        return self._parts

    def reveal(self) -> EdgeSet:
        """From now on it is an ordinary set, which a cache may keep."""
        for secret, among in self.parts:
            self.known |= secret.reveal(among)
        self._parts = ()
        return self.known

    def __contains__(self, pair: object) -> bool:
        return not self.isdisjoint([pair])

    def isdisjoint(self, other: Iterable[Any]) -> bool:
        other = EdgeSet(other)
        return self.known.isdisjoint(other) and not any(
            secret.ask(meets, secret.bits(other) & among) for secret, among in self.parts
        )

    def __ge__(self, other: Any) -> Any:
        if type(other) is not EdgeSet or self.known or len(self.parts) != 1:
            return self.reveal() >= other
        [(secret, among)] = self.parts
        bits = secret.bits(other) & among
        return bits.bit_count() == len(other) and bool(secret.ask(_holds_all, bits))

    def __or__(self, other: Iterable[Any]) -> EdgeSet:
        parts = self.parts
        if type(other) is LazyEdges:
            parts, other = parts + other.parts, other.known
        known = self.known | other if self.known else EdgeSet(other)
        return LazyEdges(parts, known) if parts else known

    def __ror__(self, other: Any) -> Any:
        return self | other if type(other) is EdgeSet else other | self.reveal()

    def __bool__(self) -> bool:
        return bool(self.known) or any(secret.ask(meets, among) for secret, among in self.parts)

    def __len__(self) -> int:
        if self.known or len(self.parts) != 1:
            return len(self.reveal())
        [(secret, among)] = self.parts
        return secret.ask(_count, among)

    def __reduce_ex__(self, _: Any) -> Any:
        return EdgeSet, (list(self),)

    union = __or__
    __iter__, __hash__, __repr__ = _revealing(iter), _revealing(hash), _revealing(repr)
    __eq__, __le__, __lt__, __gt__ = map(_revealing, (eq, le, lt, gt))
    __sub__, __and__, __xor__ = map(_revealing, (sub, and_, xor))
    __rsub__, __rand__, __rxor__ = (_revealing(how, swap=True) for how in (sub, and_, xor))
    intersection, difference, symmetric_difference = __and__, __sub__, __xor__
    issubset, issuperset = __le__, _revealing(EdgeSet.issuperset)
