"""Annealing by heat bath, for a large cover of columns that cost about the same.

A sweep lifts each chosen column in turn, and draws what takes its place: itself, a column that
shares one of its rows, or none. Then it draws a column, or none, for each uncovered row. Such a row
is charged less than a column costs, so the search can pass through it, and more while it stays so.

In a large graph with random edges, thousands of choices bear on one another, and no region can be
mended alone. Row weighting keeps upsetting them, while cooling lets them all settle together.
"""

import math
from typing import NamedTuple

import numpy as np

from mincover_solver.compiled.arrays import IndexArray, Int64Array, Scalars
from mincover_solver.compiled.jit import as_index, as_int, inline, kernel
from mincover_solver.compiled.rng import random_below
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

_NONE = -1
_UNIT = 2**20  # the weight of a column of mean cost, as scores are whole numbers
# The greatest of several profits, each with such noise added, is a Boltzmann draw.
_GUMBEL = -np.log(-np.log((np.arange(4096) + 0.5) / 4096))
_REACH = 5  # temperatures below the leading option, beyond which a column is not drawn for


class _SweepCounts(Scalars):
    place: int  # among the chosen columns
    sweeps: int
    rise: int  # of an uncovered row's weight, each sweep
    reach: int
    most: int  # the profit of the leading option in a draw
    drawn: int


class _HeatBath(NamedTuple):
    cost: Int64Array
    noise: Int64Array
    tally: _SweepCounts


@inline
def _open_draw(state: WeightedCover, bath: _HeatBath, column: int, profit: int) -> None:
    bath.tally.drawn = column
    bath.tally.most = profit + bath.noise[random_below(state.rng, len(bath.noise))]


@inline
def _enter(state: WeightedCover, bath: _HeatBath, column: int, profit: int) -> int:
    """Returns the least profit that is worth entering from now on."""
    tally = bath.tally
    profit += bath.noise[random_below(state.rng, len(bath.noise))]
    if profit > tally.most:
        tally.most, tally.drawn = profit, column
    return tally.most - tally.reach


@inline
def _draw_successor(matrix: Matrix, state: WeightedCover, bath: _HeatBath, lifted: int) -> None:
    critical, relief, count, work = state.critical, state.relief, 0, 0
    for row in rows_of(matrix, lifted):
        critical[as_index(count)] = row
        count += state.cover_count[row] == 1
    for row in critical[:count]:
        weight = state.weight[row]
        for column in columns_of(matrix, row):
            relief[column] += weight
        work += len(columns_of(matrix, row))
    _open_draw(state, bath, lifted, state.score[lifted] - bath.cost[lifted])
    least, score, cost = _enter(state, bath, _NONE, 0), state.score, bath.cost
    for row in critical[:count]:
        for column in columns_of(matrix, row):
            shared, relief[column] = relief[column], 0
            profit = score[column] + shared - cost[column]
            if profit > least and shared and column != lifted:
                least = _enter(state, bath, as_int(column), profit)
    state.tally.work += 40 + 2 * len(rows_of(matrix, lifted)) + 5 * work


@inline
def _visit_uncovered(matrix: Matrix, state: WeightedCover, bath: _HeatBath) -> None:
    for _ in range(state.tally.uncovered):
        if not state.tally.uncovered:
            break
        row = state.uncovered[random_below(state.rng, state.tally.uncovered)]
        _open_draw(state, bath, _NONE, 0)
        for column in columns_of(matrix, row):
            _enter(state, bath, as_int(column), state.score[column] - bath.cost[column])
        state.tally.work += 20 + 4 * len(columns_of(matrix, row))
        if bath.tally.drawn == _NONE:
            raise_weight(matrix, state, row, bath.tally.rise)
        else:
            add_column(matrix, state, bath.tally.drawn)


@kernel
def _sweep(matrix: Matrix, state: WeightedCover, bath: _HeatBath, budget: int) -> int:
    tally = bath.tally
    state.tally.work = 0
    while state.tally.work < budget:
        if tally.place >= state.tally.chosen:
            _visit_uncovered(matrix, state, bath)
            tally.place, tally.sweeps = 0, tally.sweeps + 1
            state.tally.work += 20
            continue
        lifted = as_int(state.chosen[tally.place])
        tally.place += 1
        _draw_successor(matrix, state, bath, lifted)
        if tally.drawn != lifted:
            if tally.drawn != _NONE:
                add_column(matrix, state, tally.drawn)
            drop_column(matrix, state, lifted)
    return state.tally.work


class CoverAnnealing:
    """Weights and temperatures are in mean costs of a column."""

    def __init__(self, matrix: Matrix, cover: IndexArray, weight: float, run: Run) -> None:
        style = WeightingStyle(first_weight=math.ceil(weight * _UNIT), drops_cheapest=False)
        self._matrix, self._run = matrix, run
        self._state = weighted_cover(matrix, cover, 0.0, style, run)
        cost = np.rint(matrix.cost / matrix.cost.mean() * _UNIT).astype(np.int64)
        self._bath = _HeatBath(cost, np.zeros(len(_GUMBEL), np.int64), _SweepCounts())

    @property
    def current(self) -> IndexArray:
        """The columns that it holds now. They may leave rows uncovered."""
        return self._state.chosen[: self._state.tally.chosen].copy()

    @property
    def sweeps(self) -> int:
        return self._bath.tally.sweeps

    def search(self, temperature: float, rise: float, work: int = WORK_PER_SLICE) -> None:
        """An uncovered row's weight grows by `rise` in each sweep."""
        bath = self._bath
        bath.noise[:] = _GUMBEL * (temperature * _UNIT)
        bath.tally.rise, bath.tally.reach = round(rise * _UNIT), round(_REACH * temperature * _UNIT)
        self._run.spend(20_000 + _sweep(self._matrix, self._state, bath, work))
