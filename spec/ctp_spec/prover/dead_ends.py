"""One stand-in for all shapes that differ only in dead ends, if the plugin never looks at those.

The *core* of a shape is its edges that lie on simple source-target paths.
"""

import contextlib
import math
from collections.abc import Sequence
from typing import NamedTuple

from ctp_spec.judge.case import SOURCE, TARGET, Road
from ctp_spec.judge.judge import Found, Judge
from ctp_spec.prover.branches import Values
from ctp_spec.prover.findings import Findings
from ctp_spec.prover.passes import Piece, prove_pieces
from ctp_spec.prover.shapes import Shape, named

#: Smaller shapes are always played themselves, since they are also proved under other appearances.
FROM_EDGES = 5
#: With more blocked sets than this, the stand-in takes longer than the shapes.
_MOST_SETS = 400


class StandIn(NamedTuple):
    """A core with enough dead ends for every game on some pieces."""

    shape: Shape
    #: The places of those pieces, in rising order.
    places: list[int]


def stand_ins(pieces: Sequence[Piece], k: int) -> list[StandIn]:
    """One for each core that is worth it."""
    families: dict[tuple[tuple[int, int], ...], list[int]] = {}
    for place, piece in enumerate(pieces):
        if piece.shape.dead_ends and piece.shape.core and len(piece.shape.roads) >= FROM_EDGES:
            families.setdefault(piece.shape.core, []).append(place)
    found = []
    for core, places in families.items():
        most = max(len(pieces[place].shape.roads) for place in places) - len(core)
        shape = _with_dead_ends(named(core), min(k, most), min(2 * k, most))
        if sum(math.comb(len(shape.roads), size) for size in range(k + 1)) <= _MOST_SETS:
            found.append(StandIn(shape, places))
    return found


def _with_dead_ends(core: list[Road], in_sight: int, out_of_sight: int) -> Shape:
    """So many can be seen from each node. Those at the target are never seen."""
    nodes = dict.fromkeys([SOURCE, *(node for road in core for node in road[:2])])
    ends = [node for node in nodes for _ in range(out_of_sight if node == TARGET else in_sight)]
    roads = (*core, *(Road(node, f"z{number}", 0) for number, node in enumerate(ends)))
    return Shape(roads, True, free=tuple(range(len(core), len(roads))), stands_in=True)


def prove_stand_ins(
    some: Sequence[StandIn], setting: Values, judge: Judge
) -> tuple[list[int], Findings]:
    """The places that are covered. The others must be played themselves."""
    covered, findings = [], Findings()
    for shape, places in some:
        with contextlib.suppress(Found):  # that game may be larger than those asked for
            found = prove_pieces(judge, [Piece(shape)], setting)
            if not found.obstacle:
                covered += places
                findings.add(found)
    return covered, findings
