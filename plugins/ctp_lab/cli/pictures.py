"""The options that ask for pictures of a game."""

from pathlib import Path

import click

from ctp_lab.cli.output import note
from ctp_lab.pictures.style import SUFFIXES, check_suffix, save
from ctpcore import Outcome


def _checked(_: click.Context, option: click.Parameter, file: str | None) -> str | None:
    if file:
        check_suffix(file, (".html", ".htm") if option.name == "html" else SUFFIXES)
    return file


plot_option = click.option(
    "--plot", metavar="FILE", callback=_checked, help="Draw it, as .png, .svg or .pdf."
)
html_option = click.option(
    "--html", metavar="FILE", callback=_checked, help="Write a page that steps through the game."
)


def write_pictures(outcome: Outcome, title: str, plot: str | None, html: str | None) -> None:
    """Write those that were asked for."""
    from ctp_lab.pictures.page import trip_page
    from ctp_lab.pictures.trip import plot_trip

    if plot:
        save(plot_trip(outcome, title), plot)
        note(f"Wrote {plot}")
    if html:
        Path(html).write_text(trip_page(outcome, title), encoding="utf-8")
        note(f"Wrote {html}")
