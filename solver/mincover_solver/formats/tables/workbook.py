"""One sheet of an xlsx workbook, as a grid."""

import io
import zipfile
from collections import defaultdict
from collections.abc import Iterator
from contextlib import contextmanager
from itertools import chain, islice, repeat
from typing import Any
from xml.etree import ElementTree

from python_calamine import CalamineError, CalamineWorkbook, SheetTypeEnum, SheetVisibleEnum

from mincover_solver.formats.limits import Limits
from mincover_solver.formats.options import ReadOptions
from mincover_solver.formats.problems import listed, option_needed
from mincover_solver.formats.sheets import continuation
from mincover_solver.formats.tables.grid import EXACT, HEAD_ROWS, Grid, clean
from mincover_solver.formats.tables.names import is_position
from mincover_solver.formats.tables.sheet_xml import Faults, has_two_columns, survey
from mincover_solver.formats.wrappers import CHUNK, check_unpacked, damage_reported
from mincover_solver.model.errors import InputError, quoted


def read_workbook(data: bytes, options: ReadOptions, limits: Limits) -> Grid:
    with damage_reported("xlsx"), _calamine_errors_reported():
        archive = zipfile.ZipFile(io.BytesIO(data))
        _check_unpacked_size(archive, limits)
        book = CalamineWorkbook.from_filelike(io.BytesIO(data))
        parts = _sheet_parts(archive)
        name = _choose_sheet(book, options, archive, parts)
        faults, looks = survey(archive, parts[name], limits)
        sheet = book.get_sheet_by_name(name)
        ranges = sheet.merged_cell_ranges or ()
        looks.merges = [(top, end[0], left, end[1]) for (top, left), end in ranges if end[1] > left]
        rows = _rows(sheet, faults)
        head = list(islice(rows, (options.header_row or 0) + HEAD_ROWS))
        cleaned = [list(map(clean, row)) for row in head]
        grid = Grid(cleaned, lambda row: f"Row {row + 1}", limits, {"sheet": name}, looks=looks)
        grid.add_rows(chain(head, rows))
    return grid


def read_names(data: bytes, sheet_name: str, heading: str, rows_above: int) -> list[str]:
    """The cells under a heading, as they stand, in this sheet or else in the only one."""
    with damage_reported("xlsx"), _calamine_errors_reported():
        _check_unpacked_size(zipfile.ZipFile(io.BytesIO(data)), Limits())
        book = CalamineWorkbook.from_filelike(io.BytesIO(data))
        names = book.sheet_names
        if (name := names[0] if len(names) == 1 else _find_sheet(names, sheet_name)) is None:
            raise InputError(f"The workbook has no sheet {sheet_name!r}, only {listed(names)}.")
        parts = [name]
        while (more := continuation(name, len(parts) + 1)) in names:
            parts.append(more)
        return [
            cell
            for part in parts
            for cell in _column(book.get_sheet_by_name(part).to_python(), part, heading, rows_above)
        ]


def _column(rows: list[list[Any]], sheet_name: str, heading: str, rows_above: int) -> list[str]:
    for number, row in enumerate(rows[: rows_above + 1]):
        if heading in (headings := [str(cell).strip().lower() for cell in row]):
            column = headings.index(heading)
            # A row without a name is a note or a total, as in a sheet that someone has edited.
            cells = (row[column] for row in rows[number + 1 :] if row[column] != "")
            return [cell if type(cell) is str else _text(cell).rstrip(EXACT) for cell in cells]
    raise InputError(f"The sheet {quoted(sheet_name)} has no column headed {heading!r}.")


@contextmanager
def _calamine_errors_reported() -> Iterator[None]:
    try:
        yield
    except BaseException as error:
        # A panic in Rust is no Exception, and its class cannot be imported.
        is_panic = type(error).__name__ == "PanicException"
        if is_panic or isinstance(error, CalamineError | ElementTree.ParseError):
            raise ValueError(str(error)) from None
        raise


