"""MPS and LP files, parsed by HiGHS, and accepted only if an instance can say all that they do."""

from typing import Any

import numpy as np

from mincover_solver.compiled.arrays import BoolArray, Float64Array
from mincover_solver.formats.highs_parser import parse_model
from mincover_solver.formats.limits import LARGEST_COUNT, Limits
from mincover_solver.formats.linear_model import REFUSAL, LinearModel, linear_model_of, picked
from mincover_solver.formats.maximal_covering import coverage_of, may_be_maximal
from mincover_solver.formats.model_rows import ModelRows, elements_among, rules_of
from mincover_solver.formats.problems import COST_RULE, listed
from mincover_solver.model.errors import InputError, quoted
from mincover_solver.model.instance import Instance
from mincover_solver.model.membership import group_pairs
from mincover_solver.model.result import Notice

_TOTALS = {"budget", "max_sets"}


def read_model(text: bytes, format: str, limits: Limits) -> Instance:
    highs = parse_model(text, format)
    limits.check_size(highs.getNumCol(), highs.getNumRow(), highs.getNumNz())
    if highs.getHessianNumNz():
        raise InputError(f"{REFUSAL}: its objective is quadratic.")
    model = linear_model_of(highs, limits)
    if _fold_constant(highs, model):
        model = linear_model_of(highs, limits)
    if (is_wrong := ~np.isfinite(model.costs)).any():
        at = int(is_wrong.argmax())
        name = quoted(model.column_names[at])
        raise InputError(f"{REFUSAL}: column {name} costs {model.costs[at]:g}, but {COST_RULE}.")
    if may_be_maximal(model):
        try:
            return _most_coverage(model)
        except InputError:
            # Binary columns that have a cost are sets as well as any.
            if (model.gains > 0).any() or model.is_continuous[model.costs != 0].any():
                raise
    return _least_cost(model)


def _least_cost(model: LinearModel) -> Instance:
    rows, costs, warnings = ModelRows(model), np.abs(model.costs), []
    if model.maximises:
        detail = "The model maximises, so the costs are its objective with the sign changed."
        warnings.append(Notice("objective_negated", detail))
    if model.offset:
        detail = f"The objective's constant, {model.offset:.15g}, is not part of the cost."
        warnings.append(Notice("objective_constant", detail))
    is_element, exact = elements_among(rows)
    rules = _rules(rows, is_element, exact, costs)
    if rules.keys() & _TOTALS:
        rules["min_coverage"] = 1.0  # so that the objective stays the cost of a full cover
    return _instance(rows, is_element, picked(model.row_names, is_element), costs, warnings, rules)


def _most_coverage(model: LinearModel) -> Instance:
    rows, is_element, names, values, costs, warnings = coverage_of(model)
    rules = _rules(rows, is_element, False, costs)
    if not rules.keys() & _TOTALS:
        # A total is what asks for the most coverage. This one holds however many sets are added.
        rules["max_sets"] = LARGEST_COUNT
    return _instance(rows, is_element, names, costs, warnings, rules, values)


def _rules(
    rows: ModelRows, is_element: BoolArray, exact: bool, costs: Float64Array
) -> dict[str, Any]:
    model, (least, most) = rows.model, _column_ranges(rows.model)
    _require_binary(rows, most > 1)
    is_barred = (rows.most == 0)[model.entry_rows]  # per entry
    if (is_torn := is_barred & (least == 1)[model.entry_columns]).any():
        row, column = model.entry_rows[is_torn][0], model.entry_columns[is_torn][0]
        raise model.refusal(row, f"but column {quoted(model.column_names[column])} is fixed at 1")
    most[model.entry_columns[is_barred]] = 0
    return rules_of(rows, is_element, exact, costs, most > 0) | {
        "required": picked(model.column_names, least == 1),
        "excluded": picked(model.column_names, most == 0),
    }


def _instance(
    rows: ModelRows,
    is_element: BoolArray,
    element_names: list[str],
    costs: Float64Array,
    warnings: list[Notice],
    rules: dict[str, Any],
    values: Float64Array | None = None,
) -> Instance:
    model = rows.model
    if idle := picked(model.row_names, rows.is_idle):
        detail = f"These rows always hold, and were left out: {listed(idle)}."
        warnings = [*warnings, Notice("rows_skipped", detail)]
    is_kept = is_element[model.entry_rows]
    elements = (np.cumsum(is_element) - 1)[model.entry_rows[is_kept]]
    demands = rows.fewest[is_element].astype(np.int32)
    return Instance(
        costs,
        *group_pairs(model.entry_columns[is_kept], elements, len(costs)),
        model.column_names,
        element_names,
        tuple(warnings),
        demands=demands if (demands > 1).any() else None,
        values=values,
        rules=rules,
    )


def _fold_constant(highs: Any, model: LinearModel) -> bool:
    """Gurobi and Pyomo write the objective's constant, and PuLP an empty sum, as one continuous
    column that is fixed by its bounds or by an equation of its own. That column is no set.

    Returns whether it has removed one.
    """
    is_fixed = model.column_lower == model.column_upper
    fixes_one = (model.row_sizes == 1) & (model.lower == model.upper)
    is_fixed[model.entry_columns[fixes_one[model.entry_rows]]] = True
    constants = np.flatnonzero(is_fixed & model.is_continuous)
    if len(constants) != 1:
        return False
    column = int(constants[0])
    lower, upper, equations = model.column_lower[column], model.column_upper[column], []
    for row in model.entry_rows[(model.entry_columns == column) & (model.entry_values == 1)]:
        if fixes_one[row] and lower <= model.lower[row] <= upper:
            lower = upper = model.lower[row]
            equations.append(row)
    # At any value but 0 it would help to meet its other rows, as a required set does.
    if lower != upper or (lower and model.column_sizes[column] > len(equations)):
        return False
    highs.changeObjectiveOffset(model.offset + model.costs[column] * lower)
    highs.deleteRows(len(equations), np.array(equations, np.int32))
    highs.deleteCols(1, np.array([column], np.int32))
    return True


def _column_ranges(model: LinearModel) -> tuple[Float64Array, Float64Array]:
    """How often each set must and may be chosen. A fixed column need not be declared an integer."""
    lower, upper, names = model.column_lower, model.column_upper, model.column_names
    is_whole = model.is_integer | (model.is_continuous & (lower == upper) & np.isin(lower, (0, 1)))
    if not is_whole.all():
        name = quoted(names[is_whole.argmin()])
        raise InputError(f"{REFUSAL}: column {name} is not binary or integer.")
    least, most = np.ceil(lower), np.floor(upper)
    if (is_wrong := ~np.isin(least, (0, 1)) | (most < least)).any():
        at = int(is_wrong.argmax())
        span = f"from {lower[at]:g} to {upper[at]:g}"
        raise InputError(f"{REFUSAL}: column {quoted(names[at])} goes {span}, not from 0 to 1.")
    return least, most


def _require_binary(rows: ModelRows, may_repeat: BoolArray) -> None:
    """A set is chosen once at most, which loses nothing only where one set meets a row."""
    model = rows.model
    fits_twice = 2 * np.abs(model.entry_values) <= rows.written_upper[model.entry_rows]
    may_repeat[model.entry_columns[~fits_twice]] = False
    needs_several = (rows.fewest > 1) | np.isnan(rows.fewest)
    if (counts_twice := needs_several[model.entry_rows] & may_repeat[model.entry_columns]).any():
        row, column = model.entry_rows[counts_twice][0], model.entry_columns[counts_twice][0]
        name = quoted(model.column_names[column])
        raise model.refusal(row, f"and column {name} is not binary, so it could count twice")
