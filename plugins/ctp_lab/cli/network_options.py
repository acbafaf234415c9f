"""The options that say how to read a network and which trip to take on it."""

from collections.abc import Callable
from typing import Any, TypeVar

import click

from ctp_lab.cli.games import NO_DAY

F = TypeVar("F", bound=Callable[..., Any])

_READING: dict[str, dict[str, Any]] = {
    "--format": {"metavar": "NAME", "help": "The file's format, if its content does not tell."},
    "--weight": {"metavar": "COLUMN", "help": "The column of costs; or hops, or great-circle."},
    "--endpoints": {"metavar": "A,B", "help": "The two columns of nodes, by name or number."},
    "--header/--no-header": {"help": "Whether a table's first row names its columns."},
    "--delimiter": {"metavar": "CHARACTER", "help": "What separates a table's fields."},
    "--decimal": {"metavar": "MARK", "help": "The decimal mark: . or ,"},
    "--encoding": {"metavar": "NAME", "help": "The text encoding, such as cp1252."},
    "--nodes": {"metavar": "FILE", "help": "A file of node coordinates."},
    "--degrees": {"is_flag": True, "help": "Take x and y as longitude and latitude."},
    "--drop-missing": {"is_flag": True, "help": "Leave out edges without a finite cost or an end."},
    "--highways": {"metavar": "A,B", "help": "Read only these kinds of OpenStreetMap way."},
    "--profile": {"metavar": "drive|walk", "help": "Read only the ways open to this traveller."},
    "--where": {"metavar": "CONDITION", "help": "Read only such rows, as in status=open."},
    "--sheet": {"metavar": "NAME", "help": "Which sheet of a workbook to read."},
    "--layer": {"metavar": "NAME", "help": "Which layer of a GeoPackage or archive to read."},
    "--crs": {"metavar": "SYSTEM", "help": "A layer's coordinate system: EPSG:CODE, or planar."},
    "--keep-parallel": {
        "is_flag": True,
        "help": "Keep parallel roads apart, as edges of their own.",
    },
    "--keep-na": {"is_flag": True, "help": "Take NA and NULL as the names of nodes."},
}
#: The names under which a command gets these options.
READING_NAMES = [flag[2:].partition("/")[0].replace("-", "_") for flag in _READING]


def _all_of(options: list[Callable[[Any], Any]]) -> Callable[[F], F]:
    def add(command: F) -> F:
        for option in reversed(options):
            command = option(command)
        return command

    return add


reading_options = _all_of(
    [click.option(flag, default=None, **how) for flag, how in _READING.items()]
)
trip_options = _all_of(
    [
        click.option("--from", "source", metavar="NODE", help="A node's name, or a position."),
        click.option("--to", "target", metavar="NODE", help="Likewise, such as lat=48.1,lon=11.6."),
    ]
)
predicted_options = _all_of(
    [
        click.option("--predicted", metavar="FILE", help="A table of the predicted edges."),
        click.option(
            "--day", default=NO_DAY, metavar="DATE", help="The date, for dated tables and plugins."
        ),
    ]
)
prediction_options = _all_of(
    [
        click.option("-k", type=click.IntRange(min=0), help="The most edges that can be blocked."),
        predicted_options,
    ]
)
