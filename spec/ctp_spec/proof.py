"""One proof from start to verdict: its pieces go to workers, and their findings add up."""

from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from functools import partial
from itertools import chain, groupby
from pathlib import Path
from random import Random
from typing import Any, TypeAlias, TypeVar

import attrs

from ctp_spec.examining.confirmation import lost_failure
from ctp_spec.examining.examination import Examination, TaskResult, attempt
from ctp_spec.judge.case import Case
from ctp_spec.judge.claim import Claim
from ctp_spec.judge.judge import Judge
from ctp_spec.judge.meter import Meter
from ctp_spec.prover import terms
from ctp_spec.prover.branches import Values
from ctp_spec.prover.checkpoint import Checkpoint
from ctp_spec.prover.dead_ends import StandIn, prove_stand_ins, stand_ins
from ctp_spec.prover.findings import Findings
from ctp_spec.prover.passes import Piece, prove_pieces
from ctp_spec.prover.scope import Scope, confined_to, no_proof
from ctp_spec.reports.verdict import Status, Verdict
from ctp_spec.symbolic.case import FREE, OnSymbols, labelled
from ctp_spec.symbolic.explorer import Obstacle
from ctp_spec.workers import Lost, Workers, start_ahead
from ctpcore import Algorithm, Guarantee, Instance

T = TypeVar("T")
_Task: TypeAlias = Callable[[], TaskResult]

_METHOD = "symbolic play"
#: All is proved under the first seed, and the smallest pieces also under the others.
_HASH_SEEDS = (0, 1, 2)
_REPEATED_PIECES = 30
#: Pieces in a task, for linear games and for the slower ones.
_BATCH, _SLOW_BATCH = 32, 2
#: Ordinary play, in seconds of counted work.
_PLAY_AFTER_A_LOSS, _PLAY_ON_A_GIVEN_GRAPH = 2.5, 0.5


class Interrupted(KeyboardInterrupt):
    """Ctrl-C during a proof. The last of its `verdicts` says what was covered until then."""

    def __init__(self, verdict: Verdict) -> None:
        super().__init__(str(verdict))
        self.verdicts = [verdict]


@attrs.frozen(kw_only=True)
class ProofRequest:
    """What `prove` was asked for."""

    edges: int
    lanes: int | None
    graph: Instance | None
    all_graphs: bool
    k: int | None
    parameters: Mapping[str, Any]
    #: The parameters to prove the claim for every value of.
    free: tuple[str, ...]
    jobs: int
    scheduler: str | None
    folder: str | Path | None
    progress: Callable[[int, int], None]


def prove_guarantee(
    algorithm: Algorithm, guarantee: Guarantee | None, asked: ProofRequest
) -> Verdict:
    """The verdict on one guarantee, at one k."""
    start_ahead(_HASH_SEEDS)
    claim = Claim(algorithm, guarantee, asked.k, asked.parameters)
    if asked.graph and asked.graph.k and asked.k is None:
        own = Claim(algorithm, guarantee, asked.graph.k, asked.parameters)
        claim = own if own.domain.ks else claim
    if reason := claim.why_uncheckable() if guarantee else "It states no guarantee.":
        return Examination(claim, asked.jobs).verdict(Status.NOT_CHECKED, reason)
    k, parameters = next(iter(claim.domain.usual.items()))
    pinned = {name: value for name, value in parameters.items() if name not in asked.free}
    claim = Claim(algorithm, guarantee, k, pinned)
    bound = algorithm.bind(parameters, k)
    setting = Values(k, parameters, *terms.free_parameters(claim, k, bound, asked.free))
    if asked.all_graphs:
        return _on_all_graphs(claim, setting, asked)
    return _Proof(Scope(claim, setting, asked.edges, asked.lanes, asked.graph), asked).verdict()


def _on_all_graphs(claim: Claim, setting: Values, asked: ProofRequest) -> Verdict:
    from ctp_spec.general_proof import GeneralProof

    try:
        proof = GeneralProof(claim, setting, asked.jobs, _HASH_SEEDS)
        return proof.verdict(lambda branches: asked.progress(branches, 0))
    except KeyboardInterrupt:
        detail = "Interrupted.\nA proof on all graphs says nothing until it is complete."
        raise Interrupted(Examination(claim, 1).verdict(Status.UNDECIDED, detail)) from None


