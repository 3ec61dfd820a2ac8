"""Gaussian elimination of a simplex basis: sparse by Markowitz's rule, then dense.

Variable j < n is column j. Variable n + i is row i's activity, whose column is minus the unit
vector. The k-th pivot's row and variable both get the *place* k. The basis's columns are numbered
here by *slot*, in the order of their variables.
"""

from typing import Any, NamedTuple

import numpy as np

from mincover_solver.compiled.arrays import (
    BoolArray,
    Float64Array,
    IndexArray,
    Int32Array,
    Int64Array,
    Scalars,
)
from mincover_solver.compiled.jit import as_int, inline, routine
from mincover_solver.mip.sparse import Entries, SparseRows, clear, empty_entries, subtract

ZERO = 1e-12
_LEAST_PIVOT = 1e-9
_THRESHOLD = 0.1  # a pivot's least share of its column's largest entry
_COLUMNS_TRIED = 4
_DENSE = 0.2  # from this share of nonzeros, vector arithmetic on all entries is quicker
_LARGEST_TAIL = 700
_LIVE, _DROPPED = -1, -2


class EliminationCounts(Scalars):
    slots: int
    places: int  # pivots so far
    tail: int  # the order of the dense part
    live: int  # nonzeros that are left
    pooled: int
    links: int
    lower: int
    upper: int
    easy: int
    work: int
    repaired: bool  # the variables given were no basis, and `is_basic` has been mended
    overflowed: bool


class Slots(NamedTuple):
    variable: Int64Array
    place: Int64Array  # or _LIVE or _DROPPED
    start: IndexArray  # in the pool
    end: IndexArray
    limit: IndexArray  # of `end`
    waiting: IndexArray  # those that were live when it was last looked at
    easy: IndexArray  # a stack of those that may pivot without fill


class ActiveRows(NamedTuple):
    length: Int64Array  # in live slots
    first_link: Int32Array  # to a list of the slots that hold the row
    multiplier: Float64Array  # in the pivot's column
    seen_in: Int64Array


class Elimination(NamedTuple):
    slots: Slots
    rows: ActiveRows
    pool_row: IndexArray
    pool_value: Float64Array
    link_slot: IndexArray
    next_link: Int32Array
    lower: Entries  # by row and place
    upper: Entries  # by place and slot, over the pivot
    row_at: IndexArray  # per place
    reciprocal: Float64Array  # per place before the tail: of its pivot
    tail: Float64Array  # the dense part's inverse, row after row
    counts: EliminationCounts


def new_elimination(order: int, capacity: int) -> Elimination:
    """`capacity` must hold any basis's nonzeros. What is left of it holds the fill."""

    def each(dtype: type, count: int, size: int = order) -> list[Any]:
        return list(np.empty((count, size), dtype))

    return Elimination(
        Slots(*each(np.int64, 2), *each(np.uint32, 5)),
        ActiveRows(
            np.empty(order, np.int64),
            np.empty(order, np.int32),
            np.zeros(order),
            np.empty(order, np.int64),
        ),
        np.empty(3 * capacity, np.uint32),
        np.empty(3 * capacity),
        np.empty(capacity, np.uint32),
        np.empty(capacity, np.int32),
        empty_entries(capacity),
        empty_entries(2 * capacity),
        np.empty(order, np.uint32),
        np.empty(order),
        np.empty(min(order, _LARGEST_TAIL) ** 2),
        EliminationCounts(),
    )


@inline
def _append(entries: Entries, count: int, row: int, column: int, value: float) -> int:
    entries.row[count], entries.column[count], entries.value[count] = row, column, value
    return count + 1


@inline
def _mark_easy(slots: Slots, counts: EliminationCounts, slot: int) -> None:
    if counts.easy < len(slots.easy):
        slots.easy[counts.easy] = slot
        counts.easy += 1


@inline
def _add_entry(state: Elimination, slot: int, row: int, value: float) -> None:
    slots, rows, counts = state.slots, state.rows, state.counts
    state.pool_row[slots.end[slot]], state.pool_value[slots.end[slot]] = row, value
    slots.end[slot] += 1
    state.link_slot[counts.links], state.next_link[counts.links] = slot, rows.first_link[row]
    rows.first_link[row] = counts.links
    rows.length[row] += 1
    counts.links += 1
    counts.live += 1


@inline
def _note_if_single(state: Elimination, row: int) -> None:
    link = state.rows.first_link[row] if state.rows.length[row] == 1 else -1
    while link >= 0:
        if state.slots.place[state.link_slot[link]] == _LIVE:
            _mark_easy(state.slots, state.counts, state.link_slot[link])
            break
        link = state.next_link[link]


