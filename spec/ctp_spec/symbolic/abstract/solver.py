"""Asking Z3 whether the facts of an abstract game can all hold.

They are linear, but for the few that name a free parameter or a root. Z3's nonlinear method is
slow on many facts, so it gets only those that the linear one has needed at some parameter value.
"""

import re
from collections.abc import Collection, Iterable, Mapping, Sequence
from fractions import Fraction
from functools import cache
from random import Random
from typing import Any, NamedTuple

import z3

from ctp_spec.symbolic.arithmetic.solver import fraction
from ctp_spec.verify import UNKNOWN, script, term
from ctp_spec.workers import pulse

#: Seconds for each try at a nonlinear question. Each has the unknowns in another order.
_TRIES, _HASTY_TRIES = (0.3, 0.3, 0.3, 1, 1, 1, 3, 3, 3), (0.2,)
_LINEAR_SECONDS, _ROUNDS = 10, 12

_PARAMETER = re.compile(r"\bx\.\w+")
_TRUE = re.compile(r"define-fun (\S+) \(\) Bool\s+true")

#: Values for the parameters and roots.
Witness = Mapping[str, Fraction]


class Finding(NamedTuple):
    """Neither `refuted` nor a witness means that Z3 could not tell."""

    refuted: bool
    witness: Witness | None = None
    #: The places of some facts that are enough to refute, if the question was nonlinear.
    core: Sequence[int] = ()


def is_curved(fact: str) -> bool:
    return " x." in fact


def _parameters(facts: Iterable[str]) -> list[str]:
    return sorted({name for fact in facts for name in _PARAMETER.findall(fact)})


def at(witness: Witness, fact: str) -> str:
    """The fact at these values of the parameters, where it is linear. A root may be rounded."""
    if "(>= x.root" in fact:
        return "true"
    return _PARAMETER.sub(lambda name: term(witness.get(name[0], Fraction(1))), fact)


def _new(solver: Any, facts: Iterable[str] = (), seconds: float = _LINEAR_SECONDS) -> Any:
    solver.set(ctrl_c=False, timeout=int(1000 * seconds))
    solver.from_string(script(facts, set()))
    return solver


def _check(solver: Any, assumptions: Collection[Any] = ()) -> Any:
    """Z3's own method takes longer over many assumptions than the solving does."""
    pulse()
    array = (z3.Ast * len(assumptions))(*(assumption.ast for assumption in assumptions))
    answer = z3.Z3_solver_check_assumptions(solver.ctx.ref(), solver.solver, len(array), array)
    return z3.CheckSatResult(answer)


def _named_in(core: Any) -> list[str]:
    return sorted(UNKNOWN.findall(core.sexpr()))


def _values(model: Any, names: Iterable[str]) -> dict[str, Fraction]:
    return {name: fraction(model.eval(z3.Real(name), model_completion=True)) for name in names}


def _linear_solver(facts: Iterable[str]) -> Any:
    return _new(z3.SimpleSolver(), facts)


def _linear_core(facts: Sequence[str]) -> list[int] | None:
    """The places of some linear facts that contradict each other. None if the facts do not."""
    solver = _linear_solver(f"(=> b.use.{place} {fact})" for place, fact in enumerate(facts))
    solver.set("core.minimize", True)
    if _check(solver, [z3.Bool(f"b.use.{place}") for place in range(len(facts))]) != z3.unsat:
        return None
    return [int(name.rpartition(".")[2]) for name in _named_in(solver.unsat_core())]


