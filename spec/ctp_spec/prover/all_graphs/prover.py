"""Holding a claim on all graphs: every abstract game of the plugin, against the bound."""

import math
from collections.abc import Iterator, Sequence
from fractions import Fraction
from functools import partial
from itertools import islice
from random import Random
from typing import Any

import attrs

from ctp_spec import verify
from ctp_spec.judge.appearance import disguised, has_mixed_names
from ctp_spec.judge.case import Case
from ctp_spec.judge.judge import Judge
from ctp_spec.prover.all_graphs.graphs import real_games
from ctp_spec.prover.all_graphs.replays import Answered, replay
from ctp_spec.prover.all_graphs.statement import Statement, unknowns
from ctp_spec.prover.all_graphs.story import story_of
from ctp_spec.prover.branches import SYMBOLIC_SECONDS, Values
from ctp_spec.prover.findings import Findings
from ctp_spec.symbolic import rounding, tracing
from ctp_spec.symbolic.abstract import solver
from ctp_spec.symbolic.abstract.history import History, Tree
from ctp_spec.symbolic.abstract.play import ON_SMALL_GRAPHS, AbstractGame
from ctp_spec.symbolic.case import OnSymbols
from ctp_spec.symbolic.explorer import Cell, Explorer, Obstacle
from ctp_spec.symbolic.symbols import symbol
from ctp_spec.workers import advance, watching

_PATHS_PER_BLOCKAGE = 24
#: Real graphs are sought for failing games with so many facts in all, and for so many that pass.
_PATIENT, _HASTY = (5000, 150), (600, 4)
#: The graphs tried for one that fails, and the variations played for one that passes.
_GUESSES, _VARIATIONS = 6, 3
#: The work that a question for Z3, and a guess at a graph, count as.
_QUESTION_WORK, _GUESS_WORK = 8, 100
_TIPPED = "the claim may fail if a float rounds the wrong way"
_NO_IDENTITY = "compare with ==, and ask for no type; or prove it on small graphs, with --edges"
_IDENTITY = "it may test a type or an identity, which can differ from graph to graph"


class OutOfWork(Exception):
    """The attempt has had its share of a check."""


@attrs.frozen
class Outcome:
    """What came of one attempt. With no obstacle among its findings, it is a proof."""

    findings: Findings
    certificate: dict[str, Any] = attrs.Factory(dict)
    #: The real games that were seen to follow the tree.
    cases: Sequence[Case] = ()
    #: Why the checker cannot read the claim, if it cannot.
    unreadable: str | None = None
    #: The abstract game that stands in the way, in words.
    story: str = ""


