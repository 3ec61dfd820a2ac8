"""Cutting a residual of the problem as counted work, and offering its covers."""

from mincover_solver.compiled.arrays import BoolArray, IndexArray
from mincover_solver.core.problem import Problem
from mincover_solver.core.run import Run
from mincover_solver.sparse.residual import NO_COLUMNS, Residual

_WORK_PER_CUT = 100_000  # of the Python around the kernels


def cut(
    part: Residual, run: Run, taken: IndexArray = NO_COLUMNS, kept: BoolArray | None = None
) -> Residual:
    rest = part.taking(taken, kept)
    run.spend(_WORK_PER_CUT + 3 * part.matrix.column_count + 6 * rest.matrix.nonzero_count)
    return rest


def offer_completed(part: Residual, columns: IndexArray, problem: Problem) -> bool:
    """Offer the taken columns with these, if that looks cheaper than the best cover."""
    if part.taken_cost + part.matrix.cost[columns].sum() > problem.cutoff:
        return False
    return problem.offer_cover(part.parent_cover(columns))
