"""A measurement from start to end: meet the plugin, fill the table, and propose a guarantee."""

from collections.abc import Iterator
from functools import partial
from typing import Any

import attrs

from ctp_spec.examining.examination import Examination, attempt
from ctp_spec.measuring.conjecture import Proposer
from ctp_spec.measuring.measurand import Measurand, habits
from ctp_spec.measuring.measurement import Measurement
from ctp_spec.measuring.results import Conjecture, Row, Worst
from ctp_spec.measuring.settings import Setting
from ctp_spec.measuring.tabulation import Depth, Effort, Stop, Tabulation
from ctp_spec.search.costs.peak import Peak
from ctp_spec.search.graphs import is_far
from ctp_spec.symbolic.case import OnSymbols
from ctpcore import Algorithm, Bound, Guarantee

#: The share of the budget that goes to the table first. It also gets what is left at the end.
_TABLE = 0.2
#: The last round leaves this long for starting and ending its processes.
_LAST_SECONDS = 1.5


@attrs.frozen
class MeasureRequest:
    """What to measure; see `ctp_spec.measure`."""

    algorithm: Algorithm
    table: list[Setting]
    k: int | None
    #: The parameters that were given a single value.
    pinned: list[str]
    graphs: Any
    max_error: int | None


def carry_out(request: MeasureRequest, effort: Effort, **caution: bool) -> Measurement:
    """The measurement, with nothing saved yet. `caution` is what an earlier try taught."""
    table = request.table
    tabulation, notes = _begin(request, effort, caution)
    measurand, exam = tabulation.measurand, tabulation.exam
    # The worst cases of a large k are grown from those of the smaller ones.
    lower = (measurand.admitted(k, table[0].parameters) for k in range(1, table[0].k))
    visits = [Stop(setting, Depth.GLANCE) for setting in lower if setting]
    tabulation.run("measuring", visits + [Stop(setting, Depth.REPORT) for setting in table], _TABLE)
    proposer = Proposer(tabulation, table, request.k, request.pinned)
    proposal = None if exam.failed else proposer.propose()
    tabulation.reserved = 0 if effort.reproducible else _LAST_SECONDS / effort.budget
    tabulation.run("searching on", [Stop(setting, Depth.REPORT) for setting in table], 1)
    if isinstance(proposal, Conjecture):
        proposal = proposer.contradicted(proposal) or proposal
    if measurand.followable and isinstance(exam.lost_on, OnSymbols):  # real play may be fine
        return carry_out(request, effort, **caution, followable=False)
    if not measurand.modest and _was_only_slow(exam):
        return carry_out(request, effort, **caution, modest=True)

    classes = tuple(each.name for each in measurand.scope.classes)
    randomized = measurand.randomized or exam.tally.randomized
    found = Measurement(measurand.algorithm.name, classes, measurand.scope.max_error, randomized)
    if exam.failed:
        failure = attrs.evolve(exam.failure_verdict(), claim="keeps the rules")
        return attrs.evolve(found, failure=failure)
    notes += _gaps(tabulation, table)
    if isinstance(proposal, Conjecture):
        found = attrs.evolve(found, conjecture=proposal)
    else:
        notes.append(f"No guarantee is proposed: {proposal}.")
    rows = [_row(tabulation, setting) for setting in table]
    return attrs.evolve(found, rows=rows, notes=notes, games=exam.tally.games)


def _was_only_slow(exam: Examination) -> bool:
    """Whether a game that did not end was a huge one."""
    case = exam.failed.failure.case if exam.failed and exam.failed.failure else None
    return bool(exam.overdue and case and is_far(case))


def _scope(request: MeasureRequest) -> Guarantee:
    """The class and the error that were asked for, or else those that its claims keep to."""
    stated, graphs, max_error = request.algorithm.guarantees, request.graphs, request.max_error
    if graphs is None:
        shared = stated and all(each.classes == stated[0].classes for each in stated)
        graphs = stated[0].graphs if shared else "any"
    if max_error is None and stated and all(each.max_error is not None for each in stated):
        max_error = max(each.max_error or 0 for each in stated)
    return Guarantee(graphs=graphs, max_error=max_error)


def _begin(
    request: MeasureRequest, effort: Effort, caution: dict[str, bool]
) -> tuple[Tabulation, list[str]]:
    """Learn whether the plugin draws and what it refuses, and test that it is repeatable."""
    first, scope, notes = request.table[0], _scope(request), []
    measurand = Measurand(request.algorithm, scope)
    exam = Examination(measurand.claim(first), effort.jobs)
    probe = partial(attempt, exam.claim, "measuring", partial(habits, setting=first))
    for accepted, randomized in exam.run([probe]):
        if accepted != "any":
            if accepted and request.graphs is None and not scope.classes:
                scope = attrs.evolve(scope, graphs=accepted)
                notes.append(f"It refuses some graphs that are not {accepted}.")
            else:
                notes.append("It refuses some of these games, which are left out.")
        measurand = Measurand(request.algorithm, scope, randomized, **caution)
        exam = Examination(measurand.claim(first), effort.jobs)
        exam.test_purity()
    return Tabulation(measurand, exam, effort), notes


def _gaps(tabulation: Tabulation, table: list[Setting]) -> Iterator[str]:
    if tabulation.measurand.modest:
        yield "Large graphs and huge costs are left out, since a game on one did not end in time."
    for setting in table:
        for side in tabulation.measurand.sides(setting):
            if not (peak := tabulation.peaks.get((setting, side))):
                yield f"No game tested its {side} at {setting}."
            elif not peak.complete:
                yield f"The {side} at {setting} counts only the likeliest branches of chance."


def _row(tabulation: Tabulation, setting: Setting) -> Row:
    peaks = {
        side: tabulation.peaks.get((setting, side)) for side in tabulation.measurand.sides(setting)
    }
    worst = {
        side: _worst(tabulation.measurand.algorithm, peak) for side, peak in peaks.items() if peak
    }
    return Row(setting.k, setting.parameters, worst)


def _worst(algorithm: Algorithm, peak: Peak) -> Worst:
    instance = peak.case.instance()
    assert instance is not None
    promise = algorithm.promise(instance, peak.case.parameters)
    stated = promise if isinstance(promise, Bound) else None
    return Worst(instance, peak.ratio, peak.supremum, peak.family, peak.exact, stated)
