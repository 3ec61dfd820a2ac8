"""The best few {0, 1/2} cuts for one LP solution."""

import math
from collections.abc import Callable, Generator

import numpy as np

from mincover_solver.compiled.arrays import Float64Array, Float64Table, IndexArray, indices, where
from mincover_solver.mip.cuts.parity import (
    Inequalities,
    choose_unlike,
    eliminate_parity,
    fill_system,
    new_system,
    write_cuts,
)
from mincover_solver.mip.model import Mip
from mincover_solver.mip.parameters import SearchParameters
from mincover_solver.mip.sparse import Entries
from mincover_solver.sparse.tolerances import INTEGRALITY

_LARGEST_ROW = 1e6  # the sum of its entries' sizes, so that any sum of such rows is exact
_MOST_INEQUALITIES = 4_000  # each has a bit for every other
_MOST_CELLS = 2_000_000  # of the candidates' dense table
_LEAST_DEPTH = 1e-4  # from the LP's solution to the cut


def zero_half_cuts(
    mip: Mip,
    values: Float64Array,
    tuning: SearchParameters,
    rng: np.random.Generator,
    spend: Callable[[int], None],
) -> Generator[None, None, tuple[Entries, Float64Array]]:
    """Their entries and lower bounds. The MIP's whole rows must have whole bounds."""
    given, is_high = _tight_inequalities(mip, values, tuning, rng), values > 0.5
    distance = np.minimum(values, 1 - values)
    fractional = where(distance > INTEGRALITY)
    jitter = 1 + tuning.cut_noise * rng.random(len(fractional))
    fractional = fractional[np.argsort(-distance[fractional] * jitter)]
    place_of = np.full(len(values), -1)
    place_of[fractional] = np.arange(len(fractional))
    room = min(tuning.cut_candidates, 1 + _MOST_CELLS // max(len(values), 1))
    system = new_system(len(given.row), distance[fractional], room)
    fill_system(given, is_high, place_of, system)
    cursor = system.cursor
    spend(500_000 + 6 * mip.nonzero_count + cursor.work)
    while cursor.column < len(fractional) and cursor.found < room:
        cursor.work = 0
        eliminate_parity(system, given.slack, tuning.work_per_slice)
        spend(cursor.work)
        yield

    cuts, bounds = np.zeros((cursor.found, len(values))), np.zeros(cursor.found)
    spend(write_cuts(given, is_high, system.found, cuts, bounds) + 3 * cuts.size)
    ranked = _deepest(cuts, bounds, values)[: 4 * tuning.cuts_per_round]
    directions = np.ascontiguousarray(cuts[np.ix_(ranked, fractional)])
    directions /= _lengths(directions)[:, None]
    is_chosen = np.zeros(len(ranked), np.bool_)
    spend(choose_unlike(directions, tuning.most_cosine, is_chosen, tuning.cuts_per_round))
    cuts, bounds = cuts[ranked[is_chosen]], bounds[ranked[is_chosen]]
    row, column = np.nonzero(cuts)
    return Entries(indices(row), indices(column), cuts[row, column]), bounds


def _tight_inequalities(
    mip: Mip, values: Float64Array, tuning: SearchParameters, rng: np.random.Generator
) -> Inequalities:
    """The nearer side of each whole row that has little slack, in a random order."""
    least, most, _, allowance = mip.row_sums
    row, column, value = mip.entries
    activity = np.bincount(row, value * values[column], mip.row_count)
    above, below = activity - mip.row_lower, mip.row_upper - activity
    slack = np.where(
        (allowance == 0) & (most - least <= _LARGEST_ROW), np.fmin(above, below), math.inf
    )
    slack[slack < INTEGRALITY] = 0.0
    rows = rng.permutation(where(slack < tuning.most_cut_slack))
    rows = rows[np.argsort(slack[rows], kind="stable")[:_MOST_INEQUALITIES]]
    is_lower = above[rows] <= below[rows]
    bound = np.where(is_lower, mip.row_lower[rows], -mip.row_upper[rows])
    return Inequalities(mip.rows, rows, np.where(is_lower, 1.0, -1.0), bound, slack[rows])


def _deepest(cuts: Float64Table, bounds: Float64Array, values: Float64Array) -> IndexArray:
    # einsum, since a matrix product may start threads.
    depth = (bounds - np.einsum("ij,j->i", cuts, values)) / _lengths(cuts)
    return indices(np.argsort(-depth, kind="stable")[: (depth > _LEAST_DEPTH).sum()])


def _lengths(table: Float64Table) -> Float64Array:
    lengths: Float64Array = np.sqrt(np.einsum("ij,ij->i", table, table)).clip(1)
    return lengths
