"""What is left of a model once some columns are taken and others are ruled out."""

import math
from typing import NamedTuple

import numpy as np

from mincover_solver.compiled.arrays import BoolArray, IndexArray, indices, places_in, where
from mincover_solver.compiled.jit import kernel
from mincover_solver.formulation.model import UNLIMITED, Model, group_counts, total
from mincover_solver.model.membership import starts_of
from mincover_solver.sparse.matrix import Matrix, Submatrix, columns_of, cover_counts, submatrix

NO_COLUMNS = indices([])


class Infeasible(Exception):
    """No choice obeys `rule`, which is in the config's words."""

    def __init__(self, rule: str) -> None:
        super().__init__(rule)
        self.rule = rule


class Residual(NamedTuple):
    """However often it is cut, its parent stays the model that it was first cut from."""

    model: Model  # its groups are the parent's, or it has none
    row_to_parent: IndexArray  # ascending
    column_to_parent: IndexArray  # ascending
    taken: IndexArray  # columns of the parent
    offset: float  # a choice's objective in the parent, less its objective here

    def taking(
        self, columns: IndexArray, kept: BoolArray | None = None, needed: BoolArray | None = None
    ) -> "Residual":
        """As `residual`, on its own columns and rows."""
        return self.then(residual(self.model, columns, kept, needed))

    def then(self, rest: "Residual") -> "Residual":
        """A residual of its model, as one of its parent."""
        return Residual(
            rest.model,
            self.row_to_parent[rest.row_to_parent],
            self.column_to_parent[rest.column_to_parent],
            self.parent_choice(rest.taken),
            self.offset + rest.offset,
        )

    def parent_choice(self, columns: IndexArray) -> IndexArray:
        """The taken columns and these, by their numbers in the parent."""
        return np.concatenate((self.taken, self.column_to_parent[columns]))

    def columns_from_parent(self, columns: IndexArray) -> IndexArray:
        """Where the parent's `columns` are here. Those that were cut away are left out."""
        return places_in(self.column_to_parent, columns)


def residual(
    model: Model,
    taken: IndexArray = NO_COLUMNS,
    kept: BoolArray | None = None,
    needed: BoolArray | None = None,
) -> Residual:
    """Take these distinct columns, allow only the `kept` ones more, and cover the `needed` rows.

    Rows that are settled go, and so do columns that no longer fit or can do no good, and rules
    that can no longer bind. Raises Infeasible where a simple count shows that no choice is left.
    """
    matrix = model.matrix
    demand = model.demand - cover_counts(matrix, taken).astype(np.int32)
    rest = _after_taking(model, taken)._replace(demand=demand)
    if needed is not None:
        rest = rest._replace(penalty=np.where(needed, math.inf, model.penalty))
    if model.exact and (demand < 0).any():
        raise Infeasible("exact")
    fits = _fitting(rest) if kept is None else _fitting(rest) & kept
    fits[taken] = False

    is_lost = demand > np.minimum(cover_counts(matrix, where(fits)), rest.max_sets)
    lost_penalty = total(rest.penalty[is_lost])
    if lost_penalty == math.inf:
        raise Infeasible("demand")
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
        group=model.group[columns],
    )
    if rest.min_value > 0:
        rest = rest._replace(min_value=min(rest.min_value, total(rest.value)))
    offset = total(matrix.cost[taken]) + lost_penalty
    return Residual(_without_slack_rules(rest), rows, columns, taken, offset)


def _after_taking(model: Model, taken: IndexArray) -> Model:
    """With the limits that are left."""
    in_group = group_counts(model, taken)
    rest = model._replace(
        budget=model.budget - total(model.expense[taken]),
        max_sets=model.max_sets - len(taken) if model.max_sets < UNLIMITED else UNLIMITED,
        group_min=np.maximum(model.group_min - in_group, 0),
        group_max=np.where(model.group_max < UNLIMITED, model.group_max - in_group, UNLIMITED),
    )
    if rest.budget < 0:
        raise Infeasible("budget")
    if rest.max_sets < rest.group_min.sum():
        raise Infeasible("max_sets")
    if (rest.group_max < rest.group_min).any():
        raise Infeasible("max_per_group")
    return rest


def _with_value_left(model: Model, is_open: BoolArray, is_lost: BoolArray) -> Model:
    """A row is needed if the others together fall short, and then the rule may have no more say."""
    # Compared as `evaluate` compares, so that the two agree on a value at the very limit.
    reachable = total(model.value[~is_lost])
    if reachable < model.min_value:
        raise Infeasible("min_coverage")
    spare = reachable - model.min_value + 4 * math.ulp(reachable)
    penalty = np.where(is_open & (model.value > spare), math.inf, model.penalty)
    is_covered = ~is_open & ~is_lost
    if total(model.value[is_covered | (penalty == math.inf)]) >= model.min_value:
        return model._replace(penalty=penalty, min_value=0.0)
    return model._replace(
        penalty=penalty, min_value=model.min_value - total(model.value[is_covered])
    )


@kernel
def _bar_columns(matrix: Matrix, rows: IndexArray, fits: BoolArray) -> None:
    for row in rows:
        for column in columns_of(matrix, row):
            fits[column] = False


def _fitting(model: Model) -> BoolArray:
    """The columns that break no limit by themselves."""
    fits: BoolArray = (model.expense <= model.budget) & (model.max_sets > 0)
    if len(model.group_max):
        fits &= np.append(model.group_max > 0, True)[model.group]
    if model.exact:
        _bar_columns(model.matrix, where(model.demand == 0), fits)
    return fits


def with_columns(model: Model, columns: IndexArray) -> Model:
    """Only these ascending columns, and nothing else changed. A row may be left with too few."""
    if len(columns) == model.matrix.column_count:
        return model
    matrix = _with_empty(model, submatrix(model.matrix, columns=columns), columns)
    return model._replace(matrix=matrix, expense=model.expense[columns], group=model.group[columns])


def _cut(model: Model, rows: IndexArray, fits: BoolArray) -> tuple[Matrix, IndexArray]:
    """An empty column stays if it pays, or its group may need it."""
    cut = submatrix(model.matrix, rows, where(fits))
    is_wanted = (model.matrix.cost < 0) | np.append(model.group_min > 0, False)[model.group]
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
    column_count = model.matrix.column_count
    sizes = group_counts(model, np.arange(column_count, dtype=np.uint32))
    if (sizes < model.group_min).any():
        raise Infeasible("min_per_group")
    group_max = np.where(model.group_max < sizes, model.group_max, UNLIMITED)
    if model.group_min.any() or (group_max < UNLIMITED).any():
        model = model._replace(group_max=group_max)
    else:
        none = group_max[:0]
        model = model._replace(group=np.full_like(model.group, -1), group_min=none, group_max=none)
    is_affordable = model.budget == math.inf or total(model.expense) <= model.budget
    return model._replace(
        budget=math.inf if is_affordable else model.budget,
        max_sets=model.max_sets if model.max_sets < column_count else UNLIMITED,
    )
