"""Which columns of a cover to set free."""

import numpy as np

from mincover_solver.compiled.arrays import BoolArray, Float64Array, IndexArray, mask_of
from mincover_solver.compiled.jit import kernel
from mincover_solver.compiled.rng import RandomState, random_below
from mincover_solver.sparse.matrix import Matrix, columns_of, cover_counts, rows_of


@kernel
def _deduct_shares(
    matrix: Matrix, cover: IndexArray, count: IndexArray, weight: Float64Array, left: Float64Array
) -> None:
    for place, column in enumerate(cover):
        for row in rows_of(matrix, column):
            left[place] -= weight[row] / count[row]


def row_shares(matrix: Matrix, cover: IndexArray) -> Float64Array:
    """How many rows each column of the cover holds, with a shared row split among its columns."""
    left = np.zeros(len(cover))
    _deduct_shares(matrix, cover, cover_counts(matrix, cover), np.ones(matrix.row_count), left)
    return -left


def gap_shares(matrix: Matrix, cover: IndexArray, multipliers: Float64Array) -> Float64Array:
    """How much of the gap to the Lagrangian bound each column of the cover accounts for.

    That is its cost less its share of its rows' multipliers (Caprara, Fischetti and Toth 1999).
    """
    left = matrix.cost[cover]
    _deduct_shares(matrix, cover, cover_counts(matrix, cover), multipliers, left)
    return np.fmax(left, 0.0)


@kernel
def _grow(
    matrix: Matrix,
    links: Matrix,
    cover: IndexArray,
    holder: IndexArray,
    free: BoolArray,
    region: IndexArray,
    size: int,
    rng: RandomState,
) -> int:
    for place, column in enumerate(cover):
        for row in rows_of(matrix, column):
            if holder[row] == len(cover) or random_below(rng, 2):
                holder[row] = place
    for _ in range(50 * len(region)):
        rows = rows_of(matrix, cover[region[random_below(rng, size)]])
        if not len(rows):
            continue
        rivals = columns_of(links, rows[random_below(rng, len(rows))])
        for row in rows_of(links, rivals[random_below(rng, len(rivals))]):
            if size == len(region):
                return size
            if holder[row] < len(cover) and not free[holder[row]]:
                free[holder[row]], region[size] = True, holder[row]
                size += 1
    return size


def grow_region(
    matrix: Matrix,
    links: Matrix,
    cover: IndexArray,
    seeds: IndexArray,
    size: int,
    rng: RandomState,
) -> BoolArray:
    """Up to `size` places in the cover, reached from `seeds` through the columns of `links`."""
    free, region = mask_of(seeds, len(cover)), np.resize(seeds, max(size, len(seeds)))
    holder = np.full(matrix.row_count, len(cover), np.uint32)
    _grow(matrix, links, cover, holder, free, region, len(seeds), rng)
    return free
