"""`ctp run`."""

import json
import os
import shlex
from collections.abc import Callable
from functools import partial
from typing import Any, NamedTuple

import attrs
import click

from ctp_lab.cli import options
from ctp_lab.cli.allowance import Overrun, within_allowance
from ctp_lab.cli.games import Request, share_out
from ctp_lab.cli.network_options import prediction_options, reading_options, trip_options
from ctp_lab.cli.output import note, say_json
from ctp_lab.cli.pictures import html_option, plot_option, write_pictures
from ctp_lab.cli.remarks import listening
from ctp_lab.cli.reports import Report, play_one, say_comparison, say_report
from ctp_lab.setting import Choice, apply, day_number, needs_opponent
from ctp_spec.files import write_whole
from ctpcore import Algorithm, InputError, ParallelRoads, Refusal, Registry, to_document


@attrs.frozen
class _Asked:
    """The options that say who plays, and what to show of it."""

    names: tuple[str, ...]
    plugin_files: tuple[str, ...]
    adversary: str | None
    predictor: str | None
    expected: bool
    plot: str | None
    html: str | None
    save: str | None
    as_json: bool


class _Games(NamedTuple):
    reports: list[Report]
    refusals: dict[str, str]
    #: What the row says of each algorithm that took too long.
    left_out: dict[str, str]
    #: How far each end that was given as a position has moved.
    moves: list[str]


def _check_flags(request: Request, asked: _Asked) -> None:
    if asked.adversary and request.blocked:
        raise InputError("give --blocked or --adversary, not both")
    if asked.predictor and request.predicted:
        raise InputError("give --predicted or --predictor, not both")
    if asked.save and os.path.lexists(asked.save):
        raise InputError(f"{asked.save} exists, and is left as it is")


def _left_out(what: str, algorithm: Algorithm) -> str:
    return f"{what}, as it takes long; run it by itself with -a {shlex.quote(algorithm.name)}"


def _finishes(task: Callable[[], object], edges: int) -> bool:
    try:
        within_allowance(task, edges)
    except Overrun:
        return False
    return True


def _limited(game: Callable[[], Report], edges: int) -> Report:
    """The game and each guarantee get an allowance, so a slow measure costs only its own bound."""
    report = within_allowance(game, edges)
    if _finishes(lambda: (report.promise, report.unsettled), edges):  # it remembers them
        return report
    plugin, case = report.algorithm.plugin, (report.outcome.instance, report.parameters)
    apart = plugin.guarantees if len(plugin.guarantees) > 1 else ()
    quick = tuple(g for g in apart if _finishes(partial(g.applied_to, *case), edges))
    if len(quick) == len(plugin.guarantees):
        return report
    algorithm = attrs.evolve(report.algorithm, plugin=attrs.evolve(plugin, guarantees=quick))
    return attrs.evolve(
        report, algorithm=algorithm, unjudged=_left_out("its bound is left out", plugin)
    )


def _play(
    request: Request, asked: _Asked, algorithms: list[Algorithm], registry: Registry
) -> _Games:
    setups: list[Any] = [registry.adversaries[asked.adversary]] if asked.adversary else []
    setups += [registry.predictors[asked.predictor]] if asked.predictor else []
    plugins = [*algorithms, *setups, *request.plugins(registry)]
    shares = dict(zip(plugins, share_out(request.parameters, plugins), strict=True))
    seed, day = request.seed, day_number(request.day)

    start, ends = request.trip(registry)
    if asked.adversary and request.k is None and start.k == 0:
        raise InputError(f"say how many edges {asked.adversary!r} may block, with -k")
    steps = [Choice(plugin, shares[plugin]) for plugin in setups]
    while steps and not needs_opponent(steps[0]):  # these are the same for every algorithm
        start = apply(steps.pop(0), start, seed=seed, day=day)

    def game_of(algorithm: Choice[Algorithm]) -> Report:
        instance = start
        for step in steps:
            instance = apply(step, instance, seed=seed, day=day, opponent=algorithm)
        return play_one(algorithm, instance, seed, asked.expected)

    reports, refusals, left_out = [], {}, {}
    for plugin in algorithms:
        game = partial(game_of, Choice(plugin, shares[plugin]))
        try:
            reports.append(game() if asked.names else _limited(game, start.network.edge_count))
        except Overrun:
            left_out[plugin.name] = _left_out("left out", plugin)
        except Refusal as refusal:
            if len(algorithms) == 1:
                raise
            refusals[plugin.name] = str(refusal).rpartition("refuses: ")[2]
    if not (reports or left_out):
        raise InputError(f"every algorithm refused: {next(iter(refusals.values()))}")
    named = zip(("start", "end"), ends, strict=True)
    moves = [f"the {role} by {end.moved}, to node {end.node}" for role, end in named if end.moved]
    return _Games(reports, refusals, left_out, moves)


