"""A lazy greedy for a first cover. It breaks no upper limit, but may fail to meet a lower one."""

import math
from typing import NamedTuple

import numpy as np

from mincover_solver.compiled.arrays import (
    BoolArray,
    Float64Array,
    IndexArray,
    Scalars,
    mask_of,
    where,
)
from mincover_solver.compiled.heap import Heap, empty_heap, sift_down
from mincover_solver.compiled.jit import inline, kernel
from mincover_solver.core.run import WORK_PER_SLICE, Run
from mincover_solver.formulation.model import UNLIMITED, Model, amount_at, evaluate, need_of
from mincover_solver.formulation.side_rows import add_load
from mincover_solver.model.membership import owners_of
from mincover_solver.model.snapshot import FIRST_GROUP, MAX_SETS
from mincover_solver.sparse.matrix import rows_of
from mincover_solver.sparse.residual import NO_COLUMNS
from mincover_solver.sparse.sums import total

_WORK_PER_SIFT = 50
_MOST_WORTH = 1e308  # of a unit of a tiny need
_LEAST_SIZE = 1e-200  # of a column that uses up nothing


class _GreedyCounts(Scalars):
    unscored: int  # the heap is built from its last place to its first
    heap_size: int
    wanted: float  # of the rows' worth: the stage ends once it has that much
    fills_minima: bool  # a column must help a minimum, and earns the share of it that it fills


class _GreedyState(NamedTuple):
    is_chosen: BoolArray
    missing: Float64Array  # per row: its need, less what its chosen columns give
    loads: Float64Array  # per side row
    tally: _GreedyCounts


class _Stage(NamedTuple):
    """It takes the column with the most of (worth of the short rows - charge) / size."""

    worth: Float64Array  # per row, of each unit that it lacks; zero once it is covered
    charge: Float64Array
    size: Float64Array
    heap: Heap


@inline
def _key(model: Model, progress: _GreedyState, stage: _Stage, column: int) -> float:
    """It never falls, so a stale key is a lower bound. Infinite if the column will never do."""
    side, loads, filled = model.side, progress.loads, 0.0
    for k in range(side.column_start[column], side.column_start[column + 1]):
        row = side.column_rows[k]
        if progress.tally.fills_minima and loads[row] < side.least[row]:
            filled += max(
                min(side.amounts[k], side.least[row] - loads[row]) / side.least[row], 1e-9
            )
        if loads[row] + side.amounts[k] > side.most[row]:
            return math.inf
    if progress.tally.fills_minima and filled == 0:
        return math.inf
    profit = filled - stage.charge[column]
    matrix = model.matrix
    if len(model.amounts.need):
        for k in range(matrix.column_start[column], matrix.column_start[column + 1]):
            row = matrix.column_rows[k]
            profit += stage.worth[row] * min(model.amounts.of_entry[k], progress.missing[row])
    else:
        for row in rows_of(matrix, column):
            profit += stage.worth[row]
            if model.exact and progress.missing[row] <= 0:
                return math.inf
    return float(-profit / stage.size[column]) if profit > 0 else math.inf


@kernel
def _choose(model: Model, progress: _GreedyState, stage: _Stage, budget: int) -> int:
    matrix, heap, tally, work = model.matrix, stage.heap, progress.tally, 0
    while tally.heap_size and work < budget:
        tally.unscored -= 1
        place = max(tally.unscored, 0)
        column = heap.column[place]
        key = _key(model, progress, stage, column)
        work += _WORK_PER_SIFT + len(rows_of(model.matrix, column))
        if tally.unscored >= 0 or heap.key[0] < key < math.inf:
            sift_down(heap, tally.heap_size, place, key, column)
            continue
        is_full = progress.loads[MAX_SETS] + 1 > model.side.most[MAX_SETS]
        if heap.key[0] == math.inf or is_full or tally.wanted <= 0:
            tally.heap_size = 0
            break
        tally.heap_size -= 1
        last = tally.heap_size
        sift_down(heap, last, 0, heap.key[last], heap.column[last])
        if key < math.inf:
            progress.is_chosen[column] = True
            add_load(model.side, column, 1.0, progress.loads)
            for k in range(matrix.column_start[column], matrix.column_start[column + 1]):
                row = matrix.column_rows[k]
                progress.missing[row] -= amount_at(model, k)
                if progress.missing[row] <= 0 and stage.worth[row]:
                    tally.wanted -= stage.worth[row] * need_of(model, row)
                    stage.worth[row] = 0.0
    return work


