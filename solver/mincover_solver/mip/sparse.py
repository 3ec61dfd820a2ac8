"""Sparse matrices with values, and the loops over dense vectors that the kernels share."""

from typing import Any, NamedTuple

import numpy as np

from mincover_solver.compiled.arrays import Float64Array, IndexArray
from mincover_solver.compiled.jit import kernel, routine


class Entries(NamedTuple):
    """A matrix's nonzeros, in any order."""

    row: IndexArray
    column: IndexArray
    value: Float64Array


class SparseRows(NamedTuple):
    """A matrix by row, or its transpose. Row i is `start[i]` up to `start[i + 1]`."""

    start: IndexArray
    indices: IndexArray  # a row's columns, or a column's rows
    value: Float64Array


def empty_entries(capacity: int) -> Entries:
    return Entries(np.empty(capacity, np.uint32), np.empty(capacity, np.uint32), np.empty(capacity))


def empty_rows(count: int, capacity: int) -> SparseRows:
    return SparseRows(
        np.zeros(count + 1, np.uint32), np.empty(capacity, np.uint32), np.empty(capacity)
    )


@kernel
def sort_into(
    row: IndexArray, column: IndexArray, value: Float64Array, count: int, rows: SparseRows
) -> None:
    """Sort the first `count` entries into their rows. Within a row they keep their order."""
    start = rows.start
    for i in range(len(start)):
        start[i] = 0
    for k in range(count):
        start[row[k]] += 1
    for i in range(1, len(start)):
        start[i] += start[i - 1]
    for k in range(count - 1, -1, -1):
        start[row[k]] -= 1
        place = start[row[k]]
        rows.indices[place], rows.value[place] = column[k], value[k]


def rows_from(row: IndexArray, column: IndexArray, value: Float64Array, count: int) -> SparseRows:
    """These entries as `count` rows."""
    rows = empty_rows(count, len(value))
    sort_into(row, column, value, len(value), rows)
    return rows


@routine
def subtract(target: Float64Array, factor: float, source: Float64Array) -> None:
    for i in range(len(target)):
        target[i] -= factor * source[i]


@routine
def copy(target: Any, source: Any) -> None:
    for i in range(len(target)):
        target[i] = source[i]


@routine
def clear(target: Float64Array) -> None:
    for i in range(len(target)):
        target[i] = 0.0
