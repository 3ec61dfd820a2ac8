"""One sheet of an xlsx, xls or ods workbook, as a grid."""

import io
from collections import defaultdict
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from functools import cache, partial
from itertools import chain, count, islice, repeat, takewhile
from typing import Any
from xml.etree.ElementTree import ParseError

import numpy as np
from python_calamine import CalamineError, CalamineWorkbook, SheetTypeEnum, SheetVisibleEnum

from mincover_solver.formats.headings import is_position
from mincover_solver.formats.limits import Limits
from mincover_solver.formats.options import ReadOptions
from mincover_solver.formats.problems import listed, option_needed
from mincover_solver.formats.sheets import continuation
from mincover_solver.formats.tables.cells import cell_text
from mincover_solver.formats.tables.grid import EXACT, HEAD_ROWS, Grid, Looks, check_cells, clean
from mincover_solver.formats.tables.survey import Survey, survey_ods, survey_xls, survey_xlsx
from mincover_solver.formats.wrappers import checked_zip, container_of, damage_reported
from mincover_solver.model.errors import InputError, quoted

Surveyor = Callable[[str], Survey]
Rows = Iterator[list[str]]


def read_workbook(data: bytes, options: ReadOptions, limits: Limits) -> Grid:
    with _opened(data, limits) as (book, survey_of):
        survey = survey_of(name := _choose_sheet(book, survey_of, options))
        check_cells(survey.height, survey.width, limits)
        sheet = book.get_sheet_by_name(name)
        bottom, right = sheet.end or (0, 0)
        hidden_rows = _within(survey.hidden_rows, max(survey.height, bottom + 1))
        hidden_columns = _within(survey.hidden_columns, max(survey.width, right + 1))
        for (top, left), (bottom, right) in sheet.merged_cell_ranges or ():  # It has none for ods.
            survey.merges.append((top, bottom, left, right))
        if options.skip_hidden:
            looks = Looks()
            rows = _merged(_rows(sheet, survey), survey, hidden_columns, looks)
            rows = _blanked(rows, hidden_rows, hidden_columns)
        else:
            looks = Looks(hidden_rows=sorted(hidden_rows), hidden_columns=hidden_columns)
            rows = _merged(_rows(sheet, survey), survey, set(), looks)
        skipped = options.skip_rows or 0
        rows = ([] if at < skipped else row for at, row in enumerate(rows))
        head = list(islice(rows, skipped + (options.header_row or 0) + HEAD_ROWS))
        cleaned = [list(map(clean, row)) for row in head]
        understood = {"sheet": name, "skip_hidden": options.skip_hidden}
        grid = Grid(cleaned, lambda row: f"Row {row + 1}", limits, understood, looks=looks)
        grid.add_rows(chain(head, rows))
    return grid


def read_names(data: bytes, headings: dict[str, str], rows_above: int) -> list[str]:
    """The cells under a sheet's heading: of the first of these sheets, or else of the only one."""
    with _opened(data, Limits()) as (book, _):
        names = book.sheet_names
        wanted = next((each for each in headings if find_sheet(names, each)), next(iter(headings)))
        if (name := names[0] if len(names) == 1 else find_sheet(names, wanted)) is None:
            raise InputError(f"The workbook has no sheet {wanted!r}, only {listed(names)}.")
        heading = headings[wanted]
        parts = takewhile(names.__contains__, (continuation(name, number) for number in count(1)))
        return [cell for part in parts for cell in _cells_under(book, part, heading, rows_above)]


def _cells_under(book: Any, sheet_name: str, heading: str, rows_above: int) -> list[str]:
    rows = book.get_sheet_by_name(sheet_name).to_python()
    for number, row in enumerate(rows[: rows_above + 1]):
        if heading in (headings := [str(cell).strip().lower() for cell in row]):
            column = headings.index(heading)
            # A row without a name is a note or a total, as in a sheet that someone has edited.
            cells = (row[column] for row in rows[number + 1 :] if row[column] != "")
            return [cell if type(cell) is str else _text(cell).rstrip(EXACT) for cell in cells]
    raise InputError(f"The sheet {quoted(sheet_name)} has no column headed {heading!r}.")


