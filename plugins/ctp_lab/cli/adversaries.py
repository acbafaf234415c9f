"""A solved game's adversary: printed, typeset, and as a certificate."""

import json
from itertools import islice
from typing import TYPE_CHECKING

from ctp_lab.cli.certificates import as_json
from ctp_lab.cli.output import note, say, say_table
from ctp_lab.cli.pictures import write_tex
from ctp_lab.pictures import latex
from ctp_spec.files import write_whole
from ctp_spec.reports.words import edge_list, exact_number

if TYPE_CHECKING:
    from ctp_spec.solver.solving import SolvedGame

MOST_LINES = 40


def terms(game: "SolvedGame") -> str:
    instance = game.space.instance
    predicted = f"{edge_list(instance.predicted)} predicted"
    return "; ".join([f"k={instance.k}", predicted, *game.question.limits])


def claim(game: "SolvedGame") -> str:
    """What the adversary shows."""
    question = game.question
    if question.objective == "distance":
        return f"no {question.kind} algorithm has a lower worst-case distance"
    least = exact_number(game.forced)
    what = "a ratio" if question.epsilon is None else "robustness"
    return f"no {question.kind} algorithm has {what} below {least}"


def caption(*lines: str) -> str:
    """For a picture, or a table in LaTeX."""
    return "\n".join(lines).replace(" <= ", " ≤ ").replace("(~", "(≈")


def statement(game: "SolvedGame") -> list[str]:
    return [f"With {terms(game)}:", f"{claim(game)}."]


def _table(game: "SolvedGame") -> tuple[tuple[str, ...], list[list[str]], list[str]]:
    header, rows, size, notes = game.adversary.table()
    if size > MOST_LINES:
        notes.append(f"These are {MOST_LINES} rows of {size:,}; --json gives the whole adversary.")
    return header, list(islice(rows, MOST_LINES)), notes


def say_adversary(game: "SolvedGame") -> None:
    header, rows, notes = _table(game)
    say("\nAdversary")
    say_table(header, rows)
    say("\n".join(notes))


def write_adversary(file: str, game: "SolvedGame") -> None:
    """As a table in LaTeX."""
    header, rows, notes = _table(game)
    write_tex(file, latex.table(header, rows, caption(*statement(game), *notes)))


def certificate_text(game: "SolvedGame") -> str:
    """The certificate, once the checker has accepted it."""
    from ctp_spec.verify import check_lower_bound

    check_lower_bound(json.loads(text := as_json(game.certificate)))
    return text


def write_certificate(file: str, game: "SolvedGame") -> None:
    write_whole(file, certificate_text(game))
    note(f"Wrote {file}")
