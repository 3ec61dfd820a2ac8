"""What the rows of a 0/1 model say: which are elements, and which limit the choice."""

import math
from contextlib import suppress
from typing import Any

import numpy as np

from mincover_solver.compiled.arrays import BoolArray, Float64Array, IndexArray
from mincover_solver.formats.limits import LARGEST_COUNT
from mincover_solver.model.errors import InputError, quoted
from mincover_solver.model.membership import owners_of

REFUSAL = "The model is not a covering problem"
# What dividing one written number by another may be off by: 0.3 / 0.1 is 3.
_ROUNDING = 1e-12


class ModelRows:
    """Each row as `lower <= sum <= upper`, turned so that no coefficient is negative.

    A side that 0/1 columns always meet is infinite. `fewest` and `most` are the same sides as
    counts of columns, or NaN where the coefficients differ so that no count says the same.
    """

    def __init__(self, highs: Any, model: Any, names: list[str], column_names: list[str]) -> None:
        self.names, self.column_names, count = names, column_names, len(names)
        self._written = lower, upper = np.array(model.row_lower_), np.array(model.row_upper_)
        # The arrays that HiGHS gives are never empty, even when they should be.
        _, starts, columns, values = highs.getRowsEntries(count, np.arange(count, dtype=np.int32))
        self._starts = np.append(starts[:count], size := highs.getNumNz())
        self.sizes, self.entry_rows = np.diff(self._starts), owners_of(self._starts)
        self.entry_columns: IndexArray = columns[:size]
        self.entry_values: Float64Array = values[:size]
        rows, values = self.entry_rows, self.entry_values
        least_sum = np.bincount(rows, np.minimum(values, 0), count)
        most_sum = np.bincount(rows, np.maximum(values, 0), count)
        is_turned = (least_sum < 0) | ((self.sizes == 0) & (upper < 0))
        has_both_signs = (least_sum < 0) & (most_sum > 0)
        # What bounds an integer column, even if 0/1 columns always meet it.
        self.written_upper = np.where(has_both_signs, np.inf, np.where(is_turned, -lower, upper))
        lower = np.where(lower > least_sum, lower, -np.inf)
        upper = np.where(upper < most_sum, upper, np.inf)
        self.is_idle = np.isinf(lower) & np.isinf(upper)
        lower, self.upper = np.where(is_turned, (-upper, -lower), (lower, upper))
        self._refuse(has_both_signs & ~self.is_idle, "but {}", np.positive)
        if (never_holds := self.upper < 0).any():
            raise self.refusal(int(never_holds.argmax()), "which no choice of columns meets")

        smallest, largest = np.full(count, np.inf), np.zeros(count)
        np.minimum.at(smallest, rows, np.abs(values))
        np.maximum.at(largest, rows, np.abs(values))
        with np.errstate(invalid="ignore", over="ignore"):
            fewest = np.maximum(np.ceil(lower / smallest * (1 - _ROUNDING)), 1)
            most = np.floor(self.upper / smallest * (1 + _ROUNDING))
        is_even = smallest >= largest
        fewest = np.where(is_even | (fewest == 1), np.minimum(fewest, LARGEST_COUNT), np.nan)
        self.fewest = np.where(lower > 0, fewest, 0)
        most = np.where(is_even | (most == 0), most, np.nan)
        self.most = np.where(np.isfinite(self.upper), most, np.inf)
        uneven = "but its coefficients differ: {}, and does not meet it"
        self._refuse(np.isnan(self.fewest), uneven, np.abs)

    def columns(self, row: int) -> IndexArray:
        return self.entry_columns[self._starts[row] : self._starts[row + 1]]

    def values(self, row: int) -> Float64Array:
        return self.entry_values[self._starts[row] : self._starts[row + 1]]

    def refusal(self, row: int, fault: str) -> InputError:
        lower, upper = (side[row] for side in self._written)
        if math.isinf(lower) or math.isinf(upper):
            sides = f"<= {upper:g}" if math.isinf(lower) else f">= {lower:g}"
        else:
            sides = f"= {lower:g}" if lower == upper else f"from {lower:g} to {upper:g}"
        return InputError(f"{REFUSAL}: row {quoted(self.names[row])} is {sides}, {fault}.")

    def _refuse(self, is_wrong: BoolArray, fault: str, measure: np.ufunc) -> None:
        """The first row that is wrong, if any, with its least entry by that measure."""
        if is_wrong.any():
            row = int(is_wrong.argmax())
            at = measure(self.values(row)).argmin()
            name = quoted(self.column_names[self.columns(row)[at]])
            entry = f"column {name} has the coefficient {self.values(row)[at]:g}"
            raise self.refusal(row, fault.format(entry))


