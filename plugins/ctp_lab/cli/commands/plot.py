"""`ctp plot`."""

import math
from pathlib import Path
from typing import TYPE_CHECKING

import click

from ctp_lab.cli.options import json_option
from ctp_lab.cli.output import note, say_json
from ctp_lab.experiments.results_file import COLUMNS
from ctp_lab.pictures.results import AXES, plot_results
from ctp_lab.pictures.style import check_suffix, save
from ctpcore import InputError, exact, suggest

if TYPE_CHECKING:
    import pandas as pd


def _select(results: "pd.DataFrame", conditions: tuple[str, ...]) -> "pd.DataFrame":
    wanted: dict[str, list[object]] = {}
    for name, _, value in (condition.partition("=") for condition in conditions):
        if name not in COLUMNS:
            raise InputError(f"--where: there is no column {name!r}{suggest(name, COLUMNS)}")
        typed = value if COLUMNS[name] is str else float(exact(value))
        if not results[name].isin([typed]).any():
            known = map(str, results[name].dropna().unique()[:20])
            raise InputError(f"--where: no game has {name}={value}{suggest(value, known)}")
        wanted.setdefault(name, []).append(typed)
    for name, values in wanted.items():
        results = results[results[name].isin(values)]
    return results


@click.command("plot")
@click.argument("file", metavar="RESULTS", type=click.Path())
@click.option("--out", metavar="FILE", help="A .png, .svg or .pdf file.  [default: RESULTS.png]")
@click.option("-x", multiple=True, type=click.Choice(AXES), help="Plot against this. Repeatable.")
@click.option(
    "--where", multiple=True, metavar="COLUMN=VALUE", help="Keep these games. Repeatable."
)
@click.option("--bounds/--no-bounds", default=True, help="Draw the guaranteed bounds.")
@json_option
def command(
    file: str, out: str | None, x: tuple[str, ...], where: tuple[str, ...], bounds: bool,
    as_json: bool,
) -> None:  # fmt: skip
    """Draw a sweep's ratios against the error, and against epsilon."""
    from ctp_lab.experiments.frames import read_results

    results = _select(read_results(file), where)
    check_suffix(out := out or str(Path(file).with_suffix(".png")))
    save(plot_results(results, x, bounds=bounds), out)
    drawn = int((results["ratio"] < math.inf).sum())
    if left_out := len(results) - drawn:
        note(f"Left out {left_out:,} games that were refused, failed or have an infinite ratio")
    note(f"Wrote {out}")
    if as_json:
        say_json({"out": out, "games": drawn, "left_out": left_out})