class _Proof:
    def __init__(self, scope: Scope, asked: ProofRequest) -> None:
        self._scope, self._asked, self._pieces = scope, asked, scope.pieces()
        self._exam = Examination(scope.claim, asked.jobs)
        self._checkpoint = Checkpoint(scope, self._pieces, asked.folder)
        self._obstacle: Obstacle | None = None

    def verdict(self) -> Verdict:
        checkpoint = self._checkpoint
        try:
            self._exam.test_purity(ledger=checkpoint.ledger)
            checkpoint.resume()
            self._work()
            checkpoint.discard()
            return self._conclusion()
        except KeyboardInterrupt:
            raise Interrupted(self._exam.verdict(Status.UNDECIDED, self._so_far())) from None

    def _so_far(self) -> str:
        exam, checkpoint = self._exam, self._checkpoint
        if exam.failed or exam.tally.rounding or self._obstacle:
            checkpoint.discard()
            why = no_proof(self._obstacle) if self._obstacle else "A game seems to fail the claim."
            return f"Interrupted.\n{why}"
        covered = self._scope.covered_so_far(self._pieces, checkpoint.done, checkpoint.findings)
        again = ["Run it again to go on from there."] * checkpoint.write()
        return "\n".join(["Interrupted.", covered, *checkpoint.notes, *again])

    def _conclusion(self) -> Verdict:
        exam, found = self._exam, self._checkpoint.findings
        exam.fail_on_rounding(_METHOD)
        if exam.failed:
            return exam.failure_verdict()
        if self._obstacle:
            return exam.verdict(Status.UNDECIDED, no_proof(self._obstacle))
        assert len(self._checkpoint.done) == len(self._pieces)
        if not found.sides:
            reason = f"The claim covers no game on these graphs at k={self._scope.setting.k}."
            return exam.verdict(Status.NOT_CHECKED, reason)
        detail = "\n".join([self._scope.proved(self._pieces, found), *self._checkpoint.notes])
        return exam.verdict(Status.PROVED, detail, games=found.branches, only=self._only())

    def _only(self) -> tuple[str, ...]:
        """What the proof is confined to, beyond the smallest k and small graphs."""
        setting, asked = self._scope.setting, self._asked
        only = confined_to(self._scope.claim, setting)
        only += ["the given graph"] * bool(asked.graph) + ["G*"] * bool(asked.lanes)
        return (f"k={setting.k}", *only) if only or asked.k is not None else ()

    def _task(self, work: Callable[[Judge], Any]) -> _Task:
        return partial(self._exam.audited, partial(attempt, self._scope.claim, _METHOD, work))

    def _proving(self, places: Sequence[int], repeat: bool = False) -> _Task:
        pieces, noted = [self._pieces[place] for place in places], [] if repeat else list(places)
        return self._task(partial(_prove, pieces, self._scope.setting, noted))

    def _tasks(self, places: range, stand_ins: Sequence[StandIn]) -> Iterator[_Task]:
        scope, done = self._scope, self._checkpoint.done
        slow = (
            self._exam.tally.randomized or scope.setting.unknowns.free or scope.lanes or scope.graph
        )
        yield from map(self._proving, _batches([i for i in places if i not in done], slow))
        for some in _batches([s for s in stand_ins if not done.issuperset(s.places)], slow):
            yield self._task(partial(prove_stand_ins, some, scope.setting))

    def _rounds(self) -> Iterator[Iterator[_Task]]:
        """Smallest first. A round ends where a stand-in's result decides what is left to play."""
        scope, begun = self._scope, 0
        sizes = [len(piece.shape.roads) for piece in self._pieces]
        found = [] if scope.claim.guarantee.classes else stand_ins(self._pieces, scope.setting.k)
        for _, group in groupby(found, lambda stand_in: sizes[stand_in.places[0]]):
            some = list(group)
            yield self._tasks(range(begun, some[0].places[0]), some)
            begun = some[0].places[0]
        yield self._tasks(range(begun, len(sizes)), ())

    def _work(self) -> None:
        # One large shape is slow to prove, and often quick to refute.
        if graph := self._scope.graph:
            setting = self._scope.setting
            own = Case.of(graph, setting.parameters).with_setting(setting.k, setting.parameters)
            self._play_ordinarily(labelled(own), _PLAY_ON_A_GIVEN_GRAPH, own)
        if not self._checkpoint.done:  # first, so that a piece that is done is wholly done
            again, seeds = self._proving(self._smallest(), repeat=True), _HASH_SEEDS[1:]
            self._run([[again] * len(seeds)], seeds, fresh=True)
        self._run(self._rounds(), _HASH_SEEDS[:1], fresh=False)

    def _smallest(self) -> list[int]:
        """The first few pieces, those without dead ends first."""
        if self._scope.graph:
            return [0]
        small = [
            i
            for i, p in enumerate(self._pieces)
            if len(p.shape.roads) <= 4 + bool(self._scope.lanes) * 2
        ]
        return sorted(small, key=lambda i: self._pieces[i].shape.dead_ends)[:_REPEATED_PIECES]

    def _run(self, rounds: Iterable[Iterable[_Task]], seeds: Sequence[int], fresh: bool) -> None:
        exam, asked, checkpoint = self._exam, self._asked, self._checkpoint
        if exam.failed or self._obstacle:
            return

        def show(_: object = None) -> None:
            asked.progress(len(checkpoint.done), len(self._pieces))

        with Workers(
            asked.jobs,
            fresh=fresh,
            hash_seeds=seeds,
            scheduler=asked.scheduler,
            ledger=checkpoint.ledger,
        ) as workers:
            for report in chain.from_iterable(workers.run(r, progress=show) for r in rounds):
                if isinstance(report, Lost):
                    lost, what = report, f"on unknown costs it {report.cause}"
                    self._obstacle = Obstacle(what, _SMALLER, lost.place)
                    break
                exam.tally.add(report.tally)
                if report.failure:
                    exam.failed = report
                    return
                places, findings = report.value
                if findings.obstacle or report.tally.rounding:
                    self._obstacle = findings.obstacle or _ROUNDED
                    return
                checkpoint.add(places, findings)
            else:
                show()
                return
        self._explain(lost)

    def _play_ordinarily(self, layout: Case, seconds: float, *first: Case) -> None:
        task = partial(_sample, layout=layout, first=first)
        exam, meter = self._exam, partial(Meter, seconds, counted=True)
        exam.run([partial(attempt, exam.claim, "ordinary play", task, meter)])

    def _explain(self, lost: Lost) -> None:
        """A worker was lost. That is the plugin's fault only if ordinary play shows it."""
        exam = self._exam
        if lost.subject is not None and not isinstance(lost.subject, OnSymbols):
            exam.failed = TaskResult("", exam.tally, lost_failure(exam.claim, lost))
            return
        if lost.subject and lost.subject.layout:
            self._play_ordinarily(lost.subject.layout, _PLAY_AFTER_A_LOSS)


