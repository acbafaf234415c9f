"""`ctp tables`."""

from fractions import Fraction
from typing import TYPE_CHECKING, Any

import click

from ctp_lab.cli.options import json_option
from ctp_lab.cli.output import json_number, progress, say, say_json, say_table
from ctp_lab.cli.pictures import tex_option, write_tex
from ctp_lab.pictures import latex
from ctp_spec.reports.words import number, short_number
from ctpcore import exact

if TYPE_CHECKING:
    from ctp_lab.solver.tables import BestKnown, TableEntry

_TITLES = {
    1: "Table 1: robustness at consistency 1 + epsilon, k={k}, epsilon={epsilon}",
    2: "Table 2: ratio under a limit on the error, k={k}",
}
_HEADER = ("algorithms", "theorem", "bound", "solver", "measured", "agrees")
_KNOWN_TITLE = "The best known bounds on the randomized ratio at error <= 1"
_KNOWN_HEADER = ("k", "lower", "upper, on path-disjoint graphs", "upper, on all graphs")
_MOST_CELLS = 9
_SYMBOLS = {
    "<=": "≤",
    "= ~": "≈ ",
    "~": "≈",
    "epsilon": "ε",
    "'": "\N{RIGHT SINGLE QUOTATION MARK}",
}
_SIGNS = {"lower": ">=", "upper": "<=", "tight": "="}


def _worked_out(cell: "TableEntry") -> str:
    """The bound's value, unless its formula is a number already."""
    value = number(cell.paper)
    return "" if cell.statement.formula in (value, f"{float(cell.paper):g}") else f" = {value}"


def _row(cell: "TableEntry") -> list[str]:
    said = cell.statement
    return [
        said.setting,
        said.theorems,
        f"{_SIGNS[said.sense]} {said.formula}{_worked_out(cell)}",
        number(cell.solver),
        "too many games" if cell.worst is None else f"{number(cell.worst)} by {said.algorithm}",
        "yes" if cell.agrees else "NO",
    ]


def _known_row(known: "BestKnown") -> list[str]:
    uppers = (f"{short_number(ratio)} by {algorithm}" for ratio, algorithm in known[2:])
    return [str(known.k), short_number(known.lower), *uppers]


def _known_document(known: "BestKnown") -> dict[str, Any]:
    uppers = {"path_disjoint": known.on_lanes, "any": known.on_all_graphs}
    return {
        "k": known.k,
        "lower": json_number(known.lower),
        "upper": {
            graphs: {"ratio": json_number(ratio), "algorithm": algorithm}
            for graphs, (ratio, algorithm) in uppers.items()
        },
    }


def _with_symbols(words: str) -> str:
    for plain, symbol in _SYMBOLS.items():
        words = words.replace(plain, symbol)
    return words


def _typeset(caption: str, cells: list["TableEntry"]) -> str:
    rows = []
    for cell in cells:
        setting, theorems, _, *results = map(_with_symbols, _row(cell))
        formula = latex.Formula(cell.statement.formula, _SIGNS[cell.statement.sense])
        rows.append([setting, theorems, [formula, _with_symbols(_worked_out(cell))], *results])
    return latex.tabular(_HEADER, rows, _with_symbols(caption))


def _document(cell: "TableEntry") -> dict[str, Any]:
    values = {"paper": cell.paper, "solver": cell.solver, "measured": cell.worst}
    numbers = {name: value and json_number(value) for name, value in values.items()}
    return {**cell.statement._asdict(), **numbers, "agrees": cell.agrees}


def _notes(k: int, epsilon: Fraction) -> list[str]:
    from ctp_lab.solver.tables import SETTLED_K

    notes = [
        "Values are for each lower bound's instance, over all blocked sets within its error.",
        f"The manual proves its own bound, which meets Theorem 14 from k={SETTLED_K} on.",
    ]
    if epsilon > k:
        notes.append("Table 1's randomized bounds need epsilon <= k, and are left out.")
    if k <= 2:
        notes.append("Theorem 14's instance is not the hardest at this k; the last table has that.")
    if k == 2:
        notes.append("Theorem 11's irrational cost is replaced by a fraction within 1e-7 of it.")
    return notes


@click.command("tables")
@click.option("-k", default=2, show_default=True, help="The most edges that can be blocked.")
@click.option("--epsilon", default="1", show_default=True, metavar="E", help="For Table 1.")
@tex_option
@json_option
def command(k: int, epsilon: str, tex: str | None, as_json: bool) -> None:
    """Recompute the two tables of Bampis, Escoffier and Xefteris, and the bounds at error 1."""
    from ctp_lab.solver.tables import best_known, tables

    value, cells = Fraction(exact(epsilon)), []
    with progress("Solving", _MOST_CELLS) as update:
        for cell in tables(k, value):
            cells.append(cell)
            update(completed=len(cells))
        known = list(best_known())
    notes, agrees = _notes(k, value), all(cell.agrees for cell in cells)
    titled = {
        title.format(k=k, epsilon=value): [cell for cell in cells if cell.statement.table == table]
        for table, title in _TITLES.items()
    }
    if as_json:
        listed = [_document(cell) for cell in cells]
        whole = {"k": k, "epsilon": str(value), "agrees": agrees, "cells": listed, "notes": notes}
        say_json(whole | {"best_known": list(map(_known_document, known))})
    else:
        for title, own in titled.items():
            say(title)
            say_table(_HEADER, map(_row, own))
            say()
        say("\n".join([*notes, "", _KNOWN_TITLE]))
        say_table(_KNOWN_HEADER, map(_known_row, known))
    if tex:
        captions = [*titled]
        captions[-1] = "\n".join([captions[-1], *notes])
        rows = [list(map(_with_symbols, _known_row(each))) for each in known]
        last = latex.tabular(_KNOWN_HEADER, rows, _with_symbols(_KNOWN_TITLE))
        write_tex(tex, latex.document(*map(_typeset, captions, titled.values()), last))
    if not agrees:
        raise SystemExit(1)
