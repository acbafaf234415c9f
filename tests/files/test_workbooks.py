"""Errors and merged cells in workbooks, as closures on net.csv."""

import pytest

from tests.files.writers import ods_cell, write_ods, write_xlsx

BLOCKED = "net.csv --day 2024-01-05 --blocked"
PERIODS = ["link_id", "start", "end"]
COVERED = b"<table:covered-table-cell/>"


def _xlsx(rows):
    return write_xlsx("book.xlsx", About=[["Kept by the council"]], Closures=rows)


def _ods(rows):
    return write_ods("book.ods", rows)


def _failed(text, saved):
    return ods_cell(text, f'table:formula="of:=NA()" {saved} calcext:value-type="error"')


ERRORS = [
    (_xlsx, b'<c t="e"><f>NA()</f><v>#N/A</v></c>', "#N/A"),
    (_xlsx, b'<c t="e"><v>#REF!</v></c>', "#REF!"),
    (_ods, _failed("#N/A", 'office:value-type="string" office:string-value=""'), "#N/A"),
    (_ods, _failed("#DIV/0!", 'office:value-type="float" office:value="0"'), "#DIV/0!"),
]
UNSAVED = (_xlsx, b"<c><f>B2+7</f><v/></c>", "(a formula without a saved value)")


@pytest.mark.parametrize(("write", "cell", "shown"), [*ERRORS, UNSAVED])
def test_an_error_is_neither_an_open_end_nor_a_missing_tick(trips, write, cell, shown):
    file = write([PERIODS, [1, "2024-01-01", cell]])
    assert f"{shown!r} is not a date" in trips.stop(f"{BLOCKED} {file}")
    file = write([["link_id", "closed"], [2, "x"], [1, cell]])
    assert f"the column closed holds {shown!r}" in trips.stop(f"{BLOCKED} {file}")


@pytest.mark.parametrize(("write", "cell", "_"), ERRORS)
def test_an_error_is_a_missing_cost(trips, write, cell, _):
    file = write([["from", "to", "km"], [1, 2, cell], [2, 3, 1], [1, 3, 9]])
    assert trips.game(f"{file} {trips.advice(file)[0]}")["opt"] == 9


def test_a_formula_whose_value_is_empty_text_is_an_empty_cell(trips):
    file = _xlsx([["link_id", "closed"], [2, "x"], [1, b'<c t="str"><f>""</f><v/></c>']])
    assert trips.game(f"{BLOCKED} {file}")["blocked"] == "2-3"


def _merged(text, across, down):
    spans = f'table:number-columns-spanned="{across}" table:number-rows-spanned="{down}"'
    return ods_cell(text, f'office:value-type="string" {spans}')


@pytest.mark.parametrize("file", ["book.xlsx", "book.ods"])
def test_a_merged_cell_holds_for_each_of_its_rows_and_a_date_for_each_column(trips, file):
    rows = [PERIODS, [1, "2024-02-01", "2024-02-09"], [2, "", ""], [4, "2024-01-01", ""]]
    write_xlsx("book.xlsx", merged=["B2:B3", "C2:C3", "B4:C4"], Closures=rows)
    _ods(
        [
            [_merged("Road closures", 3, 1), COVERED, COVERED],
            PERIODS,
            [1, _merged("2024-02-01", 1, 2), _merged("2024-02-09", 1, 2)],
            [2, COVERED, COVERED],
            [4, _merged("2024-01-01", 2, 1), COVERED],
        ]
    )
    days = ("2024-01-01", "2024-01-05", "2024-02-02")
    games = (trips.game(f"net.csv --day {day} --blocked {file}") for day in days)
    assert [game["blocked"] for game in games] == ["3-4", "", "1-2 2-3"]


@pytest.mark.parametrize(("since_1904", "serial"), [(False, 45296), (True, 43834)])
def test_dates_count_from_the_workbooks_own_epoch(trips, since_1904, serial):
    days = [b'<c s="1"><v>%d</v></c>' % day for day in (serial, serial + 1)]
    rows = [["link_id", "date"], [2, days[0]], [1, days[1]]]
    file = write_xlsx("book.xlsx", since_1904=since_1904, Closures=rows)
    assert trips.game(f"{BLOCKED} {file}")["blocked"] == "2-3"
