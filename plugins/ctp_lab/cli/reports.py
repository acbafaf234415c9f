"""A played game, for people and as JSON."""

from collections.abc import Sequence
from functools import cached_property
from typing import Any

import attrs

from ctp_lab.cli.output import json_number, say, say_table
from ctp_lab.setting import Choice
from ctp_spec.reports.words import edge_list, number, route, tell_leg
from ctpcore import (
    MAX_BRANCHES,
    Algorithm,
    Bound,
    Cost,
    Estimate,
    Instance,
    Outcome,
    TooManyBranches,
    Unsettled,
    branches,
    expected_cost,
    play,
    ratio,
)

#: A longer formula is shown by its value alone.
_LONGEST_FORMULA = 60


@attrs.frozen
class Report:
    """One game, with the expected cost if that was asked for."""

    algorithm: Choice[Algorithm]
    outcome: Outcome
    #: Whether the algorithm draws, so that one game says little about its guarantee.
    randomized: bool = False
    expected: Cost | Estimate | None = None
    #: Why some guarantees were taken from the algorithm, if any were.
    unjudged: str = ""

    @property
    def parameters(self) -> dict[str, Any]:
        return self.algorithm.plugin.bind(self.algorithm.parameters, self.outcome.instance.k)

    @property
    def title(self) -> str:
        values = "".join(f", {name}={value}" for name, value in self.parameters.items())
        return f"{self.algorithm.plugin.name}, k={self.outcome.instance.k}{values}"

    @property
    def cost(self) -> Cost:
        if isinstance(self.expected, Estimate):
            return self.expected.mean
        return self.outcome.cost if self.expected is None else self.expected

    @property
    def ratio(self) -> Cost:
        return ratio(self.cost, self.outcome.opt)

    @cached_property
    def bound(self) -> Bound | str:
        found = self.algorithm.plugin.promise(self.outcome.instance, self.algorithm.parameters)
        return found if isinstance(found, Bound) else self.unjudged or found

    @cached_property
    def unsettled(self) -> list[str]:
        """Why other guarantees, which may be tighter than `bound`, could not be worked out."""
        guarantees = self.algorithm.plugin.guarantees
        if not isinstance(self.bound, Bound):
            return []
        reasons = [self.unjudged] if self.unjudged else []
        if len(guarantees) < 2:
            return reasons
        found = (each.applied_to(self.outcome.instance, self.parameters) for each in guarantees)
        return [*dict.fromkeys(str(why) for why in found if isinstance(why, Unsettled)), *reasons]

    @property
    def kept(self) -> bool | None:
        """Whether the guarantee held; None if there is none, or if a sample cannot tell."""
        sampled = isinstance(self.expected, Estimate) or (self.randomized and self.expected is None)
        if sampled or not isinstance(bound := self.bound, Bound):
            return None
        return bound.allows(self.cost, self.outcome.opt)

    @property
    def promise(self) -> str:
        if not isinstance(bound := self.bound, Bound):
            return self.unjudged or f"none: {bound}"
        limit = number(bound.value)
        if bound.formula != limit and len(bound.formula) <= _LONGEST_FORMULA:
            limit = f"{bound.formula} = {limit}"
        verdict = {True: "kept", False: "BROKEN", None: "on the exact expectation"}[self.kept]
        return f"{bound.name} {'<' if bound.strict else '<='} {limit}, {verdict}"

    @property
    def wrong_way(self) -> tuple[int, int] | None:
        """The steps against a one-way street, of the route and of the optimum; if there are any."""
        instance = self.outcome.instance
        if not ((survey := instance.network.survey) and survey.has_directions):
            return None
        return survey.wrong_way(self.outcome.trace.route), survey.wrong_way(instance.optimum.nodes)

    def document(self) -> dict[str, Any]:
        outcome, instance, bound = self.outcome, self.outcome.instance, self.bound
        numbers = {"cost": self.cost, "opt": outcome.opt, "ratio": self.ratio}
        guarantee, wrong_way = None, self.wrong_way
        if isinstance(bound, Bound):
            guarantee = attrs.asdict(bound) | {"value": json_number(bound.value), "kept": self.kept}
        return {
            "algorithm": self.algorithm.plugin.name,
            "parameters": self.parameters,
            **{name: json_number(value) for name, value in numbers.items()},
            "error": outcome.error,
            "false_alarms": outcome.false_alarms,
            "misses": outcome.misses,
            "exact": {n: None if isinstance(v, float) else str(v) for n, v in numbers.items()},
            "expected": self.expected is not None,
            "sampled": attrs.asdict(self.expected) if isinstance(self.expected, Estimate) else None,
            "guarantee": guarantee,
            "no_guarantee": None if guarantee else bound,
            "unsettled": self.unsettled,
            "k": instance.k,
            "blocked": list(instance.blocked),
            "predicted": list(instance.predicted),
            "route": outcome.trace.route,
            "optimum": instance.optimum.nodes,
            "wrong_way_steps": wrong_way and wrong_way[0],
            "optimum_wrong_way_steps": wrong_way and wrong_way[1],
        }


