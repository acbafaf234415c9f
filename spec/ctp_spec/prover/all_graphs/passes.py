"""Proofs on all graphs within a check: whole ones at small k, and the start of one at larger k."""

import contextlib

from ctp_spec.judge.judge import Judge
from ctp_spec.prover.all_graphs.prover import AllGraphsProver, OutOfWork
from ctp_spec.prover.branches import Values
from ctp_spec.reports.story import setting


def pass_over_all_graphs(judge: Judge, work: float) -> list[Values]:
    """The settings at which it proves the claim. The tally has the usual ones."""
    domain, meter, proved = judge.claim.domain, judge.meter, []
    usual = [Values(k, domain.usual[k]) for k in domain.ks]
    settings = usual + [Values(k, ends) for k in domain.ks[:2] for ends in domain.corners(k)[1:]]
    end = meter.effort + work
    for place, values in enumerate(settings):
        # Half of the work goes to the smallest k in turn. The other half is shared out evenly.
        until = max(end - work / 2, meter.effort + (end - meter.effort) / (len(settings) - place))
        with contextlib.suppress(OutOfWork):
            outcome = AllGraphsProver(judge, values, until).prove()
            found = outcome.findings
            if found.obstacle and not (outcome.story or place):  # it needs the graph
                break
            if found.sides and not (found.obstacle or found.float_place):
                proved.append(values)
                if values in usual:
                    others = setting(values.k, values.parameters).partition(", ")[2]
                    judge.tally.general_proofs.setdefault(others, set()).add(values.k)
    return proved
