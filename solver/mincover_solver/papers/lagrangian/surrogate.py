"""The continuous surrogate relaxation (2.6) of Umetani and Yagiura 2007, after Lorena and Lopes.

The paper gives only the relaxation. The rest is our choice: subgradient steps on the weights, which
are rescaled to Lagrangian multipliers at each step, completion by cost, and Rules 5 and 6.
"""

import numpy as np

from mincover_solver.catalog.lagrangian import SurrogateOptions
from mincover_solver.compiled.arrays import Float64Array, indices
from mincover_solver.core.problem import Problem
from mincover_solver.core.run import Run
from mincover_solver.papers.construction.greedy import start_with_greedy
from mincover_solver.papers.lagrangian.completion import completed
from mincover_solver.papers.lagrangian.fixing import fix_columns
from mincover_solver.papers.lagrangian.relaxations import RelaxedSolution, relax_all
from mincover_solver.papers.lagrangian.subgradient_loop import SubgradientLoop
from mincover_solver.papers.removal import trimmed
from mincover_solver.papers.residuals import offer_completed
from mincover_solver.sparse.duals import cost_shares, priced
from mincover_solver.sparse.matrix import Matrix, cover_counts
from mincover_solver.sparse.residual import residual


def solve_surrogate(problem: Problem, options: SurrogateOptions, run: Run) -> None:
    start_with_greedy(problem, run)
    weights = cost_shares(problem.matrix)
    loop = SubgradientLoop(
        problem, residual(problem.matrix), weights, options, run, relax_to_knapsack
    )
    for point in loop.points():
        matrix = loop.subproblem.matrix
        run.spend(matrix.nonzero_count + 10 * matrix.column_count)
        columns = completed(matrix, point.columns, matrix.cost, run)
        offer_completed(loop.subproblem, trimmed(matrix, columns, matrix.cost), problem)
        loop.report_now_and_then()
        if not problem.solved:
            fix_columns(loop, point, balas_carrera=False)
        if problem.solved:
            break
    loop.report()


def relax_to_knapsack(matrix: Matrix, weights: Float64Array) -> RelaxedSolution:
    """Fill the one constraint by rising cost per weight. The last column enters in part.

    The weights times that column's ratio are Lagrangian multipliers that prove the same bound.
    """
    load, demand = matrix.cost - priced(matrix, weights)[1], float(weights.sum())
    useful = np.flatnonzero(load > 0)
    if not len(useful):
        return relax_all(matrix, weights)
    ratio = matrix.cost[useful] / load[useful]
    # Few columns fill it, so sort only as many as it takes.
    size = matrix.row_count
    while True:
        size = min(2 * size, len(useful))
        head = np.argpartition(ratio, size - 1)[:size]
        order = useful[head[np.lexsort((head, ratio[head]))]]
        filled = np.cumsum(load[order])
        if filled[-1] >= demand or size == len(useful):
            break
    place = min(int(np.searchsorted(filled, demand)), size - 1)
    whole, last = indices(order[:place]), order[place]
    fraction = 1 - max(filled[place] - demand, 0.0) / load[last]
    subgradient = (
        1.0 - cover_counts(matrix, whole) - fraction * cover_counts(matrix, indices([last]))
    )
    multipliers = weights * (matrix.cost[last] / load[last])
    return RelaxedSolution(multipliers, *priced(matrix, multipliers), whole, subgradient)
