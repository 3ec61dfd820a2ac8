"""A basis's inverse: triangular factors around a dense inverse, and a dense update for each pivot.

Vectors are indexed by place (see `elimination`). Dense updates cost little in vector arithmetic,
and dropping the latest ones undoes a probe's pivots.
"""

from typing import NamedTuple

import numpy as np

from mincover_solver.compiled.arrays import (
    BoolArray,
    Float64Array,
    Float64Table,
    IndexArray,
    Scalars,
)
from mincover_solver.compiled.jit import as_int, inline, routine
from mincover_solver.mip.elimination import ZERO, Elimination
from mincover_solver.mip.sparse import SparseRows, clear, copy, empty_rows, sort_into, subtract

_TRACE = 1e-100  # stands for a zero in a place that is listed as nonzero


class InverseSizes(Scalars):
    tail: int
    updates: int
    work: int


class Sweep(NamedTuple):
    """The three factors in the order of one kind of solve."""

    first: SparseRows
    tail: Float64Array
    last: SparseRows


class Inverse(NamedTuple):
    for_column: Sweep
    for_row: Sweep
    reciprocal: Float64Array
    place_of: IndexArray  # per row
    basic: IndexArray  # per place: its variable
    update: Float64Table  # per pivot: the entering column, solved, with 0 for the pivot itself
    update_place: IndexArray
    update_pivot: Float64Array
    support: IndexArray
    scratch: Float64Array
    sizes: InverseSizes


def new_inverse(elimination: Elimination, most_updates: int) -> Inverse:
    """It shares the pivots and the dense inverse with `elimination`."""
    order, capacity = len(elimination.row_at), len(elimination.upper.row)
    rows = [empty_rows(order, capacity) for _ in range(4)]
    return Inverse(
        Sweep(rows[0], np.empty_like(elimination.tail), rows[1]),
        Sweep(rows[2], elimination.tail, rows[3]),
        elimination.reciprocal,
        np.zeros(order, np.uint32),
        np.zeros(order, np.uint32),
        np.empty((most_updates, order)),
        np.zeros(most_updates, np.uint32),
        np.zeros(most_updates),
        np.zeros(most_updates + 1, np.uint32),
        np.zeros(order),
        InverseSizes(),
    )


@inline
def adopt(inverse: Inverse, elimination: Elimination, is_basic: BoolArray) -> None:
    """Take the factors of a finished elimination."""
    slots, counts = elimination.slots, elimination.counts
    lower, upper, order = elimination.lower, elimination.upper, len(inverse.basic)
    for place in range(order - counts.slots):
        inverse.basic[place] = len(is_basic) - order + elimination.row_at[place]
    for slot in range(counts.slots):
        inverse.basic[slots.place[slot]] = slots.variable[slot]
    for k in range(counts.lower):
        lower.row[k] = inverse.place_of[lower.row[k]]
    for k in range(counts.upper):
        upper.column[k] = slots.place[upper.column[k]]
    sort_into(lower.column, lower.row, lower.value, counts.lower, inverse.for_column.first)
    sort_into(upper.column, upper.row, upper.value, counts.upper, inverse.for_column.last)
    sort_into(upper.row, upper.column, upper.value, counts.upper, inverse.for_row.first)
    sort_into(lower.row, lower.column, lower.value, counts.lower, inverse.for_row.last)
    size = counts.tail
    for i in range(size):
        for j in range(size):
            inverse.for_column.tail[i * size + j] = elimination.tail[j * size + i]
    inverse.sizes.tail, inverse.sizes.updates = size, 0
    inverse.sizes.work += counts.work + 7 * (counts.lower + counts.upper) + size * size
    counts.work = 0


@inline
def _spread(rows: SparseRows, place: int, vector: Float64Array) -> int:
    first, end, factor = rows.start[place], rows.start[place + 1], vector[place]
    if first == end or abs(factor) <= ZERO:
        return 0
    for k in range(first, end):
        vector[rows.indices[k]] -= factor * rows.value[k]
    return 10 + as_int(end - first)


@routine
def solve_factors(
    sweep: Sweep, reciprocal: Float64Array, size: int, vector: Float64Array, scratch: Float64Array
) -> int:
    """Solve in place, with a dense part of this size and no regard to updates. Returns the work."""
    head, work = len(vector) - size, 2 * len(vector)
    for place in range(head):
        work += _spread(sweep.first, place, vector)
    for place in range(head):
        vector[place] *= reciprocal[place]
    given, solved = vector[head:], scratch[:size]
    clear(solved)
    for i in range(size):
        if abs(given[i]) > ZERO:
            subtract(solved, -given[i], sweep.tail[i * size :])
            work += 6 + size // 6
    copy(given, solved)
    for place in range(len(vector) - 1, -1, -1):
        work += _spread(sweep.last, place, vector)
    return work


@routine
def solve_column(inverse: Inverse, vector: Float64Array) -> None:
    """Multiply by the inverse, in place."""
    sizes = inverse.sizes
    work = solve_factors(
        inverse.for_column, inverse.reciprocal, sizes.tail, vector, inverse.scratch
    )
    for k in range(sizes.updates):
        place = inverse.update_place[k]
        if abs(vector[place]) > ZERO:
            vector[place] /= inverse.update_pivot[k]
            subtract(vector, vector[place], inverse.update[k])
            work += 10 + len(vector) // 6
    sizes.work += work


@inline
def find_row(inverse: Inverse, place: int, vector: Float64Array) -> None:
    """Write one row of the inverse."""
    support, sizes, count = inverse.support, inverse.sizes, 1
    clear(vector)
    vector[place], support[0] = 1.0, place
    for k in range(sizes.updates - 1, -1, -1):
        changed, update = inverse.update_place[k], inverse.update[k]
        value = vector[changed]
        for other in support[:count]:
            value -= update[other] * vector[other]
        if abs(value) > ZERO:
            support[count] = changed
            count += vector[changed] == 0
            vector[changed] = value / inverse.update_pivot[k]
        elif vector[changed]:
            vector[changed] = _TRACE
    sizes.work += sizes.updates * count + solve_factors(
        inverse.for_row, inverse.reciprocal, sizes.tail, vector, inverse.scratch
    )


@inline
def exchange(inverse: Inverse, place: int, variable: int, solved: Float64Array) -> None:
    """Put `variable`, whose column the inverse turns into `solved`, at this place."""
    k = inverse.sizes.updates
    copy(inverse.update[k], solved)
    inverse.update[k, place] = 0.0
    inverse.update_place[k], inverse.update_pivot[k] = place, solved[place]
    inverse.basic[place] = variable
    inverse.sizes.updates += 1
