"""Completing a relaxed solution row by row: step 2 of the basic Lagrangian heuristic."""

import numpy as np

from mincover_solver.compiled.arrays import Float64Array, IndexArray
from mincover_solver.compiled.jit import kernel
from mincover_solver.core.run import Run
from mincover_solver.sparse.matrix import Matrix, columns_of, cover_counts, rows_of

_WORK_PER_CALL = 30_000  # of the Python around the kernel, and of the removal that follows


@kernel
def _cover_rows(
    matrix: Matrix,
    key: Float64Array,
    refund: Float64Array,
    candidates: int,
    count: IndexArray,
    added: IndexArray,
) -> tuple[int, int]:
    size = work = 0
    for row in range(len(refund)):
        if count[row] and refund[row]:
            work += len(columns_of(matrix, row))
            for column in columns_of(matrix, row):
                key[column] += refund[row]
    for row in range(len(count)):
        if count[row]:
            continue
        columns = columns_of(matrix, row)[:candidates]
        best = columns[0]
        for column in columns:
            if key[column] < key[best]:
                best = column
        added[size] = best
        size, work = size + 1, work + len(columns)
        for covered in rows_of(matrix, best):
            if len(refund) and not count[covered]:
                work += len(columns_of(matrix, covered))
                for column in columns_of(matrix, covered):
                    key[column] += refund[covered]
            count[covered] += 1
    return size, work


def completed(
    matrix: Matrix,
    start: IndexArray,
    key: Float64Array,
    run: Run,
    candidates: int | None = None,
    refund: Float64Array | None = None,
) -> IndexArray:
    """`start`, then for each uncovered row the column of least `key` among its first `candidates`.

    A covered row's `refund` is added to the keys of its columns.
    """
    added = np.empty(matrix.row_count, np.uint32)
    size, work = _cover_rows(
        matrix,
        key if refund is None else key.copy(),
        np.empty(0) if refund is None else refund,
        candidates or matrix.column_count,
        cover_counts(matrix, start),
        added,
    )
    run.spend(_WORK_PER_CALL + work)
    return np.concatenate((start, added[:size]))
