"""Step 2 of the subgradient method, and the directions of step 3 (Umetani and Yagiura 2007)."""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from mincover_solver.compiled.arrays import BoolArray, Float64Array, IndexArray, indices, where
from mincover_solver.compiled.jit import kernel
from mincover_solver.sparse.covers import without_redundant
from mincover_solver.sparse.duals import ascend, priced
from mincover_solver.sparse.matrix import Matrix, columns_of, cover_counts, rows_of

_NEARLY_TIGHT = 0.001  # of the least cost, which is 1 in the paper's instances


class RelaxedSolution(NamedTuple):
    """A relaxation's solution, on one matrix."""

    multipliers: Float64Array
    bound: float  # what they prove, less rounding error
    reduced_cost: Float64Array
    columns: IndexArray
    subgradient: Float64Array


Relaxation = Callable[[Matrix, Float64Array], RelaxedSolution]


def shortfall(count: IndexArray) -> Float64Array:
    """Per row: 1 less the columns that cover it."""
    return 1 - count.astype(np.float64)


def relax_all(matrix: Matrix, multipliers: Float64Array) -> RelaxedSolution:
    """(2.2) and (3.1)."""
    bound, reduced_cost = priced(matrix, multipliers)
    columns = where(reduced_cost <= 0)
    return RelaxedSolution(
        multipliers, bound, reduced_cost, columns, shortfall(cover_counts(matrix, columns))
    )


class PartialRelaxation:
    """(2.5), after Balas and Carrera: rows that share no column stay constraints.

    A kept row takes its cheapest column, unless it has a negative one. A multiplier equal to that
    column's reduced cost proves the same bound, so the certificate needs nothing new.
    """

    def __init__(self) -> None:
        self._matrix: Matrix | None = None
        self._kept = indices([])

    def __call__(self, matrix: Matrix, multipliers: Float64Array) -> RelaxedSolution:
        if matrix is not self._matrix:
            self._matrix, self._kept = matrix, _disjoint_rows(matrix)
        multipliers = multipliers.copy()
        multipliers[self._kept] = 0
        reduced_cost = priced(matrix, multipliers)[1]
        chosen = reduced_cost <= 0
        _solve_kept_rows(matrix, self._kept, reduced_cost, multipliers, chosen)
        columns = where(chosen)
        subgradient = shortfall(cover_counts(matrix, columns))
        subgradient[self._kept] = 0
        return RelaxedSolution(multipliers, *priced(matrix, multipliers), columns, subgradient)


def heuristic_direction(matrix: Matrix, point: RelaxedSolution) -> Float64Array:
    """HCSV, after Caprara, Fischetti and Toth. It need not be a subgradient."""
    columns = where(point.reduced_cost <= _NEARLY_TIGHT * matrix.cost.min())  # step 1
    order = columns[np.argsort(-point.reduced_cost[columns], kind="stable")]  # step 2
    count = cover_counts(matrix, columns)
    without_redundant(matrix, order, count)  # step 3
    return shortfall(count)  # step 4


def transformed(matrix: Matrix, point: RelaxedSolution) -> tuple[Float64Array, Float64Array]:
    """TLMV, after Balas and Carrera: feasible duals that prove no less, and their reduced costs."""
    multipliers = point.multipliers.copy()
    _lower_until_feasible(matrix, where(point.reduced_cost < 0), multipliers)  # steps 1 and 2
    reduced_cost = priced(matrix, multipliers)[1]
    ascend(matrix, indices(np.arange(matrix.row_count)), multipliers, reduced_cost)  # step 3
    return multipliers, reduced_cost


def _disjoint_rows(matrix: Matrix) -> IndexArray:
    shortest_first = indices(np.argsort(np.diff(matrix.row_start), kind="stable"))
    kept = np.zeros(matrix.row_count, np.bool_)
    _keep_disjoint(matrix, shortest_first, np.zeros(matrix.column_count, np.bool_), kept)
    return where(kept)


@kernel
def _keep_disjoint(matrix: Matrix, order: IndexArray, used: BoolArray, kept: BoolArray) -> None:
    for row in order:
        clashes = False
        for column in columns_of(matrix, row):
            clashes |= used[column]
        if not clashes:
            kept[row] = True
            for column in columns_of(matrix, row):
                used[column] = True


@kernel
def _solve_kept_rows(
    matrix: Matrix,
    rows: IndexArray,
    reduced_cost: Float64Array,
    multipliers: Float64Array,
    chosen: BoolArray,
) -> None:
    for row in rows:
        best = columns_of(matrix, row)[0]
        for column in columns_of(matrix, row):
            if reduced_cost[column] < reduced_cost[best]:
                best = column
        chosen[best], multipliers[row] = True, max(reduced_cost[best], 0.0)


@kernel
def _lower_until_feasible(matrix: Matrix, negative: IndexArray, multipliers: Float64Array) -> None:
    for column in negative:
        excess = -matrix.cost[column]
        for row in rows_of(matrix, column):
            excess += multipliers[row]
        for row in rows_of(matrix, column):
            cut = min(multipliers[row], max(excess, 0.0))
            multipliers[row] -= cut
            excess -= cut
