"""Which rows of a table are data, and those whose cells may have shifted."""

import re
from collections.abc import Iterable, Iterator, Mapping
from typing import NamedTuple

import numpy as np
import pyarrow.compute as pc

from mincover_solver.compiled.arrays import BoolArray, IndexArray, where
from mincover_solver.formats.draft import Notes, merged
from mincover_solver.formats.fields import FIELDS
from mincover_solver.formats.headings import is_total, role_of
from mincover_solver.formats.problems import as_written, ask_now, left_out, listed, option_needed
from mincover_solver.formats.tables.grid import Column
from mincover_solver.formats.tables.marks import is_matrix_cell
from mincover_solver.formats.tables.table import Parts, Table
from mincover_solver.model.errors import InputError, quoted
from mincover_solver.model.questions import Question, answer, asking, question
from mincover_solver.model.result import Notice

# What Markdown and database shells draw under a header.
_RULE = re.compile(r"(:?[-=][-=+]+:?)?")
_NO_NAME = re.compile(r"(\(.*\)|\[.*\]|-)?")
_GAPS_CHECKED = 1_000
_TELLING_COUNT = 4
# The parts that name things. The first of them that a table has is what its rows are about.
_NAMING_PARTS = ("set", "element", "sets", "elements")
_NUMBER = r"^-?[\d.,\x00]+$"


class Records(NamedTuple):
    columns: dict[int, Column]  # only the rows of data
    rows: IndexArray
    notes: Notes


def read_records(table: Table, parts: Parts, run_on: Mapping[int, Column] = {}) -> Records:
    """`run_on` has the cells of a column of lists, if they go on to the end of each row."""
    columns = {at: run_on[at] if at in run_on else table.cells(at) for at in parts}
    names = [columns[at] for part in _NAMING_PARTS for at in parts if parts[at] == part]
    others = [column for column in columns.values() if column not in names]
    is_data = any_filled(columns.values())
    notes = []
    if table.header.row and is_data.any():
        is_data[0] &= not all(_RULE.fullmatch(column.text(0)) for column in columns.values())
        first = int(is_data.argmax())
        if are_units([each.text(first) for each in names], (each.text(first) for each in others)):
            is_data[first] = False
            notes.append(skipped(table, first, "units"))
        is_data &= ~_header_repeats(table, columns, names, is_data)
    for column in names if table.options.ignore_column else ():
        is_ignored, found = table.ignored_rows(column, in_matrix=False)
        is_data &= ~is_ignored
        notes.append(found)
    if names and is_data.any():
        last = len(is_data) - 1 - int(is_data[::-1].argmax())
        unsummed = [*names[1:], *(columns[at] for at in parts if parts[at] in ("lat", "x"))]
        if is_total(names[0].text(last)) and not any(column.text(last) for column in unsummed):
            is_data[last] = False
            notes.append(skipped(table, last, "totals"))
        if not is_data.all() and (rest := [*names[1:], *others]):
            ask_now(footnote(names[0], is_data, any_filled(rest)), table.options)
    if not is_data.any():
        raise InputError("The table has no rows below its header.")
    if not run_on:
        ask_now(short_records(table, parts, columns[max(parts)], is_data), table.options)
    notes.append(Notes(questions=[*_size_line(table, is_data)]))
    kept = {at: column.keep(is_data) for at, column in columns.items()}
    return Records(kept, where(is_data), merged(*notes))


def are_units(names: Iterable[str], others: Iterable[str]) -> bool:
    """Whether a row names nothing, and has words or dashes where the others have numbers."""
    names, others = list(names), list(others)
    if "" in names and {*names, *others} == {"", "-"}:
        return True
    words = [cell for cell in others if cell not in ("", "-")]
    is_nameless = all(map(_NO_NAME.fullmatch, names))
    return bool(words) and is_nameless and not any(map(is_matrix_cell, words))


def skipped(table: Table, row: int, kind: str) -> Notes:
    detail = f"{table.place(row)} was taken for a row of {kind}, and skipped."
    return Notes(warnings=[Notice("rows_skipped", detail)])


def footnote(names: Column, is_row: BoolArray, has_cells: BoolArray) -> Iterator[Question]:
    """Text alone below the first gap would be one more set or element."""
    rows = where(is_row)
    below_gaps = rows[1:][np.diff(rows) > 1]
    if len(below_gaps) and not (has_cells & is_row)[below_gaps[0] :].any():
        texts = [names.text(at) for at in rows[rows >= below_gaps[0]][:20]]
        place = names.place(int(below_gaps[0]))
        detail = f"{place}: {quoted(texts[0])} may be a note on the table."
        yield question(
            detail, left_out(*texts), as_written("It is a name like any other", texts[0])
        )


