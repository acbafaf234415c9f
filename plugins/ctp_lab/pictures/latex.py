"""LaTeX for a paper. Each file compiles alone, and can be \\input as it is. Text stays text."""

import ast
import re
import unicodedata
from collections.abc import Iterable, Sequence
from importlib.resources import files

import attrs

_SIGNATURE = "% Written by ctpcore."
_ESCAPES = {
    **{symbol: f"\\{symbol}" for symbol in "#$%&_{}"},
    **{symbol: f"{{{symbol}}}" for symbol in "[]*"},  # after \\ they would be its options
    "\\": r"\textbackslash{}",
    "^": r"\textasciicircum{}",
    "~": r"\textasciitilde{}",
    '"': r"\textquotedbl{}",
    "'": r"\textquotesingle{}",
    "`": r"\textasciigrave{}",
    "<": "$<$",
    ">": "$>$",
    "|": "$|$",
    "\N{EN DASH}": "{--}",
    "\N{EM DASH}": "{---}",
    "\N{RIGHT SINGLE QUOTATION MARK}": "{'}",
    **{
        letter: f"\\{command}{{}}"
        for letter, command in zip(
            "ßæÆœŒøØłŁ\N{LATIN SMALL LETTER DOTLESS I}",
            ("ss", "ae", "AE", "oe", "OE", "o", "O", "l", "L", "i"),
            strict=True,
        )
    },
    **{
        symbol: f"$\\{command}$"
        for symbol, command in zip(
            "≤≥≠≈∞±→·", ("le", "ge", "ne", "approx", "infty", "pm", "to", "cdot"), strict=True
        )
    },
}
#: The accents that every font encoding has, by their combining character.
_ACCENTS = dict(
    zip(
        "\u0300\u0301\u0302\u0303\u0304\u0306\u0307\u0308\u030a\u030b\u030c\u0323\u0327",
        "`'^~=u.\"rHvdc",
        strict=True,
    )
)
_GREEK = {
    name: rf"\{name}"
    for name in re.findall(
        r"\w+",
        "alpha beta gamma delta zeta eta theta iota kappa lambda mu nu xi pi rho sigma tau upsilon "
        "phi chi psi omega Gamma Delta Theta Lambda Xi Pi Sigma Upsilon Phi Psi Omega",
    )
} | {"epsilon": r"\varepsilon"}
_SIGNS: dict[type, str] = {
    ast.Add: "+",
    ast.Sub: "-",
    ast.Lt: "<",
    ast.LtE: r"\le",
    ast.Gt: ">",
    ast.GtE: r"\ge",
    ast.Eq: "=",
    ast.NotEq: r"\ne",
    ast.And: r"\mbox{ and }",
    ast.Or: r"\mbox{ or }",
}
_BRACKETS = {
    "sqrt": r"\sqrt{%s}",
    "abs": r"\left\vert %s\right\vert ",
    "floor": r"\left\lfloor %s\right\rfloor",
    "ceil": r"\left\lceil %s\right\rceil",
    "log": r"\ln(%s)",
    "log2": r"\log_2(%s)",
    "exp": r"\exp(%s)",
    "min": r"\min(%s)",
    "max": r"\max(%s)",
}
_NUMBER = re.compile(r"(>= )?~?-?[\d,]+([./]\d+)?(e[-+]?\d+)?( \(~[-+.e\d]+\))?|infinite|\??")


def _character(character: str) -> str:
    if character in _ESCAPES:
        return _ESCAPES[character]
    if " " <= character <= "~":
        return character
    base, *marks = list(unicodedata.normalize("NFD", character))
    if base.isascii() and base.isalpha() and len(marks) == 1 and marks[0] in _ACCENTS:
        return f"\\{_ACCENTS[marks[0]]}{{{base}}}"
    if greek := re.fullmatch(r"GREEK (\w+) LETTER (\w+)", unicodedata.name(character, "")):
        letter = greek[2].lower().replace("lamda", "lambda")
        if command := _GREEK.get(letter if greek[1] == "SMALL" else letter.title()):
            return f"${command}$"
    return rf"\ctpunicode{{{ord(character):04X}}}"


def text(value: object) -> str:
    """LaTeX that prints the value as it is written, in any font encoding."""
    written = "".join(map(_character, unicodedata.normalize("NFC", str(value))))
    written = re.sub(r"(?<!\{)(?<!\{-)([-,])(?=\1)", r"\1{}", written)  # or two would make one sign
    return re.sub(r"(?<= ) ", r"\\ ", written)


def _grouped(node: ast.expr, *loose: type) -> str:
    """In brackets, if it is a sum, a condition, or made with one of the `loose` operators."""
    operator = type(getattr(node, "op", node))
    bracketed = operator in (*_SIGNS, ast.USub, ast.Compare, ast.IfExp, *loose)
    return f"({_maths(node)})" if bracketed else _maths(node)


def _term(node: ast.expr) -> str:
    """In brackets only if it is a condition."""
    return _maths(node) if isinstance(node, ast.BinOp | ast.UnaryOp) else _grouped(node)


def _cases(node: ast.expr) -> str:
    """One row for each case of a chain of conditions."""
    if not isinstance(node, ast.IfExp):
        return rf"{_maths(node)} & \mbox{{otherwise}}"
    return rf"{_maths(node.body)} & \mbox{{if }}{_maths(node.test)} \\ {_cases(node.orelse)}"


