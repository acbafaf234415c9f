"""Runs a function once for each way that its questions about costs and sets can be answered."""

from collections.abc import Callable, Iterable, Iterator, Sequence
from functools import partial
from typing import TYPE_CHECKING, Any, NamedTuple, TypeAlias, TypeVar

import attrs

from ctp_spec.symbolic.arithmetic.forms import (
    Fact,
    Form,
    Point,
    Undecidable,
    lowest_terms,
    value_of,
)
from ctp_spec.symbolic.arithmetic.regions import Region, first_least
from ctp_spec.symbolic.source import Source
from ctp_spec.workers import pulse
from ctpcore import Cost

if TYPE_CHECKING:
    from ctp_spec.symbolic.arithmetic.polynomials import Quotient

T = TypeVar("T")
Value: TypeAlias = "Form | Quotient"

BLOCKED, PREDICTED = 0, 1
_MOST_FORKS = 200
KEEPS_STATE = "keep nothing from one game to the next, not even in a cache"
_OTHER_QUESTIONS = "it does not ask the same questions of the same game"


@attrs.frozen
class Obstacle:
    """Why there is no proof, and what the author can do about it."""

    what: str
    remedy: str
    #: The author's file and line.
    place: str | None = None


class Cell(NamedTuple):
    """Some costs, each with any of some blocked sets and any of some predicted sets, as bits."""

    region: Region
    sets: tuple[int, int] = (1, 1)

    def narrowed(self, role: int, bits: int) -> "Cell":
        """With only these blocked, or predicted, sets."""
        blocked, predicted = self.sets
        return Cell(
            self.region, (blocked, predicted & bits) if role else (blocked & bits, predicted)
        )


#: Cuts a cell into parts, each with its answer to a question.
Split: TypeAlias = Callable[[Cell], Iterable[tuple[Any, Cell]]]


class _Step(NamedTuple):
    """A question, its answer, the cells that give it, and the number of forks so far."""

    question: Any
    answer: Any
    cells: list[Cell]
    forks: int


