"""Options and plugin look-ups that several commands share."""

from collections.abc import Iterable
from typing import Any

import click
from click.shell_completion import CompletionItem

from ctp_lab.cli.output import note
from ctpcore import (
    Algorithm,
    InputError,
    PluginError,
    Registry,
    default_registry,
    split_plugin_file,
)


def _assignments(_: click.Context, __: click.Parameter, given: tuple[str, ...]) -> dict[str, str]:
    values: dict[str, str] = {}
    for assignment in given:
        name, equals, value = (part.strip() for part in assignment.partition("="))
        if not (name and equals):
            raise InputError(f"-p takes NAME=VALUE, as in -p epsilon=0.5, not {assignment!r}")
        if values.setdefault(name, value) != value:
            raise InputError(f"-p gives {name} twice")
    return values


json_option = click.option("--json", "as_json", is_flag=True, help="Print one JSON document.")
seed_option = click.option("--seed", default=0, show_default=True, help="Seed for all chance.")
parameters_option = click.option(
    "-p",
    "--parameter",
    "parameters",
    multiple=True,
    metavar="NAME=VALUE",
    callback=_assignments,
    help="Set a parameter, such as epsilon=0.5. Repeatable.",
)
plugin_option = click.option(
    "--plugin",
    "plugin_files",
    multiple=True,
    metavar="FILE.py[:NAME]",
    help="Also load the plugins in this file, or only the one named. Repeatable.",
)


def complete_algorithms(_: click.Context, __: click.Parameter, typed: str) -> list[CompletionItem]:
    """Shell completion: algorithm names, or else files."""
    names = [name for name in default_registry().algorithms if name.startswith(typed)]
    return [CompletionItem(name) for name in names] or [CompletionItem(typed, type="file")]


def is_plugin_file(name: str) -> bool:
    """Whether a command's argument is FILE.py or FILE.py:NAME, and not a registered plugin."""
    return split_plugin_file(name)[0].lower().endswith(".py")


def warn(problem: Any) -> None:
    """Report one of the registry's problems or warnings."""
    note(f"warning: {problem.origin}: {problem.message}")


def load_registry(plugin_files: Iterable[str] = ()) -> Registry:
    """The installed plugins and those in the files. A broken file is an error."""
    registry = default_registry()
    known = list(registry.problems)
    for file in plugin_files:  # all first, since one may name a measure that a later one defines
        registry.load_file(file)
    for problem in registry.problems:
        if problem not in known:
            raise PluginError(f"{problem.origin}: {problem.message}")
        warn(problem)
    for warning in registry.warnings:
        warn(warning)
    return registry


def find_algorithms(registry: Registry, name: str) -> list[Algorithm]:
    """The named algorithm, or those of a file that `load_registry` has loaded."""
    if not is_plugin_file(name):
        return [registry.algorithms[name]]
    found = [plugin for plugin in registry.load_file(name) if isinstance(plugin, Algorithm)]
    if not found:
        raise InputError(f"{name} registers no algorithm")
    return found
