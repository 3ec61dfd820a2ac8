"""Quick parts: a plan with one set barred, and all but the sets near that one held."""

import numpy as np

from mincover_solver.compiled.arrays import IndexArray, indices, mask_of, places_in, where
from mincover_solver.formulation.residual import with_columns
from mincover_solver.further.parts import Effort, Part, solve_part
from mincover_solver.further.prices import Prices
from mincover_solver.further.question import Question
from mincover_solver.further.runs import JobRun
from mincover_solver.further.tuning import RegionTuning
from mincover_solver.sparse.core import best_per_row
from mincover_solver.sparse.matrix import Matrix


class Regions:
    """They draw on a core of the sets, so that their cost does not grow with the instance."""

    def __init__(self, question: Question, prices: Prices, run: JobRun) -> None:
        self._question, self._multipliers, self._run = question, prices.multipliers, run
        whole, tuning = question.whole, RegionTuning
        matrix = whole.model.matrix
        price = np.where(whole.is_allowed, prices.reduced_cost, np.inf)
        self._in_core = best_per_row(matrix, price, tuning.core_per_row)
        count = max(tuning.least_core, tuning.core_by_rank * matrix.row_count)
        self._in_core[np.argsort(price, kind="stable")[:count]] = True
        self._in_core[whole.plan] = True
        self._core: Question | None = None
        run.spend(4 * matrix.nonzero_count + 100 * matrix.column_count)

    def search(self, sets: IndexArray, barred: int, size: int, effort: Effort) -> IndexArray | None:
        """The best choice found without `barred`, that keeps all but some `size` of these sets."""
        core = self._core_with(np.append(sets, barred))
        chosen, centre = places_in(self._sets, sets), int(np.searchsorted(self._sets, barred))
        is_held = ~np.isin(chosen, self._near(core, chosen, centre, size)) & (chosen != centre)
        kept = core.whole.is_allowed.copy()
        kept[centre] = False
        taken = np.union1d(chosen[is_held], core.whole.required)
        part = Part(taken, kept, chosen[chosen != centre], self._multipliers)
        found = solve_part(core, part, effort, self._run).sets
        return None if found is None else self._sets[found]

    def _core_with(self, sets: IndexArray) -> Question:
        if self._core is None or not self._in_core[sets].all():
            question, whole = self._question, self._question.whole
            self._in_core[sets] = True
            self._sets = columns = where(self._in_core)
            cut = whole._replace(
                model=with_columns(whole.model, columns),
                required=places_in(columns, whole.required),
                is_allowed=whole.is_allowed[columns],
                plan=places_in(columns, whole.plan),
            )
            self._core = Question(question.instance, question.rules, cut)
            self._run.spend(5 * len(self._in_core) + 10 * cut.model.matrix.nonzero_count)
        return self._core

    def _near(self, core: Question, chosen: IndexArray, centre: int, size: int) -> IndexArray:
        """Chosen sets that random walks reach: by an element to any set, and by another on."""
        if size >= len(chosen):
            return chosen
        model, rng, tuning = core.whole.model, self._run.rng, RegionTuning
        matrix, shuffled = model.matrix, rng.permutation(chosen)
        holder = np.full(matrix.row_count, centre, np.uint32)
        places, rows = entries_of(matrix, shuffled)
        holder[rows] = shuffled[places]
        far = shuffled[: round(tuning.far_sets * size) if model.has_side_rules else 0]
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


def entries_of(matrix: Matrix, columns: IndexArray) -> tuple[IndexArray, IndexArray]:
    """For each nonzero of these columns: the column's place among them, and the row."""
    firsts = matrix.column_start[columns].astype(np.int64)
    sizes = matrix.column_start[columns + 1] - firsts
    places = np.repeat(np.arange(len(columns), dtype=np.uint32), sizes)
    offsets = firsts - (np.cumsum(sizes) - sizes)
    return places, matrix.column_rows[offsets[places] + np.arange(len(places))]


def _step(
    start: IndexArray, entries: IndexArray, lines: IndexArray, rng: np.random.Generator
) -> IndexArray:
    """A random entry of each line that has any."""
    lines = lines[start[lines + 1] > start[lines]]
    return entries[rng.integers(start[lines], start[lines + 1])]
