"""Holding a claim on one graph, under one appearance, for all costs and sets at once."""

import contextlib
from collections.abc import Callable, Iterator, Mapping
from fractions import Fraction
from functools import cache, cached_property, partial, reduce
from itertools import compress
from operator import mul, not_, or_
from random import Random
from typing import Any

import attrs

from ctp_spec.judge.case import Case
from ctp_spec.judge.judge import Judge
from ctp_spec.prover import terms
from ctp_spec.prover.findings import Findings
from ctp_spec.prover.replays import Replayer, Sample
from ctp_spec.symbolic import rounding
from ctp_spec.symbolic.arithmetic.forms import Form, Undecidable
from ctp_spec.symbolic.arithmetic.regions import Space
from ctp_spec.symbolic.case import FREE, OnSymbols, SymbolicCase, Unknowns
from ctp_spec.symbolic.explorer import BLOCKED, Cell, Explorer, Obstacle
from ctp_spec.symbolic.games import Played, Unfinished, every_game, expectation
from ctp_spec.symbolic.sets import overlap, places, small_sets
from ctp_spec.symbolic.symbols import Symbol, concrete, symbol
from ctp_spec.workers import HANG_SECONDS, pulse, watching
from ctpcore import Bound, Cost, PluginError, Unsettled

#: Longer than Z3's longest try.
SYMBOLIC_SECONDS = 3 * HANG_SECONDS
_GAME_WORK = 2
_QUESTIONS_PER_WORK = 3
#: After an obstacle, so many more are borne in the hope of a counterexample.
_MOST_OBSTACLES = 150
_SUSPECTS = 4


class GivenUp(Exception):
    """There is no proof, and a counterexample is unlikely to turn up."""


@attrs.frozen
class Values:
    """The k and the parameters of a proof."""

    k: int
    #: For a free parameter, any admitted value.
    parameters: Mapping[str, Any]
    unknowns: Unknowns = attrs.Factory(Unknowns)
    #: Free parameters with no stated lower end.
    positive: tuple[str, ...] = ()


@attrs.frozen
class Passed:
    """A branch that kept to the bound, and the game of it that was played again."""

    stage: SymbolicCase
    replayer: Replayer
    sample: Sample
    cost: Cost


