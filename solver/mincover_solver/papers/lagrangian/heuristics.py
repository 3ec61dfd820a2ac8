"""The Lagrangian heuristics of Umetani and Yagiura 2007, section 6.2.

`lh-pd` starts from no columns, with the transformed multipliers as its duals.
"""

from collections.abc import Callable

import numpy as np

from mincover_solver.catalog.lagrangian import HeuristicOptions
from mincover_solver.compiled.arrays import IndexArray, indices
from mincover_solver.core.problem import Problem
from mincover_solver.core.run import Run
from mincover_solver.papers.construction.greedy_loop import choose_greedily, cost_per_row
from mincover_solver.papers.construction.primal_dual_loop import PrimalDualRules, raise_duals
from mincover_solver.papers.lagrangian.completion import completed
from mincover_solver.papers.lagrangian.relaxations import RelaxedSolution, transformed
from mincover_solver.papers.lagrangian.subgradient import solve_subgradient
from mincover_solver.papers.lagrangian.subgradient_loop import SubgradientLoop
from mincover_solver.papers.removal import trimmed
from mincover_solver.papers.residuals import offer_completed
from mincover_solver.sparse.matrix import Matrix

# Steps 1 and 2: a cover from a point, in the order chosen.
Completion = Callable[[Matrix, RelaxedSolution, Run], IndexArray]


def by_cost(matrix: Matrix, point: RelaxedSolution, run: Run) -> IndexArray:
    return completed(matrix, point.columns, matrix.cost, run)


def by_reduced_cost(matrix: Matrix, point: RelaxedSolution, run: Run) -> IndexArray:
    return completed(matrix, point.columns, point.reduced_cost, run)


def by_cost_effectiveness(matrix: Matrix, point: RelaxedSolution, run: Run) -> IndexArray:
    return choose_greedily(matrix, [cost_per_row(matrix)], run, point.columns).columns


def by_primal_dual(matrix: Matrix, point: RelaxedSolution, run: Run) -> IndexArray:
    """After Balas and Carrera: the primal-dual loop goes on from the transformed multipliers."""
    _, reduced_cost = transformed(matrix, point)
    run.spend(2 * matrix.nonzero_count)
    order = indices(np.arange(matrix.row_count))
    return raise_duals(matrix, order, PrimalDualRules(), run, reduced_cost=reduced_cost).columns


def _solver(complete: Completion) -> Callable[[Problem, HeuristicOptions, Run], None]:
    def solve(problem: Problem, options: HeuristicOptions, run: Run) -> None:
        def build_cover(loop: SubgradientLoop, point: RelaxedSolution) -> None:
            if (loop.iteration - 1) % options.interval == 0:
                matrix = loop.subproblem.matrix
                cover = trimmed(matrix, complete(matrix, point, run))  # step 3
                offer_completed(loop.subproblem, cover, problem)

        solve_subgradient(problem, options, run, build_cover)

    return solve


solve_lh_oc = _solver(by_cost)
solve_lh_rc = _solver(by_reduced_cost)
solve_lh_ce = _solver(by_cost_effectiveness)
solve_lh_pd = _solver(by_primal_dual)
