"""`ctp solve`."""

from collections.abc import Callable
from fractions import Fraction
from typing import TYPE_CHECKING, Any

import click
from click.core import ParameterSource

from ctp_lab.cli import adversaries, options
from ctp_lab.cli.adversaries import MOST_LINES
from ctp_lab.cli.certificates import certificate_option
from ctp_lab.cli.games import Request, share_out
from ctp_lab.cli.network_options import predicted_options, reading_options, trip_options
from ctp_lab.cli.output import json_number, note, progress, say, say_json, say_table
from ctp_lab.cli.pictures import plot_option, tex_option
from ctp_lab.pictures.style import check_suffix
from ctp_spec.reports.words import edge_list, exact_number, literal, number
from ctpcore import Cost, InputError, Instance, Registry, to_document

if TYPE_CHECKING:
    from ctp_lab.solver.measuring import Measured
    from ctp_spec.solver.question import Question
    from ctp_spec.solver.solving import SolvedGame

_MOST_IN_FULL = 1000
_OF_A_SEARCH = ("lanes", "edges", "budget", "reproducible", "save_to")
_OF_BOTH = (
    "search", "k", "randomized", "max_error", "epsilon", "certificate", "tex", "plot", "seed",
    "as_json",
)  # fmt: skip
_SEARCHED_KS = (1, 2, 3)


def _value(ratio: Cost) -> str:
    """A linear program's result, with the simple fraction that it is close to."""
    if not isinstance(ratio, float) or ratio == float("inf"):
        return number(ratio)
    if not 1 <= ratio < _MOST_IN_FULL:  # six decimals would say too little, or more than is known
        return f"{ratio:.7g}"
    near = Fraction(ratio).limit_denominator(200)
    return f"{ratio:.6f}" + (f" (about {near})" if abs(near - ratio) < 1e-7 else "")


def _say_some(heading: str, lines: list[str]) -> None:
    say(f"\n{heading}")
    for line in lines[:MOST_LINES]:
        say(f"  {line}")
    if len(lines) > MOST_LINES:
        say(f"  and {len(lines) - MOST_LINES:,} more, which --json lists")


def _say_solution(game: "SolvedGame") -> None:
    def shown(value: Cost, exactly: Callable[[Cost], str] = exact_number) -> str:
        return exactly(value) if game.is_exact else f"about {float(value):.7g}"

    question, solution = game.question, game.solution
    kind, what = question.kind, question.quantity
    say(f"With {adversaries.terms(game)}:")
    if game.distance is None:
        say(f"the best {kind} {what} is {shown(game.ratio)}.")
    else:
        cases = "" if question.epsilon is None else " with a wrong prediction"
        say(f"the least {kind} worst-case distance{cases} is {shown(game.distance, literal)}.")
        say(f"This strategy's {what} is {shown(game.ratio)}.")
    if game.consistency is not None:
        say(f"With a right prediction, this strategy's ratio is {shown(game.consistency)}.")
    if not game.is_exact:
        say(f"The game is too large to solve in fractions, but {adversaries.claim(game)}.")
    _say_some("Strategy", solution.rules)
    _say_some("Worst cases", [f"{edge_list(edges)} blocked" for edges in solution.worst_cases])
    adversaries.say_adversary(game)


def _document(game: "SolvedGame") -> dict[str, Any]:
    solution = game.solution
    right, distance = solution.consistency, solution.distance
    return {
        "ratio": json_number(solution.ratio),
        "exact": str(game.ratio) if game.is_exact else None,
        "objective": game.question.objective,
        "distance": None if distance is None else json_number(distance),
        "exact_distance": str(game.distance) if game.is_exact and distance is not None else None,
        "consistency": None if right is None else json_number(right),
        "strategy": solution.rules,
        "worst_cases": [list(edges) for edges in solution.worst_cases],
        "instance": to_document(game.space.instance.with_blockages(())),
        "adversary": solution.adversary,
    }


def _trade_off(
    game: "SolvedGame", registry: Registry
) -> tuple[dict[bool, list[tuple[Cost, Cost]]], list["Measured"]]:
    from ctp_lab.solver.frontier import frontier
    from ctp_lab.solver.measuring import measure_all

    space, question, measured = game.space, game.question, []
    with progress("Tracing the frontier", len(registry.algorithms) + 1) as update:
        curves = {kind: frontier(space, kind) for kind in sorted({False, question.randomized})}
        found = []
        for each in measure_all(space, registry.algorithms.values(), question.epsilon):
            found.append(each)
            update(completed=len(found) + 1)
    for each in found:
        if isinstance(each, str):
            note(each)
        elif question.randomized or not each.randomized:
            measured.append(each)
    return curves, measured


def _solve(request: Request, registry: Registry, question: "Question") -> "SolvedGame":
    from ctp_spec.solver.solving import SolvedGame
    from ctp_spec.solver.states import StateSpace

    share_out(request.parameters, request.plugins(registry))
    instance: Instance = request.trip(registry).instance
    if request.k is None and instance.k == 0:
        raise InputError("say how many edges may be blocked, with -k")
    return SolvedGame(StateSpace(instance, question.max_error), question)