_SMALLER = "try a smaller size or k, or `ctp check`"
_ROUNDED = Obstacle("rounding breaks the bound", "use fractions")


def _batches(work: list[T], slow: object) -> Iterator[list[T]]:
    """Small at first, so that a counterexample comes soon, and at last, so that none waits."""
    begun, most = 0, _SLOW_BATCH if slow else _BATCH
    while begun < len(work):
        size = max(2, min(begun, most, (len(work) - begun) // 6))
        yield work[begun : begun + size]
        begun += size


def _prove(
    pieces: Sequence[Piece], setting: Values, places: list[int], judge: Judge
) -> tuple[list[int], Findings]:
    """With no places, the pieces are only repeated under this worker's hash seed."""
    found = prove_pieces(judge, pieces, setting, disguise=bool(places))
    return places, found


def _sample(judge: Judge, layout: Case, first: Sequence[Case]) -> None:
    """Ordinary games on one shape, until the judge's budget is spent."""
    for case in first:
        judge(case)
    rng, places = Random(0), range(len(layout.roads))
    while True:
        top = rng.choice([2, 5, 100])
        costs = [rng.randrange(top) * (road.cost < FREE) for road in layout.roads]
        blocked, predicted = (frozenset(rng.choices(places, k=layout.k)) for _ in "bp")
        judge(layout.with_costs(costs).with_sets(blocked, rng.choice([blocked, predicted])))