def any_filled(columns: Iterable[Column]) -> BoolArray:
    return np.asarray(np.logical_or.reduce([column.is_filled() for column in columns]))


def _size_line(table: Table, is_data: BoolArray) -> Iterator[Question]:
    """Published instances often start with the number of their lines."""
    first, count = int(is_data.argmax()), int(is_data.sum()) - 1
    cells = list(filter(None, table.sample[0])) if table.sample else []
    is_size = count >= _TELLING_COUNT and str(count) in cells and all(map(str.isdecimal, cells))
    if is_size and not table.header.row and table.name == "main":
        yield question(
            f"{table.place(first)} could be data, or say how many lines follow.",
            answer("It gives the size", skip_rows=first + 1, header_row=0),
            as_written("It is data", table.place(first).lower()),
        )


def _header_repeats(
    table: Table, columns: dict[int, Column], names: list[Column], is_filled: BoolArray
) -> BoolArray:
    """Raises InputError at a header with other columns, whose rows would be misread."""
    headings = pc.utf8_lower([table.header.names[at] for at in columns])
    lowered = {at: pc.utf8_lower(column.texts) for at, column in columns.items()}
    is_repeat, is_header = is_filled.copy(), is_filled.copy()
    for heading, own in zip(headings, columns, strict=True):
        holds = {at: columns[at].per_cell(pc.equal(lowered[at], heading)) for at in columns}
        is_repeat &= holds[own]
        is_header &= np.logical_or.reduce(list(holds.values()))
        if not is_header.any():
            break
    is_repeat &= is_header
    if len(names) > 1:
        for row in where(is_filled[1:] & ~is_filled[:-1])[:_GAPS_CHECKED] + 1:
            is_header[row] |= all(role_of(column.text(row)) for column in names[:2])
    if (is_other := is_header & ~is_repeat).any():
        first = int(is_other.argmax())
        cells = listed([columns[at].text(first) for at in sorted(columns)])
        raise InputError(
            f"{table.place(first)} looks like the header of another table: {cells}. "
            "A file or a sheet must hold one table."
        )
    return is_repeat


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
    runs_on = answer("A list runs on to the end of its row", list_separator=table.separator)
    answers = [runs_on] if may_list else []
    if header.row and grid.width == header.reach + 1 and 2 * is_long.sum() > len(is_long):
        answers.append(answer("The header has no cell above the rows' names", row_names=True))
    if header.row and header.width == grid.width:
        notes = [str(at + 1) for at in table.unused({}) if at >= header.reach]
        answers.append(answer("What stands beside the table is notes", ignore_column=notes))
    detail = f"{place} has more cells than {'the header' if header.row else 'most lines'}."
    if grid.separator:
        detail += f" If a cell on {place.lower()} holds {quoted(table.separator)}, quote it."
    if answers:
        raise asking([question(detail, *answers)])
    options = ["separator", "header_row"] if grid.separator else ["header_row"]
    raise option_needed(f"{detail} Mend {place.lower()}, or give {' or '.join(options)}.", *options)


def short_records(table: Table, parts: Parts, last: Column, is_data: BoolArray) -> list[Question]:
    """The rows that lack a cell in the `last` column in use, which the one before may have."""
    end, is_blank = max(parts), is_data & ~last.is_filled()
    if not end or not is_blank.any():
        return []
    sizes = row_sizes(table)
    is_short = sizes <= end
    is_either = {parts[end], parts.get(end - 1)} == {"demand", "demand_share"}
    if parts[end] in FIELDS and FIELDS[parts[end]].rule and not is_either:
        # Only a number can have slipped from there. In a sheet it shows by being among names.
        is_number = table.cells(end - 1).matches(_NUMBER)
        is_short = np.where(is_number, is_short | ~(is_number & ~is_blank).any(), sizes < end)
    return [*short_rows(table, is_blank & is_short)]


def row_sizes(table: Table) -> np.ndarray:
    return np.concatenate(table.grid.sizes)[table.header.row :]


def short_rows(table: Table, is_short: BoolArray) -> Iterator[Question]:
    if len(rows := where(is_short)):
        place, sizes = table.place(rows[0]), row_sizes(table)[rows[0] :]
        others = f", as do {len(rows) - 1:,} more" if len(rows) > 1 else ""
        is_alone = sizes[0] == 1 and not sizes[1:].any()
        note = [left_out(table.cells(0).text(int(rows[0])))] if is_alone else []
        detail = f"{place} ends early{others}. If a cell was left out, the others have shifted."
        kept = as_written("Only blanks at the end were left out", place.lower())
        yield question(detail, kept, *note)
