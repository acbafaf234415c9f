"""Writes the plugin catalogue, and a page for each plugin's source, from the registry."""

import ast
import re
from contextlib import suppress
from itertools import product
from pathlib import Path

from ctp_lab.pictures.latex import Formula
from ctp_spec.stateful.contracts import claim_of
from ctpcore import Instance, Refusal, branches, default_registry, make_network

SECTIONS = (
    "algorithms",
    "generators",
    "adversaries",
    "predictors",
    "graph_classes",
    "measures",
    "formats",
)
LONG_FORMULA = 22
OPENING = """\
# Plugin catalogue

The built-in plugins; `ctp list` also shows yours. Each row is one guarantee, which holds on every
graph unless the row says otherwise. A \N{BLACK DIAMOND} marks a randomized algorithm, whose bounds
are on the expected ratio."""


def _is_randomized(algorithm):
    """Whether it draws on any of a few sets of lanes, whose last may be dear."""
    for k, last, alarms in product((1, 2), (1, 100), (0, 1, 2)):
        ends = [(lane, "t", 0) for lane in range(k + 1)]
        network = make_network([("s", k, last), *(("s", lane, 1) for lane in range(k)), *ends])
        instance = Instance(network, "s", "t", k, predicted=[e[:2] for e in ends[:k][:alarms]])
        with suppress(Refusal):
            if next(branches(algorithm, instance))[0] < 1:
                return True
    return False


def _terms(node):
    """The parts of a sum or of a conjunction, each with the sign before it."""
    match node:
        case ast.BinOp(op=ast.Add()):
            return [*_terms(node.left), f"$+$&nbsp;{Formula(ast.unparse(node.right))}"]
        case ast.BoolOp(op=ast.And()):
            *others, last = (Formula(ast.unparse(part)) for part in node.values)
            return [*(f"{part}," for part in others), str(last)]
    return [str(Formula(ast.unparse(node)))]


def _set(formula):
    """A long formula is set in pieces, between which a line may break."""
    if len(formula) <= LONG_FORMULA:
        return str(Formula(formula))
    return " ".join(_terms(ast.parse(formula, mode="eval").body))


def _row(label, guarantee):
    conditions = (
        guarantee.when and _set(guarantee.when),
        *(f"{{ref}}`{each.name} <graph-class-{each.name}>`" for each in guarantee.classes),
        guarantee.max_error is not None and f"error {Formula(str(guarantee.max_error), '<=')}",
    )
    consistency, robustness = guarantee.consistency, guarantee.robustness
    repeats = robustness and robustness == consistency and len(robustness) > LONG_FORMULA
    return (
        label,
        "$<$&nbsp;" * guarantee.strict + _set(consistency) if consistency else "none",
        "the same" if repeats else _set(robustness) if robustness else "none",
        ", ".join(filter(None, conditions)),
    )


def _comparison(algorithms):
    """The deterministic algorithms first."""
    rows = [("Algorithm", "Consistency", "Robustness", "Where"), ("---",) * 4]
    drawing = {algorithm: _is_randomized(algorithm) for algorithm in algorithms}
    for algorithm in sorted(algorithms, key=drawing.get):
        label = (
            f"{{ref}}`algorithm-{algorithm.name}`" + "&nbsp;\N{BLACK DIAMOND}" * drawing[algorithm]
        )
        rows += [_row(label, guarantee) for guarantee in algorithm.guarantees]
    return "\n".join("| " + " | ".join(map(str, row)) + " |" for row in rows)


def _facts(plugin):
    if plugin.kind in ("generator", "adversary", "predictor"):
        yield f"Checked for: {claim_of(plugin)}".replace("*", r"\*")
    if bound := getattr(plugin, "lower_bound", None):
        yield f"{bound.theorem}: forces {Formula(bound.ratio)} at error {bound.error} or less"
    if plugin.parameters:
        listed = plugin.parameters.values()
        shown = (
            p.name if p.default in (p.empty, None, "") else f"{p.name}={p.default}" for p in listed
        )
        yield "Parameters: " + ", ".join(f"`{each}`" for each in shown)


def _write(file, text):
    if not file.exists() or file.read_text(encoding="utf-8") != text:
        file.parent.mkdir(exist_ok=True)
        file.write_text(text, encoding="utf-8")


def _entry(plugin, section, folder):
    source = Path(plugin.file)
    page, code = f"source/{section}-{source.stem}.md", source.read_text(encoding="utf-8")
    title = f"---\norphan: true\nnosearch: true\n---\n# {source.parent.name}/{source.name}"
    _write(folder / page, f"{title}\n\n````python\n{code}````\n")
    return [
        f"({plugin.kind.replace(' ', '-')}-{plugin.name})=\n### {plugin.name}",
        f"{plugin.summary} [Source]({page})".replace("*", r"\*"),
        "\n".join(f"- {fact}" for fact in _facts(plugin)),
    ]


def _natural(plugin):
    """So that theorem-3 comes before theorem-10."""
    return re.sub(r"\d+", lambda digits: digits[0].zfill(4), plugin.name)


def _generate(app):
    registry, folder = default_registry(), Path(app.srcdir, "reference")
    built_in = {
        section: [
            p for p in getattr(registry, section).values() if registry.origins[p] == "ctpcore"
        ]
        for section in SECTIONS
    }
    lines = [OPENING, _comparison(built_in["algorithms"])]
    for section, plugins in built_in.items():
        lines.append(f"## {section.replace('_', ' ').capitalize()}")
        lines += [
            line
            for plugin in sorted(plugins, key=_natural)
            for line in _entry(plugin, section, folder)
        ]
    _write(folder / "catalogue.md", "\n\n".join(lines) + "\n")


def setup(app):
    app.connect("builder-inited", _generate)
    return {"parallel_read_safe": True}