def _show(games: _Games, tables: list[str], asked: _Asked) -> None:
    remarks = [("Moved", "; ".join(games.moves))] if games.moves else []
    remarks += [("Read", summary) for summary in tables]
    if games.left_out or len(games.reports) + len(games.refusals) > 1:
        if asked.as_json:
            documents = [report.document() for report in games.reports]
            absent = {"refused": games.refusals, "left_out": games.left_out}
            say_json({"games": documents, **absent, "read": tables})
        else:
            say_comparison(games.reports, games.refusals, games.left_out, remarks)
        return
    [report] = games.reports
    say_json(report.document() | {"read": tables}) if asked.as_json else say_report(report, remarks)
    if asked.save:
        write_whole(asked.save, json.dumps(to_document(report.outcome.instance)) + "\n", new=True)
        note(f"Wrote {asked.save}")
    write_pictures(report.outcome, report.title, asked.plot, asked.html)


@click.command("run")
@click.argument("location", metavar="FILE", type=click.Path())
@click.option(
    "-a",
    "--algorithm",
    "names",
    multiple=True,
    metavar="NAME",
    shell_complete=options.complete_algorithms,
    help="A name or a plugin file. Repeat it to compare.  [default: all]",
)
@options.parameters_option
@trip_options
@prediction_options
@click.option("--predictor", metavar="NAME", help="Let this plugin predict.")
@click.option("--blocked", metavar="FILE", help="A table of the blocked edges.")
@click.option("--adversary", metavar="NAME", help="Let this plugin block.")
@click.option("--expected", is_flag=True, help="Give the expected cost over all draws.")
@plot_option
@html_option
@click.option("--save", metavar="FILE", help="Write the game as a new instance file.")
@options.seed_option
@options.plugin_option
@options.json_option
@reading_options
def command(**given: Any) -> None:
    """Play an instance file, or a trip on a network.

    FILE may also be topohub:SET/NAME or generator:NAME. A parameter goes to every plugin that
    has it; write predictor.error=2 to give it to one kind only. --blocked is read by the
    adversary "listed" and --predicted by the predictor "listed", which take parameters likewise.
    """
    asked = _Asked(**{name: given.pop(name) for name in attrs.fields_dict(_Asked)})
    _check_flags(request := Request.taken_from(given), asked)
    files = [*asked.plugin_files, *filter(options.is_plugin_file, asked.names)]
    registry = options.load_registry(files)
    algorithms = [each for name in asked.names for each in options.find_algorithms(registry, name)]
    algorithms = list(dict.fromkeys(algorithms or registry.algorithms.values()))
    if len(algorithms) > 1 and (asked.plot or asked.html or asked.save):
        raise InputError("--plot, --html and --save show one game; name one algorithm with -a")
    with listening(in_report=not asked.as_json) as tables:
        try:
            games = _play(request, asked, algorithms, registry)
        except ParallelRoads:  # met by a plugin that reads a history
            games = _play(request.keeping_parallel_roads(), asked, algorithms, registry)
    _show(games, tables, asked)
