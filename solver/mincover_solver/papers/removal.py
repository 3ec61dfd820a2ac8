"""The last step of every construction: drop redundant columns, in the order that its paper says."""

import numpy as np

from mincover_solver.compiled.arrays import Float64Array, IndexArray, indices
from mincover_solver.core.problem import Problem
from mincover_solver.core.run import Run
from mincover_solver.sparse.covers import cost_of, without_redundant
from mincover_solver.sparse.matrix import Matrix, cover_counts


def trimmed(matrix: Matrix, columns: IndexArray, key: Float64Array | None = None) -> IndexArray:
    """Tries the columns from the highest `key` down. Among equals, or with no key, last first."""
    order = indices(columns[::-1])
    if key is not None:
        order = order[np.argsort(-key[order], kind="stable")]
    return without_redundant(matrix, order, cover_counts(matrix, order))


def offer_trimmed(
    problem: Problem, columns: IndexArray, key: Float64Array | None, run: Run
) -> None:
    """Offer a construction's cover, and say in the statistics what it was before the removal."""
    matrix = problem.matrix
    if problem.offer_cover(trimmed(matrix, columns, key)) or "sets_chosen" not in run.statistics:
        run.statistics["sets_chosen"] = len(columns)
        run.statistics["cost_before_removal"] = cost_of(matrix, columns)
    run.spend(matrix.row_count + 50 * len(columns))


def removal_key(matrix: Matrix, removal: str) -> Float64Array | None:
    return matrix.cost if removal == "cost" else None
