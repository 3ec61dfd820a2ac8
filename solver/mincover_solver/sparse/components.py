"""The connected components of a matrix: groups of rows that share no column with the rest."""

import numpy as np

from mincover_solver.compiled.arrays import Int64Array
from mincover_solver.compiled.jit import as_int, inline, kernel
from mincover_solver.sparse.matrix import Matrix, rows_of


@inline
def _root(parent: Int64Array, row: int) -> int:
    while parent[row] != row:
        parent[row] = parent[parent[row]]
        row = parent[row]
    return row


@kernel
def _label_rows(matrix: Matrix, parent: Int64Array, label: Int64Array) -> int:
    for column in range(len(matrix.cost)):
        rows = rows_of(matrix, column)
        first = _root(parent, as_int(rows[0])) if len(rows) else 0
        for row in rows:
            other = _root(parent, as_int(row))
            parent[max(first, other)] = min(first, other)
            first = min(first, other)
    count = 0
    for row in range(len(parent)):
        label[row] = count if parent[row] == row else label[parent[row]]
        count += parent[row] == row
    return count


def components(matrix: Matrix) -> tuple[int, Int64Array, Int64Array]:
    """How many there are, and the component of each row and of each column."""
    of_row = np.empty(matrix.row_count, np.int64)
    count = _label_rows(matrix, np.arange(matrix.row_count), of_row)
    # An empty column joins its neighbour.
    return count, of_row, of_row[matrix.column_rows.take(matrix.column_start[:-1], mode="clip")]
