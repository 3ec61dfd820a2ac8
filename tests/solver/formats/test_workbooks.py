import datetime
import re

import pytest

from mincover_solver.model.errors import LimitError
from tests.solver.formats.fuzz import unzipped, zipped
from tests.solver.formats.support import as_xlsx, options_asked, read, refusal, sets_of, warnings_of

HEADER = ["set", "element", "cost"]
ROWS = [HEADER, ["A", "x", 2]]
SHEET = "xl/worksheets/sheet1.xml"


def test_numbers_and_dates_become_names_as_they_look():
    rows = [HEADER, [7, 1.5, 2], [7, "007", 2], [7, datetime.date(2024, 1, 2), 2], [7, "1.5", 2]]
    assert sets_of(read(as_xlsx(rows))) == {"7": (2, {"1.5", "007", "2024-01-02"})}


def test_a_numeric_cell_needs_no_decimal_mark_but_a_text_cell_does():
    data = as_xlsx([HEADER, ["A", "x", 1.234], ["B", "x", "1,234"]])
    assert options_asked(data) == ["decimal"]
    assert read(data, decimal="comma").instance.costs.tolist() == [1.234, 1.234]


def test_rows_and_columns_count_from_the_sheets_corner():
    data = as_xlsx([[], [], *(["", "", *row] for row in ROWS)])
    assert sets_of(read(data, header_row=3, set_column=4, element_column=3)) == {"x": (2, {"A"})}


def test_of_several_tables_one_must_be_chosen():
    def add_sheet(book):
        sheet = book.create_sheet("Next year")
        sheet.append(HEADER)
        sheet.append(["B", "y", 3])

    data = as_xlsx(ROWS, add_sheet)
    assert options_asked(data) == ["sheet"]
    assert refusal(data).extra["choices"] == ["Sheet", "Next year"]
    assert (
        sets_of(read(data, sheet="next year")) == sets_of(read(data, sheet=2)) == {"B": (3, {"y"})}
    )
    assert options_asked(data, sheet=3) == ["sheet"]


def test_notes_and_empty_or_hidden_sheets_are_passed_over():
    def add_sheets(book):
        book.create_sheet("Read me", 0).append(["Made in May"])
        book.create_sheet("Empty")
        hidden = book.create_sheet("Hidden")
        hidden.append(HEADER)
        hidden.sheet_state = "hidden"

    assert read(as_xlsx(ROWS, add_sheets)).read_options["sheet"] == "Sheet"


def test_a_cell_merged_downwards_counts_in_each_row():
    data = as_xlsx([*ROWS, ["", "y", 2]], lambda book: book.active.merge_cells("A2:A3"))
    assert sets_of(read(data)) == {"A": (2, {"x", "y"})}


@pytest.mark.parametrize(("cell", "shown"), [("#N/A", "#N/A"), ("=1+1", "#UNCALCULATED!")])
def test_a_failed_or_uncalculated_formula_is_not_a_blank(cell, shown):
    data = as_xlsx([["set", "x", "y"], ["A", 1, 3], ["B", 2, cell]])
    assert f"Row 3, column 3: the distance is '{shown}'" in refusal(data, radius=5).detail


def test_a_calculated_formula_gives_its_value():
    parts = unzipped(as_xlsx([HEADER, ["A", "x", "=1+1"]]))
    parts[SHEET] = parts[SHEET].replace(b"<v />", b"<v/>").replace(b"<v/>", b"<v></v>")
    parts[SHEET] = parts[SHEET].replace(b"<v></v>", b"<v>2</v>")
    assert sets_of(read(zipped(parts))) == {"A": (2, {"x"})}


def with_saved_values(values, awaits_calculation):
    rows = [HEADER, *([name, "x", "=1+1"] for name in "AB")]
    parts = unzipped(as_xlsx(rows))
    for value in values:
        parts[SHEET] = re.sub(rb"<v ?/>|<v></v>", b"<v>%d</v>" % value, parts[SHEET], count=1)
    if not awaits_calculation:
        parts["xl/workbook.xml"] = parts["xl/workbook.xml"].replace(b'fullCalcOnLoad="1"', b"")
    return zipped(parts)


@pytest.mark.parametrize("values", [[0, 0], [2, 0]])
def test_a_zero_is_refused_where_the_workbook_awaits_calculation(values):
    assert "a formula that was never calculated" in refusal(with_saved_values(values, True)).detail


@pytest.mark.parametrize(
    ("values", "awaits_calculation"), [([0, 0], False), ([2, 0], False), ([2, 3], True)]
)
def test_a_value_that_stands_in_for_nothing_is_read(values, awaits_calculation):
    reading = read(with_saved_values(values, awaits_calculation))
    assert reading.instance.costs.tolist() == values
    assert not warnings_of(reading)


def test_a_mark_merged_sideways_counts_in_each_column_but_a_title_does_not():
    def merge(book):
        for cells in ("A1:D1", "B3:C4"):
            book.active.merge_cells(cells)

    rows = [["Plan"], ["set", "a", "b", "c"], ["A", "x"], ["B", "", "", "x"]]
    assert sets_of(read(as_xlsx(rows, merge))) == {"A": (1, {"a", "b"}), "B": (1, {"a", "b", "c"})}


def test_a_cell_in_the_far_corner_allocates_nothing():
    data = as_xlsx(ROWS, lambda book: book.active.cell(1_048_576, 16_384, "x"))
    assert isinstance(refusal(data), LimitError)


def test_a_workbook_that_unpacks_past_the_limit_is_refused():
    parts = unzipped(as_xlsx(ROWS))
    parts[SHEET] += b" " * 10**6
    assert (
        "MINCOVER_MAX_UNPACKED_BYTES"
        in refusal(zipped(parts), {"max_unpacked_bytes": 10**6}).detail
    )


def test_an_empty_or_cut_workbook_is_refused():
    assert "empty" in refusal(as_xlsx([])).detail
    assert "cut short" in refusal(as_xlsx(ROWS)[:-100]).detail


def test_another_office_document_is_named():
    assert "Save it as xlsx" in refusal(zipped({"mimetype": b"", "content.xml": b""})).detail
