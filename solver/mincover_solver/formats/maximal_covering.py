"""Maximal covering as textbooks write it, with a column for each element.

That column is in one row. It says that the element is covered, as `y` in `a + b - y >= 0`, or
left out, as `u` in `a + b + u >= 1`. Without it, the row says what covering the element needs.
"""

import math
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from mincover_solver.compiled.arrays import BoolArray, Float64Array, IndexArray, indices
from mincover_solver.formats.linear_model import REFUSAL, LinearModel, picked
from mincover_solver.formats.model_rows import ROUNDING, ModelRows
from mincover_solver.model.errors import InputError, quoted
from mincover_solver.model.result import Notice

_FORM = (
    "Each column in its objective must be an element's, and be in one row: "
    "as y in a + b - y >= 0 if it is rewarded, or as u in a + b + u >= 1 if it has a cost."
)


class Coverage(NamedTuple):
    rows: ModelRows  # without the elements' columns
    is_element: BoolArray  # per row
    element_names: list[str]
    values: Float64Array
    costs: Float64Array
    warnings: list[Notice]


def may_be_maximal(model: LinearModel) -> bool:
    """It rewards a column. Or it prices only columns of one row each, and limits most others."""
    is_priced, is_shared = model.costs != 0, model.column_sizes > 1
    if (model.gains > 0).any():
        return True
    if not is_priced.any() or (is_priced & is_shared).any():
        return False
    has_max = np.isfinite(
        np.where(model.row_sums(model.entry_values) > 0, model.upper, model.lower)
    )
    is_wide = 2 * model.row_sums(is_shared[model.entry_columns]) > is_shared.sum()
    return bool((has_max & is_wide & (model.row_sums(is_priced[model.entry_columns]) == 0)).any())


def coverage_of(model: LinearModel) -> Coverage:
    """Raises InputError unless each choice's best objective follows from its covered value."""
    turned = _turned_to_minima(model)
    entries = _element_entries(turned)
    at, own = turned.entry_rows[entries], turned.entry_columns[entries]
    weights = turned.entry_values[entries]
    needs = turned.lower.copy()
    needs[at] -= np.minimum(weights, 0)
    rows = ModelRows(replace(_without_columns(turned, own), lower=needs))

    is_partial = (rows.fewest[at] > 1) | (turned.lower[at] != np.maximum(weights, 0))
    for is_wrong, fault in (
        (
            np.isnan(rows.fewest[at]),
            "and the other coefficients there differ, so no count covers it",
        ),
        (
            model.is_continuous[own] & is_partial,
            "and is continuous, so it could be covered in part",
        ),
    ):
        if is_wrong.any():
            first = int(is_wrong.argmax())
            where = f"is in row {quoted(model.row_names[at[first]])}"
            raise _refusal(model, own[first], f"{where}, {fault}")

    is_element = np.isin(np.arange(len(needs)), at)
    names = [model.column_names[column] for column in own.tolist()]
    values, costs = np.abs(model.costs[own]), _costs(rows)
    return Coverage(rows, is_element, names, values, costs, _differences(model))


def _turned_to_minima(model: LinearModel) -> LinearModel:
    is_turned = np.isinf(model.lower)
    lower, upper = np.where(is_turned, (-model.upper, -model.lower), (model.lower, model.upper))
    values = np.where(is_turned[model.entry_rows], -model.entry_values, model.entry_values)
    return replace(model, lower=lower, upper=upper, entry_values=values)


