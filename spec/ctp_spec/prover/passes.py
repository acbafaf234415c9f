"""Running the prover over shapes and appearances: in full for `prove`, briefly for `check`."""

import contextlib
import gc
from collections.abc import Iterator, Sequence
from itertools import cycle, islice
from random import Random

import attrs

from ctp_spec.judge.appearance import appearances, disguised, has_mixed_names
from ctp_spec.judge.case import Case
from ctp_spec.judge.judge import Judge
from ctp_spec.prover.branches import GivenUp, Passed, Prover, Values
from ctp_spec.prover.findings import Findings
from ctp_spec.prover.shapes import Shape, g_star, shapes, shapes_for
from ctp_spec.reports.story import setting
from ctp_spec.symbolic.arithmetic.regions import Space

_SHORT_PASS_EDGES = 7
#: Up to this size a shape is proved under each kind of name, and its instructions are compared.
_TINY = 3
#: Up to this size it is proved as it is listed, and under a few appearances besides.
_SMALL = 4
_FEW, _EACH_KIND, _MANY = 2, 9, 14
#: A shape with more branches than this gets no further appearances unless the plugin notices them.
_CHEAP = 120
#: On larger shapes, one branch in so many is also played under another appearance.
_SAMPLED_ONE_IN = 30
_MOST_WORK_REMEMBERED = 400_000
_OBJECTS_BETWEEN_COLLECTIONS = 20_000


@attrs.frozen
class Piece:
    """A shape, or the part of it in which just some edges at the source are blocked."""

    shape: Shape
    seen: int | None = None


def prove_pieces(
    judge: Judge, pieces: Sequence[Piece], setting: Values, disguise: bool = True
) -> Findings:
    """Cover these pieces, or raise `Found`."""
    prover = Prover(judge, setting, _shared_space())
    with contextlib.suppress(GivenUp), _collecting_seldom():
        for piece in pieces:
            prover.rng.seed(repr(piece))
            if disguise:
                _prove_in_disguises(prover, piece)
            else:
                _prove(prover, piece.shape.layout, piece.seen)
    return prover.findings


@contextlib.contextmanager
def _collecting_seldom() -> Iterator[None]:
    """Remembered answers are many small objects, which each collection would go through."""
    usual = gc.get_threshold()
    gc.set_threshold(_OBJECTS_BETWEEN_COLLECTIONS)
    try:
        yield
    finally:
        gc.set_threshold(*usual)


_spaces = [Space()]


def _shared_space() -> Space:
    """One for all the tasks of a worker, until it has grown large."""
    if _spaces[0].work > _MOST_WORK_REMEMBERED or _spaces[0].gave_up:
        _spaces[0] = Space()
    return _spaces[0]


def _prove(prover: Prover, layout: Case, seen: int | None = None, stands_in: bool = False) -> None:
    for _ in prover.branches(layout, seen, stands_in):
        pass


def _others(layout: Case, rng: Random) -> Iterator[Case]:
    """Names of several types are left to `check`, since a plugin may fairly sort them."""
    others = (other for other in appearances(layout, rng) if not has_mixed_names(other))
    return (_in_turn(other, turn) for turn, other in enumerate(others))


def _in_turn(case: Case, turn: int) -> Case:
    """Each edge is listed first in turn, and so is each kind of node. Chance might miss one."""
    first = sorted(road.cost for road in case.roads)[(-1 - turn) % len(case.roads)]
    source, target = case.source, case.target
    ranks = [{target: -1}, {source: 1}, {source: 1, target: 2}, {target: -2, source: -1}, {}]
    nodes = sorted(case.nodes, key=lambda node: ranks[turn % len(ranks)].get(node, 0))
    return case.with_roads(sorted(case.roads, key=lambda r: r.cost != first)).with_order(nodes)


def _prove_in_disguises(prover: Prover, piece: Piece) -> None:
    """Prove one appearance and sample others; then prove more, the more the plugin notices."""
    shape, rng, findings = piece.shape, prover.rng, prover.findings
    size, layout = len(shape.roads), shape.layout
    small = size <= _SMALL or (size == _SMALL + 1 and not shape.dead_ends)
    if not (small or shape.given or has_mixed_names(other := disguised(layout, rng))):
        layout = other
    turns = cycle(islice(_others(layout, rng), _MANY)) if small else None
    noticed: Case | None = None
    count = 0
    for count, passed in enumerate(prover.branches(layout, piece.seen, shape.stands_in), start=1):
        if size <= _TINY or count == 1 + _SMALL:
            prover.obstruct(passed.replayer.other_turn(passed.sample))
        if turns:
            noticed = noticed or _notices(prover, passed, next(turns))
        elif rng.randrange(_SAMPLED_ONE_IN) == 0 and not has_mixed_names(
            other := disguised(layout, rng)
        ):
            noticed = noticed or _notices(prover, passed, other)
    findings.sensitive |= noticed is not None
    more = _MANY if noticed else _EACH_KIND if size <= _TINY else _FEW * (small and count <= _CHEAP)
    for other in [*filter(None, [noticed]), *islice(_others(layout, rng), more)]:
        _prove(prover, other, piece.seen, shape.stands_in)


def _notices(prover: Prover, passed: Passed, other: Case) -> Case | None:
    """The other appearance, if the plugin pays otherwise under it. Ties are tried too."""
    stage, (point, blocked, predicted, region) = passed.stage, passed.sample
    paid = passed.replayer.paid(stage.case_at(point, blocked, predicted, other))
    if border := region.edge_sample(prover.rng):
        case = stage.case_at(border, blocked, predicted, other)
        if all(case.parameters[name] > 0 for name in prover.setting.positive):
            passed.replayer.paid(case)
    return other if paid != passed.cost and not stage.has_ties(point) else None


def short_pass(
    judge: Judge, most_edges: int = _SHORT_PASS_EDGES, skipping: Sequence[Values] = ()
) -> None:
    """Play ever larger shapes without dead ends on unknowns, for the two smallest k.

    The tally says how far it came without an obstacle.
    """
    domain, space = judge.claim.domain, Space(patient=False)
    provers = {
        (lag, corner): Prover(judge, Values(k, parameters), space, rounds=False)
        for lag, k in enumerate(domain.ks[:2])
        for corner, parameters in enumerate(domain.corners(k))
        if Values(k, parameters) not in skipping
    }
    # Each step up in k, and each end of a parameter's range, lags behind the usual setting.
    steps = [
        (edges + lag + (corner > 0), lag, corner, edges)
        for lag, corner in provers
        for edges in range(1, most_edges + 1)
    ]
    with contextlib.suppress(GivenUp):
        for _, lag, corner, edges in sorted(steps):
            prover = provers[lag, corner]
            for shape in shapes(edges, shapes_for(judge.claim.guarantee)):
                if len(shape.roads) == edges and not shape.dead_ends:
                    _prove(prover, shape.layout)
            found = prover.findings
            if corner == 0 and found.sides and not (found.obstacle or found.float_place):
                judge.tally.proofs[setting(prover.setting.k, prover.setting.parameters)] = edges


def pass_over_lanes(judge: Judge) -> None:
    """Play G* on unknowns, for ever larger k. It finds a mean that is too high by a hair."""
    domain, space = judge.claim.domain, Space(patient=False)
    with contextlib.suppress(GivenUp):
        for k in domain.ks:
            for parameters in domain.corners(k):
                prover = Prover(judge, Values(k, parameters), space, rounds=False)
                for lanes in range(k + 1, k + 2 + (k == domain.ks[0])):
                    _prove(prover, g_star(lanes).layout)
                if prover.findings.obstacle:
                    return
