"""What holds for xlsx holds for xls and ods."""

import io
from xml.sax.saxutils import escape

import pytest
import xlwt

from mincover_solver.formats.limits import Limits
from mincover_solver.formats.options import ReadOptions
from mincover_solver.formats.tables.workbook import read_workbook
from mincover_solver.model.errors import LimitError
from tests.solver.formats.fuzz import zipped
from tests.solver.formats.support import as_xlsx, options_asked, read, refusal, sets_of

HEADER = ["set", "element", "cost"]
ROWS = [HEADER, ["A", "007", 1.234], ["B", "Köln", 3]]
SETS = {"A": (1.234, {"007"}), "B": (3, {"Köln"})}
NAMESPACES = " ".join(
    f'xmlns:{name}="urn:oasis:names:tc:opendocument:xmlns:{name}:1.0"'
    for name in ("office", "table", "text")
)
LIBREOFFICE = 'xmlns:calcext="urn:org:documentfoundation:names:experimental:calc:xmlns:calcext:1.0"'


def xlsx(sheets, merge=None, hidden_row=None, hidden_column=None):
    def change(book):
        for name, rows in sheets.items():
            sheet = book.create_sheet(name)
            for row in rows:
                sheet.append([None if cell == "" else cell for cell in row])
        if merge:
            top, bottom, left, right = (at + 1 for at in merge)
            sheet.merge_cells(None, top, left, bottom, right)
        if hidden_row is not None:
            sheet.row_dimensions[hidden_row + 1].hidden = True
        if hidden_column is not None:
            sheet.column_dimensions["ABCD"[hidden_column]].hidden = True

    return as_xlsx([], change)


def xls(sheets, merge=None, hidden_row=None, hidden_column=None):
    book = xlwt.Workbook()
    for name, rows in sheets.items():
        sheet = book.add_sheet(name, cell_overwrite_ok=True)
        for at, row in enumerate(rows):
            for column, cell in enumerate(row):
                if cell == "#DIV/0!":
                    sheet.row(at).set_cell_error(column, cell)
                else:
                    sheet.write(at, column, xlwt.Formula("1+1") if cell == "=1+1" else cell)
    if merge:
        sheet.merge(*merge)
    if hidden_row is not None:
        sheet.row(hidden_row).hidden = True
    if hidden_column is not None:
        sheet.col(hidden_column).hidden = True
    book.save(file := io.BytesIO())
    return file.getvalue()


def ods_cell(value, more=""):
    if value == "#DIV/0!":
        more += ' office:value-type="string" office:string-value="" calcext:value-type="error"'
    elif value in ("", "=1+1"):
        return '<table:table-cell table:formula="of:=1+1"/>' if value else "<table:table-cell/>"
    elif isinstance(value, str):
        more += ' office:value-type="string"'
    else:
        more += f' office:value-type="float" office:value="{value}"'
    return f"<table:table-cell{more}><text:p>{escape(str(value))}</text:p></table:table-cell>"


def ods(sheets, merge=None, hidden_row=None, hidden_column=None, ending=""):
    top, bottom, left, right = merge or (-1, -1, -1, -1)
    span = f' table:number-rows-spanned="{bottom - top + 1}"'
    span += f' table:number-columns-spanned="{right - left + 1}"'
    hidden, xml = ' table:visibility="collapse"', ""
    for name, rows in sheets.items():
        xml += f'<table:table table:name="{name}">'
        xml += "".join(f"<table:table-column{hidden * (at == hidden_column)}/>" for at in range(4))
        for at, row in enumerate(rows):
            cells = (ods_cell(c, span * ((at, n) == (top, left))) for n, c in enumerate(row))
            xml += f"<table:table-row{hidden * (at == hidden_row)}>{''.join(cells)}"
            xml += "</table:table-row>"
        xml += f"{ending}</table:table>"
    content = (
        f"<office:document-content {NAMESPACES} {LIBREOFFICE}><office:body><office:spreadsheet>"
        f"{xml}</office:spreadsheet></office:body></office:document-content>"
    )
    kind = "application/vnd.oasis.opendocument.spreadsheet"
    return zipped({"mimetype": kind, "content.xml": content, "META-INF/manifest.xml": "<a/>"})


def grid_of(data, **options):
    return read_workbook(data, ReadOptions(**options), Limits())


@pytest.fixture(params=[xlsx, xls, ods])
def saved(request):
    return request.param


def test_text_stays_text_and_numbers_need_no_decimal_mark(saved):
    assert sets_of(read(saved({"Plan": ROWS}), decimal="comma")) == SETS


