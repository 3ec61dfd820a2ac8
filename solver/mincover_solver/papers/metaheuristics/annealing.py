"""Simulated annealing after Jacobs and Brusco, as outlined in Yelbay 2009, section 2.2.3.

`morphing` is after Brusco, Jacobs and Thompson. The limits on a move and on a morph, in
`rebuilding`, are our choice.
"""

from mincover_solver.catalog.metaheuristics import AnnealingOptions
from mincover_solver.core.problem import Problem
from mincover_solver.core.run import WORK_PER_SLICE, Run
from mincover_solver.papers.metaheuristics.flips import hand_over, new_flips
from mincover_solver.papers.metaheuristics.rebuilding import RebuildStyle, make_moves, new_workspace
from mincover_solver.papers.metaheuristics.rounds import is_over, rounds
from mincover_solver.sparse.residual import residual

_LAST_TEMPERATURE = 0.01  # of the first


def solve_annealing(problem: Problem, options: AnnealingOptions, run: Run) -> None:
    matrix, original = problem.matrix, residual(problem.matrix)
    space = new_workspace(matrix, run.rng)
    style = RebuildStyle(options.removed_share, options.cost_factor, morphs=options.morphing)
    for _ in rounds(problem, options, run):
        flips = new_flips(original, problem, problem.best_cover)
        first = options.temperature * problem.upper_bound / flips.tally.chosen
        heat, left = 1.0, options.moves_per_temperature
        while heat > _LAST_TEMPERATURE and not is_over(problem, run):
            done = make_moves(matrix, flips, space, style, heat * first, left, WORK_PER_SLICE)
            hand_over(flips, original, problem, run)
            run.count("iterations", done)
            left -= done
            if not left:
                heat, left = heat * options.cooling, options.moves_per_temperature
