"""BSM, MSM1 and MSM2: sections 3 and 5 of Umetani and Yagiura 2007.

The paper's constants presume a least cost of 1, so we scale them by the least cost. Where HCSV
gives a zero vector, the step takes the true subgradient.
"""

from collections.abc import Callable

from mincover_solver.catalog.lagrangian import BsmOptions
from mincover_solver.core.problem import Problem
from mincover_solver.core.run import Run
from mincover_solver.papers.construction.greedy import start_with_greedy
from mincover_solver.papers.lagrangian.fixing import fix_columns
from mincover_solver.papers.lagrangian.relaxations import (
    PartialRelaxation,
    RelaxedSolution,
    relax_all,
    transformed,
)
from mincover_solver.papers.lagrangian.subgradient_loop import SubgradientLoop
from mincover_solver.sparse.duals import cost_shares, priced
from mincover_solver.sparse.residual import residual


def solve_subgradient(
    problem: Problem,
    options: BsmOptions,
    run: Run,
    at_each_point: Callable[[SubgradientLoop, RelaxedSolution], None] | None = None,
) -> None:
    # Step 1.
    start_with_greedy(problem, run)
    relax = PartialRelaxation() if options.relaxation == "partial" else relax_all
    loop = SubgradientLoop(
        problem, residual(problem.matrix), cost_shares(problem.matrix), options, run, relax
    )
    try:
        for point in loop.points():
            matrix = loop.subproblem.matrix
            if options.transform:  # for the bound only: step 3 moves the point's own multipliers
                multipliers, _ = transformed(matrix, point)
                loop.note(priced(matrix, multipliers)[0], multipliers)
                run.spend(3 * matrix.nonzero_count)
            if at_each_point:
                at_each_point(loop, point)
            loop.report_now_and_then()
            if options.fixing != "none" and not problem.solved:
                fix_columns(loop, point, balas_carrera=options.fixing == "balas_carrera")
            if problem.solved:
                return
    finally:
        loop.report()
