"""The parts of a measurement: its rows, their worst cases, and the conjecture."""

import math
from collections.abc import Mapping
from pathlib import Path
from typing import Any

import attrs

from ctp_spec.judge.claim import CONSISTENCY, ROBUSTNESS
from ctp_spec.measuring.settings import Setting
from ctp_spec.reports.verdict import Verdict
from ctp_spec.search.costs.peak import Family
from ctpcore import Bound, Cost, Guarantee, Instance


@attrs.frozen
class Worst:
    """The worst case found for one ratio at one setting."""

    instance: Instance
    #: The ratio of the game on `instance`; for a randomized algorithm, its expectation.
    ratio: Cost
    #: What the ratio tends to along `family`, which may be `math.inf`; or else the ratio itself.
    supremum: Cost
    #: Costs for the instance's edges, in their order, which ``family.at(n)`` gives for each n.
    family: Family | None
    #: Whether `supremum` was computed exactly, over all costs on which the game goes the same way.
    exact: bool
    #: The algorithm's own claim for the instance.
    stated: Bound | None = None
    file: Path | None = None

    @property
    def kind(self) -> str:
        """``"attained"``, ``"approached"`` or ``"unbounded"``."""
        if self.supremum == math.inf:
            return "unbounded"
        return "approached" if self.family else "attained"


@attrs.frozen
class Row:
    """The worst ratios found at one k and one value of each parameter."""

    k: int
    parameters: Mapping[str, Any]
    #: Under ``"consistency"`` and ``"robustness"``, if any such game was played.
    worst: Mapping[str, Worst]

    @property
    def consistency(self) -> Cost | None:
        """The highest ratio played with a right prediction."""
        return self.worst[CONSISTENCY].ratio if CONSISTENCY in self.worst else None

    @property
    def robustness(self) -> Cost | None:
        """The highest ratio played with a wrong prediction."""
        return self.worst[ROBUSTNESS].ratio if ROBUSTNESS in self.worst else None


@attrs.frozen
class Conjecture:
    """A guarantee that fits the measurements, and how it was tested."""

    guarantee: Guarantee
    fitted_at: list[Setting]
    #: Settings that were not used for the fit, and at which it was right.
    tested_at: list[Setting]
    #: What `check` said of it.
    verdict: Verdict

    def __str__(self) -> str:
        data = self.guarantee.to_data()
        written = (
            f'{name}="{value}"'
            if isinstance(value, str) and '"' not in value
            else f"{name}={value!r}"
            for name, value in data.items()
            if value != getattr(attrs.fields(Guarantee), name).default
        )
        return f"Guarantee({', '.join(written)})"
