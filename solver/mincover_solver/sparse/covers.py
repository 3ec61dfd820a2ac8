"""Checking, costing and trimming a cover."""

import numpy as np

from mincover_solver.compiled.arrays import BoolArray, IndexArray, indices, union_of
from mincover_solver.compiled.jit import kernel
from mincover_solver.sparse.matrix import Matrix, cover_counts, rows_of
from mincover_solver.sparse.sums import total


class InvalidCoverError(RuntimeError):
    """A method offered something that is not a cover. That is a fault in the solver."""


@kernel
def _mark_needed(matrix: Matrix, order: IndexArray, count: IndexArray, needed: BoolArray) -> None:
    for place, column in enumerate(order):
        for row in rows_of(matrix, column):
            needed[place] |= count[row] == 1
        if not needed[place]:
            for row in rows_of(matrix, column):
                count[row] -= 1


@kernel
def _mark_alone(matrix: Matrix, columns: IndexArray, count: IndexArray, alone: BoolArray) -> None:
    for place, column in enumerate(columns):
        for row in rows_of(matrix, column):
            alone[place] |= count[row] == 1


def without_redundant(matrix: Matrix, order: IndexArray, count: IndexArray) -> IndexArray:
    """Drop, in this order, each column whose rows all stay covered. Writes `count`.

    `count` comes from `cover_counts`, and may include columns that have to stay.
    """
    needed = np.zeros(len(order), np.bool_)
    _mark_needed(matrix, order, count, needed)
    return order[needed]


def distinct_columns(matrix: Matrix, columns: IndexArray) -> IndexArray:
    """Ascending, each once, and safe to index with."""
    ordered = np.sort(columns)
    if len(ordered) and not 0 <= ordered[0] <= ordered[-1] < matrix.column_count:
        raise InvalidCoverError("The cover names a set that does not exist.")
    return union_of(ordered) if (ordered[1:] == ordered[:-1]).any() else indices(ordered)


def minimal_cover(matrix: Matrix, columns: IndexArray) -> IndexArray:
    """Ascending, less its redundant columns, the dearest first. Raises if it is no cover."""
    columns = distinct_columns(matrix, columns)
    count = cover_counts(matrix, columns)
    if not count.all():
        raise InvalidCoverError("The cover misses an element.")
    needed = np.zeros(len(columns), np.bool_)
    _mark_alone(matrix, columns, count, needed)
    doubtful = columns[~needed]  # Only these need sorting, and in a large cover they are few.
    if not len(doubtful):
        return columns
    doubtful = doubtful[np.argsort(-matrix.cost[doubtful], kind="stable")]
    needed[np.searchsorted(columns, without_redundant(matrix, doubtful, count))] = True
    return columns[needed]


def cost_of(matrix: Matrix, columns: IndexArray) -> float:
    return total(matrix.cost[columns])
