"""Side tables: a further file or sheet with a row for each set or element, joined by name."""

import re
from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from mincover_solver.formats.draft import Draft, Facts, Notes
from mincover_solver.formats.fields import AXES, KINDS, Kind, fields_of, is_blank
from mincover_solver.formats.headings import is_position
from mincover_solver.formats.join import join, require_costs
from mincover_solver.formats.json_document import field_names
from mincover_solver.formats.limits import Limits
from mincover_solver.formats.map_points import with_side_facts
from mincover_solver.formats.opening import Opened, open_file
from mincover_solver.formats.options import ReadOptions
from mincover_solver.formats.pairs import completed
from mincover_solver.formats.problems import listed
from mincover_solver.formats.suites.junit import durations, is_xml
from mincover_solver.formats.tables.keyed import read_facts
from mincover_solver.formats.tables.table import Table
from mincover_solver.formats.wrappers import is_workbook
from mincover_solver.model.errors import InputError
from mincover_solver.model.questions import Question, answer, asking, question, questions_of
from mincover_solver.model.result import Notice

# Per field: the rules of a model that rest on it.
_RULES = {"cost": {"budget"}, "group": {"max_per_group", "min_per_group"}}
_STRAYS = {
    "set": Notice("unmatched_rows", "These rows match no set"),
    "element": Notice("elements_added", "These rows are further elements, which must be covered"),
}
# Each table has these for itself, as `sets_sheet` is its `sheet`.
_OWN = ("sheet", "separator", "header_row")
_SHARED = ("decimal", "missing", "radius", "unit", "encoding", "ignore_case", "skip_hidden")


class Side(NamedTuple):
    kind: Kind
    source: str  # the field or the option that gave it
    content: Table | bytes  # which are JUnit XML
    columns: dict[str, int]  # by field; the XML has only costs
    options: ReadOptions  # the user's, for all the files
    limits: Limits

    def joined_to_draft(self, draft: Draft) -> Draft:
        rules = draft.others.get("rules") or ()
        for field in self.columns:
            if _RULES.get(field, set()).intersection(rules):
                raise InputError(
                    f"A row of the model limits the {field}, so no table may change it."
                )
        count = len(draft.pairs.element_labels)
        draft = with_side_facts(draft, self.kind, self.joined_to(draft.facts(self.kind)))
        if len(draft.pairs.element_labels) > count:
            draft = draft._replace(others={**draft.others, "element_points": None})
            if self.options.self_cover and "cost" not in draft.entries:
                # A town in no pair is a set too.
                draft = draft._replace(pairs=completed(draft.pairs, self.options))
        return draft

    def joined_to(self, own: Facts) -> Facts:
        with self.blamed():
            if isinstance(self.content, Table):
                table = replace(self.content, is_beside_amounts=own.has_amounts)
                other = read_facts(table, self.kind, self.columns, own.labels)
            else:
                seconds, warnings = durations(self.content, own.labels, self.limits)
                other = Facts(own.labels, {"cost": seconds}, Notes(warnings=warnings))
            other = other._replace(notes=self.own_notes(other.notes))
            found = join(own, other, self.source, _STRAYS[self.kind], self.options.ignore_case)
            is_asked = any("ignore_case" in asked["options"] for asked in found.notes.questions)
            if "cost" in other.entries and not is_asked:
                require_costs(found, other.labels)
        return found.noting(*self._replacements(own, found))

    def _replacements(self, own: Facts, found: Facts) -> Iterator[Notes]:
        # A table that came for other fields may hold costs by the way.
        is_by_the_way = len(self.columns) > 1 and not self.options.cost_column
        for field, before in own.entries.items():
            differs = ~is_blank(before) & (before != found.entries[field][: len(before)])
            if not differs.any():
                continue
            names = listed([own.labels[at] for at in np.flatnonzero(differs).tolist()])
            detail = f"{self.source} gives another {field} than the main file to {names}."
            if field == "cost" and is_by_the_way and isinstance(self.content, Table):
                heading = self.content.header.reference(self.columns[field])
                holds = answer(f"Those of {self.source} hold", cost_column=heading)
                asked = question(f"{detail} Remove those that are wrong.", holds, when="costs")
                yield Notes(questions=[asked])
            yield Notes(warnings=[Notice("values_replaced", detail)])

    @contextmanager
    def blamed(self) -> Iterator[None]:
        try:
            yield
        except InputError as error:
            if questions := questions_of(error):
                raise asking(map(self._own_question, questions)) from None
            raise type(error)(f"{self.source}: {error.detail}", error.code, error.extra) from None

    def own_notes(self, notes: Notes) -> Notes:
        """They name the side table, and its options in place of the main table's."""
        applied = {self._option(name): value for name, value in notes.read_options.items()}
        key = applied.pop(f"{self.kind}_column", None)
        applied[f"{self.kind}_key_column"] = key[0] if isinstance(key, list) else key
        questions = [*map(self._own_question, notes.questions)]
        warnings = [replace(w, detail=f"{self.source}: {w.detail}") for w in notes.warnings]
        return notes._replace(read_options=applied, questions=questions, warnings=warnings)

    def _option(self, name: str) -> str:
        return f"{self.kind}s_{name}" if name in _OWN else name

    def _own_question(self, asked: Question) -> Question:
        detail, own = asked["detail"], asked.copy()
        for name in set(asked["options"]).intersection(_OWN):
            detail = re.sub(rf"(^|(?<=[Gg]ive )|(?<=or )){name}\b", self._option(name), detail)
        own["detail"] = f"{self.source}: {detail}"
        own["options"] = [*map(self._option, asked["options"])]
        own["answers"] = [
            each | {"read_options": {self._option(k): v for k, v in each["read_options"].items()}}
            for each in asked["answers"]
        ]
        return own


