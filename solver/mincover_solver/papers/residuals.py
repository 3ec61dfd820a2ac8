"""Cutting a residual of the problem as counted work, and offering its covers."""

from mincover_solver.compiled.arrays import BoolArray, IndexArray
from mincover_solver.core.problem import Problem
from mincover_solver.core.run import Run
from mincover_solver.sparse.matrix import Submatrix
from mincover_solver.sparse.residual import NO_COLUMNS, residual

_WORK_PER_CUT = 100_000  # of the Python around the kernels


def cut(
    parent: Submatrix, run: Run, taken: IndexArray = NO_COLUMNS, kept: BoolArray | None = None
) -> Submatrix:
    rest = parent.then(residual(parent.matrix, taken, kept))
    run.spend(_WORK_PER_CUT + 3 * parent.matrix.column_count + 6 * rest.matrix.nonzero_count)
    return rest


def offer_completed(rest: Submatrix, columns: IndexArray, problem: Problem) -> bool:
    """Offer the taken columns with these, if that looks cheaper than the best cover."""
    if rest.offset + rest.matrix.cost[columns].sum() > problem.cutoff:
        return False
    return problem.offer_cover(rest.parent_cover(columns))
