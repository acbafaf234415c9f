"""What a part of a proof covered."""

from typing import Any

import attrs

from ctp_spec.symbolic.explorer import Obstacle


@attrs.define
class Findings:
    """It adds up over the parts, and holds only plain data, so that it can be saved."""

    #: Branches that kept to the bound, each played again on numbers unless it is `unplayed`.
    branches: int = 0
    #: Those on which no rational costs were found, or which only rounding may lead to.
    unplayed: int = 0
    #: The bounds that some branch was held to.
    sides: set[str] = attrs.field(factory=set, converter=set)
    #: The most blockages on source-target paths that the traveller saw in one game.
    most_met: int = 0
    randomized: bool = False
    #: Whether other names or another listing changed what it paid, ties aside.
    sensitive: bool = False
    #: Where a cost is made a float or text, which a huge or a tiny one cannot be.
    float_place: str | None = None
    #: Why there is no proof, if there is none.
    obstacle: Obstacle | None = None

    def add(self, other: "Findings") -> None:
        self.branches += other.branches
        self.unplayed += other.unplayed
        self.sides |= other.sides
        self.most_met = max(self.most_met, other.most_met)
        self.randomized |= other.randomized
        self.sensitive |= other.sensitive
        self.float_place = self.float_place or other.float_place
        self.obstacle = self.obstacle or other.obstacle

    def to_data(self) -> dict[str, Any]:
        fields = attrs.asdict(self, recurse=False, filter=lambda field, _: field.name != "obstacle")
        return {name: sorted(v) if isinstance(v, set) else v for name, v in fields.items()}
