"""`ctp run`."""

import json
from pathlib import Path
from typing import Any

import click

from ctp_lab.cli import options
from ctp_lab.cli.games import Request, generator_of, share_out
from ctp_lab.cli.network_options import prediction_options, reading_options, trip_options
from ctp_lab.cli.output import note, say_json
from ctp_lab.cli.pictures import html_option, plot_option, write_pictures
from ctp_lab.cli.reports import Report, play_one, say_comparison, say_report
from ctp_lab.setting import Choice, apply, day_number, needs_opponent
from ctpcore import Algorithm, InputError, Instance, Refusal, to_document


def _save(instance: Instance, file: str) -> None:
    with Path(file).open("x", encoding="utf-8") as text:
        text.write(json.dumps(to_document(instance)) + "\n")
    note(f"Wrote {file}")


def _check_flags(request: Request, adversary: str | None, predictor: str | None) -> None:
    if adversary and request.blocked:
        raise InputError("give --blocked or --adversary, not both")
    if predictor and request.predicted:
        raise InputError("give --predicted or --predictor, not both")


@click.command("run")
@click.argument("location", metavar="FILE", type=click.Path())
@click.option(
    "-a", "--algorithm", "names", multiple=True, metavar="NAME",
    shell_complete=options.complete_algorithms,
    help="A name or a plugin file. Repeat it to compare.  [default: all]",
)  # fmt: skip
@options.parameters_option
@trip_options
@prediction_options
@click.option("--predictor", metavar="NAME", help="Let this plugin predict.")
@click.option("--blocked", metavar="FILE", help="A list of the blocked edges.")
@click.option("--adversary", metavar="NAME", help="Let this plugin block.")
@click.option("--day", default="1970-01-01", metavar="DATE", help="The date, for plugins that ask.")
@click.option("--expected", is_flag=True, help="Give the expected cost over all draws.")
@plot_option
@html_option
@click.option("--save", metavar="FILE", help="Write the game as a new instance file.")
@options.seed_option
@options.plugin_option
@options.json_option
@reading_options
def command(
    location: str, names: tuple[str, ...], parameters: dict[str, str], source: str | None,
    target: str | None, k: int | None, predicted: str | None, predictor: str | None,
    blocked: str | None, adversary: str | None, day: str, expected: bool, plot: str | None,
    html: str | None, save: str | None, seed: int, plugin_files: tuple[str, ...], as_json: bool,
    **reading: Any,
) -> None:  # fmt: skip
    """Play an instance file, or a trip on a network.

    FILE may also be topohub:SET/NAME or generator:NAME. A parameter goes to every plugin that
    has it; write predictor.error=2 to give it to one kind only.
    """
    request = Request(location, source, target, k, blocked, predicted, reading)
    _check_flags(request, adversary, predictor)
    registry = options.load_registry([*plugin_files, *filter(options.is_plugin_file, names)])
    algorithms = [each for name in names for each in options.find_algorithms(registry, name)]
    algorithms = list(dict.fromkeys(algorithms or registry.algorithms.values()))
    if len(algorithms) > 1 and (plot or html or save):
        raise InputError("--plot, --html and --save show one game; name one algorithm with -a")
    setups: list[Any] = [registry.adversaries[adversary]] if adversary else []
    setups += [registry.predictors[predictor]] if predictor else []
    plugins = [*algorithms, *setups, *generator_of(location, registry)]
    shares = dict(zip(plugins, share_out(parameters, plugins), strict=True))

    start = request.instance(registry, shares[plugins[-1]], seed)
    if adversary and k is None and start.k == 0:
        raise InputError(f"say how many edges {adversary!r} may block, with -k")
    steps, date = [Choice(plugin, shares[plugin]) for plugin in setups], day_number(day)
    while steps and not needs_opponent(steps[0]):  # these are the same for every algorithm
        start = apply(steps.pop(0), start, seed=seed, day=date)

    def play(algorithm: Choice[Algorithm]) -> Report:
        instance = start
        for step in steps:
            instance = apply(step, instance, seed=seed, day=date, opponent=algorithm)
        return play_one(algorithm, instance, seed, expected)

    if len(algorithms) == 1:
        report = play(Choice(algorithms[0], shares[algorithms[0]]))
        if save:
            _save(report.outcome.instance, save)
        say_json(report.document()) if as_json else say_report(report)
        write_pictures(report.outcome, report.title, plot, html)
        return
    reports, refusals = [], {}
    for algorithm in algorithms:
        try:
            reports.append(play(Choice(algorithm, shares[algorithm])))
        except Refusal as refusal:
            refusals[algorithm.name] = str(refusal).rpartition("refuses: ")[2]
    if not reports:
        raise InputError(f"every algorithm refused: {next(iter(refusals.values()))}")
    if as_json:
        say_json({"games": [report.document() for report in reports], "refused": refusals})
    else:
        say_comparison(reports, refusals)
