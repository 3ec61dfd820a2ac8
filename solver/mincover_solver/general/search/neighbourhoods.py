"""The subproblems that are worth a search: a core, a region, or what some covers dispute."""

import numpy as np

from mincover_solver.compiled.arrays import BoolArray, IndexArray, mask_of, where
from mincover_solver.compiled.jit import kernel
from mincover_solver.core.team import Team
from mincover_solver.formulation.residual import Infeasible, ResidualModel, residual
from mincover_solver.general.problem import GeneralProblem
from mincover_solver.general.search.parameters import CoreParameters
from mincover_solver.sparse.core import best_per_row
from mincover_solver.sparse.matrix import Matrix, columns_of, rows_of


def core_columns(team: Team[GeneralProblem], breadth: float) -> BoolArray:
    """Those whose reduced costs are nearest 0: `breadth` for each fractional one, and some more."""
    matrix, values, tuning = team.problem.matrix, team.values, team.run.parameters[CoreParameters]
    # The LP pays for each step towards a demand that pays only as a whole, and so misleads.
    model = team.problem.model
    is_misleading = (((model.demand > 1) | model.has_amounts) & (model.penalty < np.inf)).any()
    if not team.has_duals or is_misleading:
        return np.ones(matrix.column_count, np.bool_)
    doubt = np.abs(team.duals.reduced_cost)
    is_fractional = np.abs(values - 0.5) < 0.5 - tuning.integral
    size = int(breadth * max(is_fractional.sum(), tuning.least_fractional))
    size = min(size, matrix.column_count - 1)
    is_free: BoolArray = is_fractional | (doubt <= np.partition(doubt, size)[size])
    team.run.spend(10 * matrix.column_count)
    if team.problem.model.has_needed_rows:
        is_free |= best_per_row(matrix, doubt, round(breadth) + tuning.spares_per_row)
        team.run.spend(3 * matrix.nonzero_count)
    return is_free


def core(team: Team[GeneralProblem], breadth: float) -> ResidualModel:
    """It holds the best cover. Outside it, a column is taken if its reduced cost is negative."""
    model, cover = team.problem.model, team.problem.cover
    is_free, is_taken = core_columns(team, breadth), team.duals.reduced_cost < 0
    if cover is not None:
        is_free |= is_taken != mask_of(cover, len(is_free))
    team.run.spend(500_000 + 3 * model.matrix.nonzero_count)
    try:
        return residual(model, where(is_taken & ~is_free), is_free)
    except Infeasible:
        return residual(model)


@kernel
def _spread(
    matrix: Matrix,
    in_pool: BoolArray,
    is_chosen: BoolArray,
    queue: IndexArray,
    wanted: int,
    is_near: BoolArray,
    is_passed: BoolArray,
) -> None:
    """Breadth first from queue[0], until it has met `wanted` chosen columns.

    Those are marked in is_near, and so is every unchosen column that shares a row with one.
    """
    is_near[queue[0]] = True
    head, size, met = 0, 1, int(is_chosen[queue[0]])
    while head < size:
        column = queue[head]
        head += 1
        if met >= wanted and not is_chosen[column]:
            continue
        for row in rows_of(matrix, column):
            if not is_passed[row]:
                is_passed[row] = True
                for other in columns_of(matrix, row):
                    is_new = in_pool[other] and not is_near[other]
                    if is_new and (met < wanted or not is_chosen[other]):
                        is_near[other], queue[size] = True, other
                        size += 1
                        met += is_chosen[other]


def region(
    team: Team[GeneralProblem], cover: IndexArray, in_pool: BoolArray, size: int, patches: int
) -> ResidualModel:
    """About `size` of the cover's columns are set free, and their neighbours in the pool.

    With several patches, a search can move a set or some of the budget from one to another.
    """
    matrix, rng = team.problem.model.matrix, team.run.rng
    is_chosen = mask_of(cover, matrix.column_count)
    in_pool = in_pool | is_chosen
    is_near, is_passed = np.zeros_like(in_pool), np.zeros(matrix.row_count, np.bool_)
    queue = np.empty(matrix.column_count, np.uint32)
    for _ in range(size):
        seeds = where(in_pool & ~is_near) if rng.random() < 0.5 else cover[~is_near[cover]]
        if (left := size - int(is_near[cover].sum())) <= 0 or not len(seeds):
            break
        queue[0] = rng.choice(seeds)
        _spread(
            matrix, in_pool, is_chosen, queue, min(left, -(-size // patches)), is_near, is_passed
        )
        team.run.spend(20_000 + matrix.column_count)
    rest = residual(team.problem.model, cover[~is_near[cover]], is_near)
    team.run.spend(_work_of_cutting(matrix, rest))
    return rest


def disputed(team: Team[GeneralProblem], covers: list[IndexArray]) -> ResidualModel:
    """The columns that some of these covers hold, and others do not."""
    matrix = team.problem.model.matrix
    votes = np.bincount(np.concatenate(covers), minlength=matrix.column_count)
    rest = residual(team.problem.model, where(votes == len(covers)), votes > 0)
    team.run.spend(_work_of_cutting(matrix, rest))
    return rest


def _work_of_cutting(matrix: Matrix, rest: ResidualModel) -> int:
    lines = 40 * matrix.row_count + 10 * matrix.column_count + 100 * len(rest.taken)
    return 300_000 + lines + 10 * rest.model.matrix.nonzero_count
