"""The shapes that name sets and elements in each row: pairs, distances and both kinds of lists."""

from typing import NamedTuple

import numpy as np
import pyarrow.compute as pc

from mincover_solver.compiled.arrays import BoolArray, IndexArray, where
from mincover_solver.formats.doubts.distances import false_zeros
from mincover_solver.formats.doubts.names import words_for_none
from mincover_solver.formats.doubts.same_names import same_names
from mincover_solver.formats.draft import Draft, Notes, merged
from mincover_solver.formats.fields import Kind, fields_of
from mincover_solver.formats.headings import name_one_kind, role_of
from mincover_solver.formats.pairs import Pairs
from mincover_solver.formats.problems import as_written, option_needed
from mincover_solver.formats.tables.grid import Column, formula_fault
from mincover_solver.formats.tables.layout import (
    Layout,
    doubt_lists,
    doubt_single_names,
    find_layout,
)
from mincover_solver.formats.tables.lists import split_lists
from mincover_solver.formats.tables.marks import NO, UNKNOWN, read_marks
from mincover_solver.formats.tables.naming import (
    Named,
    entries_of,
    name_cells,
    name_joined_cells,
    stray_quotes,
)
from mincover_solver.formats.tables.records import (
    any_filled,
    read_records,
    refuse_long_rows,
    refuse_rows,
    rows_past,
)
from mincover_solver.formats.tables.spare_columns import spare_beside_pairs
from mincover_solver.formats.tables.table import Table
from mincover_solver.model.errors import InputError, quoted
from mincover_solver.model.questions import question

Picks = IndexArray | slice


class _NamedPairs(NamedTuple):
    """The sets and the elements that the rows name, and how they pair up."""

    sets: Named
    elements: Named
    cells: dict[str, Column]  # by role; in step with their kind's names, or amounts with the pairs
    rows: Picks  # per pair
    notes: Notes


def read_rows(table: Table) -> Draft:
    layout, options = _layout(table), table.options
    run_on = _run_on(table, layout)
    records = read_records(table, layout.parts, run_on)
    sets, elements, cells, rows, list_notes = _name_rows(table, layout, records.columns)
    if layout.shape == "lists_by_element":
        stated = Pairs(sets.positions, elements.positions[rows], sets.labels, elements.labels)
    else:
        stated = Pairs(sets.positions[rows], elements.positions, sets.labels, elements.labels)
    beside = [at for at in range(max(layout.parts), table.grid.width) if run_on]
    parts = dict.fromkeys(beside, layout.parts[max(layout.parts)]) | layout.parts
    spare_notes = spare_beside_pairs(table, layout, parts, stated, records.rows[rows])
    numbers, number_notes = table.numbers(cells)
    entries = entries_of(table, {"set": sets, "element": elements}, cells, numbers)
    covers = _flags(table, cells["covered"])[rows] if "covered" in cells else np.ones(1, np.bool_)
    if "amount" in numbers:
        is_blank = np.isnan(amounts := numbers["amount"])
        stated = stated._replace(amounts=np.nan_to_num(amounts))
        number_notes = merged(
            number_notes, _blank_amounts(table, records.rows[rows], is_blank & covers)
        )
    if "distance" in numbers and options.radius is not None:
        distances = numbers["distance"][rows]
        stated = stated._replace(distances=distances)
        covering = stated.within(options.radius, covers)
        stated = stated.keep(np.isfinite(distances))
    else:
        covering = stated = stated.keep(covers)
    names = table.header.names
    are_alike = name_one_kind(names[layout.set], names[layout.elements[-1]])
    questions = [*words_for_none(stated), *same_names(stated, options, are_alike)]
    questions += false_zeros(stated)
    # What else looks odd may only do so because lists were taken for names.
    notes = Notes(layout.read_options(table), [] if list_notes.questions else questions)
    all_notes = records.notes, list_notes, spare_notes, number_notes, notes
    return Draft(covering, entries, table.notes(parts)).noting(*all_notes)


def _blank_amounts(table: Table, rows: IndexArray, is_blank: BoolArray) -> Notes:
    if table.options.missing or not is_blank.any():
        return Notes()
    place, count = table.place(rows[is_blank.argmax()]), int(is_blank.sum())
    more = f", nor have {count - 1:,} more" if count > 1 else ""
    kept = as_written("A blank amount is 0", "blank amounts")
    return Notes(questions=[question(f"{place} has no amount{more}.", kept)])


def _of(kind: Kind, cells: dict[str, Column]) -> dict[str, Column]:
    return {name: cells[name] for name in fields_of(kind) if name in cells}


def _amounts(cells: dict[str, Column]) -> dict[str, Column]:
    return {"amount": cells["amount"]} if "amount" in cells else {}


def _layout(table: Table) -> Layout:
    try:
        return find_layout(table)
    except InputError:
        # No choice of columns would mend such a row.
        header = table.header
        if header.row and table.options.list_separator is None:
            last = role_of(header.names[header.reach - 1])
            is_text = table.grid.width > header.width  # A sheet may have notes beside its table.
            refuse_long_rows(table, may_list=is_text and last not in ("cost", "distance"))
        raise


