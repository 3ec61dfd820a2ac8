"""Folding a clique whose columns each have one neighbour outside it, and cost the same.

A cover holds all of them but one, and can leave one out only if it holds that one's neighbour. So
all but the first are paid for, and one row is left: the first column, or any of those neighbours.
This undoes the textbook reduction of a clause to vertex cover.
"""

import numpy as np

from mincover_solver.compiled.arrays import (
    BoolArray,
    Float64Array,
    Int64Array,
    Int64Table,
    indices,
    mask_of,
    where,
)
from mincover_solver.compiled.jit import inline, kernel
from mincover_solver.model.membership import owners_of, starts_of
from mincover_solver.sparse.graph import Graph, neighbours_of
from mincover_solver.sparse.matrix import (
    Matrix,
    Submatrix,
    cover_counts,
    matrix_from_columns,
    submatrix,
)

# A table of cliques has a line for each of their columns, and a clique's lines follow each other.
FIRST, MEMBER, OUTSIDE = range(3)
_SIZES = 3, 8  # a pair is an ordinary fold, and the way back grows with the square of the size


@inline
def _gather(graph: Graph, column: int, mark: Int64Array, lines: Int64Table) -> int:
    """List it and those neighbours with which it lies in a triangle, and mark them with it."""
    around = neighbours_of(graph, column)
    lines[0, MEMBER], size = column, 1
    for other in around:
        mark[other] = -2 - column
    for other in around:
        its = neighbours_of(graph, other)
        for third in its if len(its) == len(around) else its[:0]:
            if mark[third] == -2 - column:
                lines[size, MEMBER], size = other, size + 1
                break
    for place in range(size):
        mark[lines[place, MEMBER]] = column
    return size


@kernel
def _find_cliques(
    graph: Graph,
    cost: Float64Array,
    mark: Int64Array,
    is_member: BoolArray,
    is_outside: BoolArray,
    cliques: Int64Table,
) -> int:
    """Cliques of which none holds a column of another, or a neighbour of one."""
    count = 0
    for column in range(len(cost)):
        size, lines = len(neighbours_of(graph, column)), cliques[count:]
        if not _SIZES[0] <= size <= _SIZES[1] or _gather(graph, column, mark, lines) != size:
            continue
        is_foldable = True
        for place in range(size):
            member, outside = lines[place, MEMBER], 0
            is_foldable &= graph.is_pure[member] and cost[member] == cost[column]
            is_foldable &= not (is_member[member] or is_outside[member])
            for other in neighbours_of(graph, member):
                if mark[other] != column:
                    lines[place, FIRST], lines[place, OUTSIDE], outside = column, other, outside + 1
            is_foldable &= outside == 1
        if is_foldable:
            for place in range(size):
                is_member[lines[place, MEMBER]] = is_outside[lines[place, OUTSIDE]] = True
            count += size
    return count


def find_cliques(graph: Graph, cost: Float64Array) -> Int64Table:
    cliques = np.empty((len(cost) + _SIZES[1] + 1, 3), np.int64)
    mark, (is_member, is_outside) = np.full(len(cost), -1), np.zeros((2, len(cost)), np.bool_)
    return cliques[: _find_cliques(graph, cost, mark, is_member, is_outside, cliques)]


def paid_columns(cliques: Int64Table) -> Int64Array:
    return np.asarray(cliques[cliques[:, MEMBER] != cliques[:, FIRST], MEMBER])


def as_folds(cliques: Int64Table) -> Int64Table:
    """For the way back: of two members, take the earlier if the later's neighbour is taken."""
    folds = []
    for distance in range(1, _SIZES[1]):
        earlier, later = cliques[:-distance], cliques[distance:]
        lines = np.column_stack((later[:, MEMBER], later[:, OUTSIDE], earlier[:, MEMBER]))
        folds.append(lines[earlier[:, FIRST] == later[:, FIRST]])
    return np.concatenate(folds)


def fold_cliques(matrix: Matrix, cliques: Int64Table) -> Submatrix:
    """The first column's row with its neighbour gains the other neighbours."""
    paid, (rows, columns) = indices(paid_columns(cliques)), matrix.shape
    row, column = matrix.column_rows.astype(np.int64), owners_of(matrix.column_start)
    is_unpaid, row_of = (cover_counts(matrix, paid) == 0)[row], np.zeros(columns, np.int64)
    row_of[column[is_unpaid]] = row[is_unpaid]
    is_left = cover_counts(matrix, indices(cliques[:, MEMBER])) == 0
    is_left[row_of[cliques[:, FIRST]]] = True  # and no copy of that row
    old, new = column.astype(np.int64) * rows + row, cliques[:, OUTSIDE] * rows
    column, row = np.divmod(np.union1d(old, new + row_of[cliques[:, FIRST]]), rows)
    start = starts_of(np.bincount(column, minlength=columns))
    joined = matrix_from_columns(matrix.cost, start, indices(row), rows)
    return submatrix(joined, where(is_left), where(~mask_of(paid, columns)))
