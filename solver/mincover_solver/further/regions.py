"""Quick subproblems: a cover with one set barred, and all but the sets near that one held."""

from dataclasses import replace

import numpy as np

from mincover_solver.compiled.arrays import IndexArray, indices, mask_of, places_in, where
from mincover_solver.formulation.original import Original
from mincover_solver.formulation.residual import restricted
from mincover_solver.further.fixing import ReducedCosts
from mincover_solver.further.parameters import RegionParameters
from mincover_solver.further.runs import JobRun
from mincover_solver.further.subproblems import Effort, Subproblem, solve_subproblem
from mincover_solver.sparse.core import best_per_row
from mincover_solver.sparse.matrix import entries_of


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
        taken = np.union1d(chosen[is_held], core.required)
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
        """Chosen sets that random walks reach: by an element to any set, and by another on."""
        if size >= len(chosen):
            return chosen
        model, rng, tuning = core.model, self._run.rng, self.tuning
        matrix, shuffled = model.matrix, rng.permutation(chosen)
        holder = np.full(matrix.row_count, centre, np.uint32)
        places, entries = entries_of(matrix.column_start, shuffled)
        holder[matrix.column_rows[entries]] = shuffled[places]
        far = shuffled[: round(tuning.far_sets * size) if model.side.is_on.any() else 0]
        near = indices([centre])
        for _ in range(tuning.most_steps):
            if len(near) + len(far) >= size:
                break
            walkers = rng.choice(near, tuning.walks_per_set * size)
            rows = _step(matrix.column_start, matrix.column_rows, walkers, rng)
            walkers = _step(matrix.row_start, matrix.row_columns, rows, rng)
            reached = holder[_step(matrix.column_start, matrix.column_rows, walkers, rng)]
            reached = reached[~mask_of(near, matrix.column_count)[reached]]
            firsts = np.sort(np.unique(reached, return_index=True)[1])
            near = np.append(near, reached[firsts])[: size - len(far)]
        return np.append(near, far)


def _step(
    start: IndexArray, entries: IndexArray, lines: IndexArray, rng: np.random.Generator
) -> IndexArray:
    """A random entry of each line that has any."""
    lines = lines[start[lines + 1] > start[lines]]
    return entries[rng.integers(start[lines], start[lines + 1])]