def test_rows_and_columns_count_from_the_corner(saved):
    data = saved({"Plan": [[""], ["", "a", "b"], ["", 1, 2, "#DIV/0!"], ["#DIV/0!"]]})
    rows = [["", "a", "b", ""], ["", "1", "2", "#DIV/0!"], ["#DIV/0!", "", "", ""]]
    assert grid_of(data).head == [[""] * 4, *rows]


def test_of_several_tables_one_must_be_chosen_but_notes_are_none(saved):
    assert sets_of(read(saved({"Notes": [["Made in May"]], "Plan": ROWS}))) == SETS
    data = saved({"Old": ROWS[:2], "New": ROWS})
    assert options_asked(data) == ["sheet"]
    assert sets_of(read(data, sheet="new")) == SETS


def test_another_sheet_may_be_a_side_table(saved):
    data = saved({"Pairs": [row[:2] for row in ROWS], "Costs": [row[::2] for row in ROWS]})
    assert sets_of(read(data, sets_sheet="Costs")) == SETS


@pytest.mark.parametrize(("cell", "fault"), [("#DIV/0!", "#DIV/0!"), ("=1+1", "never calculated")])
def test_a_failed_or_uncalculated_formula_is_not_a_blank(saved, cell, fault):
    data = saved({"Plan": [["set", "a", "b"], ["A", 1, 3], ["B", 2, cell]]})
    detail = refusal(data, radius=5).detail
    assert "Row 3, column 3" in detail
    assert fault in detail


def test_a_merged_cell_counts_in_each_row_and_column(saved):
    rows = [["set", "a", "b", "c"], ["A", "x"], ["B", "", "", "x"]]
    data = saved({"Plan": rows}, merge=(1, 2, 1, 2))
    assert sets_of(read(data)) == {"A": (1, {"a", "b"}), "B": (1, {"a", "b", "c"})}


@pytest.mark.parametrize("skip_hidden", [None, False])
def test_hidden_cells_are_reported(saved, skip_hidden):
    grid = grid_of(saved({"Plan": ROWS}, hidden_row=1, hidden_column=2), skip_hidden=skip_hidden)
    assert (grid.looks.hidden_rows, grid.looks.hidden_columns) == ([1], {2})
    assert grid.head[1] == ["A", "007", "1.234"]
    assert grid.understood.get("skip_hidden") == skip_hidden


def test_hidden_cells_that_are_skipped_keep_their_places(saved):
    data = saved({"Plan": ROWS}, hidden_row=1, hidden_column=2)
    grid = grid_of(data, skip_hidden=True)
    assert grid.head == [["set", "element", ""], ["", "", ""], ["B", "Köln", ""]]
    assert (grid.looks.hidden_rows, grid.looks.hidden_columns) == ([], set())
    assert sets_of(read(data, skip_hidden=True)) == {"B": (1, {"Köln"})}


def test_a_merged_cell_whose_corner_is_hidden_counts_where_it_shows(saved):
    rows = [["set", "a", "b", "c"], ["A", "x"], ["B"]]
    data = saved({"Plan": rows}, merge=(1, 2, 1, 3), hidden_row=1, hidden_column=1)
    assert sets_of(read(data, skip_hidden=True)) == {"B": (1, {"b", "c"})}


def test_a_cut_workbook_is_refused(saved):
    assert "damaged" in refusal(saved({"Plan": ROWS})[:300]).detail


def million_rows(cell):
    row = '<table:table-row table:number-rows-repeated="1048000" table:visibility="filter">'
    return f'{row}<table:table-cell table:number-columns-repeated="16384"{cell}/></table:table-row>'


def test_a_million_empty_rows_in_an_ods_take_no_room():
    data = ods({"Plan": ROWS}, ending=million_rows(""))
    assert sets_of(read(data, {"max_unpacked_bytes": 10_000})) == SETS
    assert grid_of(data).looks.hidden_rows == []


def test_a_million_full_rows_in_an_ods_are_past_the_limit():
    ending = million_rows(' office:value-type="float" office:value="1"')
    assert isinstance(refusal(ods({"Plan": ROWS}, ending=ending)), LimitError)


def test_a_far_cell_in_any_sheet_of_an_xls_is_past_the_limit():
    data = xls({"Plan": ROWS, "Far": [*[[]] * 200, [""] * 200 + [1]]})
    assert isinstance(refusal(data, {"max_unpacked_bytes": 10**6}, sheet="Plan"), LimitError)
