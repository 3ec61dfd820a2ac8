"""Whether a table is a matrix, and where its names, its sets and its other data are."""

from typing import Literal

import numpy as np

from mincover_solver.compiled.arrays import BoolArray
from mincover_solver.formats.fields import ATTRIBUTES, FIELDS
from mincover_solver.formats.headings import (
    column_references,
    heads_names,
    is_position,
    is_usual_heading,
    role_of,
    subject_of,
)
from mincover_solver.formats.problems import option_needed
from mincover_solver.formats.tables.grid import Column, clean
from mincover_solver.formats.tables.header_row import header_or_data
from mincover_solver.formats.tables.marks import (
    could_be_yes_and_no,
    is_distance_cell,
    is_matrix_cell,
    mark_of,
)
from mincover_solver.formats.tables.table import Table
from mincover_solver.model.errors import quoted
from mincover_solver.model.questions import answer, asking, question

Axis = Literal["rows", "columns"]
# Where a name picks a "column" or a "row" among the matrix's own. It may pick both.
Line = dict[str, int]
_SAMPLED_COLUMNS = 200


def is_matrix(table: Table) -> bool:
    options, header = table.options, table.header
    if options.shape or options.sets_in:
        return options.shape in (None, "matrix")
    if options.cell_amounts:
        return True
    if table.has_pairs or not header.row:
        return False
    return options.row_names is False or bool(options.covered_mark) or _looks_like_matrix(table)


def _looks_like_matrix(table: Table) -> bool:
    """By its first cells, less the rows and columns that hold other data."""
    options, header = table.options, table.header
    names_at = find_label_column(table) or 0
    references = [*column_references(options), *(options.ignore_column or ())]
    others = {clean(reference).casefold() for reference in references}

    def is_other_data(name: str) -> bool:
        return name.casefold() in others or role_of(name) == "cost"

    positions = [
        at
        for at, name in enumerate(header.names)
        if name and at != names_at and at not in header.ignored and not is_other_data(name)
    ][:_SAMPLED_COLUMNS]
    rows = [row for row in table.sample if not is_other_data(row[names_at])]
    rows = rows[1:] if len(rows) > 1 and not rows[0][names_at] else rows  # Perhaps units.
    cells = [row[at] for row in rows for at in positions]
    names = [header.names[at] for at in positions]
    # Under origin, destination and km there may be only numbers too.
    subjects = {subject_of(name) for name in names if len(name) > 1 and not name[-1].isdigit()}
    heading_count = sum(map(is_usual_heading, names)) + len(subjects - {None, "label"})
    if not cells or 2 * heading_count >= len(names):
        return False
    has_repeats = len({row[names_at] for row in rows}) < len(rows)
    if sum(mark_of(cell) is not None for cell in cells) >= 0.75 * len(cells):
        has_corner = table.has_column("set") or table.has_column("element")
        return len(positions) > 1 or (has_corner and not has_repeats)
    are_cells = sum(map(is_matrix_cell, cells)) >= 0.75 * len(cells)
    if options.radius is None:
        are_cells |= len(rows) > 1 and could_be_yes_and_no(set(cells))
    else:  # Distances, and a word of the table's own for none.
        words = [(at, row[at]) for row in rows for at in positions if not is_matrix_cell(row[at])]
        are_cells |= len({word for _, word in words}) == 1 < len({at for at, _ in words})
    return are_cells and not has_repeats and len(positions) > 1


def find_label_column(table: Table) -> int | None:
    """The column that names the rows. Without a header there is none, unless it is given."""
    header, options = table.header, table.options
    if options.row_names is False:
        return None
    if options.set_column is not None:
        return header.find("set", options.set_column)
    if options.element_column:
        return header.find("element", options.element_column[0])
    if not header.row and not options.row_names:
        return None
    for position, role in enumerate(header.roles):
        if role in ("set", "element"):
            return position
    sample = table.sample
    first, *rest = [
        at
        for at, name in enumerate(header.names)
        if at not in header.ignored and (name or any(row[at] for row in sample))
    ] or [0]
    if rest and not header.names[first] and all(row[first].isdigit() for row in sample):
        # An index, if names stand beside it.
        cell_count = sum(is_matrix_cell(row[rest[0]]) for row in sample)
        return rest[0] if 2 * cell_count < len(sample) else first
    return first


