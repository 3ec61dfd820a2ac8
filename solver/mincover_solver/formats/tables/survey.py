"""What must be known of a sheet besides the values that calamine gives.

Calamine allocates every cell up to the farthest, and ends the process if it cannot. And it gives an
error such as #N/A as a blank, which would silently mean "does not cover".
"""

import io
import re
import zipfile
from collections import defaultdict
from collections.abc import Iterator
from dataclasses import dataclass, field
from typing import Any
from xml.etree.ElementTree import Element, fromstring, iterparse

import xlrd

from mincover_solver.formats.limits import Limits
from mincover_solver.formats.tables.grid import FORMULA_ERROR, UNCALCULATED, check_cells
from mincover_solver.formats.wrappers import CHUNK, checked_zip
from mincover_solver.model.errors import InputError

# The XML of an xlsx sheet.
_CELL = rb"""<(?:\w++:)?c\s(?=[^<>]*?\br=["']([A-Za-z]{1,9})(\d{1,12}))"""
_FILLED_CELL = re.compile(_CELL + rb"[^<>]*+(?<!/)>")
_UNPLACED_CELL = re.compile(rb"<(?:\w++:)?c(?:\s(?![^<>]*?\br=)|>)")
_FORMULA = rb"<(?:\w++:)?f\b[^<>]*+(?:(?<=/)>|>[^<]*+</[^<>]*+>)\s*+"
_ERROR_CELL = re.compile(
    _CELL + rb'[^<>]*?\bt="e"[^<>]*+>\s*+(?:%s)?<[^<>]*+>(#[^<]{1,20})' % _FORMULA
)
_FORMULA_CELL = re.compile(
    _CELL + rb"([^<>]*+)>\s*+%s(?:<(?:\w++:)?v\b[^<>]*+>([^<]{0,2})|</)" % _FORMULA
)
_HIDDEN = rb"""(?=[^<>]*?\bhidden=["'][1t])"""
_HIDDEN_ROW = re.compile(rb"""<(?:\w++:)?row\s%s[^<>]*?\br=["'](\d{1,12})""" % _HIDDEN)
_HIDDEN_COLUMNS = re.compile(
    rb"""<(?:\w++:)?col\s%s(?=[^<>]*?\bmin=["'](\d{1,9}))[^<>]*?\bmax=["'](\d{1,9})""" % _HIDDEN
)
# Libraries that cannot calculate set this, and a spreadsheet program clears it when it saves.
_AWAITS_CALCULATION = re.compile(rb"""\bfullCalcOnLoad=["'][1t]""")
# The namespaces of ods.
_TABLE, _OFFICE, _TEXT = (
    f"{{urn:oasis:names:tc:opendocument:xmlns:{name}:1.0}}" for name in ("table", "office", "text")
)
_LIBREOFFICE = "{urn:org:documentfoundation:names:experimental:calc:xmlns:calcext:1.0}"
# Spreadsheet programs save an xls stream of this name, and libraries that cannot calculate do not.
_SUMMARY = "SummaryInformation".encode("utf-16-le")


@dataclass
class Survey:
    """Rows and columns count from 0."""

    height: int = 0
    columns: set[int] = field(default_factory=set)  # those that hold something
    # By row, then by column: the texts of formulas that failed or were never calculated.
    faults: dict[int, dict[int, str]] = field(default_factory=lambda: defaultdict(dict))
    merges: list[tuple[int, ...]] = field(default_factory=list)  # top, bottom, left, right
    hidden_rows: list[range] = field(default_factory=list)
    hidden_columns: list[range] = field(default_factory=list)

    @property
    def width(self) -> int:
        return max(self.columns, default=-1) + 1


def survey_xlsx(archive: zipfile.ZipFile, sheet_name: str) -> Survey:
    survey, book = Survey(), archive.read("xl/workbook.xml")
    is_awaited = bool(_AWAITS_CALCULATION.search(book))
    for piece in _pieces(archive, _part_of(archive, book, sheet_name)):
        if cells := _FILLED_CELL.findall(piece):
            columns, rows = map(set, zip(*cells, strict=True))
            survey.columns.update(map(_column, columns))
            survey.height = max(survey.height, *map(int, rows))
        elif _UNPLACED_CELL.search(piece):
            survey.columns.update((0, 1))  # Cells need not say where they are.
        for column, row, text in _ERROR_CELL.findall(piece) if b't="e"' in piece else ():
            survey.faults[int(row) - 1][_column(column)] = text.decode()
        formulas = _FORMULA_CELL.findall(piece) if b"<f" in piece or b":f" in piece else ()
        for column, row, attributes, value in formulas:
            # A library that writes a formula saves no value for it, or a stand-in: 0 or empty text.
            is_valueless = not value.strip() and b't="str"' not in attributes
            if is_valueless or (is_awaited and value.strip() in (b"", b"0")):
                survey.faults[int(row) - 1][_column(column)] = UNCALCULATED
        if b"hidden=" in piece:
            hidden = map(int, _HIDDEN_ROW.findall(piece))
            survey.hidden_rows += [range(row - 1, row) for row in hidden]
            for first, last in _HIDDEN_COLUMNS.findall(piece):
                survey.hidden_columns.append(range(int(first) - 1, int(last)))
    return survey


