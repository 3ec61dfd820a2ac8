"""Annealing by heat bath, for models in which rows may stay uncovered.

A step lifts one chosen column, or none, and draws what takes its place from the others, or
none. The gain table and one pass over the lifted column's rows price every such swap, with what
the two columns share counted. A limit on a total is a price that is steeper beyond the limit, and
that rises while the cover is beyond it. So the search crosses the budget, and comes back.
"""

import math
from typing import NamedTuple

import numpy as np

from mincover_solver.compiled.arrays import Float64Array, IndexArray, Scalars
from mincover_solver.compiled.jit import as_int, inline, kernel
from mincover_solver.compiled.rng import RandomState, random_below, random_state
from mincover_solver.core.run import Run
from mincover_solver.formulation.model import UNLIMITED, Model
from mincover_solver.general.search.landscape import (
    Landscape,
    PricedLandscape,
    TotalPrices,
    usual_size,
)
from mincover_solver.general.search.state import (
    SearchState,
    adapt_load_prices,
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
_REACH = 5.0  # temperatures below the best option, beyond which a column is not drawn for
_WINDOW = 400  # columns that a step looks at, if it cannot afford to look at all
_PRICE_STEP, _MOST_PRICE_STEPS = 0.02, 5.0  # a sweep
_EASING = 0.5  # of that step, while a limit holds: the cover is beyond it a third of the time
_FIRST_PRICE = 0.7  # of a multiplier, which lies between the slopes on the two sides of a limit
_WEIGHT_STEP, _WEIGHT_DECAY = 0.1, 0.03  # for a broken rule each sweep, and for all each 16
_NOISE = np.random.default_rng(0).gumbel(size=4096)  # the greatest of such sums is a Boltzmann draw


class _Heat(Scalars):
    temperature: float
    least_price: float  # lets a price or a weight rise from nothing
    most_cost_price: float  # at which the weights stand for the penalties alone
    limits_cost: bool  # with no penalties, the cutoff is a limit on the cost
    steps_left: int  # of this sweep
    sweeps: int


class _Draw(Scalars):
    column: int  # the leading option
    most: float  # its profit, with its noise and less its surcharge
    margin: float  # a column's plain profit must be this far above that, to stand a chance
    # What lifting the column does to the totals.
    cost: float
    expense: float
    sets: int


class _Bath(NamedTuple):
    charge: Float64Array  # per column: at the prices, and infinite once chosen
    relief: Float64Array  # per column: what it would make good of the lifted one's loss, or zero
    staked: IndexArray  # the lifted column's rows in which it makes a difference
    noise: Float64Array
    prices: TotalPrices
    heat: _Heat
    draw: _Draw
    rng: RandomState


@inline
def _surcharge(
    land: Landscape, state: SearchState, bath: _Bath, cost: float, expense: float, sets: int
) -> float:
    """For what would lie beyond the limits, if the totals grew by these."""
    totals, prices = state.totals, bath.prices
    return float(
        prices.cost * bath.heat.limits_cost * max(0.0, totals.cost + cost - totals.cutoff)
        + prices.expense * max(0.0, totals.expense + expense - land.limits.budget)
        + prices.sets * max(0, totals.chosen + sets - land.limits.max_sets)
    )


@inline
def _noise(bath: _Bath) -> float:
    return float(bath.heat.temperature * bath.noise[random_below(bath.rng, len(bath.noise))])


@inline
def _consider(
    land: Landscape, state: SearchState, bath: _Bath, column: int, profit: float
) -> float:
    """Enter a column in the draw. Returns the least profit that is worth entering from now on."""
    draw = bath.draw
    cost, expense = draw.cost + land.matrix.cost[column], draw.expense + land.expense[column]
    net = profit + _noise(bath) - _surcharge(land, state, bath, cost, expense, draw.sets + 1)
    if net > draw.most:
        draw.column, draw.most = column, net
    state.totals.work += 12
    return draw.most + draw.margin


@inline
def _open_draw(land: Landscape, state: SearchState, bath: _Bath, lifted: int) -> None:
    """Enter the two options that add no column: to put the lifted one back, or not."""
    draw = bath.draw
    draw.column, draw.most, draw.cost, draw.expense, draw.sets = lifted, -math.inf, 0.0, 0.0, 0
    if lifted != _NONE:
        draw.most = state.loss[lifted] - charge_of(land, bath.prices, lifted) + _noise(bath)
        draw.most -= _surcharge(land, state, bath, 0.0, 0.0, 0)
        draw.cost, draw.expense, draw.sets = -land.matrix.cost[lifted], -land.expense[lifted], -1
    of_none = _noise(bath) - _surcharge(land, state, bath, draw.cost, draw.expense, draw.sets)
    if of_none > draw.most:
        draw.column, draw.most = _NONE, of_none
    draw.margin = _surcharge(land, state, bath, draw.cost, draw.expense, draw.sets + 1)
    draw.margin -= _REACH * bath.heat.temperature


@inline
def _draw_successor(land: Landscape, state: SearchState, bath: _Bath, lifted: int) -> int:
    matrix, relief, gain, charge = land.matrix, bath.relief, state.gain, bath.charge
    _open_draw(land, state, bath, lifted)
    least = bath.draw.most + bath.draw.margin
    staked = touched = 0
    if lifted != _NONE:
        for row in rows_of(matrix, lifted):
            bath.staked[staked] = row
            staked += state.last_worth[row] != state.next_worth[row]
    for row in bath.staked[:staked]:
        stake = state.last_worth[row] - state.next_worth[row]
        for column in columns_of(matrix, row):
            relief[column] += stake
        touched += len(columns_of(matrix, row))
    first, end = 0, len(gain)
    if end > _WINDOW + 4 * touched:  # only the lifted column's rivals, and a few others
        for row in bath.staked[:staked]:
            for column in columns_of(matrix, row):
                shared, relief[column] = relief[column], 0.0
                profit = gain[column] - charge[column] + shared
                if profit > least and shared != 0:
                    least = _consider(land, state, bath, column, profit)
        first = random_below(bath.rng, end + _WINDOW) - _WINDOW
        first, end, touched = max(first, 0), min(first + _WINDOW + 1, end), 4 * touched
    for column in range(np.uint32(first), np.uint32(end)):
        profit = gain[column] - charge[column] + relief[column]
        relief[column] = 0.0
        if profit > least:
            least = _consider(land, state, bath, column, profit)
    state.totals.work += 60 + 12 * staked + (touched + end - first) // 2
    return bath.draw.column


@inline
def _adjusted(heat: _Heat, price: float, beyond: float, step: float) -> float:
    """It moves faster for each whole `step` by which the total is off its limit."""
    steps = min(np.floor(abs(beyond) / step), _MOST_PRICE_STEPS) if step > 0 else 0.0
    if beyond > 0:
        return min(max(price, heat.least_price) * (1 + _PRICE_STEP * max(steps, 1.0)), 1e30)
    return price * (1 - _PRICE_STEP * max(steps, _EASING))


@inline
def _empty_places(chosen: int) -> int:
    """A step that lifts one of these can add a column."""
    return 2 + chosen // 16


@inline
def _begin_sweep(land: Landscape, state: SearchState, bath: _Bath) -> None:
    """Adapts the prices and the rules' weights."""
    totals, limits, prices, heat = state.totals, land.limits, bath.prices, bath.heat
    heat.sweeps += 1
    heat.steps_left = totals.chosen + _empty_places(totals.chosen)
    usual_expense = totals.expense / max(totals.chosen, 1)
    prices.expense = _adjusted(heat, prices.expense, totals.expense - limits.budget, usual_expense)
    prices.sets = _adjusted(heat, prices.sets, totals.chosen - limits.max_sets, 1.0)
    adapt_load_prices(land, state, _PRICE_STEP * heat.least_price)
    if heat.limits_cost:
        usual_cost = abs(totals.cost) / max(totals.chosen, 1)
        prices.cost = _adjusted(heat, prices.cost, totals.cost - totals.cutoff, usual_cost)
    elif totals.lost > limits.most_lost:
        prices.cost *= 1 - _PRICE_STEP
    else:
        prices.cost = min(prices.cost * (1 + _PRICE_STEP), heat.most_cost_price)
    for column in range(len(bath.charge)):
        bath.charge[column] = charge_of(land, prices, column)
    for chosen in state.chosen[: totals.chosen]:
        bath.charge[chosen] = math.inf
    totals.work += 50 + len(bath.charge) // 2
    decays = heat.sweeps % 16 == 0
    if totals.broken or decays:
        for row in range(len(land.demand)):
            count, is_needed = state.cover_count[row], land.penalty[row] == math.inf
            if is_needed or land.cap[row] < UNLIMITED:
                weights = state.excess_weight if count > land.cap[row] else state.weight
                if count > land.cap[row] or (is_needed and count < land.demand[row]):
                    weights[row] += _WEIGHT_STEP * (min(weights[row], 1e30) + heat.temperature)
                elif decays:
                    state.excess_weight[row] *= 1 - _WEIGHT_DECAY
                    state.weight[row] *= 1 - _WEIGHT_DECAY * is_needed
                reprice(land, state, row)
        totals.work += len(land.demand)


@kernel
def _anneal(land: Landscape, state: SearchState, bath: _Bath, budget: int) -> int:
    totals = state.totals
    resum(land, state)
    budget += totals.work
    keep_if_best(land, state)
    while totals.work < budget:
        if bath.heat.steps_left == 0:
            _begin_sweep(land, state, bath)
        bath.heat.steps_left -= 1
        place = random_below(bath.rng, totals.chosen + _empty_places(totals.chosen))
        lifted = as_int(state.chosen[place]) if place < totals.chosen else _NONE
        drawn = _draw_successor(land, state, bath, lifted)
        if drawn != lifted:
            for column in (lifted, drawn):
                if column != _NONE:
                    flip(land, state, column)
                    charge = charge_of(land, bath.prices, column)
                    bath.charge[column] = math.inf if state.is_chosen[column] else charge
            keep_if_best(land, state)
    return totals.work


def work_per_sweep(model: Model, chosen: int) -> int:
    """Roughly: a sweep takes a step for each chosen column."""
    matrix = model.matrix
    size = matrix.nonzero_count / max(matrix.column_count, 1)
    touched = size * matrix.nonzero_count / max(matrix.row_count, 1) / 2
    scanned = min(matrix.column_count, _WINDOW + 3 * touched)
    return int((chosen + 2) * (100 + 10 * size + (touched + scanned) / 2)) + matrix.column_count


class Annealing:
    def __init__(self, priced: PricedLandscape, start: IndexArray, run: Run) -> None:
        land, multipliers, given = priced
        self._land, self._run = land, run
        is_optional = land.penalty < math.inf
        penalty = np.where(is_optional, land.penalty, 0.0)
        # Any price of value will do, as the price of cost adapts to it.
        usual_cost = usual_size(land.matrix.cost) * max(len(start), 1)
        stake = penalty + land.value * (given.value or usual_cost / (land.value.sum() or 1.0))
        usual_stake = usual_size(stake)
        weight = np.where(is_optional, stake, 2 * np.fmax(multipliers, stake) + usual_stake)
        excess_weight = 2 * np.fmax(-multipliers, 0.0) + usual_stake
        self.state = state = new_state(land, start, weight, excess_weight)
        covered = stake[state.cover_count >= land.demand].sum()
        self._column_worth = float(covered / max(len(start), 1) or usual_stake)
        guess = 0.0
        if given.expense == given.sets == 0 and penalty.any():  # as the next column would pay
            guess = min(state.gain[~state.is_chosen].max(initial=0.0), self._column_worth)
        usual_expense = usual_size(land.expense)
        expense = given.expense or guess * (land.limits.budget < math.inf) / usual_expense
        sets = given.sets or guess * (land.limits.max_sets < UNLIMITED)
        self._bath = _Bath(
            np.zeros(land.matrix.column_count),
            np.zeros(land.matrix.column_count),
            np.zeros(land.matrix.row_count + 1, np.uint32),
            _NOISE,
            TotalPrices(
                cost=1.0 if penalty.any() else _FIRST_PRICE,
                expense=_FIRST_PRICE * expense,
                sets=_FIRST_PRICE * sets,
            ),
            _Heat(
                least_price=0.01 * self._column_worth,
                most_cost_price=stake.sum() / (penalty.sum() or 1.0),
                limits_cost=not penalty.any(),
            ),
            _Draw(),
            random_state(run.rng),
        )
        run.spend(200_000 + 4 * land.matrix.nonzero_count)

    def search(self, temperature: float, work: int) -> IndexArray | None:
        """A cover that is better than all of its earlier ones, if it meets one.

        The temperature is a share of what a column of the start covers.
        """
        self._bath.heat.temperature = temperature * self._column_worth
        self._run.spend(10_000 + _anneal(self._land, self.state, self._bath, work))
        return take_best(self.state)

    @property
    def objective(self) -> float:
        """Of its best cover."""
        limits = self._land.limits
        return float((self.state.totals.cutoff + limits.step) * limits.unit)
