"""`ctp list`."""

import re
import shutil
import textwrap
from collections.abc import Iterator
from typing import Any

import click

from ctp_lab.cli.options import json_option, plugin_option, warn
from ctp_lab.cli.output import say, say_json
from ctpcore import Algorithm, Plugin, default_registry

_KINDS = ("algorithms", "generators", "adversaries", "predictors", "formats", "classes", "measures")
#: In columns: the limits on the listing's width, and the extra indent of a continued line.
_NARROWEST, _WIDEST, _HANG = 40, 100, 2
_SAME_BOUNDS = re.compile(r"^consistency <= (.+), robustness <= \1(?=,|$)")


def _entry(plugin: Plugin, origin: str) -> dict[str, Any]:
    defaults = {
        n: None if p.default is p.empty else p.default for n, p in plugin.parameters.items()
    }
    entry = {
        "name": plugin.name,
        "summary": plugin.summary,
        "parameters": defaults,
        "origin": origin,
    }
    if isinstance(plugin, Algorithm):
        entry["guarantees"] = [str(guarantee) for guarantee in plugin.guarantees]
    return entry


def _filled(phrases: list[str], indent: int) -> str:
    """Phrases on as few lines as fit. Only one that is longer than a line is broken."""
    width = min(max(shutil.get_terminal_size().columns, _NARROWEST), _WIDEST) - indent - _HANG
    lines: list[str] = []
    for phrase in phrases:
        if lines and len(lines[-1]) + len(phrase) < width:
            lines[-1] += f" {phrase}"
        else:
            lines += textwrap.wrap(phrase, width, break_long_words=False, break_on_hyphens=False)
    return " " * indent + ("\n" + " " * (indent + _HANG)).join(lines)


def _clauses(guarantee: str) -> list[str]:
    """With a formula that is both bounds written once."""
    short = _SAME_BOUNDS.sub(r"consistency and robustness <= \1", guarantee)
    return re.split(r"(?<=,) (?=robustness <=|when |on |at error)", short)


def _lines(kind: str, entry: dict[str, Any]) -> Iterator[str]:
    shown = {} if kind == "formats" else entry["parameters"]
    parameters = [n if v in (None, "") else f"{n}={v}" for n, v in shown.items()]
    yield _filled([entry["name"], *parameters, f"({entry['origin']})"], indent=2)
    if "guarantees" in entry:
        for guarantee in entry["guarantees"] or ["no guarantee"]:
            yield _filled(_clauses(guarantee), indent=6)
    elif entry["summary"]:
        yield _filled([entry["summary"]], indent=6)


@click.command("list")
@click.argument("kind", required=False, type=click.Choice(_KINDS))
@plugin_option
@json_option
def command(kind: str | None, plugin_files: tuple[str, ...], as_json: bool) -> None:
    """Show the plugins, with their guarantees and origins."""
    registry = default_registry()
    for file in plugin_files:
        registry.load_file(file)
    catalogues = vars(registry) | {"classes": registry.graph_classes}
    listing = {
        each: [_entry(p, registry.origins[p]) for p in catalogues[each].values()]
        for each in ([kind] if kind else _KINDS)
    }
    for problem in (*registry.problems, *registry.warnings):
        warn(problem)
    if as_json:
        problems = [{"origin": p.origin, "message": p.message} for p in registry.problems]
        say_json(listing | {"problems": problems})
        return
    for each, entries in listing.items():
        say(each)
        for entry in entries:
            say("\n".join(_lines(each, entry)))
        say()
