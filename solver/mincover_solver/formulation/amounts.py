"""What each column gives each of its rows, where that is not 1, and what the rows then need."""

from typing import NamedTuple

import numpy as np

from mincover_solver.compiled.arrays import BoolArray, Float64Array, IndexArray
from mincover_solver.compiled.jit import kernel
from mincover_solver.sparse.matrix import ABSENT, Matrix, renumbering, size_of
from mincover_solver.sparse.sums import lost_in


class Amounts(NamedTuple):
    """They go with one matrix. Both arrays are empty where its rows count columns."""

    of_entry: Float64Array  # positive, and one for each of the matrix's `column_rows`
    need: Float64Array  # per row. It holds its tolerance already, so compare with it as it is

    def cut(self, matrix: Matrix, rows: IndexArray | None, columns: IndexArray) -> "Amounts":
        """For these ascending rows and columns of the matrix."""
        if not len(self.need):
            return self
        rows = np.arange(len(self.need), dtype=np.uint32) if rows is None else rows
        kept = np.empty(size_of(matrix.column_start, columns))
        size = _copy(matrix, self.of_entry, renumbering(rows, len(self.need)), columns, kept)
        return Amounts(kept[:size], self.need[rows])

    def supplied(self, matrix: Matrix, columns: IndexArray) -> Float64Array:
        """What these columns give each row, whatever their order."""
        sums, lost = np.zeros((2, len(self.need)))
        _add_up(matrix, self.of_entry, columns, sums, lost)
        return np.add(sums, lost)

    def usual(self, matrix: Matrix) -> Float64Array:
        """The size of the amounts that make up most of each row, or 1."""
        rows, count = matrix.column_rows, len(self.need)
        sums = np.bincount(rows, self.of_entry, count)
        usual = np.bincount(rows, self.of_entry * (self.of_entry / sums[rows]), count)
        return np.where(usual > 0, usual, 1.0)

    def in_units(self, matrix: Matrix, units: Float64Array) -> "Amounts":
        return Amounts(self.of_entry / units[matrix.column_rows], self.need / units)

    def extremes(self, matrix: Matrix) -> tuple[Float64Array, Float64Array]:
        """Each row's least and largest amount."""
        least, most = np.full(len(self.need), np.inf), np.zeros(len(self.need))
        np.minimum.at(least, matrix.column_rows, self.of_entry)
        np.maximum.at(most, matrix.column_rows, self.of_entry)
        return least, most


NO_AMOUNTS = Amounts(np.zeros(0), np.zeros(0))


def columns_with(matrix: Matrix, is_marked: BoolArray) -> IndexArray:
    """Those that hold a marked entry, ascending."""
    owners = np.searchsorted(matrix.column_start, np.flatnonzero(is_marked), "right") - 1
    return owners[np.diff(owners, prepend=-1) > 0].astype(np.uint32)


@kernel
def _copy(
    matrix: Matrix,
    amounts: Float64Array,
    renumbered: IndexArray,
    columns: IndexArray,
    kept: Float64Array,
) -> int:
    size = 0
    for column in columns:
        for k in range(matrix.column_start[column], matrix.column_start[column + 1]):
            kept[size] = amounts[k]
            size += renumbered[matrix.column_rows[k]] != ABSENT
    return size


@kernel
def _add_up(
    matrix: Matrix,
    amounts: Float64Array,
    columns: IndexArray,
    sums: Float64Array,
    lost: Float64Array,
) -> None:
    for column in columns:
        for k in range(matrix.column_start[column], matrix.column_start[column + 1]):
            row = matrix.column_rows[k]
            lost[row] += lost_in(sums[row], amounts[k])
            sums[row] += amounts[k]
