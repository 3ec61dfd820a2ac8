"""Plain covering as a problem: every cost is positive, and no row or column is empty."""

from functools import cached_property
from typing import Self

import numpy as np

from mincover_solver.compiled.arrays import BoolArray, Float64Array, IndexArray, where
from mincover_solver.core.problem import Problem
from mincover_solver.formulation.duals import Duals
from mincover_solver.sparse.cost_step import cost_step
from mincover_solver.sparse.covers import cost_of, minimal_cover
from mincover_solver.sparse.duals import priced
from mincover_solver.sparse.matrix import Matrix, submatrix

_LARGE_COVER = 500  # columns; beyond it a search's gains in one place hide behind its losses
_NARROW = 1.5  # columns a row; with fewer to choose from, duals do little to guide a search
_SIMILAR_COSTS = 2  # the most over the least, for one column to be worth about any other


class CoveringProblem(Problem):
    lp_values: Float64Array | None = None  # optimal ones, if the method gives them

    def __init__(self, matrix: Matrix) -> None:
        duals = Duals(np.zeros(matrix.row_count), 0.0, matrix.cost)
        super().__init__(matrix, cost_step(matrix.cost), duals)
        self.is_narrow = matrix.column_count < _NARROW * matrix.row_count

    @cached_property
    def has_similar_costs(self) -> bool:
        return bool(self.matrix.cost.max() <= _SIMILAR_COSTS * self.matrix.cost.min())

    @property
    def has_large_cover(self) -> bool:
        return len(self.best_cover) > _LARGE_COVER

    def work_per_offer(self, columns: IndexArray) -> int:
        return 100_000 + 100 * len(columns) + 10 * self.matrix.row_count

    def trimmed(self, columns: IndexArray) -> tuple[IndexArray, float, float]:
        """Raises InvalidCoverError, since a plain method can always complete a cover."""
        cover = minimal_cover(self.matrix, columns)
        return cover, cost_of(self.matrix, cover), 0.0

    def priced(self, multipliers: Float64Array) -> Duals:
        if multipliers.shape != (self.matrix.row_count,):
            raise ValueError("There must be one multiplier per row.")
        multipliers = np.fmax(multipliers, 0.0)
        return Duals(multipliers, *priced(self.matrix, multipliers))

    def linked_rows(self) -> Matrix:
        return self.matrix

    def subproblem(self, has_row: BoolArray, columns: IndexArray) -> tuple[Self, IndexArray]:
        cut = submatrix(self.matrix, where(has_row), columns)
        return type(self)(cut.matrix), cut.row_to_parent
