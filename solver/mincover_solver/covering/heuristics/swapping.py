"""Local swaps at a temperature, for covers of thousands of columns.

It always holds a cover. A move adds a column, and drops those that this makes redundant. So a gain
in one place never waits for rows elsewhere to be covered, as it does in row weighting.
"""

import math
from typing import NamedTuple

import numpy as np

from mincover_solver.compiled.arrays import BoolArray, IndexArray, Scalars, where
from mincover_solver.compiled.jit import inline, kernel
from mincover_solver.compiled.rng import RandomState, random_fraction, random_state
from mincover_solver.core.run import WORK_PER_SLICE, Run
from mincover_solver.sparse.matrix import Matrix, rows_of

# Columns are tried in order. If every tie were taken, each sweep would undo the last.
_TIE_PROBABILITY = 0.5


class _SwapCursor(Scalars):
    column: int
    sweeps: int


class _SwapState(NamedTuple):
    cover_count: IndexArray  # per row: chosen columns that cover it
    holder: IndexArray  # per row: their numbers xored, so the only one if count is 1
    score: IndexArray  # per chosen column: the rows that no other covers
    relief: IndexArray  # scratch, all 0 between moves
    rivals: IndexArray  # scratch
    is_chosen: BoolArray
    rng: RandomState
    cursor: _SwapCursor


@inline
def _add(matrix: Matrix, state: _SwapState, column: int) -> None:
    state.is_chosen[column] = True
    for row in rows_of(matrix, column):
        if state.cover_count[row] == 0:
            state.score[column] += 1
        elif state.cover_count[row] == 1:
            state.score[state.holder[row]] -= 1
        state.cover_count[row] += 1
        state.holder[row] ^= column


@inline
def _drop_if_redundant(matrix: Matrix, state: _SwapState, column: int) -> None:
    if state.is_chosen[column] and state.score[column] == 0:
        state.is_chosen[column] = False
        for row in rows_of(matrix, column):
            state.cover_count[row] -= 1
            state.holder[row] ^= column
            if state.cover_count[row] == 1:
                state.score[state.holder[row]] += 1


@inline
def _try_swap(matrix: Matrix, state: _SwapState, column: int, temperature: float) -> None:
    rivals, count, rise = state.rivals, 0, float(matrix.cost[column])
    for row in rows_of(matrix, column):
        rivals[count] = state.holder[row]
        count += state.cover_count[row] == 1
    for place in range(count):
        state.relief[rivals[place]] += 1
        if state.relief[rivals[place]] == state.score[rivals[place]]:
            rise -= matrix.cost[rivals[place]]
    for place in range(count):
        state.relief[rivals[place]] = 0
    if rise >= 0:
        draw, height = random_fraction(state.rng) / _TIE_PROBABILITY, rise / temperature
        # The first test follows from the second, and mostly saves its cost.
        if draw * (1 + height * height / 2) >= 1 or draw >= math.exp(-height):
            return
    _add(matrix, state, column)
    for place in range(count):
        _drop_if_redundant(matrix, state, rivals[place])


@kernel
def _start(matrix: Matrix, state: _SwapState, cover: IndexArray) -> None:
    for column in cover:
        _add(matrix, state, column)


@kernel
def _sweep(matrix: Matrix, state: _SwapState, temperature: float, budget: int) -> int:
    cursor, work = state.cursor, 0
    while work < budget and cursor.column < len(matrix.cost):
        if state.is_chosen[cursor.column]:
            _drop_if_redundant(matrix, state, cursor.column)
        else:
            _try_swap(matrix, state, cursor.column, temperature)
        work += 10 + 3 * len(rows_of(matrix, cursor.column))
        cursor.column += 1
    if cursor.column == len(matrix.cost):
        cursor.column, cursor.sweeps = 0, cursor.sweeps + 1
    return work


class SwapSearch:
    def __init__(self, matrix: Matrix, cover: IndexArray, run: Run) -> None:
        rows, columns = matrix.row_count, matrix.column_count
        self._matrix, self._run = matrix, run
        self._state = _SwapState(
            cover_count=np.zeros(rows, np.uint32),
            holder=np.zeros(rows, np.uint32),
            score=np.zeros(columns, np.uint32),
            relief=np.zeros(columns, np.uint32),
            rivals=np.zeros(rows, np.uint32),
            is_chosen=np.zeros(columns, np.bool_),
            rng=random_state(run.rng),
            cursor=_SwapCursor(),
        )
        _start(matrix, self._state, cover)
        run.spend(50_000 + matrix.nonzero_count)

    @property
    def cover(self) -> IndexArray:
        return where(self._state.is_chosen)

    @property
    def sweeps(self) -> int:
        """How many times it has tried every column."""
        return int(self._state.cursor.sweeps)

    def go_on(self, temperature: float) -> None:
        """For one slice, or to the end of the sweep."""
        self._run.spend(_sweep(self._matrix, self._state, temperature, WORK_PER_SLICE))
