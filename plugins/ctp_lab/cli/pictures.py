"""The options that ask for pictures of a game, and for tables in LaTeX."""

from functools import partial
from pathlib import Path
from typing import TYPE_CHECKING

import click

from ctp_lab.cli.output import note
from ctp_lab.pictures.latex import is_ours
from ctp_lab.pictures.style import SUFFIXES, check_suffix, save
from ctp_spec.files import write_whole
from ctpcore import InputError, Outcome

if TYPE_CHECKING:
    from ctp_lab.pictures.subject import Drawable


def _is_tex(file: str) -> bool:
    return file.lower().endswith(".tex")


def _checked(
    allowed: tuple[str, ...], _: click.Context, __: click.Parameter, file: str | None
) -> str | None:
    if not file:
        return None
    check_suffix(file, allowed)
    # A slip could name the paper itself.
    if _is_tex(file) and Path(file).exists() and not is_ours(Path(file).read_bytes()):
        raise InputError(f"{file} was not written by ctpcore, so it is left as it is")
    return file


_file_option = partial(click.option, metavar="FILE")
plot_option = _file_option(
    "--plot",
    callback=partial(_checked, (*SUFFIXES, ".tex")),
    help="Draw it, as .png, .svg, .pdf, or TikZ in .tex.",
)
figure_option = _file_option(
    "--plot", callback=partial(_checked, SUFFIXES), help="Draw it, as .png, .svg or .pdf."
)
html_option = _file_option(
    "--html",
    callback=partial(_checked, (".html", ".htm")),
    help="Write a page that steps through the game.",
)
tex_option = _file_option(
    "--tex", callback=partial(_checked, (".tex",)), help="Write the table as LaTeX."
)
proof_option = _file_option(
    "--tex",
    callback=partial(_checked, (".tex",)),
    help="With --all-graphs, write the proof by cases as LaTeX.",
)


def write_tex(file: str, text: str) -> None:
    """Write LaTeX to the file that an option named, and say so."""
    write_whole(file, text)
    note(f"Wrote {file}")


def write_pictures(value: "Drawable", title: str, plot: str | None, html: str | None) -> None:
    """Write those that were asked for."""
    if not (plot or html):
        return
    from ctp_lab.pictures.page import trip_page
    from ctp_lab.pictures.subject import subject_of
    from ctp_lab.pictures.tikz import to_tikz
    from ctp_lab.pictures.trip import plot_trip

    if plot and _is_tex(plot):
        write_tex(plot, to_tikz(value, title))
    elif plot:
        save(plot_trip(value, title), plot)
        note(f"Wrote {plot}")
    if html:
        drawn, title, _ = subject_of(value, title)
        if not isinstance(drawn, Outcome):
            raise InputError(f"{html}: no game was finished, so there is nothing to step through")
        write_whole(html, trip_page(drawn, title))
        note(f"Wrote {html}")
