"""Folding a vertex of degree two, or twins of degree three, as for vertex cover.

A column v covers just two rows, {v, a} and {v, b}, and costs at least as much as a and as b. Then
some optimal cover holds either v alone or both a and b. So v is paid for, its rows go, and a and b
become one column, under a's number, that costs what they cost more than v. The same holds for two
columns whose rows pair each with a, b and c, if they cost as much as any two of those.
"""

import numpy as np

from mincover_solver.compiled.arrays import (
    BoolArray,
    Float64Array,
    IndexArray,
    Int64Table,
    indices,
    where,
)
from mincover_solver.compiled.jit import as_int, inline, kernel
from mincover_solver.sparse.graph import Graph, neighbours_of
from mincover_solver.sparse.maps import ParentMaps
from mincover_solver.sparse.matrix import (
    ABSENT,
    Matrix,
    Submatrix,
    cover_counts,
    matrix_from_columns,
    renumbering,
    rows_of,
    submatrix,
)

# The fields of a fold. Twins make two folds, one after the other, that keep the same column.
CENTRE, KEPT, MERGED = range(3)
_MOST_TWIN_CANDIDATES = 50


@inline
def _twin_of(graph: Graph, used: BoolArray, column: int) -> int:
    around = neighbours_of(graph, column)
    for other in neighbours_of(graph, around[0])[:_MOST_TWIN_CANDIDATES]:
        its = neighbours_of(graph, other)
        is_candidate = (
            len(its) == 3 and other != column and graph.is_pure[other] and not used[other]
        )
        if is_candidate and its[0] == around[0] and its[1] == around[1] and its[2] == around[2]:
            return as_int(other)
    return -1


@kernel
def _find_folds(graph: Graph, cost: Float64Array, used: BoolArray, folds: Int64Table) -> int:
    """Folds that share no column."""
    count = 0
    for column in range(len(cost)):
        around = neighbours_of(graph, column)
        if not 2 <= len(around) <= 3 or not graph.is_pure[column] or used[column]:
            continue
        twin = _twin_of(graph, used, column) if len(around) == 3 else column
        cheapest, is_free = around[0], twin >= 0
        for other in around:
            cheapest = other if cost[other] < cost[cheapest] else cheapest
            is_free &= not used[other]
        paid, others = cost[column] + (cost[twin] if twin != column else 0.0), 0.0
        for other in around:
            others += cost[other] * (other != cheapest)
        if is_free and others <= paid and cost[cheapest] > paid - others:
            centre, used[column], used[twin] = column, True, True
            for other in around:
                used[other] = True
                if other != cheapest:
                    folds[count, CENTRE], folds[count, KEPT] = centre, cheapest
                    folds[count, MERGED], centre, count = other, twin, count + 1
    return count


@kernel
def _merge_columns(
    matrix: Matrix,
    columns: IndexArray,
    absorbed: IndexArray,
    new_row: IndexArray,
    holder: IndexArray,
    start: IndexArray,
    rows: IndexArray,
) -> None:
    """`absorbed` chains each column to the next that is merged with it."""
    size = 0
    for place, column in enumerate(columns):
        start[place], part = size, column
        while part != ABSENT:
            for row in rows_of(matrix, part):
                if new_row[row] != ABSENT and holder[row] != column:
                    holder[row], rows[size] = column, new_row[row]
                    size += 1
            part = absorbed[part]
    start[len(columns)] = size


@kernel
def unfold(folds: Int64Table, chosen: BoolArray) -> None:
    """Undo folds, last first, on a cover."""
    for k in range(len(folds) - 1, -1, -1):
        chosen[folds[k, MERGED if chosen[folds[k, KEPT]] else CENTRE]] = True


def find_folds(graph: Graph, cost: Float64Array) -> Int64Table:
    folds = np.empty((len(cost) // 2, 3), np.int64)
    return folds[: _find_folds(graph, cost, np.zeros(len(cost), np.bool_), folds)]


def fold(matrix: Matrix, folds: Int64Table) -> Submatrix:
    centre, kept, merged = folds.T
    count = matrix.column_count
    paid, others = (np.bincount(kept, matrix.cost[side], count) for side in (centre, merged))
    cost: Float64Array = matrix.cost - (paid - others)
    absorbed, is_second = np.full(count, ABSENT, np.uint32), kept == np.append(-1, kept[:-1])
    absorbed[np.where(is_second, np.roll(merged, 1), kept)] = merged
    is_live = np.ones(count, np.bool_)
    is_live[centre] = is_live[merged] = False
    rows, columns = where(cover_counts(matrix, indices(centre)) == 0), where(is_live)
    start, entries = np.empty(len(columns) + 1, np.uint32), np.empty_like(matrix.column_rows)
    holder = np.full(matrix.row_count, ABSENT, np.uint32)
    new_row = renumbering(rows, matrix.row_count)
    _merge_columns(matrix, columns, absorbed, new_row, holder, start, entries)
    joined = submatrix(matrix_from_columns(cost[columns], start, entries[: start[-1]], len(rows)))
    return ParentMaps(matrix.shape, rows, columns, indices([]), 0.0).then(joined)
