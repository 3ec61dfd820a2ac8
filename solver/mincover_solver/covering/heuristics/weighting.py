"""Row weighting local search (after Gao, Yao, Weise and Li 2015).

It holds a set of columns that is cheaper than the best cover. A step adds a column for a random
uncovered row, drops the columns that lose the least weight per cost, and raises the weights of
the rows that are still uncovered.
"""

import math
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
from mincover_solver.compiled.jit import as_index, as_int, inline, kernel, routine
from mincover_solver.compiled.rng import RandomState, random_below, random_state
from mincover_solver.core.problem import cutoff_below
from mincover_solver.core.run import WORK_PER_SLICE, Run
from mincover_solver.sparse.matrix import Matrix, columns_of, rows_of

_LARGEST_SCANNED_COVER = 200  # beyond it, a heap finds the column to drop


class _RowWeightingCounts(Scalars):
    cost: float
    cutoff: float
    step: float
    steps: int
    chosen: int
    uncovered: int
    changed: int
    found: int
    work: int
    keeps_heap: bool
    swaps_jointly: bool
    raises_one_row: bool
    raises_when_stuck: bool
    missing: int  # what this step has added to the weight of the uncovered rows
    tenure: int


class _RowWeightingState(NamedTuple):
    cover_count: IndexArray  # per row: chosen columns that cover it
    holder: IndexArray  # per row: their numbers xored, so the only one if count is 1
    weight: Int64Array
    uncovered: IndexArray
    uncovered_place: IndexArray
    score: Int64Array  # per column: the weight that flipping it would gain or lose
    inverse_cost: Float64Array
    flipped_at: Int64Array
    is_chosen: BoolArray
    chosen: IndexArray
    chosen_place: IndexArray
    key: Float64Array
    in_best: BoolArray
    changed: IndexArray  # columns flipped since `in_best` was written
    is_changed: BoolArray
    relief: Int64Array  # scratch, all 0 between steps
    critical: IndexArray  # scratch
    rng: RandomState
    tally: _RowWeightingCounts


@inline
def _before(state: _RowWeightingState, key: float, column: int, place: int) -> bool:
    if key != state.key[place]:
        return bool(key < state.key[place])
    return bool(state.flipped_at[column] < state.flipped_at[state.chosen[place]])


@inline
def _put(state: _RowWeightingState, place: int, column: int, key: float) -> None:
    state.chosen[place], state.key[place], state.chosen_place[column] = column, key, place


@inline
def _settle(state: _RowWeightingState, column: int) -> None:
    place = as_int(state.chosen_place[column])
    key = state.score[column] * state.inverse_cost[column]
    if state.tally.keeps_heap:
        state.tally.work += 25
        while place > 0 and _before(state, key, column, (place - 1) >> 1):
            parent = (place - 1) >> 1
            _put(state, place, state.chosen[parent], state.key[parent])
            place = parent
        while 2 * place + 1 < state.tally.chosen:
            child = 2 * place + 1
            if child + 1 < state.tally.chosen:
                child += _before(state, state.key[child + 1], state.chosen[child + 1], child)
            if _before(state, key, column, child):
                break
            _put(state, place, state.chosen[child], state.key[child])
            place = child
    _put(state, place, column, key)


@inline
def _note_flip(state: _RowWeightingState, column: int) -> None:
    state.is_chosen[column] = not state.is_chosen[column]
    state.flipped_at[column] = state.tally.steps
    if not state.is_changed[column]:
        state.is_changed[column] = True
        state.changed[state.tally.changed] = column
        state.tally.changed += 1


@inline
def _add(matrix: Matrix, state: _RowWeightingState, column: int) -> None:
    tally, score = state.tally, state.score
    gain, work = score[column], 0
    for row in rows_of(matrix, column):
        count = state.cover_count[row]
        if count == 0:
            weight = state.weight[row]
            for other in columns_of(matrix, row):
                score[other] -= weight
            work += len(columns_of(matrix, row))
            tally.uncovered -= 1
            last, place = state.uncovered[tally.uncovered], state.uncovered_place[row]
            state.uncovered[place], state.uncovered_place[last] = last, place
        elif count == 1:
            score[state.holder[row]] -= state.weight[row]
            if tally.keeps_heap:
                _settle(state, state.holder[row])
        state.cover_count[row] = count + 1
        state.holder[row] ^= column
    score[column] = gain
    tally.missing -= gain
    _note_flip(state, column)
    state.chosen_place[column] = tally.chosen
    tally.chosen += 1
    _settle(state, column)
    tally.cost += matrix.cost[column]
    tally.work += work + 4 * len(rows_of(matrix, column))


