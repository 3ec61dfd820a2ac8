"""The subgradient method on a priced core: section 4 of Umetani and Yagiura 2007.

The paper does not say which bound the step rule watches. Ours watches the core's value, and starts
afresh only when pricing finds a better true bound.
"""

import numpy as np

from mincover_solver.catalog.lagrangian import SiftingOptions
from mincover_solver.compiled.arrays import BoolArray, Float64Array, where
from mincover_solver.core.problem import Problem
from mincover_solver.core.run import Run
from mincover_solver.formulation.duals import Duals
from mincover_solver.papers.construction.greedy import start_with_greedy
from mincover_solver.papers.lagrangian.step_sizes import StepSize
from mincover_solver.papers.lagrangian.subgradient_loop import SubgradientLoop
from mincover_solver.papers.residuals import cut
from mincover_solver.sparse.core import best_per_row
from mincover_solver.sparse.duals import cost_shares, priced
from mincover_solver.sparse.matrix import Matrix, Submatrix
from mincover_solver.sparse.residual import residual

_PROMISING = 0.1  # of the least cost, which is 1 in the paper's instances
_FIRST_INTERVAL = 10
_NO_GAP = 1e-6


def solve_sifting(problem: Problem, options: SiftingOptions, run: Run) -> None:
    start_with_greedy(problem, run)
    best = sift_multipliers(
        problem, residual(problem.matrix), cost_shares(problem.matrix), options, run
    )
    run.statistics["lagrangian_bound"] = best.bound


def sift_multipliers(
    problem: Problem,
    original: Submatrix,
    multipliers: Float64Array,
    options: SiftingOptions,
    run: Run,
    step_size: StepSize | None = None,
    longest_interval: int = 1_000_000,
) -> Duals:
    """Good multipliers for `original`, one per row of the problem. Their bound counts its offset.

    If it is all of the problem, each pricing offers them.
    """

    def price(multipliers: Float64Array) -> Duals:
        """(4.1)."""
        run.count("pricings")
        run.spend(3 * original.matrix.nonzero_count)
        if original.matrix.nonzero_count == problem.matrix.nonzero_count:
            _, bound, reduced_cost, _ = problem.offer_multipliers(multipliers)
        else:
            bound, reduced_cost = priced(original.matrix, multipliers[original.row_to_parent])
        return Duals(multipliers.copy(), original.offset + bound, reduced_cost)

    def core_at(prices: Duals) -> Submatrix:
        chosen = core_columns(original.matrix, prices.reduced_cost, options.sets_per_element)
        run.statistics["core_sets"] = int(chosen.sum())
        return cut(original, run, kept=chosen)

    best = price(multipliers)
    loop = SubgradientLoop(problem, core_at(best), multipliers, options, run)
    loop.step_size = step_size or loop.step_size
    interval = due = _FIRST_INTERVAL
    for point in loop.points():
        core_bound = original.offset + point.bound
        if loop.iteration < due and core_bound <= problem.cutoff and not loop.is_stationary:
            continue
        latest = price(loop.multipliers)
        if latest.bound > best.bound:
            # A core's best value is no bound, and may be out of the next core's reach. It is
            # dropped only after a true gain, or a core that misleads would never shorten the step.
            best = latest
            loop.best_bound, loop.best_multipliers = best.bound, best.multipliers
        if best.bound > problem.cutoff:
            return best
        gap = (core_bound - latest.bound) / problem.upper_bound
        if gap > _NO_GAP or not loop.is_stationary:  # or else the core's optimum is the original's
            loop.subproblem = core_at(latest)
        interval = min(next_interval(interval, gap), longest_interval)
        due = loop.iteration + interval
    return max(best, price(loop.best_multipliers), key=lambda prices: prices.bound)


def core_columns(matrix: Matrix, reduced_cost: Float64Array, per_row: int) -> BoolArray:
    """Steps 2 and 3 of updating the core."""
    chosen = best_per_row(matrix, reduced_cost, per_row)
    promising = where(reduced_cost < _PROMISING * matrix.cost.min())
    most = per_row * matrix.row_count
    if len(promising) > most:
        promising = promising[np.argpartition(reduced_cost[promising], most)[:most]]
    chosen[promising] = True
    return chosen


def next_interval(interval: int, gap: float) -> int:
    """(4.2)."""
    for most_gap, factor in ((_NO_GAP, 10), (0.02, 5), (0.2, 2)):
        if gap <= most_gap:
            return factor * interval
    return _FIRST_INTERVAL
