"""The tree of questions and answers. To the explorer, each place in it is a region of costs."""

import copy
from collections.abc import Iterable, Sequence
from fractions import Fraction
from random import Random
from typing import TYPE_CHECKING, Any, TypeAlias

import attrs

from ctp_spec.symbolic.abstract.solver import Finding, Solver, Witness
from ctp_spec.symbolic.arithmetic.forms import Form, Undecidable, lowest_terms
from ctp_spec.symbolic.arithmetic.regions import Parts, Region, Space
from ctp_spec.verify import Game, Rejected

if TYPE_CHECKING:
    from ctp_spec.symbolic.arithmetic.polynomials import Curve, Quotient

#: A question or a move, as a certificate has it, such as ("explore", "P1").
Step: TypeAlias = tuple[str, ...]
#: Coefficients, each with the places of the unknowns that it multiplies.
_Terms: TypeAlias = list[tuple[Any, list[int]]]


@attrs.frozen
class Tree:
    """What the places of one tree share."""

    solver: Solver
    #: The formula of each unknown that stands for a free parameter. Those of the costs follow.
    parameters: Sequence[str]
    most_paths: int
    space: Space = attrs.Factory(Space)


class History(Region):
    """The games that have given some answers. It is empty only where Z3 could not tell."""

    def __init__(
        self, tree: Tree, game: Game, parent: "History | None" = None, answer: str = ""
    ) -> None:
        super().__init__(tree.space, 1 + len(tree.parameters) + tree.most_paths, None, (), ())
        self.tree, self.game, self.parent, self.answer = tree, game, parent, answer
        #: The facts that each step added.
        self.layers: tuple[list[str], ...] = (*(parent.layers if parent else ()), [*game.facts])
        self.witness: Witness | None = parent.witness if parent else None
        #: The next step, once it is known; and what comes of each answer, or why nothing does.
        self.step: Step = ()
        self.branches: dict[str, History | Finding] = {}
        #: Where the target is reached, why each side of the claim is kept.
        self.kept: dict[str, Finding] = {}

    def told(self) -> list[tuple[Step, str, Game]]:
        """Each step so far, with its answer and the game after it."""
        if not self.parent:
            return []
        return [*self.parent.told(), (self.parent.step, self.answer, self.game)]

    @property
    def all_facts(self) -> list[str]:
        return [fact for layer in self.layers for fact in layer]

    def settle(self, *more: str, exactly: bool = False) -> Finding:
        """Whether its facts, and these, can all hold."""
        return self.tree.solver.settle([*self.layers, more], self.witness, exactly)

    def take(self, step: Step) -> list[tuple[str, "History"]]:
        """The answers that the facts leave open."""
        if step[0] in ("test", "any", "count", "same"):
            for earlier, answer, _ in self.told():
                if earlier == step:
                    return [(answer, self)]
        if self.game.position == "t":
            raise Undecidable("it goes on asking when the game is over")
        if self.step not in ((), step):
            raise Undecidable("it does not ask the same questions of the same game")
        if not self.step:
            self.step, self.branches = step, dict(self._answers(step))
        found = [(answer, b) for answer, b in self.branches.items() if isinstance(b, History)]
        if not found:
            raise Undecidable("Z3 could not settle a comparison in the time allowed")
        return found

    def _answers(self, step: Step) -> Iterable[tuple[str, "History | Finding"]]:
        for answer in self.game.answers(step):
            try:
                game = self.game.after(step, answer)
            except Rejected as reason:
                raise Undecidable(str(reason)) from None
            if len(game.ends) > self.tree.most_paths:
                raise Undecidable(f"one game has more than {self.tree.most_paths} paths")
            after = History(self.tree, game, self, answer)
            found = after.settle()
            after.witness = found.witness
            yield answer, found if found.refuted else after

    def place_of(self, path: str) -> int:
        """That of the path's cost in a form."""
        return 1 + len(self.tree.parameters) + list(self.game.ends).index(path)

    def sample(self, rng: Random) -> None:
        """It has no games at hand, since they need a graph."""

    def sides(self, question: "Form | Curve") -> Parts:
        assert isinstance(question, tuple)
        if not any(question[1:]):
            return [(question[0] > 0, self)]
        return self._compare("test", self._linear(question))

    def either(self, form: Form) -> Parts:
        return self._compare("either", self._linear(form))

    def signs(self, quotient: "Quotient") -> Parts:
        """No question holds a division. Each answer has one part, since a game has one history."""
        above, below = quotient.above, quotient.below
        if below.is_one():
            return self._compare("test", self._terms(above))
        if len(copy.copy(self)._compare("test", self._terms(below))) > 1:
            return self._compare("test", self._terms(above * below))
        [(positive, known)] = self._compare("test", self._terms(below))
        return known._compare("test", self._terms(above if positive else -above))  # type: ignore[no-any-return]

    def _linear(self, form: Form) -> _Terms:
        return [(c, [place] * bool(place)) for place, c in enumerate(lowest_terms(form)) if c]

    def _terms(self, polynomial: Any) -> _Terms:
        return [
            (Fraction(int(c.p), int(c.q)), [i for i, n in enumerate(powers) for _ in range(n)])
            for powers, c in polynomial.terms()
        ]

    def _compare(self, kind: str, terms: _Terms) -> list[tuple[Any, Any]]:
        """Whether a sum is positive."""
        gains = self._sum([(c, places) for c, places in terms if c > 0])
        losses = self._sum([(-c, places) for c, places in terms if c < 0])
        return [
            (answer == "yes", part) for answer, part in self.take((kind, f"{gains} > {losses}"))
        ]

    def _sum(self, terms: _Terms) -> str:
        names = ["", *self.tree.parameters, *(f"c({path})" for path in self.game.ends)]
        products = (
            "*".join([str(c)] * (c != 1 or not places) + [names[place] for place in places])
            for c, places in terms
        )
        return " + ".join(products) or "0"