def say_instance(instance: Instance) -> None:
    say(f"Trip       {instance.source} to {instance.target}, k={instance.k}")
    say(f"Blocked    {edge_list(instance.blocked)}")
    say(f"Predicted  {edge_list(instance.predicted)}")


def _say_remarks(remarks: Sequence[tuple[str, str]]) -> None:
    for heading, text in remarks:
        say(f"{heading:11}{text}")


def say_report(report: Report, remarks: Sequence[tuple[str, str]] = ()) -> None:
    """`remarks` say how the instance came from the files, each under a heading."""
    outcome, expected = report.outcome, report.expected
    say(f"Algorithm  {report.title}")
    say_instance(outcome.instance)
    _say_remarks(remarks)
    say("Route      (one draw of many)" if report.randomized else "Route")
    if outcome.trace.found_at_source:
        say(f"     sees {edge_list(outcome.trace.found_at_source)} blocked")
    for turn, leg in enumerate(outcome.trace.legs, start=1):
        say(f"{turn:3}. {tell_leg(leg)}; pays {number(leg.cost)}")
    how = "" if expected is None else " (exact expectation)"
    if isinstance(expected, Estimate):
        how = (
            f" (sampled, not exact: too many branches or draws to list, the limit being "
            f"{MAX_BRANCHES:,}; mean of {expected.samples:,} games, 95% confidence interval "
            f"{expected.low:.6g} to {expected.high:.6g})"
        )
    say(f"Cost       {number(report.cost)}{how}")
    say(f"OPT        {number(outcome.opt)}, by {route(outcome.instance.optimum.nodes)}")
    say(f"Ratio      {number(report.ratio)}")
    say(
        f"Error      {outcome.error} (false alarms {outcome.false_alarms}, misses {outcome.misses})"
    )
    say(f"Guarantee  {report.promise}")
    for why in report.unsettled:
        say(f"           another may apply, but {why}")
    if wrong_way := report.wrong_way:
        steps, (taken, optimal) = len(outcome.trace.route) - 1, wrong_way
        say(
            f"Wrong way  {taken:,} of {steps:,} steps against a one-way street, "
            f"and {optimal:,} on the optimum; the game is undirected"
        )


def say_comparison(
    reports: list[Report], refusals: dict[str, str], left_out: dict[str, str],
    remarks: Sequence[tuple[str, str]] = (),
) -> None:  # fmt: skip
    instances = {(r.outcome.instance.blocked, r.outcome.instance.predicted) for r in reports}
    if len(instances) == 1:
        say_instance(reports[0].outcome.instance)
    _say_remarks(remarks)
    if len(instances) == 1 or remarks:
        say()
    rows = [
        [
            report.algorithm.plugin.name,
            number(report.cost) + " (sampled)" * isinstance(report.expected, Estimate),
            number(report.outcome.opt),
            f"{float(report.ratio):.3f}",
            report.outcome.error,
            *(report.wrong_way or ())[:1],
            report.promise,
        ]
        for report in reports
    ]
    one_way = ["wrong-way steps"] if reports and reports[0].wrong_way else []
    rows += [[name, *"-" * (4 + len(one_way)), why] for name, why in left_out.items()]
    say_table(["algorithm", "cost", "OPT", "ratio", "error", *one_way, "guarantee"], rows)
    for report in reports:
        for why in report.unsettled:
            say(f"\n{report.algorithm.plugin.name} has another guarantee, but {why}")
    for reason in dict.fromkeys(refusals.values()):
        say(f"\nNot run: {', '.join(n for n, r in refusals.items() if r == reason)}\n  {reason}")


def play_one(algorithm: Choice[Algorithm], instance: Instance, seed: int, expected: bool) -> Report:
    """Play a game, noting whether the algorithm drew on chance."""
    plugin, parameters = algorithm.plugin, algorithm.parameters
    try:
        probability, outcome = next(branches(plugin, instance, **parameters))
        randomized = probability != 1
    except TooManyBranches:
        randomized = True
    if randomized:  # otherwise the only branch is the game
        outcome = play(plugin, instance, seed=seed, **parameters)
    mean = expected_cost(plugin, instance, seed=seed, **parameters) if expected else None
    return Report(algorithm, outcome, randomized, mean)
