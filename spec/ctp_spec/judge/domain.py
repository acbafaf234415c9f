"""The values of k and of the parameters that a claim's conditions admit."""

import ast
import numbers
from collections.abc import Callable, Iterable, Mapping
from fractions import Fraction
from itertools import chain, pairwise, product
from random import Random
from typing import Any, TypeAlias

from ctp_spec.judge.case import Case
from ctp_spec.judge.constraints import Constraints, names_in
from ctpcore import Guarantee, InputError, Plugin, Surd, evaluate

Parameters: TypeAlias = dict[str, Any]

_PARTS = [Fraction(1, d) for d in (1000, 100, 10, 5, 4, 3, 2)]
_LADDER = [
    *_PARTS,
    *map(Fraction, ("3/5", "2/3", "3/4", "4/5", "9/10", "5/4", "3/2", "5/2")),
    *map(Fraction, (*range(1, 9), 10, 12, 16, 20, 50, 100, 1000)),
]
_NOT_POSITIVE = [Fraction(0), Fraction(-1), Fraction(-1, 2), Fraction(-10)]
LARGEST_K = 40
_KS_TRIED = 7
#: The end of a range is found by so many halvings, and an open end is approached this closely.
_HALVINGS, _NEAR = 24, Fraction(1, 1000)
#: Corners are combined for this many parameters; more are still drawn at their ends.
_MOST_COMBINED = 4
_RANDOM_GUESSES, _MOST_ODDNESS = 200, 12


def oddness(value: Any) -> int:
    """How far a parameter's value is from being round."""
    rational = isinstance(value, int | Fraction)
    return abs(value.numerator) + value.denominator if rational else _MOST_ODDNESS


