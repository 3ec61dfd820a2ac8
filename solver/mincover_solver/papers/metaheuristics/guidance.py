"""What the searches take from the Lagrangian relaxation: multipliers, cores and sets to keep."""

import numpy as np

from mincover_solver.catalog.lagrangian import SiftingOptions
from mincover_solver.compiled.arrays import Float64Array, IndexArray, indices
from mincover_solver.core.problem import Problem
from mincover_solver.core.run import Run
from mincover_solver.covering.heuristics.regions import gap_shares, row_shares
from mincover_solver.formulation.duals import Duals
from mincover_solver.papers.lagrangian.cores import core_columns, sift_multipliers
from mincover_solver.papers.lagrangian.step_sizes import Halving
from mincover_solver.papers.residuals import cut
from mincover_solver.sparse.matrix import Matrix, Submatrix

_STEPPING = SiftingOptions(zeroing=True)
_INTERVAL = 100  # iterations between two pricings, at most


def sifted_duals(
    problem: Problem, rest: Submatrix, multipliers: Float64Array, run: Run, are_near: bool = False
) -> Duals:
    """The subgradient method by sifting. It takes fewer steps if they `are_near`."""
    step_size = Halving(0.5, patience=15, least=0.01) if are_near else Halving(1.0, least=0.001)
    return sift_multipliers(problem, rest, multipliers, _STEPPING, run, step_size, _INTERVAL)


def core_of(
    subproblem: Submatrix, prices: Duals, per_row: int, cover: IndexArray, run: Run
) -> Submatrix:
    """Its columns of least reduced cost, and those that it has of the problem's `cover`."""
    kept = core_columns(subproblem.matrix, prices.reduced_cost, per_row)
    kept[subproblem.columns_from_parent(cover)] = True
    run.statistics["core_sets"] = int(kept.sum())
    return cut(subproblem, run, kept=kept)


def soundest_columns(
    matrix: Matrix, cover: IndexArray, prices: Duals, share: float, run: Run
) -> IndexArray:
    """Columns of `cover` that hold at most this share of the rows, and the least of the gap.

    Noise makes each call differ.
    """
    gap = gap_shares(matrix, cover, prices.multipliers)
    order = np.argsort((gap + gap.mean()) * run.rng.uniform(0.5, 1.5, len(cover)), kind="stable")
    held = np.cumsum(row_shares(matrix, cover)[order])
    run.spend(matrix.nonzero_count)
    return indices(cover[order[:-1][held[:-1] <= share * matrix.row_count]])
