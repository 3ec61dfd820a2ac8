"""Reading a table: from its cells and header to a draft, by the shape that they have."""

import re

import numpy as np

from mincover_solver.compiled.arrays import indices, where
from mincover_solver.formats.doubts.names import spellings, totals
from mincover_solver.formats.draft import Draft, Notes
from mincover_solver.formats.headings import column_references, is_usual_heading
from mincover_solver.formats.pairs import Pairs, completed
from mincover_solver.formats.tables.lists import refuse_elisions, split_lists
from mincover_solver.formats.tables.matrix import read_matrix
from mincover_solver.formats.tables.matrix_layout import is_matrix
from mincover_solver.formats.tables.naming import name_cells
from mincover_solver.formats.tables.records import any_filled, skipped
from mincover_solver.formats.tables.rows import read_rows
from mincover_solver.formats.tables.table import Table, reach_of
from mincover_solver.model.errors import InputError, quoted
from mincover_solver.model.questions import Question, answer, asking, question, questions_of

_COMMENTS_NAMED = 5
_NAMED_LINE = re.compile(r"[^:]+:[^:]*")


def read_table(table: Table) -> Draft:
    """In any shape but points."""
    options = table.options
    try:
        draft = _read_shape(table)
    except InputError as error:
        if questions_of(error) and (asked := _doubt_lines(table)):
            raise asking([asked]) from None
        raise
    pairs = completed(draft.pairs, options)
    questions = [*spellings(*pairs.labels), *totals(*draft.pairs.labels)]
    sameness = options.model_dump(include={"symmetric", "self_cover"})
    return draft._replace(pairs=pairs).noting(Notes(sameness, questions))


def _read_shape(table: Table) -> Draft:
    options = table.options
    if options.shape == "lists_by_element" and not (table.header.row or column_references(options)):
        return _read_bare_lists(table)
    if table.grid.width < 2:
        first = next(row[0] for row in table.grid.head if any(row))
        raise InputError(
            f"The file is in no known format. It starts with {quoted(first)}, and as a table it "
            "has only one column. If it is a table, give separator."
        )
    return read_matrix(table) if is_matrix(table) else read_rows(table)


def _read_bare_lists(table: Table) -> Draft:
    """As papers publish a hitting set: a line is an element, named from 1, and lists its sets."""
    grid = table.grid
    positions = [at for at in range(grid.width) if at not in table.header.ignored]
    if not positions:
        raise InputError("Every column is ignored.")
    # A line that says only "none" is an element all the same.
    is_line = any_filled(grid.cells([position], 0) for position in positions)
    comments = where(grid.cells([0], 0).matches(r"^#($|\D)"))
    is_line[comments] = False
    notes = [skipped(table, row, "comment") for row in comments[:_COMMENTS_NAMED].tolist()]
    cells = table.cells(*positions)
    lines, columns = np.nonzero((cells.is_filled().reshape(len(positions), -1) & is_line).T)
    items = cells.take(indices(columns * grid.height + lines))
    if table.options.list_separator or len(positions) == 1:
        items, owners, list_notes = split_lists(items, table.options, grid.limits)
        lines, notes = lines[owners], [*notes, list_notes]
    refuse_elisions(items)
    _, sets, set_labels = name_cells(table, "set", items)
    element_labels = [str(number + 1) for number in range(int(is_line.sum()))]
    pairs = Pairs(sets, (np.cumsum(is_line) - 1)[lines], set_labels, element_labels)
    shape = Notes({"shape": "lists_by_element"})
    return Draft(pairs, {}, table.notes(dict.fromkeys(positions, "sets"))).noting(shape, *notes)


def _doubt_lines(table: Table) -> Question | None:
    """Lines of unequal length, of which the first is like the rest, may be no table at all."""
    options, separator = table.options, table.separator
    rows = [cells for row in table.grid.head if (cells := list(filter(None, row)))]
    if options.shape or options.sets_in or options.radius is not None or column_references(options):
        return None
    named = {"header_row": 0, "shape": "lists", "set_column": "1", "element_column": ["2"]}
    detail = "The file has no header, and its lines are not the rows of a table."
    if len(rows) > 1 and all(_NAMED_LINE.fullmatch(separator.join(row)) for row in rows):
        label = "Each line is a set, a colon and its elements"
        return question(detail, answer(label, separator=":", **named))
    first, later = set(rows[0]), {cell for row in rows[1:] for cell in row}
    is_like_the_rest = first & later or all(map(str.isdecimal, first))
    is_ragged = len(set(map(reach_of, table.grid.head)) - {0}) > 1
    if not is_ragged or not is_like_the_rest or any(map(is_usual_heading, first)):
        return None
    label = "Each line is an element, and lists its sets"
    answers = [answer(label, shape="lists_by_element", header_row=0)]
    if len({row[0] for row in rows}) == len(rows):
        label = "Each line is a set, and then its elements"
        answers.append(answer(label, list_separator=separator, **named))
    return question(detail, *answers)
