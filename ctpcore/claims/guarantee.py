"""What an algorithm promises, and what no algorithm can."""

import contextlib
import math
from collections.abc import Callable, Collection, Mapping
from fractions import Fraction
from functools import lru_cache
from typing import Any

import attrs

from ctpcore.claims import names
from ctpcore.claims.classes import Graphs, Unsettled, as_graphs, class_names, classes_in, outside
from ctpcore.claims.formula import evaluate, may_hold, variables
from ctpcore.claims.names import CLASS, MEASURE, Property, Text
from ctpcore.claims.reals import EXACT, Real, TooClose, harmless
from ctpcore.game.errors import InputError, Refusal, suggest
from ctpcore.game.instance import Instance
from ctpcore.game.numbers import Cost, ratio, same_cost

#: What a formula may say of a game, besides `k` and the measures of its graph.
GAME_NAMES: Mapping[str, Callable[[Instance], int]] = {
    "error": lambda game: game.error,
    "false_alarms": lambda game: len(game.predicted - game.blocked),
    "misses": lambda game: len(game.blocked - game.predicted),
    "blocked": lambda game: len(game.blocked),
}
_FORMULAS = ("consistency", "robustness", "when")


def as_formula(written: object) -> str | None:
    """Accept a formula or a plain number, and fail early on bad syntax."""
    if written is None or isinstance(written, Text):
        return written
    return Text.naming(str(written), MEASURE, variables(str(written)))


@attrs.frozen
class Bound:
    """The limit that a guarantee puts on one game's ratio."""

    #: ``"consistency"`` or ``"robustness"``.
    name: str
    formula: str
    #: A fraction, a `Surd`, or another exact number with `float` and ``enclosure(bits)``.
    value: Cost
    strict: bool

    def allows(self, cost: Cost, opt: Cost) -> bool:
        """Whether the ratio of `cost` to `opt` keeps to the bound. Rounding never breaks it."""
        if isinstance(self.value, Real) and (type(cost) in EXACT or isinstance(cost, float)):
            return self._allows_ratio(ratio(cost, opt))
        if self.value < 1 or (self.strict and self.value == 1):
            return False
        limit = self.value * opt
        if isinstance(cost, float) and same_cost(cost, limit):
            return True
        return bool(cost < limit or cost == 0) if self.strict else bool(cost <= limit)

    def _allows_ratio(self, found: Cost) -> bool:
        if isinstance(found, float):
            if found == math.inf or same_cost(found, self.value):
                return found < math.inf
            found = Fraction(found)
        try:  # not the value's own comparison, which would take "too close to tell" for a tie
            side = self.value._against(found)
            return bool(side > 0 if self.strict else side >= 0)
        except TooClose:
            return True


def _limit(name: str, formula: str, values: Mapping[str, Any]) -> Cost:
    value = evaluate(formula, values)
    if isinstance(value, bool | complex) or not hasattr(value, "__neg__"):
        raise InputError(f"the {name} formula {formula!r} gives {value!r}, not a number")
    return harmless(value)


@lru_cache(maxsize=512)  # a search asks for the same bound in game after game
def _remembered_limit(name: str, formula: str, *values: tuple[str, Cost]) -> Cost:
    return _limit(name, formula, dict(values))


class _Values(dict[str, Any]):
    """The values of a guarantee's names in one game. Each is computed when it is first needed."""

    def __init__(self, guarantee: "Guarantee", instance: Instance, given: Mapping[str, Any]):
        super().__init__({"k": instance.k, **given})
        self._instance, self._functions = instance, guarantee._quantities(given)

    def __missing__(self, name: str) -> Any:
        return self.setdefault(name, self._functions[name](self._instance))


@attrs.frozen
class _Recorded:
    """Stands in for a class or measure whose code is not here, with its answer on one game."""

    kind: str
    name: str
    answer: Any

    def __call__(self, instance: Instance) -> Any:
        return self.answer


