"""`ctp history`."""

import csv
from pathlib import Path
from typing import Any

import click

from ctp_lab.cli import options
from ctp_lab.cli.network_options import reading_options
from ctp_lab.cli.output import note, progress, say_json
from ctp_lab.experiments.results_file import as_text
from ctp_lab.networks import load
from ctp_lab.setting import Choice, apply, date_of, day_number
from ctp_spec.files import replacing
from ctpcore import InputError, Instance


@click.command("history")
@click.argument("location", metavar="FILE", type=click.Path())
@click.option("--out", required=True, metavar="HISTORY.csv", help="A new file.")
@click.option("-k", required=True, type=click.IntRange(min=1), help="Closures a day.")
@click.option("--first-day", required=True, metavar="DATE", help="Such as 2024-01-01.")
@click.option("--days", default=365, show_default=True, type=click.IntRange(1, 100_000))
@click.option("--adversary", default="storm", show_default=True, metavar="NAME")
@options.parameters_option
@options.seed_option
@options.plugin_option
@options.json_option
@reading_options
def command(
    location: str, out: str, k: int, first_day: str, days: int, adversary: str,
    parameters: dict[str, str], seed: int, plugin_files: tuple[str, ...], as_json: bool,
    **reading: Any,
) -> None:  # fmt: skip
    """Simulate a history of closures, for predictors to learn from."""
    registry, first = options.load_registry(plugin_files), day_number(first_day)
    if Path(out).exists():
        raise InputError(f"{out} exists, and is left as it is")
    choice = Choice(registry.adversaries[adversary], parameters)
    network = load(location, registry=registry, **reading).network
    node = next(iter(network.nodes))
    staying_home, rows = Instance(network, node, node, k), []  # so that no closure is ruled out
    with progress("Simulating", days) as update:
        for day in range(first, first + days):
            blocked = apply(choice, staying_home, seed=seed * 10**7 + day, day=day).blocked
            rows += [[date_of(day), u, v, f"simulated by {adversary}"] for u, v in blocked]
            update(completed=day - first)
    if not rows:
        raise InputError(f"adversary {adversary!r} closes nothing unless there is a trip")
    with replacing(out, new=True) as draft, draft.open("w", encoding="utf-8", newline="") as file:
        cells = ([as_text(c) if isinstance(c, str) else c for c in row] for row in rows)
        csv.writer(file).writerows([["date", "from", "to", "note"], *cells])
    note(f"Wrote {out}: {len(rows):,} simulated closures, {rows[0][0]} to {rows[-1][0]}")
    if as_json:
        say_json({"out": out, "closures": len(rows), "simulated_by": adversary})
