"""The conformance suite: it holds each plugin to what it claims."""

from ctp_spec.check import DEFAULT_BUDGET, check
from ctp_spec.measure import measure
from ctp_spec.measuring.measurement import Measurement
from ctp_spec.prove import prove
from ctp_spec.replay import Replay, replay
from ctp_spec.reports.verdict import Counterexample, Status, Verdict

__all__ = [
    "DEFAULT_BUDGET",
    "Counterexample",
    "Measurement",
    "Replay",
    "Status",
    "Verdict",
    "check",
    "measure",
    "prove",
    "replay",
]