@inline
def _load(
    state: Elimination, columns: SparseRows, is_basic: BoolArray, place_of: IndexArray
) -> None:
    """Pivot on the basic rows' own variables, and pool what the columns have in the other rows."""
    slots, rows, counts = state.slots, state.rows, state.counts
    order, n = len(place_of), len(columns.start) - 1
    counts.slots = counts.places = counts.live = counts.pooled = counts.links = 0
    counts.lower = counts.upper = counts.easy = 0
    for row in range(order):
        rows.length[row], rows.first_link[row], rows.seen_in[row] = 0, -1, -1
        place_of[row] = order
        if is_basic[n + row]:
            place_of[row], state.row_at[counts.places] = counts.places, row
            state.reciprocal[counts.places] = -1.0
            counts.places += 1
    for column in range(n):
        if not is_basic[column]:
            continue
        slot = counts.slots
        if slot == order:
            is_basic[column] = False
            continue
        slots.variable[slot], slots.place[slot], slots.waiting[slot] = column, _LIVE, slot
        slots.start[slot] = slots.end[slot] = counts.pooled
        for k in range(columns.start[column], columns.start[column + 1]):
            crossed, value = columns.indices[k], columns.value[k]
            if place_of[crossed] < order:
                counts.upper = _append(state.upper, counts.upper, place_of[crossed], slot, -value)
            else:
                _add_entry(state, slot, crossed, value)
        counts.pooled = slots.limit[slot] = slots.end[slot]
        if slots.end[slot] <= slots.start[slot] + 1:
            _mark_easy(slots, counts, slot)
        counts.slots += 1
    for row in range(order):
        _note_if_single(state, row)
    counts.work += n + 10 * order + 5 * (counts.upper + counts.links)


@inline
def _best_entry(state: Elimination, slot: int) -> tuple[int, int]:
    """The slot's stable entry in the shortest row, or -1, and the most fill that it can cause."""
    first, end = as_int(state.slots.start[slot]), as_int(state.slots.end[slot])
    least = _LEAST_PIVOT
    for k in range(first, end):
        least = max(least, _THRESHOLD * abs(state.pool_value[k]))
    best, shortest = -1, len(state.row_at) + 1
    for k in range(first, end):
        length = state.rows.length[state.pool_row[k]]
        if length < shortest and abs(state.pool_value[k]) >= least:
            best, shortest = k, length
    return best, (shortest - 1) * (end - first - 1) if best >= 0 else 0


@inline
def _pivot(state: Elimination, slot: int, entry: int, place_of: IndexArray) -> None:
    """Eliminate with this entry. With -1, the slot depends on the earlier ones, and is dropped."""
    slots, rows, counts, lower = state.slots, state.rows, state.counts, state.lower
    pool_row, pool_value = state.pool_row, state.pool_value
    place, first = counts.places, counts.lower
    slots.place[slot] = place if entry >= 0 else _DROPPED
    pivot_row, pivot = pool_row[max(entry, 0)], pool_value[max(entry, 0)]
    for k in range(slots.start[slot], slots.end[slot]):
        row = pool_row[k]
        rows.length[row] -= 1
        counts.live -= 1
        if entry >= 0 and row != pivot_row and abs(pool_value[k]) > ZERO:
            rows.multiplier[row] = pool_value[k] / pivot
            counts.lower = _append(lower, counts.lower, row, place, rows.multiplier[row])
    if entry < 0:
        return
    place_of[pivot_row], state.row_at[place], state.reciprocal[place] = place, pivot_row, 1 / pivot
    counts.places += 1
    height, link = counts.lower - first, rows.first_link[pivot_row]
    while link >= 0:
        other, stamp, link = state.link_slot[link], link, state.next_link[link]
        if slots.place[other] != _LIVE:
            continue
        found = as_int(slots.start[other])
        while pool_row[found] != pivot_row:
            found += 1
        slots.end[other] -= 1
        value, end = pool_value[found], slots.end[other]
        pool_row[found], pool_value[found] = pool_row[end], pool_value[end]
        counts.live -= 1
        length = as_int(end) - as_int(slots.start[other])
        counts.work += 25 + 2 * length + 4 * height
        if abs(value) > ZERO:
            counts.upper = _append(state.upper, counts.upper, place, other, value / pivot)
        if abs(value) > ZERO and height:
            capacity = 2 * (length + height)
            if counts.pooled + capacity > len(pool_row) or counts.links + height > len(lower.row):
                counts.overflowed = True
                break
            if end + height > slots.limit[other]:
                moved = counts.pooled
                for k in range(slots.start[other], end):
                    pool_row[moved], pool_value[moved] = pool_row[k], pool_value[k]
                    moved += 1
                slots.start[other], slots.end[other] = counts.pooled, moved
                counts.pooled = slots.limit[other] = counts.pooled + capacity
            for k in range(slots.start[other], slots.end[other]):
                pool_value[k] -= value * rows.multiplier[pool_row[k]]
                rows.seen_in[pool_row[k]] = stamp
            for below in range(first, counts.lower):
                if rows.seen_in[lower.row[below]] != stamp:
                    _add_entry(state, other, lower.row[below], -value * lower.value[below])
        if slots.end[other] <= slots.start[other] + 1:
            _mark_easy(slots, counts, other)
    for below in range(first, counts.lower):
        rows.multiplier[lower.row[below]] = 0.0
        _note_if_single(state, lower.row[below])


