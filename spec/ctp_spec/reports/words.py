"""The narrator's phrases: the one way to write a number, a node, a route, edges and a move."""

import math
import re
import sys
import textwrap
from collections.abc import Callable, Iterable, Sequence
from decimal import MAX_EMAX, MIN_EMIN, Context, Decimal
from fractions import Fraction

from ctpcore import Cost, Edge, Leg, Node

_LONGEST_ROUTE, _ROUTE_ENDS = 14, 4
_PLACES, _MOST_PLACES = 4, 40
#: A fraction is written out if its denominator is below this; a whole number, below the next.
_SHORT_DENOMINATOR, _LONG_NUMBER = 100, 10**30
#: Bare, such a name would read as nothing, a tuple or a part of the sentence.
_MISLEADING = re.compile(r"""^$|^[\s('"]|\s$|[-,;>]""")
_NUMBER = re.compile(r"[-+]?\.?\d[\d./e-]*")
_LONGEST_VALUE = 60


def printable(text: object) -> str:
    """Text with control characters spelt out, so that a node's name cannot steer the terminal."""
    return "".join(c if c.isprintable() or c == "\n" else repr(c)[1:-1] for c in str(text))


def _rounded(value: Cost, places: int) -> str:
    if isinstance(value, int | Fraction):
        near = Fraction(value)
    elif hasattr(value, "enclosure"):
        near = value.enclosure(4 * _MOST_PLACES)[0]
    else:
        near = Fraction(float(value))
    if Fraction(1, 100) < abs(near) < _LONG_NUMBER:
        return f"{Decimal(f'{round(near * 10**places)}e-{places}'):f}"
    significant = Context(places, Emin=MIN_EMIN, Emax=MAX_EMAX)
    return f"{significant.divide(near.numerator, near.denominator).normalize(significant):g}"


def literal(value: Cost) -> str:
    """A cost in full, such as 3, 2.5 or 1/3, so that a reader can type it in again."""
    if (
        isinstance(value, Fraction)
        and value.denominator > 1
        and 10**_PLACES % value.denominator == 0
    ):
        return f"{Decimal(f'{value * 10**_PLACES}e-{_PLACES}'):f}".rstrip("0")
    return str(value)


def short_number(value: Cost, places: int = _PLACES) -> str:
    """A number for a label or a cell: exact when that is short, else rounded and marked with ~."""
    if isinstance(value, float):
        return "infinite" if value == math.inf else f"{value:.{places + _PLACES}g}"
    below = getattr(value, "denominator", None)
    short = below and (below < _SHORT_DENOMINATOR or 10**_PLACES % below == 0)
    return literal(value) if short and abs(value) < _LONG_NUMBER else f"~{_rounded(value, places)}"


def number(value: Cost, beside: Cost | None = None) -> str:
    """A number for a sentence. It has enough digits to tell it from the one `beside` it."""
    places = _PLACES
    if beside is not None and math.inf not in (value, beside) and value != beside:
        while places < _MOST_PLACES and _rounded(value, places) == _rounded(beside, places):
            places += 1
    short = short_number(value, places)
    return f"{short} (~{_rounded(value, places)})" if "/" in short else short


def exact_number(value: Cost) -> str:
    """A ratio that is to be cited: in full as a fraction, with its decimals beside it."""
    short = number(value)
    return short if "/" in short or short in (str(value), "infinite") else f"{value} ({short})"


def plain_number(value: Cost) -> int | float:
    """A number for programs: an integer if it is whole, and else a float."""
    if getattr(value, "denominator", None) == 1:
        return int(value)
    return math.inf if value > sys.float_info.max else float(value)


def name(node: Node) -> str:
    """A node's name, in quotes or brackets only where it could be misread."""
    if isinstance(node, str):
        return repr(str(node)) if _MISLEADING.search(node) or not node.isprintable() else node
    return f"({node})" if str(node).startswith("-") else str(node)


def assignment(parameter: str, value: object) -> str:
    """Such as "epsilon=1/2". Text is quoted, and called text where it reads as something else."""
    if not isinstance(value, str):
        return f"{parameter}={textwrap.shorten(str(value), _LONGEST_VALUE, placeholder='...')}"
    if is_all(value):
        return f"{parameter}={value!r} (a word, not every value)"
    return f"{parameter}={value!r}" + " (text, not a number)" * bool(_NUMBER.fullmatch(value))


def is_all(value: object) -> bool:
    """Whether it is the word with which `prove` is asked for every value."""
    return isinstance(value, str) and value.strip().lower() == "all"


def route(nodes: Sequence[Node], longest: int = _LONGEST_ROUTE) -> str:
    """The nodes in order. A long route keeps only its ends."""
    names = list(map(name, nodes))
    if len(names) > longest:
        names[_ROUTE_ENDS:-_ROUTE_ENDS] = [f"({len(names) - 2 * _ROUTE_ENDS:,} more)"]
    return " > ".join(names)


def edge_list(edges: Iterable[Sequence[Node]]) -> str:
    """Such as "a-t, b-t"."""
    return ", ".join(f"{name(u)}-{name(v)}" for u, v in edges) or "nothing"


def outward(leg: Leg) -> Sequence[Node]:
    """The nodes of a leg up to where it turned back, if it did."""
    turned = leg.move == "explore" and leg.stopped_by
    return leg.walked[: len(leg.walked) // 2 + 1] if turned else leg.walked


def tell_leg(leg: Leg, edges: Callable[[Iterable[Edge]], str] = edge_list) -> str:
    """What one move came to, without its cost."""
    here = name(leg.walked[-1])
    if leg.stopped_by and len(leg.walked) == 1:
        return f"stays at {here}, knowing that {edges([leg.stopped_by])} is blocked"
    told = route(outward(leg))
    if leg.found:
        passed = all(outward(leg)[-1] not in edge for edge in leg.found)
        told += f", sees {edges(leg.found)} blocked{' on the way' * passed}"
    return told + (f", returns to {here}" if outward(leg) != leg.walked else "")
