"""Covers from an optimal LP solution: section 6.1 of Umetani and Yagiura 2007, after Hochbaum.

They drop redundant columns by rising LP value, and Yelbay 2009 by falling cost.
"""

from collections.abc import Callable

import numpy as np

from mincover_solver.catalog.linear import LpRoundOptions, PdLpOptions
from mincover_solver.compiled.arrays import BoolArray, Float64Array, where
from mincover_solver.core.problem import Problem
from mincover_solver.core.run import Run, Stopped
from mincover_solver.covering.heuristics.greedy import greedy_cover
from mincover_solver.covering.problem import CoveringProblem
from mincover_solver.papers.linear.lp import optimal_lp
from mincover_solver.papers.removal import offer_trimmed
from mincover_solver.sparse.core import best_per_row
from mincover_solver.sparse.duals import priced
from mincover_solver.sparse.tolerances import LP_FEASIBILITY


def solve_pd_lp(problem: Problem, options: PdLpOptions, run: Run) -> None:
    matrix = problem.matrix

    def tight(values: Float64Array, multipliers: Float64Array) -> BoolArray:
        # A column of positive value is tight, whatever rounding error says.
        return (priced(matrix, multipliers)[1] <= LP_FEASIBILITY * matrix.cost) | (
            values > LP_FEASIBILITY
        )

    _round(problem, options, tight, run)


def solve_lp_round(problem: Problem, options: LpRoundOptions, run: Run) -> None:
    matrix = problem.matrix

    def rounded_up(values: Float64Array, multipliers: Float64Array) -> BoolArray:
        if options.rule == "positive":
            return values > LP_FEASIBILITY
        if options.rule == "threshold":  # (6.1)
            frequency = int(np.diff(matrix.row_start).max())
            return values * frequency >= 1 - 10 * LP_FEASIBILITY
        # Going down by value, a column covers a new row just when it is that row's first.
        return best_per_row(matrix, -values, 1)

    _round(problem, options, rounded_up, run)


def _round(
    problem: Problem,
    options: PdLpOptions,
    rule: Callable[[Float64Array, Float64Array], BoolArray],
    run: Run,
) -> None:
    # The LP needs a cover to start from. It is kept apart, or it could hide the rounded one.
    matrix = problem.matrix
    relaxed = CoveringProblem(matrix)
    relaxed.on_change = lambda inner: _pass_on_duals(inner, problem)
    relaxed.offer_cover(first_cover := greedy_cover(matrix, run))
    try:
        values, multipliers = optimal_lp(relaxed, options, run)
        # The greedy adds nothing, unless HiGHS's tolerances have left a row out.
        columns = greedy_cover(matrix, run, where(rule(values, multipliers)))
    except Stopped:
        problem.offer_cover(first_cover)
        raise
    key = matrix.cost if options.removal == "cost" else -values
    offer_trimmed(problem, columns, key, run)


def _pass_on_duals(relaxed: Problem, problem: Problem) -> None:
    if relaxed.duals.bound > problem.duals.bound:
        problem.offer_multipliers(relaxed.duals.multipliers)
