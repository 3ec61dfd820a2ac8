"""Unconfined vertices, with costs (Xiao, Huang, Zhou and Ding 2021).

Suppose that every optimal cover leaves a column out. Then it holds that column's neighbours. If one
of those could be traded for the left-out columns around it at no loss, the supposition is false,
and the column can be taken. If just one further column stands in the way, it is left out too.
"""

from typing import NamedTuple

import numpy as np

from mincover_solver.compiled.arrays import (
    BoolArray,
    Float64Array,
    IndexArray,
    Int64Array,
    Scalars,
    where,
)
from mincover_solver.compiled.jit import as_int, inline, kernel
from mincover_solver.core.run import WORK_PER_SLICE, Run
from mincover_solver.sparse.graph import Graph, neighbours_of

_WORK_PER_TRY, _WORK_PER_NEIGHBOUR = 200, 40  # a try is given up beyond this


class _ConfiningCursor(Scalars):
    column: int
    work: int


class _ConfiningState(NamedTuple):
    taken: BoolArray
    left_out: Int64Array  # per column: the try in which it was
    held: Int64Array  # per column: the try in which it was a neighbour of one left out
    queue: IndexArray
    cursor: _ConfiningCursor


@inline
def _is_unconfined(graph: Graph, cost: Float64Array, state: _ConfiningState, column: int) -> bool:
    cursor, joining, head, tail = state.cursor, column, 0, 0
    last_work = (
        cursor.work + _WORK_PER_TRY + _WORK_PER_NEIGHBOUR * len(neighbours_of(graph, column))
    )
    while cursor.work < last_work:
        if joining >= 0:
            if cursor.work + len(neighbours_of(graph, joining)) > last_work:
                break
            state.left_out[joining], head = column, 0
            for other in neighbours_of(graph, joining):
                if not state.taken[other] and state.held[other] != column:
                    state.held[other], state.queue[tail] = column, other
                    tail += graph.is_pure[other]
            cursor.work += len(neighbours_of(graph, joining))
        if head == tail:
            break
        child, head = state.queue[head], head + 1
        inside, outside, outsiders, joining = 0.0, 0.0, 0, -1
        for other in neighbours_of(graph, child):
            cursor.work += 2
            if cursor.work > last_work:  # or each neighbour of a hub would pass over all the others
                return False
            if state.left_out[other] == column:
                inside += cost[other]
            elif not state.taken[other] and state.held[other] != column:
                outside, outsiders, joining = outside + cost[other], outsiders + 1, as_int(other)
            if inside > cost[child] or (outsiders > 1 and inside + outside > cost[child]):
                break
        if inside + outside <= cost[child]:
            return True
        if inside > cost[child] or outsiders > 1:
            joining = -1
    return False


@kernel
def _take_unconfined(graph: Graph, cost: Float64Array, state: _ConfiningState, budget: int) -> int:
    cursor = state.cursor
    cursor.work = 0
    while cursor.column < len(cost) and cursor.work < budget:
        state.taken[cursor.column] = _is_unconfined(graph, cost, state, cursor.column)
        cursor.column += 1
        cursor.work += 5
    return cursor.work


def unconfined_columns(graph: Graph, cost: Float64Array, run: Run) -> IndexArray:
    """Columns that some optimal cover holds, all at once."""
    count = len(cost)
    left_out, held = np.full((2, count), -1)
    state = _ConfiningState(
        np.zeros(count, np.bool_),
        left_out,
        held,
        np.zeros(count + 1, np.uint32),
        _ConfiningCursor(),
    )
    while state.cursor.column < count and not run.should_stop():
        run.spend(_take_unconfined(graph, cost, state, WORK_PER_SLICE))
    return where(state.taken)