def _report(
    game: "SolvedGame", registry: Registry, frontier: bool, plot: str | None, as_json: bool
) -> None:
    curves, measured = _trade_off(game, registry) if frontier or plot else ({}, [])
    rows = [
        (f"best {'randomized' if kind else 'deterministic'}", *point)
        for kind, points in curves.items()
        for point in points
    ] + [(each.name, each.consistency, each.robustness) for each in measured]
    headings = ("algorithm", "consistency", "robustness")
    if as_json:
        listed = [
            dict(zip(headings, [name, *map(json_number, pair)], strict=True))
            for name, *pair in rows
        ]
        say_json(_document(game) | {"frontier": listed})
    else:
        _say_solution(game)
        if rows:
            say()
            say_table(headings, ([name, *map(_value, pair)] for name, *pair in rows))
    if plot:
        from ctp_lab.pictures.frontier import draw_frontier
        from ctp_lab.pictures.style import save

        save(draw_frontier(curves, measured), plot)
        note(f"Wrote {plot}")


def _listed(context: click.Context, option: click.Parameter, given: tuple[str, ...]) -> list[Any]:
    """With a FILE, the last of a repeated option wins, as with any other."""
    given = given if context.params["search"] else given[-1:]
    values: list[Any] = [value.strip() for each in given for value in each.strip("[]").split(",")]
    if values[1:] and not context.params["search"]:
        raise InputError(f"{option.opts[0]} takes one value, and a list only with --search")
    if option.name == "k":
        return [click.IntRange(min=0).convert(value, option, context) for value in values]
    return values


def _vet_options(context: click.Context, search: bool) -> None:
    """Refuse what would be ignored."""
    for option in context.command.params:
        name, flag = str(option.name), option.opts[0]
        if context.get_parameter_source(name) is ParameterSource.DEFAULT:
            if name == "location" and not search:
                raise InputError("give a FILE to solve, or --search for the hardest instance")
        elif search and name not in _OF_A_SEARCH + _OF_BOTH:
            if (name, context.params[name]) != ("objective", "ratio"):
                advice = "; give epsilon with --epsilon" * (name == "parameters")
                what = "FILE" if name == "location" else flag
                raise InputError(f"--search finds its own instance, and takes no {what}{advice}")
        elif not search and name in _OF_A_SEARCH:
            raise InputError(f"{flag} is for --search, which takes the place of FILE")


@click.command("solve")
@click.argument("location", metavar="[FILE]", type=click.Path(), required=False)
@click.option(
    "-k", multiple=True, metavar="K", callback=_listed, help="The most edges that can be blocked."
)
@click.option("--randomized", is_flag=True, help="Allow chance, against an oblivious adversary.")
@click.option(
    "--max-error", type=click.IntRange(min=0), help="The prediction errs at most so often."
)
@click.option(
    "--epsilon",
    multiple=True,
    metavar="E",
    callback=_listed,
    help="Find the best robustness at consistency 1 + E.",
)
@click.option(
    "--search",
    is_flag=True,
    is_eager=True,
    help="Search for the hardest instance, in place of FILE.",
)
@click.option("--lanes", type=int, metavar="N", help="Search up to N lanes.  [default: k + 1]")
@click.option("--edges", type=int, metavar="N", help="Search all graphs of up to N edges.")
@click.option("--budget", default=30.0, metavar="SECONDS", help="For all searches.  [default: 30]")
@click.option(
    "--reproducible", is_flag=True, help="Count work, not seconds: the seed fixes the result."
)
@click.option(
    "--save-to",
    default="ctp-lower-bounds",
    show_default=True,
    metavar="FOLDER",
    help="Where the hardest instances and their certificates are kept.",
)
@certificate_option(help="Write the lower bound, for ctp verify.")
@click.option(
    "--objective",
    type=click.Choice(["ratio", "distance"]),
    default="ratio",
    show_default=True,
    help="What to make least in the worst case.",
)
@click.option("--frontier", is_flag=True, help="Trace the trade-off, and measure every algorithm.")
@plot_option
@tex_option
@trip_options
@predicted_options
@options.parameters_option
@options.seed_option
@options.plugin_option
@options.json_option
@reading_options
def command(search: bool, k: list[int], epsilon: list[Any], **given: Any) -> None:
    """Find the best ratio that any algorithm can promise on a small graph, or the hardest graph.

    FILE is as for run. --tex writes the adversary, and --plot draws the frontier.

    With --search, --plot draws the instance. -k and --epsilon then take lists, as in -k 1,2,3,
    which is the default, and a formula is proposed.
    """
    from ctp_spec.solver.question import Question

    _vet_options(click.get_current_context(), search)
    randomized, max_error, objective = map(given.pop, ("randomized", "max_error", "objective"))
    questions = [Question(randomized, max_error, e, objective) for e in epsilon or [None]]
    certificate, tex, plot, as_json = map(given.pop, ("certificate", "tex", "plot", "as_json"))
    if tex and tex == plot:
        raise InputError(f"--tex and --plot both name {tex}")
    settings = {name: given.pop(name) for name in _OF_A_SEARCH}
    if search:
        from ctp_lab.cli import hardest
        from ctp_spec.hardest.survey import Survey

        outputs = hardest.Outputs(settings.pop("save_to"), certificate, tex, plot, as_json)
        survey = Survey(k or _SEARCHED_KS, questions, seed=given["seed"], **settings)
        hardest.search(survey, outputs)
        return
    if plot:
        check_suffix(plot)
    if certificate and objective != "ratio":
        raise InputError("a certificate bounds the ratio; leave out --objective distance")
    registry, frontier = options.load_registry(given.pop("plugin_files")), given.pop("frontier")
    game = _solve(Request.taken_from(given, k=k[0] if k else None), registry, questions[0])
    _report(game, registry, frontier, plot, as_json)
    if certificate:
        adversaries.write_certificate(certificate, game)
    if tex:
        adversaries.write_adversary(tex, game)
