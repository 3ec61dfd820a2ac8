"""Opening the side tables, and sharing out the options between them and the main file."""

import re
from collections.abc import Collection, Iterator, Mapping
from contextlib import contextmanager
from dataclasses import replace
from typing import Any, NamedTuple

from mincover_solver.formats.draft import Notes
from mincover_solver.formats.fields import Kind, fields_of
from mincover_solver.formats.headings import is_position
from mincover_solver.formats.limits import Limits
from mincover_solver.formats.opening import open_file
from mincover_solver.formats.options import ReadOptions
from mincover_solver.formats.suites.junit import is_xml
from mincover_solver.formats.tables.table import Table
from mincover_solver.formats.wrappers import is_workbook
from mincover_solver.model.errors import InputError
from mincover_solver.model.questions import Question, asking, questions_of

_KINDS: tuple[Kind, ...] = ("set", "element")
_AXES = ("lat_column", "lon_column", "x_column", "y_column")
# Each table has these for itself, as `sets_sheet` is its `sheet`.
_OWN = ("sheet", "separator", "header_row")
_SHARED = (
    "decimal",
    "missing",
    "radius",
    "unit",
    "encoding",
    "ignore_case",
    "skip_hidden",
    "as_written",
)


class Side(NamedTuple):
    kind: Kind
    source: str  # the field or the option that gave it
    content: Table | bytes  # which are JUnit XML
    columns: dict[str, int]  # by field
    limits: Limits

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
        warnings = [
            replace(each, detail=f"{self.source}: {each.detail}") for each in notes.warnings
        ]
        return Notes(applied, [*map(self._own_question, notes.questions)], warnings, *notes[3:])

    def _option(self, name: str) -> str:
        return f"{self.kind}s_{name}" if name in _OWN else name

    def _own_question(self, asked: Question) -> Question:
        detail, own = asked["detail"], asked.copy()
        for name in set(asked["options"]).intersection(_OWN):
            detail = re.sub(rf"(^|(?<=[Gg]ive )|(?<=or )){name}\b", self._option(name), detail)
        own["detail"], own["options"] = (
            f"{self.source}: {detail}",
            [*map(self._option, asked["options"])],
        )
        own["answers"] = [
            each | {"read_options": {self._option(k): v for k, v in each["read_options"].items()}}
            for each in asked["answers"]
        ]
        return own


def open_sides(
    files: Mapping[str, bytes],
    main_data: bytes,
    main: Table | None,
    fields: Collection[str],
    options: ReadOptions,
    limits: Limits,
) -> tuple[list[Side], ReadOptions]:
    """Also the main file's options, less those that only a side table has. `fields` are JSON's."""

    def is_mains(reference: str) -> bool:
        """Whether the main file has this column to spare or, being a matrix, this row."""
        if main is None:
            return reference in fields
        if is_position(reference) and reference not in main.header.names:
            return main.grid.width > 2 and main.header.has(reference)
        return main.header.has(reference) or any(
            row[0].casefold() == reference.casefold() for row in main.sample
        )

    sides = []
    released: dict[str, None] = {}
    for kind in _KINDS:
        data = files.get(source := f"{kind}s_table")
        if data is None and getattr(options, source := f"{kind}s_sheet") is None:
            continue
        side = Side(kind, source, data or b"", {}, limits)
        if data is not None and kind == "set" and is_xml(data):
            sides.append(side)
            continue
        with side.blamed():
            if data is None and not is_workbook(main_data):
                raise InputError(f"The file is no workbook. Give the table as {kind}s_table.")
            table = _open(main_data if data is None else data, kind, options, limits)
            if (
                data is None
                and main
                and main.grid.understood["sheet"] == table.grid.understood["sheet"]
            ):
                raise InputError("It is the main table's own sheet. Give another, or none.")
            given = {name: getattr(options, f"{name}_column") for name in fields_of(kind)}
            roles = [
                name
                for name, at in given.items()
                if at is None or not is_mains(at) or (table.header.has(at) and not is_position(at))
            ]
            columns = {role: at for role, (at,) in table.header.assign(roles, options).items()}
        for option in (*_AXES, *(f"{role}_column" for role in columns)):
            at = getattr(table.options, option)
            released |= {option: None} if at and table.header.has(at) and not is_mains(at) else {}
        sides.append(side._replace(content=table, columns=columns))
    return sides, options.model_copy(update=released)


def _open(data: bytes, kind: Kind, options: ReadOptions, limits: Limits) -> Table:
    # A position is the main table's, except in the options that are this table's alone.
    shared = {*_SHARED, *(f"{name}_column" for name in (*fields_of(kind), f"{kind}_key"))}
    own: dict[str, Any] = options.model_dump(include=shared) | {
        **{name: getattr(options, f"{kind}s_{name}") for name in _OWN},
        **{name: at for name in _AXES if not is_position(at := getattr(options, name) or "1")},
        "ignore_column": [name for name in options.ignore_column or () if not is_position(name)],
        "shape": "pairs",  # Whatever it starts with, it is a table.
    }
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
