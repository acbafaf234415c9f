"""`ctp sweep`."""

import json
import signal
import time
from pathlib import Path
from typing import TYPE_CHECKING, Any

import click

from ctp_lab.cli.options import json_option
from ctp_lab.cli.output import json_number, note, progress, say, say_json, say_table
from ctp_lab.cli.pictures import html_option, plot_option, write_pictures
from ctp_lab.cli.reports import play_one, say_report
from ctp_lab.cli.verdicts import jobs_option
from ctp_lab.experiments.summary import FAILED, NOT_SET_UP, OK, REFUSED, Summary
from ctp_spec.workers import start_ahead
from ctpcore import InputError

if TYPE_CHECKING:
    from ctp_lab.experiments.description import Experiment


def _one_game(experiment: "Experiment", game: int, as_json: bool, **pictures: str | None) -> None:
    from ctp_lab.experiments.games import GameRunner, index_of
    from ctp_lab.experiments.workshop import Workshop

    if game >= experiment.games:
        raise InputError(f"the games are numbered 0 to {experiment.games - 1}")
    try:
        player, place = GameRunner(Workshop(experiment)), index_of(experiment, game)
    except InputError as error:
        raise experiment.located(error) from None
    for warning in player.workshop.warnings:
        note(warning)
    algorithm = player.workshop.algorithms[place.algorithm]
    report = play_one(algorithm, player.instance(place), player.seed(place), expected=False)
    say_json(report.document()) if as_json else say_report(report)
    write_pictures(report.outcome, report.title, **pictures)


def _by_algorithm(summary: Summary) -> list[dict[str, Any]]:
    return [
        {
            "algorithm": who[0],
            "parameters": json.loads(who[1]),
            **{status: counts[status] for status in (OK, REFUSED, FAILED, NOT_SET_UP)},
            "mean_ratio": json_number(summary.ratios[who] / counts[OK]) if counts[OK] else None,
        }
        for who, counts in summary.statuses.items()
    ]


def _say_summary(summary: Summary) -> None:
    rows = [
        [
            each["algorithm"],
            " ".join(f"{name}={value}" for name, value in each["parameters"].items()),
            *(f"{each[status]:,}" for status in (OK, REFUSED, FAILED)),
            f"{float(each['mean_ratio']):.3f}" if each[OK] else "",
        ]
        for each in _by_algorithm(summary)
    ]
    say_table(["algorithm", "parameters", "played", "refused", "failed", "mean ratio"], rows)
    for (kind, name), count in summary.setups.items():
        say(f"The {kind} {name!r} failed to set up {count:,} games, which no algorithm played.")
    for status, message in dict.fromkeys((key[0], text) for key, text in summary.examples.items()):
        say(f"{'Note' if status == OK else status.capitalize()}: {message}")


@click.command("sweep")
@click.argument("file", metavar="EXPERIMENT.toml", type=click.Path())
@click.option("--out", metavar="RESULTS", type=click.Path(), help="A .csv or .parquet file.")
@jobs_option
@click.option("--scheduler", metavar="ADDRESS", help="Play on this Dask cluster.")
@click.option("--game", type=click.IntRange(min=0), help="Replay only the game with this number.")
@plot_option
@html_option
@json_option
def command(
    file: str,
    out: str | None,
    jobs: int | None,
    scheduler: str | None,
    game: int | None,
    as_json: bool,
    **pictures: str | None,
) -> None:
    """Play an experiment, and write one row for each game.

    To resume an interrupted sweep, run the same command again. Games that timed out are played
    again if the timeout is now longer.
    """
    if out:
        start_ahead()
    from ctp_lab.experiments.api import SweepOptions, run
    from ctp_lab.experiments.description import read_experiment

    if (out is None) == (game is None):
        raise InputError("give either --out RESULTS.csv, or --game NUMBER to replay one game")
    if out and any(pictures.values()):
        raise InputError("--plot and --html draw one --game; draw the results with ctp plot")
    experiment, begun = read_experiment(file), time.monotonic()
    if game is not None:
        _one_game(experiment, game, as_json, **pictures)
        return
    try:
        with progress(f"Playing {experiment.games:,} games", experiment.games) as update:
            options = SweepOptions(jobs, scheduler, lambda n: update(completed=n), note)
            summary, found, replayed = run(experiment, Path(str(out)), options)
    except KeyboardInterrupt:
        note("Interrupted. The finished games are kept; run the same command again to go on")
        raise SystemExit(128 + signal.SIGINT) from None
    earlier = f", of which {found:,} were there already" if found else ""
    note(f"{out} holds {experiment.games:,} games{earlier} ({time.monotonic() - begun:.1f} s)")
    if as_json:
        counts = {status: summary.count(status) for status in (OK, REFUSED, FAILED)}
        totals = {"out": out, "games": experiment.games, "resumed": found, "replayed": replayed}
        setups = [{"kind": k, "name": n, FAILED: count} for (k, n), count in summary.setups.items()]
        say_json(totals | counts | {"algorithms": _by_algorithm(summary), "setups": setups})
    else:
        _say_summary(summary)
    if summary.count(FAILED):
        raise SystemExit(1)
