"""The chosen columns with its gain and loss tables, kept up to date flip by flip."""

import math
from typing import NamedTuple

import numpy as np

from mincover_solver.compiled.arrays import (
    BoolArray,
    Float64Array,
    IndexArray,
    Int32Array,
    Scalars,
)
from mincover_solver.compiled.jit import inline, kernel, routine
from mincover_solver.general.search.landscape import Landscape, TotalPrices
from mincover_solver.sparse.matrix import columns_of, rows_of

# The worth of a step towards a row's demand, as a share of the last step's, if only that one pays.
_EARLY_STEP = 0.25


class CoverTotals(Scalars):
    cost: float
    expense: float
    penalties: float
    lost: float  # value
    chosen: int
    unmet: int  # rows that are short or over their cap
    broken: int  # those of them that may not be
    cutoff: float  # the most that the next best cover's objective may be
    best: int  # columns in the best cover
    found: bool
    work: int


class SearchState(NamedTuple):
    cover_count: Int32Array  # per row: chosen columns that hold it
    holders: IndexArray  # those columns, at the start of the row's share of the nonzeros
    weight: Float64Array  # per row: the price of each column that it is short of
    excess_weight: Float64Array  # and of each column beyond its cap
    next_worth: Float64Array  # per row: of one more column
    last_worth: Float64Array  # and of the last that it has
    unmet: IndexArray
    unmet_place: IndexArray
    gain: Float64Array  # per column: its rows' next_worth
    loss: Float64Array  # per chosen column: its rows' last_worth
    is_chosen: BoolArray
    chosen: IndexArray
    chosen_place: IndexArray
    best: IndexArray
    totals: CoverTotals


@inline
def _worth(land: Landscape, state: SearchState, row: int, count: int) -> float:
    """Of one more column, to a row that has `count`."""
    missing = land.demand[row] - count
    if missing > 0:
        early = missing > 1 and land.penalty[row] < math.inf
        return float(state.weight[row] * (_EARLY_STEP if early else 1.0))
    return float(-state.excess_weight[row]) if count >= land.cap[row] else 0.0


@inline
def reprice(land: Landscape, state: SearchState, row: int) -> None:
    """Bring the tables in line with a row's count and weights."""
    count, gain, loss = state.cover_count[row], state.gain, state.loss
    worth = _worth(land, state, row, count)
    change = worth - state.next_worth[row]
    if change != 0:
        state.next_worth[row] = worth
        for column in columns_of(land.matrix, row):
            gain[column] += change
        state.totals.work += 8 + len(columns_of(land.matrix, row)) // 2
    worth = _worth(land, state, row, count - 1)
    change = worth - state.last_worth[row]
    if change != 0:
        state.last_worth[row] = worth
        first = land.matrix.row_start[row]
        for k in range(first, np.uint32(first + count)):
            loss[state.holders[k]] += change
        state.totals.work += 4 + count


@inline
def _note(state: SearchState, row: int, penalty: float, value: float, sign: int) -> None:
    """A row has become unmet (1) or met (-1)."""
    totals = state.totals
    totals.lost += sign * value
    if penalty < math.inf:
        totals.penalties += sign * penalty
    else:
        totals.broken += sign
    if sign > 0:
        state.unmet[totals.unmet], state.unmet_place[row] = row, totals.unmet
    else:
        last, place = state.unmet[totals.unmet - 1], state.unmet_place[row]
        state.unmet[place], state.unmet_place[last] = last, place
    totals.unmet += sign


