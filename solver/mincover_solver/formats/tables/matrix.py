"""The shape with names on both axes, and a mark or a distance where they meet."""

from typing import NamedTuple

import numpy as np
import pyarrow as pa

from mincover_solver.compiled.arrays import BoolArray, IndexArray
from mincover_solver.formats.draft import Draft, Notes, merged
from mincover_solver.formats.fields import FIELDS
from mincover_solver.formats.headings import column_references, subject_of
from mincover_solver.formats.problems import ask_now
from mincover_solver.formats.tables.grid import Column, Place
from mincover_solver.formats.tables.marks import is_matrix_cell
from mincover_solver.formats.tables.matrix_cells import Body, read_body
from mincover_solver.formats.tables.matrix_layout import (
    check_has_names,
    find_label_column,
    find_other_lines,
    find_sets_in,
)
from mincover_solver.formats.tables.naming import Named, entries_of, name_cells
from mincover_solver.formats.tables.records import (
    are_units,
    footnote,
    refuse_rows,
    rows_past,
    skipped,
)
from mincover_solver.formats.tables.table import Table
from mincover_solver.model.errors import InputError, quoted

_CELLS_EXAMINED = 200


class _TableAxis(NamedTuple):
    """A matrix's rows, or its columns."""

    axis: str  # "row" or "column"
    names: Column
    is_used: BoolArray  # whether it is a set or an element
    spots: IndexArray  # per line: the positions of its cells

    def used_names(self) -> list[str]:
        return list(map(self.names.text, np.flatnonzero(self.is_used).tolist()))


def read_matrix(table: Table) -> Draft:
    header, options = table.header, table.options
    names_at = find_label_column(table)
    if header.row:
        refuse_rows(table, rows_past(table, max(header.reach, (names_at or 0) + 1)))
    positions = _cell_columns(table, names_at)
    cells = table.cells(*positions)
    columns, rows, line_notes = _lines(table, cells, names_at, positions)
    lines = find_other_lines(table, columns.names, rows.names, positions)
    is_mirrored = not lines and _is_mirrored(table, cells, columns, rows)
    sets_in = find_sets_in(table, names_at, lines, is_mirrored)
    check_has_names(table, names_at)
    sets, elements = (rows, columns) if sets_in == "rows" else (columns, rows)

    applied = options.model_dump(include={"radius", "row_names"})
    applied |= {"shape": "matrix", "sets_in": sets_in}
    parts = dict.fromkeys(positions, "cells")
    if names_at is not None:
        parts[names_at] = "set" if sets is rows else "element"
        applied |= header.references({parts[names_at]: names_at})
    taken = {}
    for role, line in lines.items():
        # The sets' costs stand among the elements, and the elements' values among the sets.
        among, about = (elements, sets) if FIELDS[role].kind == "set" else (sets, elements)
        at = line[among.axis]
        among.is_used[at] = False
        taken[role] = among.spots[at], about
        applied[f"{role}_column"] = options.column_for(role) or among.names.text(at)
        if among is columns:
            parts[positions[at]] = role
    others = {role: cells.take(spots[about.is_used]) for role, (spots, about) in taken.items()}

    set_names, element_names = _names(table, "set", sets), _names(table, "element", elements)
    inner = cells.take(sets.spots[np.ix_(sets.is_used, elements.is_used)].ravel())
    body = Body(inner, set_names.labels, element_names.labels, rows.is_used, sets is rows)
    pairs, numbers, body_notes = read_body(table, body, others)
    entries = entries_of(table, {"set": set_names, "element": element_names}, others, numbers)
    return Draft(pairs, entries, table.notes(parts)).noting(line_notes, body_notes, Notes(applied))


def _is_mirrored(table: Table, cells: Column, columns: _TableAxis, rows: _TableAxis) -> bool:
    """Whether it is the same whichever way it is turned."""
    square = cells.codes[columns.spots[np.ix_(columns.is_used, rows.is_used)]]
    is_symmetric = table.options.symmetric or np.array_equal(square, square.T)
    return bool(is_symmetric) and columns.used_names() == rows.used_names()


