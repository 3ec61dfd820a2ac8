"""Branching on a region: the columns that two covering rows share, of which one is taken or none.

On a map that is the overlap of two discs. Forbidding one column only moves its value to a
neighbour, but forbidding a region moves the bound. Ryan and Foster (1981) split partitions so.
"""

import math

import numpy as np

from mincover_solver.compiled.arrays import Float64Array, IndexArray, where
from mincover_solver.compiled.jit import as_int, kernel
from mincover_solver.mip.model import Mip
from mincover_solver.mip.sparse import SparseRows, rows_from
from mincover_solver.sparse.tolerances import INTEGRALITY

_LEAST_SHARE = 0.05  # of the region's value that each side must cut off


@kernel
def _best_pair(
    rows: SparseRows, columns: SparseRows, price: Float64Array, shared: Float64Array
) -> tuple[int, int, int]:
    """Dear rows whose shared value is near a half, or -1. Also the work. `shared` is zeros."""
    best, first, second, work = 0.0, -1, -1, 0
    for row in range(len(price)):
        for k in range(rows.start[row], rows.start[row + 1]):
            column = rows.indices[k]
            for other in columns.indices[columns.start[column] : columns.start[column + 1]]:
                shared[other] += rows.value[k]
        for column in rows.indices[rows.start[row] : rows.start[row + 1]]:
            for other in columns.indices[columns.start[column] : columns.start[column + 1]]:
                value, shared[other] = shared[other], 0.0
                score = price[row] * price[other] * (value * (1 - value)) ** 2
                if score > best and _LEAST_SHARE < value < 1 - _LEAST_SHARE:
                    best, first, second = score, row, as_int(other)
                work += 4
    return first, second, work


def best_region(
    mip: Mip, values: Float64Array, multipliers: Float64Array
) -> tuple[IndexArray | None, int]:
    """Its columns, if any region's LP value is fractional, and the work."""
    is_covering = mip.row_sums.has_only_ones & (mip.row_lower == 1) & (mip.row_upper == math.inf)
    price = np.where(is_covering, np.fmax(multipliers, 0.0), 0.0)
    price /= price.max(initial=0.0) or 1.0
    row, column, _ = mip.entries
    used = where((price[row] > INTEGRALITY) & (values[column] > INTEGRALITY))
    row, column, value = row[used], column[used], values[column[used]]
    support = (
        rows_from(row, column, value, mip.row_count),
        rows_from(column, row, value, mip.column_count),
    )
    first, second, work = _best_pair(*support, price, np.zeros(mip.row_count))
    work += 200_000 + 5 * mip.nonzero_count
    if first < 0:
        return None, work
    start, columns, _ = mip.rows
    of_first, of_second = (columns[start[each] : start[each + 1]] for each in (first, second))
    return np.intersect1d(of_first, of_second), work
