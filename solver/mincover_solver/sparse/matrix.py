"""A covering matrix, held by column and by row, and the parts that can be cut from it."""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from mincover_solver.compiled.arrays import Float64Array, IndexArray, Int64Array, indices, where
from mincover_solver.compiled.jit import kernel
from mincover_solver.compiled.segments import segment_getter
from mincover_solver.sparse.maps import ParentMaps

ABSENT = 2**32 - 1
_COPIES_PER_TRANSPOSITION = 2  # in time: a transposition writes all over its output


class Matrix(NamedTuple):
    cost: Float64Array
    column_start: IndexArray
    column_rows: IndexArray
    row_start: IndexArray
    row_columns: IndexArray

    # The properties are for Python. A kernel takes the lengths of the arrays.
    @property
    def row_count(self) -> int:
        return len(self.row_start) - 1

    @property
    def column_count(self) -> int:
        return len(self.cost)

    @property
    def shape(self) -> tuple[int, int]:
        return self.row_count, self.column_count

    @property
    def nonzero_count(self) -> int:
        return len(self.column_rows)


@dataclass(frozen=True, eq=False)
class Submatrix(ParentMaps):
    matrix: Matrix


class _Cut(NamedTuple):
    """A matrix's rows, or its columns, and those of them that are to stay."""

    start: IndexArray
    entries: IndexArray
    kept: IndexArray
    size: int  # nonzeros in the kept ones


# For kernels only: rows_of(matrix, column) and columns_of(matrix, row).
rows_of = segment_getter("column_start", "column_rows")
columns_of = segment_getter("row_start", "row_columns")


@kernel
def transpose_into(
    start: IndexArray, entries: IndexArray, out_start: IndexArray, out_entries: IndexArray
) -> None:
    """Turn lists by column into ascending lists by row, or the reverse."""
    out_start[:] = 0
    for entry in entries:
        out_start[entry] += 1
    for line in range(1, len(out_start)):
        out_start[line] += out_start[line - 1]
    for line in range(len(start) - 2, -1, -1):
        for k in range(start[line], start[line + 1]):
            out_start[entries[k]] -= 1
            out_entries[out_start[entries[k]]] = line


@kernel
def _copy_lines(
    start: IndexArray,
    entries: IndexArray,
    lines: IndexArray,
    renumbered: IndexArray,
    out_start: IndexArray,
    out_entries: IndexArray,
) -> None:
    size = 0
    for place, line in enumerate(lines):
        out_start[place] = size
        for k in range(start[line], start[line + 1]):
            out_entries[size] = renumbered[entries[k]]
            size += out_entries[size] != ABSENT
    out_start[len(lines)] = size


@kernel
def _count_rows(matrix: Matrix, columns: IndexArray, count: IndexArray) -> None:
    for column in columns:
        for row in rows_of(matrix, column):
            count[row] += 1


def cover_counts(matrix: Matrix, columns: IndexArray) -> IndexArray:
    """How many of `columns` cover each row."""
    count = np.zeros(matrix.row_count, np.uint32)
    _count_rows(matrix, columns, count)
    return count


def matrix_from_columns(
    cost: Float64Array, start: IndexArray, rows: IndexArray, row_count: int
) -> Matrix:
    return Matrix(cost, start, rows, *_transposed(start, rows, row_count))


def submatrix(
    matrix: Matrix, rows: IndexArray | None = None, columns: IndexArray | None = None
) -> Submatrix:
    """Keep these rows and columns, both ascending, and drop the columns that are left empty.

    It costs about the nonzeros of the kept rows or of the kept columns, whichever are fewer.
    """
    rows = np.arange(matrix.row_count, dtype=np.uint32) if rows is None else rows
    columns = np.arange(matrix.column_count, dtype=np.uint32) if columns is None else columns
    by_row = _Cut(*matrix[3:5], rows, size_of(matrix.row_start, rows))
    by_column = _Cut(*matrix[1:3], columns, size_of(matrix.column_start, columns))
    if len(rows) == matrix.row_count and len(columns) == matrix.column_count:
        _, column_start, column_rows, row_start, row_columns = matrix
    elif by_row.size < by_column.size:
        row_start, row_columns, column_start, column_rows = _both_ways(by_row, by_column)
    else:
        column_start, column_rows, row_start, row_columns = _both_ways(by_column, by_row)
    filled = where(column_start[1:] > column_start[:-1])
    if len(filled) < len(columns):
        row_columns = renumbering(filled, len(columns))[row_columns]
        column_start, columns = np.append(column_start[filled], len(column_rows)), columns[filled]
    cost = matrix.cost[columns]
    cut = Matrix(cost, indices(column_start), column_rows, row_start, row_columns)
    return Submatrix(matrix.shape, rows, columns, indices([]), 0.0, cut)


def size_of(start: IndexArray, lines: IndexArray) -> int:
    """The nonzeros in these rows or columns."""
    if len(lines) == len(start) - 1:
        return int(start[-1])
    return int((start[lines + 1] - start[lines]).sum())


def entries_of(start: IndexArray, lines: IndexArray) -> tuple[IndexArray, Int64Array]:
    """For each nonzero of these rows or columns: its line's place among them, and its index."""
    firsts = start[lines].astype(np.int64)
    sizes = start[lines + 1] - firsts
    places = np.repeat(np.arange(len(lines), dtype=np.uint32), sizes)
    return places, (firsts - (np.cumsum(sizes) - sizes))[places] + np.arange(len(places))


def renumbering(kept: IndexArray, count: int) -> IndexArray:
    """For each of `count` lines, its place among the kept ones, or ABSENT."""
    renumbered = np.full(count, ABSENT, np.uint32)
    renumbered[kept] = np.arange(len(kept), dtype=np.uint32)
    return renumbered


def _both_ways(smaller: _Cut, larger: _Cut) -> tuple[IndexArray, ...]:
    start, entries = _copied(smaller, larger)
    if larger.size < _COPIES_PER_TRANSPOSITION * len(entries):
        return start, entries, *_copied(larger, smaller)
    return start, entries, *_transposed(start, entries, len(larger.kept))


def _copied(cut: _Cut, minor: _Cut) -> tuple[IndexArray, IndexArray]:
    start, entries = np.empty(len(cut.kept) + 1, np.uint32), np.empty(cut.size, np.uint32)
    renumbered = renumbering(minor.kept, len(minor.start) - 1)
    _copy_lines(cut.start, cut.entries, cut.kept, renumbered, start, entries)
    return start, entries[: start[-1]]


def _transposed(
    start: IndexArray, entries: IndexArray, count: int
) -> tuple[IndexArray, IndexArray]:
    out_start, out_entries = np.empty(count + 1, np.uint32), np.empty_like(entries)
    transpose_into(start, entries, out_start, out_entries)
    return out_start, out_entries
