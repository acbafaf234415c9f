"""One look for every figure: colours that colour-blind readers can tell apart, and plain text."""

import contextlib
import io
import textwrap
import warnings
from collections.abc import Iterator
from pathlib import Path
from typing import IO, TYPE_CHECKING, Any

from ctp_spec.files import write_whole
from ctp_spec.reports.words import printable
from ctpcore import InputError

if TYPE_CHECKING:
    from matplotlib.figure import Figure

# The palette of Okabe and Ito.
BLUE, ORANGE, GREEN, RED = "#0072B2", "#E69F00", "#009E73", "#D55E00"
PINK, SKY, BLACK, GREY = "#CC79A7", "#56B4E9", "#000000", "#B8B8B8"
COLOURS = (BLUE, ORANGE, GREEN, PINK, SKY, RED, BLACK)
MARKERS = "os^DvPX*<>hp"
_LINE = 82
SUFFIXES = (".png", ".svg", ".pdf")

_SETTINGS: Any = {
    "text.parse_math": False,  # a name such as $x^2$ stays as typed
    "text.usetex": False,
    "font.size": 9,
    "axes.spines.top": False,
    "axes.spines.right": False,
    "legend.frameon": False,
    "pdf.fonttype": 42,  # publishers refuse Type 3 fonts
    "savefig.format": "png",
    "svg.hashsalt": "ctpcore",
}


def check_suffix(file: str | Path, allowed: tuple[str, ...] = SUFFIXES) -> None:
    """Refuse before any work is done, and before a data file could be overwritten."""
    if Path(file).suffix.lower() not in allowed:
        raise InputError(f"{file}: the name must end in {' or '.join(allowed)}")
    if not Path(file).parent.is_dir():
        raise InputError(f"{file}: the folder does not exist")


@contextlib.contextmanager
def drawing(figure: "Figure | None", width: float, height: float) -> Iterator["Figure"]:
    """The given figure or a new one, in the common style."""
    import matplotlib
    from matplotlib.figure import Figure

    with matplotlib.rc_context(_SETTINGS):
        figure = figure or Figure()
        figure.set_size_inches(width, height)
        figure.set_layout_engine("constrained")
        yield figure


def heading(*paragraphs: str) -> list[str]:
    """The lines above a picture."""
    lines = printable("\n".join(paragraphs)).split("\n")
    return [part for line in lines for part in textwrap.wrap(line, _LINE)]


def write_figure(figure: "Figure", stream: IO[bytes], format: str = "png") -> None:
    """Write a figure at the resolution for print."""
    import matplotlib

    with matplotlib.rc_context(_SETTINGS), warnings.catch_warnings():
        warnings.filterwarnings("ignore", "Glyph .* missing")
        figure.savefig(stream, format=format, dpi=200)


def save(figure: "Figure", file: str | Path) -> None:
    """Write a figure to a file whose name says the format."""
    check_suffix(file)
    write_figure(figure, drawn := io.BytesIO(), Path(file).suffix[1:].lower())
    write_whole(file, drawn.getvalue())
