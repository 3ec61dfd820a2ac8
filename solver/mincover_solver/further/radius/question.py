"""What every radius has in common: the rules, and the elements that must be covered."""

import math
from dataclasses import replace

import numpy as np

from mincover_solver.catalog.config import Config
from mincover_solver.catalog.rules import Rules
from mincover_solver.compiled.arrays import Float64Array, IndexArray, indices, where
from mincover_solver.core.run import Run
from mincover_solver.formats.distances import Distances, Nearest
from mincover_solver.formulation.building import capping_warning, original_of
from mincover_solver.formulation.model import Model, without_useless
from mincover_solver.formulation.original import Original
from mincover_solver.model.covers import FurtherCover
from mincover_solver.model.instance import Instance
from mincover_solver.model.membership import starts_of
from mincover_solver.model.snapshot import BUDGET, MAX_SETS, MIN_COVERAGE
from mincover_solver.sparse.matrix import matrix_from_columns
from mincover_solver.sparse.sums import total
from mincover_solver.sparse.tolerances import SUMMING_ERROR

_ELEMENTS_SAMPLED = 64


class RadiusQuestion:
    """`original` has the rules, and an empty matrix."""

    def __init__(self, instance: Instance, config: Config, rules: Rules) -> None:
        self.distances = distances = Distances(instance)
        self.ceiling = distances.reach(config.radius)
        empty = replace(
            instance, starts=np.zeros_like(instance.starts), members=indices([]), distances=None
        )
        plain = config.model_copy(update={"skip_uncoverable": False, "cap_demand": False})
        original, _ = original_of(empty, plain, rules)
        holders = distances.holder_counts(self.ceiling, where(original.is_allowed))
        # Demands are cut once, at the largest radius, or every element would be covered at 0.
        capped = where((holders < original.model.demand) & config.cap_demand)
        demand = original.model.demand.copy()
        demand[capped] = holders[capped]
        self.warnings = [capping_warning(instance, capped, demand)] if len(capped) else []
        model, is_uncoverable = original.model._replace(demand=demand), holders < demand
        penalty = np.where(is_uncoverable & config.skip_uncoverable, 0.0, model.penalty)
        # Only whether a cover exists counts, so the costs are those that the tightest rule limits.
        self.scarce_row = MAX_SETS if rules.budget is None else BUDGET
        cost = np.ones(instance.set_count) if rules.budget is None else model.expense
        self.original: Original = replace(
            original, model=model.with_costs(cost, penalty), is_uncoverable=is_uncoverable
        )
        self.is_needed = (penalty == math.inf) & (model.demand > 0)
        self.is_counted = self.is_needed | ((model.min_value > 0) & (model.demand > 0))

    def with_max_sets(self, count: int) -> Original:
        model = self.original.model
        most = model.side.most.copy()
        most[MAX_SETS] = count
        return replace(self.original, model=model._replace(side=model.side._replace(most=most)))

    def pair_count(self, radius: float) -> float:
        """An estimate, for the elements that count."""
        needed = where(self.is_counted)
        sample = needed[:: len(needed) // _ELEMENTS_SAMPLED + 1]
        count = len(self.distances.pairs(radius, elements=sample).sets)
        return count * len(needed) / len(sample) if len(sample) else 0.0

    def meeting(self, sets: IndexArray, run: Run) -> Nearest:
        demand = self.original.model.demand
        run.spend(300_000 + 600 * len(demand))
        return self.distances.meeting(demand, sets)

    def cover_at(self, radius: float, sets: IndexArray, met: Nearest) -> FurtherCover:
        model = self.original.model
        value = total(model.value[met.distances <= self.distances.reach(radius)])
        return FurtherCover.of(sets, total(model.expense[sets]), radius, value, 0.0)

    def trimmed(self, sets: IndexArray, radius: float, kept: IndexArray, run: Run) -> IndexArray:
        """A cover at this radius, less the sets that it can do without, unless they are `kept`."""
        model = self.model_of(sets, min(self.distances.reach(radius), self.ceiling))
        is_kept = self.original.fixed == 1
        is_kept[kept] = True
        run.spend(1_000_000 + 300 * model.matrix.nonzero_count + 20 * len(is_kept))
        return without_useless(model, sets, is_kept)

    def model_of(self, sets: IndexArray, reach: float) -> Model:
        """In which these sets cover up to this distance, and the others cover nothing."""
        model, (starts, members, _) = self.original.model, self.distances.members(reach, sets)
        sizes = np.zeros(len(model.expense), np.int64)
        sizes[sets] = np.diff(starts)
        matrix = matrix_from_columns(model.expense, starts_of(sizes), members, len(model.demand))
        return model._replace(matrix=matrix)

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
