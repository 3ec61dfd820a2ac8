"""Row weighting local search (after Gao, Yao, Weise and Li 2015).

It holds a set of columns that is cheaper than the best cover. A step adds a column for a random
uncovered row, drops the columns that lose the least weight per cost, and raises the weights of
the rows that are still uncovered.
"""

import math

from mincover_solver.compiled.arrays import (
    IndexArray,
    where,
)
from mincover_solver.compiled.jit import as_index, as_int, inline, kernel, routine
from mincover_solver.compiled.rng import random_below
from mincover_solver.core.problem import cutoff_below
from mincover_solver.core.run import WORK_PER_SLICE, Run
from mincover_solver.covering.heuristics.weighted_cover import (
    WeightedCover,
    WeightingStyle,
    add_column,
    drop_column,
    raise_weight,
    weighted_cover,
)
from mincover_solver.sparse.matrix import Matrix, columns_of, rows_of


@inline
def _cheapest_to_drop(state: WeightedCover, since: int) -> int:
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
def _best_to_add(matrix: Matrix, state: WeightedCover, row: int, since: int) -> int:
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
    matrix: Matrix, state: WeightedCover, row: int, since: int, kept_since: int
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
def _keep_as_best(state: WeightedCover) -> None:
    tally = state.tally
    for column in state.changed[: tally.changed]:
        state.in_best[column], state.is_changed[column] = state.is_chosen[column], False
    tally.changed = 0
    tally.found += 1
    tally.cutoff = cutoff_below(tally.cost, tally.step)


@kernel
def _search(matrix: Matrix, state: WeightedCover, budget: int) -> int:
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
            add_column(matrix, state, column)
        elif tally.cost <= tally.cutoff:
            _keep_as_best(state)
        while tally.cost > tally.cutoff and tally.chosen:
            drop_column(matrix, state, out if out >= 0 else _cheapest_to_drop(state, kept_since))
            out = -1
        if tally.raises_when_stuck and tally.missing < 0:
            continue
        first, end = 0, tally.uncovered
        if tally.raises_one_row and end:
            first = random_below(state.rng, end)
            end = first + 1
        for row in state.uncovered[first:end]:
            raise_weight(matrix, state, row, 1)
    return tally.work


class RowWeighting:
    def __init__(
        self, matrix: Matrix, cover: IndexArray, step: float, style: WeightingStyle, run: Run
    ) -> None:
        self._matrix, self._run = matrix, run
        self._state = weighted_cover(matrix, cover, step, style, run)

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
