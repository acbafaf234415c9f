"""The values of k and of the parameters at which an algorithm is measured."""

from collections.abc import Mapping, Sequence
from itertools import product
from typing import Any, NamedTuple

from ctp_spec.reports import story
from ctpcore import Algorithm, InputError

_TABLE_KS, _LARGEST_K = 3, 40


class Setting(NamedTuple):
    """A value for k, and for each parameter that is a number or was given."""

    k: int
    items: tuple[tuple[str, Any], ...]

    @property
    def parameters(self) -> dict[str, Any]:
        return dict(self.items)

    @property
    def values(self) -> dict[str, Any]:
        return {"k": self.k, **self.parameters}

    def __str__(self) -> str:
        return story.setting(self.k, self.parameters)


def is_number(value: object) -> bool:
    """Whether a parameter's value can stand in a formula."""
    return hasattr(value, "__float__") and not isinstance(value, bool)


def setting_of(algorithm: Algorithm, k: int, given: Mapping[str, Any]) -> Setting:
    """The setting with the defaults filled in. The plugin may refuse it."""
    bound = algorithm.bind(given, k).items()
    return Setting(k, tuple((n, v) for n, v in bound if n in given or is_number(v)))


def table_settings(
    algorithm: Algorithm, k: int | None, lists: Mapping[str, Sequence[Any]]
) -> list[Setting]:
    """Each combination of the values at k, or else at the first three k that suit it."""
    found: list[Setting] = []
    for values in product(*lists.values()):
        given, admitted, errors = dict(zip(lists, values, strict=True)), [], []
        for size in range(1, _LARGEST_K + 1) if k is None else [k]:
            try:
                admitted.append(setting_of(algorithm, size, given))
            except InputError as error:
                errors.append(error)
        if not admitted:
            raise errors[0]
        claimed = [setting for setting in admitted if _is_claimed(algorithm, setting)]
        if claimed and claimed[0] not in admitted[:_TABLE_KS]:
            admitted = claimed
        found += admitted[:_TABLE_KS]
    return sorted(dict.fromkeys(found), key=lambda setting: setting.k)


def _is_claimed(algorithm: Algorithm, setting: Setting) -> bool:
    values = algorithm.bind(setting.parameters, setting.k)
    return any(guarantee.covers(setting.k, values) for guarantee in algorithm.guarantees)