@contextmanager
def _opened(data: bytes, limits: Limits) -> Iterator[tuple[Any, Surveyor]]:
    kind = container_of(data)
    with damage_reported(str(kind), CalamineError, ParseError):
        survey_of: Surveyor
        if kind == "xlsx":
            survey_of = cache(partial(survey_xlsx, checked_zip(data, limits)))
        else:
            # Calamine reads all the sheets of these as it opens them.
            each = survey_xls(data) if kind == "xls" else survey_ods(data, limits)
            for survey in each.values():
                check_cells(survey.height, survey.width, limits)
            survey_of = each.__getitem__
        yield CalamineWorkbook.from_filelike(io.BytesIO(data)), survey_of


def _choose_sheet(book: Any, survey_of: Surveyor, options: ReadOptions) -> str:
    given = options.model_dump(include={"sheet", "sets_sheet", "elements_sheet"}, exclude_none=True)
    found = {option: named_sheet(book.sheet_names, option, at) for option, at in given.items()}
    if "sheet" in found:
        return found["sheet"]
    shown = (SheetTypeEnum.WorkSheet, SheetVisibleEnum.Visible)
    names = [sheet.name for sheet in book.sheets_metadata if (sheet.typ, sheet.visible) == shown]
    names = [name for name in names if name not in found.values()] or names
    # One column is no table, so a sheet of notes leaves no doubt.
    return only_sheet([name for name in names if len(survey_of(name).columns) > 1] or names[:1])


def _within(ranges: list[range], size: int) -> set[int]:
    is_in = np.zeros(size, bool)
    for each in ranges:
        is_in[each.start : each.stop] = True
    return set(map(int, np.flatnonzero(is_in)))


def _rows(sheet: Any, survey: Survey) -> Rows:
    """Every row from the first, all of one length."""
    left, (bottom, right) = (sheet.start or (0, 0))[1], sheet.end or (-1, -1)
    width = max([right, *map(max, survey.faults.values())]) + 1
    # Calamine gives the blank rows above the first cell, but not the blank columns left of it.
    before, after = [""] * left, [""] * (width - right - 1)
    below = repeat([""] * (right + 1 - left), max([-1, *survey.faults]) - bottom)
    for number, cells in enumerate(chain(sheet.iter_rows() if sheet.start else (), below)):
        row = before + [cell if type(cell) is str else _text(cell) for cell in cells] + after
        for column, text in survey.faults.get(number, {}).items():
            row[column] = text
        yield row


def _merged(rows: Rows, survey: Survey, hidden: set[int], looks: Looks) -> Rows:
    """A merged cell is repeated in each of its rows. One of several columns is added to `looks`."""
    starting = defaultdict(list)
    for top, bottom, left, right in survey.merges:
        shown = next((at for at in range(left, right) if at not in hidden), right)
        starting[top].append((bottom, left, shown))
        if right > shown:
            looks.merges.append((top, bottom, shown, right))
    carried: list[tuple[int, int, str]] = []
    for number, row in enumerate(rows):
        if carried or number in starting:
            carried = [each for each in carried if each[0] >= number]
            new = starting.pop(number, ())
            carried += [
                (bottom, shown, row[left]) for bottom, left, shown in new if shown < len(row)
            ]
            for _, column, text in carried:
                row[column] = text
        yield row


def _blanked(rows: Rows, hidden_rows: set[int], hidden_columns: set[int]) -> Rows:
    for number, row in enumerate(rows):
        hidden = range(len(row)) if number in hidden_rows else hidden_columns
        yield ["" if at in hidden else cell for at, cell in enumerate(row)]


def _text(value: object) -> str:
    return str(value).upper() if isinstance(value, bool) else cell_text(value)


def find_sheet(names: list[str], wanted: str) -> str | None:
    for name in names:
        if clean(name).casefold() == clean(wanted).casefold():
            return name
    return names[int(wanted) - 1] if is_position(wanted) and 0 < int(wanted) <= len(names) else None


def named_sheet(names: list[str], option: str, wanted: str, noun: str = "sheet") -> str:
    if (name := find_sheet(names, wanted)) is None:
        detail = f"{option} is {quoted(wanted)}, but the file's {noun}s are {listed(names)}."
        raise option_needed(detail, option, choices=names)
    return name


def only_sheet(names: list[str], noun: str = "sheet") -> str:
    if not names:
        raise InputError(f"The file has no visible {noun}.")
    if len(names) > 1:
        detail = f"The file has several {noun}s: {listed(names)}. Give sheet."
        raise option_needed(detail, "sheet", choices=names)
    return names[0]
