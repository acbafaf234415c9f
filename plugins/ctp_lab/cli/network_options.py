"""The options that say how to read a network file, shared by the commands that take one."""

from collections.abc import Callable
from typing import Any, TypeVar

import click

F = TypeVar("F", bound=Callable[..., Any])


def reading_options(command: F) -> F:
    """Add the options. The command takes them as ``**reading`` and hands them to `load`."""
    return click.option("--weight", metavar="COLUMN", help="The column with the costs.")(command)