class _Greedy:
    def __init__(self, model: Model, start: IndexArray, size: Float64Array, run: Run) -> None:
        self._model, self._size, self._run = model, size, run
        self._progress = _GreedyState(
            mask_of(start, model.matrix.column_count),
            model.need - model.supplied(start),
            model.side.loads(start),
            _GreedyCounts(),
        )

    @property
    def chosen(self) -> IndexArray:
        return where(self._progress.is_chosen)

    def complete(self, allowed: BoolArray) -> None:
        """Meet the side rows' minima, the needed rows and the share, then take what pays."""
        model, progress, size = self._model, self._progress, self._size
        is_needed, free = model.penalty == math.inf, np.zeros(len(size))
        penalty = np.where(is_needed, 0.0, model.penalty)
        if (progress.loads < model.side.least)[FIRST_GROUP:].any():
            worth = is_needed + _in_unit_range(penalty if penalty.any() else model.value)
            self._take(allowed, worth, free, size, fills_minima=True)
        self._take(allowed, 1.0 * is_needed, free, size)
        if model.min_value > 0:
            wanted = model.min_value - total(model.value[progress.missing <= 0])
            self._take(allowed, model.value, free, size, wanted)
        size = _limits_used(model) if _has_limit(model) else _in_unit_range(model.expense)
        self._take(allowed, penalty, model.matrix.cost, np.fmax(size, _LEAST_SIZE))

    def _take(
        self,
        allowed: BoolArray,
        worth: Float64Array,
        charge: Float64Array,
        size: Float64Array,
        wanted: float = math.inf,
        fills_minima: bool = False,
    ) -> None:
        model, progress, tally = self._model, self._progress, self._progress.tally
        with np.errstate(all="ignore"):
            worth = np.where(progress.missing > 0, np.fmin(worth / model.need, _MOST_WORTH), 0.0)
        if not (fills_minima or worth.any() or (charge < 0).any()):
            return
        columns = where(allowed & ~progress.is_chosen)
        stage = _Stage(worth, charge, size, empty_heap(len(columns)))
        stage.heap.column[:] = columns
        tally.unscored = tally.heap_size = len(columns)
        tally.wanted, tally.fills_minima = wanted, fills_minima
        while tally.heap_size:
            self._run.spend(_choose(model, progress, stage, WORK_PER_SLICE))
            if self._run.should_stop():
                return


def greedy_cover(model: Model, run: Run, start: IndexArray | None = None) -> IndexArray | None:
    """A cover that obeys the rules, or None. It keeps what it can of `start`, which need not."""
    everything = np.ones(model.matrix.column_count, np.bool_)
    sizes = [_in_unit_range(model.matrix.cost)] if model.matrix.cost.any() else []
    if _has_limit(model) or not sizes:
        sizes.append(_limits_used(model))
    if (model.side.most[FIRST_GROUP:] < math.inf).any():
        sizes.append(_share_of_maxima(model))
    attempts = [(NO_COLUMNS, [everything])]
    if start is not None and len(start):
        attempts[:0] = [
            (start, [everything]),
            (NO_COLUMNS, [mask_of(start, len(everything)), everything]),
        ]
    for taken, rounds in attempts:
        for size in sizes:
            greedy = _Greedy(model, taken, np.fmax(size, _LEAST_SIZE), run)
            for allowed in rounds:
                greedy.complete(allowed)
            if not evaluate(model, greedy.chosen).broken:
                return greedy.chosen
            if run.should_stop():
                return None
    return None


def _has_limit(model: Model) -> bool:
    return model.budget < math.inf or model.max_sets < UNLIMITED


def _limits_used(model: Model) -> Float64Array:
    """Per column: its share of the budget plus its share of the sets allowed."""
    of_budget = np.fmin(model.expense, model.budget) / (model.budget or 1.0)
    return of_budget + 1 / max(model.max_sets, 1)


def _share_of_maxima(model: Model) -> Float64Array:
    """Per column: the sum of its shares of every maximum, and a little more."""
    side = model.side
    shares = side.amounts / np.fmax(side.most[side.column_rows], side.amounts)
    return np.add(np.bincount(owners_of(side.column_start), shares, len(model.expense)), 1e-3)


def _in_unit_range(amounts: Float64Array) -> Float64Array:
    return np.fmax(amounts, 0.0) / (amounts.max(initial=0.0) or 1.0)
