"""Wedelin's coordinate ascent, as outlined in Umetani and Yagiura 2007, section 6.3.

A row takes a little more than its multiplier off its best column, and a little less off the
others. As that distortion grows, the negative columns settle into a cover.

Our choices: each round adds a little noise to the costs, rows are visited in random order, and each
sweep is completed to a cover.
"""

import math
from typing import NamedTuple

import numpy as np

from mincover_solver.catalog.metaheuristics import WedelinOptions
from mincover_solver.compiled.arrays import Float64Array, IndexArray, indices, where
from mincover_solver.compiled.jit import kernel
from mincover_solver.core.problem import Problem
from mincover_solver.core.run import Run
from mincover_solver.papers.lagrangian.completion import completed
from mincover_solver.papers.metaheuristics.rounds import is_over, rounds
from mincover_solver.papers.removal import trimmed
from mincover_solver.papers.residuals import offer_completed
from mincover_solver.sparse.matrix import Matrix, columns_of
from mincover_solver.sparse.residual import residual

_NOISE = 0.01  # of a cost: breaks ties, and makes each round differ
_NUDGE = 0.001  # of a multiplier: the least distortion, so that a tie does not last
_SWEEPS_PER_REPORT = 10


class Prices(NamedTuple):
    reduced_cost: Float64Array  # distorted
    multipliers: Float64Array
    distortion: Float64Array  # per row: taken off its favourite, and added to its other columns
    favourite: IndexArray


def solve_wedelin(problem: Problem, options: WedelinOptions, run: Run) -> None:
    matrix, original = problem.matrix, residual(problem.matrix)
    for _ in rounds(problem, options, run):
        prices = new_prices(matrix, matrix.cost * (1 - _NOISE * run.rng.random(len(matrix.cost))))
        for done in range(options.sweeps):
            kappa = options.distortion * done / options.sweeps
            order = indices(run.rng.permutation(matrix.row_count))
            sweep(matrix, prices, order, kappa, problem.upper_bound)
            run.spend(4 * matrix.nonzero_count + 30 * matrix.row_count)
            run.count("iterations")
            if done % _SWEEPS_PER_REPORT == 0:
                problem.offer_multipliers(prices.multipliers)
            negative = where(prices.reduced_cost < 0)
            columns = completed(matrix, negative, prices.reduced_cost, run)
            offer_completed(original, trimmed(matrix, columns, matrix.cost), problem)
            if is_over(problem, run):
                return


def new_prices(matrix: Matrix, cost: Float64Array) -> Prices:
    rows = matrix.row_count
    return Prices(cost, np.zeros(rows), np.zeros(rows), matrix.row_columns[matrix.row_start[:-1]])


@kernel
def sweep(matrix: Matrix, prices: Prices, order: IndexArray, kappa: float, most: float) -> None:
    """Put each row's multiplier midway between its two least reduced costs, within 0 and `most`."""
    reduced_cost = prices.reduced_cost
    for row in order:
        columns = columns_of(matrix, row)
        # Undo this row's last visit.
        reduced_cost[prices.favourite[row]] += 2 * prices.distortion[row]
        taken_off = prices.multipliers[row] - prices.distortion[row]
        best, least, second = columns[0], math.inf, math.inf
        for column in columns:
            value = reduced_cost[column] + taken_off
            if value < second:
                if value < least:
                    best, least, second = column, value, least
                else:
                    second = value
        least, second = min(max(least, 0.0), most), min(max(second, 0.0), most)
        multiplier = least / 2 + second / 2
        distortion = kappa / (1 - kappa) * (second - least) / 2 + kappa * _NUDGE * multiplier
        distortion = min(distortion, most)
        for column in columns:
            reduced_cost[column] += taken_off - (multiplier - distortion)
        reduced_cost[best] -= 2 * distortion
        prices.multipliers[row], prices.distortion[row] = multiplier, distortion
        prices.favourite[row] = best
