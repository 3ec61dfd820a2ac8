"""What the rows of a 0/1 model say: which are elements, and which limit the choice."""

import math
from typing import Any

import numpy as np

from mincover_solver.compiled.arrays import BoolArray, Float64Array
from mincover_solver.formats.limits import LARGEST_COUNT
from mincover_solver.formats.linear_model import LinearModel
from mincover_solver.model.errors import quoted

# What dividing one written number by another may be off by: 0.3 / 0.1 is 3.
ROUNDING = 1e-12


class ModelRows:
    """Each row as `lower <= sum <= upper`, turned so that no coefficient is negative.

    A side that 0/1 columns always meet is infinite. `fewest` and `most` are the same sides as
    counts of columns, or NaN where the coefficients differ so that no count says the same.
    """

    def __init__(self, model: LinearModel) -> None:
        self.model, lower, upper = model, model.lower, model.upper
        rows, values, count = model.entry_rows, model.entry_values, len(lower)
        least_sum = model.row_sums(np.minimum(values, 0))
        most_sum = model.row_sums(np.maximum(values, 0))
        is_turned = (least_sum < 0) | ((model.row_sizes == 0) & (upper < 0))
        has_both_signs = (least_sum < 0) & (most_sum > 0)
        # What bounds an integer column, even if 0/1 columns always meet it.
        self.written_upper = np.where(has_both_signs, np.inf, np.where(is_turned, -lower, upper))
        lower = np.where(lower > least_sum, lower, -np.inf)
        upper = np.where(upper < most_sum, upper, np.inf)
        self.is_idle = np.isinf(lower) & np.isinf(upper)
        self.lower, self.upper = np.where(is_turned, (-upper, -lower), (lower, upper))
        if (is_mixed := has_both_signs & ~self.is_idle).any():
            row = int(is_mixed.argmax())
            raise model.refusal(row, _mixed_signs(model, row))
        if (never_holds := self.upper < 0).any():
            raise model.refusal(int(never_holds.argmax()), "which no choice of columns meets")

        smallest, largest = np.full(count, np.inf), np.zeros(count)
        np.minimum.at(smallest, rows, np.abs(values))
        np.maximum.at(largest, rows, np.abs(values))
        with np.errstate(invalid="ignore", over="ignore"):
            fewest = np.maximum(np.ceil(self.lower / smallest * (1 - ROUNDING)), 1)
            most = np.floor(self.upper / smallest * (1 + ROUNDING))
        self.is_even = smallest >= largest
        fewest = np.where(self.is_even | (fewest == 1), np.minimum(fewest, LARGEST_COUNT), np.nan)
        self.fewest = np.where(self.lower > 0, fewest, 0)
        most = np.where(self.is_even | (most == 0), most, np.nan)
        self.most = np.where(np.isfinite(self.upper), most, np.inf)

    def amounts(self, row: int) -> Float64Array:
        """One for each of the model's columns."""
        amounts, (columns, values) = np.zeros(len(self.model.costs)), self.model.entries_of(row)
        amounts[columns] = np.abs(values)
        return amounts


def elements_among(rows: ModelRows) -> tuple[BoolArray, bool]:
    """The rows that are elements, and whether the cover is exact.

    It is exact unless equations are the fewer. Either way says the same, as the rest are limits.
    """
    is_count = rows.fewest > 0
    is_equation = is_count & (rows.fewest == rows.most)
    # A row that asks for all of its columns cannot get too many.
    is_exact = is_equation | (
        is_count & np.isinf(rows.most) & (rows.fewest >= rows.model.row_sizes)
    )
    if is_equation.sum() >= max((is_count & ~is_exact).sum(), 1):
        return is_exact, True
    return is_count, False


def rules_of(
    rows: ModelRows, is_element: BoolArray, exact: bool, costs: Float64Array, is_free: BoolArray
) -> dict[str, Any]:
    """All that the rows say beside their elements' demands and the columns that they exclude."""
    rules: dict[str, Any] = {"exact": exact, "limits": []}
    has_min = (rows.lower > 0) & ~is_element
    has_max = np.isfinite(rows.upper) & (rows.most != 0) & ~(is_element & exact)
    # A shorter row limits neither the count nor the cost, and needs no look at every column.
    is_long = rows.model.row_sizes >= (np.count_nonzero(costs[is_free]) or is_free.sum())
    for row in np.flatnonzero(has_max & is_long).tolist():
        if total := _total(rows, row, costs, is_free):
            rule, most = total
            rules[rule], has_max[row] = min(most, rules.get(rule, most)), False
    for row in np.flatnonzero(has_min | has_max).tolist():
        columns, values = rows.model.entries_of(row)
        names, amounts = [rows.model.column_names[at] for at in columns.tolist()], np.abs(values)
        sets = names if (amounts == 1).all() else dict(zip(names, amounts.tolist(), strict=True))
        least = float(rows.lower[row]) if has_min[row] else None
        most = float(rows.upper[row]) if has_max[row] else None
        limit = {"name": rows.model.row_names[row], "sets": sets, "min": least, "max": most}
        rules["limits"].append(limit)
    return rules


def _total(
    rows: ModelRows, row: int, costs: Float64Array, is_free: BoolArray
) -> tuple[str, Any] | None:
    """The row's maximum as one on the count of all columns or on their cost, if it is one."""
    amounts, costs = rows.amounts(row)[is_free], costs[is_free]
    if amounts.all() and not math.isnan(rows.most[row]):
        return "max_sets", int(rows.most[row])
    scale = float(amounts.max() / costs.max()) if costs.any() else 0
    if scale and np.allclose(amounts, scale * costs, rtol=ROUNDING, atol=0):
        return "budget", float(rows.upper[row]) / scale
    return None


def _mixed_signs(model: LinearModel, row: int) -> str:
    columns, values = model.entries_of(row)
    above, below = (
        f"{values[at]:g} for column {quoted(model.column_names[columns[at]])}"
        for at in (values.argmax(), values.argmin())
    )
    return f"but its coefficients have both signs: {above}, and {below}"