def _cell_columns(table: Table, names_at: int | None) -> list[int]:
    header = table.header
    # An unnamed column before the names is a margin, or an index.
    positions = [
        at
        for at, name in enumerate(header.names)
        if at != names_at and at not in header.ignored
        if name or not header.row or at > (names_at or 0)
    ]
    if not positions or table.grid.height == header.row:
        raise InputError("The matrix has no cells.")
    kept = len(positions)
    while 2 * (kept - 1) > len(positions) and _holds_remarks(table, positions[kept - 1]):
        kept -= 1
    return positions[:kept]


def _holds_remarks(table: Table, position: int) -> bool:
    """Whether a column without a part has only words. One word over and over could be a mark."""
    header, options = table.header, table.options
    is_given = any(position in header.matching(name) for name in column_references(options))
    if not header.names[position] or header.roles[position] or is_given:
        return False
    texts = set(table.cells(position).cleaned_texts()) - {""}
    if any(len(text) < 3 or is_matrix_cell(text) for text in texts) or options.covered_mark:
        return False
    return len(texts) > (subject_of(header.names[position]) != "remark")


def _spots(table: Table, positions: list[int]) -> IndexArray:
    """By column and row, the position of each cell's text. Cells that are merged share one."""
    first, grid = table.header.row, table.grid
    count = len(positions) * (grid.height - first)
    spots = np.arange(count, dtype=np.uint32).reshape(len(positions), -1)
    rank = {position: rank for rank, position in enumerate(positions)}
    for top, bottom, left, right in grid.looks.merges:
        if top >= first and left in rank:
            rows = slice(top - first, bottom + 1 - first)
            covered = [rank[at] for at in range(left, min(right + 1, grid.width)) if at in rank]
            spots[covered, rows] = spots[rank[left], rows]
    return spots


def _lines(
    table: Table, cells: Column, names_at: int | None, positions: list[int]
) -> tuple[_TableAxis, _TableAxis, Notes]:
    """The columns and the rows. Those that the file does not name are numbered."""
    header, is_filled = table.header, cells.is_filled().reshape(len(positions), -1)
    has_cells, height = np.asarray(is_filled.any(axis=0)), is_filled.shape[1]
    column_names = _column_of(
        [header.names[at] if header.row else str(at + 1) for at in positions],
        lambda at: f"{table.grid.place(max(header.row - 1, 0))}, column {positions[at] + 1}",
    )
    if names_at is None:
        numbers = np.where(has_cells, has_cells.cumsum().astype(str), "")
        row_names = _column_of(numbers.tolist(), table.place)
    else:
        row_names = table.grid.cells([names_at], header.row)
    is_ignored, notes = table.ignored_rows(row_names, in_matrix=True)
    is_row = has_cells | row_names.is_filled()
    if header.row and is_row.any():
        first = int(is_row.argmax())
        texts = [cells.text(at * height + first) for at in range(len(positions))[:_CELLS_EXAMINED]]
        name = [] if names_at is None else [row_names.text(first)]
        if are_units(name, texts) and not table.options.covered_mark:
            is_row[first] = False
            notes = merged(notes, skipped(table, first, "units"))
    ask_now(footnote(row_names, is_row, has_cells | is_ignored), table.options)
    if is_ignored.any():  # Without its name, a row of costs is none.
        row_names = row_names.or_blank(np.arange(height), ~is_ignored, row_names.place)
    is_column = is_filled.any(axis=1) | (column_names.is_filled() & bool(header.row))
    spots = _spots(table, positions)
    columns = _TableAxis("column", column_names, is_column, spots)
    return columns, _TableAxis("row", row_names, is_row & ~is_ignored, spots.T), notes


def _column_of(texts: list[str], place: Place) -> Column:
    return Column.of([pa.array(texts, pa.string())], place)


def _names(table: Table, kind: str, lines: _TableAxis) -> Named:
    named = name_cells(table, kind, lines.names.keep(lines.is_used))
    if (at := named.first_repeat) is not None:
        place, name = named.cells.place(at), quoted(named.cells.text(at))
        raise InputError(f"{place}: {kind} {name} is repeated.")
    return named
