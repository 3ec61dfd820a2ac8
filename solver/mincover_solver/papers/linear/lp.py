"""The LP relaxation (2.1) of Umetani and Yagiura 2007, solved by HiGHS."""

from mincover_solver.catalog.linear import LpOptions
from mincover_solver.core.problem import Problem
from mincover_solver.core.run import Run
from mincover_solver.covering.problem import CoveringProblem
from mincover_solver.covering.relaxation.lp import CoveringLp
from mincover_solver.mip.highs.session import HighsError
from mincover_solver.mip.highs.sifting import optimum_of
from mincover_solver.mip.model import LpSolution
from mincover_solver.papers.construction.greedy import start_with_greedy


def solve_lp(problem: CoveringProblem, options: LpOptions, run: Run) -> None:
    start_with_greedy(problem, run)
    problem.lp_values = optimal_lp(problem, options, run).values


def optimal_lp(problem: Problem, options: LpOptions, run: Run) -> LpSolution:
    """Offers the duals to `problem`, which must have a cover. Raises Stopped if the run stops."""
    if solution := optimum_of(CoveringLp(problem), options.algorithm, run):
        return solution
    raise HighsError("HiGHS ended the LP as infeasible.")
