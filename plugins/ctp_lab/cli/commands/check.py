"""`ctp check`."""

import time
from collections.abc import Iterator
from typing import TYPE_CHECKING, Any

import click

from ctp_lab.cli import options
from ctp_lab.cli.output import progress
from ctp_lab.cli.verdicts import jobs_option, report, save_option
from ctpcore import InputError, Plugin, default_registry, split_plugin_file

if TYPE_CHECKING:
    from ctp_spec import Verdict


def _select(names: tuple[str, ...]) -> tuple[dict[Plugin, str | None], list["Verdict"]]:
    """The plugins to check with their files, and a failed verdict for each that did not load."""
    from ctp_spec import Status, Verdict
    from ctp_spec.check import checkable, named

    registry = default_registry()
    chosen: dict[Plugin, str | None] = dict.fromkeys([] if names else checkable())
    for name in filter(options.is_plugin_file, names):
        registry.load_file(name)  # all first: one may define a class that another names
    for warning in registry.warnings:
        options.warn(warning)
    problems = [] if names else list(registry.problems)
    for name in names:
        if options.is_plugin_file(name):
            found = checkable(registry.load_file(name))
            file, _ = split_plugin_file(name)
            own = [problem for problem in registry.problems if problem.origin == file]
            if not (found or own):
                raise InputError(f"{name} registers nothing that can be checked")
            chosen |= dict.fromkeys(found, name)
        else:
            own = [
                problem
                for problem in registry.problems
                if name in (problem.duplicate, problem.origin) or repr(name) in problem.message
            ]
            chosen |= dict.fromkeys([] if own else named(name))
        problems += [problem for problem in own if problem not in problems]
    for problem in registry.problems:
        if problem not in problems:
            options.warn(problem)
    return chosen, [
        Verdict("plugin", p.origin, "loads", Status.FAILED, p.message) for p in problems
    ]


def _check(plugin: Plugin, label: str, **settings: Any) -> list["Verdict"]:
    from ctp_spec import check

    with progress(label, settings["budget"]) as update:
        begun = time.monotonic()
        return check(
            plugin, progress=lambda: update(completed=time.monotonic() - begun), **settings
        )


@click.command("check")
@click.argument(
    "names",
    nargs=-1,
    metavar="[FILE.py[:NAME]|NAME]...",
    shell_complete=options.complete_algorithms,
)
@click.option("--budget", type=float, metavar="SECONDS", help="For each guarantee.  [default: 25]")
@click.option("-k", type=click.IntRange(min=0), help="Try this k only.")
@options.parameters_option
@click.option(
    "--start",
    multiple=True,
    metavar="FILE",
    help="Also search from this instance file, or from a folder of them. Repeatable.",
)
@click.option(
    "--reproducible", is_flag=True, help="Count work, not seconds: the seed fixes the verdict."
)
@jobs_option
@save_option
@options.seed_option
@options.json_option
def command(names: tuple[str, ...], budget: float | None, as_json: bool, **settings: Any) -> None:
    """Search for counterexamples to plugins' claims.

    FILE.py:NAME is one plugin of a file. With no argument, it checks every installed plugin.
    """
    from ctp_spec import DEFAULT_BUDGET

    chosen, failures = _select(names)
    settings["budget"] = DEFAULT_BUDGET if budget is None else budget

    def verdicts() -> Iterator[tuple["Verdict", str | None]]:
        yield from ((verdict, None) for verdict in failures)
        for place, (plugin, file) in enumerate(chosen.items(), start=1):
            label = f"Checking {plugin.name} ({place} of {len(chosen)})"
            for guarantee in getattr(plugin, "guarantees", ()) or [None]:
                for verdict in _check(plugin, label, guarantee=guarantee, **settings):
                    yield verdict, file

    report(verdicts(), as_json, excuse_extras=not names)
