"""Which row is a table's header, and which columns its names stand over."""

import re
import statistics
from collections.abc import Iterator
from dataclasses import replace

from mincover_solver.formats.draft import Notes
from mincover_solver.formats.fields import FIELDS
from mincover_solver.formats.headings import (
    column_references,
    is_position,
    is_usual_heading,
    known_name_count,
    template,
)
from mincover_solver.formats.options import ReadOptions
from mincover_solver.formats.problems import as_written, ask_now, listed, option_needed
from mincover_solver.formats.tables.grid import Grid
from mincover_solver.formats.tables.marks import is_matrix_cell, mark_of
from mincover_solver.formats.tables.numbers import looks_like_number
from mincover_solver.formats.tables.table import Header, Table, reach_of
from mincover_solver.model.errors import InputError
from mincover_solver.model.questions import Question, answer, asking, question

_TITLE_ROWS = 30
_ROWS_COMPARED = 20


def with_header(grid: Grid, options: ReadOptions) -> Table:
    row = 1 if grid.has_names else _header_row(grid, options)
    applied = {} if grid.has_names else {"header_row": row, "skip_rows": options.skip_rows}
    # pandas makes up a name for a column that had none.
    names = [re.sub(r"^Unnamed: \d+$", "", name) for name in grid.head[row - 1]] if row else []
    width = len(names) or statistics.mode(len(cells) for cells in grid.head if any(cells))
    header = Header(row, names + [""] * (grid.width - len(names)), width)
    if _leaves_out_the_corner(grid, header, options):
        header = Header(row, ["", *header.names[:-1]], width + 1)
        applied["row_names"] = True
    ignored = frozenset(at for name in options.ignore_column or () for at in header.matching(name))
    if not row:
        ask_now(_odd_first_lines(grid, options), options)
    notes = Notes(applied, [*_data_above(grid, row)] if options.header_row is None else [])
    return Table(grid, replace(header, ignored=ignored, notes=notes), options)


def header_or_data(grid: Grid, row: int) -> InputError:
    detail = f"{grid.place(row)} could be a header or data: {listed(grid.head[row])}."
    header, data = answer("It is a header", header_row=row + 1), answer("It is data", header_row=0)
    return asking([question(detail, header, data)])


def _data_above(grid: Grid, row: int) -> Iterator[Question]:
    """As where a table was sorted with its header, or has another above it."""
    head, below = grid.head, {cell for cells in grid.head[row:] for cell in cells[:200]}
    for at, cells in enumerate(head[: max(row - 1, 0)]):
        filled = list(filter(None, cells))
        is_like_a_row = at == row - 2 and len(filled) >= sum(map(bool, head[row - 1]))
        shares_names = any(cell in below and not is_matrix_cell(cell) for cell in filled[:200])
        is_note = len(filled) < 2 or filled[0][0] == "#" or _is_labelled(cells)
        if not is_note and (is_like_a_row or shares_names):
            place = grid.place(at)
            detail = f"{place} looks like data, but stands above the header. If so, move it."
            yield question(detail, answer("All above the header is a title", header_row=row))
            return


def _odd_first_lines(grid: Grid, options: ReadOptions) -> Iterator[Question]:
    """Without a header, a title or a line of sizes shows by its width alone."""
    reaches = [reach_of(row) for row in grid.head]
    usual = statistics.mode(filter(None, reaches[::-1]))
    count = reaches.index(usual)
    first = next(at for at, reach in enumerate(reaches) if reach)
    is_ragged = options.list_separator or not set(reaches[count:]) <= {0, usual}
    is_bare = options.shape == "lists_by_element" and not column_references(options)
    if first < count and reaches.count(usual) > 1 and not is_ragged and not is_bare:
        yield question(
            f"{grid.place(first)} has another number of cells than the lines below.",
            answer("The data starts below it", skip_rows=count, header_row=0),
            as_written("It is data too", grid.place(first).lower()),
        )


def _leaves_out_the_corner(grid: Grid, header: Header, options: ReadOptions) -> bool:
    """R writes a name before each row, and no heading for them. So every row has one cell more."""
    rows = [row for row in grid.head[header.row :] if any(row)]
    if not header.row or not rows or not header.names[0] or header.reach == grid.width:
        return False
    if max(map(reach_of, rows)) != header.reach + 1:
        return False
    if options.row_names is not None:
        return options.row_names
    is_longer = min(map(len, rows)) > header.width
    if options.sets_in and "sheet" in grid.understood:
        # A sheet pads its header. Any numbers but marks could be sums beside the matrix.
        are_marks = all(mark_of(cell) is not None for row in rows for cell in row[1:200])
        is_longer = are_marks and min(map(reach_of, rows)) > header.reach
    if not is_longer or len({row[0] for row in rows}) < len(rows):
        return False
    if grid.looks.quotes_names and all(row[0].isdecimal() for row in rows):
        return options.list_separator != grid.separator
    # An unquoted separator in each row looks the same, but not under a matrix's headings.
    has_corner = options.set_column or options.element_column or is_usual_heading(header.names[0])
    return not has_corner and all(is_matrix_cell(cell) for row in rows for cell in row[1:200])


