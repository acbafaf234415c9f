"""An algorithm with one of its guarantees: what is claimed, and of which games."""

from collections.abc import Mapping
from itertools import product
from typing import Any

import attrs

from ctp_spec.judge.case import Case
from ctp_spec.judge.constraints import names_in
from ctp_spec.judge.domain import Domain
from ctpcore import Algorithm, Bound, Guarantee, InputError, Instance

SIDES = CONSISTENCY, ROBUSTNESS = "consistency", "robustness"
#: The classes whose graphs the searches can build directly. Any other is only a predicate.
_BUILT_CLASSES = ("uniform", "path-disjoint")


class Claim:
    """With no guarantee, the algorithm claims only to keep the rules."""

    def __init__(
        self,
        algorithm: Algorithm,
        guarantee: Guarantee | None,
        k: int | None = None,
        parameters: Mapping[str, Any] | None = None,
    ) -> None:
        self.algorithm, self.stated = algorithm, guarantee is not None
        self.guarantee = g = guarantee or Guarantee()
        self.domain = Domain(
            algorithm, g.when, (g.consistency, g.robustness), k=k, fixed=parameters
        )
        g.measures(algorithm.parameters)  # an unknown name is refused here, with a suggestion
        #: The names in its formulas that only a game gives a value, such as `blocked`.
        self.game_names = g.variables - {"k", *algorithm.parameters}
        classes = {each.name for each in g.classes}
        #: The narrowest class that holds its graphs and that the searches can build.
        self.frame = next((name for name in _BUILT_CLASSES if name in classes), "any")
        #: Whether only trying a case tells if the claim covers it.
        self.opaque = bool(
            classes.difference(_BUILT_CLASSES) or self.game_names & names_in(g.when or "k")
        )
        #: False once playing the plugin on symbolic costs has cost a worker process.
        self.followable = True
        self._in_any_class = attrs.evolve(g, graphs="any")
        self._values: dict[tuple[int, str], dict[str, Any]] = {}
        self._bounds: dict[tuple[int, int, str], Bound | None] = {}
        #: Which of consistency and robustness it bounds.
        self.sides = [side for side in SIDES if self._bounds_side(side)]

    def __str__(self) -> str:
        return str(self.guarantee) if self.stated else "keeps the rules (it states no guarantee)"

    def _bounds_side(self, side: str) -> bool:
        g, wrong = self.guarantee, side == ROBUSTNESS
        if not getattr(g, side) or (wrong and g.max_error == 0):
            return False
        if not (self.opaque and self.domain.ks):
            return True
        # A condition such as "misses == 1" leaves nothing for consistency to bound.
        counts = (
            (k, {"error": alarms + misses, "false_alarms": alarms, "misses": misses})
            for k in self.domain.ks
            for alarms, misses in product(range(k + 1), repeat=2)
            if bool(alarms + misses) == wrong
        )
        try:
            return any(g.covers(k, c | self.values(k, self.domain.usual[k])) for k, c in counts)
        except InputError:
            return True

    def why_uncheckable(self) -> str | None:
        """Why no case can test it, if that is so."""
        if not self.domain.ks:
            return self.domain.why_empty()
        if self.stated and not self.sides:
            return "It bounds neither consistency nor robustness."
        k, parameters = next(iter(self.domain.usual.items()))
        try:
            for error in () if self.game_names else (0, 1):
                self.bound(k, parameters, error)
        except InputError as error:
            return str(error)
        return None

    def values(self, k: int, parameters: Mapping[str, Any]) -> dict[str, Any]:
        """All the algorithm's parameters, as it gets them."""
        if (key := (k, repr(parameters))) not in self._values:
            self._values[key] = self.algorithm.bind(parameters, k)
        return self._values[key]

    def bound(self, k: int, parameters: Mapping[str, Any], error: int) -> Bound | None:
        """The bound at this error. An `InputError` if it takes more of the game to tell."""
        if (key := (k, error, repr(parameters))) not in self._bounds:
            self._bounds[key] = self.guarantee.bound(k, self.values(k, parameters), error)
        return self._bounds[key]

    def bound_on(self, case: Case, instance: Instance) -> Bound | None:
        """The bound on this game, or None if the claim does not cover it."""
        outside = instance.outside_class(self.guarantee.graphs)
        found = outside or self.bound_in_class(case, instance)
        return found if isinstance(found, Bound) else None

    def bound_in_class(self, case: Case, instance: Instance) -> Bound | str | None:
        """Likewise, or a reason, for a game whose graph is known to be in the class."""
        if not self.game_names:
            return self.bound(case.k, case.parameters, case.error)
        return self._in_any_class.applied_to(instance, self.values(case.k, case.parameters))

    def quantities(self, case: Case, instance: Instance) -> Mapping[str, Any]:
        """The values of `game_names` in this game."""
        if not self.game_names:
            return {}
        return self.guarantee.quantities(instance, self.values(case.k, case.parameters))
