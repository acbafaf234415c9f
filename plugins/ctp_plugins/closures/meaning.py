"""What each remaining column says about whether a row is a closure.

A column that could say so is used, or else the reading stops and names it.
"""

import math
import re
from collections.abc import Callable, Mapping
from typing import NamedTuple

from ctp_plugins.closures.doubts import (
    DEGREES,
    PERCENT,
    check_harmless,
    is_decisive,
    is_descriptive,
    stop,
    unclear_amount,
    unknown,
)
from ctp_plugins.closures.harmless import REMARKS, names_a_street
from ctp_plugins.closures.sheet import Column, Sheet
from ctp_plugins.reading.columns import coordinate_columns, key, vocabulary, words
from ctp_plugins.reading.numbers import is_absent, rough
from ctp_plugins.reading.states import (
    STATUS_NAMES,
    State,
    is_telling,
    opposite,
    state_of,
    yes_or_no,
)

#: A closure that is at least this likely is predicted.
LIKELY = 0.5

_PROBABILITY = vocabulary("""probability prob proba p pr chance likelihood risk score confidence
    reliability wahrscheinlichkeit probabilite probabilidad""")
_OF_BEING_OPEN = vocabulary("open passable available availability reliability survival")
_AVAILABILITY = vocabulary("availability avail verfugbarkeit functionality serviceability")
_REMAINING = vocabulary("open available remaining residual")
_PREDICTED = vocabulary("predicted prediction pred forecast")
_OF_LANES = vocabulary("lanes total num number of no count")


class StatusColumn(NamedTuple):
    """What one column says of each of its values."""

    column: Column
    states: Mapping[str, State]
    #: The rule, for the report.
    told: str
    chances: Mapping[str, float] | None = None


def _numbers(sheet: Sheet, column: Column, most: float) -> dict[str, float]:
    numbers = {cell: rough(cell) for cell in dict.fromkeys(column.cells)}
    for cell, number in numbers.items():
        if math.isnan(number) and not is_absent(cell):
            raise unknown(sheet, column, cell)
        if not 0 <= number <= most:
            raise unclear_amount(sheet, column, cell, f"where 0 to {most:g} is expected")
    return numbers


def _by_probability(sheet: Sheet, column: Column, predicting: bool) -> StatusColumn:
    is_score = bool(column.words & {"risk", "score"}) and not column.words & PERCENT
    signed = any("%" in cell for cell in column.values)
    numbers = _numbers(sheet, column, 1 if is_score and not signed else 100)
    highest = max(numbers, key=numbers.__getitem__)
    event = " ".join(
        word for word in words(column.name) if word not in _PROBABILITY | PERCENT | {"of"}
    )
    of_open = (
        state_of(event) is State.OPEN if state_of(event) else bool(column.words & _OF_BEING_OPEN)
    )
    sign = "<=" if of_open else ">="
    if column.words & PERCENT and not signed and 0 < numbers[highest] <= 1:
        ways = (sheet.where(column, [f"{limit:g}"], sign) for limit in (LIKELY, 100 * LIKELY))
        raise stop(sheet, column, highest, "which may be a share or a percentage", *ways)
    bare = [number for cell, number in numbers.items() if "%" not in cell]
    whole = 100 if max(bare, default=0) > 1 or not bare else 1
    chances = {cell: n / (100 if "%" in cell else whole) for cell, n in numbers.items()}
    chances = {cell: 1 - chance if of_open else chance for cell, chance in chances.items()}
    limit = f"{LIKELY * whole:g}"
    for cell in () if predicting else (cell for cell, p in chances.items() if 0 < p < 1):
        raise stop(
            sheet, column, cell, "but a road is closed or not", sheet.where(column, [limit], sign)
        )
    states = {cell: State.CLOSED if p >= LIKELY else State.OPEN for cell, p in chances.items()}
    return StatusColumn(column, states, f"`{column.name}` {sign} {limit}", chances)


def _by_availability(sheet: Sheet, column: Column, predicting: bool) -> StatusColumn:
    numbers = _numbers(sheet, column, math.inf)
    if predicting and 0 < numbers[least := min(numbers, key=numbers.__getitem__)] < LIKELY:
        ways = sheet.where(column, [f"{LIKELY:g}"], "<="), sheet.where(column, ["0"])
        raise stop(sheet, column, least, "which may be a probability or a share of capacity", *ways)
    states = {cell: State.OPEN if number else State.CLOSED for cell, number in numbers.items()}
    return StatusColumn(column, states, f"`{column.name}` = 0")


def _by_words(
    sheet: Sheet, column: Column, read: Callable[[str], State | None] = state_of
) -> StatusColumn:
    states = {}
    for cell in dict.fromkeys(column.cells):
        if (state := read(cell)) is None:
            raise unknown(sheet, column, cell)
        states[cell] = state
    # Beside "active", the word "closed" may mean that the case is closed, and the road open.
    if {State.CLOSED, State.IN_FORCE} <= set(states.values()):
        active = next(cell for cell, state in states.items() if state is State.IN_FORCE)
        ways = (
            sheet.where(column, [c for c in states if states[c] is s])
            for s in (State.CLOSED, State.IN_FORCE)
        )
        raise stop(sheet, column, active, "which may be said of the road or of its closure", *ways)
    return StatusColumn(column, states, f"`{column.name}`")


