"""A table of closures: which rows close a road, and on which days."""

import logging
import os
from collections.abc import Iterable, Sequence

from ctp_plugins.closures.meaning import StatusColumn, read_verdicts
from ctp_plugins.closures.naming import Naming, is_node, names_roads
from ctp_plugins.closures.periods import NEVER, Period, Periods
from ctp_plugins.closures.sheet import Settings, Sheet
from ctp_plugins.reading import columns
from ctp_plugins.reading.dates import looks_like_a_date
from ctp_plugins.reading.numbers import looks_numeric
from ctp_plugins.reading.states import State, state_of, yes_or_no
from ctp_plugins.reading.table import Expected, Row, Table
from ctp_plugins.reading.tables import Storage, open_table
from ctpcore import InputError, Network

#: Says what was used. The command shows its messages in the report.
log = logging.getLogger("ctpcore.reading")

_REOPENS = (State.OPEN, State.OVER)


def _is_header(cells: list[str], network: Network, settings: Settings) -> bool:
    wanted = {columns.key(name) for role, name in settings.cast.items() if role != "id"}
    if wanted and not any(map(str.isdigit, wanted)):
        return wanted <= set(map(columns.key, cells))
    named = columns.endpoint_pairs(cells) or any(map(names_roads, cells))
    data = (is_node(network, c) or looks_numeric(c) or looks_like_a_date(c) for c in cells)
    return bool(named) and not any(data)


def _starts_with_a_reference(names: list[str]) -> bool:
    """Whether the first column is no part of how a road is named."""
    is_an_end = any(0 in pair for pair in columns.endpoint_pairs(names))
    return len(names) > 1 and not is_an_end and not columns.names_a_link(names[0])


def _likeliest_ends(table: Table, network: Network) -> str:
    for u in range(table.width - 1):
        if all(
            len(row) > u + 1
            and is_node(network, row[u])
            and is_node(network, row[u + 1])
            and network.has_edge(*map(network.node_named, row[u : u + 2]))
            for _, row in table.sample
        ):
            return f"from={u + 1};to={u + 2}"
    return "from=A;to=B"


def _bare_names(table: Table, settings: Settings, network: Network) -> list[str]:
    """Names for the columns of a table in which no header was recognised."""
    first, width = table.sample[0][1], table.width - table.margin
    if settings.cast:
        return table.columns
    rest = (is_node(network, cell) for _, cells in table.sample[1:] for cell in cells)
    if (
        not any(is_node(network, cell) or looks_numeric(cell) for cell in first)
        and any(rest)
        and width > 2
    ):
        return table.sample.pop(0)[1][: table.width]
    if width > 2:
        raise InputError(
            f"it has {width} columns and no header; name the endpoints in a header, from,to, "
            f"or by number with {settings.option('roles', _likeliest_ends(table, network))}"
        )
    if any(" " not in title or is_node(network, title) for title in table.titles):
        raise InputError("a row above the list is not an edge; remove it, or add a header: from,to")
    return [""] * table.margin + (["from", "to"] if width == 2 else ["edge"])


def _with_one_date(names: list[str], rows: list[Row]) -> tuple[list[str], list[Row]]:
    """A year, a month and a day in columns of their own make one date, in the day's column."""
    keys = list(map(columns.key, names))
    if not {"year", "month", "day"} <= set(keys) or "date" in keys:
        return names, rows
    year, month, day = map(keys.index, ("year", "month", "day"))
    for _, cells in rows:
        joint = "-" if cells[month].isdecimal() else " "
        cells[day] = joint.join([cells[year], cells[month], cells[day]])
        cells[year] = cells[month] = ""
    return ["" if place in (year, month) else name for place, name in enumerate(names)], rows


def open_sheet(location: str, network: Network, settings: Settings) -> Sheet | None:
    """None if it has no rows."""
    expected = Expected(
        lambda cells: _is_header(cells, network, settings),
        numeric=False,
        may_be_numbered=_starts_with_a_reference,
    )
    option = f"--parameter {settings.kind}.sheet="
    table = open_table(location, expected, Storage(settings.encoding, None, settings.sheet, option))
    if not table.sample:
        return None
    names = table.columns if table.names else _bare_names(table, settings, network)
    sheet = Sheet(*_with_one_date(names, list(table)), settings)
    for line, cells in table.comments:
        if is_node(network, cells[0]):
            raise InputError(f"line {line} looks like a comment; put {cells[0]!r} in quotes")
    sheet.notes += table.notes
    below = [
        cells
        for line, cells in table.comments
        if line > min(sheet.lines, default=0) or cells[0][1:2].isdecimal()
    ]
    if skipped := sum(len(cells) == table.width for cells in below):
        sheet.notes.append(f"{skipped:,} rows skipped as comments")
    return sheet


