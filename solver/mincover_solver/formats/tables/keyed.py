"""A side table's rows: the names in its key column, and what it says of each."""

from dataclasses import replace

from mincover_solver.formats.draft import Facts, Notes, merged
from mincover_solver.formats.fields import Kind
from mincover_solver.formats.headings import heads_names, is_position, is_usual_heading
from mincover_solver.formats.pairs import positions_of
from mincover_solver.formats.problems import listed
from mincover_solver.formats.tables.header_row import header_or_data, with_header
from mincover_solver.formats.tables.naming import entries_of, name_cells
from mincover_solver.formats.tables.numbers import looks_like_number
from mincover_solver.formats.tables.records import read_records, refuse_long_rows
from mincover_solver.formats.tables.spare_columns import spare_amounts
from mincover_solver.formats.tables.table import Table
from mincover_solver.model.errors import quoted
from mincover_solver.model.labels import Labels
from mincover_solver.model.questions import Question, answer, question


def read_facts(table: Table, kind: Kind, columns: dict[str, int], labels: Labels) -> Facts:
    """`columns` go by field. `labels` are the main file's, which show where the names are."""
    if kind == "set" and not columns:
        fault = "No column has a heading that says what it holds."
        raise table.header.ask(fault, "cost_column", hint=" For groups, give group_column.")
    key, questions = _key(table, kind, columns, labels)
    table = _with_own_header(table, key, columns, labels)
    parts = {key: kind} | {at: field for field, at in columns.items()}
    refuse_long_rows(table, max(parts) + 1)
    records = read_records(table, parts)
    named = name_cells(table, kind, records.columns[key])
    if (positions_of(named.labels, labels) < 0).all() and not _matches(table, key, labels):
        example = f" such as {quoted(labels[0])}" if len(labels) else ""
        column = quoted(table.header.reference(key))
        fault = f"No name in column {column} is among the {kind}s{example}."
        raise table.header.ask(fault, f"{kind}_key_column")
    cells = {field: records.columns[at] for field, at in columns.items()}
    numbers, number_notes = table.numbers(cells)
    applied = Notes(table.header.references({kind: key, **columns}), questions)
    spares = spare_amounts(table, parts, records.rows, {kind: named.positions})
    notes = merged(table.notes(parts), records.notes, number_notes, applied, spares)
    return Facts(named.labels, entries_of(table, {kind: named}, cells, numbers), notes)


def _key(
    table: Table, kind: Kind, columns: dict[str, int], labels: Labels
) -> tuple[int, list[Question]]:
    """By default the first column, unless that is a data frame's unnamed index."""
    header, option = table.header, f"{kind}_key_column"
    reference = getattr(table.options, option)
    given = None if reference is None else header.find(f"{kind}_key", reference)
    free = table.unused(dict.fromkeys(columns.values(), ""))
    if given in columns.values() or not free:
        raise header.ask("The names need a column of their own.", option)
    if given is not None:
        return given, []
    first_named = next((rank for rank, at in enumerate(free) if header.names[at]), 0)
    key = max(reversed(free[: first_named + 1]), key=lambda at: _matches(table, at, labels))
    # Where the names are numbers, a first column that counts the rows matches them too.
    rivals = [
        at
        for at in free[first_named + 1 :]
        if heads_names(header.names[at]) and any(row[at] != row[key] for row in table.sample)
        if _matches(table, at, labels) >= _matches(table, key, labels) > 1
    ]
    names = [header.reference(at) for at in (key, *rivals)]
    answers = (answer(f"The names are in {quoted(name)}", **{option: name}) for name in names)
    asked = question(f"Each of {listed(names)} matches the {kind}s.", *answers)
    return key, [asked] if rivals else []


def _matches(table: Table, position: int, labels: Labels) -> int:
    names = list({row[position] for row in table.sample})
    return int((positions_of(names, labels, ignore_case=True) >= 0).sum())


def _with_own_header(table: Table, key: int, columns: dict[str, int], labels: Labels) -> Table:
    """A list of names, or of names and numbers, often has no header."""
    header, options, heading = table.header, table.options, table.header.names[key]
    references = [options.column_for(field) or "" for field in columns]
    is_first = header.row and not any(map(any, table.grid.head[: header.row - 1]))
    is_open = is_first and options.header_row is None and not table.grid.has_names
    if not is_open or not all(map(is_position, references)):
        return table
    is_known = positions_of([heading], labels, ignore_case=True)[0] >= 0
    is_known &= not (is_usual_heading(heading) and any(row[key] == heading for row in table.sample))
    if is_known or any(looks_like_number(header.names[at]) for at in (key, *columns.values())):
        bare = with_header(table.grid, options.model_copy(update={"header_row": 0}))
        return replace(table, header=bare.header)
    tops_numbers = any(looks_like_number(cell) for row in table.sample for cell in row)
    if heading and not is_usual_heading(heading) and not tops_numbers and not columns:
        raise header_or_data(table.grid, header.row - 1)
    return table