class Solver:
    """Keeps the linear facts of the latest question, since the next shares most of them."""

    def __init__(self, patient: bool = True) -> None:
        self._tries = _TRIES if patient else _HASTY_TRIES
        self._linear = _linear_solver(())
        self._stack: list[Sequence[str]] = []
        self._declared: list[set[str]] = [set()]
        #: Questions so far.
        self.work = 0

    def _hold(self, layers: Sequence[Sequence[str]]) -> None:
        shared = next(
            (i for i, (a, b) in enumerate(zip(self._stack, layers, strict=False)) if a is not b),
            min(len(self._stack), len(layers)),
        )
        self._linear.pop(len(self._stack) - shared)
        self._stack[shared:] = layers[shared:]
        for layer in layers[shared:]:
            self._linear.push()
            linear = (fact for fact in layer if not is_curved(fact))
            self._linear.from_string(script(linear, self._declared[0]))

    def settle(
        self, layers: Sequence[Sequence[str]], guess: Witness | None, exactly: bool = False
    ) -> Finding:
        """Whether the facts of these steps can all hold. The guess is tried first.

        Unless `exactly`, a witness may hold only since a root is rounded in it.
        """
        self.work += 1
        self._hold(layers)
        if (answer := _check(self._linear)) == z3.unsat:
            return Finding(True)
        facts = [fact for layer in layers for fact in layer]
        if not (core := {place for place, fact in enumerate(facts) if is_curved(fact)}):
            return Finding(False, {} if answer == z3.sat else None)
        curved = [facts[place] for place in sorted(core)]
        for turn in range(_ROUNDS):
            if turn or not guess or not guess.keys() >= set(_parameters(curved)):
                few = sorted(core)
                refuted, guess = self._nonlinear([facts[place] for place in few])
                if guess is None:
                    return Finding(refuted, None, few if refuted else ())
            self._hold([*layers, [at(guess, fact) for fact in curved]])
            if _check(self._linear) == z3.sat:
                if exactly and any("root" in name for name in guess):
                    break
                return Finding(False, guess)
            if (more := _linear_core([at(guess, fact) for fact in facts])) is None:
                break
            if turn and core.issuperset(more):  # an irrational value was rounded
                break
            core.update(more)
        refuted, guess = self._nonlinear(facts)
        return Finding(refuted, guess)

    def _nonlinear(self, facts: list[str]) -> tuple[bool, Witness | None]:
        for seed, seconds in enumerate(self._tries):
            order = {"shuffle_vars": True, "seed": seed} if seed else {}
            solver = _new(z3.With("qfnra-nlsat", **order).solver(), facts, seconds)
            if (answer := _check(solver)) == z3.unsat:
                return True, None
            if answer == z3.sat:
                return False, _values(solver.model(), _parameters(facts))
        return False, None


class Program:
    """Linear facts, to be solved together with various others."""

    def __init__(self, facts: Iterable[str]) -> None:
        self._declared: set[str] = set()
        self._solver = _linear_solver(())
        self._solver.from_string(script(facts, self._declared))

    def solved(self, more: Iterable[str], names: Iterable[str]) -> dict[str, Fraction] | None:
        """The values of the costs named, if Z3 finds some."""
        self._solver.push()
        self._solver.from_string(script(more, self._declared))
        found = _values(self._solver.model(), names) if _check(self._solver) == z3.sat else None
        self._solver.pop()
        return found

    def fewest_true(self, bits: Sequence[str], rng: Random) -> set[str] | None:
        """All that is true in a random solution, where no more of these bits can be false."""
        wishes = {bit: _denied(bit) for bit in bits}
        while (answer := _check(self._solver, wishes.values())) == z3.unsat:
            if not (core := _named_in(self._solver.unsat_core())):
                break
            del wishes[rng.choice(core)]
        if answer != z3.sat:
            return None
        truths = self._truths()
        for bit in [bit for bit in bits if bit not in wishes]:
            if bit not in truths:
                wishes[bit] = _denied(bit)
            elif _check(self._solver, [*wishes.values(), _denied(bit)]) == z3.sat:
                wishes[bit], truths = _denied(bit), self._truths()
        return truths

    def _truths(self) -> set[str]:
        return set(_TRUE.findall(self._solver.model().sexpr()))


@cache
def _denied(bit: str) -> Any:
    return z3.Not(z3.Bool(bit))
