"""Plugins that describe a graph: classes and measures. And the classes that the game itself has."""

import copy
import math
from collections.abc import Callable
from typing import Any, ClassVar

import attrs

from ctpcore.claims import names
from ctpcore.claims.guarantee import GAME_NAMES
from ctpcore.game.errors import PluginError, Refusal
from ctpcore.game.instance import Instance
from ctpcore.game.lanes import SHARED_NODE, find_lanes
from ctpcore.game.numbers import Cost, same_cost
from ctpcore.plugins.kinds import Plugin


@attrs.frozen(eq=False, slots=False, repr=False)
class GraphProperty(Plugin):
    """A function of an instance. Where that is too costly to compute, it raises `Refusal`."""

    def __attrs_post_init__(self) -> None:
        arguments = self._arguments()
        if any(extra.default is extra.empty for extra in arguments[1:]) or not arguments:
            raise PluginError(f"{self.kind} {self.name!r} must take one argument, the instance")

    @property
    def parameters(self) -> dict[str, Any]:
        return {}

    def __call__(self, instance: Instance) -> Any:
        try:
            return self._vetted(self.function(self._given(instance)))
        except Refusal as refusal:
            raise Refusal(f"{self.name} was not computed: {refusal}") from None
        except PluginError:
            raise
        except (Exception, SystemExit) as error:
            raise self.crash(error) from error

    def _given(self, instance: Instance) -> Instance:
        """With fractions for whole costs, as an algorithm gets them."""
        if self in LANE_CLASSES:  # they divide nothing, and a search asks them at every step
            return instance
        twin = copy.copy(instance)
        object.__setattr__(twin, "network", instance.network._divisible)
        return twin

    def _vetted(self, answer: Any) -> Any:
        raise NotImplementedError

    def __str__(self) -> str:
        return self.name


@attrs.frozen(eq=False, slots=False, repr=False)
class GraphClass(GraphProperty):
    """Tells whether an instance's graph is in a class. Made by `graph_class`."""

    kind: ClassVar[str] = names.CLASS
    #: What is wrong with a graph outside the class, in words.
    otherwise: str = ""

    def _vetted(self, answer: Any) -> bool:
        if isinstance(answer, tuple) or hasattr(answer, "__next__"):  # these always count as true
            raise PluginError(
                f"{self.kind} {self.name!r} must return True or False, "
                f"not a {type(answer).__name__}"
            )
        return bool(answer)


@attrs.frozen(eq=False, slots=False, repr=False)
class GraphMeasure(GraphProperty):
    """Gives a number that formulas may name. Made by `graph_measure`."""

    kind: ClassVar[str] = names.MEASURE

    def _vetted(self, answer: Any) -> Cost:
        if isinstance(answer, float) and not math.isfinite(answer):
            raise Refusal(f"it is {answer} on this graph")
        if not hasattr(answer, "__neg__"):
            raise PluginError(f"{self.kind} {self.name!r} must return a number, not {answer!r}")
        return answer


def graph_class(name: str, *, otherwise: str = "") -> Callable[[Callable[..., Any]], GraphClass]:
    """Declare a function ``f(instance)`` that tells whether the graph is in a class.

    `otherwise` says what is wrong with a graph that is not.
    """
    if not isinstance(name, str) or name == "any":
        raise PluginError('@graph_class needs a name of its own, as in @graph_class("subcubic")')

    def declare(function: Callable[..., Any]) -> GraphClass:
        names.define(made := GraphClass(name, function, otherwise))
        return made

    return declare


def graph_measure(name: str) -> Callable[[Callable[..., Any]], GraphMeasure]:
    """Declare a function ``f(instance)`` that returns a number, for formulas to name."""
    if not isinstance(name, str) or not name.isidentifier() or name in ("k", *GAME_NAMES):
        raise PluginError(
            '@graph_measure needs a name that a formula can hold, such as "longest_lane", '
            f"other than k, {', '.join(GAME_NAMES)}"
        )

    def declare(function: Callable[..., Any]) -> GraphMeasure:
        names.define(made := GraphMeasure(name, function))
        return made

    return declare


def _path_disjoint(instance: Instance) -> bool:
    """No two source-target paths share an inner node. Dead ends are allowed."""
    return find_lanes(instance.network, instance.source, instance.target) is not None


def _uniform(instance: Instance) -> bool:
    """Path-disjoint, and all source-target paths cost the same."""
    lanes = find_lanes(instance.network, instance.source, instance.target)
    return lanes is not None and all(same_cost(lane.cost, lanes[0].cost) for lane in lanes)


#: Every registry has these, since the view's `disjoint_paths` rests on them.
LANE_CLASSES = (
    GraphClass("path-disjoint", _path_disjoint, SHARED_NODE),
    GraphClass(
        "uniform", _uniform, "its source-target paths differ in cost, or share an inner node"
    ),
)
for _class in LANE_CLASSES:
    names.accept(_class)
