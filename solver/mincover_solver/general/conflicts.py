"""A sentence that says which rules and elements cannot hold together."""

import numpy as np

from mincover_solver.catalog.rules import Rules
from mincover_solver.catalog.selection import listed
from mincover_solver.compiled.arrays import where
from mincover_solver.core.run import Run
from mincover_solver.formulation.building import side_rules
from mincover_solver.formulation.original import Original
from mincover_solver.general.deletion_filter import least_conflict
from mincover_solver.model.errors import quoted
from mincover_solver.model.instance import Instance
from mincover_solver.model.snapshot import MIN_COVERAGE
from mincover_solver.sparse.matrix import cover_counts
from mincover_solver.sparse.sums import total

_MOST_NAMED = 12


def conflict_in(original: Original, instance: Instance, rules: Rules, run: Run) -> str:
    """For a model that is known to be infeasible."""
    if reason := _in_an_element(original, instance) or _in_a_side_row(original, instance, rules):
        return reason
    conflict, model = least_conflict(original, run), original.model
    table = side_rules(instance, rules, model.expense)
    named = [table[row].name for row in conflict.side_rows[:_MOST_NAMED].tolist()]
    if (more := len(conflict.side_rows) - len(named)) > 0:
        named.append(f"{more:,} more limits")
    if conflict.has_required:
        are_existing = len(original.required) == len(rules.selection.existing)
        named.append(f"the {'existing' if are_existing else 'required'} sets")
    if conflict.has_excluded:
        named.append("the excluded sets")
    # Otherwise the elements count only through min_coverage, which says so.
    if len(conflict.rows) and (model.exact or not rules.may_leave_out):
        shown = [instance.element_labels[row] for row in conflict.rows[:_MOST_NAMED].tolist()]
        elements = (
            f"element{'s' * (len(shown) > 1)} {listed(shown, len(conflict.rows), _MOST_NAMED)}"
        )
        is_every = len(conflict.rows) == len(model.demand) > _MOST_NAMED
        verb = (
            "exact, for"
            if rules.may_leave_out
            else "covering exactly"
            if model.exact
            else "covering"
        )
        named.append(f"{verb} {'every element' if is_every else elements}")
    return f"No choice of sets obeys all of these at once: {'; '.join(named)}."


def _in_an_element(original: Original, instance: Instance) -> str | None:
    model, names = original.model, instance.element_labels
    for row in where(original.is_uncoverable & (model.penalty == np.inf)).tolist():
        name, demand = quoted(names[row]), model.demand[row]
        if model.has_amounts:
            reach, need = model.supplied(where(original.is_allowed))[row], model.need[row]
            return (
                f"Element {name} has a demand of {need:,.11g}, but all allowed sets give it only "
                f"{reach:,.11g}. Use cap_demand or skip_uncoverable to solve the rest."
            )
        if demand == 1:
            return f"No allowed set holds element {name}. Use skip_uncoverable to solve the rest."
        return (
            f"Element {name} has a demand of {demand}, and fewer allowed sets hold it. "
            "Use cap_demand or skip_uncoverable to solve the rest."
        )
    for row in where(model.exact & (cover_counts(model.matrix, original.required) > model.demand)):
        name = quoted(names[int(row)])
        return f"exact cannot hold: more required sets hold element {name} than its demand."
    return None


def _in_a_side_row(original: Original, instance: Instance, rules: Rules) -> str | None:
    model, side = original.model, original.model.side
    used = side.loads(original.required)
    reach = model.loads(where(original.is_allowed), ~original.is_uncoverable)
    for row in where((used > side.most) | (reach < side.least) | (side.least > side.most)):
        name, _, _, least, most = side_rules(instance, rules, model.expense)[row]
        if row == MIN_COVERAGE:
            return (
                f"min_coverage is {rules.min_coverage}, but all the allowed sets together cover "
                f"only {reach[row] / total(model.value):.12g} of the value."
            )
        if used[row] > side.most[row]:
            return f"{name} allows {most:,.15g}, but the required sets come to {used[row]:,.15g}."
        if reach[row] < side.least[row]:
            return (
                f"{name} asks for {least:,.15g}, but all allowed sets come to {reach[row]:,.15g}."
            )
        return f"{name} asks for {least:,.15g}, but allows only {most:,.15g}."
    return None
