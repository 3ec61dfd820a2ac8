"""Reading a table: from its cells and header to a draft, by the shape that they have."""

from mincover_solver.formats.doubts.names import spellings, totals
from mincover_solver.formats.draft import Draft, Notes
from mincover_solver.formats.headings import column_references
from mincover_solver.formats.pairs import completed
from mincover_solver.formats.tables.bare_lists import doubt_lines, read_bare_lists
from mincover_solver.formats.tables.matrix import read_matrix
from mincover_solver.formats.tables.matrix_layout import is_matrix
from mincover_solver.formats.tables.rows import read_rows
from mincover_solver.formats.tables.table import Table
from mincover_solver.model.errors import InputError, quoted
from mincover_solver.model.questions import asking, questions_of


def read_table(table: Table) -> Draft:
    """In any shape but points."""
    options = table.options
    try:
        draft = _read_shape(table)
    except InputError as error:
        if questions_of(error) and (question := doubt_lines(table)):
            raise asking([question]) from None
        raise
    pairs = completed(draft.pairs, options)
    questions = [*spellings(*pairs.labels), *totals(*draft.pairs.labels)]
    sameness = options.model_dump(include={"symmetric", "self_cover"})
    return draft._replace(pairs=pairs).noting(Notes(sameness, questions))


def _read_shape(table: Table) -> Draft:
    options = table.options
    if options.shape == "lists_by_element" and not (table.header.row or column_references(options)):
        return read_bare_lists(table)
    if table.grid.width < 2:
        first = next(row[0] for row in table.grid.head if any(row))
        raise InputError(
            f"The file is in no known format. It starts with {quoted(first)}, and as a table it "
            "has only one column. If it is a table, give separator."
        )
    return read_matrix(table) if is_matrix(table) else read_rows(table)
