"""What a proof sets out to cover, and the words for what it did cover."""

from collections.abc import Mapping, Sequence
from typing import Any

import attrs

from ctp_spec.judge.appearance import OBSERVABLES
from ctp_spec.judge.claim import Claim
from ctp_spec.prover import shapes
from ctp_spec.prover.branches import Values, source_edges
from ctp_spec.prover.findings import Findings
from ctp_spec.prover.passes import Piece
from ctp_spec.reports import story
from ctp_spec.reports.words import assignment
from ctp_spec.symbolic import rounding
from ctp_spec.symbolic.explorer import Obstacle
from ctp_spec.symbolic.network import TIE_RULE
from ctp_spec.symbolic.sets import overlap, small_sets
from ctpcore import Instance


@attrs.frozen
class Scope:
    """All small shapes; or G*; or one given graph."""

    claim: Claim
    setting: Values
    edges: int
    lanes: int | None = None
    graph: Instance | None = None

    def pieces(self) -> list[Piece]:
        """The work, smallest first. One large shape is cut up, so that workers can share it."""
        if self.graph:
            given = [shapes.shape_of(self.graph)]
        elif self.lanes:
            given = [shapes.g_star(lanes) for lanes in range(1, self.lanes + 1)]
        else:
            return list(
                map(Piece, shapes.shapes(self.edges, shapes.shapes_for(self.claim.guarantee)))
            )
        pieces = []
        for shape in given:
            family = small_sets(len(shape.roads), self.setting.k)
            sights, _ = family.classes(overlap, source_edges(shape.layout))
            pieces += [Piece(shape, seen) for seen in sights]
        return pieces

    @property
    def _values(self) -> str:
        return values_in_words(self.claim, self.setting)

    def _graphs(self, size: int, count: int) -> str:
        """Such as "all costs on all 14 connected shapes of up to 3 edges"."""
        classes = [graph_class.name for graph_class in self.claim.guarantee.classes]
        listed = not (self.graph or self.lanes) and shapes.shapes_for(self.claim.guarantee) != "any"
        if self.graph:
            graphs = f"the given graph of {size} edges"
        elif self.lanes:
            graphs = f"G* with up to {size // 2} lane{'s' * (size > 2)}"
        else:
            kind = "connected path-disjoint" if listed else "connected"
            graphs = f"all {count:,} {kind} shapes of up to {size} edge{'s' * (size > 1)}"
        others = [name for name in classes if not (listed and name == "path-disjoint")]
        where = f", where the graph is {' and '.join(others)}" if others else ""
        return f"for all non-negative costs on {graphs}{where}"

    def proved(self, pieces: Sequence[Piece], found: Findings) -> str:
        """The statement of a finished proof."""
        size = len(pieces[-1].shape.roads)
        replayed = "each played again on numbers"
        if found.unplayed:
            replayed = f"all but {found.unplayed:,} played again on numbers"
        lines = [
            f"At {self._values}, {self._graphs(size, len(pieces))},",
            "with every blocked and predicted set that the claim covers "
            f"({found.branches:,} branches, {replayed}).",
        ]
        if found.randomized:
            lines.append(
                "Randomized: the bound is on the expected cost, against an oblivious adversary."
            )
        lines += [
            f"Ties between shortest paths go to the {TIE_RULE}.",
            f"Only sampled: {'; '.join(OBSERVABLES)}; the string hash seed.",
        ]
        return "\n".join(lines + self._warnings(found))

    def _warnings(self, found: Findings) -> list[str]:
        k, lines = self.setting.k, []
        if found.sensitive:
            lines.append(
                "Warning: what it pays depends on names or listings, of which others may fail."
            )
        if not found.most_met and k:
            lines.append(
                "Warning: vacuous, since no covered graph lets it meet a blockage on its way."
            )
        elif found.most_met < k:
            met = f"{found.most_met} of k={k} blockages"
            lines.append(f"Warning: in no covered game does it meet more than {met}.")
        return lines + cautions(self.claim, found)

    def covered_so_far(self, pieces: Sequence[Piece], done: set[int], found: Findings) -> str:
        """What the finished pieces amount to."""
        sizes = [len(piece.shape.roads) for piece in pieces]
        unfinished = min((s for i, s in enumerate(sizes) if i not in done), default=sizes[-1] + 1)
        whole = [size for size in sizes if size < unfinished]
        unit = "parts" if self.graph or self.lanes else "shapes"
        count = f"{len(done):,} of {len(pieces):,} {unit} are done"
        if not (whole and found.sides):
            return f"{count}, which proves nothing yet."
        graphs = self._graphs(whole[-1], len(whole))
        holds = f"{count}. So far the claim holds at {self._values}, {graphs}."
        return "\n".join([holds, *self._warnings(found)])


def values_in_words(claim: Claim, setting: Values) -> str:
    """Such as "k=1, every epsilon that the claim admits"."""
    k, free = setting.k, setting.unknowns.free
    bound: Mapping[str, Any] = claim.algorithm.bind(setting.parameters, k)
    parts = [story.setting(k, {name: v for name, v in bound.items() if name not in free})]
    for name in free:
        kind = "positive " * (name in setting.positive)
        parts.append(f"every {kind}{name} that the claim admits")
    return ", ".join(parts)


def confined_to(claim: Claim, setting: Values) -> list[str]:
    """The parameters' values that a proof is confined to."""
    values, free = claim.values(setting.k, setting.parameters), setting.unknowns.free
    fixed = [assignment(name, value) for name, value in values.items() if name not in free]
    return fixed + [f"{name} > 0" for name in setting.positive]


def cautions(claim: Claim, found: Findings) -> list[str]:
    """What any proof may leave out."""
    converts = (
        f"It makes a cost a float or text ({found.float_place}), so the proof covers only "
        f"costs that Python can convert: 0, or {rounding.RANGE}."
    )
    return [converts] * bool(found.float_place) + [
        f"Warning: vacuous for {side}, since no covered game is held to that bound."
        for side in claim.sides
        if side not in found.sides
    ]


def no_proof(obstacle: Obstacle) -> str:
    """Why a proof cannot go on, where, and what to do."""
    place = f" ({obstacle.place})" if obstacle.place else ""
    return f"No proof, because {obstacle.what}{place}.\nTo get one, {obstacle.remedy}."
