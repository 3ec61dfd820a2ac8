"""A presolved matrix, and the way back to the matrix that it came from."""

import math

import numpy as np

from mincover_solver.compiled.arrays import (
    Float64Array,
    IndexArray,
    Int64Table,
    indices,
    mask_of,
    where,
)
from mincover_solver.covering.presolve.cliques import as_folds, fold_cliques, paid_columns
from mincover_solver.covering.presolve.folding import CENTRE, fold, unfold
from mincover_solver.sparse.covers import cost_of
from mincover_solver.sparse.duals import ascend, make_feasible, priced
from mincover_solver.sparse.matrix import Matrix, Submatrix, cover_counts, submatrix
from mincover_solver.sparse.residual import residual


class Reduction:
    """A cover of `matrix`, mapped back, costs `offset` more."""

    def __init__(self, original: Matrix) -> None:
        self._original = original
        self.reduced = submatrix(original)
        self._paid: list[float] = []
        self._folds: Int64Table = np.empty((0, 3), np.int64)
        self.keeps_lp = True  # whether the two LPs differ by just the offset
        self._key_rows = indices([])  # the rows whose multipliers pay for the offset, in order

    @property
    def matrix(self) -> Matrix:
        return self.reduced.matrix

    @property
    def offset(self) -> float:
        return math.fsum(self._paid)

    def force(self, smaller: Submatrix, rows: IndexArray) -> None:
        """Each of these rows has just one column, and those are the taken ones."""
        self._shrink_to(smaller, smaller.taken, rows)

    def fold(self, folds: Int64Table) -> None:
        self._note_folds(folds)
        self._tighten(fold(self.matrix, folds), indices(folds[:, CENTRE]))

    def fold_cliques(self, cliques: Int64Table) -> None:
        self._note_folds(as_folds(cliques))
        self._tighten(fold_cliques(self.matrix, cliques), indices(paid_columns(cliques)))

    def take(self, columns: IndexArray) -> None:
        """Take columns that the LP need not take."""
        self._tighten(residual(self.matrix, columns), columns)

    def parent_cover(self, columns: IndexArray) -> IndexArray:
        cover = self.reduced.parent_cover(columns)
        if not len(self._folds):
            return cover
        chosen = mask_of(cover, self._original.column_count)
        unfold(self._folds, chosen)
        return where(chosen)

    def parent_multipliers(self, multipliers: Float64Array) -> Float64Array:
        """Feasible in the original's dual. Only a tighter LP can cost them some of their bound."""
        feasible = multipliers.copy()
        make_feasible(self.matrix, feasible)
        lifted = self.reduced.parent_multipliers(feasible)
        if len(self._folds):
            make_feasible(self._original, lifted)
        if len(self._key_rows):
            reduced_cost = priced(self._original, lifted)[1]
            ascend(self._original, indices(self._key_rows[::-1]), lifted, reduced_cost)
        return lifted

    def _note_folds(self, folds: Int64Table) -> None:
        in_original = self.reduced.column_to_parent[folds]
        self._folds = np.ascontiguousarray(np.concatenate((self._folds, in_original)))

    def _tighten(self, smaller: Submatrix, paid: IndexArray) -> None:
        self.keeps_lp = False
        self._shrink_to(smaller, paid, where(cover_counts(self.matrix, paid) > 0))

    def _shrink_to(self, smaller: Submatrix, paid: IndexArray, rows: IndexArray) -> None:
        self._paid.append(cost_of(self.matrix, paid))
        self._key_rows = np.concatenate((self._key_rows, self.reduced.row_to_parent[rows]))
        self.reduced = self.reduced.then(smaller)
