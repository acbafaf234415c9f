"""`ctp prove`."""

import sys
import time
from bisect import bisect_right
from collections.abc import Iterator
from typing import TYPE_CHECKING, Any

import click
from click.core import ParameterSource

from ctp_lab.cli import options
from ctp_lab.cli.certificates import certificate_option
from ctp_lab.cli.games import Request
from ctp_lab.cli.network_options import READING_NAMES, reading_options, trip_options
from ctp_lab.cli.output import note, progress
from ctp_lab.cli.pictures import proof_option
from ctp_lab.cli.proofs import write_proofs
from ctp_lab.cli.verdicts import jobs_option, report, save_option
from ctp_spec.files import vet_writable
from ctpcore import Algorithm, InputError

if TYPE_CHECKING:
    from ctp_spec import Verdict

_INTERRUPTED = 130
_SCOPES = ("all-graphs", "edges", "lanes", "graph")
#: Where there is no terminal, the first line of progress comes after so many seconds.
_FIRST_LINE, _BETWEEN_LINES = 10, 30


class _Pace:
    """Tells the time left from the later half of the run, since later shapes are slower."""

    def __init__(self) -> None:
        self._history: list[tuple[float, int]] = []
        self._next_line = time.monotonic() + _FIRST_LINE

    def describe(self, done: int, total: int) -> str:
        now, history = time.monotonic(), self._history
        if history and done < history[-1][1]:  # the next guarantee
            history.clear()
        if not total:
            return f"{done:,} branches"
        history.append((now, done))
        then, before = history[bisect_right(history, ((history[0][0] + now) / 2, total)) - 1]
        if not before < done < total:
            return f"{done:,} of {total:,}"
        seconds = (total - done) * (now - then) / (done - before)
        left = f"{seconds / 60:,.0f} min" if seconds > 90 else f"{seconds + 1:.0f} s"
        return f"{done:,} of {total:,}, about {left} left"

    def line_is_due(self) -> bool:
        if sys.stderr.isatty() or time.monotonic() < self._next_line:
            return False
        self._next_line = time.monotonic() + _BETWEEN_LINES
        return True


def _prove(algorithm: Algorithm, settings: dict[str, Any]) -> list["Verdict"]:
    from ctp_spec import prove

    label, pace = f"Proving {algorithm.name}", _Pace()
    with progress(label) as update:

        def show(done: int, total: int) -> None:
            text = f"{label}: {pace.describe(done, total)}"
            update(completed=done, total=total or None, description=text)
            if pace.line_is_due():
                note(text)

        return prove(algorithm, progress=show, **settings)


def _check_scope(context: click.Context) -> None:
    def given(name: str) -> bool:
        return context.get_parameter_source(name) is not ParameterSource.DEFAULT

    scopes = [f"--{name}" for name in _SCOPES if given(name.replace("-", "_"))]
    if len(scopes) > 1:
        raise InputError(f"{' and '.join(scopes)} each say which graphs to cover; give only one")
    for name in () if given("all_graphs") else filter(given, ("certificate", "tex")):
        raise InputError(f"--{name} goes with --all-graphs")
    if given("all_graphs") and given("scheduler"):
        raise InputError("--all-graphs runs in one process, and does not go with --scheduler")
    if (given("source") or given("target")) and not given("graph"):
        raise InputError("--from and --to go with --graph")
    for name in () if given("graph") else filter(given, READING_NAMES):
        raise InputError(f"--{name.replace('_', '-')} goes with --graph")


@click.command("prove")
@click.argument("name", metavar="FILE.py[:NAME]|NAME", shell_complete=options.complete_algorithms)
@click.option("--all-graphs", is_flag=True, help="Cover every graph, of any size.")
@click.option("--edges", default=5, show_default=True, help="Cover every shape up to this size.")
@click.option("--lanes", type=int, metavar="N", help="Cover G* with up to N lanes instead.")
@click.option("--graph", metavar="FILE", help="Cover the shape in this file instead.")
@trip_options
@click.option(
    "-k", type=click.IntRange(min=0), help="[default: the smallest that the claim covers]"
)
@options.parameters_option
@certificate_option(help="With --all-graphs, write the proof, for ctp verify.")
@proof_option
@jobs_option
@click.option("--scheduler", metavar="ADDRESS", help="Spread the proof over a Dask cluster.")
@save_option
@options.json_option
@reading_options
@click.pass_context
def command(context: click.Context, /, name: str, as_json: bool, **settings: Any) -> None:
    """Prove a guarantee at one k, on all graphs or on all small ones.

    With -p epsilon=all, the proof is for every value that the guarantee admits. After Ctrl-C, a
    proof on small graphs goes on where it stopped.
    """
    from ctp_spec.proof import Interrupted

    _check_scope(context)
    file = name if options.is_plugin_file(name) else None
    registry = options.load_registry([file] if file else [])
    algorithms = options.find_algorithms(registry, name)
    how = {name: settings.pop(name) for name in ("source", "target", *READING_NAMES)}
    if settings["graph"] is not None:
        request = Request.taken_from(how, location=settings["graph"])
        settings["graph"] = request.trip(registry).instance
    files = settings.pop("certificate"), settings.pop("tex")
    for tex in filter(None, files[1:]):
        vet_writable(tex)
    interrupted = False

    def verdicts() -> Iterator[tuple["Verdict", str | None]]:
        nonlocal interrupted
        done: list[Verdict] = []
        try:
            for algorithm in algorithms:
                done += (found := _prove(algorithm, settings))
                yield from ((verdict, file) for verdict in found)
        except Interrupted as stop:
            interrupted = True
            yield from ((verdict, file) for verdict in stop.verdicts)
        else:
            write_proofs(done, *files)

    try:
        report(verdicts(), as_json)
    finally:
        if interrupted:
            context.exit(_INTERRUPTED)