def _header_row(grid: Grid, options: ReadOptions) -> int:
    if not grid.head:
        raise InputError("The table is empty.")
    if not any(map(any, grid.head)):
        detail = f"The table is empty, or its first {len(grid.head):,} rows are. Give header_row."
        raise option_needed(detail, "header_row")
    if (row := options.header_row) is not None:
        # A row among those that are skipped can only be counted from below them.
        row += (options.skip_rows or 0) if 0 < row <= (options.skip_rows or 0) else 0
        if row and not any(map(any, grid.head[row - 1 : row])):
            raise option_needed(f"header_row is {row}, but that row is empty.", "header_row")
        return row
    for number, cells in enumerate(grid.head, start=1):
        if known_name_count(cells[:1000], options) >= 2:
            return number
    first, references = _below_titles(grid.head), column_references(options)
    if options.shape == "lists_by_element" and not references:
        return 0 if all(cell.isdecimal() for cell in grid.head[first] if cell) else first + 1
    has_pair = options.set_column and options.element_column
    is_placed = has_pair or options.x_column or options.lat_column
    if is_placed and all(map(is_position, references)) and not _is_header(grid, first, options):
        return 0
    return first + 1


def _below_titles(head: list[list[str]]) -> int:
    """The table's first row. A title fills few of its columns, or is set apart from it."""
    filled = [sum(map(bool, row)) for row in head]
    several = [at for at, count in enumerate(filled) if count > 1]
    if not several:
        return next(at for at, count in enumerate(filled) if count)
    first = next(at for at in several if 2 * filled[at] > max(filled))
    if first > several[0] and _is_long_data(head, first, several):
        first = several[0]
    for rank, at in enumerate(several[:_TITLE_ROWS]):
        if at > first and _starts_a_table(head, at, several[:rank]):
            return at
    if first and filled[first - 1] == 1 == filled[first] - 1 and not head[first - 1][0]:
        return first - 1  # The header of a matrix with one column and an empty corner.
    return first


def _is_long_data(head: list[list[str]], at: int, several: list[int]) -> bool:
    """Whether the first well-filled row is no header, but a row that runs on past one."""
    row, reaches = head[at], [reach_of(head[other]) for other in several]
    if reach_of(row) + 1 < max(reaches):
        return True
    others = (head[other] for other in several if head[other] != row)
    names = {cell for cell in row[1:200] if not is_matrix_cell(cell)}
    if any(not names.isdisjoint(other[1:200]) for other in others if other is not head[several[0]]):
        return True
    is_outlier = reaches[0] == statistics.mode(reaches) < reach_of(row)
    return is_outlier and (at > several[1] or any(map(looks_like_number, row[:200])))


def _starts_a_table(head: list[list[str]], at: int, above: list[int]) -> bool:
    """Whether this row is unlike the data below it, and the rows above are notes on the table."""
    row, below = head[at], list(filter(any, head[at + 1 :]))[:_ROWS_COMPARED]
    if not below or reach_of(row) < max(map(reach_of, below)):
        return False
    are_labelled = all(_is_labelled(head[other]) for other in above)
    if not are_labelled and any(reach_of(head[other]) >= reach_of(row) for other in above):
        return False
    words = (position for position, cell in enumerate(row[:200]) if not is_matrix_cell(cell))
    columns = (_filled_cells(below, position) for position in words)
    heads_numbers = any(column and all(map(is_matrix_cell, column)) for column in columns)
    # Blank rows set a table apart only if they do not also stand between its own.
    is_apart = not all(map(any, head[above[-1] : at])) and any(head[at + 1])
    is_text = not any(map(looks_like_number, row[:200]))
    has_corner = not row[0] and all(other[0] for other in below)
    if are_labelled:
        return not _is_labelled(row) and (is_apart or heads_numbers or is_text)
    return (heads_numbers and is_text) or (is_apart and (is_text or has_corner))


def _is_labelled(row: list[str]) -> bool:
    """As `Prepared by:` and a name are."""
    cells = list(filter(None, row))
    ends = [cell[-1] in ":\N{FULLWIDTH COLON}" for cell in cells]
    return all(ends[::2]) and not any(ends[1::2]) and len(cells) % 2 == 0


def _is_header(grid: Grid, row: int, options: ReadOptions) -> bool:
    """Columns that go by position leave open whether the first row is data."""
    cells = grid.head[row]
    numeric = [options.column_for(role) for role in FIELDS if FIELDS[role].rule]
    says_header, says_data, usual = [], [], []
    for reference in column_references(options):
        position = int(reference) - 1
        if not 0 <= position < len(cells):
            continue
        top, below = cells[position], _filled_cells(grid.head[row + 1 :], position)
        holds_numbers = reference in numeric
        expects_number = holds_numbers or (below and all(map(looks_like_number, below)))
        says_header.append(top and expects_number and not looks_like_number(top))
        recurs = template(top) in map(template, below)
        says_data.append(recurs or (holds_numbers and looks_like_number(top)))
        usual.append(is_usual_heading(top))
    is_header = any(says_header) or all(usual)
    # pandas numbers the columns of a frame that has no names.
    may_be_numbered = cells == [str(at) for at in range(len(cells))]
    is_edge = len(cells) == 2 and grid.separator in (" ", "\t")
    if is_header == any(says_data) or (may_be_numbered and not is_edge):
        raise header_or_data(grid, row)
    return is_header


def _filled_cells(rows: list[list[str]], position: int) -> list[str]:
    return [row[position] for row in rows if position < len(row) and row[position]]
