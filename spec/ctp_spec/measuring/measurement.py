"""The result of measuring an algorithm."""

import os
import textwrap
from collections.abc import Iterator

import attrs

from ctp_spec.judge.claim import SIDES
from ctp_spec.measuring import remarks
from ctp_spec.measuring.results import Conjecture, Row
from ctp_spec.reports.verdict import Verdict, display
from ctp_spec.reports.words import short_number


@attrs.frozen
class Measurement:
    """The worst ratios found for an algorithm. Each is a lower bound on the true one."""

    plugin: str
    #: The graph classes that it was measured on; none for all graphs.
    graphs: tuple[str, ...]
    max_error: int | None
    randomized: bool = False
    rows: list[Row] = attrs.Factory(list)
    conjecture: Conjecture | None = None
    #: What else a reader should know, such as why there is no conjecture.
    notes: list[str] = attrs.Factory(list)
    #: If the plugin crashed, hung or broke a rule, the verdict. Then there are no rows.
    failure: Verdict | None = None
    games: int = 0

    @property
    def heading(self) -> str:
        """The algorithm, and the games that were searched."""
        error = "any error" if self.max_error is None else f"error <= {self.max_error}"
        graphs = ", ".join(self.graphs) or "all"
        return f"{self.plugin}: worst ratios found on {graphs} graphs, at {error}"

    @property
    def caption(self) -> str:
        """What the numbers are."""
        what = "expected ratio" if self.randomized else "ratio"
        return f"Each number is the {what} of a real game, so the true worst case is no lower."

    def table(self) -> tuple[list[str], list[list[str]]]:
        """The header and the rows, as text. A side that has a stated bound is followed by it."""
        columns = {"k": [str(row.k) for row in self.rows]}
        names = self.rows[0].parameters if self.rows else ()
        listed = [
            *columns.items(),
            *((n, [str(r.parameters[n]) for r in self.rows]) for n in names),
        ]
        for side in SIDES:
            cases = [row.worst.get(side) for row in self.rows]
            stated = [short_number(w.stated.value) if w and w.stated else "" for w in cases]
            both = (side, list(map(remarks.cell, cases))), ("stated", stated)
            listed += [(title, cells) for title, cells in both if any(cells)]
        return [title for title, _ in listed], list(
            map(list, zip(*(c for _, c in listed), strict=True))
        )

    def remarks(self) -> list[str]:
        """Paragraphs on what the table shows."""
        said = [
            self.caption,
            *remarks.families(self.rows),
            *remarks.tightness(self.rows),
            *self.notes,
        ]
        return said + ([remarks.proposal(self.conjecture)] if self.conjecture else [])

    def _saved(self) -> Iterator[str]:
        files = [worst.file for row in self.rows for worst in row.worst.values() if worst.file]
        if files:
            yield f"The instances are saved in {files[0].parent}{os.sep}"

    def __str__(self) -> str:
        if self.failure is not None:
            return str(self.failure)
        header, rows = self.table()
        widths = [max(map(len, column)) for column in zip(header, *rows, strict=True)]
        lines = ["  ".join(map(str.ljust, line, widths)).rstrip() for line in (header, *rows)]
        body = "\n".join([*lines, *self.remarks(), *self._saved()])
        return f"MEASURED  {self.heading}\n{textwrap.indent(body, '  ')}"

    _repr_mimebundle_ = display
