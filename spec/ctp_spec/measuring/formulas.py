"""The simplest formula that fits measured ratios: a short sum, or the max or min of two."""

import math
from collections.abc import Iterator, Mapping, Sequence
from fractions import Fraction
from itertools import combinations, permutations
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from ctpcore import InputError, evaluate

Floats = NDArray[np.float64]
Mask = NDArray[np.bool_]

#: Rounding in floats. A formula may lie no further below a measured ratio than this share.
ROUNDING = 1e-9

# Complexity adds up: 1 for each term, these for its factors, and some for its coefficient's bits.
_OF_K = {
    "k**3": 3.5, "3**k": 4, "k*2**k": 5, "2**k": 2.5, "k**2": 2, "k": 1, "(k//2)": 4, "": 0,
    "/k": 3, "/(k + 1)": 4, "/2**k": 4.5,
}  # fmt: skip
_OF_PARAMETER = {
    "{p}": 1, "{p}**2": 3, "/{p}": 1.5, "/{p}**2": 3.5, "/(1 + {p})": 3.5, "/(1 - {p})": 3.5,
    "/({p} - 1)": 3.5,
}  # fmt: skip
_OF_BOTH = {"{p}**k": 3.5, "(1 + {p})**k": 4.5, "/(k + {p})": 4.5}
_OF_TWO_PARAMETERS = {"{p}*{q}": 2.5, "{p}/{q}": 3}
_OF_NUMERATOR_BIT, _OF_MAX_OR_MIN = 0.7, 3
_DENOMINATORS = (1, 2, 3, 4, 5, 6, 7, 8, 9, 10, 12, 20, 100)
#: Nothing more complex is simple, nor is more than so much for each ratio that it explains.
_MOST_COMPLEX, _MOST_COMPLEX_PIECES, _FOR_EACH_SAMPLE = 20, 28, 4.5
#: By the length of a sum, how many of the simplest terms it may draw on.
_TERMS_OFFERED = {1: 200, 2: 200, 3: 60, 4: 28}
_TERMS_OFFERED_TO_PIECES = {1: 100, 2: 50, 3: 28}
_SUMS_KEPT = 12
#: A sum that leaves this many samples to spare is not compared with a max or a min.
_SPARE = 3


class Observation(NamedTuple):
    """A measured ratio at some values of k and the parameters."""

    values: Mapping[str, Any]
    ratio: float
    #: The share by which the true ratio may be higher, since the search was not exact.
    slack: float

    def deviation(self, formula: str) -> int:
        """1 if the ratio is above the formula, -1 if it falls short of it, and 0 if it fits."""
        share = _value(formula, self.values) / self.ratio - 1
        return 0 if -ROUNDING <= share <= self.slack else -1 if share > 0 else 1


class _Term(NamedTuple):
    #: Factors such as "k" and "/epsilon".
    factors: tuple[str, ...]
    complexity: float

    def times(self, size: Fraction) -> str:
        """The text of a positive multiple."""
        above = [factor for factor in self.factors if not factor.startswith("/")]
        below = [factor[1:] for factor in self.factors if factor.startswith("/")]
        if above == ["2**k"] and size in (2, 4, 8):
            above, size = [f"2**(k + {int(math.log2(size))})"], Fraction(1)
        above = [str(size.numerator)] * (size.numerator > 1 or not above) + above
        below = [str(size.denominator)] * (size.denominator > 1) + below
        divisor = f"/({'*'.join(below)})" if len(below) > 1 else f"/{below[0]}" if below else ""
        return "*".join(above) + divisor


class _Fit(NamedTuple):
    complexity: float
    formula: str
    #: Its value at each sample.
    values: Floats


def simplest(samples: Sequence[Observation], pieces: bool = True) -> str | None:
    """The simplest formula that fits all samples, if any is simple. `pieces` admits max and min."""
    if not samples or not all(math.isfinite(sample.ratio) for sample in samples):
        return None
    fitter = _Fitter(samples)
    fits = fitter.sums(np.ones(len(samples), dtype=bool), _TERMS_OFFERED)[:1]
    if pieces and not (fits and len(samples) >= max(_TERMS_OFFERED) + _SPARE):
        fits += fitter.pairs()
    fits = [fit for fit in fits if fit.complexity <= _FOR_EACH_SAMPLE * (len(samples) + 1)]
    return min(fits, key=lambda fit: fit[:2]).formula if fits else None


def _value(formula: str, values: Mapping[str, Any]) -> float:
    try:
        return float(evaluate(formula, values))
    except (InputError, OverflowError):
        return math.nan


def _terms(names: Sequence[str]) -> Iterator[_Term]:
    """In the order in which they are written: those in k alone, then those with parameters."""
    of_k = _OF_K if "k" in names else {"": 0}
    parameters = [name for name in names if name != "k"]
    others = {"": 0.0}
    for p in parameters:
        others |= {factor.format(p=p): cost for factor, cost in _OF_PARAMETER.items()}
    for p, q in permutations(parameters, 2):
        others |= {factor.format(p=p, q=q): cost for factor, cost in _OF_TWO_PARAMETERS.items()}
    for other, its in others.items():
        for factor, cost in of_k.items():
            yield _Term(tuple(filter(None, (factor, other))), 1 + cost + its)
    for p in parameters if "k" in names else ():
        yield from (_Term((factor.format(p=p),), 1 + cost) for factor, cost in _OF_BOTH.items())


