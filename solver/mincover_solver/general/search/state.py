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
from mincover_solver.formulation.side_rows import add_load
from mincover_solver.general.search.landscape import Landscape, TotalPrices
from mincover_solver.sparse.matrix import columns_of, rows_of

# The worth of a step towards a row's demand, as a share of the last step's, if only that one pays.
_EARLY_STEP = 0.25
_LOAD_PRICE_STEP, _LOAD_PRICE_EASING = 0.04, 0.01  # as shares of the price


class CoverTotals(Scalars):
    cost: float
    expense: float
    penalties: float
    lost: float  # value
    chosen: int
    unmet: int  # rows that are short or over their cap
    broken: int  # those of them that may not be
    breached: int  # weighted rows that are outside their range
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
    load: Float64Array  # per weighted row
    load_price: Float64Array  # what a unit more of that load is worth
    gain: Float64Array  # per column: its rows' next_worth, and its amounts at their prices
    loss: Float64Array  # per chosen column: its rows' last_worth, and likewise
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
def breach_of(land: Landscape, state: SearchState, row: int) -> int:
    """1 if a weighted row's load is too low, -1 if it is too high, and otherwise 0."""
    side, load = land.weighted.by_column, state.load[row]
    return int(load < side.least[row]) - int(load > side.most[row])


@routine
def _shift_loads(land: Landscape, state: SearchState, column: int, sign: int) -> None:
    side = land.weighted.by_column
    for k in range(side.column_start[column], side.column_start[column + 1]):
        row = side.column_rows[k]
        state.totals.breached -= abs(breach_of(land, state, row))
        state.load[row] += sign * side.amounts[k]
        state.totals.breached += abs(breach_of(land, state, row))
        state.loss[column] += state.load_price[row] * side.amounts[k]
        state.totals.work += 8


@inline
def _shift_price(land: Landscape, state: SearchState, row: int, change: float) -> None:
    rows = land.weighted.by_row
    state.load_price[row] += change
    for k in range(rows.start[row], rows.start[row + 1]):
        state.gain[rows.indices[k]] += change * rows.value[k]
        state.loss[rows.indices[k]] += change * rows.value[k]


@routine
def adapt_load_prices(land: Landscape, state: SearchState, least_step: float) -> None:
    """A breached row's price pushes harder, and the others' ease."""
    for row in range(len(state.load)):
        price, breach = state.load_price[row], breach_of(land, state, row)
        rise = breach * (least_step + _LOAD_PRICE_STEP * min(abs(price), 1e30))
        _shift_price(land, state, row, rise if breach else -_LOAD_PRICE_EASING * price)
    state.totals.work += 2 * len(land.weighted.by_row.value)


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
    if len(state.load):
        _shift_loads(land, state, column, sign)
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
        and totals.broken + totals.breached == 0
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
    state.load[:], totals.breached = 0.0, 0
    for column in state.chosen[: totals.chosen]:
        add_load(land.weighted.by_column, column, 1.0, state.load)
        totals.cost += land.matrix.cost[column]
        totals.expense += land.expense[column]
    for row in state.unmet[: totals.unmet]:
        if state.cover_count[row] < land.demand[row]:
            totals.lost += land.value[row]
            totals.penalties += land.penalty[row] if land.penalty[row] < math.inf else 0.0
    for row in range(len(state.load)):
        totals.breached += abs(breach_of(land, state, row))
    totals.work = totals.chosen + totals.unmet + len(state.load)


@kernel
def _start(land: Landscape, state: SearchState, columns: IndexArray, unit: float) -> None:
    for row, price in enumerate(land.weighted.first_price):
        state.totals.breached += abs(breach_of(land, state, row))
        _shift_price(land, state, row, unit * price)
    for row in range(len(land.demand)):
        if land.demand[row] > 0:
            _note(state, row, land.penalty[row], land.value[row], 1)
        reprice(land, state, row)
    for column in columns:
        flip(land, state, column)


def new_state(
    land: Landscape,
    columns: IndexArray,
    weight: Float64Array,
    excess_weight: Float64Array,
    unit: float = 1.0,
) -> SearchState:
    """`unit` is what the weights make of a cost of 1."""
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
        load=np.zeros_like(land.weighted.first_price),
        load_price=np.zeros_like(land.weighted.first_price),
        gain=np.zeros(size),
        loss=np.zeros(size),
        is_chosen=np.zeros(size, np.bool_),
        chosen=np.zeros(size, np.uint32),
        chosen_place=np.zeros(size, np.uint32),
        best=np.zeros(size, np.uint32),
        totals=CoverTotals(cutoff=math.inf),
    )
    _start(land, state, columns, unit)
    return state


def take_best(state: SearchState) -> IndexArray | None:
    """The best cover, if there has been a new one since the last call."""
    found, state.totals.found = state.totals.found, False
    return state.best[: state.totals.best].copy() if found else None
