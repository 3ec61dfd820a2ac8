"""The greedy method."""

from mincover_solver.greedy import greedy_cover
from mincover_solver.methods.method import NoOptions
from mincover_solver.problem import Problem
from mincover_solver.run import Run


def solve_greedy(problem: Problem, options: NoOptions, run: Run) -> None:
    if (cover := greedy_cover(problem.matrix, run)) is not None:
        problem.offer_cover(cover)
