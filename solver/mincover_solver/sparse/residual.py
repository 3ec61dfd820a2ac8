"""What is left of a matrix once some columns are taken and others are ruled out."""

from dataclasses import replace

from mincover_solver.compiled.arrays import BoolArray, IndexArray, indices, where
from mincover_solver.sparse.covers import cost_of
from mincover_solver.sparse.matrix import Matrix, Submatrix, cover_counts, submatrix

NO_COLUMNS = indices([])


def residual(
    matrix: Matrix, taken: IndexArray = NO_COLUMNS, kept: BoolArray | None = None
) -> Submatrix:
    """Take these columns, and drop their rows. Only the `kept` columns stay."""
    rows = where(cover_counts(matrix, taken) == 0)
    cut = submatrix(matrix, rows, None if kept is None else where(kept))
    return replace(cut, taken=taken, offset=cost_of(matrix, taken))