def _check_unpacked_size(archive: zipfile.ZipFile, limits: Limits) -> None:
    check_unpacked(sum(entry.file_size for entry in archive.infolist()), limits)
    # Calamine would read past a false size. Reading here does not, and then fails its checksum.
    for entry in archive.infolist():
        with archive.open(entry) as part:
            while part.read(CHUNK):
                pass


def _sheet_parts(archive: zipfile.ZipFile) -> dict[str, str]:
    """For each sheet's name, its file in the archive."""
    links = ElementTree.fromstring(archive.read("xl/_rels/workbook.xml.rels"))
    targets = {link.get("Id"): link.get("Target", "") for link in links}
    spelled = {name.lower(): name for name in archive.namelist()}
    parts = {}
    for sheet in ElementTree.fromstring(archive.read("xl/workbook.xml")).iterfind("*/{*}sheet"):
        link = next((value for key, value in sheet.items() if key.endswith("}id")), None)
        path = "xl/" + targets[link].removeprefix("/").removeprefix("xl/")
        parts[sheet.get("name", "")] = spelled[path.lower()]
    return parts


def _find_sheet(names: list[str], wanted: str) -> str | None:
    for name in names:
        if clean(name).casefold() == clean(wanted).casefold():
            return name
    return names[int(wanted) - 1] if is_position(wanted) and 0 < int(wanted) <= len(names) else None


def _choose_sheet(
    book: Any, options: ReadOptions, archive: zipfile.ZipFile, parts: dict[str, str]
) -> str:
    names: list[str] = book.sheet_names
    found = {}
    for option in ("sheet", "sets_sheet", "elements_sheet"):
        if (wanted := getattr(options, option)) is None:
            continue
        if (name := _find_sheet(names, wanted)) is None:
            detail = f"{option} is {quoted(wanted)}, but the workbook's sheets are {listed(names)}."
            raise option_needed(detail, option, choices=names)
        found[option] = name
    if "sheet" in found:
        return found["sheet"]

    shown = (SheetTypeEnum.WorkSheet, SheetVisibleEnum.Visible)
    names = [sheet.name for sheet in book.sheets_metadata if (sheet.typ, sheet.visible) == shown]
    names = [name for name in names if name not in found.values()] or names
    if len(names) > 1:
        # One column is no table, so a sheet of notes leaves no doubt.
        names = [name for name in names if has_two_columns(archive, parts[name])] or names[:1]
    if not names:
        raise InputError("The workbook has no visible sheet.")
    if len(names) > 1:
        detail = f"The workbook has several sheets: {listed(names)}. Give sheet."
        raise option_needed(detail, "sheet", choices=names)
    return names[0]


def _rows(sheet: Any, faults: Faults) -> Iterator[list[str]]:
    """Every row from the first, with a cell that is merged downwards repeated in each."""
    if sheet.start is None:
        return
    merged_until: dict[int, dict[int, int]] = defaultdict(dict)
    for (top, column), (bottom, _) in sheet.merged_cell_ranges or ():
        if bottom > top:
            merged_until[top][column] = bottom
    carried: dict[int, tuple[str, int]] = {}
    # Calamine gives the blank rows above the first cell, but not the blank columns left of it.
    margin = [""] * sheet.start[1]
    values: Iterator[list[Any]] = chain(
        sheet.iter_rows(), repeat([], max([0, *faults]) - sheet.end[0])
    )
    for number, cells in enumerate(values):
        row = margin + [cell if type(cell) is str else _text(cell) for cell in cells]
        for column, text in faults.get(number, {}).items():
            row += [""] * (column + 1 - len(row))
            row[column] = text
        for column, (text, bottom) in carried.items():
            if number <= bottom and column < len(row):
                row[column] = text
        for column, bottom in merged_until.get(number, {}).items():
            if column < len(row):
                carried[column] = row[column], bottom
        yield row


def _text(value: object) -> str:
    if isinstance(value, float):
        return str(int(value)) if value.is_integer() and abs(value) < 1e16 else f"{value!r}{EXACT}"
    return str(value).upper() if isinstance(value, bool) else str(value)