class Domain:
    """Parameters that a formula names are varied. The others keep their defaults."""

    def __init__(
        self,
        plugin: Plugin,
        when: str | None,
        bounds: Iterable[str | None],
        *,
        k: int | None = None,
        fixed: Mapping[str, Any] | None = None,
        largest: int = 1000,
    ) -> None:
        self._plugin, self._condition, self._largest = plugin, Guarantee(when=when), largest
        conditions, stated = [f for f in (when, plugin.requires) if f], [f for f in bounds if f]
        #: The bounds that have a value before any game is known.
        self._bounds = [f for f in stated if names_in(f) <= {"k", *plugin.parameters}]
        self._terms = _terms(conditions)
        named = set().union(*map(names_in, conditions + stated))
        self._defaults = {
            name: 1 if parameter.default is parameter.empty else parameter.default
            for name, parameter in plugin.parameters.items()
            if name in named
        } | dict(fixed or {})
        self.varied = [
            name
            for name, default in self._defaults.items()
            if isinstance(default, numbers.Real | Surd) and name not in (fixed or {})
        ]
        self._constraints = Constraints(conditions, self.varied)
        self._lines: dict[tuple[Any, ...], list[Parameters]] = {}
        self._corners: dict[int, list[Parameters]] = {}
        #: For each k tried, admitted parameters as near to the defaults as could be found.
        self.usual: dict[int, Parameters] = {}
        for candidate in [*range(1, LARGEST_K + 1), 0] if k is None else [k]:
            if len(self.usual) == _KS_TRIED or (candidate == 0 and self.usual):
                break
            if (found := self._first_admitted(candidate)) is not None:
                self.usual[candidate] = found
        self._pinned_k = k

    @property
    def ks(self) -> list[int]:
        return list(self.usual)

    def usual_at(self, k: int) -> Parameters | None:
        """Admitted parameters at any k, also one beyond `ks`; or None."""
        if k in self.usual or self._pinned_k is not None:
            return self.usual.get(k)
        return self._first_admitted(k)

    def admit(self, k: int, parameters: Mapping[str, Any]) -> Parameters | None:
        """The parameters as the plugin gets them, or None if they are outside the conditions."""
        try:
            return self._admitted(k, parameters)
        except InputError:
            return None

    def _admitted(self, k: int, parameters: Mapping[str, Any]) -> Parameters | None:
        values = self._plugin.bind(parameters, k)
        if not self._condition.covers(k, values):
            return None
        for bound in self._bounds:
            evaluate(bound, {"k": k, **values})
        return {name: values[name] for name in parameters}

    def why_empty(self) -> str:
        """What to tell the author when nothing is admitted."""
        try:
            self._admitted(1 if self._pinned_k is None else self._pinned_k, self._defaults)
        except InputError as error:
            return str(error)
        tried = f"k up to {LARGEST_K}" if self._pinned_k is None else f"k={self._pinned_k}"
        return f"no case met the condition {self._condition.when} (tried {tried})"

    def line(self, k: int, name: str) -> list[Parameters]:
        """The usual parameters with one rising from end to end, and those tied to it following."""
        return self._line(k, self.usual[k], name, frozenset([name]))

    def values(self, k: int, parameters: Mapping[str, Any], name: str) -> list[Any]:
        """Admitted values of one parameter in rising order, while the others stay as given."""
        return [found[name] for found in self._line(k, parameters, name, frozenset(self.varied))]

    def draw(self, k: int, rng: Random) -> Parameters:
        """Admitted parameters: often an end of a range, a round value, or the default."""
        parameters, kept = self.usual[k], set[str]()
        if len(self.varied) > 1 and rng.random() < 1 / 3:
            return rng.choice(self.corners(k))
        for name in rng.sample(self.varied, len(self.varied)):
            values = [found[name] for found in self.line(k, name)]
            low, high = rng.choice(list(pairwise(values)) or [(values[0], values[0])])
            between = low + (high - low) * Fraction(rng.randrange(12), 12)
            usual = parameters[name]
            value = rng.choice([values[0], values[-1], values[-1], usual, low, low, high, between])
            kept.add(name)
            parameters = self._moved(k, {**parameters, name: value}, kept) or parameters
        return parameters

    def corners(self, k: int) -> list[Parameters]:
        """The usual parameters; each at the top and bottom of its range; then all at an end."""
        if k not in self._corners:
            found = [self.usual[k]]
            found += [self.line(k, name)[end] for name in self.varied for end in (-1, 0)]
            combined = self.varied[:_MOST_COMBINED]
            for ends in product((-1, 0), repeat=len(combined)):
                corner = self.usual[k]
                for place, (name, end) in enumerate(zip(combined, ends, strict=True), start=1):
                    corner = self._line(k, corner, name, frozenset(combined[:place]))[end]
                found.append(corner)
            self._corners[k] = [c for place, c in enumerate(found) if c not in found[:place]]
        return self._corners[k]

    def alike(self, case: Case, k: int, rng: Random) -> Mapping[str, Any]:
        """Parameters for a case at this k: its own, or often those at the same ends."""
        if k == case.k:
            return case.parameters
        corners = zip(
            self.corners(case.k) if case.k in self.usual else (), self.corners(k), strict=False
        )
        same = [new for old, new in corners if old == case.parameters]
        return rng.choice(
            [*same, *same, self.admit(k, case.parameters) or self.usual[k], self.draw(k, rng)]
        )

    def settings(self, ks: list[int]) -> list[tuple[int, Parameters]]:
        """Each k with each admitted value of one parameter at a time, the simplest first."""
        found = [(k, k, corner) for k in ks for corner in self.corners(k)]
        for k, name in product(ks, self.varied):
            others = (each for each in self.line(k, name) if each not in self.corners(k))
            found += [(k + min(oddness(each[name]), _MOST_ODDNESS), k, each) for each in others]
        return [(k, parameters) for _, k, parameters in sorted(found, key=lambda f: f[:2])]

    def _moved(self, k: int, wanted: Mapping[str, Any], kept: Iterable[str]) -> Parameters | None:
        """`wanted` if it is admitted, or else with some parameters not `kept` made to fit."""
        tries = chain([wanted], self._constraints.solutions(k, wanted, set(kept)))
        return next((found for each in tries if (found := self.admit(k, each)) is not None), None)

    def _candidates(self, k: int, parameters: Mapping[str, Any]) -> list[Fraction]:
        """Round numbers, the terms of the conditions, and points between those terms."""
        marks = set()
        for term in self._terms:
            try:
                marks.add(Fraction(float(evaluate(term, {"k": k, **parameters}))))
            except (InputError, OverflowError, TypeError, ValueError):
                continue
        marks = {mark.limit_denominator(10**6) for mark in marks}
        marks |= {(low + high) / 2 for low, high in pairwise(sorted(marks))}
        return sorted(marks.union(x for x in _LADDER if x <= self._largest))

    def _first_admitted(self, k: int) -> Parameters | None:
        if (found := self._moved(k, self._defaults, ())) is not None or not self.varied:
            return found
        candidates, rng = self._candidates(k, self._defaults), Random(k)
        candidates.sort(key=lambda value: (value <= 0, value.denominator + abs(value)))
        singly = (
            self._moved(k, self._defaults | {name: value}, [name])
            for value in candidates
            for name in self.varied
        )
        together = (
            self.admit(k, self._defaults | {name: rng.choice(candidates) for name in self.varied})
            for _ in range(_RANDOM_GUESSES if len(self.varied) > 1 else 0)
        )
        return next(filter(None, chain(singly, together)), None)

    def _line(
        self, k: int, parameters: Mapping[str, Any], name: str, kept: frozenset[str]
    ) -> list[Parameters]:
        others = {n: value for n, value in parameters.items() if n != name}
        key = k, name, kept if self._constraints else None, repr(others)
        if key not in self._lines:
            found = _rungs(
                lambda value: self._moved(k, {**parameters, name: value}, kept),
                self._candidates(k, others),
                parameters[name],
            )
            by_value = {each[name]: each for each in found} | {parameters[name]: dict(parameters)}
            self._lines[key] = [by_value[value] for value in sorted(by_value)]
        return self._lines[key]


def _rungs(
    at: Callable[[Fraction], Parameters | None], candidates: list[Fraction], usual: Any
) -> list[Parameters]:
    """What `at` admits of the candidates, and of the ends of each range between them."""
    if at(Fraction(-1000)) is None:
        candidates = candidates + _NOT_POSITIVE
    else:  # with no stated lower end, only positive values are meant
        candidates = [value for value in candidates if value > 0]
    near_usual = Fraction(usual if isinstance(usual, int | Fraction) else float(usual))
    candidates = sorted({*candidates, near_usual.limit_denominator(10**6)})
    found = {value: at(value) for value in candidates}
    for low, high in pairwise(candidates):
        if (found[low] is None) != (found[high] is None):
            inside, outside = (high, low) if found[low] is None else (low, high)
            for _ in range(_HALVINGS):
                middle = (inside + outside) / 2
                inside, outside = (inside, middle) if at(middle) is None else (middle, outside)
            end = inside.limit_denominator(_NEAR.denominator)
            found |= {v: at(v) for v in (end - _NEAR, end, end + _NEAR) if low < v < high}
    return list(filter(None, found.values()))


def _terms(formulas: Iterable[str]) -> list[str]:
    """Every sub-expression of the formulas, names included."""
    trees = (ast.parse(formula.strip(), mode="eval") for formula in formulas)
    return [ast.unparse(n) for tree in trees for n in ast.walk(tree) if isinstance(n, ast.expr)]
