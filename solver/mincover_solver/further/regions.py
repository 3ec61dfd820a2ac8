"""Quick subproblems: a cover with one set barred, and all but the sets near that one held."""

from dataclasses import replace

import numpy as np

from mincover_solver.compiled.arrays import IndexArray, indices, places_in, union_of, where
from mincover_solver.compiled.rng import random_state
from mincover_solver.covering.heuristics.regions import grow_region
from mincover_solver.formulation.original import Original
from mincover_solver.formulation.residual import restricted
from mincover_solver.further.fixing import ReducedCosts
from mincover_solver.further.parameters import RegionParameters
from mincover_solver.further.runs import JobRun
from mincover_solver.further.subproblems import Effort, Subproblem, solve_subproblem
from mincover_solver.sparse.core import best_per_row


class Regions:
    """They draw on a core of the sets, so that their cost does not grow with the instance."""

    def __init__(self, original: Original, reduced_costs: ReducedCosts, run: JobRun) -> None:
        self._original, self._multipliers, self._run = original, reduced_costs.multipliers, run
        tuning = self.tuning = run.parameters[RegionParameters]
        matrix = original.model.matrix
        price = np.where(original.is_allowed, reduced_costs.reduced_cost, np.inf)
        self._in_core = best_per_row(matrix, price, tuning.core_per_row)
        count = max(tuning.least_core, tuning.core_by_rank * matrix.row_count)
        self._in_core[np.argsort(price, kind="stable")[:count]] = True
        self._in_core[original.former] = True
        self._core: Original | None = None
        run.spend(4 * matrix.nonzero_count + 100 * matrix.column_count)

    def search(self, sets: IndexArray, barred: int, size: int, effort: Effort) -> IndexArray | None:
        """The best cover found without `barred`, that keeps all but some `size` of these sets."""
        core = self._core_with(np.append(sets, barred))
        chosen, centre = places_in(self._sets, sets), int(np.searchsorted(self._sets, barred))
        is_held = ~np.isin(chosen, self._near(core, chosen, centre, size)) & (chosen != centre)
        kept = core.is_allowed.copy()
        kept[centre] = False
        taken = union_of(chosen[is_held], core.required)
        subproblem = Subproblem(taken, kept, chosen[chosen != centre], self._multipliers)
        found = solve_subproblem(core, subproblem, effort, self._run).sets
        return None if found is None else self._sets[found]

    def _core_with(self, sets: IndexArray) -> Original:
        if self._core is None or not self._in_core[sets].all():
            original = self._original
            self._in_core[sets] = True
            self._sets = columns = where(self._in_core)
            self._core = replace(
                original,
                model=restricted(original.model, columns),
                required=places_in(columns, original.required),
                is_allowed=original.is_allowed[columns],
                former=places_in(columns, original.former),
            )
            self._run.spend(5 * len(self._in_core) + 10 * self._core.model.matrix.nonzero_count)
        return self._core

    def _near(self, core: Original, chosen: IndexArray, centre: int, size: int) -> IndexArray:
        """Chosen sets that random walks reach from the centre, which need not be chosen."""
        if size >= len(chosen):
            return chosen
        model, rng, sets = core.model, self._run.rng, np.union1d(chosen, indices([centre]))
        far = rng.permutation(chosen)[: round(self.tuning.far_sets * size) * model.side.is_on.any()]
        seed, matrix = places_in(sets, indices([centre])), model.matrix
        is_near = grow_region(matrix, matrix, sets, seed, size - len(far), random_state(rng))
        return np.append(sets[is_near], far)
