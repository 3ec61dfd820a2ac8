"""What the searches take from the Lagrangian relaxation: multipliers, cores and sets to keep."""

import numpy as np

from mincover_solver.catalog.lagrangian import SiftingOptions
from mincover_solver.compiled.arrays import Float64Array, IndexArray, indices
from mincover_solver.core.problem import Problem
from mincover_solver.core.run import Run
from mincover_solver.covering.heuristics.regions import gap_shares, row_shares
from mincover_solver.papers.lagrangian.cores import Priced, core_columns, sift_multipliers
from mincover_solver.papers.lagrangian.step_sizes import Halving
from mincover_solver.papers.residuals import cut
from mincover_solver.sparse.matrix import Matrix
from mincover_solver.sparse.residual import Residual

_STEPPING = SiftingOptions(zeroing=True)
_LONGEST_INTERVAL = 100


def first_prices(
    problem: Problem, original: Residual, multipliers: Float64Array, run: Run
) -> Priced:
    """The subgradient method by sifting, from multipliers that may be far off."""
    step_size = Halving(size=1.0, least=0.001)
    return sift_multipliers(
        problem, original, multipliers, _STEPPING, run, step_size, _LONGEST_INTERVAL
    )


def quick_prices(
    problem: Problem, subproblem: Residual, multipliers: Float64Array, run: Run
) -> Priced:
    """The same in fewer steps, from multipliers that were good before some columns were taken."""
    step_size = Halving(size=0.5, patience=15, least=0.01)
    return sift_multipliers(
        problem, subproblem, multipliers, _STEPPING, run, step_size, _LONGEST_INTERVAL
    )


def core_of(
    subproblem: Residual, prices: Priced, per_row: int, cover: IndexArray, run: Run
) -> Residual:
    """The part's columns of least reduced cost, and those that it has of the problem's `cover`."""
    kept = core_columns(subproblem.matrix, prices.reduced_cost, per_row)
    kept[subproblem.columns_from_parent(cover)] = True
    run.statistics["core_sets"] = int(kept.sum())
    return cut(subproblem, run, kept=kept)


def soundest_columns(
    matrix: Matrix, cover: IndexArray, prices: Priced, share: float, run: Run
) -> IndexArray:
    """Columns of `cover` that hold at most this share of the rows, and the least of the gap.

    Noise makes each call differ.
    """
    gap = gap_shares(matrix, cover, prices.multipliers)
    order = np.argsort((gap + gap.mean()) * run.rng.uniform(0.5, 1.5, len(cover)), kind="stable")
    held = np.cumsum(row_shares(matrix, cover)[order])
    run.spend(matrix.nonzero_count)
    return indices(cover[order[:-1][held[:-1] <= share * matrix.row_count]])
