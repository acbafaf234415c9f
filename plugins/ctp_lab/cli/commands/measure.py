"""`ctp measure`."""

import contextlib
import shlex
import time
from fractions import Fraction
from typing import TYPE_CHECKING, Any

import click

from ctp_lab.cli import options
from ctp_lab.cli.output import json_number, note, progress, say, say_json
from ctp_lab.cli.pictures import figure_option, tex_option, write_tex
from ctp_lab.cli.verdicts import jobs_option, report
from ctpcore import Algorithm, InputError, exact, to_document

if TYPE_CHECKING:
    from ctp_spec import Measurement
    from ctp_spec.measuring.results import Row, Worst


def _values(written: str) -> list[str]:
    """One value, or a list such as 1/2,1,2 or [1/2, 1, 2]."""
    if written.startswith("[") and written.endswith("]"):
        written = written[1:-1]
    return [value.strip() for value in written.split(",")]


def _parameter(value: Any) -> Any:
    """A number wherever JSON can hold it exactly. A third stays "1/3"."""
    with contextlib.suppress(InputError):
        if isinstance(value, Fraction) and exact(json_number(value)) == value:
            return json_number(value)
    return value


def _worst(worst: "Worst") -> dict[str, Any]:
    from ctp_spec.measuring.remarks import family_costs, is_broken

    bound = worst.stated
    return {
        "kind": worst.kind,
        "ratio": str(worst.ratio),
        "supremum": json_number(worst.supremum),
        "exact": worst.exact,
        "family": worst.family and family_costs(worst.family),
        "stated": bound
        and {
            "formula": bound.formula,
            "value": json_number(bound.value),
            "kept": not is_broken(worst),
        },
        "file": worst.file,
        "instance": to_document(worst.instance),
    }


def _row(row: "Row") -> dict[str, Any]:
    ratios = {"consistency": row.consistency, "robustness": row.robustness}
    return {
        "k": row.k,
        "parameters": {name: _parameter(value) for name, value in row.parameters.items()},
        **{side: ratio and json_number(ratio) for side, ratio in ratios.items()},
        "worst": {side: _worst(worst) for side, worst in row.worst.items()},
    }


def _document(found: "Measurement") -> dict[str, Any]:
    conjecture = found.conjecture
    return {
        **{
            key: getattr(found, key)
            for key in ("plugin", "graphs", "max_error", "randomized", "games")
        },
        "rows": list(map(_row, found.rows)),
        "conjecture": conjecture
        and {
            "line": str(conjecture),
            **conjecture.guarantee.to_data(),
            "tested_at": [
                {n: _parameter(v) for n, v in s.values.items()} for s in conjecture.tested_at
            ],
        },
        "remarks": found.remarks(),
    }


def _replay(found: "Measurement", name: str, algorithm: Algorithm) -> str | None:
    """The command that plays the last instance."""
    row = found.rows[-1]
    for worst in list(row.worst.values())[-1:]:
        if worst.file:
            plugin = ["--plugin", name] if options.is_plugin_file(name) else []
            values = [
                word for pair in row.parameters.items() for word in ("-p", "{}={}".format(*pair))
            ]
            words = [str(worst.file), *plugin, "-a", algorithm.name, *values]
            return shlex.join(["ctp", "run", *words, *["--expected"] * found.randomized])
    return None


def _measure(algorithm: Algorithm, settings: dict[str, Any]) -> "Measurement":
    from ctp_spec import measure

    with progress(algorithm.name, settings["budget"]) as update:
        begun = time.monotonic()

        def show(stage: str) -> None:
            update(completed=time.monotonic() - begun, description=stage.capitalize())

        return measure(algorithm, progress=show, **settings)


def _write(found: "Measurement", plot: str | None, tex: str | None) -> None:
    from ctp_lab.pictures.style import save
    from ctp_lab.pictures.tradeoff import measurement_table, plot_measurement

    if plot:
        save(plot_measurement(found), plot)
        note(f"Wrote {plot}")
    if tex:
        write_tex(tex, measurement_table(found))


def _chosen(name: str, plugin_files: tuple[str, ...]) -> Algorithm:
    registry = options.load_registry([*plugin_files, *filter(options.is_plugin_file, [name])])
    first, *others = options.find_algorithms(registry, name)
    if others:
        names = ", ".join(each.name for each in (first, *others))
        more = [word for file in plugin_files for word in ("--plugin", file)]
        raise InputError(
            f"{name} registers several algorithms ({names}); name one, as in: "
            + shlex.join(["ctp", "measure", f"{name}:{first.name}", *more])
        )
    return first


@click.command("measure")
@click.argument("name", metavar="FILE.py[:NAME]|NAME", shell_complete=options.complete_algorithms)
@click.option("-k", type=click.IntRange(min=0), help="Measure at this k only.  [default: 1 to 3]")
@options.parameters_option
@click.option(
    "--graphs",
    multiple=True,
    metavar="CLASS",
    help="Keep to this graph class. Repeatable.  [default: as its guarantee]",
)
@click.option(
    "--max-error",
    type=click.IntRange(min=0),
    help="Keep to this prediction error or less.  [default: as its guarantee]",
)
@click.option("--budget", default=60.0, metavar="SECONDS", help="For all of it.  [default: 60]")
@click.option(
    "--reproducible", is_flag=True, help="Count work, not seconds: the seed fixes the result."
)
@click.option(
    "--save-to",
    default="ctp-measurements",
    show_default=True,
    metavar="FOLDER",
    help="Where the worst instances are kept.",
)
@figure_option
@tex_option
@jobs_option
@options.seed_option
@options.plugin_option
@options.json_option
def command(name: str, plugin_files: tuple[str, ...], as_json: bool, **settings: Any) -> None:
    """Find an algorithm's worst ratios, and propose a guarantee.

    A parameter takes a value or a list, as in -p epsilon=1/2,1,2. The exit status is 1 if a
    ratio breaks a claim that the algorithm states.
    """
    from ctp_spec.measuring.remarks import is_broken

    algorithm = _chosen(name, plugin_files)
    plot, tex, classes = settings.pop("plot"), settings.pop("tex"), settings["graphs"]
    settings["graphs"] = classes if classes[1:] else next(iter(classes), None)
    settings["parameters"] = {n: _values(text) for n, text in settings["parameters"].items()}
    found = _measure(algorithm, settings)
    if found.failure is not None:
        report([(found.failure, name if options.is_plugin_file(name) else None)], as_json)
    if as_json:
        say_json(_document(found))
    else:
        say(found)
        if replay := _replay(found, name, algorithm):
            say(f"  Play one: {replay}")
    _write(found, plot, tex)
    if any(is_broken(worst) for row in found.rows for worst in row.worst.values()):
        raise SystemExit(1)
