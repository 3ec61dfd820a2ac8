"""HiGHS on the whole integer programme."""

from mincover_solver.methods.construction.pdh import pdh_cover
from mincover_solver.methods.linear.catalog import MipOptions
from mincover_solver.methods.linear.model import search_with_highs
from mincover_solver.problem import Problem
from mincover_solver.run import Run


def solve_mip(problem: Problem, options: MipOptions, run: Run) -> None:
    start = None
    if options.start == "pdh":
        start = pdh_cover(problem.matrix, run)
        problem.offer_cover(start)
    search_with_highs(problem, start, run)