class _Fitter:
    def __init__(self, samples: Sequence[Observation]) -> None:
        names = [n for n in samples[0].values if len({s.values[n] for s in samples}) > 1]
        self.ratios = np.array([sample.ratio for sample in samples])
        self.slack = np.array([sample.slack for sample in samples])
        self.axes = {n: np.array([float(s.values[n]) for s in samples]) for n in names}
        self.terms, columns = [], []
        for term in _terms(names):
            column = [_value(term.times(Fraction(1)), sample.values) for sample in samples]
            # A term that changes sign has a pole among the samples.
            if all(0 <= value < math.inf for value in column) and column not in columns:
                self.terms.append(term)
                columns.append(column)
        self.columns = np.array(columns)
        self.by_complexity = np.argsort([term.complexity for term in self.terms], kind="stable")

    def fitting(self, values: Floats) -> Mask:
        share = values / self.ratios - 1
        return np.asarray((share >= -ROUNDING) & (share <= self.slack))

    def sums(self, chosen: Mask, offered: Mapping[int, int]) -> list[_Fit]:
        """The simplest sums that fit the chosen samples."""
        fits: list[_Fit] = []
        for length, count in offered.items():
            # Each term adds at least 2, but for the constant.
            if length <= chosen.sum() and not (fits and fits[0].complexity < 2 * length):
                fits += self._sums_of(sorted(self.by_complexity[:count]), length, chosen)
                fits = sorted(fits, key=lambda fit: fit[:2])[:_SUMS_KEPT]
        return fits

    def _sums_of(self, places: Sequence[int], length: int, chosen: Mask) -> Iterator[_Fit]:
        """Least squares for every set of terms at once, then the coefficients made round."""
        sets = np.array(list(combinations(places, length)), dtype=int).reshape(-1, length)
        relative = self.columns[:, chosen] / self.ratios[chosen]
        norms = np.linalg.norm(relative, axis=1) + ROUNDING
        unit = relative / norms[:, None]
        grams = (unit @ unit.T)[sets[:, :, None], sets[:, None, :]] + 1e-14 * np.eye(length)
        moments = unit.sum(axis=1)[sets]
        solved = np.linalg.solve(grams, moments[..., None])[..., 0]
        misfit = 1 - (solved * moments).sum(axis=1) / chosen.sum()
        close = misfit < self.slack.max() ** 2 + ROUNDING
        sets, solved = sets[close], solved[close] / norms[sets[close]]
        of_terms = np.array([term.complexity for term in self.terms])[sets].sum(axis=1)
        seen = np.zeros(len(sets), dtype=bool)
        for denominator in _DENOMINATORS:
            numerators = np.round(solved * denominator).clip(-1e9, 1e9).astype(int)
            values = np.einsum("st,stn->sn", numerators / denominator, self.columns[sets])
            good = self.fitting(values)[:, chosen].all(axis=1) & numerators.all(axis=1) & ~seen
            seen |= good
            common = np.gcd(numerators[good], denominator)
            bits = _OF_NUMERATOR_BIT * np.log2(abs(numerators[good]) / common)
            complexity = of_terms[good] + (bits + np.log2(denominator / common)).sum(axis=1)
            for place in np.argsort(complexity, kind="stable")[:_SUMS_KEPT]:
                if complexity[place] <= _MOST_COMPLEX:
                    row = np.flatnonzero(good)[place]
                    sizes = [Fraction(int(n), denominator) for n in numerators[row]]
                    yield _Fit(complexity[place], self._written(sets[row], sizes), values[row])

    def _written(self, places: Sequence[int], sizes: Sequence[Fraction]) -> str:
        parts = [
            (size > 0, self.terms[p].times(abs(size)))
            for p, size in zip(places, sizes, strict=True)
        ]
        first = next(part for part in parts if part[0])
        parts.remove(first)
        return first[1] + "".join(f" {'+' if plus else '-'} {text}" for plus, text in parts)

    def pairs(self) -> Iterator[_Fit]:
        """A sum that fits one end of the samples, with another for those that it leaves."""
        tried: set[str] = set()
        rests: dict[bytes, list[_Fit]] = {}
        for end in self._ends():
            for first in self.sums(end, _TERMS_OFFERED_TO_PIECES)[:2]:
                rest, below = ~self.fitting(first.values), first.values < self.ratios
                if first.formula in tried or len(set(below[rest])) != 1:
                    continue
                tried.add(first.formula)
                name, combine = ("max", np.maximum) if below[rest][0] else ("min", np.minimum)
                if rest.tobytes() not in rests:
                    rests[rest.tobytes()] = self.sums(rest, _TERMS_OFFERED_TO_PIECES)
                for second in rests[rest.tobytes()]:
                    values = combine(first.values, second.values)
                    complexity = first.complexity + second.complexity + _OF_MAX_OR_MIN
                    if self.fitting(values).all() and complexity <= _MOST_COMPLEX_PIECES:
                        both = sorted((first.formula, second.formula), key=lambda f: (len(f), f))
                        yield _Fit(complexity, f"{name}({', '.join(both)})", values)

    def _ends(self) -> Iterator[Mask]:
        """The samples at either end of k, of a parameter, or of a parameter relative to k."""
        k = self.axes.get("k", np.ones(len(self.ratios))).clip(1)
        axes = [*self.axes.values(), *(a * k**e for a in self.axes.values() for e in (1, -1))]
        ends = {}
        for axis in (*axes, *(-axis for axis in axes)):
            for share in (0.2, 0.35, 0.5):
                end = axis <= np.quantile(axis, share)
                ends[end.tobytes()] = end
        return (end for end in ends.values() if not end.all())
