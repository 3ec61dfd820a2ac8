"""Every model in one minimising form, and what a cover comes to in it."""

import math
from typing import Any, NamedTuple

import numpy as np

from mincover_solver.catalog.features import Feature
from mincover_solver.compiled.arrays import BoolArray, Float64Array, IndexArray, Int32Array
from mincover_solver.compiled.jit import inline, kernel
from mincover_solver.formulation.amounts import NO_AMOUNTS, Amounts
from mincover_solver.formulation.side_rows import SideRows, add_load
from mincover_solver.model.snapshot import BUDGET, FIRST_GROUP, MAX_SETS, MIN_COVERAGE
from mincover_solver.sparse.matrix import Matrix, cover_counts, matrix_from_columns
from mincover_solver.sparse.sums import total
from mincover_solver.sparse.tolerances import SUMMING_ERROR

UNLIMITED = 2**31 - 1  # a count that never binds


class Model(NamedTuple):
    """Choose columns for the least sum of their costs and the uncovered rows' penalties.

    A row is covered when at least `demand` of its columns are chosen, or, with amounts, when theirs
    add up to its `need`. The most coverage is asked for by costs of 0 and the values as penalties.
    A cost may be negative, by a change cost, and a column may be empty. A cover is any subset of
    the columns that obeys the rules.
    """

    matrix: Matrix
    demand: Int32Array  # per row: from 1 to the number of its columns. With amounts it is 1
    penalty: Float64Array  # per row: 0 or more, and infinite if it must be covered
    value: Float64Array  # per row: what covering it adds to the side row MIN_COVERAGE
    expense: Float64Array  # per column: the set's own cost
    side: SideRows
    exact: bool  # no row, covered or not, may have more chosen columns than its demand
    asked: int  # the features of the job's rules
    amounts: Amounts = NO_AMOUNTS  # never with `exact`

    @property
    def features(self) -> Feature:
        """Those that its own data show, and any other that was asked for."""
        shown = {
            Feature.DEMANDS: (self.demand > 1).any(),
            Feature.ELEMENT_AMOUNTS: self.has_amounts,
            Feature.EXACT: self.exact,
            Feature.BUDGET: self.budget < math.inf,
            Feature.MAX_SETS: self.max_sets < UNLIMITED,
            Feature.MIN_COVERAGE: self.min_value > 0,
            Feature.MINIMA: self.side.least[FIRST_GROUP:].any(),
            Feature.AMOUNTS: self.weighted_rows.size > 0,
            Feature.MAXIMA: (self.side.most[FIRST_GROUP:] < math.inf).any(),
        }
        return Feature(self.asked & ~sum(shown) | sum(each for each in shown if shown[each]))

    @property
    def has_amounts(self) -> bool:
        return len(self.amounts.need) > 0

    @property
    def need(self) -> Float64Array:
        """Per row: what must be `supplied` to cover it."""
        return self.amounts.need if self.has_amounts else self.demand.astype(np.float64)

    def amounts_at(self, entries: Any = slice(None)) -> Any:
        """Of these entries of the matrix's `column_rows`: an array, or 1 for them all."""
        return self.amounts.of_entry[entries] if self.has_amounts else 1.0

    def supplied(self, columns: IndexArray) -> Float64Array:
        """What these distinct columns give each row."""
        if self.has_amounts:
            return self.amounts.supplied(self.matrix, columns)
        return cover_counts(self.matrix, columns).astype(np.float64)

    def covered(self, columns: IndexArray) -> BoolArray:
        return self.supplied(columns) >= self.need

    def surplus(self, columns: IndexArray) -> Float64Array:
        """Per row: what it can lose and stay covered, to the safe side. Below 0 if it is short."""
        supplied = self.supplied(columns)
        surplus = supplied - self.need
        if not self.has_amounts:
            return surplus
        is_met = surplus >= -2 * SUMMING_ERROR * self.need  # as the gate may judge it
        return np.where(is_met, np.fmax(surplus - 4 * np.spacing(supplied), 0.0), surplus)

    @property
    def weighted_rows(self) -> IndexArray:
        """The side rows with amounts other than 1, but for the totals."""
        side = self.side
        return np.unique(side.column_rows[(side.amounts != 1) & (side.column_rows >= FIRST_GROUP)])

    @property
    def budget(self) -> float:
        return float(self.side.most[BUDGET])

    @property
    def max_sets(self) -> int:
        return int(min(self.side.most[MAX_SETS], UNLIMITED))

    @property
    def min_value(self) -> float:
        return float(self.side.least[MIN_COVERAGE])

    @property
    def has_optional_rows(self) -> bool:
        return bool((self.penalty < math.inf).any())

    @property
    def has_needed_rows(self) -> bool:
        return bool((self.penalty == math.inf).any())

    def with_costs(self, cost: Float64Array, penalty: Float64Array) -> "Model":
        return self._replace(matrix=self.matrix._replace(cost=cost), penalty=penalty)

    def with_min_value(self, min_value: float) -> "Model":
        least = self.side.least.copy()
        least[MIN_COVERAGE] = min_value
        return self._replace(side=self.side._replace(least=least))

    def loads(self, columns: IndexArray, is_covered: BoolArray) -> Float64Array:
        """Of each side row."""
        loads = self.side.loads(columns)
        loads[MIN_COVERAGE] = total(self.value[is_covered])
        return loads

    def with_side_pattern(self, rows: IndexArray) -> Matrix:
        """The matrix, with these ascending side rows after its own as if each amount were 1."""
        if not len(rows):
            return self.matrix
        matrix, side = self.matrix, self.side.of_rows(rows)
        ends = np.repeat(matrix.column_start[1:].astype(int), np.diff(side.column_start))
        entries = np.insert(matrix.column_rows, ends, matrix.row_count + side.column_rows)
        start = matrix.column_start + side.column_start
        return matrix_from_columns(matrix.cost, start, entries, matrix.row_count + len(rows))


