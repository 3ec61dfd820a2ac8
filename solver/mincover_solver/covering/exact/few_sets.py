"""Branch and bound on bitsets, for a cover of a few large columns, where the LP says little.

If the cutoff pays for k more columns, the k largest gains must reach the uncovered rows. The last
column is the intersection of those rows.
"""

import math
from typing import NamedTuple

import numpy as np

from mincover_solver.compiled.arrays import Float64Array, IndexArray, Int64Array, Int64Table
from mincover_solver.compiled.bits import (
    BitTable,
    bit_count,
    clear_bit,
    count_common,
    empty_table,
    full_line,
    has_bit,
    lowest_bit,
    table_of,
    without_lowest,
)
from mincover_solver.compiled.jit import as_index, inline, kernel
from mincover_solver.core.run import Run
from mincover_solver.covering.exact.depth_first import (
    DepthFirst,
    SearchPath,
    descend,
    new_path,
    note_cover,
)
from mincover_solver.sparse.matrix import Matrix
from mincover_solver.sparse.tolerances import SUMMING_ERROR

_UNEXPANDED = -1
# Branching by gain bars the largest gains from later children, so it may have this many times more.
_PER_ROW_CHILD = 2


class _Bits(NamedTuple):
    cost: Float64Array
    rows: BitTable  # per column
    columns: BitTable  # per row


class _FewSetsState(NamedTuple):
    path: SearchPath
    uncovered: BitTable  # per depth
    allowed: BitTable  # per depth
    children: Int64Table  # per depth: the columns still to branch on, last first
    children_left: Int64Array  # per depth
    taken: IndexArray  # per depth: the column of its current child
    gain: Int64Array  # scratch, per column
    listed: Int64Array  # scratch: columns
    ranked: Int64Array  # scratch: columns by falling gain
    histogram: Int64Array  # scratch, per gain
    common: BitTable  # scratch


@inline
def _keep_cover(state: _FewSetsState, depth: int, last: int, cost: float) -> None:
    """The columns taken above `depth`, and `last` unless it is negative."""
    for place in range(depth):
        state.path.best[place] = state.taken[place]
    if last >= 0:
        state.path.best[depth] = last
    note_cover(state.path, depth + (last >= 0), cost)


@inline
def _settle_last(bits: _Bits, state: _FewSetsState, depth: int) -> None:
    """Look for one allowed column that holds every uncovered row."""
    common, tally, words = state.common, state.path.tally, state.common.shape[1]
    for word in range(words):
        common[0, word] = state.allowed[depth, word]
    for row_word in range(state.uncovered.shape[1]):
        rows = state.uncovered[depth, row_word]
        while rows:
            row, left = as_index(64 * row_word + lowest_bit(rows)), np.uint64(0)
            for word in range(words):
                common[0, word] &= bits.columns[row, word]
                left |= common[0, word]
            tally.work += 2 + words // 2
            if not left:
                return
            rows = without_lowest(rows)
    for column in range(len(bits.cost)):
        cost = state.path.taken_cost[depth] + bits.cost[column]
        if has_bit(common, 0, column) and cost * (1 - SUMMING_ERROR) <= tally.cutoff:
            _keep_cover(state, depth, column, cost)


