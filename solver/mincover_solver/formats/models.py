"""MPS and LP files, parsed by HiGHS, and accepted only if an instance can say all that they do."""

from itertools import compress
from typing import Any

import highspy
import numpy as np

from mincover_solver.compiled.arrays import BoolArray, Float64Array
from mincover_solver.formats.highs_parser import parse_model, unhidden
from mincover_solver.formats.limits import Limits
from mincover_solver.formats.model_rows import REFUSAL, ModelRows, meaning_of
from mincover_solver.formats.problems import COST_RULE, listed
from mincover_solver.model.errors import InputError, quoted
from mincover_solver.model.instance import Instance
from mincover_solver.model.membership import group_pairs
from mincover_solver.model.result import Notice

_CONTINUOUS = int(highspy.HighsVarType.kContinuous)


def read_model(text: bytes, format: str, limits: Limits) -> Instance:
    highs = parse_model(text, format)
    limits.check_size(highs.getNumCol(), highs.getNumRow(), highs.getNumNz())
    if highs.getHessianNumNz():
        raise InputError(f"{REFUSAL}: its objective is quadratic.")
    model = highs.getLp()  # a copy
    if _fold_constant(highs, model):
        model = highs.getLp()
    columns, row_names = _names(model, limits)
    rows = ModelRows(highs, model, row_names, columns)
    costs, warnings = _costs(model, columns)
    least, most = _column_ranges(model, columns)
    _require_binary(rows, most > 1)
    is_barred = (rows.most == 0)[rows.entry_rows]  # per entry
    if (is_torn := is_barred & (least == 1)[rows.entry_columns]).any():
        row, column = rows.entry_rows[is_torn][0], rows.entry_columns[is_torn][0]
        raise rows.refusal(row, f"but column {quoted(columns[column])} is fixed at 1")
    most[rows.entry_columns[is_barred]] = 0
    meaning = meaning_of(rows, costs, most > 0)

    if idle := _picked(row_names, rows.is_idle):
        detail = f"These rows always hold, and were left out: {listed(idle)}."
        warnings.append(Notice("rows_skipped", detail))
    is_kept = meaning.is_element[rows.entry_rows]
    elements = (np.cumsum(meaning.is_element) - 1)[rows.entry_rows[is_kept]]
    fixed = {"required": least == 1, "excluded": most == 0}
    rules = meaning.rules | {rule: _picked(columns, of) for rule, of in fixed.items() if of.any()}
    demands = rows.fewest[meaning.is_element].astype(np.int32)
    return Instance(
        costs,
        *group_pairs(rows.entry_columns[is_kept], elements, len(columns)),
        columns,
        _picked(row_names, meaning.is_element),
        tuple(warnings),
        demands=demands if (demands > 1).any() else None,
        groups=meaning.groups if meaning.group_rows else None,
        group_labels=[row_names[row] for row in meaning.group_rows] or None,
        rules=rules or None,
    )


def _picked(names: list[str], is_picked: BoolArray) -> list[str]:
    return list(compress(names, is_picked.tolist()))


def _fold_constant(highs: Any, model: Any) -> bool:
    """Gurobi and Pyomo write the objective's constant, and PuLP an empty sum, as one continuous
    column that is fixed by its bounds or by an equation of its own. That column is no set.

    Returns whether it has removed one.
    """
    continuous = np.flatnonzero([int(kind) == _CONTINUOUS for kind in model.integrality_])
    if len(continuous) != 1:
        return False
    column = int(continuous[0])
    _, cost, lower, upper, row_count = highs.getCol(column)
    _, rows, coefficients = highs.getColEntries(column)
    equations = []
    for row in rows[:row_count][coefficients[:row_count] == 1].tolist():
        _, least, most, column_count = highs.getRow(row)
        if column_count == 1 and lower <= least == most <= upper:
            lower = upper = least
            equations.append(row)
    # At any value but 0 it would help to meet its other rows, as a required set does.
    if lower != upper or (lower and row_count > len(equations)):
        return False
    highs.changeObjectiveOffset(model.offset_ + cost * lower)
    highs.deleteRows(len(equations), np.array(sorted(equations), np.int32))
    highs.deleteCols(1, np.array([column], np.int32))
    return True


def _names(model: Any, limits: Limits) -> tuple[list[str], list[str]]:
    try:
        columns, rows = (list(map(unhidden, of)) for of in (model.col_names_, model.row_names_))
    except UnicodeDecodeError:
        raise InputError("A name does not fit its field in the fixed MPS format.") from None
    if (len(columns), len(rows)) != (model.num_col_, model.num_row_):
        raise InputError("Two rows, or two columns, of the model have the same name.")
    limits.check_labels([*columns, *rows])
    return columns, rows


def _column_ranges(model: Any, columns: list[str]) -> tuple[Float64Array, Float64Array]:
    """How often each set must and may be chosen. A fixed column need not be declared an integer."""
    lower, upper = np.array(model.col_lower_), np.array(model.col_upper_)
    kinds = np.array([int(kind) for kind in model.integrality_] or [_CONTINUOUS] * len(columns))
    is_fixed = (kinds == _CONTINUOUS) & (lower == upper) & np.isin(lower, (0, 1))
    is_whole = is_fixed | (kinds == int(highspy.HighsVarType.kInteger))
    if not is_whole.all():
        name = quoted(columns[is_whole.argmin()])
        raise InputError(f"{REFUSAL}: column {name} is not binary or integer.")
    least, most = np.ceil(lower), np.floor(upper)
    if (is_wrong := ~np.isin(least, (0, 1)) | (most < least)).any():
        at = int(is_wrong.argmax())
        span = f"from {lower[at]:g} to {upper[at]:g}"
        raise InputError(f"{REFUSAL}: column {quoted(columns[at])} goes {span}, not from 0 to 1.")
    return least, most


def _require_binary(rows: ModelRows, may_repeat: BoolArray) -> None:
    """A set is chosen once at most, which loses nothing only where one set meets a row."""
    fits_twice = 2 * np.abs(rows.entry_values) <= rows.written_upper[rows.entry_rows]
    may_repeat[rows.entry_columns[~fits_twice]] = False
    if (counts_twice := (rows.fewest > 1)[rows.entry_rows] & may_repeat[rows.entry_columns]).any():
        row, column = rows.entry_rows[counts_twice][0], rows.entry_columns[counts_twice][0]
        name = quoted(rows.column_names[column])
        raise rows.refusal(row, f"and column {name} is not binary, so it could count twice")


def _costs(model: Any, columns: list[str]) -> tuple[Float64Array, list[Notice]]:
    given, warnings = np.array(model.col_cost_, np.float64), []
    maximises = model.sense_ == highspy.ObjSense.kMaximize
    costs = -given if maximises else given
    if (is_wrong := ~np.isfinite(costs) | (costs < 0)).any():
        at = int(is_wrong.argmax())
        rule = "the objective is maximised" if maximises else COST_RULE
        raise InputError(
            f"{REFUSAL}: column {quoted(columns[at])} costs {given[at]:g}, but {rule}."
        )
    if maximises:
        detail = "The model maximises, so the costs are its objective with the sign changed."
        warnings.append(Notice("objective_negated", detail))
    if model.offset_:
        detail = f"The objective's constant, {model.offset_:.15g}, is not part of the cost."
        warnings.append(Notice("objective_constant", detail))
    return costs, warnings
