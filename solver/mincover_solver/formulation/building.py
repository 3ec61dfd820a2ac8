"""An instance and its rules, as one model. A rule on a sum of sets becomes a side row here."""

import math
from functools import reduce
from operator import or_

import numpy as np

from mincover_solver.catalog.config import Config
from mincover_solver.catalog.demands import Demands, demands_of
from mincover_solver.catalog.features import PLAIN
from mincover_solver.catalog.rules import NO_LIMIT, Rules
from mincover_solver.catalog.selection import listed
from mincover_solver.catalog.side_rules import SideRule
from mincover_solver.compiled.arrays import Float64Array, IndexArray, Int32Array, mask_of, where
from mincover_solver.formulation.amounts import NO_AMOUNTS, Amounts
from mincover_solver.formulation.model import UNLIMITED, Model
from mincover_solver.formulation.original import Original
from mincover_solver.formulation.side_rows import SideRows, side_rows
from mincover_solver.model.errors import quoted
from mincover_solver.model.instance import Instance
from mincover_solver.model.membership import owners_of, starts_of
from mincover_solver.model.result import Notice
from mincover_solver.sparse.matrix import Matrix, cover_counts, matrix_from_columns
from mincover_solver.sparse.residual import NO_COLUMNS
from mincover_solver.sparse.sums import total
from mincover_solver.sparse.tolerances import RULE_SLACK


def side_rules(instance: Instance, rules: Rules, expense: Float64Array) -> list[SideRule]:
    """In the order of their multipliers."""
    new = rules.selection.new_sets(instance.set_count)
    share = (rules.min_coverage or 0.0) * total(_values_of(instance))
    return [
        SideRule("budget", new, expense[new], most=rules.budget),
        SideRule("max_sets", new, 1, most=rules.max_sets),
        SideRule("min_coverage", NO_COLUMNS, 1, least=share),
        *_group_rules(instance, rules),
        *rules.limits,
    ]


def original_of(instance: Instance, config: Config, rules: Rules) -> tuple[Original, list[Notice]]:
    selection, value = rules.selection, _values_of(instance)
    expense = selection.expenses(instance.costs, config)
    former, change_cost = NO_COLUMNS, config.change_cost or 0.0
    cost, offset, penalty = expense, 0.0, (config.penalty or 0.0) * value
    if maximises := rules.objective == "coverage":
        cost, offset, penalty = np.zeros_like(expense), -total(value), value.copy()
    elif change_cost and selection.initial_cover is not None:
        # As if all its sets were dropped, so that keeping one earns the price back.
        former = np.concatenate((selection.initial_cover, selection.excluded_from_initial))
        cost = expense + np.where(mask_of(former, len(expense)), -change_cost, change_cost)
        offset = change_cost * len(former)
    matrix, demands, amounts = _rows_of(instance, config, selection.excluded, cost)
    demand = demands.resolved > 0 if len(amounts.need) else demands.resolved.clip(max=UNLIMITED)
    demand = demand.astype(np.int32)
    capped, is_uncoverable = where(demands.is_capped), demands.is_uncoverable
    if not rules.may_leave_out:
        penalty[~(is_uncoverable & config.skip_uncoverable)] = math.inf

    side = _table_of(side_rules(instance, rules, expense), instance.set_count)
    asked = int(reduce(or_, rules.features.values(), PLAIN))
    original = Original(
        Model(matrix, demand, penalty, value, expense, side, rules.exact, asked, amounts),
        maximises,
        offset,
        selection.required,
        ~mask_of(selection.excluded, instance.set_count),
        is_uncoverable,
        former,
        change_cost,
        selection.initial_cover,
        len(rules.limits),
    )
    return original, [capping_warning(instance, capped, demand)] if len(capped) else []


def _rows_of(
    instance: Instance, config: Config, excluded: IndexArray, cost: Float64Array
) -> tuple[Matrix, Demands, Amounts]:
    """An amount above its demand counts as that, and one of 0 is left out."""
    starts, members, count = instance.starts, instance.members, instance.element_count
    if instance.amounts is None:
        matrix = matrix_from_columns(cost, starts, members, count)

        def holders(passed_over: IndexArray) -> IndexArray:
            return np.diff(matrix.row_start) - cover_counts(matrix, passed_over)

        return matrix, demands_of(instance, config, excluded, holders), NO_AMOUNTS
    demands = demands_of(instance, config, excluded)
    amounts = np.minimum(instance.amounts, demands.resolved[members])
    if not (is_kept := amounts > 0).all():
        starts = starts_of(np.bincount(owners_of(starts)[is_kept], minlength=len(cost)))
        members, amounts = members[is_kept], amounts[is_kept]
    need = demands.resolved * (1 - RULE_SLACK)
    return matrix_from_columns(cost, starts, members, count), demands, Amounts(amounts, need)


def _values_of(instance: Instance) -> Float64Array:
    return np.ones(instance.element_count) if instance.values is None else instance.values


def _group_rules(instance: Instance, rules: Rules) -> list[SideRule]:
    fewest, most, names = rules.min_per_group, rules.max_per_group, instance.group_labels
    if instance.groups is None or names is None or (fewest is None and most is None):
        return []
    order = np.argsort(instance.groups, kind="stable").astype(np.uint32)
    members = np.split(order, np.searchsorted(instance.groups[order], np.arange(len(names))))[1:]
    return [
        SideRule(
            f"group {quoted(name)}",
            members[group],
            1,
            None if fewest is None else fewest[group],
            None if most is None or most[group] == NO_LIMIT else most[group],
        )
        for group, name in enumerate(names)
    ]


def _table_of(rules: list[SideRule], set_count: int) -> SideRows:
    least = np.array([(rule.least or 0) * (1 - RULE_SLACK) for rule in rules])
    most = np.array([math.inf if r.most is None else r.most * (1 + RULE_SLACK) for r in rules])
    is_on = (least > 0) | (most < math.inf)
    blocks = [(row, rules[row].sets, rules[row].amounts) for row in where(is_on).tolist()]
    return side_rows(blocks or [(0, NO_COLUMNS, 0)], set_count, least, most)


def capping_warning(instance: Instance, capped: IndexArray, demand: Int32Array) -> Notice:
    names = listed([instance.element_labels[row] for row in capped[:10].tolist()], len(capped))
    fault = "Too few allowed sets hold these elements"
    if instance.amounts is not None:
        fault = "The allowed sets hold too little of these elements"
    detail = f"{fault}, so their demands were cut: {names}."
    if unheld := int((demand[capped] == 0).sum()):
        detail += f" No allowed set holds {unheld:,} of them, which so count as covered."
    return Notice("demands_capped", detail)
