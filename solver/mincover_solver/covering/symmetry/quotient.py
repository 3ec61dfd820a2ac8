"""The problem of covering with whole orbits of columns."""

from typing import NamedTuple

import numpy as np

from mincover_solver.compiled.arrays import IndexArray, indices, mask_of, where
from mincover_solver.core.run import Run
from mincover_solver.covering.symmetry.colours import row_colours
from mincover_solver.sparse.matrix import Matrix, matrix_from_columns, submatrix


class Quotient(NamedTuple):
    matrix: Matrix  # a column for each orbit, and one of each group of rows that are then equal
    orbit_of: IndexArray

    def parent_cover(self, orbits: IndexArray) -> IndexArray:
        return where(mask_of(orbits, self.matrix.column_count)[self.orbit_of])

    def columns_from_parent(self, columns: IndexArray) -> IndexArray:
        return indices(np.unique(self.orbit_of[columns]))


def quotient(matrix: Matrix, orbit_of: IndexArray, run: Run) -> Quotient:
    cost = np.bincount(orbit_of, matrix.cost).astype(np.float64)
    colours = row_colours(
        matrix, run.rng.integers(2**64, size=len(cost), dtype=np.uint64)[orbit_of]
    )
    order = np.argsort(colours)
    firsts = np.flatnonzero(np.append(True, np.diff(colours[order])))
    cut = submatrix(matrix, indices(np.sort(np.minimum.reduceat(order, firsts))))
    count = cut.matrix.row_count
    orbits = orbit_of[cut.column_to_parent[cut.matrix.row_columns]].astype(np.int64)
    pairs = np.sort(orbits * count + np.repeat(np.arange(count), np.diff(cut.matrix.row_start)))
    pairs = pairs[np.append(True, np.diff(pairs) > 0)]
    start = np.searchsorted(pairs, np.arange(len(cost) + 1) * count)
    run.spend(200_000 + 30 * matrix.row_count + 30 * cut.matrix.nonzero_count)
    rows = indices(pairs % count)
    return Quotient(matrix_from_columns(cost, indices(start), rows, count), orbit_of)
