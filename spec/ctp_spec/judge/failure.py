"""How a failure is described, and how it leaves a search."""

from collections.abc import Sequence

import attrs

from ctp_spec.judge.case import Case


@attrs.frozen
class Failure:
    """A broken bound (`cause` is None) or some misconduct, and where it showed."""

    case: Case | None
    cause: str | None = None
    #: Whether judging the case again should give it again. Only then can it be shrunk.
    repeatable: bool = True
    #: The lower bound that the claim contradicts, in words.
    theorem: str | None = None
    #: Whether the plugin played one case in two ways.
    erratic: bool = False
    #: Whether the rounding of floats in the plugin is all that broke the bound.
    rounding: bool = False
    #: The string hash seed of the process that met it, and the cases played there before.
    hash_seed: int | None = None
    earlier: Sequence[Case] = attrs.field(default=(), repr=False)


class Found(BaseException):
    """Carries a `Failure` out of a search, past Hypothesis and the plugin's own handlers."""

    def __init__(self, failure: Failure) -> None:
        self.failure = failure
