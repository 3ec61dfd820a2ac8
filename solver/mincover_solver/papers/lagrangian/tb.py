"""The five Lagrangian heuristics of Techapichetvanich and Bricker 1993, in their steps 1 to 10.

In heuristics 3 and 5, every covered row gives its multiplier back, as their prose says. Their
step (c) gives back only that of the row in hand.

A finished cover's modified reduced costs then equal its costs, so heuristic 5 differs from 3 only
in that ties go by reduced cost.
"""

from collections.abc import Callable
from typing import Literal, NamedTuple

import numpy as np

from mincover_solver.catalog.lagrangian import StepOptions, Tb1Options, TbOptions
from mincover_solver.compiled.arrays import IndexArray, indices
from mincover_solver.core.problem import Problem
from mincover_solver.core.run import Run
from mincover_solver.papers.lagrangian.completion import completed
from mincover_solver.papers.lagrangian.fixing import bounds_if_taken, shrink
from mincover_solver.papers.lagrangian.relaxations import RelaxedSolution
from mincover_solver.papers.lagrangian.step_sizes import Halving
from mincover_solver.papers.lagrangian.subgradient_loop import SubgradientLoop
from mincover_solver.papers.removal import trimmed
from mincover_solver.papers.residuals import offer_completed
from mincover_solver.sparse.matrix import (
    Matrix,
    Submatrix,
    matrix_from_columns,
    renumbering,
    transpose_into,
)

Measure = Literal["cost", "reduced cost", "modified reduced cost"]


class Heuristic(NamedTuple):
    adds_by: Measure
    drops_by: Measure

    def cover(self, matrix: Matrix, point: RelaxedSolution, q: int | None, run: Run) -> IndexArray:
        """Steps (a) to (d), on a matrix whose columns go by rising cost."""
        refund = point.multipliers if self.adds_by == "modified reduced cost" else None
        candidates = 1 if self.adds_by == "cost" else q
        columns = completed(matrix, point.columns, point.reduced_cost, run, candidates, refund)
        if self.drops_by == "cost":
            return trimmed(matrix, np.sort(columns))
        if self.drops_by == "reduced cost":
            return trimmed(matrix, np.sort(columns), point.reduced_cost)
        # Now that all rows are covered, it equals the cost. Reduced costs settle its many ties.
        by_reduced_cost = columns[np.argsort(point.reduced_cost[columns], kind="stable")]
        return trimmed(matrix, by_reduced_cost, matrix.cost)


def _solve(problem: Problem, heuristic: Heuristic, options: Tb1Options, run: Run) -> None:
    subproblem = _preordered(problem.matrix, run)
    q = options.q if isinstance(options, TbOptions) else None

    # Step 1.
    cheapest = subproblem.matrix.row_columns[subproblem.matrix.row_start[:-1]]
    multipliers = np.empty(subproblem.matrix.row_count)
    multipliers[subproblem.row_to_parent] = subproblem.matrix.cost[cheapest]
    if_taken = problem.matrix.cost.copy()  # P

    # Steps 2 and 6 to 10 are the subgradient loop's.
    stepping = StepOptions(upper_factor=1.05, zeroing=True, iterations=options.iterations)
    loop = SubgradientLoop(problem, subproblem, multipliers, stepping, run)
    loop.step_size = Halving(least=0.0)
    total_cost = 0.0
    for point in loop.points():
        # Step 3.
        subproblem = loop.subproblem
        cover = heuristic.cover(subproblem.matrix, point, q, run)
        offer_completed(subproblem, cover, problem)
        total_cost += float(subproblem.matrix.cost[cover].sum())
        run.statistics["mean_cover_cost"] = total_cost / loop.iteration

        # Step 4.
        loop.report_now_and_then()
        if problem.solved:
            break

        # Step 5.
        if options.fixing:
            columns = subproblem.column_to_parent
            if_taken[columns] = np.maximum(if_taken[columns], bounds_if_taken(loop, point))
            shrink(loop, ruled_out=if_taken[columns] > problem.upper_bound)
    loop.report()


def _preordered(matrix: Matrix, run: Run) -> Submatrix:
    """Columns by rising cost and then falling size. Rows by their rising number of columns."""
    sizes = np.diff(matrix.column_start).astype(np.int64)
    columns = indices(np.lexsort((-sizes, matrix.cost)))
    rows = indices(np.argsort(np.diff(matrix.row_start), kind="stable"))
    _pause(matrix, run)
    # Renaming a list's entries and transposing it moves the lines of the other direction.
    row_start, row_columns = np.empty_like(matrix.row_start), np.empty_like(matrix.row_columns)
    renamed = renumbering(rows, len(rows))[matrix.column_rows]
    transpose_into(matrix.column_start, renamed, row_start, row_columns)
    _pause(matrix, run)
    start, entries = np.empty_like(matrix.column_start), np.empty_like(matrix.column_rows)
    transpose_into(row_start, renumbering(columns, len(columns))[row_columns], start, entries)
    _pause(matrix, run)
    ordered = matrix_from_columns(matrix.cost[columns], start, entries, matrix.row_count)
    return Submatrix(matrix.shape, rows, columns, indices([]), 0.0, ordered)


def _pause(matrix: Matrix, run: Run) -> None:
    """After a pass that can take a good part of a second on a huge instance."""
    run.spend(6 * matrix.nonzero_count)
    run.check()


def _solver(adds_by: Measure, drops_by: Measure) -> Callable[[Problem, Tb1Options, Run], None]:
    return lambda problem, options, run: _solve(problem, Heuristic(adds_by, drops_by), options, run)


solve_tb1 = _solver("cost", "cost")
solve_tb2 = _solver("reduced cost", "cost")
solve_tb3 = _solver("modified reduced cost", "cost")
solve_tb4 = _solver("reduced cost", "reduced cost")
solve_tb5 = _solver("modified reduced cost", "modified reduced cost")
