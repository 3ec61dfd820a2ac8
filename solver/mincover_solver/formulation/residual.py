"""What is left of a model once some columns are taken and others are ruled out."""

import math
from dataclasses import dataclass

import numpy as np

from mincover_solver.compiled.arrays import BoolArray, IndexArray, places_in, where
from mincover_solver.compiled.jit import kernel
from mincover_solver.formulation.amounts import columns_with
from mincover_solver.formulation.model import Model
from mincover_solver.model.membership import starts_of
from mincover_solver.sparse.maps import ParentMaps
from mincover_solver.sparse.matrix import Matrix, Submatrix, columns_of, cover_counts, submatrix
from mincover_solver.sparse.residual import NO_COLUMNS
from mincover_solver.sparse.sums import total
from mincover_solver.sparse.tolerances import SUMMING_ERROR


class Infeasible(Exception):
    """No cover obeys the rules."""


@dataclass(frozen=True, eq=False)
class ResidualModel(ParentMaps):
    model: Model


def residual(
    model: Model,
    taken: IndexArray = NO_COLUMNS,
    kept: BoolArray | None = None,
    needed: BoolArray | None = None,
) -> ResidualModel:
    """Take these distinct columns, allow only the `kept` ones more, and cover the `needed` rows.

    Rows that are settled go, and so do columns that no longer fit or can do no good, and rules
    that can no longer bind. Raises Infeasible where a simple count shows that no cover is left.
    """
    matrix, side = model.matrix, model.side
    need, used = model.need - model.supplied(taken), side.loads(taken)
    demand = (need > 0 if model.has_amounts else need).astype(np.int32)
    side = side._replace(least=np.fmax(side.least - used, 0.0), most=side.most - used)
    rest = model._replace(demand=demand, side=side)
    if model.has_amounts:
        rest = rest._replace(amounts=model.amounts._replace(need=need))
    if needed is not None:
        rest = rest._replace(penalty=np.where(needed, math.inf, model.penalty))
    if (side.most < side.least).any() or (model.exact and (demand < 0).any()):
        raise Infeasible
    fits = np.ones(matrix.column_count, np.bool_) if kept is None else kept.copy()
    fits[taken] = fits[side.columns_with(side.amounts > side.most[side.column_rows])] = False
    if model.exact:
        _bar_columns(matrix, where(demand == 0), fits)

    is_lost = (need > model.supplied(where(fits))) | (demand > rest.max_sets)
    lost_penalty = total(rest.penalty[is_lost])
    if lost_penalty == math.inf:
        raise Infeasible
    is_open = (demand > 0) & ~is_lost
    if model.min_value > 0:
        rest = _with_value_left(rest, is_open, is_lost)
    if not model.exact:
        is_open &= (rest.penalty > 0) | ((model.value > 0) & (rest.min_value > 0))

    rows = where(is_open)
    cut, columns = _cut(rest, rows, fits)
    rest = rest._replace(
        matrix=cut,
        demand=demand[rows],
        penalty=rest.penalty[rows],
        value=model.value[rows],
        expense=model.expense[columns],
        side=rest.side.cut(columns),
        amounts=rest.amounts.cut(matrix, rows, columns),
    )
    if rest.min_value > 0:
        rest = rest.with_min_value(min(rest.min_value, total(rest.value)))
    offset = total(matrix.cost[taken]) + lost_penalty
    return ResidualModel(matrix.shape, rows, columns, taken, offset, _without_slack_rules(rest))


def _with_value_left(model: Model, is_open: BoolArray, is_lost: BoolArray) -> Model:
    """A row is needed if the others together fall short, and then the rule may have no more say."""
    # Compared as `evaluate` compares, so that the two agree on a value at the very limit.
    reachable = total(model.value[~is_lost])
    if reachable < model.min_value:
        raise Infeasible
    spare = reachable - model.min_value + 4 * math.ulp(reachable)
    penalty = np.where(is_open & (model.value > spare), math.inf, model.penalty)
    is_covered = ~is_open & ~is_lost
    is_met = total(model.value[is_covered | (penalty == math.inf)]) >= model.min_value
    left = 0.0 if is_met else model.min_value - total(model.value[is_covered])
    return model._replace(penalty=penalty).with_min_value(left)


@kernel
def _bar_columns(matrix: Matrix, rows: IndexArray, fits: BoolArray) -> None:
    for row in rows:
        for column in columns_of(matrix, row):
            fits[column] = False


def forced_columns(model: Model, allowed: IndexArray | None = None) -> IndexArray:
    """Those that a needed row cannot spare, if only the `allowed` ones may be chosen."""
    matrix, is_needed = model.matrix, model.penalty == math.inf
    if model.has_amounts:
        every = np.arange(matrix.column_count, dtype=np.uint32)
        reach = model.supplied(every if allowed is None else allowed)
        spare = np.where(is_needed, reach * (1 + 2 * SUMMING_ERROR) - model.need, math.inf)
        return columns_with(matrix, model.amounts.of_entry > spare[matrix.column_rows])
    sizes = np.diff(matrix.row_start)
    holders = sizes if allowed is None else cover_counts(matrix, allowed)
    is_tight = (holders == model.demand) & is_needed
    if not is_tight.any():
        return NO_COLUMNS
    return np.unique(matrix.row_columns[np.repeat(is_tight, sizes)])


def restricted(model: Model, columns: IndexArray, rows: IndexArray | None = None) -> Model:
    """Only these ascending columns and rows, as they are. A row may be left with too few."""
    if rows is not None:
        demand, penalty, value = model.demand[rows], model.penalty[rows], model.value[rows]
        model = model._replace(demand=demand, penalty=penalty, value=value)
    elif len(columns) == model.matrix.column_count:
        return model
    matrix = _with_empty(model, submatrix(model.matrix, rows, columns), columns)
    return model._replace(
        matrix=matrix,
        expense=model.expense[columns],
        side=model.side.cut(columns),
        amounts=model.amounts.cut(model.matrix, rows, columns),
    )


def _cut(model: Model, rows: IndexArray, fits: BoolArray) -> tuple[Matrix, IndexArray]:
    """An empty column stays if it pays, or a minimum may need it."""
    cut = submatrix(model.matrix, rows, where(fits))
    is_wanted = model.matrix.cost < 0
    is_wanted[model.side.columns_with((model.side.least > 0)[model.side.column_rows])] = True
    is_wanted &= fits
    is_wanted[cut.column_to_parent] = True
    columns = where(is_wanted)
    return _with_empty(model, cut, columns), columns


def _with_empty(model: Model, cut: Submatrix, columns: IndexArray) -> Matrix:
    """The cut's matrix on these columns, among which are all of its own."""
    if len(columns) == cut.matrix.column_count:
        return cut.matrix
    places = places_in(columns, cut.column_to_parent)
    sizes = np.zeros(len(columns), np.uint32)
    sizes[places] = np.diff(cut.matrix.column_start)
    return cut.matrix._replace(
        cost=model.matrix.cost[columns],
        column_start=starts_of(sizes),
        row_columns=places[cut.matrix.row_columns],
    )


def _without_slack_rules(model: Model) -> Model:
    side, every = model.side, np.arange(model.matrix.column_count, dtype=np.uint32)
    reach = model.loads(every, model.demand > 0)
    if (reach < side.least).any():
        raise Infeasible
    most = np.where(reach <= side.most, math.inf, side.most)
    return (
        model._replace(side=side._replace(most=most).cut(every))
        if (most > side.most).any()
        else model
    )
