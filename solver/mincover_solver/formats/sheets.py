"""Tables as an xlsx workbook in which every name stays text, within the limits of a sheet."""

import io
import re
import sys
from collections.abc import Mapping, Sequence
from typing import Any
from xml.sax.saxutils import escape

from mincover_solver.model.labels import Label

MOST_ROWS = 1_048_576  # of a sheet, with its header
# A cell holds 32,767 units of UTF-16, and a character may take two.
_MOST_CHARACTERS = 16_000
_ROWS_MEASURED, _NARROWEST, _WIDEST = 200, 8, 60
# Where a reader would take a name's own `_x0041` for the start of an escaped character.
_INSIDE_ESCAPE = re.compile(r"(?<=_)(?=x[0-9a-fA-F]{4})")

Row = Sequence[Any]


def write_workbook(sheets: Mapping[str, Sequence[Row]]) -> bytes:
    """Each sheet's first row is its header. One that is too long goes on in further sheets."""
    import xlsxwriter

    file = io.BytesIO()
    with xlsxwriter.Workbook(file, {"constant_memory": True, "use_zip64": True}) as book:
        # With the format for text, 007 stays 007 when its cell is edited.
        styles = book.add_format({"bold": True}), book.add_format({"num_format": "@"})
        for name, (header, *rows) in sheets.items():
            for number, first in enumerate(range(0, max(len(rows), 1), MOST_ROWS - 1), 1):
                sheet = book.add_worksheet(continuation(name, number))
                _fill(sheet, header, rows[first : first + MOST_ROWS - 1], *styles)
    return file.getvalue()


def continuation(name: str, number: int) -> str:
    return name if number == 1 else f"{name} {number}"


def joined(names: Sequence[Label], count: int | None = None) -> str:
    """As many of `count` names as fit in one cell, and how many more there are."""
    texts, room = [], _MOST_CHARACTERS - 30
    for text in map(str, names):
        if (room := room - len(text) - 3) < 0:
            break
        texts.append(text)
    if hidden := (len(names) if count is None else count) - len(texts):
        texts.append(f"and {hidden:,} more")
    return " | ".join(texts)


def _fill(sheet: Any, header: Row, rows: Sequence[Row], bold: Any, as_text: Any) -> None:
    for column, cells in enumerate(zip(header, *rows[:_ROWS_MEASURED], strict=True)):
        width = max(len(str(cell)) for cell in cells) + 3
        sheet.set_column(column, column, min(max(width, _NARROWEST), _WIDEST))
    sheet.xls_strmax = sys.maxsize  # It would count markup, and cut it short.
    sheet.write_row(0, 0, header, bold)
    sheet.freeze_panes(1, 0)
    sheet.autofilter(0, 0, len(rows), len(header) - 1)
    sheet.ignore_errors({"number_stored_as_text": f"A1:Z{len(rows) + 1}"})
    for number, row in enumerate(rows, 1):
        for column, cell in enumerate(row):
            if isinstance(cell, str):
                _write_text(sheet, number, column, cell, as_text)
            elif isinstance(cell, bool):
                sheet.write_boolean(number, column, cell)
            elif cell is not None:
                sheet.write_number(number, column, cell)


def _write_text(sheet: Any, row: int, column: int, text: str, as_text: Any) -> None:
    if len(text) > _MOST_CHARACTERS:
        text = text[:_MOST_CHARACTERS] + "…"
    text = text.encode(errors="replace").decode()  # JSON can hold half of a surrogate pair.
    runs = _INSIDE_ESCAPE.split(text)
    # XlsxWriter copies a text in <r> and </r> into the file as markup, so such a name needs it too.
    is_marked_up = len(runs) > 1 or text.startswith("<r>")
    markup = (f'<r><t xml:space="preserve">{escape(run)}</t></r>' for run in runs)
    # Excel shows a long cell in the format for text as ####.
    style = as_text if len(text) < 256 else None
    if text:
        sheet.write_string(row, column, "".join(markup) if is_marked_up else text, style)
