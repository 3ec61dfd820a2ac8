"""Our own solver."""

from mincover_solver.greedy import greedy_cover
from mincover_solver.methods.method import NoOptions
from mincover_solver.problem import Problem
from mincover_solver.run import Run
from mincover_solver.bounds.volume import climb_many, new_volume


def solve_auto(problem: Problem, options: NoOptions, run: Run) -> None:
    matrix = problem.matrix
    volume = new_volume(matrix, problem.multipliers, 0.1, 0.1, 10)
    while not run.should_stop():
        run.spend(climb_many(matrix, volume, problem.upper_bound, problem.cutoff, 10))
        problem.offer_multipliers(volume.multipliers)
        if (cover := greedy_cover(matrix, run, multipliers=volume.multipliers)) is not None:
            problem.offer_cover(cover)
