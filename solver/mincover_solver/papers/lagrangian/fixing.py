"""Fixing columns by the bound that forcing them in or out would give.

These are Rules 5 and 6 of Umetani and Yagiura 2007. Their tests are strict, so every cover that
costs no more than the best one survives, and no row is left empty.

Fixing can raise the bound above the certificate, since the multipliers need no longer respect the
columns that are gone. Balas and Carrera's test is skipped in an iteration where it would take many
passes over the matrix.
"""

import numpy as np

from mincover_solver.compiled.arrays import BoolArray, Float64Array, IndexArray, indices, where
from mincover_solver.compiled.jit import kernel
from mincover_solver.papers.lagrangian.relaxations import RelaxedSolution
from mincover_solver.papers.lagrangian.subgradient_loop import SubgradientLoop
from mincover_solver.papers.residuals import cut
from mincover_solver.sparse.matrix import Matrix, columns_of, rows_of, submatrix
from mincover_solver.sparse.tolerances import FIXING_SLACK

_MOST_PASSES = 20  # that Balas and Carrera's test may cost


def bounds_if_taken(loop: SubgradientLoop, point: RelaxedSolution) -> Float64Array:
    """Per column of the subproblem: the least that a cover with it can cost."""
    return _safe_bound(loop, point) + np.maximum(point.reduced_cost, 0.0)


def fix_columns(loop: SubgradientLoop, point: RelaxedSolution, balas_carrera: bool) -> None:
    upper = loop.problem.upper_bound
    if_taken = bounds_if_taken(loop, point)
    if balas_carrera:
        _strengthen(loop, point, if_taken)
    if_left = _safe_bound(loop, point) - np.minimum(point.reduced_cost, 0.0)
    shrink(loop, ruled_out=if_taken > upper, forced=where(if_left > upper))  # Rules 5 and 6


def shrink(loop: SubgradientLoop, ruled_out: BoolArray, forced: IndexArray | None = None) -> None:
    run, forced = loop.run, indices([]) if forced is None else forced
    if len(forced) or ruled_out.any():
        loop.subproblem = cut(loop.subproblem, run, forced, kept=~ruled_out)
    run.count("sets_ruled_out", int(ruled_out.sum()))
    run.count("sets_forced", len(forced))
    run.statistics["sets_left"] = loop.subproblem.matrix.column_count
    run.statistics["elements_left"] = loop.subproblem.matrix.row_count
    if not loop.subproblem.matrix.row_count:
        loop.problem.offer_cover(loop.subproblem.taken)
        loop.problem.offer_bound(loop.subproblem.offset)


def _safe_bound(loop: SubgradientLoop, point: RelaxedSolution) -> float:
    doubt = FIXING_SLACK * (loop.problem.upper_bound + float(point.multipliers.sum()))
    return loop.subproblem.offset + point.bound - doubt


def _strengthen(loop: SubgradientLoop, point: RelaxedSolution, if_taken: Float64Array) -> None:
    """Balas and Carrera: a taken column's rows lose their multipliers. Writes `if_taken`."""
    matrix, bound = loop.subproblem.matrix, _safe_bound(loop, point)
    upper = loop.problem.upper_bound
    hopeful = where((point.reduced_cost >= 0) & (if_taken <= upper) & (bound + matrix.cost > upper))
    negative = submatrix(matrix, columns=where(point.reduced_cost < 0))
    work = (np.diff(matrix.row_start) * np.diff(negative.matrix.row_start).astype(float)).sum()
    if len(hopeful) and work <= _MOST_PASSES * matrix.nonzero_count:
        deficit = -point.reduced_cost[negative.column_to_parent]
        shared = np.zeros(len(deficit))
        _add_relief(matrix, negative.matrix, point.multipliers, deficit, hopeful, shared, if_taken)
        loop.run.spend(2 * work)


@kernel
def _add_relief(
    matrix: Matrix,
    negative: Matrix,
    multipliers: Float64Array,
    deficit: Float64Array,
    columns: IndexArray,
    shared: Float64Array,
    if_taken: Float64Array,
) -> None:
    """Each negative column's deficit shrinks by the multipliers of the rows that it shares."""
    for column in columns:
        for row in rows_of(matrix, column):
            for other in columns_of(negative, row):
                shared[other] += multipliers[row]
        for row in rows_of(matrix, column):
            for other in columns_of(negative, row):
                if_taken[column] += min(shared[other], deficit[other])
                shared[other] = 0.0