def _maths(node: ast.expr) -> str:
    match node:
        case ast.Constant(value=int() | float()):
            return ast.unparse(node)
        case ast.Name(id=name) if name in _GREEK or re.fullmatch("[A-Za-z]", name):
            return _GREEK.get(name, name)
        case ast.Name(id=name) if re.fullmatch(r"[PARKOv]\d+|OPT", name):  # those of a proof
            return r"\mathrm{OPT}" if name == "OPT" else f"{name[0]}_{{{name[1:]}}}"
        case ast.Call(func=ast.Name(id="c"), args=[path]):
            return f"c({_maths(path)})"
        case ast.Name(id=name) if name.isascii():
            return r"\mathit{" + name.replace("_", r"\ ") + "}"
        case ast.UnaryOp(op=ast.USub()):
            return f"-{_grouped(node.operand)}"
        case ast.BinOp(op=ast.Div()):
            return rf"\frac{{{_maths(node.left)}}}{{{_maths(node.right)}}}"
        case ast.BinOp(op=ast.Mult()):
            left, right = _grouped(node.left), _grouped(node.right)
            apart = re.match(r"\d|\\frac", right) or re.search("mathit|mbox", left + right)
            return left + (r" \cdot " if apart else " ") + right
        case ast.BinOp(op=ast.Pow()):
            return f"{_grouped(node.left, ast.Mult, ast.Div, ast.Pow)}^{{{_maths(node.right)}}}"
        case ast.BinOp(op=ast.Add() | ast.Sub()):
            return f"{_term(node.left)} {_SIGNS[type(node.op)]} {_grouped(node.right)}"
        case ast.Compare() if all(type(sign) in _SIGNS for sign in node.ops):
            steps = zip(node.ops, node.comparators, strict=True)
            return _term(node.left) + "".join(f" {_SIGNS[type(s)]} {_term(t)}" for s, t in steps)
        case ast.BoolOp():
            parts = (_maths(v) if isinstance(v, ast.Compare) else _grouped(v) for v in node.values)
            return _SIGNS[type(node.op)].join(parts)
        case ast.IfExp():
            return rf"\left\{{\begin{{array}}{{ll}}{_cases(node)}\end{{array}}\right."
        case ast.Call(func=ast.Name(id="log"), args=[value, base]):
            return rf"\log_{{{_maths(base)}}}({_maths(value)})"
        case ast.Call(func=ast.Name(id=name)) if name in _BRACKETS:
            return _BRACKETS[name] % ", ".join(map(_maths, node.args))
        case ast.BinOp() | ast.UnaryOp():
            return rf"(\mbox{{{text(ast.unparse(node))}}})"
    return rf"\mbox{{{text(ast.unparse(node))}}}"


@attrs.frozen
class Formula:
    """A guarantee's formula, such as ``2*k + 1``, to be set as mathematics after a `sign`."""

    written: str
    sign: str = ""

    def __str__(self) -> str:
        sign = {"<=": r"\le ", ">=": r"\ge ", "": ""}.get(self.sign, f"{self.sign} ")
        try:
            return f"${sign}{_maths(ast.parse(self.written.strip(), mode='eval').body)}$"
        except (SyntaxError, ValueError):
            return text(f"{self.sign} {self.written}".strip())


def number(written: str) -> str:
    """One of the narrator's numbers, such as ~2.3333 or infinite."""
    for plain, sign in ((">= ", "≥ "), ("~", "≈"), ("infinite", "∞")):
        written = written.replace(plain, sign)
    return text(written)


def _cell(cell: object) -> str:
    if isinstance(cell, list):
        return "".join(map(_cell, cell))
    if isinstance(cell, Formula):
        return str(cell)
    return number(str(cell)) if _NUMBER.fullmatch(str(cell)) else text(cell)


def tabular(header: Sequence[object], rows: Iterable[Sequence[object]], caption: str = "") -> str:
    """A booktabs table, for `document`. A cell is text, a `Formula`, or a list of both."""
    rows = list(rows)
    columns = "".join(
        "r" if all(_NUMBER.fullmatch(str(row[column])) for row in rows) else "l"
        for column in range(len(header))
    )
    head, *body = (" & ".join(map(_cell, row)) + r" \\" for row in (header, *rows))
    lines = [rf"\begin{{tabular}}{{@{{}}{columns}@{{}}}}", r"\toprule", head, r"\midrule", *body]
    if any(r"\frac" in row for row in body):  # or those of two rows would touch
        lines.insert(0, r"\def\arraystretch{1.25}%")
    caption = re.sub(r"(?<!\w)~(?=\d)", "≈", caption)
    return captioned("\n".join([*lines, r"\bottomrule", r"\end{tabular}"]), caption)


def captioned(block: str, caption: str) -> str:
    """The block with a note under it. It is no float, so that it can go into the paper's own."""
    note = r"\\ ".join(map(text, filter(None, caption.splitlines())))
    return f"\\ctpblock{{%\n{block}}}{{{note}}}"


def document(*blocks: str) -> str:
    """A whole file that stacks the blocks."""
    body = "\n".join(blocks)
    needs = {"tikz": r"\begin{tikzpicture}", "booktabs": r"\toprule"}
    packages = ",".join(package for package, use in needs.items() if use in body)
    return _frame("frame.tex").replace("PACKAGES", packages).replace("BODY", body)


def prose(*lines: str) -> str:
    """A whole file of running text, on as many pages as it takes."""
    return _frame("prose.tex").replace("BODY", "\n".join(lines))


def _frame(name: str) -> str:
    frame, signs = ((files(__package__) / n).read_text("utf-8") for n in (name, "signs.tex"))
    return f"{_SIGNATURE}\n{frame.replace('SIGNS', signs)}"


def is_ours(contents: bytes) -> bool:
    """Whether a file is empty, or came from `document`."""
    return not contents.strip() or contents.startswith(_SIGNATURE.encode())


def table(header: Sequence[object], rows: Iterable[Sequence[object]], caption: str = "") -> str:
    """A whole file that holds one booktabs table."""
    return document(tabular(header, rows, caption))
