"""Row weighting on shortfall and excess (after Gao, Yao, Weise and Li 2015).

It holds a cover that is cheaper than the best, and within the budget and the number of sets. A
step mends a random unmet row, flips what costs least to get back within those limits, and raises
the weights of the rows that are still unmet. The weights start from the multipliers (Umetani,
Arakawa and Yagiura 2018). They never fall, but the prices of the totals follow them upwards, which
comes to the same. A side row that counts columns is one more row, so a swap inside a full one
relieves it. One with amounts has a price.
"""

import math
from typing import NamedTuple

import numpy as np

from mincover_solver.compiled.arrays import Float64Array, IndexArray, Int64Array, Scalars, where
from mincover_solver.compiled.jit import as_int, inline, kernel, routine
from mincover_solver.compiled.rng import RandomState, random_below, random_state
from mincover_solver.core.run import WORK_PER_SLICE, Run
from mincover_solver.general.search.landscape import (
    Landscape,
    PricedLandscape,
    TotalPrices,
    usual_size,
)
from mincover_solver.general.search.state import (
    SearchState,
    adapt_load_prices,
    breach_of,
    charge_of,
    flip,
    keep_if_best,
    new_state,
    reprice,
    resum,
    take_best,
)
from mincover_solver.sparse.matrix import columns_of, rows_of

_NONE = -1
_MOST_SCANNED = 400  # columns that one choice of a flip looks at
_MOST_RAISED = 30  # rows a step
_AMOUNTS_PER_STEP = 200  # that are priced anew, on average
_PRICE_STEP = 0.02  # of the way to the price at which a forced flip would have been free


class ShortfallStyle(NamedTuple):
    swaps_jointly: bool = False  # weigh each column to add with the best that it lets go
    firmness: int = 100  # raises that double the usual row's first weight
    tenure: int = 3  # a flipped column stays so for up to this many steps


class _WeightingCounts(Scalars):
    steps: int
    swaps_jointly: bool
    tenure: int
    steps_per_pricing: int
    usual_cost: float
    usual_expense: float


class _WeightingState(NamedTuple):
    flipped_at: Int64Array
    bargains: IndexArray  # the columns that cost less than nothing
    relief: Float64Array  # per chosen column; zero between steps
    rivals: IndexArray
    prices: TotalPrices
    pace: _WeightingCounts
    rng: RandomState


@inline
def _best_rival(
    land: Landscape, state: SearchState, walk: _WeightingState, column: int
) -> tuple[int, float]:
    """The chosen column that it pays most to drop once `column` is added, if any, and how much."""
    relief, found, work = walk.relief, 0, 0
    for row in rows_of(land.matrix, column):
        stake = state.last_worth[row] - state.next_worth[row]
        if stake > 0:
            first = land.matrix.row_start[row]
            for k in range(first, np.uint32(first + state.cover_count[row])):
                walk.rivals[found] = state.holders[k]
                found += relief[state.holders[k]] == 0
                relief[state.holders[k]] += stake
            work += 4 + state.cover_count[row]
    best, most = _NONE, 0.0
    for rival in walk.rivals[:found]:
        profit = charge_of(land, walk.prices, rival) + relief[rival] - state.loss[rival]
        relief[rival] = 0.0
        if profit > most and walk.flipped_at[rival] < walk.pace.steps - 1:
            best, most = as_int(rival), profit
    state.totals.work += work + 2 * found + 2 * len(rows_of(land.matrix, column))
    return best, most


@inline
def _window(walk: _WeightingState, columns: IndexArray) -> tuple[int, int]:
    """All of their places, or a random run of them."""
    if len(columns) <= _MOST_SCANNED:
        return 0, len(columns)
    first = random_below(walk.rng, len(columns) + _MOST_SCANNED) - _MOST_SCANNED
    return max(first, 0), min(first + _MOST_SCANNED + 1, len(columns))