@inline
def amount_at(model: Model, entry: int) -> float:
    return float(model.amounts.of_entry[entry]) if len(model.amounts.need) else 1.0


@inline
def need_of(model: Model, row: int) -> float:
    return float(model.amounts.need[row]) if len(model.amounts.need) else float(model.demand[row])


class Evaluation(NamedTuple):
    broken: str | None  # what the columns break
    objective: float  # infinite if they break anything
    expense: float
    covered: BoolArray


def evaluate(model: Model, columns: IndexArray) -> Evaluation:
    """The columns must be distinct."""
    supplied, side = model.supplied(columns), model.side
    covered = supplied >= model.need
    penalties, expense = model.penalty[~covered], total(model.expense[columns])
    loads = model.loads(columns, covered)
    breaks = {
        "a demand": (penalties == math.inf).any(),
        "exact": model.exact and (supplied > model.demand).any(),
        "a side row": ((loads < side.least) | (loads > side.most)).any(),
    }
    if broken := next((rule for rule in breaks if breaks[rule]), None):
        return Evaluation(broken, math.inf, expense, covered)
    objective = total(np.concatenate((model.matrix.cost[columns], penalties)))
    return Evaluation(None, objective, expense, covered)


@kernel
def _mark_useless(
    model: Model,
    order: IndexArray,
    surplus: Float64Array,
    spare: Float64Array,
    is_useless: BoolArray,
) -> None:
    """`spare` is what each side row has above its minimum. Writes it, surplus and is_useless."""
    matrix, side, has_dropped = model.matrix, model.side, True
    while has_dropped:  # once a row is given up, its other columns may be of no use
        has_dropped = False
        for place, column in enumerate(order):
            penalties, lost_value, is_spare = 0.0, 0.0, not is_useless[place]
            for k in range(side.column_start[column], side.column_start[column + 1]):
                is_spare &= side.amounts[k] <= spare[side.column_rows[k]]
            entries = range(matrix.column_start[column], matrix.column_start[column + 1])
            for k in entries:
                row = matrix.column_rows[k]
                if 0 <= surplus[row] < amount_at(model, k):
                    penalties += model.penalty[row]
                    lost_value += model.value[row]
            is_spare &= lost_value <= spare[MIN_COVERAGE]
            if is_spare and penalties <= model.matrix.cost[column]:
                is_useless[place] = has_dropped = True
                spare[MIN_COVERAGE] -= lost_value
                add_load(side, column, -1.0, spare)
                for k in entries:
                    surplus[matrix.column_rows[k]] -= amount_at(model, k)


def without_useless(model: Model, columns: IndexArray, kept: BoolArray | None = None) -> IndexArray:
    """An ascending cover, less the columns that it is no worse without.

    The dearest go first. The `kept` ones, which is a mask of the model's columns, stay.
    """
    surplus, least = model.surplus(columns), model.side.least
    loads = model.loads(columns, surplus >= 0)
    spare = np.where(least > 0, np.fmax(loads - least - 4 * np.spacing(loads), 0.0), math.inf)

    def useless(order: IndexArray) -> IndexArray:
        is_useless = np.zeros(len(order), np.bool_)
        _mark_useless(model, order, surplus.copy(), spare.copy(), is_useless)
        return order[is_useless]

    free = columns if kept is None else columns[~kept[columns]]
    if not len(useless(free)):  # Most covers have none, and need no sorting.
        return columns
    order = free[np.lexsort((-model.expense[free], -model.matrix.cost[free]))]
    return np.setdiff1d(columns, useless(order), assume_unique=True)
