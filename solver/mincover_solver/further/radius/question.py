"""What every radius has in common: the rules, and the elements that must be covered."""

import math
from dataclasses import replace

import numpy as np

from mincover_solver.catalog.config import Config
from mincover_solver.catalog.rules import Rules
from mincover_solver.compiled.arrays import Float64Array, IndexArray, indices, where
from mincover_solver.formats.distances import Distances
from mincover_solver.formulation.building import original_of
from mincover_solver.formulation.original import Original
from mincover_solver.model.instance import Instance
from mincover_solver.model.snapshot import MAX_SETS, MIN_COVERAGE
from mincover_solver.sparse.tolerances import SUMMING_ERROR


class RadiusQuestion:
    """`original` has the rules, and an empty matrix."""

    def __init__(self, instance: Instance, config: Config, rules: Rules) -> None:
        self.distances = distances = Distances(instance)
        self.ceiling = distances.reach(config.radius)
        empty = replace(
            instance, starts=np.zeros_like(instance.starts), members=indices([]), distances=None
        )
        original, _ = original_of(
            empty, config.model_copy(update={"skip_uncoverable": False}), rules
        )
        model = original.model
        holders = distances.holder_counts(self.ceiling, where(original.is_allowed))
        is_uncoverable = holders < model.demand
        penalty = np.where(is_uncoverable & config.skip_uncoverable, 0.0, model.penalty)
        # Only whether a cover exists counts, so the costs are those that the tightest rule limits.
        cost = np.ones(instance.set_count) if rules.budget is None else model.expense
        self.original: Original = replace(
            original, model=model.with_costs(cost, penalty), is_uncoverable=is_uncoverable
        )
        self.is_needed = (penalty == math.inf) & (model.demand > 0)

    def with_max_sets(self, count: int) -> Original:
        model = self.original.model
        most = model.side.most.copy()
        most[MAX_SETS] = count
        return replace(self.original, model=model._replace(side=model.side._replace(most=most)))

    def radius_of(self, met_at: Float64Array) -> float:
        """`met_at` is the radius at which each element is covered. Infinite if none will do."""
        model = self.original.model
        radius = float(met_at[self.is_needed].max(initial=0))
        if model.min_value > 0:
            order = np.argsort(met_at)
            enough = np.cumsum(model.value[order], dtype=np.longdouble) >= model.min_value
            radius = float(met_at[order][enough].min(initial=math.inf))
        return radius if radius <= self.ceiling else math.inf


def obeys_rules_on_sets(original: Original, sets: IndexArray) -> bool:
    """For distinct sets. The share of the value is a matter of the radius."""
    side, fixed = original.model.side, original.fixed[sets]
    loads = side.loads(sets)
    loads[MIN_COVERAGE] = side.least[MIN_COVERAGE]
    holds = (loads >= side.least * (1 - SUMMING_ERROR)) & (loads <= side.most * (1 + SUMMING_ERROR))
    return bool(holds.all() and fixed.all() and (fixed == 1).sum() == len(original.required))
