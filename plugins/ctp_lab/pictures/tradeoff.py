"""A measurement for a paper: its plot beside the lower bounds, and its table."""

import io
import math
from collections.abc import Iterator, Sequence
from typing import TYPE_CHECKING, Any, NamedTuple

from ctp_lab.pictures import latex
from ctp_lab.pictures.style import BLACK, BLUE, drawing
from ctp_spec.reports.words import printable
from ctpcore import GraphGenerator, Guarantee, InputError, default_registry, evaluate, exact

if TYPE_CHECKING:
    from matplotlib.axes import Axes
    from matplotlib.figure import Figure

    from ctp_spec import Measurement
    from ctp_spec.measuring.results import Row

_CURVE_POINTS, _NOTEBOOK_DPI = 200, 130
#: The axes reach this far beyond the measured points.
_ROOM = 1.3


class _Curve(NamedTuple):
    label: str
    consistency: list[float]
    robustness: list[float]
    randomized: bool


def _in_scope(generator: GraphGenerator, k: int, found: "Measurement") -> bool:
    """Whether the theorem's instance is among the games that were searched."""
    bound = generator.lower_bound
    most = math.inf if found.max_error is None else found.max_error
    if not (bound and bound.tradeoff) or most < bound.error:
        return False
    try:
        return not generator.generate(k).outside_class(
            Guarantee(graphs=found.graphs or "any").graphs
        )
    except InputError:
        return False


def _curves(k: int, widest: float, found: "Measurement") -> Iterator[_Curve]:
    """The trade-offs that installed generators prove, as far as their theorems go."""
    for generator in default_registry().generators.values():
        if (bound := generator.lower_bound) and _in_scope(generator, k, found):
            points = []
            for step in range(1, _CURVE_POINTS + 1):
                epsilon = exact(f"{(widest - 1) * step / _CURVE_POINTS:.4g}")
                try:
                    values = {"k": k, **generator.bind({"epsilon": epsilon}, k)}
                except InputError:
                    continue
                points.append((1 + float(epsilon), float(evaluate(bound.ratio, values))))
            who = "randomized" if bound.randomized else "deterministic"
            label = f"{bound.theorem}: lower bound for {who} algorithms"
            yield _Curve(label, [x for x, _ in points], [y for _, y in points], bound.randomized)


def _suprema(row: "Row") -> list[float]:
    sides = (row.worst.get(side) for side in ("consistency", "robustness"))
    return [float(worst.supremum) if worst else math.nan for worst in sides]


def _panel(axes: "Axes", k: int, rows: Sequence["Row"], found: "Measurement") -> None:
    spots = [_suprema(row) for row in rows]
    right, top = (
        _ROOM * max([2 * k + 1, *filter(math.isfinite, along)])
        for along in zip(*spots, strict=True)
    )
    for curve in _curves(k, right, found):
        style = "--" if curve.randomized else "-"
        axes.plot(
            curve.consistency, curve.robustness, style, color=BLACK, linewidth=1, label=curve.label
        )
    varied = [n for n in rows[0].parameters if len({str(r.parameters[n]) for r in rows}) > 1]
    labels: dict[tuple[float, float], list[str]] = {}
    for row, (x, y) in zip(rows, spots, strict=True):
        words = [f"{name}={row.parameters[name]}" for name in varied]
        labels.setdefault((x, y), []).append(printable(", ".join(words)))
    for (x, y), words in labels.items():
        # An unbounded ratio is an arrowhead on the frame.
        marker = "^" if y == math.inf else ">" if x == math.inf else "o"
        spot, name = (min(x, right), min(y, top)), printable(found.plugin)
        label = f"{name}, {'measured' if marker == 'o' else 'unbounded'}"
        axes.plot(*spot, marker, color=BLUE, markersize=6, clip_on=False, label=label)
        where: dict[str, Any] = {"xytext": (5, 3), "textcoords": "offset points"}
        axes.annotate("\n".join(filter(None, words)), spot, fontsize=8, **where)
    axes.set(xlim=(0.8, right), ylim=(0.8, top), xlabel="consistency", title=f"k = {k}")
    axes.grid(alpha=0.25)


def plot_measurement(measurement: "Measurement", figure: "Figure | None" = None) -> "Figure":
    """Draw measured robustness against consistency, with a panel for each k."""
    ks = list(dict.fromkeys(row.k for row in measurement.rows))
    if not ks:
        raise InputError(f"{measurement.plugin} failed, so there is nothing to draw")
    with drawing(figure, max(4.2, 2.6 * len(ks)), 3.5) as figure:
        panels = figure.subplots(1, len(ks), squeeze=False)[0]
        legend: dict[str, Any] = {}
        for k, axes in zip(ks, panels, strict=True):
            _panel(axes, k, [row for row in measurement.rows if row.k == k], measurement)
            handles, labels = axes.get_legend_handles_labels()
            legend |= dict(zip(labels, handles, strict=True))
        panels[0].set_ylabel("robustness")
        figure.legend([*legend.values()], [*legend], loc="outside lower center", fontsize=8)
    return figure


def measurement_png(measurement: "Measurement") -> bytes:
    """The plot, for a notebook."""
    picture = io.BytesIO()
    plot_measurement(measurement).savefig(picture, format="png", dpi=_NOTEBOOK_DPI)
    return picture.getvalue()


def measurement_table(measurement: "Measurement") -> str:
    """The table as a LaTeX file, with what its numbers mean under it."""
    header, rows = measurement.table()
    named = 1 + len(measurement.rows[0].parameters)
    titles = [*map(latex.Formula, header[:named]), *header[named:]]
    cells = [
        [cell.replace("->", "→").replace("~", "≈") if "->" in cell else cell for cell in row]
        for row in rows
    ]
    lines = [f"{measurement.heading}.", measurement.caption]
    if any("->" in cell for row in rows for cell in row):
        lines.append("An arrow points to the limit along a family of instances.")
    return latex.table(titles, cells, "\n".join(lines).replace("<=", "≤"))
