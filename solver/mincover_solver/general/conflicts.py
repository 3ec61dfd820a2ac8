"""A sentence that says which rule cannot hold, where that is simple to tell."""

import numpy as np

from mincover_solver.catalog.rules import Rules
from mincover_solver.compiled.arrays import where
from mincover_solver.formulation.building import side_rules
from mincover_solver.formulation.original import Original
from mincover_solver.model.errors import quoted
from mincover_solver.model.instance import Instance
from mincover_solver.model.snapshot import MIN_COVERAGE
from mincover_solver.sparse.matrix import cover_counts
from mincover_solver.sparse.sums import total


def conflict_in(original: Original, instance: Instance, rules: Rules) -> str:
    """For a model that is known to be infeasible."""
    if reason := _in_an_element(original, instance) or _in_a_side_row(original, instance, rules):
        return reason
    named = [*rules.features, *(["required"] if len(original.required) else [])]
    if not rules.may_leave_out:
        named.insert(0, "covering every element")
    return f"No choice of sets obeys all of these at once: {', '.join(named)}."


def _in_an_element(original: Original, instance: Instance) -> str | None:
    model, names = original.model, instance.element_labels
    for row in where(original.is_uncoverable & (model.penalty == np.inf)).tolist():
        name, demand = quoted(names[row]), model.demand[row]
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
