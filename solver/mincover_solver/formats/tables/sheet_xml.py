"""What the XML of an xlsx sheet says, and calamine does not."""

import re
import zipfile
from collections.abc import Iterator
from xml.etree import ElementTree

from mincover_solver.formats.tables.grid import UNCALCULATED
from mincover_solver.formats.tables.survey import Survey
from mincover_solver.formats.wrappers import CHUNK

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
    sheets = {
        each.get("name"): each for each in ElementTree.fromstring(book).iterfind("*/{*}sheet")
    }
    link = next((value for key, value in sheets[sheet_name].items() if key.endswith("}id")), None)
    links = ElementTree.fromstring(archive.read("xl/_rels/workbook.xml.rels"))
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