def open_sides(
    main: Opened, files: Mapping[str, bytes], options: ReadOptions, limits: Limits
) -> tuple[list[Side], ReadOptions]:
    """Also the main file's options, less those that only a side table has."""
    sides = []
    released: dict[str, None] = {}
    for kind in KINDS:
        data = files.get(f"{kind}s_table")
        source = f"{kind}s_sheet" if data is None else f"{kind}s_table"
        if data is None and getattr(options, source) is None:
            continue
        side = Side(kind, source, data or b"", {"cost": 0}, options, limits)
        if data is not None and kind == "set" and is_xml(data):
            sides.append(side)
            continue
        with side.blamed():
            table = _other_sheet(main, side) if data is None else _open(data, side)
            columns = _own_columns(main, table, side)
        for role in (*AXES, *columns):
            name = table.options.column_for(role)
            if name and table.header.has(name) and not _has_column(main, name):
                released[f"{role}_column"] = None
        sides.append(side._replace(content=table, columns=columns))
    return sides, options.model_copy(update=released)


def _own_columns(main: Opened, table: Table, side: Side) -> dict[str, int]:
    """A name may mean a column of both files, but a position is the main file's if it can be."""
    roles = []
    for role in fields_of(side.kind):
        name = side.options.column_for(role)
        is_here = name is None or (table.header.has(name) and not is_position(name))
        if is_here or not _has_column(main, name):
            roles.append(role)
    return {role: at for role, (at,) in table.header.assign(roles, side.options).items()}


def _has_column(main: Opened, name: str) -> bool:
    """Whether the main file has this column to spare, this field or, being a matrix, this row."""
    if not isinstance(table := main.content, Table):
        return name in field_names(main.content)
    if is_position(name) and name not in table.header.names:
        return table.grid.width > 2 and table.header.has(name)
    row_names = (row[0].casefold() for row in table.sample)
    return table.header.has(name) or name.casefold() in row_names


def _other_sheet(main: Opened, side: Side) -> Table:
    if not is_workbook(main.data):
        raise InputError(f"The file is no workbook. Give the table as {side.kind}s_table.")
    table = _open(main.data, side)
    if table.grid.understood["sheet"] == main.content.grid.understood["sheet"]:
        raise InputError("It is the main table's own sheet. Give another, or none.")
    return table


def _open(data: bytes, side: Side) -> Table:
    kind, options, limits = side.kind, side.options, side.limits
    # A position is the main table's, except in the options that are this table's alone.
    axes = [role for role in AXES if not is_position(options.column_for(role) or "1")]
    columns = (f"{role}_column" for role in (*fields_of(kind), f"{kind}_key", *axes))
    own = options.model_dump(include={*_SHARED, "as_written", *columns})
    own |= {name: getattr(options, f"{kind}s_{name}") for name in _OWN}
    own["ignore_column"] = [name for name in options.ignore_column or () if not is_position(name)]
    own["shape"] = "pairs"  # Whatever it starts with, it is a table.
    opened = open_file(data, ReadOptions(**own), limits, is_shared=True)
    table: Table = opened.content
    if not isinstance(table, Table):
        raise InputError(f"The file is {opened.format.upper()}, but a side table must be a table.")
    has_numbers = any(cell[:1].isdigit() for row in table.sample for cell in row[1:])
    if table.separator == " " != own["separator"] and (table.header.width == 1 or not has_numbers):
        # One name on each line, with spaces in some.
        table = open_file(data, ReadOptions(**own | {"separator": "\t"}), limits, True).content
    if options.encoding and opened.notes.read_options.get("encoding") == options.encoding:
        table.grid.understood["encoding"] = options.encoding
    return replace(table, name="sets" if kind == "set" else "elements")