def check_has_names(table: Table, names_at: int | None) -> None:
    """A matrix that was saved without names would lose its first row and column to them."""
    header, options = table.header, table.options
    if names_at is None or not header.row or not header.names[names_at] or options.row_names:
        return

    def are_cells(texts: list[str]) -> bool:
        if options.radius is None and not options.cell_amounts:
            return all(mark_of(text) is not None for text in texts)
        return all(map(is_distance_cell, texts))

    if options.header_row is None and are_cells(header.names):
        raise header_or_data(table.grid, header.row - 1)
    name, column = header.names[names_at], [row[names_at] for row in table.sample]
    is_given = options.set_column is not None or options.element_column
    may_be_names = (is_given or heads_names(name)) and len(set(column)) == len(column)
    if not may_be_names and are_cells(column):
        detail = f"Column {quoted(name)} could hold the rows' names, or be part of the matrix."
        named = answer("It holds their names", row_names=True)
        raise asking([question(detail, named, answer("The rows have no names", row_names=False))])


def find_other_lines(
    table: Table, column_names: Column, row_names: Column, positions: list[int]
) -> dict[str, Line]:
    """Where the costs, groups, demands and values are."""
    lines: dict[str, Line] = {}
    for role in ATTRIBUTES:
        option, wanted = f"{role}_column", table.options.column_for(role)
        line: Line = {}
        for axis, names in (("column", column_names), ("row", row_names)):
            found = np.flatnonzero(_is_named(names, role, wanted))
            if len(found) > 1:
                detail = f"{names.place(int(found[1]))} is a second line of {role}s. Give {option}."
                raise option_needed(detail, option)
            if len(found):
                line[axis] = int(found[0])
        if not line and wanted is not None:
            number = int(wanted) - 1 if is_position(wanted) else -1
            if table.options.sets_in != _sets_in(role, "row"):
                line = {"column": positions.index(number)} if number in positions else {}
            elif 0 <= number - table.header.row < len(row_names):
                line = {"row": number - table.header.row}
            if not line:
                fault = f"{option} is {quoted(wanted)}, but there is no such column or row."
                raise table.header.ask(fault, option)
        if line:
            lines[role] = line
    return lines


def _is_named(names: Column, role: str, wanted: str | None) -> BoolArray:
    if wanted is not None:
        return names.equals(wanted)
    return names.where(lambda name: role == "cost" == role_of(name))


def find_sets_in(
    table: Table, names_at: int | None, lines: dict[str, Line], is_mirrored: bool
) -> Axis:
    options = table.options
    allowed = {role: {_sets_in(role, axis) for axis in line} for role, line in lines.items()}
    signs = {axis for axes in allowed.values() for axis in axes}
    corner = None if names_at is None else table.header.roles[names_at]
    if options.set_column or options.element_column:
        corner = "set" if options.set_column else "element"
    if corner in ("set", "element"):
        signs.add("rows" if corner == "set" else "columns")
    signs = {options.sets_in} if options.sets_in else signs or ({"rows"} if is_mirrored else signs)
    if len(signs) == 1 and all(signs <= axes for axes in allowed.values()):
        return signs.pop()
    detail = "The table looks like a matrix, but does not say where the sets are."
    if options.sets_in:
        role = next(role for role in allowed if not signs <= allowed[role])
        line = f"a {min(lines[role])} of {role}s"
        detail = f"sets_in is {options.sets_in}, but {line} says otherwise."
    rows = answer("Each row is a set", sets_in="rows")
    raise asking([question(detail, rows, answer("Each column is a set", sets_in="columns"))])


def _sets_in(role: str, axis: str) -> Axis:
    """A column of costs has one for each row, so the rows are the sets. Values say the reverse."""
    return "rows" if (axis == "column") == (FIELDS[role].kind == "set") else "columns"
