"""What one multiplier per row and per side row proves. docs/models.md gives the formula.

Multipliers are one array: the rows', and then the side rows'. One above 0 prices a minimum, and
one below 0 a maximum.
"""

import math
from typing import Any, NamedTuple

import numpy as np

from mincover_solver.compiled.arrays import Float64Array, Int32Array
from mincover_solver.compiled.jit import kernel
from mincover_solver.formulation.model import Model, need_of
from mincover_solver.model.snapshot import FIRST_GROUP, MIN_COVERAGE, Snapshot
from mincover_solver.sparse.matrix import rows_of
from mincover_solver.sparse.tolerances import EPSILON

_ALL_FREE = np.zeros(0, np.int32)


class Duals(NamedTuple):
    """Going against a reduced cost's or a row's sign raises the bound by its size, at least."""

    multipliers: Float64Array
    bound: float  # less all its rounding error
    reduced_cost: Float64Array  # per column
    row_gain: Float64Array = np.zeros(0)  # per row, if any may be left out: what covering it saves


def no_multipliers(model: Model) -> Float64Array:
    return np.zeros(len(model.demand) + len(model.side.least))


def as_fields(model: Model, multipliers: Float64Array, limit_count: int) -> dict[str, Any]:
    """For a snapshot, in which those of the budget and of `max_sets` are 0 or more."""
    start, end = len(model.demand), len(multipliers) - limit_count
    rows, side, limits = multipliers[:start], multipliers[start:end], multipliers[end:]
    side = np.concatenate((0.0 - side[:MIN_COVERAGE], side[MIN_COVERAGE:]))
    is_plain = len(side) == FIRST_GROUP and not side.any()
    return {
        "multipliers": rows,
        "side_multipliers": None if is_plain else side,
        "limit_multipliers": limits if limit_count else None,
    }


def multipliers_in(state: Snapshot) -> Float64Array | None:
    """The reverse of `as_fields`."""
    side = np.zeros(FIRST_GROUP) if state.side_multipliers is None else state.side_multipliers
    if state.multipliers is None:
        return None
    limits = np.zeros(0) if state.limit_multipliers is None else state.limit_multipliers
    return np.concatenate((state.multipliers, -side[:MIN_COVERAGE], side[MIN_COVERAGE:], limits))


def with_best_share_multiplier(model: Model, multipliers: Float64Array) -> Float64Array:
    """It is the price per value at which the rows worth covering just reach `min_value`."""
    if model.min_value <= 0 or not (counted := model.value > 0).any():
        return multipliers
    rows, multipliers = multipliers[: len(counted)], multipliers.copy()
    with np.errstate(all="ignore"):
        prices = (np.fmax(rows * model.need, 0.0) - model.penalty)[counted] / model.value[counted]
    order = np.argsort(prices)
    last = int(np.searchsorted(np.cumsum(model.value[counted][order]), model.min_value))
    multipliers[len(rows) + MIN_COVERAGE] = max(0.0, prices[order[min(last, len(order) - 1)]])
    return multipliers


@kernel
def _price(
    model: Model,
    multipliers: Float64Array,
    fixed: Int32Array,
    reduced_cost: Float64Array,
    row_gain: Float64Array,
) -> float:
    matrix, side, of_side = model.matrix, model.side, multipliers[len(row_gain) :]
    # `error` sums the sizes of all that is rounded, each of which is off by EPSILON at most.
    bound = error = 0.0
    for column in range(len(reduced_cost)):
        reduced = matrix.cost[column]
        sizes = abs(reduced)
        for k in range(side.column_start[column], side.column_start[column + 1]):
            charge = of_side[side.column_rows[k]] * side.amounts[k]
            reduced -= charge
            sizes += abs(charge) + abs(reduced)
        if len(model.amounts.need):
            for k in range(matrix.column_start[column], matrix.column_start[column + 1]):
                charge = multipliers[matrix.column_rows[k]] * model.amounts.of_entry[k]
                reduced -= charge
                sizes += abs(charge) + abs(reduced)
        else:
            for row in rows_of(matrix, column):
                reduced -= multipliers[row]
                sizes += abs(reduced)
        least = reduced - EPSILON * sizes
        reduced_cost[column] = max(least, 0.0) if reduced > 0 else min(2 * reduced - least, 0.0)
        if fixed[column] == 1 if len(fixed) and fixed[column] >= 0 else not least >= 0:
            bound += least
            error += abs(bound)
    for row in range(len(row_gain)):
        asked, reward = (
            multipliers[row] * need_of(model, row),
            of_side[MIN_COVERAGE] * model.value[row],
        )
        covered, left_out = asked - reward, model.penalty[row] + min(asked, 0.0)
        doubt = 2 * EPSILON * (abs(asked) + reward + min(abs(covered), abs(left_out)))
        gain = left_out - covered
        row_gain[row] = max(gain - 2 * doubt, 0.0) if gain > 0 else min(gain + 2 * doubt, 0.0)
        bound += min(covered, left_out) - doubt
        error += abs(bound)
    for row, multiplier in enumerate(of_side):
        if multiplier != 0:
            earned = multiplier * (side.least[row] if multiplier > 0 else side.most[row])
            bound += earned
            error += abs(bound) + abs(earned)
    return bound - EPSILON * error


def priced(model: Model, multipliers: Float64Array, fixed: Int32Array = _ALL_FREE) -> Duals:
    """Any multipliers will do: a copy is brought into their ranges first.

    A column that is `fixed` is held at that value, unless it is -1.
    """
    row_gain, side = np.empty(len(model.demand)), model.side
    if len(multipliers) != len(row_gain) + len(side.least):
        raise ValueError("There must be one multiplier per row and side row.")
    may_rise = np.append(np.full(len(row_gain), True), side.least > 0)
    may_fall = np.append(np.full(len(row_gain), model.exact), side.most < math.inf)
    is_valid = np.isfinite(multipliers) & np.where(multipliers > 0, may_rise, may_fall)
    multipliers, reduced_cost = np.where(is_valid, multipliers, 0.0), np.empty(len(model.expense))
    bound = _price(model, multipliers, fixed, reduced_cost, row_gain)
    return Duals(multipliers, bound if math.isfinite(bound) else -math.inf, reduced_cost, row_gain)
