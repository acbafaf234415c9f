"""One proof on all graphs, from start to verdict."""

from collections.abc import Callable
from functools import partial
from pathlib import Path
from typing import Any

from ctp_spec.examining.examination import Examination, attempt
from ctp_spec.judge.claim import Claim
from ctp_spec.judge.judge import Judge
from ctp_spec.provenance.ledger import Ledger
from ctp_spec.prover.all_graphs.prover import AllGraphsProver, Outcome, replayed
from ctp_spec.prover.branches import Values
from ctp_spec.prover.scope import cautions, confined_to, no_proof, values_in_words
from ctp_spec.reports.verdict import Status, Verdict
from ctp_spec.symbolic.abstract.play import ON_SMALL_GRAPHS
from ctp_spec.symbolic.case import OnSymbols
from ctp_spec.symbolic.explorer import Obstacle

_METHOD = "symbolic play on all graphs"
_LOST = Obstacle("on unknown paths it hangs or crashes", ON_SMALL_GRAPHS)


class GeneralProof:
    """The tree is grown under the first hash seed. Its real games are played under the others."""

    def __init__(self, claim: Claim, setting: Values, jobs: int, hash_seeds: tuple[int, ...]):
        self._claim, self._setting, self._seeds = claim, setting, hash_seeds
        self._exam, self._ledger = Examination(claim, jobs), Ledger(Path.cwd())

    def _run(self, work: Callable[[Judge], Any], seeds: tuple[int, ...], **more: Any) -> list[Any]:
        exam = self._exam
        task = partial(exam.audited, partial(attempt, self._claim, _METHOD, work))
        return exam.run([task] * len(seeds), hash_seeds=seeds, ledger=self._ledger, **more)

    def verdict(self, progress: Callable[[int], None]) -> Verdict:
        """`progress` gets the number of branches done."""
        exam = self._exam
        exam.test_purity(ledger=self._ledger)
        done = self._run(partial(_prove, self._setting), self._seeds[:1], progress=progress)
        outcome: Outcome | None = done[0] if done else None
        obstacle = outcome and outcome.findings.obstacle
        if outcome and outcome.certificate and not obstacle:
            again = partial(replayed, outcome.certificate["tree"], outcome.cases)
            obstacle = next(
                (found for _, found in self._run(again, self._seeds[1:]) if found), None
            )
        if isinstance(exam.lost_on, OnSymbols):
            return exam.verdict(Status.UNDECIDED, no_proof(_LOST))
        exam.fail_on_rounding(_METHOD)
        if exam.failed:
            return exam.failure_verdict()
        assert outcome is not None
        if obstacle:
            return exam.verdict(Status.UNDECIDED, f"{no_proof(obstacle)}\n{outcome.story}".strip())
        if not outcome.findings.sides:
            return exam.verdict(
                Status.NOT_CHECKED, f"The claim covers no game at k={self._setting.k}."
            )
        return self._proved(outcome)

    def _proved(self, outcome: Outcome) -> Verdict:
        claim, setting, found = self._claim, self._setting, outcome.findings
        beyond = ", in the claim's class or not" * bool(claim.guarantee.classes)
        values = values_in_words(claim, setting)
        branches = f"{found.branches:,} branch{'es' * (found.branches > 1)}"
        played = f"{found.branches - found.unplayed:,} of them" if found.unplayed else "each"
        lines = [
            f"At {values}, for all non-negative costs on all graphs{beyond},",
            "with every blocked and predicted set that the claim covers, however ties are broken",
            f"({branches}, {played} met by real games too).",
            *cautions(claim, found),
        ]
        if outcome.unreadable:
            lines.append(f"It has no certificate, since {outcome.unreadable}.")
        return self._exam.verdict(
            Status.PROVED,
            "\n".join(lines),
            games=found.branches,
            only=(f"k={setting.k}", *confined_to(claim, setting)),
            certificate=None if outcome.unreadable else outcome.certificate,
        )


def _prove(setting: Values, judge: Judge) -> Outcome:
    return AllGraphsProver(judge, setting).prove()
