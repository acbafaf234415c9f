"""Pictures and tables for a notebook. Names stay text, for the browser and for MathJax."""

import base64
from collections.abc import Iterable, Sequence
from html import escape
from itertools import islice
from typing import Any

from ctp_lab.pictures.sketch import WIDTH, png
from ctp_lab.pictures.subject import Drawable
from ctp_spec import Measurement
from ctp_spec.reports.verdict import Counterexample, Status, Verdict, Verdicts
from ctp_spec.reports.words import edge_list, name, number, printable, route, tell_leg
from ctpcore import EdgeSet, Instance, Outcome

#: Beyond this, laying out a picture that nobody asked for would keep the notebook waiting.
_MOST_DRAWN = 20_000
_MOST_ROWS, _MOST_EDGES = 20, 12
_COLOURS = {Status.HELD: "#00795a", Status.PROVED: "#00795a"}
_COLOURS |= {Status.REFUTED: "#b84a00", Status.FAILED: "#b84a00"}


def _text(value: object) -> str:
    return escape(printable(value))


def _lines(text: object) -> str:
    return f'<pre style="white-space:pre-wrap;margin:.5em 0">{_text(text)}</pre>'


def _table(header: Sequence[str], rows: Iterable[Sequence[object]]) -> str:
    def row(tag: str, cells: Sequence[object]) -> str:
        return "".join(f'<{tag} style="text-align:left">{_text(cell)}</{tag}>' for cell in cells)

    head = f"<thead><tr>{row('th', header)}</tr></thead>" if header else ""
    body = "".join(f"<tr>{row('td', cells)}</tr>" for cells in rows)
    return f'<table style="margin-left:0">{head}<tbody>{body}</tbody></table>'


def _image(data: bytes, description: str) -> str:
    source = f"data:image/png;base64,{base64.b64encode(data).decode()}"
    return (
        f'<img src="{source}" alt="{description}" width="{WIDTH * 5 // 4}" style="max-width:100%">'
    )


def _picture(value: Drawable, instance: Instance) -> str:
    if instance.network.edge_count > _MOST_DRAWN:
        return "<p>The network is large; <code>ctp_lab.plot_trip</code> draws it on request.</p>"
    try:
        return _image(png(value), "The graph, with its blockages and routes")
    except OverflowError:
        return "<p>Its numbers are too large to draw.</p>"


def _some(edges: EdgeSet) -> str:
    more = f" and {len(edges) - _MOST_EDGES:,} more" if len(edges) > _MOST_EDGES else ""
    return edge_list(islice(edges, _MOST_EDGES)) + more


def _facts(instance: Instance) -> list[tuple[str, str]]:
    network, optimum = instance.network, instance.optimum
    return [
        ("network", f"{len(network.nodes):,} nodes, {network.edge_count:,} edges"),
        ("trip", f"{name(instance.source)} to {name(instance.target)}, k={instance.k}"),
        ("blocked", _some(instance.blocked)),
        ("predicted", f"{_some(instance.predicted)} (error {instance.error})"),
        ("optimum", f"{number(optimum.cost)}, by {route(optimum.nodes)}"),
    ]


def _outcome(outcome: Outcome) -> str:
    legs = outcome.trace.legs
    moves: list[tuple[object, str, str]] = [
        (turn, tell_leg(leg), number(leg.cost)) for turn, leg in enumerate(legs[:_MOST_ROWS], 1)
    ]
    if rest := legs[_MOST_ROWS:]:
        moves.append(("", f"{len(rest):,} more moves", number(sum(leg.cost for leg in rest))))
    accounts = ("cost", f"{number(outcome.cost)} (ratio {number(outcome.ratio)})")
    return (
        _picture(outcome, outcome.instance)
        + _table((), [*_facts(outcome.instance), accounts])
        + _table(("", "move", "pays"), moves)
    )


def _counterexample(found: Counterexample) -> str:
    return _lines(found.story) + _picture(found, found.instance)


def _verdict(verdict: Verdict) -> str:
    looks = f"background:{_COLOURS.get(verdict.status, '#666')};color:#fff;padding:.1em .4em"
    claim = verdict.headline.removeprefix(f"{verdict.status.upper()}  {verdict.plugin}")
    return (
        f'<p><b style="{looks}">{verdict.status.upper()}</b> '
        f"<b>{_text(verdict.plugin)}</b>{_text(claim)}</p>{_lines(verdict.detail)}"
        + (_counterexample(verdict.counterexample) if verdict.counterexample else "")
        + (_lines(f"Saved as {verdict.file}") if verdict.file else "")
    )


def _measurement(found: Measurement) -> str:
    from ctp_lab.pictures.tradeoff import measurement_png

    if found.failure is not None:
        return _verdict(found.failure)
    return (
        f"<p><b>{_text(found.heading)}</b></p>{_table(*found.table())}"
        + _lines("\n".join(found.remarks()))
        + _image(measurement_png(found), "Robustness against consistency, for each k")
    )


def _shown(value: object) -> tuple[str, str] | None:
    """As HTML, and as plain text."""
    match value:
        case Instance():
            return _picture(value, value) + _table((), _facts(value)), repr(value)
        case Outcome():
            return _outcome(value), repr(value)
        case Counterexample():
            return _counterexample(value), value.story
        case Verdict():
            return _verdict(value), str(value)
        case Measurement():
            return _measurement(value), str(value)
        case Verdicts() if value:
            return "".join(map(_verdict, value)), "\n".join(map(str, value))
    return None


def bundle(value: object) -> dict[str, Any] | None:
    """What to show, by MIME type, or None for a value that is not ours."""
    if not (shown := _shown(value)):
        return None
    return {
        "text/html": f'<div class="tex2jax_ignore mathjax_ignore">{shown[0]}</div>',
        "text/plain": printable(shown[1]),
    }
