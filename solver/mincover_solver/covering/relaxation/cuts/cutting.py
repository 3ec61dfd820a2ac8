"""Relax and cut: volume steps on the rows and the cuts, whose rough LP values suggest more cuts."""

import math
from collections.abc import Callable, Generator, Iterator
from functools import partial

import numpy as np

from mincover_solver.compiled.arrays import Float64Array, IndexArray, indices, where
from mincover_solver.core.run import WORK_PER_SLICE, Run
from mincover_solver.covering.relaxation.cuts.cliques import find_cliques
from mincover_solver.covering.relaxation.cuts.rows import CutBuffer, Cuts, new_buffer
from mincover_solver.covering.relaxation.cuts.zero_half import find_zero_half, new_region
from mincover_solver.covering.relaxation.volume import new_volume, volume_steps
from mincover_solver.sparse.graph import graph_of
from mincover_solver.sparse.matrix import Matrix, submatrix, transpose_into

_TRIALS = 200
_STEP, _MEMORY, _PATIENCE = 0.05, 0.05, 6
_IN_USE = 0.02  # the least LP value of a column that cuts are sought on
_NEAR_TIGHT = 0.2  # the most surplus of such a row
_LEAST_ENTRIES = 20_000  # new cuts may have as many entries as the matrix, or this many


class Cutting:
    def __init__(self, matrix: Matrix, multipliers: Float64Array, run: Run) -> None:
        self._matrix, self._graph, self._run = matrix, graph_of(matrix), run
        self._multipliers = multipliers  # of the rows, and then of the cuts
        self.cuts = new_buffer(0, 0).written
        self.bound = -math.inf
        run.spend(10 * matrix.nonzero_count)

    def round(self, upper_bound: float) -> Iterator[None]:
        """Yields between slices."""
        matrix, rows = self._matrix, self._matrix.row_count
        values = yield from self._ascend(upper_bound)
        is_binding = self._multipliers[rows:] > 0
        self.cuts = self.cuts.keeping(is_binding)
        kept = np.append(self._multipliers[:rows], self._multipliers[rows:][is_binding])

        seen, scratch = np.full(matrix.column_count, -1), np.empty(matrix.column_count, np.uint32)
        seeds = where(np.diff(self._graph.start) > 1)
        yield from self._separate(seeds, partial(find_cliques, self._graph, values), seen, scratch)

        surplus = np.add.reduceat(values[matrix.row_columns], matrix.row_start[:-1]) - 1
        cut = submatrix(
            matrix._replace(cost=values), where(surplus < _NEAR_TIGHT), where(values > _IN_USE)
        )
        support, tight = cut.matrix, cut.row_to_parent
        region = new_region(matrix, support, np.fmax(surplus[tight], 0.0))
        self._run.spend(300_000 + 10 * matrix.nonzero_count)
        seeds = indices(np.arange(len(tight)))
        yield from self._separate(seeds, partial(find_zero_half, matrix, support, tight), region)
        self._multipliers = np.append(kept, np.zeros(rows + len(self.cuts.demand) - len(kept)))

    def _ascend(self, upper_bound: float) -> Generator[None, None, Float64Array]:
        matrix = _with_cuts(self._matrix, self.cuts)
        volume = new_volume(matrix, self._multipliers, _STEP, _MEMORY, _PATIENCE)
        volume.demand[self._matrix.row_count :] = self.cuts.demand
        self._run.spend(10 * matrix.nonzero_count)
        trials = min(_TRIALS, 1 + WORK_PER_SLICE // (matrix.nonzero_count + matrix.row_count))
        while volume.pace.trials < _TRIALS:
            self._run.spend(volume_steps(matrix, volume, upper_bound, math.inf, trials))
            self.bound = max(self.bound, volume.pace.bound)
            yield
        self._multipliers = volume.multipliers
        return volume.values

    def _separate(
        self, seeds: IndexArray, find: Callable[..., None], *scratch: object
    ) -> Iterator[None]:
        entries = max(self._matrix.nonzero_count, _LEAST_ENTRIES)
        buffer: CutBuffer = new_buffer(entries // 3, entries)
        seeds = self._run.rng.permutation(seeds)
        while buffer.filling.seed < len(seeds) and not buffer.is_full:
            buffer.filling.work = 0
            find(seeds, *scratch, buffer, WORK_PER_SLICE)
            self._run.spend(buffer.filling.work)
            yield
        self.cuts = self.cuts.joined(buffer.written)
        self._run.spend(20 * len(self.cuts.columns))


def _with_cuts(matrix: Matrix, cuts: Cuts) -> Matrix:
    row_start = np.append(matrix.row_start, cuts.start[1:] + matrix.row_start[-1])
    row_columns = np.append(matrix.row_columns, cuts.columns)
    column_start, column_rows = np.empty_like(matrix.column_start), np.empty_like(row_columns)
    transpose_into(row_start, row_columns, column_start, column_rows)
    return Matrix(matrix.cost, column_start, column_rows, row_start, row_columns)
