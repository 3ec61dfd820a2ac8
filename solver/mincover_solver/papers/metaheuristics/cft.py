"""The three phases of Caprara, Fischetti and Toth, as outlined in Umetani and Yagiura 2007, 6.3.

Our choices: the subgradient phase is MSM1's, and goes on between rounds while the bound rises.
Fixing takes the greedy's first columns, and the negative columns that overlap no other. Between
rounds it keeps the columns of the best cover that account for least of the gap.
"""

import numpy as np

from mincover_solver.catalog.lagrangian import SiftingOptions, StepOptions
from mincover_solver.catalog.metaheuristics import CftOptions
from mincover_solver.compiled.arrays import Float64Array, IndexArray, indices, where
from mincover_solver.core.problem import Problem
from mincover_solver.core.run import Run
from mincover_solver.covering.heuristics.greedy import greedy_cover
from mincover_solver.formulation.duals import Duals
from mincover_solver.papers.lagrangian.cores import sift_multipliers
from mincover_solver.papers.lagrangian.step_sizes import Halving
from mincover_solver.papers.lagrangian.subgradient_loop import SubgradientLoop
from mincover_solver.papers.metaheuristics.guidance import core_of, soundest_columns
from mincover_solver.papers.metaheuristics.rounds import is_over, rounds
from mincover_solver.papers.removal import trimmed
from mincover_solver.papers.residuals import cut, offer_completed
from mincover_solver.sparse.matrix import Matrix, Submatrix, submatrix
from mincover_solver.sparse.residual import residual

_CORE_PER_ROW = 5
_ITERATIONS_PER_ROW = 10  # at most, in a subgradient phase
_LONGEST_INTERVAL = 1_000  # iterations between two pricings
_HEURISTIC_STEP = 0.3
_ROWS_PER_FIXED_COLUMN = 200
_CLEARLY = 0.001  # negative, as a share of the least cost
_RISING = 0.001  # of the bound, in one subgradient phase
_SHAKE = 0.1  # of a multiplier, between two passes
_GROWTH = 1.1  # of the kept share, after a round without gain
_MOST_KEPT = 0.9


def solve_cft(problem: Problem, options: CftOptions, run: Run) -> None:
    original = residual(problem.matrix)
    root = subgradient_phase(problem, original, problem.duals.multipliers, run)
    share, is_rising = 0.0, True
    for done in rounds(problem, options, run):
        if done and is_rising:  # On dense instances one phase ends far below the LP.
            last, root = root, subgradient_phase(problem, original, root.multipliers, run)
            is_rising = root.bound > last.bound * (1 + _RISING)
        cost_before = problem.upper_bound
        kept = soundest_columns(problem.matrix, problem.best_cover, root, share, run)
        _three_phases(problem, cut(original, run, kept), root.multipliers, options, run)
        grows = problem.upper_bound == cost_before and 0 < share * _GROWTH < _MOST_KEPT
        share = share * _GROWTH if grows else options.first_fixed_share


def subgradient_phase(
    problem: Problem, subproblem: Submatrix, multipliers: Float64Array, run: Run
) -> Duals:
    """Section 3's adaptive step (ASSC) and heuristic direction (HCSV), on section 4's core."""
    iterations = _ITERATIONS_PER_ROW * subproblem.matrix.row_count
    options = SiftingOptions(
        step_rule="adaptive", direction="heuristic", zeroing=True, iterations=iterations
    )
    return sift_multipliers(problem, subproblem, multipliers, options, run, None, _LONGEST_INTERVAL)


def _three_phases(
    problem: Problem,
    subproblem: Submatrix,
    multipliers: Float64Array,
    options: CftOptions,
    run: Run,
) -> None:
    while subproblem.matrix.row_count and not is_over(problem, run):
        # Subgradient phase.
        shaken = multipliers * run.rng.uniform(1 - _SHAKE, 1 + _SHAKE, len(multipliers))
        prices = subgradient_phase(problem, subproblem, shaken, run)
        if prices.bound > problem.cutoff:
            return
        multipliers = prices.multipliers

        # Heuristic phase.
        core = core_of(subproblem, prices, _CORE_PER_ROW, indices([]), run)
        loop = SubgradientLoop(problem, core, multipliers, StepOptions(zeroing=True), run)
        loop.step_size = Halving(_HEURISTIC_STEP, patience=np.inf)
        first_choices = _greedy_cover(problem, core, multipliers[core.row_to_parent], run)
        for point in loop.points():
            _greedy_cover(problem, core, point.multipliers, run)
            if loop.iteration == options.covers_per_phase or prices.bound > problem.cutoff:
                break

        # Column fixing phase.
        count = max(problem.matrix.row_count // _ROWS_PER_FIXED_COLUMN, 1)
        fixed = core.column_to_parent[first_choices[:count]]
        fixed = np.union1d(
            fixed, subproblem.column_to_parent[standing_out(subproblem.matrix, prices)]
        )
        subproblem = cut(
            subproblem, run, indices(np.searchsorted(subproblem.column_to_parent, fixed))
        )
        run.count("sets_fixed", len(fixed))


def standing_out(matrix: Matrix, prices: Duals) -> IndexArray:
    """The columns of negative reduced cost that share no row with another such."""
    negative = submatrix(matrix, columns=where(prices.reduced_cost < -_CLEARLY * matrix.cost.min()))
    shared = np.repeat(np.diff(negative.matrix.row_start) > 1, np.diff(negative.matrix.row_start))
    return np.delete(negative.column_to_parent, negative.matrix.row_columns[shared])


def _greedy_cover(
    problem: Problem, core: Submatrix, multipliers: Float64Array, run: Run
) -> IndexArray:
    """Offers the greedy's cover under reduced costs. Returns its columns, in the order chosen."""
    columns = greedy_cover(core.matrix, run, multipliers=multipliers)
    offer_completed(core, trimmed(core.matrix, columns, core.matrix.cost), problem)
    return columns