@inline
def _best_to_add(
    land: Landscape, state: SearchState, walk: _WeightingState, columns: IndexArray, joint: bool
) -> tuple[int, int, float]:
    """Also the column to drop for it, and the profit. Of equals it takes the longest unflipped."""
    flipped_at, best, dropped, most = walk.flipped_at, _NONE, _NONE, -math.inf
    since = walk.pace.steps - 1 - random_below(walk.rng, walk.pace.tenure)
    first, end = _window(walk, columns)
    for column in columns[first:end]:
        profit, rival = state.gain[column] - charge_of(land, walk.prices, column), _NONE
        if (profit < most and not joint) or state.is_chosen[column] or flipped_at[column] >= since:
            continue
        if joint:
            rival, saved = _best_rival(land, state, walk, column)
            profit += saved
        if profit > most or (profit == most and flipped_at[column] < flipped_at[best]):
            best, dropped, most = as_int(column), rival, profit
    state.totals.work += 2 * (end - first)
    return best, dropped, most


@inline
def _best_to_drop(
    land: Landscape,
    state: SearchState,
    walk: _WeightingState,
    columns: IndexArray,
    least_cost: float,
) -> tuple[int, float]:
    """Of these chosen columns, but none that was just added or costs `least_cost` or less."""
    flipped_at, best, most = walk.flipped_at, _NONE, -math.inf
    since = walk.pace.steps - 1
    first, end = _window(walk, columns)
    for column in columns[first:end]:
        profit = charge_of(land, walk.prices, column) - state.loss[column]
        if profit < most or land.matrix.cost[column] <= least_cost:
            continue
        if flipped_at[column] < (since if profit > most or best == _NONE else flipped_at[best]):
            best, most = as_int(column), profit
    state.totals.work += end - first
    return best, most


@routine
def _unbreaching_flip(land: Landscape, state: SearchState, walk: _WeightingState) -> int:
    rows, row = land.weighted.by_row, random_below(walk.rng, len(state.load))
    while breach_of(land, state, row) == 0:
        row = (row + 1) % len(state.load)
    if breach_of(land, state, row) < 0:  # The row's price picks its columns out.
        return _best_to_drop(land, state, walk, state.chosen[: state.totals.chosen], -math.inf)[0]
    columns = rows.indices[rows.start[row] : rows.start[row + 1]]
    return _best_to_add(land, state, walk, columns, False)[0]


@inline
def _mending_flips(land: Landscape, state: SearchState, walk: _WeightingState) -> tuple[int, int]:
    if state.totals.unmet == 0:
        return _unbreaching_flip(land, state, walk) if state.totals.breached else _NONE, _NONE
    row = state.unmet[random_below(walk.rng, state.totals.unmet)]
    if state.cover_count[row] < land.demand[row]:
        columns = columns_of(land.matrix, row)
        added, dropped, _ = _best_to_add(land, state, walk, columns, walk.pace.swaps_jointly)
        return added, dropped
    first = land.matrix.row_start[row]
    holders = state.holders[first : first + state.cover_count[row]]
    return _best_to_drop(land, state, walk, holders, -math.inf)[0], _NONE


@inline
def _saving_flip(land: Landscape, state: SearchState, walk: _WeightingState) -> int:
    """Towards the limits, if the cover is beyond one. Writes that limit's price."""
    totals, prices, pace = state.totals, walk.prices, walk.pace
    too_many, too_dear = totals.chosen > land.limits.max_sets, totals.expense > land.limits.budget
    if not (too_many or too_dear or totals.cost > totals.cutoff):
        return _NONE
    least_cost = -math.inf if too_many or too_dear else 0.0
    best, profit = _best_to_drop(land, state, walk, state.chosen[: totals.chosen], least_cost)
    if least_cost == 0:
        for column in walk.bargains[slice(*_window(walk, walk.bargains))]:
            of_adding = state.gain[column] - charge_of(land, prices, column)
            is_free = not state.is_chosen[column] and walk.flipped_at[column] < pace.steps - 1
            if is_free and of_adding > profit:
                best, profit = as_int(column), of_adding
            totals.work += 2
    if best != _NONE:
        rise = -_PRICE_STEP * profit
        if too_many:
            prices.sets = max(0.0, prices.sets + rise)
        elif too_dear:
            prices.expense = max(0.0, prices.expense + rise / pace.usual_expense)
        else:
            size = max(pace.usual_cost, abs(land.matrix.cost[best]))
            prices.cost = max(prices.cost / 2, prices.cost + rise / size)
    return best


