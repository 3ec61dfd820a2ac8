"""The primal-dual heuristics of Yelbay 2009, chapter 3.

`exact_finish` is her PostProc.
"""

from collections.abc import Iterator
from itertools import combinations, permutations

import numpy as np

from mincover_solver.catalog.construction import (
    ElementOrder,
    InterchangeOptions,
    Pdh2Options,
    PdhOptions,
)
from mincover_solver.compiled.arrays import IndexArray, indices
from mincover_solver.core.problem import Problem
from mincover_solver.core.run import Run
from mincover_solver.covering.problem import CoveringProblem
from mincover_solver.mip.highs.search import search_covers
from mincover_solver.papers.construction.greedy_loop import choose_greedily, cost_per_row
from mincover_solver.papers.construction.primal_dual_loop import (
    FIRST,
    LEAST_ADDED_COST,
    MOST_UNCOVERED,
    RANDOM,
    DualSteps,
    PrimalDualRules,
    basic_values,
    raise_duals,
)
from mincover_solver.papers.removal import offer_trimmed, trimmed
from mincover_solver.sparse.matrix import Matrix, submatrix

_TIE_RULES = {
    "first": FIRST,
    "random": RANDOM,
    "most_uncovered": MOST_UNCOVERED,
    "least_added_cost": LEAST_ADDED_COST,
}
_WORK_PER_ORDER = 100_000  # of the Python around the kernels


def solve_pdh(problem: Problem, options: PdhOptions, run: Run) -> None:
    """Algorithms 2, 3, 4 and 6."""
    steps = _raise_duals(problem, options, False, run)
    _finish(problem, steps, steps.columns, options, run)


def solve_pdh2(problem: Problem, options: Pdh2Options, run: Run) -> None:
    """Algorithm 5."""
    steps = _raise_duals(problem, options, options.defer, run)
    _finish(problem, steps, _complementary_cover(problem.matrix, steps, run), options, run)


def solve_interchange(problem: Problem, options: InterchangeOptions, run: Run) -> None:
    """Section 3.3."""
    matrix = problem.matrix
    for order in _orders_to_try(_element_order(matrix, options.order), options.all_orders_up_to):
        steps = raise_duals(matrix, order, PrimalDualRules(), run)
        columns = steps.columns
        if options.algorithm == "pdh2":
            columns = _complementary_cover(matrix, steps, run)
        cover = trimmed(matrix, columns, matrix.cost)
        if matrix.cost[cover].sum() <= problem.cutoff:
            problem.offer_cover(cover)
        if steps.multipliers.sum() > problem.duals.bound * (1 + 1e-9):
            problem.offer_multipliers(steps.multipliers)
        run.count("iterations")
        run.spend(_WORK_PER_ORDER)
        if run.should_stop():
            return


def pdh_cover(matrix: Matrix, run: Run) -> IndexArray:
    """What `pdh` gives with its defaults."""
    steps = raise_duals(matrix, _element_order(matrix, "count"), PrimalDualRules(), run)
    return trimmed(matrix, steps.columns, matrix.cost)


def _element_order(matrix: Matrix, order: ElementOrder) -> IndexArray:
    key = np.diff(matrix.row_start)
    if order == "cost_ratio":
        starts, sizes = matrix.row_start[:-1], np.diff(matrix.column_start).astype(float)
        total_cost = np.add.reduceat(matrix.cost[matrix.row_columns], starts)
        key = total_cost / np.add.reduceat(sizes[matrix.row_columns], starts)
    return indices(np.argsort(key, kind="stable"))


def _raise_duals(problem: Problem, options: PdhOptions, defers: bool, run: Run) -> DualSteps:
    matrix = problem.matrix
    rules = PrimalDualRules(
        window=options.candidates, tie_rule=_TIE_RULES[options.tie_rule], defers=defers
    )
    return raise_duals(matrix, _element_order(matrix, options.order), rules, run)


def _complementary_cover(matrix: Matrix, steps: DualSteps, run: Run) -> IndexArray:
    """Algorithm 5, lines 25 to 37: the columns of positive value, and the greedy's for the rest."""
    positive = steps.columns[basic_values(matrix, steps) > 0]
    return choose_greedily(matrix, [cost_per_row(matrix)], run, positive).columns


def _finish(
    problem: Problem, steps: DualSteps, columns: IndexArray, options: PdhOptions, run: Run
) -> None:
    run.count("iterations", len(steps.columns))
    offer_trimmed(problem, columns, problem.matrix.cost, run)
    run.statistics["dual_value"] = problem.offer_multipliers(steps.multipliers).bound
    if options.exact_finish and not run.should_stop():
        _finish_exactly(problem, columns, run)


def _finish_exactly(problem: Problem, columns: IndexArray, run: Run) -> None:
    """PostProc in section 3.1. Its bound holds only among these columns, so it is not offered."""
    chosen = submatrix(problem.matrix, columns=np.sort(columns))

    def pass_on(inner: Problem) -> None:
        if inner.cover is not None:
            problem.offer_cover(chosen.column_to_parent[inner.cover])

    among_chosen = CoveringProblem(chosen.matrix)
    among_chosen.on_change = pass_on
    among_chosen.offer_cover(indices(np.arange(len(columns))))
    search_covers(among_chosen, None, run)


def _orders_to_try(order: IndexArray, all_orders_up_to: int) -> Iterator[IndexArray]:
    if len(order) <= all_orders_up_to:
        yield from map(indices, permutations(order))
        return
    yield order
    for first, second in combinations(range(len(order)), 2):
        swapped = order.copy()
        swapped[first], swapped[second] = order[second], order[first]
        yield swapped
