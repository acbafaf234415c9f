"""`ctp prove`."""

from typing import TYPE_CHECKING, Any

import click

from ctp_lab.cli import options
from ctp_lab.cli.output import progress
from ctp_lab.cli.verdicts import jobs_option, report, save_option
from ctpcore import Algorithm

if TYPE_CHECKING:
    from ctp_spec import Verdict


def _prove(algorithm: Algorithm, settings: dict[str, Any]) -> list["Verdict"]:
    from ctp_spec import prove

    with progress(f"Proving {algorithm.name}") as update:
        return prove(
            algorithm, progress=lambda done, total: update(completed=done, total=total), **settings
        )


@click.command("prove")
@click.argument("name", metavar="FILE.py|NAME", shell_complete=options.complete_algorithms)
@click.option("--edges", default=5, show_default=True, help="Cover every shape up to this size.")
@click.option(
    "-k", type=click.IntRange(min=0), help="[default: the smallest that the claim covers]"
)
@options.parameters_option
@jobs_option
@save_option
@options.json_option
def command(name: str, as_json: bool, **settings: Any) -> None:
    """Prove a guarantee for all costs on all small graphs."""
    file = name if options.is_plugin_file(name) else None
    algorithms = options.find_algorithms(options.load_registry([file] if file else []), name)
    report(((v, file) for algorithm in algorithms for v in _prove(algorithm, settings)), as_json)