def _quoted(names: Iterable[str]) -> str:
    return " and ".join(f"`{name}`" for name in names)


class Closures:
    """`predicting`: the table is a forecast, and may give probabilities."""

    def __init__(self, sheet: Sheet, network: Network, predicting: bool = False) -> None:
        self.sheet, self.naming, self.dates = sheet, Naming(sheet, network), Periods(sheet)
        self._read = self.dates.read()
        sheet.use(*self.dates.others)
        sheet.has_periods = self.dates.has_ends
        self._verdicts = read_verdicts(sheet, predicting, dated=bool(self.dates.roles))
        self._states = [self._state(row) for row in range(len(sheet.rows))]
        self._check_tickets()
        #: Whether the rows are events, so that a closure lasts until a row reopens its road.
        self.is_log = not self.dates.has_ends and (
            "start" in self.dates.roles
            or ("date" in self.dates.roles and State.OVER in self._states)
        )
        #: The period of each row that is a closure.
        self.periods = {
            row: self._period(row)
            for row, state in enumerate(self._states)
            if state is State.CLOSED
        }
        if self.is_log:
            self._check_closures_last()
            self.periods = self.until_reopened()

    def _by_road(self) -> list[list[tuple[int, State]]]:
        """Each road's days and states, in order."""
        roads: dict[frozenset[str], list[tuple[int, State]]] = {}
        for row, (period, state) in enumerate(zip(self._read, self._states, strict=True)):
            if period and state is not State.VOID:
                roads.setdefault(frozenset(self.naming.written(row)), []).append(
                    (period.first, state)
                )
        return [sorted(events, key=lambda event: event[0]) for events in roads.values()]

    def how_long(self, cause: str) -> InputError:
        column = self.dates.roles.get("date") or self.dates.roles["start"]
        return InputError(
            f"{cause}; if a row holds until the next, give {self.sheet.role('start', column)}, "
            f"and if only for its day, {self.sheet.role('date', column)}"
        )

    def _check_closures_last(self) -> None:
        if "start" in self.sheet.cast or any(state in _REOPENS for state in self._states):
            return
        if any(events[0][0] != events[-1][0] for events in self._by_road()):
            raise self.how_long(
                f"by {self.dates.told[0]}, a road is closed again without reopening"
            )

    def check_days_are_no_events(self) -> None:
        """Rows that close and open each road by turns may be changes, and not days."""
        if self.is_log or self.dates.has_ends or "date" in self.sheet.cast:
            return
        roads = self._by_road()
        by_turns = all(
            (state is State.CLOSED) == (turn % 2 == 0)
            for events in roads
            for turn, (_, state) in enumerate(events)
        )
        spells = (
            opened - closed
            for events in roads
            for (closed, _), (opened, _) in zip(events[::2], events[1::2], strict=False)
        )
        if by_turns and any(days > 1 for days in spells):
            raise self.how_long("its rows close and open each road by turns")

    def _period(self, row: int) -> Period:
        if (period := self._read[row]) is None:
            raise InputError(f"line {self.sheet.lines[row]}: its {self.dates.told[0]} is missing")
        return period

    def _doubt(self, row: int, verdicts: StatusColumn, cause: str) -> InputError:
        column, cell = verdicts.column, verdicts.column.cells[row]
        closing = [
            v for v, state in verdicts.states.items() if state in (State.CLOSED, State.IN_FORCE)
        ]
        without = (
            self.sheet.where(column, closing) if closing else self.sheet.where(column, [cell], "!=")
        )
        return InputError(
            f"line {self.sheet.lines[row]}: the column {column.name} holds {cell!r}, {cause}; "
            "leave "
            f"out such rows with {without}, "
            f"or count them with {self.sheet.where(column, [*closing, cell])}"
        )

    def _state(self, row: int) -> State:
        """CLOSED for a closure. OPEN or OVER for a row that says that the road is open."""
        sheet, cells = self.sheet, self.sheet.rows[row][1]
        if not sheet.conditions.hold(cells):
            tested = [
                cells[place] for place, test in sheet.conditions.tests if not test(cells[place])
            ]
            reopening = (state_of(c) if yes_or_no(c) is None else State.OPEN for c in tested)
            return next((state for state in reopening if state in _REOPENS and state), State.VOID)
        said = {v.states[v.column.cells[row]]: v for v in self._verdicts}
        if State.VOID in said:
            return State.VOID
        if State.OPEN in said and State.CLOSED in said:
            closing, opening = said[State.CLOSED].column, said[State.OPEN].column
            raise InputError(
                f"line {sheet.lines[row]}: it is closed by {closing.name}, "
                f"but open by {opening.name}; "
                f"go by {closing.name} with {sheet.where(opening)}, "
                f"or by {opening.name} with {sheet.where(closing)}"
            )
        if State.OPEN in said:
            return State.OPEN
        if State.OVER in said:
            if not self.dates.has_ends:
                return State.OVER
            if self._period(row).last == NEVER:
                raise self._doubt(row, said[State.OVER], "but the closure has no end")
        if State.PLANNED in said and not self.dates.roles:
            raise self._doubt(row, said[State.PLANNED], "but gives no date")
        return State.CLOSED

    def _check_tickets(self) -> None:
        """In a register of cases, "open" is a closure that goes on, and "closed" one that ended."""
        for verdicts in self._verdicts if self.dates.has_ends else ():
            kinds = {
                (state_of(cell), period.first > -NEVER and period.last == NEVER)
                for cell, period in zip(verdicts.column.cells, self._read, strict=True)
                if period
            }
            if kinds == {(State.OPEN, True), (State.CLOSED, False)}:
                column = verdicts.column
                closed = [value for value in column.values if state_of(value) is State.CLOSED]
                raise InputError(
                    f"the column {column.name} may describe the case and not the road, as only its "
                    f"open rows lack an end; go by the dates with {self.sheet.where(column)}, "
                    f"or by the column with {self.sheet.where(column, closed)}"
                )

    def until_reopened(self) -> dict[int, Period]:
        """Each closure's period, if it lasts until the next row that opens its road."""
        periods, reopened = {}, dict[frozenset[str], int]()
        dated = [(period.first, row) for row, period in enumerate(self._read) if period]
        for day, row in sorted(dated, reverse=True):
            road = frozenset(self.naming.written(row))
            if self._states[row] in _REOPENS:
                reopened[road] = day
            elif row in self.periods:
                periods[row] = Period(day, max(day, reopened.get(road, NEVER + 1) - 1))
        return dict(sorted(periods.items()))

    def check_consistent(self, rows: Sequence[int]) -> None:
        """Without dates, no road may be listed both as closed and as open."""
        closed = {self.naming.written(row): row for row in rows}
        for row, state in enumerate(self._states) if self._verdicts else ():
            if state in _REOPENS and (other := closed.get(self.naming.written(row))) is not None:
                lines, verdicts = self.sheet.lines, self._verdicts[0]
                if self.sheet.conditions.hold(self.sheet.rows[row][1]):
                    way = self.sheet.where(verdicts.column, [verdicts.column.cells[row]], "!=")
                    order = [self.sheet.role("start", column) for column in self.dates.others[:1]]
                    raise InputError(
                        f"line {lines[other]} closes a road that line {lines[row]} opens, "
                        "by the column "
                        f"{verdicts.column.name}; let the closure stand with {way}"
                        + "".join(f", or the latest row with {option}" for option in order)
                    )

    def chance(self, row: int) -> float | None:
        """The probability of this closure, if the table gives one."""
        return next((v.chances[v.column.cells[row]] for v in self._verdicts if v.chances), None)

    def days_seen(self) -> set[int]:
        """The days on which any row begins or ends, closure or not."""
        return {day for period in self._read if period for day in period if abs(day) < NEVER}

    def summary(
        self, location: str, count: int, when: str = "", remarks: Sequence[str] = ()
    ) -> str | None:
        """What was used, unless the table is a plain list of edges."""
        sheet = self.sheet
        rules = [verdicts.told for verdicts in self._verdicts] + [
            f"`{name}`" for name in self.dates.told
        ]
        rules = [sheet.conditions.text] * bool(sheet.conditions.text) + rules
        unused = [column.name for column in (*self.dates.others, *sheet.unused())]
        told = [*sheet.notes, *remarks]
        told += [f"roads are named by {_quoted(self.naming.told)}"] * bool(self.naming.told)
        if endless := sum(period.last == NEVER for period in self.periods.values()) * bool(
            self.dates.roles
        ):
            told.append(f"{endless:,} without an end, taken to go on")
        told += [f"not used: {columns.listing(unused)}"] * bool(unused)
        if not (rules or told):
            return None
        by = f", by {' and '.join(rules)}" if rules else ""
        rows = f"{count:,} of {len(sheet.rows):,} rows are closures{when}{by}"
        return "; ".join([f"{os.path.basename(location)}: {rows}", *told])
