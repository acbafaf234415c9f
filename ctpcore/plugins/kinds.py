"""What all plugins share: a name, a function and its parameters. And the algorithm plugin."""

import inspect
import itertools
import numbers
import re
import sys
import traceback
from collections.abc import Callable, Mapping
from fractions import Fraction
from functools import cached_property, partial
from typing import Any, ClassVar

import attrs

from ctpcore.claims import names
from ctpcore.claims.classes import Unsettled, classes_in
from ctpcore.claims.formula import evaluate, variables
from ctpcore.claims.guarantee import Bound, Guarantee, as_formula
from ctpcore.claims.surds import Surd
from ctpcore.game.errors import InputError, PluginError, Refusal, place_of, suggest
from ctpcore.game.instance import Instance
from ctpcore.game.moves import Moves
from ctpcore.game.network import divisible
from ctpcore.game.numbers import Cost, exact

_NOT_WHOLE = float | Fraction | Surd
_WHOLE = (int, "int", int | None, "int | None")
_definitions = itertools.count()

if sys.version_info >= (3, 14):
    from annotationlib import Format

    # An annotation may name what only a type checker imports.
    _signature = partial(inspect.signature, annotation_format=Format.FORWARDREF)
else:
    _signature = inspect.signature


def describe_crash(error: BaseException, file: str) -> str:
    """An exception in one line, with the last place it passed in the plugin's file."""
    # The traceback module copes with an exception that cannot be printed.
    said = " ".join(str(traceback.TracebackException(type(error), error, None)).split())
    return type(error).__name__ + (said and f": {said}") + place_of(error, file)


def _number(value: Any) -> Cost:
    """An exact number. Square roots are welcome, also as text such as ``"sqrt(2)"``."""
    if isinstance(value, str) and "sqrt(" in value:
        value = evaluate(value, {})
    return value if isinstance(value, Surd) else exact(value)


@attrs.frozen(eq=False, slots=False, repr=False)
class Plugin:
    """A named function whose keyword arguments are its parameters. Calling it calls that."""

    kind: ClassVar[str]
    #: Arguments that the framework supplies, and that are therefore not parameters.
    supplied: ClassVar[tuple[str, ...]] = ()

    name: str = attrs.field(validator=attrs.validators.instance_of(str))
    function: Callable[..., Any]
    #: A condition on `k` and the parameters, outside which the plugin refuses to run.
    requires: str | None = attrs.field(default=None, converter=as_formula, kw_only=True)

    def __attrs_pre_init__(self) -> None:
        vars(self)["_serial"] = next(_definitions)  # no field: it is not part of the definition
        names.note_made(self)

    def __call__(self, *arguments: Any, **parameters: Any) -> Any:
        return self.function(*arguments, **parameters)

    def __repr__(self) -> str:
        return f"<{self.kind} {self.name}>"

    @property
    def summary(self) -> str:
        """The first paragraph of the function's docstring."""
        return " ".join((inspect.getdoc(self.function) or "").split("\n\n")[0].split())

    @property
    def file(self) -> str:
        """The file that defines it."""
        code = getattr(inspect.unwrap(self.function), "__code__", None)
        return str(code.co_filename) if code else ""

    @cached_property
    def parameters(self) -> Mapping[str, inspect.Parameter]:
        """Its parameters, with their defaults and annotations."""
        return {p.name: p for p in self._arguments() if p.name not in self.supplied}

    def _arguments(self) -> list[inspect.Parameter]:
        found = _signature(self.function).parameters.values()
        return [p for p in found if p.kind not in (p.VAR_KEYWORD, p.VAR_POSITIONAL)]

    @cached_property
    def _fractional(self) -> set[str]:
        """Parameters passed as fractions even when whole, so that ``k / epsilon`` is exact."""
        return {n for n, p in self.parameters.items() if isinstance(p.default, _NOT_WHOLE)}

    def bind(self, given: Mapping[str, Any], k: int) -> dict[str, Any]:
        """Fill in defaults, make numbers exact, and check `requires`."""
        who = f"{self.kind} {self.name!r}"
        for name in given:
            if name not in self.parameters:
                raise InputError(f"{who} has no parameter {name!r}{suggest(name, self.parameters)}")
        values = {}
        for name, parameter in self.parameters.items():
            if (value := given.get(name, parameter.default)) is parameter.empty:
                raise InputError(f"{who} needs a value for its parameter {name!r}")
            try:
                values[name] = value if value is None else self._convert(parameter, value)
            except InputError as error:
                raise InputError(f"parameter {name} of {who}: {error}") from None
        if self.requires and not evaluate(self.requires, known := {"k": k, **values}):
            got = ", ".join(f"{name}={known[name]}" for name in sorted(variables(self.requires)))
            raise Refusal(f"{who} requires {self.requires}, but got {got}")
        return values

    def _convert(self, parameter: inspect.Parameter, value: Any) -> Any:
        if isinstance(parameter.default, bool):
            if str(value).lower() not in ("true", "false", "1", "0"):
                raise InputError(f"{value!r} is neither true nor false")
            return str(value).lower() in ("true", "1")
        if parameter.annotation in _WHOLE:
            if not isinstance(whole := exact(value), int):
                raise InputError(f"{value} is not a whole number")
            return whole
        if parameter.name in self._fractional:
            return value if isinstance(value, Fraction) else divisible(_number(value))
        return _number(value) if isinstance(parameter.default, numbers.Real) else value

    def crash(self, error: BaseException) -> PluginError:
        """The error to raise when the plugin's own code raised `error`."""
        cause = describe_crash(error, self.file) + self._advice(error)
        return PluginError(f"{self.kind} {self.name!r} crashed: {cause}")

    def _advice(self, error: BaseException) -> str:
        """What to do if the plugin may have needed a whole number where it got a fraction."""
        suspects = [
            f"'{name}: int = {p.default}'"
            for name, p in self.parameters.items()
            if name in self._fractional and type(p.default) is int and p.annotation not in _WHOLE
        ]
        if not (suspects and re.search(r"Fraction|\bint(eger)?s?\b", str(error))):
            return ""
        return (
            "; a parameter that a guarantee names arrives as a fraction, so annotate one that "
            f"must be whole: {' or '.join(suspects)}"
        )

    def _check_names(self) -> None:
        """Raise `PluginError` if it names a class or measure that does not exist."""
        try:
            self._look_up_names()
        except InputError as error:
            raise PluginError(f"{self.kind} {self.name!r}: {error}") from None

    def _look_up_names(self) -> None:
        pass


