"""The one search for a worst case. `check` stops it at the bound, and `measure` runs it to the end.

It shares its work among goals. Within a goal, a scheduler shares it among steps: the edits of the
table, and the few below that play many cases at a time.
"""

import math
from collections import defaultdict
from collections.abc import Callable, Iterable, Iterator, Sequence
from functools import partial
from itertools import cycle
from random import Random
from typing import Any, TypeAlias

from ctp_spec.judge.appearance import disguised
from ctp_spec.judge.case import Case
from ctp_spec.judge.judge import Judge, Trial
from ctp_spec.search import graphs
from ctp_spec.search.archive import GAIN, Goal, merit
from ctp_spec.search.costs.polishing import stepped
from ctp_spec.search.edits import Edit, Kind
from ctp_spec.search.scheduler import Scheduler
from ctp_spec.search.searcher import STEP, Searcher
from ctp_spec.search.theorems import LARGE_KS, lower_bound_starts

Step: TypeAlias = Callable[[Goal], object]

#: The work that goes to a goal at a time; and what an edit is taken to need, and a far one.
_VISIT, _EDIT, _FAR_EDIT = 200, 4, 20
#: A case is grown on at any price while each blockage leaves only this share of its gap to the
#: bound. Otherwise it is not grown into a k that has had so much more than its share of the work.
_CLOSER, _AHEAD = 0.9, 2000
#: A walk starts again from the archive after so many edits without a gain.
_WALK = (1, 5, 25, 100)
#: Each k waits until the one before has had this much work. Under chance a game has about k!
#: branches, so fewer values are visited, and each waits longer.
_WAIT, _WAIT_UNDER_CHANCE = 50, 400
_KS_UNDER_CHANCE, _LARGEST_K_UNDER_CHANCE, _FEW_BRANCHES = 5, 6, 16
#: A k that scores less than a larger one keeps at least this much of its share.
_LEAST_SHARE = 0.2
_MOST_TRIMMED = 30


