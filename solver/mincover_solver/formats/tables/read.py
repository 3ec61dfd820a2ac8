"""Reading a table, from text or from a workbook."""

from mincover_solver.formats.limits import Limits
from mincover_solver.formats.options import ReadOptions
from mincover_solver.formats.tables.bare_lists import advise_bare_lists, read_bare_lists
from mincover_solver.formats.tables.delimited import read_delimited
from mincover_solver.formats.tables.grid import Grid
from mincover_solver.formats.tables.header_row import find_header
from mincover_solver.formats.tables.matrix import read_matrix
from mincover_solver.formats.tables.matrix_layout import is_matrix
from mincover_solver.formats.tables.names import column_references
from mincover_solver.formats.tables.rows import read_rows
from mincover_solver.formats.tables.table import Table
from mincover_solver.model.errors import InputError, quoted
from mincover_solver.model.instance import Instance


def open_table(data: bytes, options: ReadOptions, limits: Limits, least_width: int = 2) -> Table:
    """The cells and the header of UTF-8 text."""
    least_width = 1 if options.shape == "lists_by_element" else least_width
    return table_of(read_delimited(data, options, limits, least_width), options, least_width)


def named_table(grid: Grid, options: ReadOptions) -> Table:
    """The table of a grid whose first row is known to hold the names of its columns."""
    table = table_of(grid, options.model_copy(update={"header_row": 1}), 1)
    del table.understood["header_row"]
    return table


def table_of(grid: Grid, options: ReadOptions, least_width: int = 2) -> Table:
    least_width = 1 if options.shape == "lists_by_element" else least_width
    header = find_header(grid, options)
    if grid.width < least_width:
        first = next(row[0] for row in grid.head if any(row))
        raise InputError(
            f"The file is in no known format. It starts with {quoted(first)}, and as a table it "
            "has only one column. If it is a table, give separator."
        )
    understood = grid.understood | {"header_row": header.row}
    understood |= options.model_dump(include={"missing", "ignore_column"}, exclude_none=True)
    return Table(grid, header, options, understood)


def read_instance(table: Table) -> Instance:
    """The instance in any shape but points. `table.understood` then says how it was read."""
    options = table.options
    try:
        if is_matrix(table):
            instance = read_matrix(table)
        elif options.shape == "lists_by_element" and not (
            table.header.row or column_references(options)
        ):
            instance = read_bare_lists(table)
        else:
            instance = read_rows(table)
    except InputError as error:
        raise advise_bare_lists(table, error) from None
    for option in [option for option, value in table.understood.items() if value is None]:
        del table.understood[option]
    return instance
