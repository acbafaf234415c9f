"""A claim in the form that a certificate holds, and the prover's reading of it."""

from collections.abc import Mapping
from fractions import Fraction
from typing import Any

from ctp_spec import verify
from ctp_spec.judge.claim import Claim
from ctp_spec.judge.constraints import names_in
from ctp_spec.prover.branches import Values
from ctp_spec.prover.terms import provable
from ctp_spec.verify import Number
from ctpcore import Bound, InputError, Surd, evaluate


def written(claim: Claim, setting: Values) -> dict[str, Any]:
    """A graph measure gets every value, as a free parameter does."""
    algorithm, free = claim.algorithm, setting.unknowns.free
    values = algorithm.bind(setting.parameters, setting.k)
    parameters = {name: "all" if name in free else _formula(v) for name, v in values.items()}
    parameters |= dict.fromkeys(claim.guarantee.measures(values), "all")
    requires = [f"{name} > 0" for name in setting.positive]
    if algorithm.requires and free.keys() & names_in(algorithm.requires):
        requires.append(str(algorithm.requires))
    head = {"algorithm": algorithm.name, "k": setting.k, "parameters": parameters}
    return head | {"requires": requires} | claim.guarantee.to_data()


def _formula(value: Any) -> str:
    return str(value) if isinstance(value, Fraction | Surd) else repr(value)


def unknowns(setting: Values) -> list[str]:
    """The formula of each unknown of the free parameters. Unknowns are never negative."""
    found = []
    for name, coefficients in setting.unknowns.free.items():
        found += [f"max({name}, 0)", f"max(-{name}, 0)"] if -1 in coefficients else [name]
    return found


class Statement(verify.Claim):
    """Where the checker's arithmetic ends, as at a logarithm, the core's goes on."""

    def __init__(self, claim: Claim, setting: Values) -> None:
        super().__init__(written(claim, setting))
        values = claim.algorithm.bind(setting.parameters, setting.k).items()
        self._fixed = {"k": setting.k} | {n: v for n, v in values if n not in setting.unknowns.free}
        #: Why no certificate can be checked, if that is so.
        self.unreadable: str | None = None

    def demand(self, side: str, counts: Mapping[str, Fraction]) -> tuple[Number, Number]:
        applies = self._either_way(self.written["when"] or "1", counts, bool)
        return applies, applies and self._either_way(self.written[side], counts, _just_below)

    def _either_way(self, text: str, counts: Mapping[str, Fraction], plain: Any) -> Number:
        try:
            return self.read(text, counts)
        except (verify.Rejected, SyntaxError) as reason:
            self.unreadable = str(reason)
        try:
            return self.read(str(plain(evaluate(text, {**counts, **self._fixed}))), {})
        except InputError:
            raise verify.Rejected(self.unreadable) from None


def _just_below(value: Any) -> Any:
    return provable(Bound("", "", value, strict=False)).value
