"""A sentence that says which rule cannot hold, where that is simple to tell."""

import numpy as np

from mincover_solver.catalog.rules import Rules
from mincover_solver.compiled.arrays import where
from mincover_solver.formulation.model import group_counts, total
from mincover_solver.formulation.original import Whole
from mincover_solver.model.errors import quoted
from mincover_solver.model.instance import Instance
from mincover_solver.sparse.matrix import cover_counts


def conflict_in(whole: Whole, instance: Instance, rules: Rules) -> str:
    """For a model that is known to be infeasible."""
    for simple_conflict in (_in_elements, _in_limits, _in_groups):
        if reason := simple_conflict(whole, instance, rules):
            return reason
    named = [*rules.features, *(["required"] if len(whole.required) else [])]
    if not rules.may_leave_out:
        named.insert(0, "covering every element")
    return f"No choice of sets obeys all of these at once: {', '.join(named)}."


def _in_elements(whole: Whole, instance: Instance, rules: Rules) -> str | None:
    model, names = whole.model, instance.element_labels
    if len(short := where(whole.is_uncoverable & (model.penalty == np.inf))):
        name, demand = quoted(names[int(short[0])]), model.demand[short[0]]
        return (
            f"Element {name} has a demand of {demand}, and fewer allowed sets hold it. "
            "Use cap_demand or skip_uncoverable to solve the rest."
        )
    if model.exact and len(
        over := where(cover_counts(model.matrix, whole.required) > model.demand)
    ):
        name = quoted(names[int(over[0])])
        return f"exact cannot hold: more required sets hold element {name} than its demand."
    if (reachable := total(model.value[~whole.is_uncoverable])) < model.min_value:
        share = reachable / total(model.value)
        return (
            f"min_coverage is {rules.min_coverage}, "
            f"but all the allowed sets together cover only {share:.12g} of the value."
        )
    return None


def _in_limits(whole: Whole, instance: Instance, rules: Rules) -> str | None:
    model, count = whole.model, len(whole.required)
    if (cost := total(model.expense[whole.required])) > model.budget:
        return f"budget is {rules.budget:.15g}, but the required sets cost {cost:.15g}."
    if count > model.max_sets:
        return f"max_sets is {rules.max_sets}, but {count:,} sets are required."
    if rules.max_sets is not None and (fewest := int(model.group_min.sum())) > rules.max_sets:
        return f"max_sets is {rules.max_sets}, but min_per_group asks for {fewest:,} sets in all."
    return None


def _in_groups(whole: Whole, instance: Instance, rules: Rules) -> str | None:
    model = whole.model
    required, allowed = (group_counts(model, s) for s in (whole.required, where(whole.is_allowed)))
    for fewest, most, sentence in (
        (model.group_min, model.group_max, "min_per_group is {} for {}, but max_per_group is {}."),
        (model.group_min, allowed, "min_per_group is {} for {}, but it has {} allowed sets."),
        (required, model.group_max, "There are {} required sets in {}, but max_per_group is {}."),
    ):
        if instance.group_labels and len(groups := where(fewest > most)):
            group = int(groups[0])
            name = f"group {quoted(instance.group_labels[group])}"
            return sentence.format(fewest[group], name, most[group])
    return None
