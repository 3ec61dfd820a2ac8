"""The exact LP by sifting: HiGHS solves it on a growing core, and we price the other columns."""

from collections.abc import Generator
from typing import NamedTuple

import numpy as np

from mincover_solver.compiled.arrays import Float64Array, IndexArray, where
from mincover_solver.core.problem import Problem
from mincover_solver.core.run import Run
from mincover_solver.mip.highs.helper import HighsError
from mincover_solver.mip.highs.session import DUAL_SIMPLEX, PRIMAL_SIMPLEX, Session
from mincover_solver.sparse.core import best_per_row
from mincover_solver.sparse.matrix import submatrix
from mincover_solver.sparse.tolerances import PRICING_SLACK

_FIRST_PER_ROW = 6
_ADDED_PER_ROW = 3


class LpSolution(NamedTuple):
    columns: IndexArray  # those in the session's model, in its order
    values: Float64Array  # of those columns
    multipliers: Float64Array
    bound: float


def sift(problem: Problem, session: Session, run: Run) -> Generator[None, None, LpSolution]:
    """Offers the duals of each round, and yields between slices. Columns never leave the core."""
    matrix = problem.matrix
    reduced_cost = np.where(matrix.cost > problem.upper_bound, np.inf, problem.duals.reduced_cost)
    in_core = best_per_row(matrix, reduced_cost, _FIRST_PER_ROW)
    in_core[problem.cover] = True
    columns = where(in_core)
    session.load(submatrix(matrix, columns=columns).matrix)
    options = DUAL_SIMPLEX | {"presolve": "off"}
    while True:
        iterations = session.iterations_per_pause
        while (answer := session.solve_lp(options, iterations)).status == "paused":
            yield
        if answer.status != "optimal":
            raise HighsError(f"HiGHS ended the LP as {answer.status}.")
        multipliers, bound, reduced_cost, _ = problem.offer_multipliers(answer.multipliers)
        run.spend(4 * matrix.nonzero_count)
        gains = ~in_core & (reduced_cost < -PRICING_SLACK * matrix.cost)
        entering = where(
            best_per_row(matrix, np.where(gains, reduced_cost, np.inf), _ADDED_PER_ROW, 0.0)
        )
        if not len(entering):
            return LpSolution(columns, answer.values, multipliers, bound)
        in_core[entering] = True
        columns = np.concatenate((columns, entering))
        session.add_columns(submatrix(matrix, columns=entering).matrix)
        options = PRIMAL_SIMPLEX
        yield
