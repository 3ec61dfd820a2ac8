"""Branch and bound on many small components, with no return to Python between them."""

from typing import NamedTuple

import numpy as np

from mincover_solver.compiled.arrays import (
    BoolArray,
    Float64Array,
    IndexArray,
    Int64Array,
    Scalars,
    indices,
)
from mincover_solver.compiled.jit import kernel
from mincover_solver.core.problem import Problem, cutoff_below
from mincover_solver.core.run import WORK_PER_SLICE, Run
from mincover_solver.covering.exact.nodes import COLUMN, ENTRY, ROW, TAKEN
from mincover_solver.covering.exact.tree import LagrangianTreeState, explore, new_search
from mincover_solver.sparse.matrix import Matrix, rows_of

_LARGEST = 2_000  # nonzeros
_WORK_PER_NONZERO = 3_000


class _BatchCursor(Scalars):
    component: int


class _Batch(NamedTuple):
    columns: IndexArray  # grouped by component
    column_start: Int64Array
    place: Int64Array  # per row: its number in its component, or -1 until that is reached
    chosen: BoolArray
    proved: BoolArray
    cursor: _BatchCursor


@kernel
def _solve_some(
    matrix: Matrix,
    multipliers: Float64Array,
    batch: _Batch,
    search: LagrangianTreeState,
    budget: int,
) -> int:
    path, stack, tally, work = search.path, search.stack, search.path.tally, 0
    while batch.cursor.component < len(batch.proved) and work < budget:
        component = batch.cursor.component
        batch.cursor.component += 1
        columns = batch.columns[batch.column_start[component] : batch.column_start[component + 1]]
        size, row_count, cost = 0, 0, 0.0
        for local, column in enumerate(columns):
            stack.cost[local], stack.start[local] = matrix.cost[column], size
            stack.column_to_root[local] = column
            cost += matrix.cost[column] * batch.chosen[column]
            for row in rows_of(matrix, column):
                if batch.place[row] < 0:
                    batch.place[row], stack.multipliers[row_count] = row_count, multipliers[row]
                    row_count += 1
                stack.rows[size] = batch.place[row]
                size += 1
        if not 0 < size <= _LARGEST:
            continue
        stack.start[len(columns)] = size
        stack.offsets[1, COLUMN], stack.offsets[1, ENTRY] = len(columns) + 1, size
        stack.offsets[1, ROW], stack.offsets[1, TAKEN] = row_count, 0
        path.taken_cost[0] = path.bound[0] = 0.0
        tally.depth = tally.found = 0
        tally.cutoff, tally.is_full = cutoff_below(cost, tally.step), False
        work += 100 + explore(search, _WORK_PER_NONZERO * size)
        batch.proved[component] = tally.depth < 0
        if tally.found:
            for column in columns:
                batch.chosen[column] = False
            for column in path.best[: tally.best_size]:
                batch.chosen[column] = True
    return work


def solve_small_components(
    problem: Problem, count: int, of_column: Int64Array, run: Run
) -> BoolArray:
    """Offers the improved cover. Returns, for each component, whether it is proved optimal."""
    matrix = problem.matrix
    nonzeros = np.bincount(of_column, np.diff(matrix.column_start), count)
    small = np.flatnonzero(nonzeros[of_column] <= _LARGEST)
    batch = _Batch(
        indices(small[np.argsort(of_column[small], kind="stable")]),
        np.append(0, np.bincount(of_column[small], minlength=count).cumsum()),
        np.full(matrix.row_count, -1),
        np.zeros(matrix.column_count, np.bool_),
        np.zeros(count, np.bool_),
        _BatchCursor(),
    )
    batch.chosen[problem.cover] = True
    search = new_search(matrix, problem.step)
    while batch.cursor.component < count and not run.should_stop():
        run.spend(_solve_some(matrix, problem.duals.multipliers, batch, search, WORK_PER_SLICE))
    problem.offer_cover(indices(np.flatnonzero(batch.chosen)))
    return batch.proved
