"""HiGHS on the whole integer programme."""

from mincover_solver.catalog.linear import MipOptions
from mincover_solver.core.problem import Problem
from mincover_solver.core.run import Run
from mincover_solver.mip.highs.search import search_with_highs
from mincover_solver.papers.construction.pdh import pdh_cover


def solve_mip(problem: Problem, options: MipOptions, run: Run) -> None:
    start = None
    if options.start == "pdh":
        start = pdh_cover(problem.matrix, run)
        problem.offer_cover(start)
    search_with_highs(problem, start, run)
