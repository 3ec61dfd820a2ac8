"""{0, 1/2} cuts (Caprara and Fischetti 1996): half the sum of an odd number of rows, rounded up.

Such a cut is broken if the rows' surpluses, and the values of the columns that are in an odd number
of them, come to less than 1. Elimination modulo 2 looks for those, among 64 nearby rows at a time.
"""

from typing import NamedTuple

import numpy as np

from mincover_solver.compiled.arrays import BoolArray, Float64Array, IndexArray, UInt64Array
from mincover_solver.compiled.bits import bit_count, lowest_bit, without_lowest
from mincover_solver.compiled.jit import inline, kernel
from mincover_solver.covering.relaxation.cuts.rows import CutBuffer, end_cut, write_column
from mincover_solver.sparse.matrix import Matrix, columns_of, rows_of

_ROWS = 64  # the bits of a word
_MOST_COLUMNS = 512
_MOST_LOSS = 0.8  # of the 1 that a cut has to spend


class Region(NamedTuple):
    """Some rows of the support: the columns in use, on the rows that are nearly tight."""

    surplus: Float64Array  # per row of the support
    is_used: BoolArray  # per row of the support: some region has had it
    holders: UInt64Array  # per column of the support: the region's rows that it is in, as bits
    rows: IndexArray
    columns: IndexArray  # by falling value
    sums: UInt64Array  # per row of the region: the rows that have been added up in its place
    best: UInt64Array  # the same, when that made its best cut
    least_loss: Float64Array
    multiplicity: IndexArray  # per column of the matrix; all 0 between cuts


def new_region(matrix: Matrix, support: Matrix, surplus: Float64Array) -> Region:
    return Region(
        surplus,
        np.zeros(support.row_count, np.bool_),
        np.zeros(support.column_count, np.uint64),
        np.zeros(_ROWS, np.uint32),
        np.zeros(_MOST_COLUMNS, np.uint32),
        np.zeros(_ROWS, np.uint64),
        np.zeros(_ROWS, np.uint64),
        np.zeros(_ROWS),
        np.zeros(matrix.column_count, np.uint32),
    )


@inline
def _gather(support: Matrix, region: Region, seed: int) -> tuple[int, int]:
    """Breadth first from the seed. Returns how many rows and columns. Costs are the values."""
    rows, columns, done, values = 1, 0, 0, support.cost
    region.rows[0], region.is_used[seed] = seed, True
    while done < rows and columns + len(columns_of(support, region.rows[done])) <= _MOST_COLUMNS:
        for column in columns_of(support, region.rows[done]):
            if not region.holders[column]:
                place, columns = columns, columns + 1
                while place and values[region.columns[place - 1]] < values[column]:
                    region.columns[place], place = region.columns[place - 1], place - 1
                region.columns[place] = column
                for row in rows_of(support, column)[: 4 * _ROWS]:
                    if rows < _ROWS and not region.is_used[row]:
                        region.rows[rows], region.is_used[row], rows = row, True, rows + 1
            region.holders[column] |= np.uint64(1) << np.uint64(done)
        done += 1
    return done, columns


@inline
def _loss(support: Matrix, region: Region, columns: int, added: np.uint64) -> float:
    loss, rows = 0.0, added
    while rows:
        loss, rows = loss + region.surplus[region.rows[lowest_bit(rows)]], without_lowest(rows)
    for column in region.columns[:columns]:
        loss += support.cost[column] * (bit_count(region.holders[column] & added) & 1)
        if loss >= _MOST_LOSS:
            break
    return loss


@inline
def _eliminate(support: Matrix, region: Region, rows: int, columns: int) -> int:
    """Clear each column from all sums but one. Writes `best`, and returns the work."""
    sums, pivots, work = region.sums, np.uint64(0), 0
    for place in range(rows):
        sums[place], region.least_loss[place] = np.uint64(1) << np.uint64(place), _MOST_LOSS
    for column in region.columns[:columns]:
        odd, pivot = np.uint64(0), -1
        for place in range(rows):
            if bit_count(region.holders[column] & sums[place]) & 1:
                odd |= np.uint64(1) << np.uint64(place)
                is_free = not pivots >> np.uint64(place) & np.uint64(1)
                if is_free and (pivot < 0 or bit_count(sums[place]) < bit_count(sums[pivot])):
                    pivot = place
        work += 100 + 2 * rows
        if pivot < 0:
            continue
        pivots |= np.uint64(1) << np.uint64(pivot)
        while odd:
            place, odd = lowest_bit(odd), without_lowest(odd)
            if place != pivot:
                sums[place] ^= sums[pivot]
                if bit_count(sums[place]) & 1:
                    loss, work = _loss(support, region, columns, sums[place]), work + columns
                    if loss < region.least_loss[place]:
                        region.best[place], region.least_loss[place] = sums[place], loss
    return work


@inline
def _write_cut(
    matrix: Matrix, row_to_parent: IndexArray, region: Region, added: np.uint64, buffer: CutBuffer
) -> None:
    for is_counting in (True, False):
        rows = added
        while rows:
            for column in columns_of(matrix, row_to_parent[region.rows[lowest_bit(rows)]]):
                region.multiplicity[column] = (region.multiplicity[column] + 1) * is_counting
                if region.multiplicity[column] & 1:  # so half of it, rounded up
                    write_column(buffer, column)
                buffer.filling.work += 3
            rows = without_lowest(rows)
    end_cut(buffer, (bit_count(added) + 1) // 2, True)


@kernel
def find_zero_half(
    matrix: Matrix,
    support: Matrix,
    row_to_parent: IndexArray,
    seeds: IndexArray,
    region: Region,
    buffer: CutBuffer,
    budget: int,
) -> None:
    """The support's costs are the columns' values, and the seeds are its rows."""
    filling = buffer.filling
    while filling.seed < len(seeds) and filling.work < budget:
        seed = seeds[filling.seed]
        filling.seed += 1
        if region.is_used[seed]:
            continue
        rows, columns = _gather(support, region, seed)
        filling.work += _eliminate(support, region, rows, columns)
        for place in range(rows):
            if region.least_loss[place] < _MOST_LOSS:
                _write_cut(matrix, row_to_parent, region, region.best[place], buffer)
        for column in region.columns[:columns]:
            region.holders[column] = 0
