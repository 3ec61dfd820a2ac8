import csv
import io
import zipfile

import openpyxl
import pytest

from mincover_solver.answers import downloads
from mincover_solver.formats import sheets
from mincover_solver.formats.builders import Instance
from mincover_solver.formats.cover_csv import read_cover
from mincover_solver.model.errors import InputError
from tests.solver.answers.test_details import result_with

NAMES = [
    *("=1+1", "+1", "-2", "@SUM(A1)", "{=A1}", "'quoted", "007", "1e5", "1/2", "TRUE", "#N/A"),
    *(12345678901234567890, -5, " padded ", "two\nlines", "tab\t", "Süd", "\U0001f69a", "a | b"),
    *("http://example.com", "<b>&amp;", "<r><t>x</t></r></is></c><c><f>1</f></c><r></r>"),
]
ESCAPED = ["bell\a", "nul\0", "return\r", "_x0041_"]


def result_naming(names):
    return result_with(Instance.from_sets({name: [name] for name in names}), range(len(names)))


def opened(result):
    return openpyxl.load_workbook(io.BytesIO(downloads.workbook(result)))


def saved(book):
    book.save(file := io.BytesIO())
    return file.getvalue()


def test_every_name_in_a_workbook_is_text():
    book = opened(result_naming(NAMES))
    assert book.sheetnames == ["Summary", "Sets", "Assignment"]
    for column in (book["Sets"]["A"], book["Sets"]["F"], *book["Assignment"]["A:B"]):
        cells = [(cell.value, cell.data_type, cell.hyperlink) for cell in column[1:]]
        assert cells == [(str(name), "s", None) for name in NAMES]
    assert [cell.value for cell in book["Sets"][2]][1:5] == [1, False, 1, 1]


def test_a_workbook_gives_its_names_back():
    data = downloads.workbook(result_naming([*NAMES, *ESCAPED]))
    assert read_cover(data) == [*map(str, NAMES), *ESCAPED]
    assert b"<f>" not in zipfile.ZipFile(io.BytesIO(data)).read("xl/worksheets/sheet2.xml")


def test_a_workbook_that_was_edited_is_still_a_cover():
    book = opened(result_naming(["A", "B"]))
    book["Sets"].insert_cols(1)
    book["Sets"].insert_rows(1, 2)
    book["Sets"]["A1"], book["Sets"]["B5"], book["Sets"]["C7"] = "Our plan", 17, 2
    assert read_cover(saved(book)) == ["A", "17"]
    book["Sets"]["B3"] = "depot"
    with pytest.raises(InputError, match="no column headed 'set'"):
        read_cover(saved(book))
    del book["Sets"]
    with pytest.raises(InputError, match="no sheet 'Sets'"):
        read_cover(saved(book))


def test_rows_past_the_end_of_a_sheet_go_on_in_the_next(monkeypatch):
    monkeypatch.setattr(sheets, "MOST_ROWS", 3)
    result = result_naming("ABCDE")
    book = opened(result)
    parts = [book[name]["A"] for name in ("Assignment", "Assignment 2", "Assignment 3")]
    assert ["".join(cell.value for cell in cells[1:]) for cells in parts] == ["AB", "CD", "E"]
    assert read_cover(downloads.workbook(result)) == list("ABCDE")


def test_a_list_too_long_for_a_cell_says_how_much_it_lacks():
    elements = [f"\U0001f69a{number}" for number in range(9_000)]
    cell = opened(result_with(Instance.from_sets({"A": elements}), [0]))["Sets"]["F2"].value
    *shown, rest = cell.split(" | ")
    assert len(cell.encode("utf-16-le")) <= 2 * 32_767
    assert (shown, rest) == (elements[: len(shown)], f"and {9_000 - len(shown):,} more")


def test_a_csv_names_what_is_not_covered_and_still_has_a_row_for_each_set_alone():
    lonely = [f"={number}" for number in range(150)]
    instance = Instance.from_sets({"A": ["x"], "B": ["y"]}, elements=[*lonely, "x", "y"])
    result = result_with(instance, [0, 1], uncovered=range(150), skip_uncoverable=True)
    first, second = csv.DictReader(io.StringIO(downloads.sets_csv(result).decode()))
    assert (first["set"], second["set"]) == ("A", "B")
    assert (first["uncovered_count"], second["uncovered_count"]) == ("150", "")
    assert first["uncovered_elements"] == "'" + " | ".join([*lonely[:100], "and 50 more"])
    lines = downloads.assignment_csv(result).decode().splitlines()
    assert (lines[0], lines[1], lines[-1]) == (
        "element,sets,status",
        "'=0,,uncovered",
        "y,B,covered",
    )
