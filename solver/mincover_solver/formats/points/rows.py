"""The rows of a table of points: their names, their coordinates and what else it says of them."""

import re
from collections.abc import Iterator, Sequence
from itertools import count

import numpy as np

from mincover_solver.formats.doubts.names import totals
from mincover_solver.formats.draft import Facts, Notes, merged
from mincover_solver.formats.fields import FIELDS, Kind, fields_of
from mincover_solver.formats.headings import is_usual_heading, stem, subject_of
from mincover_solver.formats.points.axes import Axes
from mincover_solver.formats.points.doubts import doubt_degrees, doubt_plane, not_found
from mincover_solver.formats.problems import ask_now, listed
from mincover_solver.formats.tables.grid import Column
from mincover_solver.formats.tables.naming import Named, entries_of, name_cells, stray_quotes
from mincover_solver.formats.tables.numbers import looks_like_number
from mincover_solver.formats.tables.records import read_records
from mincover_solver.formats.tables.row_lengths import refuse_long_rows
from mincover_solver.formats.tables.spare_columns import spare_amounts
from mincover_solver.formats.tables.table import Table
from mincover_solver.model.errors import InputError, quoted
from mincover_solver.model.result import Notice

_NAME_HEADING = re.compile(r".*(id|name|code|label)|no|nr|number|point|zip|fips", re.IGNORECASE)


def read_point_rows(
    table: Table, axes: Axes, kinds: Sequence[Kind], kind: str, name: str | None
) -> Facts:
    """The points are of these `kinds`. `name` is what the option for one `kind` says."""
    header = table.header
    fields = [field for each in kinds for field in fields_of(each)]
    roles = axes | {field: at for field, (at,) in header.assign(fields, table.options).items()}
    name_at = _name_column(table, set(roles.values())) if name is None else header.find(kind, name)
    roles |= {} if name_at is None else {kind: name_at}
    parts = {at: role for role, at in roles.items()}
    for role, at in roles.items():
        if parts[at] != role:
            fault = f"Column {quoted(header.reference(at))} is given twice."
            raise header.ask(fault, f"{role}_column", f"{parts[at]}_column")
    refuse_long_rows(table, max(parts) + 1)
    columns, rows, notes = read_records(table, parts)
    cells = {role: columns[at] for role, at in roles.items()}
    numbers, number_notes = table.numbers(cells)
    for role in (*axes, *numbers.keys() & {"cost"}):
        if (is_blank := np.isnan(numbers[role])).any():
            place = cells[role].place(int(is_blank.argmax()))
            raise InputError(f"{place}: the point has no {FIELDS[role].noun}.")
    labels, name_notes = (
        (range(1, len(rows) + 1), Notes()) if name_at is None else _names(table, cells[kind], kind)
    )
    points, first = np.column_stack([numbers[role] for role in axes]), cells[next(iter(axes))]
    if len(points) > 2 and np.allclose(2 * points[-1], points.sum(axis=0)):
        ask_now(totals(labels[-1:]), table.options)
    doubt = doubt_degrees if "lat" in axes else doubt_plane
    questions = [*doubt(table, axes, points, first.place), *not_found(points, labels, axes)]
    each = Named(first, np.arange(len(rows), dtype=np.uint32), labels)  # type: ignore[arg-type]
    spares = spare_amounts(table, parts, rows, dict.fromkeys(kinds, each.positions))
    applied = Notes(header.references(roles), questions)
    notes = merged(table.notes(parts), notes, number_notes, name_notes, spares, applied)
    return Facts(labels, entries_of(table, each, cells, numbers), notes)


def _name_column(table: Table, taken: set[int]) -> int | None:
    """The first column that is headed like names or holds text, by preference without repeats."""
    header, ranks = table.header, {}
    rows = [row for row in table.sample if any(row[at] for at in taken)]
    for position, name in enumerate(header.names):
        cells = [row[position] for row in rows if row[position]]
        is_fact = subject_of(name) not in (None, "label") or stem(name).startswith(("lat", "lon"))
        if position in taken or position in header.ignored or not cells or is_fact:
            continue
        is_text = not all(map(looks_like_number, cells))
        is_headed = bool(_NAME_HEADING.fullmatch(name)) or (
            is_usual_heading(name) and (is_text or stem(name) not in ("demand", "area"))
        )
        is_distinct = 10 * len(set(cells)) >= 9 * len(rows)
        if is_headed or (is_text and is_distinct):
            ranks[position] = (len(set(cells)) < len(rows), not is_headed)
    return min(ranks, key=ranks.__getitem__, default=None)


def _names(table: Table, cells: Column, kind: str) -> tuple[list[str], Notes]:
    """Each row is a point of its own, even if it has no name or shares one."""
    is_named = cells.is_filled()
    named = name_cells(table, kind, cells.keep(is_named))
    notes = Notes(questions=[*stray_quotes(table, named)])
    if len(named.labels) == len(cells):
        return named.labels, notes
    names = np.full(len(cells), "unnamed", object)
    names[is_named] = np.array(named.labels, object)[named.positions]
    taken, labels = set(names), []
    numbers: dict[str, Iterator[int]] = {}
    for name in names:
        if name in numbers:
            name = next(new for n in numbers[name] if (new := f"{name} ({n})") not in taken)
        else:
            numbers[name] = count(2)
        labels.append(name)
    repeated = listed([*dict.fromkeys(names[~is_named | (names != np.array(labels, object))])])
    detail = f"Each row is a point of its own, so rows that share a name were numbered: {repeated}."
    return labels, notes._replace(warnings=[Notice("repeated_names", detail)])