def _part_of(archive: zipfile.ZipFile, book: bytes, sheet_name: str) -> str:
    """A sheet's file in the archive."""
    listing = fromstring(book).iterfind("*/{*}sheet")
    sheets = {each.get("name"): each for each in listing}
    link = next((value for key, value in sheets[sheet_name].items() if key.endswith("}id")), None)
    links = fromstring(archive.read("xl/_rels/workbook.xml.rels"))
    target = {each.get("Id"): each.get("Target", "") for each in links}[link]
    path = "xl/" + target.removeprefix("/").removeprefix("xl/")
    return {name.lower(): name for name in archive.namelist()}[path.lower()]


def _pieces(archive: zipfile.ZipFile, part: str) -> Iterator[bytes]:
    """A sheet's XML in pieces that cut no cell in two."""
    with archive.open(part) as file:
        rest = b""
        while chunk := file.read(CHUNK):
            text = rest + chunk
            end = max(text.rfind(b"</c>"), text.rfind(b":c>"), len(text) - CHUNK, 0)
            end = text.find(b">", end) + 1 or len(text)
            yield text[:end]
            rest = text[end:]
        yield rest


def _column(letters: bytes) -> int:
    number = 0
    for letter in letters.upper():
        number = 26 * number + letter - ord("A") + 1
    return number - 1


def survey_ods(data: bytes, limits: Limits) -> dict[str, Survey]:
    """A row or a cell may be repeated a million times, which costs nothing if it is empty."""
    surveys, survey = {}, Survey()
    rows = columns = range(0)
    for _, element in iterparse(checked_zip(data, limits).open("content.xml")):
        is_hidden = element.get(f"{_TABLE}visibility", "visible") != "visible"
        if element.tag == f"{_TABLE}table-column":
            columns = _following(columns, element, "columns")
            survey.hidden_columns += [columns] if is_hidden else []
        elif element.tag == f"{_TABLE}table-row":
            rows = _following(rows, element, "rows")
            survey.hidden_rows += [rows] if is_hidden else []
            _add_cells(survey, element, rows, limits)
            element.clear()
        elif element.tag == f"{_TABLE}table":
            surveys[element.get(f"{_TABLE}name", "")] = survey
            survey = Survey()
            rows = columns = range(0)
    return surveys


def _following(before: range, element: Element, lines: str) -> range:
    return range(before.stop, before.stop + _count(element, f"{lines}-repeated"))


def _count(element: Element, what: str) -> int:
    return max(1, int(element.get(f"{_TABLE}number-{what}", 1)))


def _add_cells(survey: Survey, row: Element, rows: range, limits: Limits) -> None:
    columns, width = range(0), survey.width
    for cell in row:
        columns = _following(columns, cell, "columns")
        fault = _fault(cell)
        if not fault and not any(key.startswith(_OFFICE) for key in cell.attrib):
            continue
        if rows.stop > survey.height or columns.stop > width:
            width = max(width, columns.stop)
            check_cells(rows.stop, width, limits)
        survey.height = rows.stop
        survey.columns.update(columns)
        for at in rows if fault else ():
            survey.faults[at].update(dict.fromkeys(columns, fault))
        down, across = _count(cell, "rows-spanned") - 1, _count(cell, "columns-spanned") - 1
        if down or across:
            survey.merges += [(at, at + down, columns[0], columns[0] + across) for at in rows]


def _fault(cell: Element) -> str:
    kind, shown = cell.get(f"{_OFFICE}value-type"), cell.find(f"{_TEXT}p")
    if "error" in (kind, cell.get(f"{_LIBREOFFICE}value-type")):
        # It is spelled in the user's language, or as LibreOffice's own Err:502.
        text = "" if shown is None else shown.text or ""
        return text if re.match(FORMULA_ERROR, text) else "#VALUE!"
    has_value = shown is not None or any(key.endswith("value") for key in cell.attrib)
    return UNCALCULATED if f"{_TABLE}formula" in cell.attrib and not has_value else ""


def survey_xls(data: bytes) -> dict[str, Survey]:
    try:
        book = xlrd.open_workbook(
            file_contents=data, formatting_info=True, ragged_rows=True, logfile=io.StringIO()
        )
    except MemoryError:
        raise
    except Exception:  # Damage shows in xlrd as an error of any class.
        raise InputError(
            "The file is a damaged xls workbook, an encrypted workbook or another office document."
        ) from None
    return {sheet.name: _xls_sheet(sheet, _SUMMARY in data) for sheet in book.sheets()}


def _xls_sheet(sheet: Any, is_calculated: bool) -> Survey:
    survey = Survey()
    for row in range(sheet.nrows):
        cells = zip(sheet.row_types(row), sheet.row_values(row), strict=True)
        for column, (kind, value) in enumerate(cells):
            if kind not in (xlrd.XL_CELL_EMPTY, xlrd.XL_CELL_BLANK):
                survey.height = row + 1
                survey.columns.add(column)
            if kind == xlrd.XL_CELL_ERROR:
                survey.faults[row][column] = xlrd.error_text_from_code.get(value, "#N/A")
            elif kind == xlrd.XL_CELL_TEXT and not value and not is_calculated:
                survey.faults[row][column] = UNCALCULATED  # Only a formula leaves empty text.
    survey.hidden_rows = [range(at, at + 1) for at, row in sheet.rowinfo_map.items() if row.hidden]
    columns = sheet.colinfo_map.items()
    survey.hidden_columns = [range(at, at + 1) for at, column in columns if column.hidden]
    return survey
