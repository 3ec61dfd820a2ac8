"""A problem as independent parts, each with its own cover and bounds."""

import math
import threading

import numpy as np

from mincover_solver.compiled.arrays import IndexArray, Int64Array, where
from mincover_solver.core.problem import Problem
from mincover_solver.core.run import Run
from mincover_solver.covering.auto.tuning import SplitTuning
from mincover_solver.covering.exact.batch import solve_small_components
from mincover_solver.sparse.components import components
from mincover_solver.sparse.matrix import Submatrix, submatrix


class Split:
    """Small components are solved at once, and make one part. Others are dealt out to parts."""

    def __init__(self, whole: Problem, run: Run) -> None:
        self._whole, self._run = whole, run
        self._cuts: list[Submatrix] = []
        self.parts = [whole]
        self._changed, self._joined_at, self._lock = False, 0, threading.Lock()
        if "components" not in run.config.presolve_rules:
            return
        count, of_row, of_column = components(whole.matrix)
        run.statistics["components"] = count
        if count == 1:
            return
        proved = solve_small_components(whole, count, of_column, run)
        by_size = np.argsort(-np.bincount(of_row) * ~proved, kind="stable")
        part_of: Int64Array = np.empty(count, np.int64)
        part_of[by_size] = np.minimum(
            np.arange(count), SplitTuning.lone_parts + np.arange(count) % SplitTuning.lone_parts
        )
        part_of[proved] = -1
        row_part, column_part = part_of[of_row], part_of[of_column]
        self.parts = []
        for number in np.unique(part_of):
            run.check()
            self._add_part(where(row_part == number), where(column_part == number))
        if proved.any():
            self.parts[0].offer_bound(math.inf)
        self.join()

    def join_if_due(self) -> None:
        run, stall_limit = self._run, self._run.config.stall_limit
        rows, waited = self._whole.matrix.row_count, run.work - self._joined_at
        due = waited > min(SplitTuning.work_per_row_joined * rows, SplitTuning.patience)
        due &= waited > SplitTuning.least_work_per_row_joined * rows
        # The run must not count as stalled while a part holds a better cover back.
        due |= (
            stall_limit is not None
            and run.elapsed - (run.state.time_to_best or 0) > stall_limit / 2
        )
        if due or all(part.solved for part in self.parts):
            self.join()

    def join(self) -> None:
        """Offer the parts' covers and bounds, put together, to the whole."""
        with self._lock:
            if not self._changed:
                return
            self._changed, self._joined_at = False, self._run.work
            whole, parts = self._whole, [part.copy() for part in self.parts]
            covers, multipliers = [], np.empty(whole.matrix.row_count)
            for cut, part in zip(self._cuts, parts, strict=True):
                covers.append(cut.column_to_parent[part.cover])
                multipliers[cut.row_to_parent] = part.multipliers
            whole.offer_cover(np.concatenate(covers))
            if math.fsum(part.multiplier_bound for part in parts) > whole.multiplier_bound:
                whole.offer_multipliers(multipliers)
            solved = all(part.solved for part in parts)
            whole.offer_bound(math.inf if solved else math.fsum(part.lower_bound for part in parts))

    def _add_part(self, rows: IndexArray, columns: IndexArray) -> None:
        assert self._whole.cover is not None
        cut = submatrix(self._whole.matrix, rows, columns)
        part = Problem(cut.matrix, self._note_change)
        part.offer_cover(cut.columns_from_parent(self._whole.cover))
        part.offer_multipliers(self._whole.multipliers[rows])
        self._cuts.append(cut)
        self.parts.append(part)

    def _note_change(self, _: Problem) -> None:
        self._changed = True
