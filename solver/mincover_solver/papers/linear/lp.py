"""The LP relaxation (2.1) of Umetani and Yagiura 2007, solved by HiGHS."""

from collections.abc import Generator
from typing import Any

import numpy as np

from mincover_solver.catalog.linear import LpAlgorithm, LpOptions
from mincover_solver.core.problem import Problem
from mincover_solver.core.run import Run, Stopped
from mincover_solver.covering.problem import CoveringProblem
from mincover_solver.covering.relaxation.sifting import LpSolution, sift
from mincover_solver.mip.highs.helper import HighsError
from mincover_solver.mip.highs.search import affordable
from mincover_solver.mip.highs.session import DUAL_SIMPLEX, PRIMAL_SIMPLEX, Session
from mincover_solver.papers.construction.greedy import start_with_greedy

_HIGHS_OPTIONS: dict[str, dict[str, Any]] = {
    "dual_simplex": DUAL_SIMPLEX,
    "primal_simplex": PRIMAL_SIMPLEX,
    "barrier": {"solver": "ipm"},
}
_WORK_PER_PAUSE = 1_000_000_000
_NOISE = 1e-11  # what the simplex leaves in a value that is 0


def solve_lp(problem: CoveringProblem, options: LpOptions, run: Run) -> None:
    start_with_greedy(problem, run)
    solution = optimal_lp(problem, options.algorithm, run)
    values = np.zeros(problem.matrix.column_count)
    values[solution.columns] = np.where(solution.values > _NOISE, np.fmin(solution.values, 1), 0)
    problem.lp_values = values


def optimal_lp(problem: Problem, algorithm: LpAlgorithm, run: Run) -> LpSolution:
    """Offers the duals to `problem`, which must have a cover. Raises Stopped if the run stops."""
    with Session(problem, run) as session:
        if algorithm == "sifting":
            slices = sift(problem, session, run)
        else:
            slices = _solve_whole(problem, session, algorithm)
        try:
            while not run.should_stop():
                next(slices)
        except StopIteration as end:
            solution: LpSolution = end.value
            run.statistics["lp_sets"] = len(solution.columns)
            return solution
    raise Stopped


def _solve_whole(
    problem: Problem, session: Session, algorithm: LpAlgorithm
) -> Generator[None, None, LpSolution]:
    model = affordable(problem)
    session.load(model.matrix)
    # With HiGHS's presolve, a paused solve would start again from nothing.
    options = _HIGHS_OPTIONS[algorithm] | {"presolve": "off"}
    iterations = 200 + _WORK_PER_PAUSE // session.work_per_iteration
    while True:
        answer = session.solve_lp(options, iterations)
        if answer.status not in ("paused", "optimal"):
            raise HighsError(f"HiGHS ended the LP as {answer.status}.")
        multipliers, bound, *_ = problem.offer_multipliers(answer.multipliers)
        if answer.status == "optimal":
            return LpSolution(model.column_to_parent, answer.values, multipliers, bound)
        yield
