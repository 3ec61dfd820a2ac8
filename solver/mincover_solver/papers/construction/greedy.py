"""The presets of the greedy loop.

Ties go to the first column. Umetani and Yagiura drop redundant columns from the last chosen, and
Yelbay by falling cost. `perturbation` is after Haouari and Chaouachi.
"""

from collections.abc import Callable

import numpy as np

from mincover_solver.catalog.construction import (
    GreedyOptions,
    RandomGreedyOptions,
    RemovalOptions,
    Score,
)
from mincover_solver.compiled.arrays import BoolArray, Float64Array, IndexArray
from mincover_solver.compiled.jit import kernel
from mincover_solver.core.problem import Problem
from mincover_solver.core.run import Run
from mincover_solver.papers.construction.greedy_loop import Scoring, choose_greedily, cost_per_row
from mincover_solver.papers.removal import offer_trimmed, removal_key, trimmed
from mincover_solver.sparse.matrix import Matrix, columns_of, rows_of

# The power of c, and the function of k. A logarithm counts as 1 at least, so none divides by zero.
_SCORES: dict[Score, tuple[float, Callable[[Float64Array], Float64Array]]] = {
    "c": (1, np.ones_like),
    "c/k": (1, lambda k: k),
    "c/log2(k)": (1, lambda k: np.maximum(np.log2(k), 1)),
    "c/(k*log2(k))": (1, lambda k: k * np.maximum(np.log2(k), 1)),
    "c/(k*ln(k))": (1, lambda k: k * np.maximum(np.log(k), 1)),
    "c/k^2": (1, np.square),
    "sqrt(c)/k^2": (0.5, np.square),
    "c/(k*ln(1+k))": (1, lambda k: k * np.log2(1 + k)),  # the base changes no order
    "sqrt(c)/k": (0.5, lambda k: k),
    "c/sqrt(k)": (1, np.sqrt),
    "1/k": (0, lambda k: k),
}
_DRAWN_SCORES: tuple[Score, ...] = ("c/k", "c/k^2", "sqrt(c)/k", "c/sqrt(k)")


def solve_greedy(problem: Problem, options: GreedyOptions, run: Run) -> None:
    matrix = problem.matrix
    if options.score == "all":
        columns = np.empty(matrix.column_count, np.uint32)
        columns = columns[: _take_whole_rows(matrix, np.zeros(matrix.row_count, bool), columns)]
        run.spend(matrix.nonzero_count)
    else:
        columns = choose_greedily(matrix, [_scoring(options.score, matrix.cost)], run).columns
    run.count("iterations", len(columns))
    offer_trimmed(problem, columns, removal_key(matrix, options.removal), run)


def start_with_greedy(problem: Problem, run: Run) -> None:
    """Offer what `greedy` gives with its defaults. The papers' bounding methods start from it."""
    matrix = problem.matrix
    problem.offer_cover(
        trimmed(matrix, choose_greedily(matrix, [cost_per_row(matrix)], run).columns)
    )


def solve_random_greedy(problem: Problem, options: RandomGreedyOptions, run: Run) -> None:
    """After Lan, DePuy and Whitehouse, with the perturbed costs of Haouari and Chaouachi."""
    matrix = problem.matrix
    for _ in range(options.runs):
        cost = matrix.cost * (1 - options.perturbation * run.rng.random(matrix.column_count))
        scorings = [_scoring(score, cost) for score in _DRAWN_SCORES]
        columns = choose_greedily(matrix, scorings, run).columns
        run.count("iterations", len(columns))
        offer_trimmed(problem, columns, removal_key(matrix, options.removal), run)
        if run.should_stop():
            return


def solve_uniform_increase(problem: Problem, options: RemovalOptions, run: Run) -> None:
    """While the uncovered rows' duals rise together, a column gets tight when they reach its cost,
    less its covered rows' duals, over k. So the least such score is the next step of (6.5).
    """
    matrix = problem.matrix
    columns, duals = choose_greedily(matrix, [cost_per_row(matrix)], run, prices_are_duals=True)
    run.count("iterations", len(columns))
    offer_trimmed(problem, columns, removal_key(matrix, options.removal), run)
    run.statistics["dual_value"] = problem.offer_multipliers(duals).bound


def _scoring(score: Score, cost: Float64Array) -> Scoring:
    power, denominator = _SCORES[score]
    return Scoring(cost**power, denominator)


@kernel
def _take_whole_rows(matrix: Matrix, covered: BoolArray, chosen: IndexArray) -> int:
    """Yelbay's first rule. An uncovered row has no column that was taken before."""
    size = 0
    for row in range(len(covered)):
        if not covered[row]:
            for column in columns_of(matrix, row):
                chosen[size] = column
                size += 1
                for other in rows_of(matrix, column):
                    covered[other] = True
    return size
