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
    by_word,
    clear_bit,
    count_in_all,
    empty_table,
    full_line,
    has_bit,
    lowest_bit,
    set_bit,
    table_of,
    without_lowest,
)
from mincover_solver.compiled.jit import as_index, as_int, inline, kernel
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
    cost: Float64Array  # padded to whole words
    rows: BitTable  # per column
    columns: BitTable  # per row
    rows_by_word: BitTable
    columns_by_word: BitTable


class _FewSetsState(NamedTuple):
    path: SearchPath
    uncovered: BitTable  # per depth
    allowed: BitTable  # per depth
    children: Int64Table  # per depth: the columns still to branch on, last first
    children_left: Int64Array  # per depth
    taken: IndexArray  # per depth: the column of its current child
    gain: Int64Array  # scratch, per column
    holders: Int64Array  # scratch, per row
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
def _measure_gains(bits: _Bits, state: _FewSetsState, depth: int, limit: float) -> int:
    """Writes each column's gain, which is 0 unless it is allowed, and returns the largest."""
    gain, most = state.gain, 0
    words = count_in_all(bits.rows_by_word, state.uncovered, depth, gain)
    for word in range(state.allowed.shape[1]):
        allowed = state.allowed[depth, word]
        for bit in range(64):
            column = as_index(64 * word + bit)
            is_allowed = as_int(allowed >> np.uint64(bit)) & (bits.cost[column] <= limit)
            gain[column] &= -is_allowed
            most = max(most, gain[column])
    state.path.tally.work += len(gain) * (2 + words) // 8
    return most


@inline
def _list_gaining(state: _FewSetsState, least: int) -> int:
    """List the columns that gain that much, and return how many there are."""
    count = 0
    for column, gain in enumerate(state.gain):
        state.listed[as_index(count)] = column
        count += gain >= max(least, 1)
    state.path.tally.work += len(state.gain) // 3
    return count


@inline
def _allow_only(state: _FewSetsState, depth: int, columns: Int64Array) -> None:
    for word in range(state.allowed.shape[1]):
        state.allowed[depth, word] = 0
    for column in columns:
        set_bit(state.allowed, depth, column)
    state.path.tally.work += len(columns)


@inline
def _can_cover(bits: _Bits, state: _FewSetsState, depth: int, columns: Int64Array) -> bool:
    for word in range(state.uncovered.shape[1]):
        left = state.uncovered[depth, word]
        for column in columns:
            left &= ~bits.rows[as_index(column), word]
        state.path.tally.work += len(columns) // 3
        if left:
            return False
    return True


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
    words = count_in_all(bits.columns_by_word, state.allowed, depth, state.holders)
    for word in range(state.uncovered.shape[1]):
        rows = state.uncovered[depth, word]
        while rows:
            row = 64 * word + lowest_bit(rows)
            if state.holders[as_index(row)] < fewest:
                rarest, fewest = row, state.holders[as_index(row)]
            rows = without_lowest(rows)
    state.path.tally.work += len(state.holders) * (6 + words) // 8
    return rarest, fewest


@inline
def _list_children(
    bits: _Bits, state: _FewSetsState, depth: int, need: int, picks: int, limit: float
) -> int:
    """Columns of which any cover of `picks` more holds one. Bars those that none can hold."""
    gain, ranked, children = state.gain, state.ranked, state.children[depth]
    most = _measure_gains(bits, state, depth, limit)
    if picks * most < need:
        return 0
    count, size = _list_gaining(state, need - (picks - 1) * most), 0
    if picks == 2:  # One of the two holds half of the rows.
        if not _can_cover(bits, state, depth, state.listed[:count]):
            return 0
        _allow_only(state, depth, state.listed[:count])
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
    _allow_only(state, depth, ranked[:count])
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
        tables = (
            table_of(matrix.column_start, matrix.column_rows, rows),
            table_of(matrix.row_start, matrix.row_columns, columns),
        )
        cost = np.pad(matrix.cost, (0, -columns % 64), constant_values=math.inf)
        self._bits = _Bits(cost, *tables, *map(by_word, tables))
        depths = math.ceil(min(cutoff / self._least_cost, rows, columns)) + 3
        self._state = _FewSetsState(
            new_path(depths, depths, step, cutoff),
            uncovered=np.repeat(full_line(rows), depths, axis=0),
            allowed=np.repeat(full_line(columns), depths, axis=0),
            children=np.zeros((depths, columns + 1), np.int64),
            children_left=np.full(depths, _UNEXPANDED),
            taken=np.zeros(depths, np.uint32),
            gain=np.zeros(len(cost), np.int64),
            holders=np.zeros(self._bits.columns_by_word.shape[1], np.int64),
            listed=np.zeros(columns + 1, np.int64),
            ranked=np.zeros(columns, np.int64),
            histogram=np.zeros(rows + 2, np.int64),
            common=empty_table(1, columns),
        )
        run.spend(100_000 + 20 * matrix.nonzero_count)

    def _advance(self, work: int) -> int:
        return _explore(self._bits, self._state, self._least_cost, work)