class Meaning:
    """The rows in an instance's terms. `rules` has the config's field names."""

    def __init__(
        self, rows: ModelRows, costs: Float64Array, is_free: BoolArray, exact: bool
    ) -> None:
        """`is_free` is false for the columns that are excluded. Raises InputError."""
        self._rows, self._costs, self._is_free = rows, costs[is_free], is_free
        self.is_element = _exact_rows(rows) if exact else rows.fewest > 0
        self.rules: dict[str, Any] = {"exact": True} if exact else {}
        self.groups = np.full(len(costs), -1, np.int32)  # per column: a position in group_rows
        self.group_rows: list[int] = []  # the first row about each group, which names it
        limits = (rows.most != 0) & np.isfinite(rows.upper) & ~(self.is_element & exact)
        # A shorter row limits neither the count nor the cost, and needs no look at every column.
        is_long = rows.sizes >= np.count_nonzero(self._costs)
        for row in np.flatnonzero(limits).tolist():
            if not (is_long[row] and self._limit_all(row)):
                self._limit_group(row, "max_per_group", min, rows.most[row])
        for row in np.flatnonzero((rows.fewest > 0) & ~self.is_element).tolist():
            self._limit_group(row, "min_per_group", max, rows.fewest[row])

    def _limit_all(self, row: int) -> bool:
        """Take the row for a limit on the count of all columns or on their cost, if it is one."""
        rows, costs, weights = self._rows, self._costs, np.zeros(len(self._is_free))
        weights[rows.columns(row)] = np.abs(rows.values(row))
        weights = weights[self._is_free]
        scale = float(weights.max() / costs.max()) if costs.any() else 0
        limit: float
        if weights.all() and not math.isnan(rows.most[row]):
            rule, limit = "max_sets", int(rows.most[row])
        elif scale and np.allclose(weights, scale * costs, rtol=_ROUNDING, atol=0):
            rule, limit = "budget", float(rows.upper[row]) / scale
        else:
            return False
        # With min_coverage, the objective stays the cost of a full cover.
        self.rules |= {rule: min(limit, self.rules.get(rule, limit)), "min_coverage": 1.0}
        return True

    def _limit_group(self, row: int, rule: str, tighter: Any, count: float) -> None:
        rows, columns = self._rows, self._rows.columns(row)
        if math.isnan(count):
            raise rows.refusal(row, "but its coefficients are neither equal nor the costs")
        if self.groups[columns].max() < 0:
            self.groups[columns] = len(self.group_rows)
            self.group_rows.append(row)
        shared = columns[self.groups[columns].argmax()]
        name = rows.names[first := self.group_rows[self.groups[shared]]]
        if set(columns) != set(rows.columns(first)):
            raise rows.refusal(
                row,
                f"and shares column {quoted(rows.column_names[shared])} with row {quoted(name)}. "
                "Either every element's row is an equation or none is, and other rows must be "
                "about separate groups",
            )
        limits = self.rules.setdefault(rule, {})
        limits[name] = int(tighter(count, limits.get(name, count)))


def meaning_of(rows: ModelRows, costs: Float64Array, is_free: BoolArray) -> Meaning:
    """Raises InputError, which names the first row that fits neither covering nor partitioning.

    With both equations and `>=` rows, one kind is the elements and the other must be about groups.
    """
    equations = np.count_nonzero((rows.fewest > 0) & (rows.fewest == rows.most))
    is_exact = bool(equations >= max(((rows.fewest > 0) & ~_exact_rows(rows)).sum(), 1))
    try:
        return Meaning(rows, costs, is_free, is_exact)
    except InputError:
        if equations:
            with suppress(InputError):
                return Meaning(rows, costs, is_free, not is_exact)
        raise


def _exact_rows(rows: ModelRows) -> BoolArray:
    """Equations, and rows that ask for all of their columns, which cannot get too many."""
    asks_all = np.isinf(rows.most) & (rows.fewest >= rows.sizes)
    return np.asarray((rows.fewest > 0) & ((rows.fewest == rows.most) | asks_all))