@attrs.frozen
class Guarantee:
    """A claim about an algorithm's ratio, in formulas.

    They may name `k`, the parameters, `error`, `false_alarms`, `misses`, `blocked` and graph
    measures. A parameter wins over any other meaning of its name.
    """

    #: The bound when the prediction is right, or None for no claim.
    consistency: str | None = attrs.field(default=None, converter=as_formula)
    #: The bound when the prediction is wrong, or None for no claim.
    robustness: str | None = attrs.field(default=None, converter=as_formula)
    #: Whether the ratio stays *below* the consistency bound.
    strict: bool = False
    #: A condition such as ``"0 < epsilon <= 2*k"``.
    when: str | None = attrs.field(default=None, converter=as_formula)
    #: A `GraphClass`, or its name such as ``"path-disjoint"``, or a tuple of them that all hold.
    graphs: Graphs = attrs.field(default="any", converter=as_graphs)
    #: The largest prediction error that the claim covers.
    max_error: int | None = attrs.field(
        default=None,
        validator=attrs.validators.optional(
            [attrs.validators.instance_of(int), attrs.validators.ge(0)]
        ),
    )

    @property
    def _formulas(self) -> list[str]:
        return [formula for formula in (self.consistency, self.robustness, self.when) if formula]

    @property
    def variables(self) -> set[str]:
        """The names in its formulas."""
        return set().union(*map(variables, self._formulas))

    @property
    def classes(self) -> tuple[Property, ...]:
        """The graph classes that must all hold. There is none for ``"any"``."""
        return classes_in(self.graphs)

    def measures(self, parameters: Collection[str] = ()) -> dict[str, Property]:
        """The graph measures that it names, given the names of the parameters.

        Any other name that means nothing is an `InputError`, with a suggestion.
        """
        found = {}
        for formula in self._formulas:
            for name in sorted(variables(formula).difference(parameters, GAME_NAMES, ["k"])):
                if not (measure := names.find(MEASURE, name, formula)):
                    known = {"k", *parameters, *GAME_NAMES, *names.known(MEASURE)}
                    raise InputError(f"unknown name {name!r} in a formula{suggest(name, known)}")
                found[name] = measure
        return found

    def _quantities(self, parameters: Collection[str]) -> dict[str, Callable[[Instance], Any]]:
        if not (wanted := self.variables.difference(parameters, ["k"])):
            return {}
        return {n: f for n, f in GAME_NAMES.items() if n in wanted} | self.measures(parameters)

    def quantities(self, instance: Instance, parameters: Mapping[str, Any]) -> dict[str, Any]:
        """The values in this game of the game's names and the measures that it uses.

        A measure that is too costly here is left out.
        """
        found = {}
        for name, function in self._quantities(parameters).items():
            with contextlib.suppress(Refusal):
                found[name] = function(instance)
        return found

    def covers(self, k: int, parameters: Mapping[str, Any]) -> bool:
        """Whether `k` and the parameters can meet `when`: False only if no game meets it."""
        return self.when is None or may_hold(self.when, {"k": k, **parameters})

    def bound(self, k: int, parameters: Mapping[str, Any], error: int) -> Bound | None:
        """The bound at this error, or None if there is no claim. It assumes that `when` holds.

        The game's other names and the measures are taken from `parameters`.
        """
        game = {"error": error} | ({} if error else {"false_alarms": 0, "misses": 0})
        used = {name: game[name] for name in self.variables & game.keys()}
        return (
            None if self._silent_at(error) else self._bound({"k": k, **used, **parameters}, error)
        )

    def _silent_at(self, error: int) -> str | None:
        if self.max_error is not None and error > self.max_error:
            return f"the error is {error}, and it needs at most {self.max_error}"
        if (self.robustness if error else self.consistency) is None:
            return f"it claims nothing when the prediction is {'wrong' if error else 'right'}"
        return None

    def _bound(self, values: Mapping[str, Any], error: int) -> Bound:
        name = "robustness" if error else "consistency"
        formula = getattr(self, name)
        known = all(type(value) in (int, Fraction) for value in values.values())
        if known and variables(formula) <= values.keys():
            value = _remembered_limit(name, str(formula), *values.items())
        else:
            value = _limit(name, formula, values)
        return Bound(name, str(formula), value, self.strict and not error)

    def applied_to(self, instance: Instance, parameters: Mapping[str, Any]) -> Bound | str:
        """The bound on this game, or the reason why there is none.

        The reason is an `Unsettled` if the claim may cover the game all the same.
        """
        if not self.covers(instance.k, parameters):
            return f"it needs {self.when}"
        error, values = instance.error, _Values(self, instance, parameters)
        if reason := self._silent_at(error) or outside(instance, self.graphs):
            return reason
        if not values._functions:
            return self._bound(values, error)
        try:
            if self.when and not evaluate(self.when, values):
                return f"it needs {self.when}"
            return self._bound(values, error)
        except InputError as problem:
            return Unsettled(problem)

    def to_data(
        self, instance: Instance | None = None, parameters: Mapping[str, Any] | None = None
    ) -> dict[str, Any]:
        """Plain data for JSON. Given a game, it also records what the measures are there."""
        graphs = class_names(self.graphs) or ["any"]
        data = attrs.asdict(self, recurse=False) | {"graphs": graphs if graphs[1:] else graphs[0]}
        found = self.quantities(instance, parameters or {}) if instance else {}
        measured = {n: str(evaluate(n, found) + 0) for n in found if n not in GAME_NAMES}
        plain = {key: str(v) if isinstance(v, str) else v for key, v in data.items()}
        return plain | ({"measured": measured} if measured else {})

    @classmethod
    def from_data(cls, data: Mapping[str, Any]) -> "Guarantee":
        """The guarantee that `to_data` wrote, for the game that it was written with.

        No code is loaded. A class that is unknown here is taken to hold, and a measure that is
        unknown here to have its recorded value: see `on_trust`.
        """
        fields = dict(data)
        recorded = [
            _Recorded(MEASURE, name, evaluate(str(value), {}))
            for name, value in dict(fields.pop("measured", {})).items()
            if not names.find(MEASURE, name)
        ]
        for key in _FORMULAS:
            if (text := fields.get(key)) is not None:
                fields[key] = Text.naming(str(text), MEASURE, variables(str(text)), recorded)
        graphs = [
            name if names.find(CLASS, name) else _Recorded(CLASS, name, True)
            for name in class_names(fields.get("graphs", "any"))
        ]
        fields["graphs"] = graphs[0] if len(graphs) == 1 else graphs
        return cls(**fields)

    @property
    def on_trust(self) -> list[str]:
        """The classes and measures for which `from_data` had only the record."""
        measures = (names.find(MEASURE, n, f) for f in self._formulas for n in variables(f))
        return sorted({p.name for p in (*self.classes, *measures) if isinstance(p, _Recorded)})

    def __str__(self) -> str:
        parts = (
            self.consistency and f"consistency {'<' if self.strict else '<='} {self.consistency}",
            self.robustness and f"robustness <= {self.robustness}",
            self.when and f"when {self.when}",
            (graphs := ", ".join(class_names(self.graphs))) and f"on {graphs} graphs",
            self.max_error is not None and f"at error <= {self.max_error}",
        )
        return ", ".join(part for part in parts if part) or "no bound"


@attrs.frozen
class LowerBound:
    """A theorem that a generator's instance proves: some blocked set forces this ratio.

    With `tradeoff`, the generator has a parameter `epsilon`, and the theorem binds only
    algorithms whose consistency is below 1 + epsilon (or at most that, if `randomized`).
    """

    #: How to cite it, such as ``"Theorem 7"``.
    theorem: str
    ratio: str = attrs.field(converter=str)
    #: The prediction error that the adversary needs.
    error: int
    #: Whether it binds randomized algorithms too.
    randomized: bool = False
    tradeoff: bool = False
