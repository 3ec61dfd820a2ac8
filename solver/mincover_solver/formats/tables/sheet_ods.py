"""What the sheets of an ods workbook say, and calamine does not."""

import re
import zipfile
from xml.etree.ElementTree import Element, iterparse

from mincover_solver.formats.limits import Limits
from mincover_solver.formats.tables.grid import FORMULA_ERROR, UNCALCULATED
from mincover_solver.formats.tables.survey import Survey, check_size

_TABLE, _OFFICE, _TEXT = (
    f"{{urn:oasis:names:tc:opendocument:xmlns:{name}:1.0}}" for name in ("table", "office", "text")
)
_LIBREOFFICE = "{urn:org:documentfoundation:names:experimental:calc:xmlns:calcext:1.0}"


def survey_ods(archive: zipfile.ZipFile, limits: Limits) -> dict[str, Survey]:
    """A row or a cell may be repeated a million times, which costs nothing if it is empty."""
    surveys, survey = {}, Survey()
    rows = columns = range(0)
    for _, element in iterparse(archive.open("content.xml")):
        is_hidden = element.get(f"{_TABLE}visibility", "visible") != "visible"
        if element.tag == f"{_TABLE}table-column":
            columns = _following(columns, element, "columns")
            survey.hidden_columns += [columns] * is_hidden
        elif element.tag == f"{_TABLE}table-row":
            rows = _following(rows, element, "rows")
            survey.hidden_rows += [rows] * is_hidden
            _add_cells(survey, element, rows, limits)
            element.clear()
        elif element.tag == f"{_TABLE}table":
            surveys[element.get(f"{_TABLE}name", "")], survey = survey, Survey()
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
            check_size(rows.stop, width := max(width, columns.stop), limits)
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
