"""An instance and its rules, as one model of every set and element."""

import math
from typing import NamedTuple

import numpy as np

from mincover_solver.catalog.config import Config
from mincover_solver.catalog.rules import Rules
from mincover_solver.compiled.arrays import (
    BoolArray,
    IndexArray,
    Int32Array,
    mask_of,
    where,
)
from mincover_solver.formulation.model import UNLIMITED, Model, total
from mincover_solver.formulation.residual import NO_COLUMNS, Residual, residual
from mincover_solver.model.instance import Instance
from mincover_solver.sparse.matrix import cover_counts, matrix_from_columns
from mincover_solver.sparse.tolerances import RULE_SLACK


class Whole(NamedTuple):
    """Its model alone may have demands of 0, and demands that its allowed columns cannot meet."""

    model: Model
    required: IndexArray
    is_allowed: BoolArray
    is_uncoverable: BoolArray
    capped: IndexArray  # the rows whose demand `cap_demand` lowered
    offset: float  # makes the model's objective the user's, or minus the covered value
    plan: IndexArray  # the sets that it takes a change to drop
    change_cost: float

    @property
    def relaxed(self) -> Model:
        """For the certificate, in which an uncoverable row is a constant."""
        model, is_lost = self.model, self.is_uncoverable
        if not is_lost.any():
            return model
        penalty, value = (np.where(is_lost, 0.0, each) for each in (model.penalty, model.value))
        return model._replace(penalty=penalty, value=value)

    @property
    def fixed(self) -> Int32Array:
        """Per column: 1 if it is required, 0 if it is excluded, and otherwise -1."""
        fixed = -self.is_allowed.astype(np.int32)
        fixed[self.required] = 1
        return fixed

    def price_of(self, sets: IndexArray, is_left_out: BoolArray) -> float:
        """The `cost` objective, from numbers all of one sign, so that nothing cancels."""
        changes = [self.change_cost * len(np.setxor1d(sets, self.plan, assume_unique=True))]
        terms = self.model.expense[sets], self.model.penalty[is_left_out], changes
        return total(np.concatenate(terms))

    def opened(self) -> Residual:
        """What is left to decide. Raises Infeasible."""
        return residual(self.model, self.required, self.is_allowed)


def whole_model(instance: Instance, config: Config, rules: Rules) -> Whole:
    selection, row_count = rules.selection, instance.element_count
    expense = np.ones(instance.set_count) if config.ignore_costs else instance.costs
    value = np.ones(row_count) if instance.values is None else instance.values
    plan, change_cost = NO_COLUMNS, config.change_cost or 0.0
    if change_cost and selection.initial_cover is not None:
        plan = np.concatenate((selection.initial_cover, selection.excluded_from_initial))
    if rules.objective == "coverage":
        cost, offset, penalty = np.zeros_like(expense), -total(value), value.copy()
    else:
        # As if the whole plan were dropped, so that keeping one of its sets earns the price back.
        cost = expense + np.where(mask_of(plan, len(expense)), -change_cost, change_cost)
        offset, penalty = change_cost * len(plan), (config.penalty or 0.0) * value
    matrix = matrix_from_columns(cost, instance.starts, instance.members, row_count)

    demand = np.full(row_count, config.demand, np.int32)
    if instance.demands is not None:
        demand = np.where(instance.demands < 0, demand, instance.demands)
    holders = np.diff(matrix.row_start) - cover_counts(matrix, selection.excluded)
    capped = where((holders < demand) & config.cap_demand)
    demand[capped] = holders[capped]
    is_uncoverable = holders < demand
    if not rules.may_leave_out:
        penalty[~(is_uncoverable & config.skip_uncoverable)] = math.inf

    has_groups = rules.max_per_group is not None or rules.min_per_group is not None
    groups = instance.groups if has_groups else None
    group_count = len(instance.group_labels or ()) if has_groups else 0
    fewest = np.zeros(group_count, np.int64) if rules.min_per_group is None else rules.min_per_group
    most = np.full(group_count, UNLIMITED) if rules.max_per_group is None else rules.max_per_group
    model = Model(
        matrix,
        demand,
        penalty,
        value,
        expense,
        group=np.full(instance.set_count, -1, np.int32) if groups is None else groups,
        group_min=np.minimum(fewest, UNLIMITED),
        group_max=np.minimum(most, UNLIMITED),
        exact=rules.exact,
        budget=math.inf if rules.budget is None else rules.budget * (1 + RULE_SLACK),
        max_sets=UNLIMITED if rules.max_sets is None else min(rules.max_sets, UNLIMITED),
        min_value=(rules.min_coverage or 0.0) * total(value) * (1 - RULE_SLACK),
    )
    is_allowed = ~mask_of(selection.excluded, instance.set_count)
    return Whole(
        model, selection.required, is_allowed, is_uncoverable, capped, offset, plan, change_cost
    )
