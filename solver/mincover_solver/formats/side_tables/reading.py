"""What a side table says of each name, joined to what the main file says."""

from collections.abc import Iterator, Sequence
from dataclasses import replace

import numpy as np

from mincover_solver.formats.draft import Draft, Facts, Notes, merged
from mincover_solver.formats.fields import is_blank
from mincover_solver.formats.headings import heads_names, is_position, is_usual_heading
from mincover_solver.formats.join import join, require_costs
from mincover_solver.formats.options import ReadOptions
from mincover_solver.formats.pairs import completed, positions_of
from mincover_solver.formats.problems import listed
from mincover_solver.formats.side_tables.opening import Side
from mincover_solver.formats.suites.junit import durations
from mincover_solver.formats.tables.header_row import find_header, header_or_data
from mincover_solver.formats.tables.naming import entries_of, name_cells
from mincover_solver.formats.tables.numbers import looks_like_number
from mincover_solver.formats.tables.records import read_records
from mincover_solver.formats.tables.row_lengths import refuse_long_rows
from mincover_solver.formats.tables.spare_columns import spare_amounts
from mincover_solver.formats.tables.table import Table
from mincover_solver.model.errors import InputError, quoted
from mincover_solver.model.labels import Labels
from mincover_solver.model.questions import Question, answer, question
from mincover_solver.model.result import Notice

# Per field: the rules of a model that rest on it.
_RULES = {"cost": {"budget"}, "group": {"max_per_group", "min_per_group"}}
_STRAYS = {
    "set": Notice("unmatched_rows", "These rows match no set"),
    "element": Notice("elements_added", "These rows are further elements, which must be covered"),
}


def with_sides(draft: Draft, sides: Sequence[Side], options: ReadOptions) -> Draft:
    for side in reversed(sides) if options.self_cover else sides:
        for field in side.columns if isinstance(side.content, Table) else ["cost"]:
            if _RULES.get(field, set()).intersection(draft.others.get("rules") or ()):
                raise InputError(
                    f"A row of the model limits the {field}, so no table may change it."
                )
        count = len(draft.pairs.element_labels)
        draft = draft.with_facts(side.kind, joined(draft.facts(side.kind), side, options))
        if len(draft.pairs.element_labels) > count:
            draft = draft._replace(others={**draft.others, "element_points": None})
            if (
                options.self_cover and "cost" not in draft.entries
            ):  # A town in no pair is a set too.
                draft = draft._replace(pairs=completed(draft.pairs, options))
    return draft


def joined(own: Facts, side: Side, options: ReadOptions) -> Facts:
    with side.blamed():
        if isinstance(side.content, Table):
            other = _read(side, side.content, own.labels)
        else:
            seconds, warnings = durations(side.content, own.labels, side.limits)
            other = Facts(own.labels, {"cost": seconds}, Notes(warnings=warnings))
        other = other._replace(notes=side.own_notes(other.notes))
        found = join(own, other, side.source, _STRAYS[side.kind], options.ignore_case)
        is_asked = any("ignore_case" in asked["options"] for asked in found.notes.questions)
        if "cost" in other.entries and not is_asked:
            require_costs(found, other.labels)
    return found._replace(notes=merged(found.notes, *_replacements(own, found, side, options)))


def _replacements(own: Facts, found: Facts, side: Side, options: ReadOptions) -> Iterator[Notes]:
    for field, before in own.entries.items():
        differs = ~is_blank(before) & (before != found.entries[field][: len(before)])
        if names := [own.labels[at] for at in np.flatnonzero(differs).tolist()]:
            detail = f"{side.source} gives another {field} than the main file to {listed(names)}."
            # A table that came for other fields may hold costs by the way.
            is_unasked = field == "cost" and len(side.columns) > 1 and not options.cost_column
            if is_unasked and isinstance(side.content, Table):
                heading = side.content.header.reference(side.columns[field])
                holds = answer(f"Those of {side.source} hold", cost_column=heading)
                yield Notes(
                    questions=[
                        question(f"{detail} Remove those that are wrong.", holds, when="costs")
                    ]
                )
            yield Notes(warnings=[Notice("values_replaced", detail)])


def _read(side: Side, table: Table, labels: Labels) -> Facts:
    kind, columns = side.kind, side.columns
    if kind == "set" and not columns:
        fault = "No column has a heading that says what it holds."
        raise table.header.ask(fault, "cost_column", hint=" For groups, give group_column.")
    key, questions = _key(side, table, labels)
    table = _with_header(side, table, key, labels)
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
    return Facts(named.labels, entries_of(table, named, cells, numbers), notes)


def _key(side: Side, table: Table, labels: Labels) -> tuple[int, list[Question]]:
    """By default the first column, unless that is a data frame's unnamed index."""
    header, option = table.header, f"{side.kind}_key_column"
    reference = getattr(table.options, option)
    given = None if reference is None else header.find(f"{side.kind}_key", reference)
    free = table.unused(dict.fromkeys(side.columns.values(), ""))
    if given in side.columns.values() or not free:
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
    return key, [question(f"Each of {listed(names)} matches the {side.kind}s.", *answers)] * bool(
        rivals
    )


def _matches(table: Table, position: int, labels: Labels) -> int:
    names = list({row[position] for row in table.sample})
    return int((positions_of(names, labels, ignore_case=True) >= 0).sum())


def _with_header(side: Side, table: Table, key: int, labels: Labels) -> Table:
    """A list of names, or of names and numbers, often has no header."""
    header, options, heading = table.header, table.options, table.header.names[key]
    references = [getattr(options, f"{field}_column") or "" for field in side.columns]
    is_first = header.row and not any(map(any, table.grid.head[: header.row - 1]))
    is_open = is_first and options.header_row is None and "header_row" in header.notes.read_options
    if not is_open or not all(map(is_position, references)):
        return table
    is_known = positions_of([heading], labels, ignore_case=True)[0] >= 0
    is_known &= not (is_usual_heading(heading) and any(row[key] == heading for row in table.sample))
    if is_known or any(looks_like_number(header.names[at]) for at in (key, *side.columns.values())):
        return replace(
            table, header=find_header(table.grid, options.model_copy(update={"header_row": 0}))
        )
    tops_numbers = any(looks_like_number(cell) for row in table.sample for cell in row)
    if heading and not is_usual_heading(heading) and not tops_numbers and not side.columns:
        raise header_or_data(table.grid, header.row - 1)
    return table