@kernel
def _search(land: Landscape, state: SearchState, walk: _WeightingState, budget: int) -> int:
    totals = state.totals
    resum(land, state)
    while totals.work < budget:
        walk.pace.steps += 1
        totals.work += 60
        if len(state.load) and walk.pace.steps % walk.pace.steps_per_pricing == 0:
            adapt_load_prices(land, state, 1.0)
        column, following = _mending_flips(land, state, walk)
        while totals.work < 2 * budget:
            if column != _NONE:
                flip(land, state, column)
                walk.flipped_at[column] = walk.pace.steps
            column, following = following, _NONE
            if column == _NONE:
                keep_if_best(land, state)
                column = _saving_flip(land, state, walk)
                if column == _NONE:
                    break
        for place in range(min(totals.unmet, _MOST_RAISED)):
            is_few = totals.unmet <= _MOST_RAISED
            row = state.unmet[place if is_few else random_below(walk.rng, totals.unmet)]
            weights = (
                state.excess_weight if state.cover_count[row] > land.cap[row] else state.weight
            )
            weights[row] += 1.0
            reprice(land, state, row)
    return totals.work


class ShortfallWeighting:
    """For a model without penalties."""

    def __init__(
        self, priced: PricedLandscape, start: IndexArray, style: ShortfallStyle, run: Run
    ) -> None:
        land, multipliers, given = priced
        self._land, self._run = land, run
        matrix = land.matrix
        sample = start if len(start) else slice(None)
        usual_cost = usual_size(matrix.cost[sample])
        usual = usual_size(multipliers, 0.0)
        if not usual:
            usual = usual_cost * matrix.column_count / max(matrix.nonzero_count, 1)
            multipliers = np.where(land.demand > 0, usual, 0.0)
        # Whole weights add up without error, so that equal columns tie.
        scale = style.firmness / max(usual, 1e-100)
        weight, excess_weight = (
            np.ceil(np.fmax(sign * scale * multipliers, 0.0) + style.firmness / 10)
            for sign in (1, -1)
        )
        self.state = new_state(land, start, weight, excess_weight, scale)
        self._walk = _WeightingState(
            flipped_at=-run.rng.integers(10, 2**40, matrix.column_count),
            bargains=where(matrix.cost < 0),
            relief=np.zeros(matrix.column_count),
            rivals=np.zeros(matrix.column_count + 1, np.uint32),
            prices=TotalPrices(cost=scale, expense=scale * given.expense, sets=scale * given.sets),
            pace=_WeightingCounts(
                swaps_jointly=style.swaps_jointly,
                tenure=style.tenure,
                steps_per_pricing=1 + len(land.weighted.by_row.value) // _AMOUNTS_PER_STEP,
                usual_cost=usual_cost,
                usual_expense=usual_size(land.expense[sample]),
            ),
            rng=random_state(run.rng),
        )
        run.spend(200_000 + 4 * matrix.nonzero_count)

    def search(self, cutoff: float, work: int = WORK_PER_SLICE) -> IndexArray | None:
        """A cover that comes to `cutoff` at most, and to less than its last, if it meets one."""
        totals = self.state.totals
        totals.cutoff = min(totals.cutoff, cutoff / self._land.limits.unit)
        self._run.spend(_search(self._land, self.state, self._walk, work))
        return take_best(self.state)