@inline
def _measure_gains(bits: _Bits, state: _FewSetsState, depth: int, limit: float) -> tuple[int, int]:
    """List the allowed columns that gain. Returns how many there are, and the largest gain."""
    count = most = 0
    for word in range(state.allowed.shape[1]):
        columns = state.allowed[depth, word]
        while columns:
            column = 64 * word + lowest_bit(columns)
            gain = count_common(bits.rows, column, state.uncovered, depth)
            gain *= bits.cost[as_index(column)] <= limit
            state.gain[as_index(column)], state.listed[as_index(count)] = gain, column
            count, most = count + 1, max(most, gain)
            columns = without_lowest(columns)
    state.path.tally.work += count * (2 + bits.rows.shape[1] // 2)
    return count, most


@inline
def _rank(state: _FewSetsState, count: int, most: int) -> None:
    """A counting sort of the listed columns into `ranked`."""
    first = state.histogram
    first[: most + 2] = 0
    for column in state.listed[:count]:
        first[as_index(most - state.gain[as_index(column)] + 1)] += 1
    for loss in range(most + 1):
        first[loss + 1] += first[loss]
    for column in state.listed[:count]:
        loss = as_index(most - state.gain[as_index(column)])
        state.ranked[as_index(first[loss])] = column
        first[loss] += 1
    state.path.tally.work += 3 * count + most


@inline
def _rarest_row(bits: _Bits, state: _FewSetsState, depth: int) -> tuple[int, int]:
    rarest, fewest = 0, len(bits.cost) + 1
    for word in range(state.uncovered.shape[1]):
        rows = state.uncovered[depth, word]
        while rows:
            row = 64 * word + lowest_bit(rows)
            count = count_common(bits.columns, row, state.allowed, depth)
            if count < fewest:
                rarest, fewest = row, count
            state.path.tally.work += 2 + bits.columns.shape[1] // 2
            rows = without_lowest(rows)
    return rarest, fewest


@inline
def _list_children(
    bits: _Bits, state: _FewSetsState, depth: int, need: int, picks: int, limit: float
) -> int:
    """Columns of which any cover of `picks` more holds one. Bars those that none can hold."""
    gain, ranked, children = state.gain, state.ranked, state.children[depth]
    count, most = _measure_gains(bits, state, depth, limit)
    if picks * most < need:
        return 0
    size = 0
    if picks == 2:  # One of the two holds half of the rows.
        for column in state.listed[:count]:
            children[size] = column
            size += 2 * gain[column] >= need
        return size
    _rank(state, count, most)
    others = 0
    for column in ranked[: min(picks - 1, count)]:
        others += gain[column]
    while count and gain[ranked[count - 1]] < max(need - others, 1):
        count -= 1
        clear_bit(state.allowed, depth, ranked[count])
    # The column of a cover that ranks first must reach `need` with those that follow it.
    window = others
    while size < count:
        window += gain[ranked[size + picks - 1]] if size + picks - 1 < count else 0
        if window < need:
            break
        window -= gain[ranked[size]]
        size += 1
    row, fewest = _rarest_row(bits, state, depth) if size > 1 else (0, size)
    if size <= _PER_ROW_CHILD * fewest:
        for place in range(size):
            children[size - 1 - place] = ranked[place]
        return size
    size = fewest
    for column in ranked[:count]:
        if has_bit(bits.columns, row, column):
            size -= 1
            children[size] = column
    return fewest


@inline
def _expand(bits: _Bits, state: _FewSetsState, depth: int, least_cost: float) -> int:
    path, need = state.path, 0
    for word in range(state.uncovered.shape[1]):
        need += bit_count(state.uncovered[depth, word])
    path.tally.nodes += 1
    path.tally.work += 20
    limit = path.tally.cutoff * (1 + SUMMING_ERROR) - path.taken_cost[depth]
    if limit >= 0 and not need:
        _keep_cover(state, depth, -1, path.taken_cost[depth])
    elif limit >= 2 * least_cost and need > 1:
        return _list_children(bits, state, depth, need, int(min(limit / least_cost, need)), limit)
    elif limit >= least_cost:
        _settle_last(bits, state, depth)
    return 0


@kernel
def _explore(bits: _Bits, state: _FewSetsState, least_cost: float, budget: int) -> int:
    path, tally = state.path, state.path.tally
    while tally.depth >= 0 and tally.work < budget:
        depth = tally.depth
        if state.children_left[depth] == _UNEXPANDED:
            state.children_left[depth] = _expand(bits, state, depth, least_cost)
        left = state.children_left[depth]
        if not left or path.bound[depth] > tally.cutoff:
            tally.depth -= 1
            continue
        column = state.taken[depth] = state.children[depth, left - 1]
        state.children_left[depth], state.children_left[depth + 1] = left - 1, _UNEXPANDED
        clear_bit(state.allowed, depth, column)
        for word in range(state.allowed.shape[1]):
            state.allowed[depth + 1, word] = state.allowed[depth, word]
        for word in range(state.uncovered.shape[1]):
            state.uncovered[depth + 1, word] = (
                state.uncovered[depth, word] & ~bits.rows[column, word]
            )
        descend(path, depth, min(1.0, 3 / (left + 2)))  # earlier children are the larger
        path.taken_cost[depth + 1] += bits.cost[column]
    return tally.work


class FewSetsSearch(DepthFirst):
    def __init__(self, matrix: Matrix, cutoff: float, step: float, run: Run) -> None:
        rows, columns = matrix.row_count, matrix.column_count
        self._run, self._least_cost = run, float(matrix.cost.min())
        self._bits = _Bits(
            matrix.cost,
            table_of(matrix.column_start, matrix.column_rows, rows),
            table_of(matrix.row_start, matrix.row_columns, columns),
        )
        depths = math.ceil(min(cutoff / self._least_cost, rows, columns)) + 3
        self._state = _FewSetsState(
            new_path(depths, depths, step, cutoff),
            uncovered=np.repeat(full_line(rows), depths, axis=0),
            allowed=np.repeat(full_line(columns), depths, axis=0),
            children=np.zeros((depths, columns + 1), np.int64),
            children_left=np.full(depths, _UNEXPANDED),
            taken=np.zeros(depths, np.uint32),
            gain=np.zeros(columns, np.int64),
            listed=np.zeros(columns, np.int64),
            ranked=np.zeros(columns, np.int64),
            histogram=np.zeros(rows + 2, np.int64),
            common=empty_table(1, columns),
        )
        run.spend(100_000 + 20 * matrix.nonzero_count)

    def _advance(self, work: int) -> int:
        return _explore(self._bits, self._state, self._least_cost, work)
