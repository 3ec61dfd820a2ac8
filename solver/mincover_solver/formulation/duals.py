"""What one multiplier per row and per rule proves. docs/models.md gives the formula."""

import math
from typing import NamedTuple

import numpy as np

from mincover_solver.compiled.arrays import Float64Array, IndexArray, Int32Array
from mincover_solver.compiled.jit import kernel
from mincover_solver.formulation.model import UNLIMITED, Model
from mincover_solver.model.snapshot import BUDGET, FIRST_GROUP, MAX_SETS, MIN_COVERAGE
from mincover_solver.sparse.matrix import rows_of
from mincover_solver.sparse.tolerances import EPSILON

_ALL_FREE = np.zeros(0, np.int32)


class Multipliers(NamedTuple):
    rows: Float64Array  # 0 or more, unless the model is exact
    # BUDGET, MAX_SETS and MIN_COVERAGE are 0 or more. From FIRST_GROUP on, a group's is above 0
    # for its minimum and below 0 for its maximum.
    side: Float64Array


class Duals(NamedTuple):
    """Going against a reduced cost's or a row's sign raises the bound by its size, at least."""

    multipliers: Multipliers
    bound: float  # less all its rounding error
    reduced_cost: Float64Array  # per column, rounded towards 0
    row_gain: Float64Array  # per row, likewise: what covering it saves; infinite if it is needed


def no_multipliers(model: Model) -> Multipliers:
    return Multipliers(np.zeros(len(model.demand)), np.zeros(FIRST_GROUP + len(model.group_min)))


def side_ranges(model: Model) -> tuple[Float64Array, Float64Array]:
    """The least and the most that each side multiplier may be."""
    is_on = [model.budget < math.inf, model.max_sets < UNLIMITED, model.min_value > 0]
    may_fall = np.concatenate((np.zeros(FIRST_GROUP, np.bool_), model.group_max < UNLIMITED))
    may_rise = np.concatenate((is_on, model.group_min > 0))
    return np.where(may_fall, -math.inf, 0.0), np.where(may_rise, math.inf, 0.0)


def moved(multipliers: Multipliers, rows: IndexArray, model: Model) -> Multipliers:
    """For a residual `model`, whose rows these are."""
    return Multipliers(multipliers.rows[rows], _side_for(model, multipliers.side))


def lifted(multipliers: Multipliers, rows: IndexArray, parent: Model) -> Multipliers:
    """The reverse of `moved`. The rows that were cut away get 0."""
    of_rows = np.zeros(len(parent.demand))
    of_rows[rows] = multipliers.rows
    return Multipliers(of_rows, _side_for(parent, multipliers.side))


def _side_for(model: Model, side: Float64Array) -> Float64Array:
    fitted = no_multipliers(model).side
    fitted[: len(side)] = side[: len(fitted)]
    return np.clip(fitted, *side_ranges(model))


def with_best_share_multiplier(model: Model, multipliers: Multipliers) -> Multipliers:
    """It is the price per value at which the rows worth covering just reach `min_value`."""
    rows, side = multipliers
    counted = model.value > 0
    if model.min_value <= 0 or not counted.any():
        return multipliers
    with np.errstate(all="ignore"):
        prices = (np.fmax(rows * model.demand, 0.0) - model.penalty)[counted] / model.value[counted]
    order = np.argsort(prices)
    last = int(np.searchsorted(np.cumsum(model.value[counted][order]), model.min_value))
    side = side.copy()
    side[MIN_COVERAGE] = max(0.0, prices[order[min(last, len(order) - 1)]])
    return Multipliers(rows, side)


@kernel
def _price(
    model: Model,
    multipliers: Multipliers,
    fixed: Int32Array,
    reduced_cost: Float64Array,
    row_gain: Float64Array,
) -> float:
    rows, side = multipliers
    # `error` sums the sizes of all that is rounded, each of which is off by EPSILON at most.
    bound = error = 0.0
    for column in range(len(reduced_cost)):
        own = side[BUDGET] * model.expense[column] + side[MAX_SETS]
        reduced = model.matrix.cost[column] + own
        sizes = 2 * own + abs(reduced)
        if model.group[column] >= 0:
            reduced -= side[FIRST_GROUP + model.group[column]]
            sizes += abs(reduced)
        for row in rows_of(model.matrix, column):
            reduced -= rows[row]
            sizes += abs(reduced)
        least = reduced - EPSILON * sizes
        reduced_cost[column] = max(least, 0.0) if reduced > 0 else min(2 * reduced - least, 0.0)
        if fixed[column] == 1 if len(fixed) and fixed[column] >= 0 else not least >= 0:
            bound += least
            error += abs(bound)
    for row in range(len(rows)):
        asked, reward = rows[row] * model.demand[row], side[MIN_COVERAGE] * model.value[row]
        covered, left_out = asked - reward, model.penalty[row] + min(asked, 0.0)
        doubt = 2 * EPSILON * (abs(asked) + reward + min(abs(covered), abs(left_out)))
        gain = left_out - covered
        row_gain[row] = max(gain - 2 * doubt, 0.0) if gain > 0 else min(gain + 2 * doubt, 0.0)
        bound += min(covered, left_out) - doubt
        error += abs(bound)
    for place, multiplier in enumerate(side):
        if multiplier == 0:
            continue
        if place == BUDGET:
            limit = -model.budget
        elif place == MAX_SETS:
            limit = -model.max_sets
        elif place == MIN_COVERAGE:
            limit = model.min_value
        elif multiplier > 0:
            limit = model.group_min[place - FIRST_GROUP]
        else:
            limit = model.group_max[place - FIRST_GROUP]
        bound += multiplier * limit
        error += abs(bound) + abs(multiplier * limit)
    return bound - EPSILON * error


def priced(model: Model, multipliers: Multipliers, fixed: Int32Array = _ALL_FREE) -> Duals:
    """Any multipliers will do: a copy is brought into their ranges first.

    A column that is `fixed` is held at that value, unless it is -1.
    """
    if len(multipliers.rows) != len(model.demand):
        raise ValueError("There must be one multiplier per row.")
    rows, side = (np.nan_to_num(each, posinf=0.0, neginf=0.0) for each in multipliers)
    multipliers = Multipliers(rows if model.exact else np.fmax(rows, 0.0), _side_for(model, side))
    reduced_cost, row_gain = np.empty(model.matrix.column_count), np.empty(len(rows))
    bound = _price(model, multipliers, fixed, reduced_cost, row_gain)
    return Duals(multipliers, bound if math.isfinite(bound) else -math.inf, reduced_cost, row_gain)
