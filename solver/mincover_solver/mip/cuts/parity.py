"""{0, 1/2} cuts (Caprara and Fischetti 1996): half the sum of some whole rows, rounded up.

Such a cut is broken if the sum's bound is odd, and its loss is below 1: the rows' slacks, plus each
odd column's distance from 0 or 1. Elimination modulo 2 looks for those (Koster, Zymolka and
Kutschka 2009). It only chooses rows: any choice gives a true cut, worked out in whole numbers.
"""

from typing import NamedTuple

import numpy as np

from mincover_solver.compiled.arrays import (
    BoolArray,
    Float64Array,
    Float64Table,
    IndexArray,
    Int64Array,
    Scalars,
)
from mincover_solver.compiled.bits import (
    BitTable,
    empty_table,
    has_bit,
    lowest_bit,
    set_bit,
    without_lowest,
)
from mincover_solver.compiled.jit import as_int, inline, kernel
from mincover_solver.mip.sparse import SparseRows

MOST_LOSS = 0.9


class Inequalities(NamedTuple):
    """Each is a row times a sign, and is at least its bound."""

    rows: SparseRows
    row: IndexArray
    sign: Float64Array
    bound: Float64Array
    slack: Float64Array


class ParityCursor(Scalars):
    column: int
    found: int
    work: int


class ParitySystem(NamedTuple):
    """Each line is a sum of inequalities, on the fractional columns."""

    odd_columns: BitTable
    terms: BitTable
    is_odd: BoolArray  # its bound, once the columns nearer to 1 are complemented
    slack: Float64Array
    size: Int64Array  # at least its number of terms
    is_pivot: BoolArray
    least_loss: Float64Array  # of the cuts that the line has given
    distance: Float64Array  # per fractional column, falling
    found: BitTable  # the terms of broken cuts
    cursor: ParityCursor


def new_system(count: int, distance: Float64Array, most_cuts: int) -> ParitySystem:
    return ParitySystem(
        empty_table(count, len(distance)),
        empty_table(count, count),
        np.zeros(count, np.bool_),
        np.zeros(count),
        np.ones(count, np.int64),
        np.zeros(count, np.bool_),
        np.full(count, MOST_LOSS),
        distance,
        empty_table(most_cuts, count),
        ParityCursor(),
    )


@inline
def _sum_over(table: BitTable, line: int, amounts: Float64Array, total: float) -> float:
    """Stops once it is too much."""
    for word in range(table.shape[1]):
        bits = table[line, word]
        while bits and total < MOST_LOSS:
            total, bits = total + amounts[64 * word + lowest_bit(bits)], without_lowest(bits)
    return total


@inline
def _keep_if_broken(system: ParitySystem, line: int) -> None:
    cursor = system.cursor
    if system.is_odd[line] and cursor.found < len(system.found):
        loss = _sum_over(system.odd_columns, line, system.distance, system.slack[line])
        if loss < system.least_loss[line] - 0.05:
            system.least_loss[line] = loss
            for word in range(system.terms.shape[1]):
                system.found[cursor.found, word] = system.terms[line, word]
            cursor.found += 1


@kernel
def fill_system(
    given: Inequalities, is_high: BoolArray, place_of: Int64Array, system: ParitySystem
) -> None:
    """`place_of` gives each column's place among the fractional ones, or -1."""
    rows = given.rows
    for line, row in enumerate(given.row):
        is_odd = as_int(given.bound[line]) & 1 == 1
        for k in range(rows.start[row], rows.start[row + 1]):
            if as_int(rows.value[k]) & 1:
                is_odd ^= is_high[rows.indices[k]]
                if place_of[rows.indices[k]] >= 0:
                    set_bit(system.odd_columns, line, place_of[rows.indices[k]])
        system.is_odd[line], system.slack[line] = is_odd, given.slack[line]
        set_bit(system.terms, line, line)
        _keep_if_broken(system, line)
        system.cursor.work += 20 + 3 * as_int(rows.start[row + 1] - rows.start[row])


@kernel
def eliminate_parity(system: ParitySystem, slack: Float64Array, budget: int) -> None:
    """Clear the next columns from all lines but one each. `slack` is per inequality."""
    cursor, odd, terms = system.cursor, system.odd_columns, system.terms
    while cursor.column < len(system.distance) and cursor.work < budget:
        column, pivot, best = cursor.column, -1, np.inf
        cursor.column += 1
        cursor.work += 4 * len(odd)
        for line in range(len(odd)):
            if has_bit(odd, line, column) and not system.is_pivot[line]:
                key = system.slack[line] + 1e-6 * system.size[line]
                if key < best:
                    pivot, best = line, key
        if pivot < 0 or system.slack[pivot] >= system.distance[column]:
            continue
        system.is_pivot[pivot] = True
        for line in range(len(odd)):
            if line != pivot and has_bit(odd, line, column) and system.slack[line] < MOST_LOSS:
                for word in range(odd.shape[1]):
                    odd[line, word] ^= odd[pivot, word]
                for word in range(terms.shape[1]):
                    terms[line, word] ^= terms[pivot, word]
                system.is_odd[line] ^= system.is_odd[pivot]
                system.size[line] = min(system.size[line] + system.size[pivot], len(odd))
                if system.slack[pivot] > 0:
                    system.slack[line] = _sum_over(terms, line, slack, 0.0)
                _keep_if_broken(system, line)
                cursor.work += 30 + odd.shape[1] + terms.shape[1]


@kernel
def write_cuts(
    given: Inequalities,
    is_high: BoolArray,
    found: BitTable,
    cuts: Float64Table,
    bounds: Float64Array,
) -> int:
    """Into zeros, a dense row for each cut, which is at least its bound. Returns the work."""
    rows, work = given.rows, 0
    for number in range(len(cuts)):
        cut, bound = cuts[number], 0.0
        for word in range(found.shape[1]):
            bits = found[number, word]
            while bits:
                line, bits = 64 * word + lowest_bit(bits), without_lowest(bits)
                row, bound = given.row[line], bound + given.bound[line]
                for k in range(rows.start[row], rows.start[row + 1]):
                    cut[rows.indices[k]] += given.sign[line] * rows.value[k]
                work += 10 + as_int(rows.start[row + 1] - rows.start[row])
        for column in range(len(cut)):
            if as_int(cut[column]) & 1:  # made even by x >= 0, or by -x >= -1
                cut[column] += -1 if is_high[column] else 1
                bound -= is_high[column]
            cut[column] /= 2
        bounds[number] = np.ceil(bound / 2)
    return work + 3 * cuts.size


@kernel
def choose_unlike(
    directions: Float64Table, most_cosine: float, is_chosen: BoolArray, wanted: int
) -> int:
    """The first ones that are not nearly parallel. They have length 1. Returns the work."""
    work = 0
    for number in range(len(directions)):
        is_chosen[number] = wanted > 0
        for other in range(number):
            if is_chosen[number] and is_chosen[other]:
                cosine = 0.0
                for k in range(directions.shape[1]):
                    cosine += directions[number, k] * directions[other, k]
                is_chosen[number] = cosine <= most_cosine
                work += directions.shape[1]
        wanted -= is_chosen[number]
    return work