class AllGraphsProver:
    """A suspect game goes to the judge on a real graph, who raises `Found` if it fails there.

    It gives up when the effort on the judge's meter passes `until`.
    """

    def __init__(self, judge: Judge, setting: Values, until: float = math.inf) -> None:
        self._judge, self._setting, self._until, self._rng = judge, setting, until, Random(0)
        patient = until == math.inf
        self._patience, self._most_replayed = _PATIENT if patient else _HASTY
        most_paths = _PATHS_PER_BLOCKAGE * (setting.k + 2)
        self._tree = Tree(solver.Solver(patient), unknowns(setting), most_paths)
        self._findings, self._story, self._metered = Findings(), "", 0

    def prove(self) -> Outcome:
        claim, findings = self._judge.claim, self._findings
        try:
            statement = Statement(claim, self._setting)
            _refuse_measures(claim.guarantee, claim.algorithm.parameters)
            root = History(self._tree, verify.Game(statement))
        except verify.Rejected as reason:
            return Outcome(Findings(obstacle=Obstacle(f"in the claim, {reason}", ON_SMALL_GRAPHS)))
        with watching(OnSymbols(None), SYMBOLIC_SECONDS):
            if (found := root.settle()).refuted:
                return Outcome(findings)
            root.witness = found.witness
            passed = list(self._passing(root))
            if findings.obstacle:
                return Outcome(findings, story=self._story)
            findings.branches, findings.sides = len(passed), self._sides(root)
            tree = _listed(root)
            cases = self._replayed(tree, passed)
        header = {"format": verify.PROOF, "version": verify.VERSION, "claim": statement.written}
        return Outcome(findings, header | {"tree": tree}, cases, statement.unreadable)

    def _spend(self, work: int = 0) -> None:
        questions, self._metered = self._tree.solver.work - self._metered, self._tree.solver.work
        self._judge.meter.spend(work + _QUESTION_WORK * questions)
        if self._judge.meter.effort > self._until:
            raise OutOfWork

    def _sides(self, root: History) -> set[str]:
        cases = enumerate(root.game.cases)
        return {side for i, (side, _) in cases if not root.settle(f"b.case.{i}").refuted}

    def _passing(self, root: History) -> Iterator[History]:
        """The abstract games that keep to the claim, until there is no hope of a verdict."""
        algorithm, setting, findings = self._judge.claim.algorithm, self._setting, self._findings
        explorer, suspected = Explorer(algorithm.file, root), 0
        free = {n: symbol(f, explorer) for n, f in setting.unknowns.forms(root.size).items()}
        parameters = algorithm.bind(setting.parameters, setting.k) | free

        def play() -> tuple[str | None, list[str]]:
            with tracing.identity_tests(explorer, strict=True) as tests:
                return AbstractGame(explorer).play(algorithm, parameters), tests

        for fault, tests in explorer.branches(play, [Cell(root)]):
            history: Any = explorer.cells[0].region
            self._spend()
            advance()
            findings.float_place = explorer.float_place or explorer.converted_place
            obstacle = explorer.obstacle
            fails = not obstacle and (
                self._suspect(history, (), fault) if fault else self._breaks(history)
            )
            if tests and not obstacle:
                obstacle = Obstacle(_IDENTITY, _NO_IDENTITY, tests[0])
            if fails and explorer.tipped and not (obstacle or suspected):
                findings.obstacle = Obstacle(_TIPPED, rounding.REMEDY, explorer.float_place)
            if obstacle:
                findings.obstacle, self._story = obstacle, ""
            if not (fails or obstacle):
                yield history
            elif (
                not self._story
                or (suspected := suspected + len(history.all_facts)) > self._patience
            ):
                return

    def _breaks(self, history: History) -> bool:
        for side in verify.SIDES:
            breach = history.game.breach(side)
            if not (found := history.settle(breach, exactly=True)).refuted:
                return self._suspect(history, [breach], f"it breaks the {side}", found.witness)
            history.kept[side] = found
        return False

    def _suspect(
        self,
        history: History,
        more: Sequence[str],
        fault: str,
        witness: solver.Witness | None = None,
    ) -> bool:
        """Look for a real game that fails as this abstract one does."""
        findings = self._findings
        if (witness := witness if more else history.witness) is None:
            remedy = "try a smaller k, or fix a parameter's value"
            unsettled = Obstacle("Z3 could not settle a case in the time allowed", remedy)
            findings.obstacle = findings.obstacle or unsettled
            return True
        facts = [solver.at(witness, fact) for fact in (*history.all_facts, *more)]
        for case in self._guesses(history, facts, witness, _GUESSES):
            self._judge(case)
        if not findings.obstacle:
            classes = " and ".join(each.name for each in self._judge.claim.guarantee.classes)
            graph = f"graph that is {classes}" if classes else "real graph"
            what = f"{fault} in a game that the facts allow, though no {graph} was found for it"
            findings.obstacle = Obstacle(what, ON_SMALL_GRAPHS)
            self._story = story_of(history, facts, self._free(witness))
        return True

    def _free(self, witness: solver.Witness) -> dict[str, Any]:
        names = list(self._judge.claim.algorithm.parameters)
        return {n: witness.get(f"x.{names.index(n)}", 1) for n in self._setting.unknowns.free}

    def _guesses(
        self, history: History, facts: Sequence[str], witness: solver.Witness, count: int
    ) -> Iterator[Case]:
        setting, claim = self._setting, self._judge.claim
        parameters = {**setting.parameters, **self._free(witness)}
        for roads in islice(real_games(history, facts, self._rng), count):
            self._spend(_GUESS_WORK)
            if roads and claim.domain.admit(setting.k, parameters) is not None:
                yield Case(roads, setting.k, parameters).renamed()

    def _replayed(self, tree: list[dict[str, Any]], passed: list[History]) -> list[Case]:
        """Real games for some branches, and others near them. Each must follow the tree."""
        rng, cases = self._rng, []
        for history in rng.sample(passed, min(len(passed), self._most_replayed)):
            witness = history.witness or {}
            facts = [solver.at(witness, fact) for fact in history.all_facts]
            for case in islice(self._guesses(history, facts, witness, 2), 1):
                cases += [case, *(_varied(case, turn, rng) for turn in range(_VARIATIONS))]
        reached, self._findings.obstacle = replayed(tree, cases, self._judge)
        self._findings.unplayed = len(passed) - len(reached)
        return cases


def replayed(
    tree: list[dict[str, Any]], cases: Sequence[Case], judge: Judge
) -> tuple[set[Answered], Obstacle | None]:
    """The branches that these games take, and how one of them leaves the tree, if one does."""
    ends = list(map(partial(replay, judge, tree), cases))
    obstacle = next((end for end in ends if isinstance(end, Obstacle)), None)
    return {end for end in ends if isinstance(end, Answered)}, obstacle


def _varied(case: Case, turn: int, rng: Random) -> Case:
    """Under other names; and after the first turn, with some other costs and predictions."""
    if turn:
        scale = max(road.cost for road in case.roads) or 1
        costs = [
            rng.choice([r.cost, r.cost, scale * Fraction(rng.randrange(4), 3)]) for r in case.roads
        ]
        place = rng.randrange(len(case.roads))
        case = case.with_costs(costs).with_road(place, predicted=rng.random() < 0.5)
    return case if has_mixed_names(other := disguised(case, rng)) else other


def _refuse_measures(guarantee: Any, parameters: Any) -> None:
    for name in attrs.evolve(guarantee, when=None).measures(parameters):
        raise verify.Rejected(f"a bound names {name}, which is a measure of the graph")


def _listed(root: History) -> list[dict[str, Any]]:
    """The tree as a certificate has it: each step is listed before those that follow it."""
    histories, tree = [root], []
    for history in histories:
        answers: dict[str, Any] = {}
        for answer, branch in history.branches.items():
            if not isinstance(branch, History):
                answers[answer] = {"impossible": list(branch.core)}
            elif branch.step:
                answers[answer] = len(histories)
                histories.append(branch)
            else:
                assert len(branch.kept) == len(verify.SIDES), "a branch was left out"
                answers[answer] = {"arrives": {s: list(f.core) for s, f in branch.kept.items()}}
        tree.append({"step": list(history.step), "answers": answers})
    return tree
