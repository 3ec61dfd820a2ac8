"""A grid of cells under its header."""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from functools import cached_property
from typing import Literal

import numpy as np

from mincover_solver.compiled.arrays import BoolArray, Float64Array
from mincover_solver.formats.draft import Notes, merged
from mincover_solver.formats.fields import FIELDS
from mincover_solver.formats.headings import is_position
from mincover_solver.formats.options import ReadOptions
from mincover_solver.formats.preview import ColumnPart
from mincover_solver.formats.problems import listed
from mincover_solver.formats.tables.grid import Column, Grid
from mincover_solver.formats.tables.header import Header
from mincover_solver.formats.tables.numbers import read_numbers
from mincover_solver.model.errors import InputError
from mincover_solver.model.questions import Question, answer, question
from mincover_solver.model.result import Notice

# Per column in use, the part that it plays: the stem of its option, or as `ColumnPart` says.
Parts = Mapping[int, str]
_FOR_ANY_TABLE = {"missing", "decimal", "ignore_case"}


@dataclass(frozen=True, eq=False)
class Table:
    grid: Grid
    header: Header
    options: ReadOptions
    name: Literal["main", "sets", "elements"] = "main"

    @cached_property
    def missing(self) -> list[str]:
        """Beside distances, a 0 that means "no route" is not also meant of names and costs."""
        options = self.options
        has_distances = (
            options.radius is not None and not options.unit and options.shape != "points"
        )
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
        return str(self.grid.understood.get("separator", ","))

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
                is_ignored |= (is_named := names.equals(reference))
                found += [reference] * bool(is_named.any())
        return is_ignored, Notes({"ignore_column": found})

    def numbers(self, cells: Mapping[str, Column]) -> tuple[dict[str, Float64Array], Notes]:
        """Those of the fields that have numbers, with NaN for a blank."""
        cells = {name: each for name, each in cells.items() if name in FIELDS and FIELDS[name].rule}
        separator = self.grid.understood.get("separator")
        try:
            numbers, mark = read_numbers(cells, self.options, separator)
        except InputError as error:
            if self.name == "main" or error.extra.get("options") != ["decimal"]:
                raise
            # The mark that was given is the main file's alone, since a cell here says otherwise.
            own = self.options.model_copy(update={"decimal": None})
            numbers, mark = read_numbers(cells, own, separator)
        return numbers, Notes({"decimal": mark if cells else None})

    def notes(self, parts: Parts) -> Notes:
        header, unused = self.header, self.unused(parts)
        shown = {
            **dict.fromkeys(unused, "unused"),
            **parts,
            **dict.fromkeys(header.ignored, "ignored"),
        }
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
        warnings = [Notice("unused_columns", detail)] * bool(unused)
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