@inline
def flip(land: Landscape, state: SearchState, column: int) -> None:
    totals, holders = state.totals, state.holders
    adding = not state.is_chosen[column]
    sign = 1 if adding else -1
    state.is_chosen[column] = adding
    if adding:
        state.chosen[totals.chosen], state.chosen_place[column] = column, totals.chosen
        state.loss[column] = 0.0
    else:
        last, place = state.chosen[totals.chosen - 1], state.chosen_place[column]
        state.chosen[place], state.chosen_place[last] = last, place
    totals.chosen += sign
    totals.cost += sign * land.matrix.cost[column]
    totals.expense += sign * land.expense[column]
    for row in rows_of(land.matrix, column):
        without = state.cover_count[row] - (not adding)
        first = land.matrix.row_start[row]
        end = np.uint32(first + without)
        if adding:
            holders[end] = column
            state.loss[column] += state.last_worth[row]
        else:
            for k in range(first, end):
                holders[k] = holders[end] if holders[k] == column else holders[k]
        state.cover_count[row] += sign
        if without + 1 == land.demand[row]:
            _note(state, row, land.penalty[row], land.value[row], -sign)
        elif without == land.cap[row]:
            _note(state, row, math.inf, 0.0, sign)
        reprice(land, state, row)
    totals.work += 10 + 8 * len(rows_of(land.matrix, column))


@inline
def charge_of(land: Landscape, prices: TotalPrices, column: int) -> float:
    cost, expense = land.matrix.cost[column], land.expense[column]
    return float(prices.cost * cost + prices.expense * expense + prices.sets)


@inline
def keep_if_best(land: Landscape, state: SearchState) -> None:
    totals, limits = state.totals, land.limits
    objective = totals.cost + totals.penalties
    if (
        objective <= totals.cutoff
        and totals.broken == 0
        and totals.expense <= limits.budget
        and totals.chosen <= limits.max_sets
        and totals.lost <= limits.most_lost
    ):
        for place in range(totals.chosen):
            state.best[place] = state.chosen[place]
        totals.best, totals.found = totals.chosen, True
        totals.cutoff = objective - limits.step
        totals.work += totals.chosen // 4


@routine
def resum(land: Landscape, state: SearchState) -> None:
    """Rounding errors must not pile up in the totals."""
    totals = state.totals
    totals.cost = totals.expense = totals.penalties = totals.lost = 0.0
    for column in state.chosen[: totals.chosen]:
        totals.cost += land.matrix.cost[column]
        totals.expense += land.expense[column]
    for row in state.unmet[: totals.unmet]:
        if state.cover_count[row] < land.demand[row]:
            totals.lost += land.value[row]
            totals.penalties += land.penalty[row] if land.penalty[row] < math.inf else 0.0
    totals.work = totals.chosen + totals.unmet


@kernel
def _start(land: Landscape, state: SearchState, columns: IndexArray) -> None:
    for row in range(len(land.demand)):
        if land.demand[row] > 0:
            _note(state, row, land.penalty[row], land.value[row], 1)
        reprice(land, state, row)
    for column in columns:
        flip(land, state, column)


def new_state(
    land: Landscape, columns: IndexArray, weight: Float64Array, excess_weight: Float64Array
) -> SearchState:
    rows, size = land.matrix.row_count, land.matrix.column_count
    state = SearchState(
        cover_count=np.zeros(rows, np.int32),
        holders=np.zeros(land.matrix.nonzero_count, np.uint32),
        weight=weight.copy(),
        excess_weight=excess_weight.copy(),
        next_worth=np.zeros(rows),
        last_worth=np.zeros(rows),
        unmet=np.zeros(rows, np.uint32),
        unmet_place=np.zeros(rows, np.uint32),
        gain=np.zeros(size),
        loss=np.zeros(size),
        is_chosen=np.zeros(size, np.bool_),
        chosen=np.zeros(size, np.uint32),
        chosen_place=np.zeros(size, np.uint32),
        best=np.zeros(size, np.uint32),
        totals=CoverTotals(cutoff=math.inf),
    )
    _start(land, state, columns)
    return state


def take_best(state: SearchState) -> IndexArray | None:
    """The best cover, if there has been a new one since the last call."""
    found, state.totals.found = state.totals.found, False
    return state.best[: state.totals.best].copy() if found else None
