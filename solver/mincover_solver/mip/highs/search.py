"""A whole problem as a model for HiGHS."""

from mincover_solver.compiled.arrays import IndexArray, where
from mincover_solver.core.problem import Problem
from mincover_solver.core.run import Run
from mincover_solver.mip.highs.session import Session
from mincover_solver.sparse.matrix import Submatrix, submatrix


def affordable(problem: Problem) -> Submatrix:
    """The matrix less the columns dearer than the best cover, which no optimum uses."""
    matrix = problem.matrix
    return submatrix(matrix, columns=where(matrix.cost <= problem.upper_bound))


def search_with_highs(problem: Problem, start: IndexArray | None, run: Run) -> None:
    """Offer HiGHS's covers and bounds to `problem`, which must have a cover."""
    model = affordable(problem)
    if start is not None:
        start = model.columns_from_parent(start)
    options = {"random_seed": int(run.rng.integers(2**31))}
    with Session(problem, run) as session:
        for answer in session.solve_mip(model.matrix, start, options):
            if answer.cover is not None:
                problem.offer_cover(model.column_to_parent[answer.cover])
            problem.offer_bound(answer.bound)
            run.statistics["nodes"] = int(answer.nodes)
            if problem.solved or run.should_stop():
                return
