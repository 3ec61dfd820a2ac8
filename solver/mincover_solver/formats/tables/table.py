"""A grid of cells under its header, and which column an option or a role means."""

from collections.abc import Collection, Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from functools import cached_property
from typing import Any, Literal

import numpy as np

from mincover_solver.compiled.arrays import BoolArray, Float64Array
from mincover_solver.formats.draft import Notes, merged
from mincover_solver.formats.fields import FIELDS, fields_under
from mincover_solver.formats.headings import is_position, role_of, stem
from mincover_solver.formats.options import ReadOptions
from mincover_solver.formats.preview import ColumnPart
from mincover_solver.formats.problems import listed, option_needed
from mincover_solver.formats.tables.grid import Column, Grid, clean
from mincover_solver.formats.tables.numbers import read_numbers
from mincover_solver.model.errors import InputError, quoted
from mincover_solver.model.questions import Question, answer, question
from mincover_solver.model.result import Notice

_COLUMNS_OFFERED = 100
# Per column in use, the part that it plays: the stem of its option, or as `ColumnPart` says.
Parts = Mapping[int, str]
_FOR_ANY_TABLE = {"missing", "decimal", "ignore_case"}


@dataclass(frozen=True, eq=False)
class Header:
    row: int  # from 1, or 0 for none; so also the first row of data, from 0
    names: list[str]  # per column, blank where there is none
    width: int  # the cells in the header's own line, or without one in most lines
    ignored: frozenset[int] = frozenset()
    notes: Notes = field(default_factory=Notes)

    @cached_property
    def roles(self) -> list[str | None]:
        """What each column's name says, unless the column is ignored."""
        return [None if at in self.ignored else role_of(name) for at, name in enumerate(self.names)]

    @property
    def reach(self) -> int:
        """The columns up to the last that has a name."""
        return reach_of(self.names)

    def has(self, reference: str) -> bool:
        return bool(self.matching(reference))

    def matching(self, reference: str) -> list[int]:
        """The columns of this name, or else the one at this position."""
        is_within = is_position(reference) and 1 <= int(reference) <= len(self.names)
        return self._named(clean(reference)) or ([int(reference) - 1] if is_within else [])

    def find(self, role: str, reference: str | None, headings: Collection[str] = ()) -> int | None:
        """The column that an option names or, without the option, that has the role's name.

        `headings` are further names for the role, as `stem` spells them.
        """
        option = f"{role}_column"
        if reference is None:
            names = ((at, name) for at, name in enumerate(self.names) if at not in self.ignored)
            found = [at for at, name in names if role_of(name) == role or stem(name) in headings]
        else:
            found = self.matching(reference)
        if len(found) > 1:
            places = " and ".join(str(position + 1) for position in found[:5])
            raise self.ask(f"Columns {places} could each be the {role} column.", option)
        if found and found[0] in self.ignored:
            raise self.ask(f"Column {quoted(reference)} is also ignored.", option, "ignore_column")
        if found or reference is None:
            return found[0] if found else None
        raise self.ask(f"{option} is {quoted(reference)}, but there is no such column.", option)

    def assign(
        self, roles: Iterable[str], options: ReadOptions, headings: Mapping[str, Any] = {}
    ) -> dict[str, list[int]]:
        """The options come first. A name gives a role only to a column that they leave free."""
        given = {role: options.column_for(role) for role in roles}
        role_at: dict[int, str] = {}
        for role in sorted(given, key=lambda role: given[role] is None):
            for reference in given[role] if isinstance(given[role], list) else [given[role]]:
                at = self.find(role, reference, headings.get(role, ()))
                if at in role_at and reference is not None:
                    both = dict.fromkeys(f"{each}_column" for each in (role_at[at], role))
                    raise self.ask(f"Column {quoted(self.reference(at))} is given twice.", *both)
                if at is not None:
                    role_at.setdefault(at, role)
        return {role: [at for at in role_at if role_at[at] == role] for role in role_at.values()}

    def references(self, columns: Mapping[str, int]) -> dict[str, Any]:
        """The read options that give these roles to these columns."""
        options: dict[str, Any] = {}
        for role, at in columns.items():
            name = self.reference(at)
            options[f"{role}_column"] = [name] if role == "element" else name
        return options

    def reference(self, position: int) -> str:
        """What an option would call this column."""
        name = self.names[position]
        if name and self._named(name) == [position]:
            return name
        number = str(position + 1)
        while number in self.names:  # Names come first, so 1 may have to be spelled 01.
            number = f"0{number}"
        return number

    def ask(self, fault: str, *options: str, hint: str = "") -> InputError:
        columns = [self.reference(at) for at in range(min(len(self.names), _COLUMNS_OFFERED))]
        detail = f"{fault} Give {' and '.join(options)}: the columns are {listed(columns)}.{hint}"
        return option_needed(detail, *options, columns=columns)

    def _named(self, name: str) -> list[int]:
        exact = [at for at, other in enumerate(self.names) if other == name]
        folded = name.casefold()
        return exact or [at for at, other in enumerate(self.names) if other.casefold() == folded]


