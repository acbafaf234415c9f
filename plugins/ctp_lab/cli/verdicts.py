"""Printing the suite's verdicts, for `check` and `prove`."""

import shlex
from collections import Counter
from collections.abc import Iterable
from typing import TYPE_CHECKING, Any

import click

from ctp_lab.cli.output import note, say, say_json
from ctp_spec.files import write_whole
from ctpcore import Cost, Outcome, to_document

if TYPE_CHECKING:
    from ctp_spec import Verdict

jobs_option = click.option(
    "--jobs", "-j", type=click.IntRange(min=1), help="Worker processes.  [default: all cores]"
)
save_option = click.option(
    "--save-to",
    default="ctp-counterexamples",
    show_default=True,
    metavar="FOLDER",
    help="Where counterexamples are kept.",
)


def costliest_branch(name: str, games: list[tuple[Cost, Outcome]]) -> tuple[Outcome, str]:
    """The game to draw for a counterexample, and its title."""
    probability, outcome = max(games, key=lambda game: game[1].cost)
    chance = f", its costliest branch (probability {float(probability):.3g})"
    return outcome, name + chance * (len(games) > 1)


def _draw(verdict: "Verdict") -> str | None:
    if not (verdict.file and verdict.counterexample and verdict.counterexample.games):
        return None
    from ctp_lab.pictures.sketch import png

    file = verdict.file.with_suffix(".png")
    try:
        write_whole(file, png(verdict))
    except (OSError, OverflowError) as error:
        note(f"warning: {file} was not drawn: {error}")
        return None
    return str(file)


def _document(verdict: "Verdict", picture: str | None) -> dict[str, Any]:
    fields = ("kind", "plugin", "claim", "status", "passed", "detail", "games", "closest", "file")
    found = verdict.counterexample
    return {field: getattr(verdict, field) for field in fields} | {
        "headline": verdict.headline,
        "only": verdict.only,
        "picture": picture,
        "counterexample": found
        and to_document(found.instance, verbatim=True)
        | {"parameters": found.parameters, "story": found.story},
    }


def report(
    verdicts: Iterable[tuple["Verdict", str | None]], as_json: bool, excuse_extras: bool = False
) -> None:
    """Print each verdict as it comes, given with its plugin's file. Exit 1 unless all passed."""
    documents, statuses, passed = [], Counter[str](), True
    for verdict, plugin_file in verdicts:
        picture = _draw(verdict)
        documents.append(_document(verdict, picture))
        statuses[verdict.status] += 1
        passed &= verdict.passed or (excuse_extras and verdict.missing_extra)
        if not as_json:
            say(verdict)
            if picture:
                say(f"  Drawn as {picture}")
            if verdict.file:
                plugin = ["--plugin", plugin_file] if plugin_file else []
                say(f"  Play it again: {shlex.join(['ctp', 'replay', str(verdict.file), *plugin])}")
    if as_json:
        say_json({"passed": passed, "verdicts": documents})
    elif len(documents) > 1:
        say("\n" + ", ".join(f"{count} {status}" for status, count in statuses.items()))
    if not passed:
        raise SystemExit(1)