class Prover:
    """A suspect branch goes to the judge, who raises `Found` if ordinary play confirms it.

    Without `reduced`, each pair of sets is played by itself and Z3 answers every question. Tests
    compare the two. Without `rounds`, what is found for a plugin that uses floats is no proof.
    """

    def __init__(
        self,
        judge: Judge,
        setting: Values,
        space: Space,
        reduced: bool = True,
        rounds: bool = True,
    ) -> None:
        self.judge, self.setting, self.findings = judge, setting, Findings()
        self._space, self._reduced, self._metered = space, reduced, space.work
        self._bound = judge.claim.algorithm.bind(setting.parameters, setting.k)
        self._explorer = Explorer(judge.claim.algorithm.file, space.everything(1), rounds)
        self._obstacles = 0
        self._demanded: dict[frozenset[int], dict[int, Bound | str]] = {}
        self.rng = Random(0)

    def branches(
        self, layout: Case, seen: int | None = None, stands_in: bool = False
    ) -> Iterator[Passed]:
        """Cover a labelled case. With `seen`, only where just those source edges are blocked."""
        layout = layout.with_setting(self.setting.k, self.setting.parameters)
        family = small_sets(len(layout.roads), self.setting.k)
        stage = SymbolicCase(
            self._explorer, layout, (family, family), self.setting.unknowns, stands_in
        )
        self._stage, self._replayer = stage, Replayer(self.judge, stage, self._bound, self.rng)
        self._on_routes = reduce(or_, (route.edges for route in stage.routes))
        legal = reduce(or_, stage.leaving_open)
        if seen is not None:
            legal &= family.giving(overlap, source_edges(layout), seen)
        pairs = [(legal, family.all)] * bool(legal)
        if not self._reduced:
            pairs = [(1 << b, 1 << p) for b in places(legal) for p in places(family.all)]
        with watching(OnSymbols(layout), SYMBOLIC_SECONDS):
            for sets in pairs:
                for cells, bounds in self._covered(Cell(self._space.everything(stage.size), sets)):
                    yield from self._games(cells, bounds)
                self._stop_if_it_looked_aside()
        self.findings.float_place = self._explorer.float_place or self._explorer.converted_place

    def obstruct(self, obstacle: Obstacle | None) -> None:
        """Note why there is no proof."""
        if obstacle:
            self.findings.obstacle = self.findings.obstacle or obstacle
            self._obstacles += 1
            if self._obstacles > _MOST_OBSTACLES or self._space.gave_up:
                raise GivenUp

    def _stop_if_it_looked_aside(self) -> None:
        if self._stage.looked_aside:
            self.obstruct(Obstacle("it looks at dead ends", "play each shape by itself"))
            raise GivenUp

    def _covered(self, everything: Cell) -> list[tuple[list[Cell], dict[int, Bound]]]:
        """The parts of the stage that the claim covers, each with its bound for each error."""
        claim, explorer, found = self.judge.claim, self._explorer, []
        explorer.wanted, errors = None, self._stage.families[0].errors
        key = errors(*everything.sets)

        def demands() -> dict[int, Bound | str]:
            if not (self._plain_claim and key in self._demanded):
                stage, positive = self._stage, self.setting.positive
                self._demanded[key] = terms.demands(claim, stage, self._bound, positive)
            return self._demanded[key]

        try:
            for demanded in explorer.branches(demands, [everything]):
                cells, obstacle = explorer.cells, explorer.obstacle
                met = {e: demanded[e] for cell in cells for e in errors(*cell.sets)}
                self.obstruct(obstacle or self._misread(cells, met))
                if bounds := {e: terms.provable(b) for e, b in met.items() if isinstance(b, Bound)}:
                    found.append(([c for c in cells if errors(*c.sets) & bounds.keys()], bounds))
        except PluginError as error:
            self._suspect(explorer.cells, range(2 * self.setting.k + 1))
            self.obstruct(Obstacle(f"on unknown costs, {error}", _PLAINER))
        return found

    def _misread(self, cells: list[Cell], demanded: Mapping[int, Bound | str]) -> Obstacle | None:
        """Whether the claim says something else of an ordinary game in this part."""
        for error, bound in demanded.items():
            if isinstance(bound, Unsettled):
                self._suspect(cells, [error])
                return Obstacle(f"the claim cannot be worked out: {bound}", _PLAINER)
            if self._plain_claim or not (sample := self._sample(cells, [error])):
                continue
            case = self._stage.case_at(*sample[:3])
            if all(case.parameters[name] > 0 for name in self.setting.positive):
                real = self._replayer.claimed(case)
                if isinstance(real, Bound) != isinstance(bound, Bound) or (
                    isinstance(real, Bound) and not _same_value(bound, real, sample)
                ):
                    why = f": {bound}" if bound and isinstance(bound, str) else ""
                    return Obstacle(f"the claim reads otherwise on unknowns{why}", _PLAINER)
        return None

    @cached_property
    def _plain_claim(self) -> bool:
        """Whether the claim's bounds are plain numbers, the same for every game of an error."""
        guarantee = self.judge.claim.guarantee
        named = guarantee.variables - {"k", *self._bound}
        return not (named or guarantee.classes or self.setting.unknowns.free)

    def _games(self, within: list[Cell], bounds: Mapping[int, Bound]) -> Iterator[Passed]:
        explorer, errors = self._explorer, self._stage.families[0].errors
        start = self._stage.start(self.judge.claim.algorithm, self._bound, self._reduced)
        distinct = list({terms.identity(bound): bound for bound in bounds.values()}.values())
        identities = list(map(terms.identity, distinct))
        keys = {error: identities.index(terms.identity(bound)) for error, bound in bounds.items()}
        owed = cache(lambda *sets: sorted({keys[e] for e in errors(*sets) if e in keys}))
        wanted = None if all(errors(*cell.sets) <= bounds.keys() for cell in within) else owed

        def play() -> tuple[list[Played] | Unfinished, Cost]:
            explorer.wanted = wanted
            games = every_game(start)
            return games, None if isinstance(games, Unfinished) else self._mean(games)

        for games, cost in explorer.branches(play, within):
            cells, obstacle, tipped = explorer.cells, explorer.obstacle, explorer.tipped
            self._stop_if_it_looked_aside()
            self._spend(1 if isinstance(games, Unfinished) else len(games))
            if isinstance(games, Unfinished):
                obstacle = obstacle or (self._tipped() if tipped else _unfinished(games))
            if obstacle:
                self._suspect(cells, bounds, explorer.pinned)
                self.obstruct(obstacle)
            elif self._keeps(cells, cost, keys, distinct, owed, tipped):
                assert not isinstance(games, Unfinished)
                yield from self._tie(cells, games, cost, bounds, tipped)

    def _tipped(self) -> Obstacle:
        what = "the claim fails if a float rounds the wrong way"
        return Obstacle(what, rounding.REMEDY, self._explorer.float_place)

    def _mean(self, games: list[Played]) -> Cost:
        weights = (w for game in games for offer in game.weights for w in offer)
        if any(type(weight) is Symbol and weight.floated for weight in weights):
            what = "a float rounds the weights of a draw"
            self._explorer.spoil(what, rounding.REMEDY, self._explorer.float_place)
        return expectation(games)

    def _spend(self, games: int) -> None:
        pulse()
        questions, self._metered = self._space.work - self._metered, self._space.work
        self.judge.meter.spend(_GAME_WORK * games + questions // _QUESTIONS_PER_WORK)

    def _keeps(
        self,
        cells: list[Cell],
        cost: Cost,
        keys: Mapping[int, int],
        distinct: list[Bound],
        owed: Callable[[int, int], list[int]],
        tipped: bool,
    ) -> bool:
        """Whether the cost is within bounds of every path that may be open, so of the optimum.

        `keys` gives the place in `distinct` of each error's bound, and `owed` those of some sets.
        """
        explorer = self._explorer
        for route, leaving_open in zip(self._stage.routes, self._stage.leaving_open, strict=True):
            held: dict[int, list[Cell]] = {}
            for cell in cells:
                for key in owed(cell.sets[0] & leaving_open, cell.sets[1]):
                    held.setdefault(key, []).append(cell)
            for key, some in held.items():
                self.findings.sides.add(distinct[key].name)
                if self._reduced and _plainly_within(distinct[key], cost, route.form, some):
                    continue
                allows = partial(distinct[key].allows, cost, symbol(route.form, explorer))
                for allowed in explorer.branches(allows, some):
                    if explorer.obstacle or not allowed:
                        obstacle, point = explorer.obstacle, explorer.pinned
                        errors = [error for error in keys if keys[error] == key]
                        beaten = [cell.narrowed(BLOCKED, leaving_open) for cell in explorer.cells]
                        self._suspect(beaten, errors, point)
                        self.obstruct(obstacle or (self._tipped() if tipped else _UNCONFIRMED))
                        return False
        return True

    def _tie(
        self,
        cells: list[Cell],
        games: list[Played],
        cost: Cost,
        bounds: Mapping[int, Bound],
        tipped: bool,
    ) -> Iterator[Passed]:
        findings = self.findings
        findings.branches += 1
        findings.randomized |= len(games) > 1
        if findings.most_met < self.setting.k:
            findings.most_met = max(findings.most_met, self._blockages_met(cells, games, bounds))
        if tipped or not (sample := self._sample(cells, bounds)):
            findings.unplayed += 1
        elif obstacle := self._replayer.difference(games, sample):
            self._suspect(cells, bounds)
            self.obstruct(obstacle)
        else:
            yield Passed(self._stage, self._replayer, sample, concrete(cost, sample.point))

    def _blockages_met(self, cells: list[Cell], games: list[Played], errors: Any) -> int:
        """The most blocked edges on source-target paths that one game of the branch sees."""
        stage, family = self._stage, self._stage.families[0]
        sights = {reduce(or_, map(stage.incident.__getitem__, g.trace.route)) for g in games}
        return max(
            (family.members[place] & sight & self._on_routes).bit_count()
            for blocked, predicted in {cell.sets for cell in cells}
            for place in places(blocked)
            if not family.errors(1 << place, predicted).isdisjoint(errors)
            for sight in sights
        )

    def _sample(self, cells: list[Cell], errors: Any, point: Any = None) -> Sample | None:
        """A random game of the branch with one of these errors."""
        family, rng = self._stage.families[0], self.rng
        first = rng.randrange(len(cells))
        for region, (blocked, predicted) in cells[first:] + cells[:first]:
            if met := [e for e in family.errors(blocked, predicted) if e in errors]:
                with contextlib.suppress(Undecidable):
                    point = point or region.sample(rng)
                if point:
                    return Sample(
                        point, *family.pair(blocked, predicted, rng.choice(met), rng), region
                    )
        return None

    def _suspect(self, cells: list[Cell], errors: Any, point: Any = None) -> None:
        """Let the judge see some games of a branch, the given point's first."""
        for attempt in range(_SUSPECTS):
            if sample := self._sample(cells, errors, None if attempt else point):
                self._replayer.accuse(self._stage.case_at(*sample[:3]))


_PLAINER = "use only + - * /, whole powers and comparisons on costs and on free parameters"
_UNCONFIRMED = Obstacle(
    "a branch seems to break the bound, but ordinary play on its costs does not",
    "look for a tie that only irrational costs reach",
)


def _plainly_within(bound: Bound, cost: Cost, path: Form, cells: list[Cell]) -> bool:
    """Whether a linear cost keeps to a rational bound at every corner, and so in between."""
    limit = bound.value
    if not (type(cost) is Symbol and type(cost.value) is tuple and type(limit) in (int, Fraction)):
        return False
    above, below = limit.as_integer_ratio()
    corners = [cell.region.corners for cell in cells]
    if not all(corners) or above < below + bound.strict:
        return False
    spares = [above * own - below * paid for own, paid in zip(path, cost.value, strict=True)]
    if min(spares) >= 0 and not (bound.strict and any(compress(cost.value, map(not_, spares)))):
        return True  # it holds at every corner of all costs
    for ray in set().union(*corners):
        spare = sum(map(mul, spares, ray))
        if spare < 0 or (bound.strict and not spare and sum(map(mul, cost.value, ray))):
            return False
    return True


def source_edges(layout: Case) -> int:
    """The edges at the source, as bits."""
    return sum(1 << road.cost % FREE for road in layout.roads if layout.source in road[:2])


def _unfinished(games: Unfinished) -> Obstacle:
    if games.too_large:
        return Obstacle(games.cause, "draw a bounded number of times, or try a smaller size or k")
    return Obstacle(f"on unknown costs only, {games.cause}", _PLAINER)


def _same_value(symbolic: Any, real: Bound, sample: Sample) -> bool:
    if type(symbolic.value) is Symbol:
        return bool(concrete(symbolic.value, sample.point) == real.value)
    return bool(terms.provable(symbolic).value == terms.provable(real).value)