def reach_of(cells: Sequence[str]) -> int:
    """How many cells there are up to the last that is filled."""
    return next((len(cells) - at for at, cell in enumerate(reversed(cells)) if cell), 0)


@dataclass(frozen=True, eq=False)
class Table:
    grid: Grid
    header: Header
    options: ReadOptions
    name: Literal["main", "sets", "elements"] = "main"
    is_beside_amounts: bool = False  # of a side table

    @cached_property
    def missing(self) -> list[str]:
        """Beside distances, a 0 that means "no route" is not also meant of names and costs."""
        options = self.options
        is_points = options.unit or options.shape == "points"
        has_distances = options.radius is not None and not is_points
        return [text for text in options.missing or () if text != "0" or not has_distances]

    @cached_property
    def sample(self) -> list[list[str]]:
        """The first rows of data, padded to one width."""
        missing, rows = self.missing, self.grid.head[self.header.row :]
        return [
            ["" if cell in missing else cell for cell in row] + [""] * (self.grid.width - len(row))
            for row in filter(any, rows)
        ]

    @property
    def separator(self) -> str:
        """What a list that runs over several cells has between its names."""
        return self.grid.separator or ","

    @property
    def has_pairs(self) -> bool:
        """Whether its headings or the options show it to be neither a matrix nor points."""
        has_both = self.has_column("set") and self.has_column("element")
        is_told = self.options.list_separator or self.options.amount_column
        return has_both or self.has_column("distance") or bool(is_told)

    def has_column(self, role: str) -> bool:
        return bool(self.options.column_for(role)) or role in self.header.roles

    def place(self, row: int) -> str:
        return self.grid.place(self.header.row + int(row))

    def cells(self, *positions: int) -> Column:
        """The data in these columns, one after the other."""
        return self.grid.cells(positions, self.header.row).without(self.missing)

    def unused(self, parts: Parts) -> list[int]:
        """The columns that hold something, play no part, and are not ignored."""
        return [
            at
            for at, name in enumerate(self.header.names)
            if at not in parts and at not in self.header.ignored
            if name or any(row[at] for row in self.sample) or self.cells(at).is_filled().any()
        ]

    def ignored_rows(self, names: Column, in_matrix: bool) -> tuple[BoolArray, Notes]:
        """A column's name means that column alone, unless it heads a matrix's row as well."""
        is_ignored, found = np.zeros(len(names), np.bool_), []
        for reference in self.options.ignore_column or ():
            if not self.header.has(reference) or (in_matrix and not is_position(reference)):
                is_named = names.equals(reference)
                is_ignored |= is_named
                found += [reference] if is_named.any() else []
        return is_ignored, Notes({"ignore_column": found})

    def numbers(self, cells: Mapping[str, Column]) -> tuple[dict[str, Float64Array], Notes]:
        """Those of the fields that have numbers, with NaN for a blank."""
        cells = {name: each for name, each in cells.items() if name in FIELDS and FIELDS[name].rule}
        fields = fields_under(self.is_beside_amounts or "amount" in cells)
        try:
            numbers, mark = read_numbers(cells, self.options, self.grid.separator, fields)
        except InputError as error:
            if self.name == "main" or error.extra.get("options") != ["decimal"]:
                raise
            # The mark that was given is the main file's alone, since a cell here says otherwise.
            own = self.options.model_copy(update={"decimal": None})
            numbers, mark = read_numbers(cells, own, self.grid.separator, fields)
        return numbers, Notes({"decimal": mark if cells else None})

    def notes(self, parts: Parts) -> Notes:
        header, unused = self.header, self.unused(parts)
        shown = dict.fromkeys(unused, "unused") | dict(parts)
        shown |= dict.fromkeys(header.ignored, "ignored")
        columns: list[ColumnPart] = [
            {
                "table": self.name,
                "position": at + 1,
                "name": header.names[at][:100],
                "part": part,
                "example": next((row[at][:100] for row in self.sample if row[at]), ""),
            }
            for at, part in sorted(shown.items())
        ]
        applied = self.options.model_dump(include=_FOR_ANY_TABLE) | self.grid.understood
        applied["ignore_column"] = list(filter(header.has, self.options.ignore_column or ()))
        detail = f"These columns were not used: {listed([header.reference(at) for at in unused])}."
        warnings = [Notice("unused_columns", detail)] if unused else []
        return merged(header.notes, Notes(applied, [*self._hidden(parts)], warnings, columns))

    def _hidden(self, parts: Parts) -> Iterator[Question]:
        grid, head = self.grid, self.grid.head
        rows = [at for at in grid.looks.hidden_rows if self.header.row <= at < grid.height]
        hidden = {
            "rows": [at + 1 for at in rows if at >= len(head) or any(head[at])],
            "columns": [at + 1 for at in sorted(grid.looks.hidden_columns.intersection(parts))],
        }
        if found := [f"{lines} {listed(numbers)}" for lines, numbers in hidden.items() if numbers]:
            yield question(
                f"Some of the sheet is hidden or filtered out: {', and '.join(found)}.",
                answer("What is hidden is to be left out", skip_hidden=True),
                answer("It counts like the rest", skip_hidden=False),
            )
