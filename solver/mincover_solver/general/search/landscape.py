"""A model as the local searches see it: rows with a demand and a cap, four totals, and loads."""

import math
from typing import NamedTuple

import numpy as np

from mincover_solver.compiled.arrays import Float64Array, Int32Array, Scalars, where
from mincover_solver.formulation.model import UNLIMITED, Model
from mincover_solver.formulation.side_rows import SideRows
from mincover_solver.mip.sparse import SparseRows, rows_from
from mincover_solver.model.membership import owners_of
from mincover_solver.model.snapshot import BUDGET, FIRST_GROUP, MAX_SETS, MIN_COVERAGE
from mincover_solver.sparse.cost_step import cost_step
from mincover_solver.sparse.matrix import Matrix
from mincover_solver.sparse.tolerances import LEAST_GAIN

_HIGHEST_PRICE = 1e12  # in units of the largest cost; beyond it a multiplier only steers astray


class TotalLimits(Scalars):
    budget: float
    max_sets: int
    most_lost: float  # of the rows' value
    step: float  # by which a better objective is less, at least
    unit: float  # an objective here, times this, is the model's


class WeightedRows(NamedTuple):
    """The side rows with amounts of their own, each in units of its usual amount."""

    by_column: SideRows
    by_row: SparseRows
    first_price: Float64Array  # per row: above 0 to raise its load, and below 0 to lower it


class Landscape(NamedTuple):
    """Costs, expenses and values are each scaled to about 1 at most, so that no sum overflows."""

    matrix: Matrix  # the model's rows, then the side rows that only count columns
    demand: Int32Array
    cap: Int32Array  # the most chosen columns that a row may have
    penalty: Float64Array  # infinite for a row that must be met
    value: Float64Array
    expense: Float64Array
    limits: TotalLimits
    weighted: WeightedRows


class TotalPrices(Scalars):
    """What a search charges for one unit of each total."""

    cost: float
    expense: float
    sets: float
    value: float


class PricedLandscape(NamedTuple):
    land: Landscape
    multipliers: Float64Array  # per row of the landscape; below 0 where the cap binds
    prices: TotalPrices


def landscape_of(model: Model, multipliers: Float64Array) -> PricedLandscape:
    """With the model's multipliers, in the same units."""
    terms = np.concatenate((model.matrix.cost, model.penalty[model.penalty < math.inf]))
    unit, expense_unit, value_unit = map(_unit_of, (terms, model.expense, model.value))
    value, most_lost = np.zeros_like(model.value), math.inf
    if model.min_value > 0:
        value = model.value / value_unit
        most_lost = max(0.0, float(value.sum()) - model.min_value / value_unit)
    side, count = model.side, len(model.demand)
    fits_no_count = (np.ceil(side.least) > side.most)[FIRST_GROUP:]
    weighted = np.union1d(model.weighted_rows, FIRST_GROUP + where(fits_no_count))
    rows = np.setdiff1d(FIRST_GROUP + where(side.is_on[FIRST_GROUP:]), weighted)
    of_rows, of_side = np.split(multipliers, [count])

    def scaled(amounts: Float64Array, units: Float64Array | list[float] | float) -> Float64Array:
        with np.errstate(all="ignore"):
            return np.clip(np.nan_to_num(amounts * units / unit), -_HIGHEST_PRICE, _HIGHEST_PRICE)

    table = side.of_rows(weighted)
    units = table.usual_amounts
    table = table.in_units(units)
    entries = table.column_rows, owners_of(table.column_start), table.amounts
    cap = model.demand if model.exact else np.full_like(model.demand, UNLIMITED)
    penalty = np.where(value > most_lost, math.inf, model.penalty / unit)
    land = Landscape(
        model.with_side_pattern(rows)._replace(cost=model.matrix.cost / unit),
        demand=np.append(model.demand, np.ceil(side.least[rows])).astype(np.int32),
        cap=np.append(cap, side.most[rows].clip(max=UNLIMITED)).astype(np.int32),
        penalty=np.append(penalty, np.full(len(rows), math.inf)),
        value=np.append(value, np.zeros(len(rows))),
        expense=model.expense / expense_unit,
        limits=TotalLimits(
            budget=model.budget / expense_unit,
            max_sets=model.max_sets,
            most_lost=most_lost,
            step=max(cost_step(terms) / unit * (1 - 1e-6), LEAST_GAIN),
            unit=unit,
        ),
        weighted=WeightedRows(
            table, rows_from(*entries, len(weighted)), scaled(of_side[weighted], units)
        ),
    )
    of_totals = of_side[[BUDGET, MAX_SETS, MIN_COVERAGE]]
    expense, sets, worth = scaled(of_totals, [-expense_unit, -1.0, value_unit])
    prices = TotalPrices(cost=1.0, expense=expense, sets=sets, value=worth)
    return PricedLandscape(land, scaled(np.append(of_rows, of_side[rows]), 1.0), prices)


def usual_size(amounts: Float64Array, otherwise: float = 1.0) -> float:
    """Their mean size, unless that is 0 or there are none."""
    return float(np.abs(amounts).sum() / max(len(amounts), 1)) or otherwise


def _unit_of(amounts: Float64Array) -> float:
    """A power of two, so that dividing by it rounds nothing."""
    return math.ldexp(0.5, math.frexp(np.abs(amounts).max(initial=0.0))[1])