class Explorer:
    """Depth-first search that plays again from the start for each branch.

    A branch is a sequence of answers, with all the cells that give them.

    Nothing is ever raised into the plugin, whose `except` might swallow it. At an obstacle the
    branch is spoiled: it is pinned to one point, and goes on as an ordinary game there.
    """

    def __init__(self, file: str, region: Region, rounds: bool = True) -> None:
        self.source = Source(file, Explorer._run.__code__)
        #: Whether to allow for the rounding of floats. A search need not.
        self.rounds = rounds
        #: What is still possible on the branch being run.
        self.cells = [Cell(region)]
        #: Says whether any pair of such blocked and predicted sets is of interest.
        self.wanted: Callable[[int, int], Any] | None = None
        #: What spoiled the branch being run.
        self.obstacle: Obstacle | None = None
        #: The point that answers every question, if there is one; and the linear facts so decided.
        self.pinned: Point | None = None
        self.followed: dict[Fact, None] = {}
        self._left_out = False
        #: Where a float first met a cost; and where a cost was first printed, or met infinity.
        self.float_place: str | None = None
        self.converted_place: str | None = None
        #: Whether the branch being run has an answer that only rounding may give.
        self.tipped = False
        #: How many branches have been begun.
        self.runs = 0
        self._script: list[_Step] = []
        self._pending: list[tuple[int, _Step]] = []
        self._depth, self._running = 0, False

    @property
    def followed_all(self) -> bool:
        """Whether `followed` holds all that the last point decided."""
        return not (self._left_out or self.obstacle)

    def branches(self, run: Callable[[], T], within: Sequence[Cell]) -> Iterator[T]:
        """The result of each branch. Meanwhile `cells` and `obstacle` describe that branch."""
        script: list[_Step] = []
        pending: list[tuple[int, _Step]] = []
        while True:
            self._script, self._pending = script, pending
            result = self._run(run, list(within), None)
            if self._depth < len(script):
                self.spoil(_OTHER_QUESTIONS, KEEPS_STATE)
            yield result
            if not pending:
                return
            depth, step = pending.pop()
            script[depth:] = [step]

    def follow(self, run: Callable[[], T], within: Cell, point: Point) -> T:
        """The result on the branch that holds this point."""
        self.followed, self._left_out = {}, False
        return self._run(run, [within], point)

    def _run(self, run: Callable[[], T], within: list[Cell], point: Point | None) -> T:
        self.cells, self.obstacle, self.pinned = within, None, point
        self._depth, self._running, self.tipped = 0, True, False
        self.runs += 1
        try:
            return run()
        finally:
            self._running = False

    def spoil(self, what: str, remedy: str, place: str | None = None) -> Point:
        """Give up proving this branch, and return the point at which it goes on."""
        self.obstacle = self.obstacle or Obstacle(what, remedy, place or self.source.place())
        if self.pinned is None:
            self.pinned, self.cells = self.any_point(), self.cells[:1]
        return self.pinned

    def any_point(self) -> Point:
        """A point of the branch; or, if no rational one is at hand, just some point."""
        region = self.cells[0].region
        try:
            found = self.pinned or region.sample(region.space.rng)
        except Undecidable:
            found = None
        return found or [1] * (region.size - 1)

    def ask(self, question: Any, split: Split) -> Any:
        """The answer on this branch, which forks if there are several. None once it is pinned."""
        if not self._running:
            self.spoil("it kept a cost or a set from an earlier game", KEEPS_STATE)
        if self.pinned is None and self._depth == len(self._script):
            self._work_out(question, split)
        if self.pinned is not None:
            return None
        step = self._script[self._depth]
        if step.question != question:
            self.spoil(_OTHER_QUESTIONS, KEEPS_STATE)
            return None
        self._depth, self.cells = self._depth + 1, step.cells
        return step.answer

    def _work_out(self, question: Any, split: Split) -> None:
        groups: dict[Any, list[Cell]] = {}
        wanted = self.wanted
        pulse()
        try:
            for cell in self.cells:
                for answer, part in split(cell):
                    if not wanted or wanted(*part.sets):
                        groups.setdefault(answer, []).append(part)
        except Undecidable as reason:
            self.spoil(str(reason), "try a smaller size or k, or fix a parameter's value")
            return
        forks = (self._script[-1].forks if self._script else 0) + (len(groups) > 1)
        if forks > _MOST_FORKS:
            remedy = "bound the loop by something other than a cost, such as k"
            self.spoil(f"one game forks more than {_MOST_FORKS} times", remedy)
            return
        first, *others = [_Step(question, *group, forks) for group in groups.items()]
        self._script.append(first)
        self._pending += [(self._depth, step) for step in reversed(others)]

    def positive(self, value: Value) -> bool:
        """Whether the value is positive on this branch."""
        linear = isinstance(value, tuple)
        question = value if linear else value.key  # type: ignore[union-attr]
        if (answer := self.ask(question, partial(_by_sign, value))) is not None:
            return answer  # type: ignore[no-any-return]
        assert self.pinned is not None
        found = bool(self.value(value, self.pinned) > 0)
        self._left_out |= not linear
        self._note([(value, found)] * linear)  # type: ignore[list-item]
        return found

    def either(self, form: Form) -> bool:
        """Both answers in turn, to whether a form that is all but zero comes out positive."""
        self.tipped = True
        answer = self.ask(("either", form), partial(_both_ways, form))
        return self.positive(form) if answer is None else answer

    def least_at_point(self, forms: Sequence[Form]) -> int:
        """On a pinned branch, the place of the first of the smallest forms."""
        assert self.pinned is not None
        values = [value_of(form, self.pinned) for form in forms]
        self._note(first_least(forms, place := values.index(min(values))))
        return place

    def _note(self, facts: Sequence[Fact]) -> None:
        for form, side in facts:
            if max(form) > 0:
                self.followed[lowest_terms(form), side] = None

    def narrow(self, role: int, classes: Sequence[int]) -> int:
        """Which class, given as bits, the blocked or the predicted set is in."""
        if len(classes) == 1:
            return 0

        def split(cell: Cell) -> list[tuple[int, Cell]]:
            possible = cell.sets[role]
            return [
                (place, cell if kept == possible else cell.narrowed(role, kept))
                for place, bits in enumerate(classes)
                if (kept := bits & possible)
            ]

        if (place := self.ask((role, classes), split)) is None:
            parts = split(self.cells[0])
            place, cell = next(
                (p for p in parts if self.wanted and self.wanted(*p[1].sets)), parts[0]
            )
            self.cells = [cell]
        return place  # type: ignore[no-any-return]

    @staticmethod
    def value(value: Value, point: Point) -> Cost:
        """A form's or a quotient's value at a point."""
        return value_of(value, point) if isinstance(value, tuple) else value.at(point)


def _by_sign(value: Value, cell: Cell) -> list[tuple[bool, Cell]]:
    whole = cell.region
    parts = whole.sides(value) if isinstance(value, tuple) else whole.signs(value)
    return [(side, cell if part is whole else Cell(part, cell.sets)) for side, part in parts]


def _both_ways(form: Form, cell: Cell) -> list[tuple[bool, Cell]]:
    return [(side, Cell(part, cell.sets)) for side, part in cell.region.either(form)]