@inline
def _drop(matrix: Matrix, state: _RowWeightingState, column: int) -> None:
    tally, score = state.tally, state.score
    tally.chosen -= 1
    last = state.chosen[tally.chosen]
    if last != column:
        state.chosen_place[last] = state.chosen_place[column]
        _settle(state, last)
    loss, work = score[column], 0
    for row in rows_of(matrix, column):
        count = state.cover_count[row] - 1
        state.cover_count[row] = count
        state.holder[row] ^= column
        if count == 0:
            weight = state.weight[row]
            for other in columns_of(matrix, row):
                score[other] += weight
            work += len(columns_of(matrix, row))
            state.uncovered[tally.uncovered], state.uncovered_place[row] = row, tally.uncovered
            tally.uncovered += 1
        elif count == 1:
            score[state.holder[row]] += state.weight[row]
            if tally.keeps_heap:
                _settle(state, state.holder[row])
    score[column] = loss
    tally.missing += loss
    _note_flip(state, column)
    tally.cost -= matrix.cost[column]
    tally.work += work + 4 * len(rows_of(matrix, column))


@inline
def _cheapest_to_drop(state: _RowWeightingState, since: int) -> int:
    """Of the columns chosen before step `since`; or any, if there is none."""
    tally, flipped_at = state.tally, state.flipped_at
    best, least = as_int(state.chosen[0]), math.inf
    if tally.keeps_heap and state.flipped_at[best] < since:
        return best
    looked = min(tally.chosen, 15) if tally.keeps_heap else tally.chosen
    for column in state.chosen[:looked]:
        key = state.score[column] * state.inverse_cost[column]
        if key <= least and flipped_at[column] < (since if key < least else flipped_at[best]):
            best, least = column, key
    tally.work += 2 * looked
    return best


@inline
def _best_to_add(matrix: Matrix, state: _RowWeightingState, row: int, since: int) -> int:
    columns, flipped_at = columns_of(matrix, row), state.flipped_at
    best, most = as_int(columns[random_below(state.rng, len(columns))]), -1.0
    for column in columns:
        key = state.score[column] * state.inverse_cost[column]
        if key >= most and flipped_at[column] < (since if key > most else flipped_at[best]):
            best, most = column, key
    state.tally.work += 2 * len(columns)
    return best


@inline
def _best_swap(
    matrix: Matrix, state: _RowWeightingState, row: int, since: int, kept_since: int
) -> tuple[int, int]:
    columns, score, flipped_at = columns_of(matrix, row), state.score, state.flipped_at
    cheapest, critical = _cheapest_to_drop(state, kept_since), state.critical
    best_in, best_out = columns[random_below(state.rng, len(columns))], cheapest
    most, best_age = -(2**62), 0
    for column in columns:
        if flipped_at[column] >= since:
            continue
        out, least = cheapest, score[cheapest]
        count = 0
        for shared in rows_of(matrix, column):  # with no branch, which would be mispredicted
            critical[as_index(count)] = shared
            count += state.cover_count[shared] == 1
        for place in range(count):
            shared = critical[as_index(place)]
            state.relief[state.holder[shared]] += state.weight[shared]
        for place in range(count):
            holder = state.holder[critical[as_index(place)]]
            loss, state.relief[holder] = score[holder] - state.relief[holder], 0
            if loss <= least and flipped_at[holder] < (
                kept_since if loss < least else flipped_at[out]
            ):
                out, least = holder, loss
        state.tally.work += 10 + 3 * len(rows_of(matrix, column))
        gain, age = score[column] - least, flipped_at[column]
        if gain > most or (gain == most and age < best_age):
            best_in, best_out, most, best_age = column, out, gain, age
    return best_in, best_out


@routine
def _keep_as_best(state: _RowWeightingState) -> None:
    tally = state.tally
    for column in state.changed[: tally.changed]:
        state.in_best[column], state.is_changed[column] = state.is_chosen[column], False
    tally.changed = 0
    tally.found += 1
    tally.cutoff = cutoff_below(tally.cost, tally.step)


@kernel
def _start(matrix: Matrix, state: _RowWeightingState, cover: IndexArray) -> None:
    for column in cover:
        # Keep its random age, so that ties break differently in each search.
        state.tally.steps = state.flipped_at[column]
        _add(matrix, state, column)
    state.tally.steps = 0


