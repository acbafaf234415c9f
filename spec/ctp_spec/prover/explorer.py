"""Runs a function once for each feasible way its cost comparisons can fall."""

import math
from collections.abc import Callable, Iterator, Sequence
from fractions import Fraction
from typing import Any, TypeAlias, TypeVar

import z3

from ctp_spec.meter import Meter
from ctp_spec.prover.linear import Form, Linear, Undecided
from ctpcore import Cost, Surd, exact

T = TypeVar("T")

#: A form, and whether it is positive.
Fact: TypeAlias = tuple[Form, bool]
#: A set of costs: all non-negative ones that satisfy these facts.
Region: TypeAlias = frozenset[Fact]

_QUERY_WORK = 2
_MOST_FORKS = 300
_MOST_REMEMBERED = 300_000


class Explorer:
    """Depth-first search over comparisons. Z3's answers are kept, since games share most."""

    def __init__(self, meter: Meter) -> None:
        self._meter = meter
        #: The region of the branch being run.
        self.region: Region = frozenset()
        #: Why what was explored is no proof, if it is none.
        self.spoiled: str | None = None
        #: Costs whose branch is taken first.
        self.guide: Sequence[Cost] | None = None
        self._script: list[Fact] = []
        self._forks = 0
        self._pending: list[list[Fact]] = []
        self._sides: dict[tuple[Region, Form], dict[bool, Region]] = {}
        self._normal: dict[Form, Form | None] = {}
        self._terms: dict[Fact, Any] = {}
        self._variables: list[Any] = []
        self._solver = z3.SimpleSolver()

    def symbols(self, count: int) -> list[Linear]:
        """One unknown, non-negative cost for each edge."""
        while len(self._variables) < count:
            self._variables.append(z3.Real(f"c{len(self._variables)}"))
            self._solver.add(self._variables[-1] >= 0)
        return [
            Linear(tuple(int(j == i + 1) for j in range(count + 1)), self) for i in range(count)
        ]

    def spoil(self, reason: str) -> None:
        self.spoiled = self.spoiled or reason

    def branches(self, run: Callable[[], T], within: Region = frozenset()) -> Iterator[T]:
        """The result of each branch. Meanwhile `region` holds the costs that lead to it."""
        pending: list[list[Fact]] = [[]]
        while pending:
            self.region, self._script, self._forks = within, pending.pop(), 0
            self._pending = pending
            result = run()
            if self._forks < len(self._script):
                raise Undecided("the plugin does not repeat its comparisons on the same costs")
            yield result

    def positive(self, form: Form) -> bool:
        """Whether the form is positive on this branch. If it can be either, this forks."""
        if (normal := self._normal.get(form, ())) == ():
            normal = self._normal[form] = _normalised(form)
        if normal is None:
            return False
        if (sides := self._sides.get((self.region, normal))) is None:
            sides = self._split(normal)
        if len(sides) == 1:
            return True in sides
        if self._forks == len(self._script):
            if self._forks == _MOST_FORKS:
                raise Undecided(f"a game forks more than {_MOST_FORKS} times")
            first = self.guide is not None and value_of(normal, self.guide) > 0
            self._pending.append([*self._script, (normal, not first)])
            self._script.append((normal, first))
        asked, answer = self._script[self._forks]
        if asked != normal:
            raise Undecided("the plugin does not repeat its comparisons on the same costs")
        self._forks += 1
        self.region = sides[answer]
        return answer

    def _split(self, form: Form) -> dict[bool, Region]:
        region = self.region
        if (form, True) in region or (form, False) in region:
            feasible = [(form, True) in region]
        elif self._solver_for(region | {(form, True)}) is None:
            feasible = [False]
        else:
            feasible = (
                [True] if self._solver_for(region | {(form, False)}) is None else [True, False]
            )
        if len(self._sides) > _MOST_REMEMBERED:
            for memory in (self._sides, self._normal, self._terms):
                memory.clear()
        sides = self._sides[region, form] = {side: region | {(form, side)} for side in feasible}
        return sides

    def _solver_for(self, region: Region) -> Any:
        """A solver that holds a model of the region, or None if the region is empty."""
        self._meter.spend(_QUERY_WORK)
        terms = [self._term(fact) for fact in region]
        solver = self._solver
        if any(type(c) is Surd for form, _ in region for c in form):
            self._meter.spend(10 * _QUERY_WORK)
            solver = z3.SolverFor("QF_NRA")
            solver.set(timeout=3000)
            solver.add(*terms, *(variable >= 0 for variable in self._variables))
            answer = solver.check().r
        else:  # Solver.check spends ten times as long on checking its arguments
            given = (z3.Ast * len(terms))(*(term.ast for term in terms))
            answer = z3.Z3_solver_check_assumptions(
                solver.ctx.ref(), solver.solver, len(terms), given
            )
        if answer == z3.Z3_L_UNDEF:
            raise Undecided("Z3 could not decide a comparison")
        return solver if answer == z3.Z3_L_TRUE else None

    def _term(self, fact: Fact) -> Any:
        if fact not in self._terms:
            (constant, *coefficients), positive = fact
            parts = [f"(* {_written(c)} c{i})" for i, c in enumerate(coefficients) if c]
            total = f"(+ {_written(constant)} {' '.join(parts)})"
            text = f"(assert ({'>' if positive else '<='} {total} 0.0))"
            names = {f"c{i}": self._variables[i] for i, c in enumerate(coefficients) if c}
            self._terms[fact] = z3.parse_smt2_string(text, decls=names)[0]
            if any(type(c) is Surd for c in fact[0]):
                self._terms[fact] = z3.simplify(self._terms[fact])
        return self._terms[fact]

    def example(self, region: Region, count: int) -> list[Cost]:
        """Costs in the region. Irrational ones are rounded, and may then fall just outside it."""
        model = self._solver_for(region).model()
        values = [model.eval(x, model_completion=True) for x in self._variables[:count]]
        rational = (v.approx(30) if z3.is_algebraic_value(v) else v for v in values)
        return [exact(value.as_fraction()) for value in rational]


def value_of(form: Form, costs: Sequence[Cost]) -> Cost:
    """A form's value at these costs."""
    return form[0] + sum(c * cost for c, cost in zip(form[1:], costs, strict=False))


def _normalised(form: Form) -> Form | None:
    """The form in lowest terms, or None if it cannot be positive."""
    if all(c <= 0 for c in form):
        return None
    while not form[-1]:
        form = form[:-1]
    if any(type(c) is Surd for c in form):
        return form
    scale = math.lcm(*(c.denominator for c in form))
    whole = [int(c * scale) for c in form]
    divisor = math.gcd(*whole)
    return tuple(c // divisor for c in whole)


def _written(number: Any) -> str:
    """A number in SMT-LIB."""
    if type(number) is Surd:
        return f"(+ {_written(number.a)} (* {_written(number.b)} (^ {_written(number.r)} 0.5)))"
    size = Fraction(abs(number))
    text = f"{size}.0" if size.denominator == 1 else f"(/ {size.numerator}.0 {size.denominator}.0)"
    return f"(- {text})" if number < 0 else text
