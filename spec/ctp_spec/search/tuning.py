"""Letting Z3 choose a case's costs. It finds the ties and narrow windows that steps jump over."""

from collections.abc import Iterable, Iterator
from fractions import Fraction
from itertools import zip_longest
from random import Random

import attrs

from ctp_spec.judge.case import Case
from ctp_spec.judge.judge import Judge, Trial
from ctp_spec.prover.tracer import Branch, Fact, Form, Tracer
from ctpcore import Bound, Cost

_MOST_CYCLES = 9  # beyond this, a graph has too many simple paths
_MOST_ROADS, _MOST_BRANCHES = 40, 12
#: The shares of the bound that are aimed at, short of breaking it.
_TIGHT = Fraction(99, 100)
_HUGE = 10**9
#: Failing that, the gains in ratio that are aimed at.
_GAINS = [Fraction(n, 100) for n in (103, 110, 120, 135, 160, 200, 400)]
#: A comparison with a factor in it is the plugin's own threshold, not the router's: turn there.
_THRESHOLD_WEIGHT = 8
#: After so many games in a row that could not be followed, it tries only now and then.
_PATIENCE = 20


class Tuner:
    """Plays a case once on symbols, following its costs, to learn which costs play the same.

    Under chance it does so for each branch, and takes the probabilities as fixed.
    Unless `bounded`, it aims as high as it can, and not at the bound.
    """

    def __init__(self, judge: Judge, rng: Random, *, bounded: bool = True) -> None:
        self._bounded = bounded
        self.judge, self.rng, self.tracer = judge, rng, Tracer(judge)
        #: Whether the plugin was seen to compare a cost with a constant.
        self.saw_constant = False
        self._followed = self._lost = 0

    @property
    def works(self) -> bool:
        """Whether what the plugin does with costs is mostly linear, and can be followed."""
        return self.judge.claim.followable and self._lost < _PATIENCE + self._followed

    def variants(self, trial: Trial, turns: int) -> Iterator[Case]:
        """The case with the worst costs that play the same, and with costs that take a new turn."""
        if not (branch := self._mean_branch(trial)):
            return
        facts = branch.facts
        self.saw_constant |= any(form[0] for form, _ in facts)
        if trial.bound:
            yield from self._worst(trial, trial.bound, branch)
        weights = [1 if set(form) <= {-1, 0, 1} else _THRESHOLD_WEIGHT for form, _ in facts]
        chosen = self.rng.choices(range(len(facts)), weights, k=turns) if facts else []
        for place in dict.fromkeys(chosen):
            form, positive = facts[place]
            yield from self._at(trial.case, [*facts[:place], (form, not positive)])

    def _mean_branch(self, trial: Trial) -> Branch | None:
        case = trial.case
        if (
            not (trial.complete and self.judge.claim.followable)
            or len(trial.games) > _MOST_BRANCHES
            or len(case.roads) > min(_MOST_ROADS, len(case.nodes) + _MOST_CYCLES)
            or not (self.works or self.rng.random() < 1 / _PATIENCE)
        ):
            return None
        facts: dict[Fact, None] = {}
        costs, linear = [], True
        for (probability, _), draws in zip(trial.games, trial.draws, strict=True):
            branch = self.tracer.branch(case, draws)
            if not branch or branch.cost is None:
                self._lost += 1
                return None
            facts |= {(tuple(map(_rational, form)), side): None for form, side in branch.facts}
            linear &= branch.complete
            costs.append((_rational(probability), branch.cost))
        self._followed += linear and bool(facts)
        self._lost += not linear
        assert branch is not None
        return attrs.evolve(branch, facts=list(facts), cost=_combined(costs))

    def _at(self, case: Case, facts: Iterable[Fact]) -> list[Case]:
        costs = self.tracer.example(facts, len(case.roads))
        return [case.with_costs(costs)] if costs else []

    def _worst(self, trial: Trial, bound: Bound, branch: Branch) -> list[Case]:
        cost, opt, limit = branch.cost, branch.opt, _rational(bound.value)
        assert cost is not None
        assert opt is not None

        def reaching(share: Fraction, strictly: bool = False) -> list[Case]:
            """Costs at which the ratio is this share of the bound, or more."""
            sign = 1 if strictly else -1
            excess = _combined([(sign, cost), (-sign * share * limit, opt)])
            return self._at(trial.case, [*branch.facts, (excess, strictly), (cost, True)])

        best: list[Case] = []
        if self._bounded:
            if broken := reaching(Fraction(1), strictly=not bound.strict):
                return broken
            if trial.score > _TIGHT or (best := reaching(_TIGHT)):
                return best
        score = Fraction(min(trial.score, _HUGE)).limit_denominator(10**4)
        ceiling = _TIGHT if self._bounded else _HUGE
        shares = [score * gain for gain in _GAINS if 0 < score * gain < ceiling]
        while shares:
            middle = (len(shares) - 1) // 2
            found = reaching(shares[middle])
            best, shares = (found, shares[middle + 1 :]) if found else (best, shares[:middle])
        return best


def _rational(value: Cost) -> Cost:
    """Irrational numbers slow Z3 down, so they are rounded up a little."""
    return value if isinstance(value, int | Fraction) else Fraction(value.enclosure(40)[1])


def _combined(terms: list[tuple[Cost, Form]]) -> Form:
    columns = zip_longest(*(form for _, form in terms), fillvalue=0)
    return tuple(
        sum(factor * c for (factor, _), c in zip(terms, column, strict=True) if c)
        for column in columns
    )
