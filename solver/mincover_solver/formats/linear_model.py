"""An MPS or LP file's model as arrays, before anything is known of what it means."""

import math
from dataclasses import dataclass
from functools import cached_property
from itertools import compress
from typing import Any

import highspy
import numpy as np

from mincover_solver.compiled.arrays import BoolArray, Float64Array, IndexArray, Int64Array
from mincover_solver.formats.highs_parser import unhidden
from mincover_solver.formats.limits import Limits
from mincover_solver.model.errors import InputError, quoted
from mincover_solver.model.membership import owners_of

REFUSAL = "The model is not a covering problem"


@dataclass(frozen=True, eq=False)
class LinearModel:
    maximises: bool
    offset: float
    column_names: list[str]
    costs: Float64Array
    column_lower: Float64Array
    column_upper: Float64Array
    is_integer: BoolArray
    is_continuous: BoolArray  # A semi-continuous column is neither.
    row_names: list[str]
    lower: Float64Array
    upper: Float64Array
    written_sides: tuple[Float64Array, Float64Array]  # for messages, once the others have changed
    entry_rows: IndexArray  # ascending
    entry_columns: IndexArray
    entry_values: Float64Array

    @property
    def gains(self) -> Float64Array:
        """What each column does for the objective."""
        return self.costs if self.maximises else -self.costs

    @cached_property
    def row_sizes(self) -> Int64Array:
        return np.bincount(self.entry_rows, minlength=len(self.row_names))

    @cached_property
    def column_sizes(self) -> Int64Array:
        return np.bincount(self.entry_columns, minlength=len(self.column_names))

    def row_sums(self, by_entry: Any) -> Float64Array:
        return np.bincount(self.entry_rows, by_entry, len(self.row_names)).astype(np.float64)

    def entries_of(self, row: int) -> tuple[IndexArray, Float64Array]:
        """Its columns, and their coefficients."""
        span = slice(*self.entry_rows.searchsorted(np.array([row, row + 1], self.entry_rows.dtype)))
        return self.entry_columns[span], self.entry_values[span]

    def row_text(self, row: int) -> str:
        lower, upper = (side[row] for side in self.written_sides)
        if math.isinf(lower) or math.isinf(upper):
            sides = f"<= {upper:g}" if math.isinf(lower) else f">= {lower:g}"
        else:
            sides = f"= {lower:g}" if lower == upper else f"from {lower:g} to {upper:g}"
        return f"row {quoted(self.row_names[row])} is {sides}"

    def refusal(self, row: int, fault: str) -> InputError:
        return InputError(f"{REFUSAL}: {self.row_text(row)}, {fault}.")


def linear_model_of(highs: Any, limits: Limits) -> LinearModel:
    model, count, size = highs.getLp(), highs.getNumRow(), highs.getNumNz()
    columns, rows = _names(model, limits)
    # The arrays that HiGHS gives are never empty, even when they should be.
    _, starts, indices, values = highs.getRowsEntries(count, np.arange(count, dtype=np.int32))
    continuous, integer = int(highspy.HighsVarType.kContinuous), int(highspy.HighsVarType.kInteger)
    kinds = np.array([int(kind) for kind in model.integrality_] or [continuous] * len(columns))
    lower, upper = np.array(model.row_lower_, float), np.array(model.row_upper_, float)
    return LinearModel(
        maximises=model.sense_ == highspy.ObjSense.kMaximize,
        offset=model.offset_,
        column_names=columns,
        costs=np.array(model.col_cost_, float),
        column_lower=np.array(model.col_lower_, float),
        column_upper=np.array(model.col_upper_, float),
        is_integer=kinds == integer,
        is_continuous=kinds == continuous,
        row_names=rows,
        lower=lower,
        upper=upper,
        written_sides=(lower, upper),
        entry_rows=owners_of(np.append(starts[:count], size)),
        entry_columns=indices[:size],
        entry_values=values[:size],
    )


def picked(names: list[str], is_picked: BoolArray) -> list[str]:
    return list(compress(names, is_picked.tolist()))


def _names(model: Any, limits: Limits) -> tuple[list[str], list[str]]:
    try:
        columns, rows = (list(map(unhidden, of)) for of in (model.col_names_, model.row_names_))
    except UnicodeDecodeError:
        raise InputError("A name does not fit its field in the fixed MPS format.") from None
    if (len(columns), len(rows)) != (model.num_col_, model.num_row_):
        raise InputError("Two rows, or two columns, of the model have the same name.")
    limits.check_labels([*columns, *rows])
    return columns, rows