class Maximiser(Searcher):
    """It takes the arguments of a `Searcher`."""

    def __init__(self, judge: Judge, rng: Random, **options: Any) -> None:
        super().__init__(judge, rng, **options)
        self._ks: Sequence[int] = self.claim.domain.ks
        self._branches_widely = False
        self._unlucky: Maximiser | None = None
        #: For each goal, the trial at which its walk stands, and the edits that it has left.
        self._walks: dict[Goal, tuple[Trial, int]] = {}
        #: The effort that has gone into each k, and the meter's when that was last counted.
        self._spent: dict[int, float] = defaultdict(float)
        self._counted = judge.meter.effort
        self._large_ks = cycle(LARGE_KS)
        weights, guesses = self._own_steps(), dict.fromkeys(self._own_steps(), STEP)
        for edit in self._edits():
            step = partial(self._walk, edit)
            weights[step] = edit.weight
            guesses[step] = _FAR_EDIT if edit.kind is Kind.FAR else _EDIT
        #: One for each k, since a step's work grows with k, and more so for some than for others.
        self._schedulers: dict[int, Scheduler[Step]] = defaultdict(
            partial(Scheduler, weights, guesses, rng)
        )

    def _edits(self) -> list[Edit]:
        return self.editor.table()

    def _own_steps(self) -> dict[Step, float]:
        """With their shares of the work, as in the table of edits."""
        randomized, general = self.judge.tally.randomized, self.claim.frame == "any"
        return {
            self._seed: 8,
            self._grow: 20,
            self._optimise: 16,
            self._turn: 7,
            self._polish: 10,
            self._trim: 2,
            self._extend: 10 * general,
            self._change_sides: 1 * (len(self.sides) > 1),
            self._follow_bad_luck: 10 * (randomized and general and not isinstance(self, _Unlucky)),
            self._leap: 2 * (not randomized),
        }

    def search(self, ks: Sequence[int], work: float = math.inf) -> None:
        """Share the work among these values of k, the small ones first."""
        self._ks = ks
        for _ in self._for(work):
            side = self.rng.choice([*self.sides, self.sides[-1]])
            goals = (Goal(k, side) for k in self.affordable(ks))
            self._visit(min(goals, key=self._lead), min(_VISIT, work))

    def affordable(self, ks: Sequence[int]) -> list[int]:
        """Those values of k at which a case does not take too long."""
        if not self._branches_widely:
            return list(ks)
        return [ks[0], *(k for k in ks[1:_KS_UNDER_CHANCE] if k <= _LARGEST_K_UNDER_CHANCE)]

    def _lead(self, goal: Goal) -> float:
        """How far its k is ahead of its share of the work.

        Small values get more. But where the score rises with k, a large k breaks the bound first.
        """
        ks, score = self._ks, self.archive.best_score
        best = max(score(Goal(k, goal.side)) for k in ks if k >= goal.k)
        share = max(_LEAST_SHARE, (score(goal) / best) ** 3) if goal in self.archive else 1
        wait = _WAIT_UNDER_CHANCE if self._branches_widely else _WAIT
        place = ks.index(goal.k)
        return self._spent[goal.k] * (1 + place / 3) / share + wait * place**2

    def _visit(self, goal: Goal, work: float) -> None:
        meter, archive, steps = self.judge.meter, self.archive, self._schedulers[goal.k]
        for _ in self._for(work):
            opening = self.rng.choice([self._seed, self._grow])
            step = steps.pick() if goal in archive else opening
            begun, before = meter.effort, archive.gains
            step(goal)
            meter.spend()
            self._spent[goal.k] += 1
            steps.pay(step, meter.effort - begun, archive.gains - before)

    def _for(self, work: float) -> Iterator[None]:
        """Goes on until this much more work is done."""
        stop = self.judge.meter.work + work
        while self.judge.meter.work < stop:
            yield
            self.judge.meter.spend(0)

    def _judged(self, case: Case) -> Trial | None:
        trial = super()._judged(case)
        before, self._counted = self._counted, self.judge.meter.effort
        self._spent[case.k] += self._counted - before
        if trial and len(case.roads) <= graphs.usual_size(case.k):
            self._branches_widely |= len(trial.games) > _FEW_BRANCHES
        return trial

    def pursue(self, start: Case, side: str) -> None:
        """Walk from this case for a while, however it scores beside the others."""
        self.repair.allow(start)
        if trial := self.attempt(start, side, rescale=False):
            self._walks[goal := self.goal_of(trial.case)] = trial, _WALK[-1]
            self._visit(goal, _VISIT + len(start.roads))

    def _parent(self, goal: Goal) -> Trial:
        """Where the goal's walk stands."""
        trial, left = self._walks.get(goal, (None, 0))
        if not (trial and left):
            trial, left = self.archive.pick(goal), self.rng.choice(_WALK)
        self._walks[goal] = trial, left - 1
        return trial

    def _move_on(self, goal: Goal, child: Trial | None) -> None:
        """The walk takes a case that is better, or as good and of a usual size."""
        parent, left = self._walks[goal]
        if child and child.case.k == goal.k:
            if child.score > parent.score * GAIN:
                self._walks[goal] = child, max(left, _WALK[-2])
            elif merit(child) >= merit(parent) or (
                child.score >= parent.score and not graphs.is_far(child.case)
            ):
                self._walks[goal] = child, left

    def _walk(self, edit: Edit, goal: Goal) -> None:
        self._move_on(goal, self.edited(edit, self._parent(goal)))

    def _seed(self, goal: Goal) -> None:
        """The best of some new cases: random ones, or a lower-bound family."""
        rng, parameters = self.rng, self.claim.domain.draw(goal.k, self.rng)

        def fresh() -> Case:
            case = graphs.random_case(goal.k, parameters, self.claim.frame, rng)
            return disguised(case, rng) if rng.random() < 0.3 else case

        self.judge(fresh())  # at any error, it must still arrive
        starts: Iterable[Case] = (fresh() for _ in range(20))
        if rng.random() < 0.15:
            starts = lower_bound_starts(self.claim, goal.k, parameters, rng)
        if best := self.best_of(starts, goal.side, STEP / 3):
            self._walk_from(best)

    def _walk_from(self, trial: Trial) -> None:
        self._walks[self.goal_of(trial.case)] = self.optimised(trial), self.rng.choice(_WALK)

    def _grow(self, goal: Goal) -> None:
        """Add one blockage after another, while that gains on the bound or beats what is known.

        Chance alone seldom finds a hard case for a large k.
        """
        (k, side), domain = goal, self.claim.domain
        trial: Trial | None
        if (before := Goal(k - 1, side)) in self.archive:
            trial = self.archive.pick_anew(before, "grow")
        else:
            trial = self.attempt(graphs.one_lane(k, domain.draw(k, self.rng)), side)
        while old := trial:
            known = self.archive.best_score(Goal(k, side))
            trial = self.grown(
                old, old.case.with_setting(k, domain.alike(old.case, k, self.rng)), side
            )
            if not trial or graphs.blockages(trial.case) <= graphs.blockages(old.case):
                return
            if graphs.blockages(trial.case) == k:
                leads = {each: self._lead(Goal(each, side)) for each in self.affordable(self._ks)}
                if (k := k + 1) not in leads:
                    return
                due = leads[k] < min(leads.values()) + _AHEAD and trial.score > known * GAIN
                if not (due or self._gains_on_the_bound(old, trial)):
                    return

    def _gains_on_the_bound(self, old: Trial, new: Trial) -> bool:
        before, now = (
            float(t.ratio) * (1 / t.score - 1) if t.bound and t.score else 0 for t in (old, new)
        )
        return new.score < 1 / GAIN and now < before * _CLOSER

    def _optimise(self, goal: Goal) -> None:
        if self.archive.promising:
            self.optimised(self.archive.promising.popitem()[1])
        else:
            self._move_on(goal, self.optimised(self._parent(goal)))

    def _turn(self, goal: Goal) -> None:
        self._move_on(goal, self.turned(self._parent(goal)))

    def _polish(self, goal: Goal) -> None:
        """Where the ratio is not linear over linear, steps must do the optimiser's work."""
        parent = self.rng.choice([self.archive.best(goal), self._parent(goal)])
        with self.within(2 * STEP):
            peak = None if self.repair.costs_are_fixed else self.optimiser.peak(parent.case)
            if peak and not peak.exact:
                stepped(self.optimiser, peak, self.rng)

    def _trim(self, goal: Goal) -> None:
        """Without the roads that add nothing. They slow each game, and waste most edits."""
        trial = self.rng.choice([self.archive.best(goal), self.archive.pick(goal)])
        if len(trial.case.roads) > _MOST_TRIMMED:
            self.attempt(graphs.used_part(trial.case, trial.games), goal.side)
            return
        with self.within(STEP):
            for place in reversed(range(len(trial.case.roads))):
                if place < len((case := trial.case).roads):
                    fewer = (
                        self.attempt(c(place), goal.side) for c in (case.without, case.contracted)
                    )
                    trial = max([trial, *filter(None, fewer)], key=merit)

    def _extend(self, goal: Goal) -> None:
        """With one open way after another, each the best of those between any two nodes."""
        trial = self.archive.pick_anew(goal, "extend")
        while len(trial.case.roads) <= graphs.usual_size(goal.k):
            self.rng.shuffle(ways := list(graphs.rival_ways(trial.case)))
            best = self.best_of(ways, goal.side, 2 * STEP)
            if not best or (best := self.optimised(best)).score <= trial.score * GAIN:
                return
            trial = best

    def _change_sides(self, goal: Goal) -> None:
        """What is bad under a right prediction is often bad under a wrong one, and the reverse."""
        for other in (Goal(goal.k, side) for side in self.sides if side != goal.side):
            if other in self.archive:
                self.attempt(self.archive.pick(other).case, goal.side)

    def _follow_bad_luck(self, goal: Goal) -> None:
        self._unlucky = self._unlucky or _Unlucky(self)
        self._unlucky.search(self.affordable(self._ks), STEP)

    def _leap(self, goal: Goal) -> None:
        """A lower-bound instance at a k beyond those that are searched."""
        usual = self.claim.domain.usual_at(k := next(self._large_ks))
        if usual is not None and not self.judge.tally.randomized:
            for case in lower_bound_starts(self.claim, k, usual, self.rng, tightest_only=True)[:2]:
                self.judge(self.repair(case))


class _Unlucky(Maximiser):
    """Climbs on the costliest rare branch alone: if it grows faster with k, it rules the mean."""

    def __init__(self, of_the_mean: Maximiser) -> None:
        super().__init__(of_the_mean.judge, of_the_mean.rng, sides=of_the_mean.sides)
        self._of_the_mean, self.repair = of_the_mean, of_the_mean.repair

    def _judged(self, case: Case) -> Trial | None:
        begun, trial = self.judge.meter.effort, self._of_the_mean.play(case)
        self._spent[case.k] += self.judge.meter.effort - begun
        return trial and trial.unluckiest(self.rng)

    def _gains_on_the_bound(self, old: Trial, new: Trial) -> bool:
        return new.score > old.score * GAIN