def _element_entries(model: LinearModel) -> IndexArray:
    """The one entry of each element's column. No row has a maximum alone."""
    rows, columns, values = model.entry_rows, model.entry_columns, model.entry_values
    if (is_wrong := (model.costs != 0) & (model.column_sizes != 1)).any():
        column = int(is_wrong.argmax())
        fault = f"is in the objective and in {model.column_sizes[column]} rows"
        raise _refusal(model, column, fault, _FORM)

    is_priced, says_covered, side = (model.costs != 0)[columns], values < 0, model.lower[rows]
    has_form = (
        np.isinf(model.upper)[rows]
        & (model.row_sums(is_priced)[rows] == is_priced)
        & (model.row_sums(says_covered)[rows] == says_covered)
        & (np.sign(model.gains[columns]) * values <= 0)
        # The element may be left out whatever is chosen, and is covered only if something is.
        & (side <= np.maximum(values, 0))
        & (side > np.minimum(values, 0))
    )
    lower, upper = model.column_lower, model.column_upper
    lower, upper = np.where(model.is_integer, (np.ceil(lower), np.floor(upper)), (lower, upper))
    # The objective keeps a column from going past the worse end of its range.
    has_range = (model.is_integer | model.is_continuous)[columns] & np.where(
        says_covered, ((lower <= 0) & (upper == 1))[columns], ((lower == 0) & (upper >= 1))[columns]
    )
    if (is_wrong := is_priced & ~has_form).any():
        first = int(is_wrong.argmax())
        fault = f"does not stand for an element, where {model.row_text(int(rows[first]))}"
        raise _refusal(model, columns[first], fault, _FORM)
    if (is_wrong := is_priced & ~has_range).any():
        column = columns[is_wrong.argmax()]
        raise _refusal(model, column, "is neither binary nor continuous from 0 to 1")

    # An element that is worth 0 is not in the objective, but is written as the others are.
    is_alike = np.isin(says_covered, says_covered[is_priced])
    fits = has_form & has_range & is_alike & (model.column_sizes == 1)[columns]
    return indices(np.flatnonzero(fits & (model.row_sums(fits) == 1)[rows]))


def _without_columns(model: LinearModel, columns: IndexArray) -> LinearModel:
    is_kept = np.isin(np.arange(len(model.costs)), columns, invert=True)
    stays = is_kept[model.entry_columns]
    return replace(
        model,
        column_names=picked(model.column_names, is_kept),
        costs=model.costs[is_kept],
        column_lower=model.column_lower[is_kept],
        column_upper=model.column_upper[is_kept],
        is_integer=model.is_integer[is_kept],
        is_continuous=model.is_continuous[is_kept],
        entry_rows=model.entry_rows[stays],
        entry_columns=indices(np.cumsum(is_kept)[model.entry_columns[stays]] - 1),
        entry_values=model.entry_values[stays],
    )


def _costs(rows: ModelRows) -> Float64Array:
    """The objective has none. A budget is a maximum on most columns, with amounts that differ."""
    count = len(rows.model.costs)
    sizes = np.where(np.isfinite(rows.written_upper) & ~rows.is_even, rows.model.row_sizes, 0)
    return rows.amounts(int(sizes.argmax())) if 2 * sizes.max() > count else np.ones(count)


def _differences(model: LinearModel) -> list[Notice]:
    """How the model's objective differs from the covered value."""
    missed = -math.fsum(model.costs[model.gains < 0])
    constant = (
        0.0 if math.isclose(model.offset, missed, rel_tol=ROUNDING) else model.offset - missed
    )
    if not model.maximises:
        detail = (
            f"The model minimises, and its objective is {constant:.15g} less the covered value."
        )
        return [Notice("objective_negated", detail)]
    detail = f"The objective's constant, {constant:.15g}, is not part of the covered value."
    return [Notice("objective_constant", detail)] if constant else []


def _refusal(model: LinearModel, column: int, fault: str, *advice: str) -> InputError:
    sign = "the objective prices only what is left out"
    if (is_rewarded := model.gains > 0).any():
        first = int(is_rewarded.argmax())
        sense = "maximised" if model.maximises else "minimised"
        name, cost = quoted(model.column_names[first]), model.costs[first]
        sign = f"the {sense} objective rewards column {name} with {cost:g}"
    fact = (
        f"{sign}, as in maximal covering, but column {quoted(model.column_names[column])} {fault}"
    )
    return InputError(" ".join((f"{REFUSAL}: {fact}.", *advice)))
