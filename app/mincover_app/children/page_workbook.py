"""The page's tables as a workbook. The page chooses every word, so the two cannot differ."""

import re
import sys
from typing import Any, BinaryIO

from mincover_app.children.context import Context
from mincover_app.children.intake import parsed_json
from mincover_app.children.results import allow_workbook, file_of
from mincover_app.problem import RequestError
from mincover_solver.formats.sheets import joined, write_workbook

_SHEET_NAME = re.compile(r"[A-Z][A-Za-z ]{0,24}")
_HEADING = re.compile(r"[A-Z][\w ()%,-]{0,99}")
_MOST_SHEETS, _MOST_COLUMNS = 16, 64
_SHAPE = "The body must have the rows of each sheet by its name, all as long as its headings."


def page_workbook(context: Context, file: BinaryIO) -> BinaryIO:
    sheets = parsed_json(file.read(), context.settings, "The body", RequestError)
    if not _are_sheets(sheets):
        raise RequestError(_SHAPE)
    cells = sum(len(rows) * len(rows[0]) for rows in sheets.values())
    allow_workbook(context, cells, "Download each table as CSV instead.")
    tables = {name: [list(map(_cell, row)) for row in rows] for name, rows in sheets.items()}
    return file_of(write_workbook(tables))


def _are_sheets(sheets: Any) -> bool:
    return (
        isinstance(sheets, dict)
        and 0 < len({name.lower() for name in sheets}) == len(sheets) <= _MOST_SHEETS
        and all(_SHEET_NAME.fullmatch(name) and _is_table(rows) for name, rows in sheets.items())
    )


def _is_table(rows: Any) -> bool:
    return (
        isinstance(rows, list)
        and bool(rows)
        and all(isinstance(row, list) and len(row) == len(rows[0]) for row in rows)
        and 0 < len(rows[0]) <= _MOST_COLUMNS
        # A heading is written as it is, and must not be taken for a formula or a link.
        and all(isinstance(heading, str) and _HEADING.fullmatch(heading) for heading in rows[0])
    )


def _cell(value: Any) -> Any:
    """A list of names is one text, and so is whatever else a cell cannot hold."""
    if isinstance(value, list):
        return joined(value)
    is_number = isinstance(value, int | float) and abs(value) <= sys.float_info.max
    return value if value is None or is_number else str(value)
