"""First-order steps on a model's LP relaxation, which give multipliers and rough LP values.

They are the primal-dual hybrid gradient with diagonal step sizes (Pock and Chambolle 2011), in the
reflected Halpern form of Lu and Yang (2024). Unlike volume steps they need no target, which a
model with no cover yet lacks, and they take rules of any scale. Nothing here is a proof.
"""

import math
from typing import NamedTuple

import numpy as np

from mincover_solver.compiled.arrays import BoolArray, Float64Array, Scalars
from mincover_solver.compiled.jit import inline, kernel
from mincover_solver.formulation.model import Model, need_of
from mincover_solver.formulation.side_rows import add_load
from mincover_solver.model.snapshot import MIN_COVERAGE
from mincover_solver.sparse.matrix import rows_of
from mincover_solver.sparse.sums import total


class LoadRanges(NamedTuple):
    """The rows and then the side rows, each as `least <= load <= most`.

    The variables are the columns and then, under `min_value` alone, how far each row is left out.
    Otherwise leaving a row out is the same as capping its multiplier.
    """

    least: Float64Array
    most: Float64Array
    cap: Float64Array  # of the multiplier
    may_leave_out: BoolArray  # per row. Empty without `min_value`


class Iterate(NamedTuple):
    values: Float64Array  # per variable
    multipliers: Float64Array  # per constraint
    loads: Float64Array  # per constraint, by `values`


class StepCount(Scalars):
    steps: int


class Epoch(NamedTuple):
    """A run of steps from one anchor."""

    anchor: Iterate
    reflected: Iterate
    latest: Iterate  # the one that stays within every range
    value_step: Float64Array
    multiplier_step: Float64Array
    taken: StepCount


def load_ranges(model: Model) -> LoadRanges:
    demand, is_partial = model.need, model.min_value > 0
    side = np.where(model.side.least > 0, model.side.least, -math.inf)
    side[MIN_COVERAGE] -= total(model.value)
    least, most = np.append(demand, side), np.append(demand + math.inf, model.side.most)
    cap = np.full(len(least), math.inf)
    if model.exact:
        most[: len(demand)] = demand
    if not is_partial:
        cap[: len(demand)] = model.penalty / demand
    return LoadRanges(least, most, cap, (model.penalty < math.inf)[: len(demand) * is_partial])


@inline
def _charge(model: Model, multipliers: Float64Array, column: int) -> float:
    """What the constraints take off its cost."""
    side, first, charge = model.side, np.uint32(len(model.demand)), 0.0
    for k in range(side.column_start[column], side.column_start[column + 1]):
        charge += multipliers[first + side.column_rows[k]] * side.amounts[k]
    matrix = model.matrix
    if len(model.amounts.need):
        for k in range(matrix.column_start[column], matrix.column_start[column + 1]):
            charge += multipliers[matrix.column_rows[k]] * model.amounts.of_entry[k]
    else:
        for row in rows_of(matrix, column):
            charge += multipliers[row]
    return charge


@inline
def _load(model: Model, loads: Float64Array, column: int, value: float) -> None:
    add_load(model.side, column, value, loads[len(model.demand) :])
    matrix = model.matrix
    if len(model.amounts.need):
        for k in range(matrix.column_start[column], matrix.column_start[column + 1]):
            loads[matrix.column_rows[k]] += value * model.amounts.of_entry[k]
    else:
        for row in rows_of(matrix, column):
            loads[row] += value


@kernel
def add_loads(model: Model, values: Float64Array, loads: Float64Array) -> None:
    columns = len(model.expense)
    for column in range(columns):
        if values[column] > 0:
            _load(model, loads, column, values[column])
    for row in range(len(values) - columns):
        loads[row] += values[columns + row] * need_of(model, row)
        loads[len(model.demand) + MIN_COVERAGE] -= values[columns + row] * model.value[row]


@kernel
def sum_weights(model: Model, weights: Float64Array, sums: Float64Array) -> None:
    """For each variable, its coefficients' sizes times their constraints' weights."""
    columns, share = len(model.expense), weights[len(model.demand) + MIN_COVERAGE]
    for column in range(columns):
        sums[column] = _charge(model, weights, column)
    for row in range(len(sums) - columns):
        sums[columns + row] = weights[row] * need_of(model, row) + share * model.value[row]


@kernel
def take_steps(model: Model, ranges: LoadRanges, epoch: Epoch, steps: int) -> int:
    """Writes the epoch's reflected and latest points. Returns the work."""
    anchor, point, latest, value_step, multiplier_step, taken = epoch
    columns, share, work = len(model.expense), len(model.demand) + MIN_COVERAGE, 0
    for _ in range(steps):
        taken.steps += 1
        pull = 1 / (taken.steps + 1)
        latest.loads[:] = 0.0
        for at in range(len(point.values)):
            old = point.values[at]
            if at < columns:
                reduced = model.matrix.cost[at] - _charge(model, point.multipliers, at)
                new = min(max(old - value_step[at] * reduced, 0.0), 1.0)
                if new > 0:
                    _load(model, latest.loads, at, new)
                    work += len(rows_of(model.matrix, at))
            elif ranges.may_leave_out[at - columns]:
                row = at - columns
                reduced = model.penalty[row] + point.multipliers[share] * model.value[row]
                reduced -= point.multipliers[row] * need_of(model, row)
                new = min(max(old - value_step[at] * reduced, 0.0), 1.0)
                latest.loads[row] += new * need_of(model, row)
                latest.loads[share] -= new * model.value[row]
            else:
                new = 0.0
            latest.values[at] = new
            point.values[at] = (1 - pull) * (2 * new - old) + pull * anchor.values[at]
        for at in range(len(point.multipliers)):
            old, load = point.multipliers[at], 2 * latest.loads[at] - point.loads[at]
            raised = old + multiplier_step[at] * (ranges.least[at] - load)
            lowered = old + multiplier_step[at] * (ranges.most[at] - load)
            new = min(max(raised, 0.0) + min(lowered, 0.0), ranges.cap[at])
            latest.multipliers[at] = new
            point.multipliers[at] = (1 - pull) * (2 * new - old) + pull * anchor.multipliers[at]
            point.loads[at] = (1 - pull) * load + pull * anchor.loads[at]
    lines = len(point.values) + len(point.multipliers)
    return (work + steps * (len(model.matrix.column_rows) + 12 * lines)) * 2 // 3