def _by_flag(sheet: Sheet, column: Column, yes: State) -> StatusColumn:
    only_ticks = all(yes_or_no(value) for value in column.values)

    def read(cell: str) -> State | None:
        if (
            answer := False if only_ticks and not cell and column.values else yes_or_no(cell)
        ) is None:
            return state_of(cell)
        return yes if answer else opposite(yes)

    return _by_words(sheet, column, read)


def _by_lanes(sheet: Sheet, column: Column) -> StatusColumn | None:
    """A road is closed if all of its lanes are."""
    totals = [other for other in sheet.unused() if {"lanes"} <= other.words <= _OF_LANES]
    if len(totals) != 1:
        return None
    [total] = totals
    shut, lanes = _numbers(sheet, column, math.inf), _numbers(sheet, total, math.inf)
    pairs = zip(column.cells, total.cells, strict=True)
    cells = ["closed" if shut[some] >= lanes[every] else "open" for some, every in pairs]
    sheet.use(total)
    states = {"closed": State.CLOSED, "open": State.OPEN}
    return StatusColumn(column._replace(cells=cells), states, f"`{column.name}` = `{total.name}`")


def _by_amount(sheet: Sheet, column: Column, predicting: bool) -> StatusColumn | None:
    said = column.words
    is_flag = all(yes_or_no(value) is not None for value in column.values)
    if "lanes" in said and said & {"closed", "blocked"}:
        return _by_lanes(sheet, column)
    left = said & _REMAINING and (said & ({"lanes", "capacity"} | PERCENT) or not is_flag)
    if (said & _AVAILABILITY or left) and not said & DEGREES - {"capacity"}:
        return _by_availability(sheet, column, predicting)
    if said & _PREDICTED and not is_flag and _flag(column) is State.CLOSED:
        return _by_probability(sheet, column, predicting)
    return None


def _flag(column: Column) -> State | None:
    """What "yes" means in a column of this name."""
    name = " ".join(w for w in re.split(r"[\W_]+", column.name) if w.lower() not in _PREDICTED)
    if column.words & _PREDICTED and name.lower() in ("", "y", "label"):
        return State.CLOSED
    if column.words & _AVAILABILITY:
        return State.OPEN
    is_flag = all(yes_or_no(value) is not None for value in column.values)
    sure = is_telling(name) or (is_flag and column.words & {"flooded", "failed"})
    return state_of(name) if sure and state_of(name) is not State.IN_FORCE else None


def _by_name(sheet: Sheet, column: Column, predicting: bool) -> StatusColumn | None:
    said = column.words
    if said & _PROBABILITY or key(column.name) in ("pclosed", "pblocked"):
        return _by_probability(sheet, column, predicting)
    numeric = any(not math.isnan(rough(value)) for value in column.values)
    if numeric and (verdicts := _by_amount(sheet, column, predicting)):
        return verdicts
    if (flag := _flag(column)) and flag is not State.PLANNED:
        return _by_flag(sheet, column, flag)
    if said & STATUS_NAMES and not said & (REMARKS | {"weather", "surface", "date", "time"}):
        return _by_words(sheet, column)
    return None


def _holds_states(column: Column) -> bool:
    """For a column whose name says nothing certain."""
    if column.words & REMARKS or not all(map(state_of, dict.fromkeys(column.cells))):
        return False
    if any(names_a_street(column, value) for value in column.values):
        return False
    telling = {state_of(value) for value in column.values if is_telling(value)}
    return State.OPEN in telling if is_descriptive(column) else bool(telling)


def read_verdicts(sheet: Sheet, predicting: bool, dated: bool) -> list[StatusColumn]:
    """Of every column that says whether a row is a closure. `predicting` allows probabilities."""
    axes = (coordinate_columns(sheet.names) or ())[:2]
    found: list[StatusColumn] = []
    blank: list[Column] = []
    for column in (column for column in sheet.unused() if column.place not in axes):
        if not column.values:
            named = _flag(column) in (State.CLOSED, State.OPEN) or column.words & (
                STATUS_NAMES | _PROBABILITY
            )
            blank += [column] * bool(named and sheet.rows)
        elif verdicts := _by_name(sheet, column, predicting):
            found.append(verdicts)
        elif _holds_states(column):
            found.append(_by_words(sheet, column))
    sheet.use(*(verdicts.column for verdicts in found))
    decided = any(is_decisive(sheet.columns[place]) for place in sheet.conditions.filtering) or any(
        verdicts.chances or State.OPEN in verdicts.states.values() for verdicts in found
    )
    for column in () if found or decided else blank:
        raise unknown(sheet, column, "")
    for column in sheet.unused():
        if column.place not in axes:
            check_harmless(sheet, column, decided, dated)
    return found
