"""What the sheets of an xls workbook say, and calamine does not."""

import io
from typing import Any

import xlrd

from mincover_solver.formats.tables.grid import UNCALCULATED
from mincover_solver.formats.tables.survey import Survey
from mincover_solver.model.errors import InputError

# Spreadsheet programs save a stream of this name, and libraries that cannot calculate do not.
_SUMMARY = "SummaryInformation".encode("utf-16-le")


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
    return {sheet.name: _survey(sheet, _SUMMARY in data) for sheet in book.sheets()}


def _survey(sheet: Any, is_calculated: bool) -> Survey:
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