@attrs.frozen(eq=False, slots=False, repr=False)
class Algorithm(Plugin):
    """A generator of moves, with its guarantees. Made by `algorithm`."""

    kind: ClassVar[str] = "algorithm"
    guarantees: tuple[Guarantee, ...] = attrs.field(
        validator=attrs.validators.deep_iterable(attrs.validators.instance_of(Guarantee))
    )

    def __attrs_post_init__(self) -> None:
        who, known = f"algorithm {self.name!r}", {"k", *self.parameters}
        if not inspect.isgeneratorfunction(inspect.unwrap(self.function)):
            raise PluginError(f"{who} must yield its moves")
        if not self._arguments() or {"k", "seed"} & set(self.parameters):
            raise PluginError(f"{who} must take the view, then parameters not named k or seed")
        for name in sorted(variables(self.requires or "k") - known):
            raise PluginError(f"{who} has {name!r} in requires{suggest(name, known)}")
        if not names.more_may_come():
            self._check_names()

    def _look_up_names(self) -> None:
        for guarantee in self.guarantees:
            guarantee.measures(self.parameters)
            classes_in(guarantee.graphs)

    @cached_property
    def parameters(self) -> Mapping[str, inspect.Parameter]:
        return {p.name: p for p in self._arguments()[1:]}

    @property
    def _claimed(self) -> set[str]:
        return set().union(*(guarantee.variables for guarantee in self.guarantees))

    @cached_property
    def _fractional(self) -> set[str]:
        defaults = {name: p.default for name, p in self.parameters.items()}
        return {
            name
            for name, default in defaults.items()
            if isinstance(default, _NOT_WHOLE)
            or (name in self._claimed and not isinstance(default, str))
        }

    def promise(self, instance: Instance, parameters: Mapping[str, Any]) -> Bound | str:
        """The tightest bound that it claims for this game, or the reason why there is none."""
        values = self.bind(parameters, instance.k)
        found = [guarantee.applied_to(instance, values) for guarantee in self.guarantees]
        if bounds := [bound for bound in found if isinstance(bound, Bound)]:
            return min(bounds, key=lambda bound: (bound.value, not bound.strict))
        reason = "; or ".join(dict.fromkeys(map(str, found))) or "it states no guarantee"
        return Unsettled(reason) if any(isinstance(f, Unsettled) for f in found) else reason


def algorithm(
    name: str, *guarantees: Guarantee, requires: str | None = None
) -> Callable[[Callable[..., Moves]], Algorithm]:
    """Declare a generator function ``f(view, **parameters)`` to be an algorithm."""
    if not isinstance(name, str):
        raise PluginError('@algorithm needs a name, as in @algorithm("my-name")')
    return lambda function: Algorithm(name, function, guarantees, requires=requires)
