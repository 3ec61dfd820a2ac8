"""A lazy greedy, guided by multipliers (Caprara, Fischetti and Toth 1999).

With all multipliers zero it takes the least cost per newly covered row.
"""

import math
from typing import NamedTuple

import numpy as np

from mincover_solver.compiled.arrays import BoolArray, Float64Array, IndexArray, Scalars, indices
from mincover_solver.compiled.heap import Heap, empty_heap, heapify, sift_down
from mincover_solver.compiled.jit import inline, kernel
from mincover_solver.core.run import WORK_PER_SLICE, Run, Stopped
from mincover_solver.sparse.matrix import Matrix, cover_counts, rows_of

_WORK_PER_SIFT = 50


class _LazyGreedyCounts(Scalars):
    scored: int
    heap_size: int
    uncovered: int
    chosen: int


class _LazyGreedyState(NamedTuple):
    uncovered: BoolArray
    multipliers: Float64Array
    heap: Heap
    chosen: IndexArray
    counts: _LazyGreedyCounts


@inline
def _score(matrix: Matrix, state: _LazyGreedyState, column: int) -> float:
    """It never falls as rows get covered, so a stale score in the heap is a lower bound."""
    excess, gained = float(matrix.cost[column]), 0
    for row in rows_of(matrix, column):
        excess -= state.multipliers[row] * state.uncovered[row]
        gained += state.uncovered[row]
    if gained == 0:
        return math.inf
    return excess / gained if excess > 0 else excess * gained


@kernel
def _choose(matrix: Matrix, state: _LazyGreedyState, budget: int) -> int:
    heap, counts, work = state.heap, state.counts, 0
    while counts.scored < len(matrix.cost) and work < budget:
        score = _score(matrix, state, counts.scored)
        heap.key[counts.heap_size], heap.column[counts.heap_size] = score, counts.scored
        counts.heap_size += score < math.inf
        work += 10 + len(rows_of(matrix, counts.scored))
        counts.scored += 1
        if counts.scored == len(matrix.cost):
            heapify(heap, counts.heap_size)
    while counts.uncovered and work < budget:
        column = heap.column[0]
        score = _score(matrix, state, column)
        work += _WORK_PER_SIFT + len(rows_of(matrix, column))
        if heap.key[0] < score < math.inf:
            sift_down(heap, counts.heap_size, 0, score, column)
            continue
        counts.heap_size -= 1
        last = counts.heap_size
        sift_down(heap, last, 0, heap.key[last], heap.column[last])
        if score < math.inf:
            state.chosen[counts.chosen] = column
            counts.chosen += 1
            for row in rows_of(matrix, column):
                counts.uncovered -= state.uncovered[row]
                state.uncovered[row] = False
    return work


def greedy_cover(
    matrix: Matrix,
    run: Run,
    start: IndexArray | None = None,
    multipliers: Float64Array | None = None,
) -> IndexArray:
    """`start`, then the columns that complete it, in the order chosen. Raises Stopped."""
    start = indices([]) if start is None else start
    uncovered = cover_counts(matrix, start) == 0
    state = _LazyGreedyState(
        uncovered,
        np.zeros(matrix.row_count) if multipliers is None else multipliers,
        empty_heap(matrix.column_count),
        np.empty(matrix.row_count, np.uint32),
        _LazyGreedyCounts(uncovered=int(uncovered.sum())),
    )
    while state.counts.uncovered:
        run.spend(_choose(matrix, state, WORK_PER_SLICE))
        if state.counts.uncovered and run.should_stop():
            raise Stopped
    return np.concatenate((start, state.chosen[: state.counts.chosen]))
