"""Volume steps on a core, with pricing, so that a step costs the core and not the matrix."""

from collections.abc import Iterator

import numpy as np

from mincover_solver.compiled.arrays import BoolArray, Float64Array, IndexArray, where
from mincover_solver.core.run import WORK_PER_SLICE, Run
from mincover_solver.covering.relaxation.volume import new_volume, volume_steps
from mincover_solver.sparse.core import best_per_row
from mincover_solver.sparse.duals import priced
from mincover_solver.sparse.matrix import Matrix, Submatrix, submatrix

_PER_ROW = 5
_FIRST_TRIALS, _MOST_TRIALS = 10, 100
_MOST_ROUNDS = 200
_IN_USE = 1e-3  # a column with this LP value stays in the core
_STEP, _MEMORY, _PATIENCE = 0.3, 0.1, 8


class VolumeAscent:
    """A round is some steps and one pricing. The multipliers are those of the best round."""

    core: Submatrix  # of the last round

    def __init__(
        self, matrix: Matrix, multipliers: Float64Array, run: Run, memory: float = _MEMORY
    ) -> None:
        self._matrix, self._run = matrix, run
        self.multipliers = multipliers
        self.bound, self.reduced_cost = priced(matrix, multipliers)
        self.values = np.zeros(matrix.column_count)
        self.rounds = 0
        self.gain = np.inf  # what recent rounds gained, or lost to columns outside the core
        self._volume = new_volume(matrix, multipliers, _STEP, memory, _PATIENCE)
        self._latest = self.bound, self.reduced_cost
        self._trials = _FIRST_TRIALS
        self._wide = matrix.column_count > _PER_ROW * matrix.row_count
        self._in_core: BoolArray = np.zeros(matrix.column_count, np.bool_)

    def round(self, upper_bound: float, enough: float) -> Iterator[None]:
        """Yields between slices. Stops short at a bound above `enough`."""
        matrix, pace = self._matrix, self._volume.pace
        core = self.core = submatrix(matrix, columns=self._next_core() if self._wide else None)
        volume = self._volume._replace(values=self.values[core.column_to_parent])
        pace.bound = priced(core.matrix, volume.multipliers)[0]
        last_trial = pace.trials + self._trials
        trials = 1 + WORK_PER_SLICE // (core.matrix.nonzero_count + matrix.row_count)
        while pace.trials < last_trial:
            self._run.check()
            count = min(trials, last_trial - pace.trials)
            self._run.spend(volume_steps(core.matrix, volume, upper_bound, enough, count))
            if pace.bound > enough:
                break
            if pace.trials < last_trial:
                yield
        self.values = np.zeros(matrix.column_count)
        self.values[core.column_to_parent] = volume.values

        bound, reduced_cost = self._latest = priced(matrix, volume.multipliers)
        self._run.spend(100_000 + 3 * (matrix.nonzero_count + core.matrix.nonzero_count))
        gain = pace.bound - min(self.bound, bound)
        if self.rounds >= 2:
            self.gain = max(gain, self.gain / 4 if self.rounds > 2 else pace.step * bound / 100)
        if pace.bound - bound < 0.02 * abs(bound):
            self._trials = min(2 * self._trials, _MOST_TRIALS)
        if bound > self.bound:
            self.multipliers, self.bound = volume.multipliers.copy(), bound
            self.reduced_cost = reduced_cost
        self.rounds += 1

    def has_settled(self, precision: float) -> bool:
        return bool(self.gain <= precision * abs(self.bound)) or self.rounds >= _MOST_ROUNDS

    def converge(self, upper_bound: float, enough: float, precision: float) -> None:
        while self.bound <= enough and not self.has_settled(precision):
            list(self.round(upper_bound, enough))

    def _next_core(self) -> IndexArray:
        reduced_cost = self._latest[1]
        best = best_per_row(self._matrix, reduced_cost, _PER_ROW)
        columns = where(best | self._in_core | (self.values > _IN_USE))
        self._in_core = best
        return columns
