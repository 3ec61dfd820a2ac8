"""What a local search holds: some columns, a weight for each row, and each flip's score."""

import math
from typing import NamedTuple

import numpy as np

from mincover_solver.compiled.arrays import (
    BoolArray,
    Float64Array,
    IndexArray,
    Int64Array,
    Scalars,
)
from mincover_solver.compiled.jit import as_int, inline, kernel
from mincover_solver.compiled.rng import RandomState, random_state
from mincover_solver.core.run import Run
from mincover_solver.sparse.matrix import Matrix, columns_of, rows_of

_LARGEST_SCANNED_COVER = 200  # beyond it, a heap finds the column to drop


class _WeightedCoverCounts(Scalars):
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


class WeightedCover(NamedTuple):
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
    tally: _WeightedCoverCounts


@inline
def _before(state: WeightedCover, key: float, column: int, place: int) -> bool:
    if key != state.key[place]:
        return bool(key < state.key[place])
    return bool(state.flipped_at[column] < state.flipped_at[state.chosen[place]])


@inline
def _put(state: WeightedCover, place: int, column: int, key: float) -> None:
    state.chosen[place], state.key[place], state.chosen_place[column] = column, key, place


@inline
def _settle(state: WeightedCover, column: int) -> None:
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
def _note_flip(state: WeightedCover, column: int) -> None:
    state.is_chosen[column] = not state.is_chosen[column]
    state.flipped_at[column] = state.tally.steps
    if not state.is_changed[column]:
        state.is_changed[column] = True
        state.changed[state.tally.changed] = column
        state.tally.changed += 1


@inline
def add_column(matrix: Matrix, state: WeightedCover, column: int) -> None:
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
def drop_column(matrix: Matrix, state: WeightedCover, column: int) -> None:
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
def raise_weight(matrix: Matrix, state: WeightedCover, row: int, rise: int) -> None:
    """Of an uncovered row."""
    state.weight[row] += rise
    for column in columns_of(matrix, row):
        state.score[column] += rise
    state.tally.work += 4 + len(columns_of(matrix, row))


@kernel
def _start(matrix: Matrix, state: WeightedCover, cover: IndexArray) -> None:
    for column in cover:
        # Keep its random age, so that ties break differently in each search.
        state.tally.steps = state.flipped_at[column]
        add_column(matrix, state, column)
    state.tally.steps = 0


class WeightingStyle(NamedTuple):
    tenure: int = 1  # a dropped column stays out for up to this many steps
    swaps_jointly: bool = False  # weigh each column to add with its best to drop; for like costs
    raises_one_row: bool = False  # raise one uncovered row's weight a step, not every one's
    raises_when_stuck: bool = False  # raise none after a step that gained
    first_weight: int = 1  # the larger, the less a raise changes
    drops_cheapest: bool = True  # without it, no heap of the chosen columns is kept
    size_bias: float = 0.0  # rank columns as if each cost this power of its size times more


def weighted_cover(
    matrix: Matrix, cover: IndexArray, step: float, style: WeightingStyle, run: Run
) -> WeightedCover:
    rows, columns = matrix.row_count, matrix.column_count
    sizes = np.diff(matrix.column_start).astype(np.int64)
    cost = np.fmax(matrix.cost / matrix.cost.max(), 1e-200) * sizes**style.size_bias
    state = WeightedCover(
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
        tally=_WeightedCoverCounts(
            cutoff=math.inf,
            step=step,
            uncovered=rows,
            keeps_heap=style.drops_cheapest and len(cover) > _LARGEST_SCANNED_COVER,
            swaps_jointly=style.swaps_jointly,
            raises_one_row=style.raises_one_row,
            raises_when_stuck=style.raises_when_stuck,
            tenure=style.tenure,
        ),
    )
    _start(matrix, state, cover)
    run.spend(50_000 + 4 * matrix.nonzero_count)
    return state
