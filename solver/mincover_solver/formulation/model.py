"""Every model in one minimising form, and what a choice of columns comes to in it."""

import math
from typing import NamedTuple

import numpy as np

from mincover_solver.compiled.arrays import (
    BoolArray,
    Float64Array,
    IndexArray,
    Int32Array,
    Int64Array,
)
from mincover_solver.compiled.jit import kernel
from mincover_solver.sparse.matrix import Matrix, cover_counts, rows_of

UNLIMITED = 2**31 - 1  # a count that never binds


class Model(NamedTuple):
    """Choose columns for the least sum of their costs and the uncovered rows' penalties.

    A row is covered when at least `demand` of its columns are chosen. The most coverage is asked
    for by costs of 0 and the values as penalties. A cost may be negative, by a change cost, and a
    column may be empty. The limits hold their tolerance already, so compare with them as they are.
    """

    matrix: Matrix
    demand: Int32Array  # per row: from 1 to the number of its columns
    penalty: Float64Array  # per row: 0 or more, and infinite if it must be covered
    value: Float64Array  # per row: what covering it adds towards `min_value`
    expense: Float64Array  # per column: the set's own cost, which counts against `budget`
    group: Int32Array  # per column, or -1
    group_min: Int64Array  # per group; there are none unless some group has a limit
    group_max: Int64Array
    exact: bool  # no row, covered or not, may have more chosen columns than its demand
    budget: float  # infinite when off
    max_sets: int  # UNLIMITED when off
    min_value: float  # 0 when off

    @property
    def has_optional_rows(self) -> bool:
        return bool((self.penalty < math.inf).any())

    @property
    def has_needed_rows(self) -> bool:
        return bool((self.penalty == math.inf).any())

    @property
    def has_side_rules(self) -> bool:
        """Whether anything but the rows links the columns."""
        is_limited = self.budget < math.inf or self.max_sets < UNLIMITED
        return is_limited or self.min_value > 0 or len(self.group_min) > 0


class Evaluation(NamedTuple):
    broken: str | None  # a rule that the choice breaks, in the config's words
    objective: float  # infinite if it breaks one
    expense: float
    covered: BoolArray


def total(amounts: Float64Array) -> float:
    """Correctly rounded, so that it does not depend on their order."""
    return math.fsum(amounts.tolist())


def group_counts(model: Model, columns: IndexArray) -> Int64Array:
    return np.bincount(model.group[columns] + 1, minlength=len(model.group_min) + 1)[1:]


def evaluate(model: Model, columns: IndexArray) -> Evaluation:
    """The columns must be distinct."""
    count = cover_counts(model.matrix, columns)
    covered, in_group = count >= model.demand, group_counts(model, columns)
    penalties, expense = model.penalty[~covered], total(model.expense[columns])
    breaks = {
        "demand": (penalties == math.inf).any(),
        "exact": model.exact and (count > model.demand).any(),
        "budget": expense > model.budget,
        "max_sets": len(columns) > model.max_sets,
        "min_coverage": model.min_value > 0 and total(model.value[covered]) < model.min_value,
        "max_per_group": (in_group > model.group_max).any(),
        "min_per_group": (in_group < model.group_min).any(),
    }
    if broken := next((rule for rule in breaks if breaks[rule]), None):
        return Evaluation(broken, math.inf, expense, covered)
    objective = total(np.concatenate((model.matrix.cost[columns], penalties)))
    return Evaluation(None, objective, expense, covered)


@kernel
def _mark_useless(
    model: Model,
    order: IndexArray,
    count: IndexArray,
    in_group: Int64Array,
    spare_value: float,
    is_useless: BoolArray,
) -> None:
    """Writes count, in_group and is_useless."""
    has_dropped = True
    while has_dropped:  # once a row is given up, its other columns may be of no use
        has_dropped = False
        for place, column in enumerate(order):
            group = model.group[column]
            if is_useless[place] or (group >= 0 and in_group[group] <= model.group_min[group]):
                continue
            penalties = lost_value = 0.0
            for row in rows_of(model.matrix, column):
                if count[row] == model.demand[row]:
                    penalties += model.penalty[row]
                    lost_value += model.value[row]
            if penalties <= model.matrix.cost[column] and lost_value <= spare_value:
                is_useless[place] = has_dropped = True
                spare_value -= lost_value
                if group >= 0:
                    in_group[group] -= 1
                for row in rows_of(model.matrix, column):
                    count[row] -= 1


def without_useless(model: Model, columns: IndexArray, kept: BoolArray | None = None) -> IndexArray:
    """A choice that obeys the rules, less the columns that it is no worse without. Ascending.

    The dearest go first. The `kept` ones, which is a mask of the model's columns, stay.
    """
    count = cover_counts(model.matrix, columns)
    spare_value = math.inf
    if model.min_value > 0:
        covered_value = total(model.value[count >= model.demand])
        spare_value = max(0.0, covered_value - model.min_value - 4 * math.ulp(covered_value))
    order = columns if kept is None else columns[~kept[columns]]
    order = order[np.lexsort((-model.expense[order], -model.matrix.cost[order]))]
    is_useless = np.zeros(len(order), np.bool_)
    _mark_useless(model, order, count, group_counts(model, columns), spare_value, is_useless)
    return np.setdiff1d(columns, order[is_useless]) if is_useless.any() else np.sort(columns)