@kernel
def _search(matrix: Matrix, state: _RowWeightingState, budget: int) -> int:
    tally = state.tally
    tally.work, tally.cost = 0, 0.0
    for column in state.chosen[: tally.chosen]:  # rounding errors must not pile up
        tally.cost += matrix.cost[column]
    while tally.work < budget:
        tally.steps += 1
        tally.work += 40
        out, tally.missing = -1, 0
        kept_since = tally.steps - 1
        if tally.uncovered:
            row = state.uncovered[random_below(state.rng, tally.uncovered)]
            since = tally.steps - 1 - random_below(state.rng, tally.tenure)
            if tally.swaps_jointly and tally.chosen:
                column, out = _best_swap(matrix, state, row, since, kept_since)
            else:
                column = _best_to_add(matrix, state, row, since)
            _add(matrix, state, column)
        elif tally.cost <= tally.cutoff:
            _keep_as_best(state)
        while tally.cost > tally.cutoff and tally.chosen:
            _drop(matrix, state, out if out >= 0 else _cheapest_to_drop(state, kept_since))
            out = -1
        if tally.raises_when_stuck and tally.missing < 0:
            continue
        first, end = 0, tally.uncovered
        if tally.raises_one_row and end:
            first = random_below(state.rng, end)
            end = first + 1
        for row in state.uncovered[first:end]:
            state.weight[row] += 1
            for column in columns_of(matrix, row):
                state.score[column] += 1
            tally.work += 4 + len(columns_of(matrix, row))
    return tally.work


class WeightingStyle(NamedTuple):
    tenure: int = 1  # a dropped column stays out for up to this many steps
    swaps_jointly: bool = False  # weigh each column to add with its best to drop; for like costs
    raises_one_row: bool = False  # raise one uncovered row's weight a step, not every one's
    raises_when_stuck: bool = False  # raise none after a step that gained
    first_weight: int = 1  # the larger, the less a raise changes
    size_bias: float = 0.0  # rank columns as if each cost this power of its size times more


class RowWeighting:
    def __init__(
        self, matrix: Matrix, cover: IndexArray, step: float, style: WeightingStyle, run: Run
    ) -> None:
        rows, columns = matrix.row_count, matrix.column_count
        self._matrix, self._run = matrix, run
        sizes = np.diff(matrix.column_start).astype(np.int64)
        cost = np.fmax(matrix.cost / matrix.cost.max(), 1e-200) * sizes**style.size_bias
        self._state = _RowWeightingState(
            cover_count=np.zeros(rows, np.uint32),
            holder=np.zeros(rows, np.uint32),
            weight=np.full(rows, style.first_weight),
            uncovered=np.arange(rows, dtype=np.uint32),
            uncovered_place=np.arange(rows, dtype=np.uint32),
            score=sizes * style.first_weight,
            inverse_cost=1 / cost,
            flipped_at=-run.rng.integers(10, 2**40, columns),
            is_chosen=np.zeros(columns, np.bool_),
            chosen=np.zeros(columns, np.uint32),
            chosen_place=np.zeros(columns, np.uint32),
            key=np.zeros(columns),
            in_best=np.zeros(columns, np.bool_),
            changed=np.zeros(columns, np.uint32),
            is_changed=np.zeros(columns, np.bool_),
            relief=np.zeros(columns, np.int64),
            critical=np.zeros(rows, np.uint32),
            rng=random_state(run.rng),
            tally=_RowWeightingCounts(
                cutoff=math.inf,
                step=step,
                uncovered=rows,
                keeps_heap=len(cover) > _LARGEST_SCANNED_COVER,
                swaps_jointly=style.swaps_jointly,
                raises_one_row=style.raises_one_row,
                raises_when_stuck=style.raises_when_stuck,
                tenure=style.tenure,
            ),
        )
        _start(matrix, self._state, cover)
        run.spend(50_000 + 4 * matrix.nonzero_count)

    @property
    def current(self) -> IndexArray:
        """The columns that it holds now. They may leave rows uncovered."""
        return self._state.chosen[: self._state.tally.chosen].copy()

    @property
    def best(self) -> IndexArray:
        """The cover that the last successful `search` found."""
        return where(self._state.in_best)

    def search(self, cutoff: float, work: int = WORK_PER_SLICE) -> bool:
        """Whether it found a cover that costs at most `cutoff`, and less than its last."""
        tally = self._state.tally
        tally.cutoff, tally.found = min(tally.cutoff, cutoff), 0
        self._run.spend(_search(self._matrix, self._state, work))
        return bool(tally.found)
