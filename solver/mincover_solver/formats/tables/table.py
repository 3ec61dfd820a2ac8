"""A table that is being read, and the record of how."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import Any, Literal

from mincover_solver.compiled.arrays import Float64Array
from mincover_solver.formats.options import ReadOptions
from mincover_solver.formats.pairs import Sameness
from mincover_solver.formats.preview import ColumnPart
from mincover_solver.formats.problems import listed
from mincover_solver.formats.tables.grid import Column, Grid
from mincover_solver.formats.tables.header import Header
from mincover_solver.formats.tables.numbers import KINDS, read_numbers
from mincover_solver.model.result import Notice


@dataclass(eq=False)
class Table:
    grid: Grid
    header: Header
    options: ReadOptions
    understood: dict[str, Any] = field(default_factory=dict)
    used: dict[int, str] = field(default_factory=dict)  # per column: the part that it plays
    warnings: list[Notice] = field(default_factory=list)

    @property
    def sample(self) -> list[list[str]]:
        """The first rows of data, padded to one width."""
        missing = set(self.options.missing or ())
        rows = filter(any, self.grid.head[self.header.row :])
        return [
            ["" if cell in missing else cell for cell in row] + [""] * (self.grid.width - len(row))
            for row in rows
        ]

    @property
    def sameness(self) -> Sameness:
        return Sameness(self.options.symmetric, self.options.self_cover)

    def cells(self, *positions: int) -> Column:
        """The data in these columns, one after the other."""
        return self.grid.cells(positions, self.header.row).without(self.options.missing)

    def use(self, *positions: int, part: str) -> Column:
        self.used |= dict.fromkeys(positions, part)
        return self.cells(*positions)

    def unused(self) -> list[int]:
        """The columns that hold something, play no part, and are not ignored."""
        return [
            position
            for position, name in enumerate(self.header.names)
            if position not in self.used
            and position not in self.header.ignored
            and (name or self._is_filled(position))
        ]

    def _is_filled(self, position: int) -> bool:
        first_rows = self.grid.head[self.header.row :]
        is_seen = any(any(row[position : position + 1]) for row in first_rows)
        return is_seen or bool(self.cells(position).is_filled().any())

    def title(self, position: int) -> str:
        """What a message calls a column."""
        name = self.header.names[position]
        return repr(name[:100]) if name else f"column {position + 1} (no name)"

    def numbers(self, cells: Mapping[str, Column]) -> dict[str, Float64Array]:
        """The numbers of those roles that have them, with NaN for a blank."""
        if not (cells := {role: column for role, column in cells.items() if role in KINDS}):
            return {}
        separator = self.grid.understood.get("separator")
        numbers, self.understood["decimal"] = read_numbers(cells, self.options.decimal, separator)
        return numbers

    def warn(self, code: str, detail: str) -> None:
        self.warnings.append(Notice(code, detail))

    def notices(self) -> list[Notice]:
        """Every warning about the table, once its columns have been used."""
        return [*self._skipped_rows(), *self.warnings, *self._unseen(), *self._unused_columns()]

    def parts(self, table: Literal["main", "sets", "elements"] = "main") -> list[ColumnPart]:
        parts = dict.fromkeys(self.unused(), "unused") | self.used
        parts |= dict.fromkeys(self.header.ignored, "ignored")
        sample = self.sample
        return [
            {
                "table": table,
                "position": at + 1,
                "name": self.header.names[at][:100],
                "part": part,
                "example": next((row[at][:100] for row in sample if row[at]), ""),
            }
            for at, part in sorted(parts.items())
        ]

    def _skipped_rows(self) -> list[Notice]:
        """A title has one cell. More could be data."""
        above = self.grid.head[: max(self.header.row - 1, 0)]
        rows = [number for number, row in enumerate(above, start=1) if sum(map(bool, row)) > 1]
        if not rows or self.options.header_row is not None:
            return []
        detail = f"Row {self.header.row} was taken as the header, and these rows were skipped: "
        return [Notice("rows_skipped", f"{detail}{listed(rows)}.")]

    def _unseen(self) -> list[Notice]:
        """Where what was read may not be what a workbook shows."""
        looks, notices = self.grid.looks, []
        hidden = {
            "rows": [row + 1 for row in looks.hidden_rows if self._holds_data(row)],
            "columns": [at + 1 for at in sorted(looks.hidden_columns.intersection(self.used))],
        }
        for lines, numbers in hidden.items():
            if numbers:
                detail = f"These {lines} are hidden or filtered out, but were read: "
                notices.append(Notice("hidden_cells", f"{detail}{listed(numbers)}."))
        if columns := sorted(self.used.keys() & looks.zero_formulas):
            detail = (
                f"{self.grid.place(looks.zero_formulas[columns[0]])}, column {columns[0] + 1}: the "
                "formula's saved value is 0, perhaps because it was never calculated. If so, "
                "recalculate the workbook and save it."
            )
            notices.append(Notice("possible_uncalculated", detail))
        return notices

    def _holds_data(self, row: int) -> bool:
        head = self.grid.head
        return self.header.row <= row < self.grid.height and (row >= len(head) or any(head[row]))

    def _unused_columns(self) -> list[Notice]:
        if not (unused := list(map(self.title, self.unused()))):
            return []
        more = f" and {len(unused) - 50:,} more" if len(unused) > 50 else ""
        detail = f"These columns were not used: {', '.join(unused[:50])}{more}."
        if not self.understood.get("cost_column"):
            detail += " Every set costs 1, unless cost_column is given."
        detail += (
            " Give value_column for what an element is worth, demand_column for how many sets it "
            "needs, group_column for a set's group, or ignore_column to leave a column out."
        )
        return [Notice("unused_columns", detail)]