@inline
def _eliminate_sparse(state: Elimination, place_of: IndexArray) -> int:
    """Returns how many slots are left for the dense part: the first of `waiting`."""
    slots, counts = state.slots, state.counts
    waiting = counts.slots
    while not counts.overflowed:
        slot, entry = -1, -1
        if counts.easy:
            counts.easy -= 1
            easy = slots.easy[counts.easy]
            if slots.place[easy] != _LIVE:
                continue
            slot, entry = as_int(easy), _best_entry(state, easy)[0]
        else:
            kept, shortest = 0, len(place_of) + 1
            for other in slots.waiting[:waiting]:
                if slots.place[other] == _LIVE:
                    slots.waiting[kept] = other
                    kept += 1
                    shortest = min(shortest, as_int(slots.end[other] - slots.start[other]))
            waiting, area = kept, kept * (len(place_of) - counts.places)
            counts.work += 100 + 2 * kept
            if counts.live >= _DENSE * area and area <= len(state.tail):
                break
            tried, least_fill = 0, 0
            for other in slots.waiting[:waiting]:
                if slots.end[other] == slots.start[other] + shortest:
                    best, fill = _best_entry(state, other)
                    if not tried or fill < least_fill:
                        slot, entry, least_fill = as_int(other), best, fill
                    tried += 1
                    if tried == _COLUMNS_TRIED:
                        break
        _pivot(state, slot, entry, place_of)
    return waiting


@inline
def _invert_tail(state: Elimination, width: int, place_of: IndexArray) -> None:
    """Gauss-Jordan elimination in place, with row exchanges, on the slots that are left."""
    slots, counts, tail, row_at = state.slots, state.counts, state.tail, state.row_at
    head, height = counts.places, 0
    for row in range(len(place_of)):
        if place_of[row] == len(place_of):
            place_of[row], row_at[head + height] = head + height, row
            height += 1
    clear(tail[: height * width])
    for j in range(width):
        for k in range(slots.start[slots.waiting[j]], slots.end[slots.waiting[j]]):
            tail[(place_of[state.pool_row[k]] - head) * width + j] = state.pool_value[k]
    rank = 0
    for j in range(width):
        best, largest = -1, _LEAST_PIVOT
        for i in range(rank, height):
            if abs(tail[i * width + j]) > largest:
                best, largest = i, abs(tail[i * width + j])
        slots.place[slots.waiting[j]] = head + rank if best >= 0 else _DROPPED
        if best < 0:
            continue
        line, other = tail[rank * width :][:width], tail[best * width :][:width]
        row_at[head + rank], row_at[head + best] = row_at[head + best], row_at[head + rank]
        reciprocal, other[j] = 1 / other[j], 1.0
        for i in range(width):
            value, other[i] = other[i], line[i]
            line[i] = value * reciprocal
        for i in range(height):
            factor = tail[i * width + j]
            if i != rank and abs(factor) > ZERO:
                tail[i * width + j] = 0.0
                subtract(tail[i * width :][:width], factor, line)
                counts.work += 8 + width // 6
        rank += 1
    for place in range(head, head + height):
        place_of[row_at[place]] = place
    counts.tail, counts.places = rank, head + rank
    counts.work += 4 * height * width


@routine
def eliminate(
    state: Elimination, columns: SparseRows, is_basic: BoolArray, place_of: IndexArray
) -> None:
    """Writes each row's place. If it sets `repaired`, it has changed `is_basic`: call it again.

    Dependent columns give way to the variables of the rows left over. If the fill outgrows its
    room, all columns do.
    """
    slots, counts, n = state.slots, state.counts, len(columns.start) - 1
    counts.repaired = counts.overflowed = False
    _load(state, columns, is_basic, place_of)
    width = _eliminate_sparse(state, place_of)
    if not counts.overflowed:
        _invert_tail(state, width, place_of)
    for slot in range(counts.slots):
        if slots.place[slot] < 0 or counts.overflowed:
            is_basic[slots.variable[slot]], counts.repaired = False, True
    for row in range(len(place_of)):
        if place_of[row] >= counts.places or counts.overflowed:
            is_basic[n + row], counts.repaired = True, True
            state.rows.multiplier[row] = 0.0
