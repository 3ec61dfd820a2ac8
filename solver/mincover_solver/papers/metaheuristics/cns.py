"""The method of Ceria, Nobili and Sassano, outlined in Umetani and Yagiura 2007, 3 and 6.3.

Our choices: the core comes from sifting, and a column is fixed by a blend, drawn each round, of its
primal multiplier and its reduced cost. Large instances fix several columns at a time.
"""

import math

import numpy as np

from mincover_solver.catalog.lagrangian import StepOptions
from mincover_solver.catalog.metaheuristics import CnsOptions
from mincover_solver.compiled.arrays import Float64Array, indices
from mincover_solver.compiled.jit import kernel
from mincover_solver.core.problem import Problem
from mincover_solver.core.run import Run
from mincover_solver.covering.heuristics.greedy import greedy_cover
from mincover_solver.papers.lagrangian.step_sizes import Halving
from mincover_solver.papers.lagrangian.subgradient_loop import SubgradientLoop
from mincover_solver.papers.metaheuristics.guidance import core_of, sifted_duals
from mincover_solver.papers.metaheuristics.rounds import is_over, rounds
from mincover_solver.papers.removal import trimmed
from mincover_solver.papers.residuals import cut, offer_completed
from mincover_solver.sparse.duals import priced
from mincover_solver.sparse.matrix import Matrix, Submatrix, rows_of
from mincover_solver.sparse.residual import residual

_FIRST_ITERATIONS = 1000
_ROWS_PER_FIXED_COLUMN = 1000  # one column at a time, but for huge instances


def solve_cns(problem: Problem, options: CnsOptions, run: Run) -> None:
    original = residual(problem.matrix)
    root = sifted_duals(problem, original, problem.duals.multipliers, run)
    core = core_of(original, root, options.sets_per_element, problem.best_cover, run)
    values = np.zeros(problem.matrix.column_count)
    _primal_dual_steps(problem, core, root.multipliers, values, _FIRST_ITERATIONS, run)
    for _ in rounds(problem, options, run):
        _fix_one_by_one(problem, core, root.multipliers, values.copy(), options, run)


def _fix_one_by_one(
    problem: Problem,
    subproblem: Submatrix,
    multipliers: Float64Array,
    values: Float64Array,
    options: CnsOptions,
    run: Run,
) -> None:
    trust = run.rng.random()  # in the values, against the reduced costs: each round differs
    while subproblem.matrix.row_count and not is_over(problem, run):
        loop = _primal_dual_steps(problem, subproblem, multipliers, values, options.iterations, run)
        if loop.best_bound > problem.cutoff:
            return
        matrix, multipliers = subproblem.matrix, loop.best_multipliers
        of_rows = multipliers[subproblem.row_to_parent]
        columns = greedy_cover(matrix, run, multipliers=of_rows)
        offer_completed(subproblem, trimmed(matrix, columns, matrix.cost), problem)
        relative_cost = priced(matrix, of_rows)[1] / matrix.cost
        merit = trust * values[subproblem.column_to_parent] - (1 - trust) * relative_cost
        count = 1 + matrix.row_count // _ROWS_PER_FIXED_COLUMN
        subproblem = cut(
            subproblem, run, columns[np.argsort(-merit[columns], kind="stable")[:count]]
        )
        run.count("sets_fixed", count)
    if not subproblem.matrix.row_count:
        offer_completed(subproblem, indices([]), problem)


def _primal_dual_steps(
    problem: Problem,
    subproblem: Submatrix,
    multipliers: Float64Array,
    values: Float64Array,
    iterations: int,
    run: Run,
) -> SubgradientLoop:
    """The primal-dual subgradient method, which nears the LP value from both sides.

    Writes the best primal multipliers into `values`, which has one per column of the problem.
    """
    matrix = subproblem.matrix
    loop = SubgradientLoop(
        problem, subproblem, multipliers, StepOptions(zeroing=True, iterations=iterations), run
    )
    loop.step_size = Halving(size=0.2, patience=max(iterations // 30, 5), least=0.0)
    caps = np.minimum.reduceat(matrix.cost[matrix.row_columns], matrix.row_start[:-1])
    trial, least = values[subproblem.column_to_parent], math.inf
    coverage, direction = np.empty(matrix.row_count), np.empty(matrix.column_count)
    for _ in loop.points():
        before = trial.copy()
        target = loop.best_bound - subproblem.offset
        upper = descend(matrix, caps, target, loop.step_size.size, trial, coverage, direction)
        run.spend(matrix.nonzero_count + 5 * matrix.column_count)
        if upper < least:
            least, values[subproblem.column_to_parent] = upper, before
            loop.known_upper = subproblem.offset + upper
    return loop


@kernel
def descend(
    matrix: Matrix,
    caps: Float64Array,
    target: float,
    step: float,
    values: Float64Array,
    coverage: Float64Array,
    direction: Float64Array,
) -> float:
    """Relax the LP's dual, with a multiplier per column and each dual at most its row's cap.

    Returns the upper bound on the LP that `values` prove, and moves them one step towards `target`.
    """
    coverage[:] = 0.0
    upper = norm = 0.0
    for column in range(len(values)):
        if values[column] > 0:
            upper += matrix.cost[column] * values[column]
            for row in rows_of(matrix, column):
                coverage[row] += values[column]
    for row in range(len(caps)):
        upper += caps[row] * max(1 - coverage[row], 0.0)
        coverage[row] = caps[row] * (coverage[row] < 1)  # now the row's dual
    for column in range(len(values)):
        slope = -matrix.cost[column]
        for row in rows_of(matrix, column):
            slope += coverage[row]
        direction[column] = slope if slope > 0 or values[column] > 0 else 0.0
        norm += direction[column] ** 2
    if 0 < norm < math.inf:
        length = step * max(upper - target, 0.0) / norm
        for column in range(len(values)):
            values[column] = min(max(values[column] + length * direction[column], 0.0), 1.0)
    return upper
