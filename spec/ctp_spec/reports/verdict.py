"""The result of a check or a proof. It says what was covered, and no more."""

import textwrap
from collections.abc import Mapping, Sequence
from enum import StrEnum
from pathlib import Path
from typing import Any

import attrs

from ctpcore import Cost, Guarantee, Instance, Outcome, default_registry


def display(value: object, **_: Any) -> dict[str, Any]:
    """Serves as a class's ``_repr_mimebundle_``, which notebooks call."""
    return default_registry().display(value) or {}


class Status(StrEnum):
    """Only `HELD` and `PROVED` pass."""

    #: No case tried broke the claim.
    HELD = "held"
    #: The claim is true for all costs, on all graphs or on the shapes named.
    PROVED = "proved"
    #: A concrete case breaks the claim.
    REFUTED = "refuted"
    #: The plugin did not load, crashed, hung, broke a rule, or is not repeatable.
    FAILED = "failed"
    #: The prover could not follow the plugin.
    UNDECIDED = "undecided"
    #: No case met the claim's conditions.
    NOT_CHECKED = "not checked"


@attrs.frozen
class Counterexample:
    """A case on which a plugin fails, with enough to play it again."""

    instance: Instance
    parameters: Mapping[str, Any]
    #: What happened, in words.
    story: str
    guarantee: Guarantee | None = None
    #: Each branch of chance with its probability. Empty if the plugin did not finish a game.
    games: list[tuple[Cost, Outcome]] = attrs.Factory(list)
    #: The seed, for a generator, adversary or predictor.
    seed: int = 0
    #: The PYTHONHASHSEED under which the failure shows, if that matters.
    hash_seed: int | None = None
    #: Games to play first, each with its parameters, for a plugin that keeps state.
    earlier: Sequence[tuple[Instance, Mapping[str, Any]]] = ()

    _repr_mimebundle_ = display


@attrs.frozen
class Verdict:
    """What became of one claim of one plugin. It is truthy if it passed."""

    kind: str
    plugin: str
    claim: str
    status: Status
    #: What was covered, or the cause of the failure.
    detail: str
    #: The games played, or for a proof the symbolic branches.
    games: int = 0
    #: The highest ratio-to-bound reached.
    closest: float | None = None
    counterexample: Counterexample | None = None
    #: Where the counterexample was saved.
    file: Path | None = None
    #: Whether it went unchecked only because an optional dependency is absent.
    missing_extra: bool = False
    #: What a claim that passed was confined to, beyond its own words, such as ``"advice=0"``.
    only: tuple[str, ...] = ()
    #: For a proof on all graphs, what ``ctp verify`` checks, as plain data for JSON.
    certificate: dict[str, Any] | None = attrs.field(default=None, repr=False, hash=False)

    @property
    def headline(self) -> str:
        """The first line, with the status, the plugin, its claim, and `only`."""
        only = f"  [only {', '.join(self.only)}]" if self.only else ""
        return f"{self.status.upper()}  {self.plugin}: {self.claim}{only}"

    @property
    def passed(self) -> bool:
        """Whether the claim held or was proved."""
        return self.status in (Status.HELD, Status.PROVED)

    def __bool__(self) -> bool:
        return self.passed

    def __str__(self) -> str:
        lines = [self.detail]
        if self.counterexample:
            lines.append(self.counterexample.story)
        if self.file:
            lines.append(f"Saved as {self.file}")
        body = textwrap.indent("\n".join(lines), "  ")
        return f"{self.headline}\n{body}"

    _repr_mimebundle_ = display


class Verdicts(list[Verdict]):
    """A list that a notebook shows as its verdicts."""

    _repr_mimebundle_ = display
