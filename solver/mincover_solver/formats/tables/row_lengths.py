"""Rows with more cells than the header, or fewer. In either, cells may have shifted."""

from collections.abc import Iterator

import numpy as np

from mincover_solver.compiled.arrays import BoolArray, where
from mincover_solver.formats.fields import FIELDS
from mincover_solver.formats.problems import as_written, left_out
from mincover_solver.formats.tables.grid import Column
from mincover_solver.formats.tables.table import Parts, Table
from mincover_solver.model.errors import quoted
from mincover_solver.model.questions import Question, answer, asking, question

_NUMBER = r"^-?[\d.,\x00]+$"


def rows_past(table: Table, end: int) -> BoolArray:
    """Which rows hold something beyond this many columns."""
    is_long = np.zeros(table.grid.height - table.header.row, np.bool_)
    for position in set(range(end, table.grid.width)) - table.header.ignored:
        is_long |= table.cells(position).is_filled()
    return is_long


def refuse_long_rows(table: Table, least_width: int = 0, may_list: bool = False) -> None:
    """`least_width` columns are known to be data. `may_list`: the last one could hold lists."""
    header, grid = table.header, table.grid
    # Where each line ends with a separator, a shifted cell lands under a blank heading.
    width = header.reach if header.row and grid.width > header.width else header.width
    refuse_rows(table, rows_past(table, max(width, least_width)), may_list)
    end = max(header.reach, least_width)
    if header.row and (is_long := rows_past(table, end)).any():
        # A sheet pads its header, and may have notes beside the table. Data goes on without a gap.
        is_long &= table.cells(end - 1).is_filled() & table.cells(end).is_filled()
        strays = table.cells(*sorted(set(range(end, grid.width)) - header.ignored))
        are_numbers = np.array_equal(strays.matches(_NUMBER), strays.is_filled())
        is_few = 2 * is_long.sum() < table.cells(end - 1).is_filled().sum()
        refuse_rows(table, is_long & (may_list or (are_numbers and is_few)), may_list)


def refuse_rows(table: Table, is_long: BoolArray, may_list: bool = False) -> None:
    if not is_long.any():
        return
    header, grid, place = table.header, table.grid, table.place(int(is_long.argmax()))
    answers = [answer("A list runs on to the end of its row", list_separator=table.separator)]
    answers *= may_list
    if header.row and grid.width == header.reach + 1 and 2 * is_long.sum() > len(is_long):
        answers.append(answer("The header has no cell above the rows' names", row_names=True))
    if header.row and header.width == grid.width:
        notes = [str(at + 1) for at in table.unused({}) if at >= header.reach]
        answers.append(answer("What stands beside the table is notes", ignore_column=notes))
    detail = f"{place} has more cells than {'the header' if header.row else 'most lines'}."
    if "separator" in grid.understood:
        detail += f" If a cell on {place.lower()} holds {quoted(table.separator)}, quote it."
    if answers:
        raise asking([question(detail, *answers)])
    options = [name for name in ("separator", "header_row") if name in table.notes({}).read_options]
    detail += f" Mend {place.lower()}, or give {' or '.join(options)}."
    raise asking([question(detail) | {"options": options}])


def short_records(table: Table, parts: Parts, last: Column, is_data: BoolArray) -> list[Question]:
    """The rows that lack a cell in the `last` column in use, which the one before may have."""
    end, is_blank = max(parts), is_data & ~last.is_filled()
    if not end or not is_blank.any():
        return []
    sizes = row_sizes(table)
    is_short = sizes <= end
    if parts[end] in FIELDS and FIELDS[parts[end]].rule:
        # Only a number can have slipped from there. In a sheet it shows by being among names.
        is_number = table.cells(end - 1).matches(_NUMBER)
        is_short = np.where(is_number, is_short | ~(is_number & ~is_blank).any(), sizes < end)
    return [*short_rows(table, is_blank & is_short)]


def row_sizes(table: Table) -> np.ndarray:
    return np.concatenate(table.grid.sizes)[table.header.row :]


def short_rows(table: Table, is_short: BoolArray) -> Iterator[Question]:
    if len(rows := where(is_short)):
        place, others = table.place(rows[0]), f", as do {len(rows) - 1:,} more" * (len(rows) > 1)
        is_alone = row_sizes(table)[rows[0]] == 1 and not row_sizes(table)[rows[0] + 1 :].any()
        note = [left_out(table.cells(0).text(int(rows[0])))] if is_alone else []
        detail = f"{place} ends early{others}. If a cell was left out, the others have shifted."
        yield question(
            detail, as_written("Only blanks at the end were left out", place.lower()), *note
        )
