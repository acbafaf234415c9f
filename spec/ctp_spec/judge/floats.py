"""Finding the lines at which a plugin leaves exact arithmetic."""

import math
import sys
from collections.abc import Callable
from types import FrameType
from typing import Any

ROUNDING = "only their rounding breaks the bound here"

#: A float meets a cost or a weight only in these packages, and their code is Python.
_ARITHMETIC = {"fractions", "numbers", "ctpcore"}
#: A float that fills more of its 53 bits than this has been rounded.
_EXACT_BITS = 48


def float_lines(play: Callable[[], object], file: str) -> dict[int, bool]:
    """The lines of the file where floats were used during `play`, and whether they rounded."""
    lines: dict[int, bool] = {}

    def notice(frame: FrameType, event: str, _: Any) -> None:
        if event != "call" or frame.f_globals.get("__name__", "").split(".")[0] not in _ARITHMETIC:
            return
        given = list(frame.f_locals.values())
        converting = frame.f_code.co_name == "__float__"
        floats = [x for x in given if isinstance(x, float) and math.isfinite(x)]
        if (converting or floats) and (line := _line_in(file, frame)):
            lines[line] = lines.get(line, False) or any(map(_rounded, floats or given[:1]))

    before = sys.getprofile()
    sys.setprofile(notice)
    try:
        play()
    finally:
        sys.setprofile(before)
    return lines


def _line_in(file: str, frame: FrameType | None) -> int | None:
    while frame and frame.f_code.co_filename != file:
        if frame.f_globals.get("__name__", "").startswith("ctp_spec."):
            return None  # the suite's own arithmetic
        frame = frame.f_back
    return frame.f_lineno if frame else None


def _rounded(number: Any) -> bool:
    try:
        mantissa = math.frexp(float(number))[0]
    except OverflowError:
        return True
    return not math.ldexp(mantissa, _EXACT_BITS).is_integer()


def blame(name: str, file: str, lines: dict[int, bool]) -> str:
    """The cause of a failure that rounding alone brought about."""
    first = min(lines, key=lambda line: not lines[line])
    return (
        f"algorithm {name!r} computes with floats ({file}, line {first}), and {ROUNDING}, "
        "so the claim is not refuted. Keep the arithmetic exact: "
        "Fraction(1, k) for 1 / k, Fraction('0.1') for 0.1, and ctpcore.sqrt for math.sqrt."
    )
