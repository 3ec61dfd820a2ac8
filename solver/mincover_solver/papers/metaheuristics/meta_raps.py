"""Meta-RaPS after Lan, DePuy and Whitehouse, as outlined in Yelbay 2009, sections 2.2.3 and 4.

We leave out their penalising of columns.
"""

import math

from mincover_solver.catalog.metaheuristics import MetaRapsOptions
from mincover_solver.compiled.arrays import indices
from mincover_solver.core.problem import Problem
from mincover_solver.core.run import WORK_PER_SLICE, Run
from mincover_solver.papers.metaheuristics.flips import hand_over, new_flips
from mincover_solver.papers.metaheuristics.rebuilding import (
    RebuildStyle,
    build,
    make_moves,
    new_workspace,
)
from mincover_solver.papers.metaheuristics.rounds import is_over, rounds
from mincover_solver.sparse.residual import residual


def solve_meta_raps(problem: Problem, options: MetaRapsOptions, run: Run) -> None:
    matrix, original = problem.matrix, residual(problem.matrix)
    space = new_workspace(matrix, run.rng)
    style = RebuildStyle(
        options.removed_share,
        draws_score=True,
        priority=options.priority,
        restriction=options.restriction,
    )
    cheapest_built = math.inf
    for _ in rounds(problem, options, run):
        flips = new_flips(original, problem, indices([]))
        while flips.tally.uncovered and not is_over(problem, run):
            build(matrix, flips, space, style, WORK_PER_SLICE)
            hand_over(flips, original, problem, run)
        if flips.tally.uncovered:
            return
        cheapest_built = min(cheapest_built, flips.tally.cost)
        promising = flips.tally.cost <= (1 + options.improvement) * cheapest_built
        left = options.moves if promising else 0
        while left and not is_over(problem, run):
            done = make_moves(matrix, flips, space, style, 0.0, left, WORK_PER_SLICE)
            hand_over(flips, original, problem, run)
            run.count("iterations", done)
            left -= done