def _run_on(table: Table, layout: Layout) -> dict[int, Column]:
    """The last column, with the cells to the end of each row, if they are one list."""
    header, last, given = table.header, max(layout.parts), table.options.list_separator
    if layout.listed is None:
        holds_names = last in (layout.set, layout.elements[-1]) and not table.options.shape
    else:
        holds_names = last == layout.listed
    may_list = holds_names and last >= header.reach - 1 and given in (None, table.separator)
    if not may_list or layout.listed is None:
        can_run_on = bool(header.row) or table.grid.width > header.width
        refuse_long_rows(table, last + 1, may_list and can_run_on)
        return {}
    is_long = rows_past(table, last + 1)
    if not given or not is_long.any():
        refuse_rows(table, is_long, may_list)
        return {}
    columns = [table.cells(at) for at in range(last, table.grid.width) if at not in header.ignored]
    joined = pc.binary_join_element_wise(*(each.texts.take(each.codes) for each in columns), given)
    return {last: Column.of([pc.utf8_rtrim(joined, given)], columns[0].place)}


def _name_rows(table: Table, layout: Layout, columns: dict[int, Column]) -> _NamedPairs:
    cells = {role: columns[position] for role, position in layout.others.items()}
    set_cells, element_cells = columns[layout.set], [columns[at] for at in layout.elements]
    rows: Picks = slice(None)
    notes = Notes()
    if layout.listed is not None:
        kind: Kind = "element" if layout.shape == "lists" else "set"
        items, rows, notes = split_lists(columns[layout.listed], table.options, table.grid.limits)
        for name, column in (_of(kind, cells) | _amounts(cells)).items():
            cells[name] = _for_each_listed(table, column, name, rows, notes)
        if kind == "set":
            set_cells = items
        else:
            element_cells = [*(column.take(rows) for column in element_cells[:-1]), items]
    else:
        # A row with nothing of an element's only names its set.
        own = [cells[role] for role in ("distance", *fields_of("element")) if role in cells]
        if "amount" in cells:  # A pivot table's 0 names none.
            own.append(cells["amount"].replaced(r"^0([.,]0*)?\x00?$", ""))
        if not (is_pair := any_filled([*element_cells, *own])).all():
            rows = where(is_pair)
            element_cells = [column.take(rows) for column in element_cells]
            cells |= {
                name: column.take(rows)
                for name, column in (_of("element", cells) | _amounts(cells)).items()
            }
    sets = name_cells(table, "set", set_cells)
    elements = name_joined_cells(table, "element", element_cells)
    if not elements.labels:
        raise InputError("No row of the table names an element, so there is nothing to cover.")
    doubt = doubt_single_names if layout.listed is None else doubt_lists
    questions = [*stray_quotes(table, sets, elements)] or [*doubt(table, layout, sets, elements)]
    return _NamedPairs(sets, elements, cells, rows, merged(notes, Notes(questions=questions)))


def _for_each_listed(
    table: Table, cells: Column, role: str, rows: IndexArray, how: Notes
) -> Column:
    """A list as long as the row's own. One demand or group holds for all; other numbers do not."""
    sizes = np.bincount(rows, minlength=len(cells))
    if role == "group" or sizes.max() <= 1:
        return cells.take(rows)
    options = table.options.model_copy(update={**how.read_options, "expand_ranges": False})
    items, owners, _ = split_lists(cells, options, table.grid.limits)
    counts = np.bincount(owners, minlength=len(cells))
    if (is_wrong := (counts != sizes) & (counts > (role == "demand"))).any():
        row, side = int(is_wrong.argmax()), "set" if role == "cost" else "element"
        elsewhere = "give a row to each" if role == "amount" else f"put them in the {side}s_table"
        detail = (
            f"{cells.place(row)} lists {sizes[row]:,} {side}s, but its {role} is "
            f"{quoted(cells.text(row))}. List {'an' if role == 'amount' else 'a'} {role} for each, "
            f"{elsewhere}, or give ignore_column."
        )
        raise option_needed(detail, "ignore_column")
    rank = np.arange(len(rows)) - (np.cumsum(sizes) - sizes)[rows]
    picks = (np.cumsum(counts) - counts)[rows] + rank * (counts[rows] > 1)
    return items.or_blank(picks, counts[rows] > 0, cells.take(rows).place)


def _flags(table: Table, cells: Column) -> BoolArray:
    """Whether each row covers."""
    marks = read_marks(cells, table.options)
    for at in where(marks == UNKNOWN)[:1].tolist():
        fault = formula_fault(text := cells.text(at)) or (
            "which is not 0 or 1, yes or no, true or false. "
            "If the column has words of its own, give the one for yes as covered_mark."
        )
        raise InputError(f"{cells.place(at)}: covered_column has {quoted(text)}, {fault}")
    return np.asarray(marks > NO)
