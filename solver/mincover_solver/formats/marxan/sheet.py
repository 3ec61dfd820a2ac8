"""One of a Marxan project's tables: plain cells under a first line of Marxan's own headings."""

import re
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from dataclasses import replace
from typing import Literal

import numpy as np

from mincover_solver.compiled.arrays import Float64Array, where
from mincover_solver.formats.draft import Notes
from mincover_solver.formats.fields import Field
from mincover_solver.formats.limits import Limits
from mincover_solver.formats.options import ReadOptions
from mincover_solver.formats.problems import listed
from mincover_solver.formats.tables.delimited import read_delimited
from mincover_solver.formats.tables.grid import Column
from mincover_solver.formats.tables.header_row import with_header
from mincover_solver.formats.tables.naming import Named, name_cells
from mincover_solver.formats.tables.numbers import looks_like_number, read_numbers
from mincover_solver.formats.tables.records import any_filled, row_sizes, rows_past
from mincover_solver.formats.text import decode
from mincover_solver.model.errors import InputError, quoted
from mincover_solver.model.labels import Label
from mincover_solver.model.questions import asking, questions_of

_TWO_LINES = re.compile(rb"\s*+([^\r\n]*+)\s*+([^\r\n]*+)")
_COMMA_OR_TAB = re.compile(rb"[ \t]*+,[ \t]*+|\t")
_NUMBER = re.compile(r"\d{1,15}(\.\d*)?([eE]\+?\d\d?)?")


class Sheet:
    def __init__(self, name: str, data: bytes, options: ReadOptions, limits: Limits) -> None:
        self.name = name
        self.parts: dict[int, str] = {}  # of the columns that have been read
        with self._blamed():
            text, self._encoding = decode(data, options.encoding, is_shared=True)
            text, separator = _with_one_separator(text)
            own = options.model_copy(update={"separator": separator})
            grid = read_delimited(text, own, limits)
            first = next((at for at, row in enumerate(grid.head) if any(row)), 0)
            is_data = bool(grid.head) and all(
                map(looks_like_number, filter(None, grid.head[first]))
            )
            own = own.model_copy(update={"header_row": 0 if is_data else first + 1})
            self.table = table = with_header(grid, own)
            self._is_row = any_filled(table.cells(at) for at in range(grid.width))
            self.rows = where(self._is_row)
            if not len(self.rows):
                raise InputError("It has no rows below its header.")
            if table.header.row and (is_long := rows_past(table, table.header.reach)).any():
                raise InputError(f"{table.place(int(is_long.argmax()))} has too many cells.")

    @property
    def headings(self) -> list[str]:
        return [name.casefold() for name in self.table.header.names[: self.table.header.reach]]

    def find(self, *headings: str) -> int | None:
        """Unless it is ignored."""
        found = [at for at, name in enumerate(self.headings) if name in headings]
        if len(found) > 1:
            raise self.fault(f"It has {len(found)} columns for {headings[0]}.")
        return found[0] if found and found[0] not in self.table.header.ignored else None

    def column_for(self, field: str, heading: str, options: ReadOptions) -> int | None:
        """The one that an option names, or else the one with Marxan's heading."""
        reference = options.column_for(field)
        return self.find(heading) if reference is None else self.table.header.find(field, reference)

    def unread(self, known: Sequence[str] = ()) -> dict[int, str]:
        """The headings of the columns that are neither read so far, ignored nor `known`."""
        header = self.table.header
        free = (at for at, name in enumerate(self.headings) if name not in known)
        return {at: header.names[at] for at in free if at not in {*self.parts, *header.ignored}}

    def require(self, *headings: str) -> int:
        if (at := self.find(*headings)) is None:
            first = listed([cell for row in self.table.grid.head[:1] for cell in row])
            raise self.fault(f"It has no column {headings[0]}. Its first line is {first}.")
        return at

    def cells(self, at: int, part: str | None = None) -> Column:
        if part:
            self.parts[at] = part
        return self.table.cells(at).keep(self._is_row)

    def ids(self, at: int, kind: str) -> tuple[Named, list[Label]]:
        """The cells, and each one's id. R may write 100000 as 1e+05 in one file and not another."""
        with self._blamed():
            named = name_cells(self.table, kind, self.cells(at, kind))
        return named, [*map(_id_of, named.labels)]

    def own_ids(self, kind: str) -> list[Label]:
        """One for each row."""
        named, ids = self.ids(self.require("id"), kind)
        seen: set[Label] = set()
        for row, position in enumerate(named.positions.tolist()):
            if ids[position] in seen:
                raise self.fault(f"{self.place(row)}: the id {quoted(ids[position])} is repeated.")
            seen.add(ids[position])
        return ids

    def numbers(self, at: int | None, field: Field, part: str | None = None) -> Float64Array:
        """NaN for a blank, and for all if there is no such column."""
        if at is None:
            return np.full(len(self.rows), np.nan)
        cells, options = self.cells(at, part).without(["NA"]), self.table.options  # as R writes one
        if (is_short := row_sizes(self.table)[self.rows] <= at).any():
            raise self.fault(f"{self.place(int(is_short.argmax()))} has too few cells.")
        if options.decimal is None and not cells.matches(",").any():
            options = options.model_copy(update={"decimal": "."})  # Marxan knows no other.
        with self._blamed():
            return read_numbers({"": cells}, options, self.table.grid.separator, {"": field})[0][""]

    def filled(self, at: int, field: Field, part: str) -> Float64Array:
        numbers = self.numbers(at, field, part)
        if (is_blank := np.isnan(numbers)).any():
            raise self.fault(f"{self.place(int(is_blank.argmax()))}: the {field.noun} is blank.")
        return numbers

    def notes(self, table: Literal["main", "sets", "elements"], known: Sequence[str] = ()) -> Notes:
        """`known` are Marxan's columns that cannot change this problem, and need no warning."""
        quiet = {at: "unused" for at, name in enumerate(self.headings) if name in known}
        notes = replace(self.table, name=table).notes(quiet | self.parts)
        given = self.table.options
        applied = given.model_dump(include={"decimal", "missing"})
        applied["encoding"] = given.encoding if given.encoding == self._encoding else None
        applied["ignore_column"] = notes.read_options.get("ignore_column")
        warnings = [replace(each, detail=f"{self.name}: {each.detail}") for each in notes.warnings]
        return Notes(applied, [], warnings, notes.columns)

    def place(self, row: int) -> str:
        return self.table.place(int(self.rows[row]))

    def fault(self, detail: str) -> InputError:
        return InputError(f"{self.name}: {detail}")

    @contextmanager
    def _blamed(self) -> Iterator[None]:
        try:
            yield
        except InputError as error:
            if asked := questions_of(error):
                raise asking(q | {"detail": f"{self.name}: {q['detail']}"} for q in asked) from None
            raise type(error)(f"{self.name}: {error.detail}", error.code, error.extra) from None


def _with_one_separator(text: bytes) -> tuple[bytes, str]:
    """Marxan takes a comma or a tab anywhere, so a header may have one and its rows the other."""
    lines = _TWO_LINES.match(text)
    assert lines
    first, second = (
        next((m for m in "\t;, " if m.encode() in line), "") for line in lines.groups()
    )
    if (first == "," and b"\t" in text) or (first == "\t" and (second == "," or b"," in lines[1])):
        return _COMMA_OR_TAB.sub(b",", text), ","
    return text, first or ","


def _id_of(text: str) -> Label:
    if _NUMBER.fullmatch(text) and (number := float(text)).is_integer() and number < 2**53:
        return int(number)
    return text
