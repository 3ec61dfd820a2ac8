"""Colour refinement: hashes that tell columns apart by what lies around them."""

import numpy as np

from mincover_solver.compiled.arrays import IndexArray, UInt64Array
from mincover_solver.compiled.jit import kernel
from mincover_solver.compiled.rng import scramble
from mincover_solver.core.run import Run
from mincover_solver.sparse.matrix import Matrix

_WORK_PER_COLUMN_SORTED, _WORK_PER_ROUND = 20, 30_000


@kernel
def _gather(start: IndexArray, entries: IndexArray, colours: UInt64Array, out: UInt64Array) -> None:
    for line in range(len(out)):
        total = out[line] + np.uint64(1)
        for k in range(start[line], start[line + 1]):
            total += colours[entries[k]]
        out[line] = scramble(total)


def row_colours(matrix: Matrix, colours: UInt64Array) -> UInt64Array:
    """Equal for rows whose columns have the same colours."""
    of_row = np.zeros(matrix.row_count, np.uint64)
    _gather(matrix.row_start, matrix.row_columns, colours, of_row)
    return of_row


def recoloured(matrix: Matrix, colours: UInt64Array, run: Run) -> UInt64Array:
    """One round: each column's colour takes in those of its rows."""
    run.check()
    run.spend(_WORK_PER_ROUND + 2 * matrix.nonzero_count + _WORK_PER_COLUMN_SORTED * len(colours))
    refined = colours.copy()
    _gather(matrix.column_start, matrix.column_rows, row_colours(matrix, colours), refined)
    return refined


def colour_count(colours: UInt64Array) -> int:
    return 1 + int(np.count_nonzero(np.diff(np.sort(colours))))
