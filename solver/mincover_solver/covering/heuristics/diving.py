"""A Lagrangian dive: take volume steps, fix the columns with the surest LP values, and repeat.

Where LP solutions tie, volume steps average them all, and no value is sure. So a column is made a
little cheaper by its own value, which *pulls* the average towards one vertex. The steps run on a
core that each round chooses again. Nothing here proves anything.
"""

from typing import NamedTuple

import numpy as np

from mincover_solver.compiled.arrays import Float64Array, IndexArray, Int64Array, Scalars
from mincover_solver.compiled.jit import as_index, as_int, kernel, routine
from mincover_solver.compiled.rng import RandomState, random_fraction, random_state
from mincover_solver.core.run import WORK_PER_SLICE, Run
from mincover_solver.covering.relaxation.volume import Volume, new_volume, volume_step
from mincover_solver.sparse.matrix import Matrix

# Tuned together, on railway crew instances.
_TRIALS, _FIRST_ROUNDS = 42, 7  # in a round; and before any column is fixed
_STEP, _MEMORY, _PATIENCE, _AIM = 0.035, 0.03, 10, 1.009
_FIRST_PULL, _PULL_PER_ROUND, _MOST_PULL = 0.055, 0.002, 0.5  # of a column's cost, times its value
_CORE_PER_ROW, _LEAST_CORE = 1.35, 20
_IN_USE = 0.01  # a column with this LP value stays in the core
_SHARE_FIXED = 0.025  # of the columns that a cover still needs, at most, in one round
_SURE = 0.85  # the LP value that a column needs to be fixed beside the surest one
_OVERLAP = 0.1  # and the share of its cost, in multipliers, that they may have in common
_NOISE = 0.25
_SIZES = 32  # the core is sorted by size up to this, so that the ends of its loops are predicted
_GOING, _FOUND, _FAILED = range(3)


class _DiveCounts(Scalars):
    outcome: int
    rounds: int
    row_count: int
    column_count: int
    core_count: int
    taken_count: int
    spent: float
    cutoff: float
    threshold: float  # on the reduced costs in the core
    work: int


class _Columns(NamedTuple):
    cost: Float64Array
    start: IndexArray
    rows: IndexArray
    values: Float64Array
    origin: IndexArray  # a column's number in the matrix; in the core, its place among those left


class _DiveState(NamedTuple):
    left: _Columns
    core: _Columns
    reduced_cost: Float64Array
    score: Float64Array
    renumbered: Int64Array  # per row: negative once it is covered
    by_size: Int64Array
    taken: IndexArray
    volume: Volume
    rng: RandomState
    tally: _DiveCounts


@routine
def _price(state: _DiveState) -> float:
    """Writes the reduced costs, and returns the bound."""
    left, multipliers, bound = state.left, state.volume.multipliers, state.tally.spent
    for row in range(state.tally.row_count):
        bound += multipliers[row]
    for column in range(state.tally.column_count):
        reduced = left.cost[column]
        for k in range(left.start[column], left.start[column + 1]):
            reduced -= multipliers[left.rows[k]]
        state.reduced_cost[column] = reduced
        bound += min(reduced, 0.0)
    return bound


@routine
def _fix_surest(state: _DiveState) -> None:
    left, core, tally, score = state.left, state.core, state.tally, state.score
    candidates, count, total, top = state.volume.negative, 0, 0.0, 0.0
    for place in range(tally.core_count):
        total, top = total + core.values[place], max(top, core.values[place])
    for place in range(tally.core_count):
        if core.values[place] >= min(_SURE, top / (1 + _NOISE)):
            candidates[count] = core.origin[place]
            score[count] = core.values[place] * (1 + _NOISE * random_fraction(state.rng))
            count += 1
    for fixed in range(min(count, 1 + int(_SHARE_FIXED * total))):
        best = 0
        for place in range(count):
            best = place if score[place] > score[best] else best
        column, score[best], shared, fresh = candidates[best], -1.0, 0.0, 0
        for k in range(left.start[column], left.start[column + 1]):
            is_covered = state.renumbered[left.rows[k]] < 0
            shared += state.volume.multipliers[left.rows[k]] * is_covered
            fresh += not is_covered
        is_sure = left.values[column] >= _SURE and shared <= _OVERLAP * left.cost[column]
        if not fixed or (is_sure and fresh):
            state.taken[tally.taken_count] = left.origin[column]
            tally.taken_count += 1
            tally.spent += left.cost[column]
            for k in range(left.start[column], left.start[column + 1]):
                state.renumbered[left.rows[k]] = -1


@routine
def _compact(state: _DiveState, gap: float) -> None:
    """Drop the covered rows, and the columns that are empty or priced out. Prices the others."""
    left, tally, renumbered = state.left, state.tally, state.renumbered
    multipliers, row_count, count, size = state.volume.multipliers, 0, 0, 0
    for row in range(tally.row_count):
        if renumbered[row] >= 0:
            renumbered[row], multipliers[row_count] = row_count, multipliers[row]
            row_count += 1
    for column in range(tally.column_count):
        if state.reduced_cost[column] > gap:
            continue
        before, reduced = size, left.cost[column]
        for k in range(left.start[column], left.start[column + 1]):
            row = renumbered[left.rows[k]]
            left.rows[as_index(size)] = row
            reduced -= multipliers[as_index(max(row, 0))] * (row >= 0)
            size += row >= 0
        if size > before:
            left.cost[count], left.start[count] = left.cost[column], before
            left.values[count], left.origin[count] = left.values[column], left.origin[column]
            state.reduced_cost[count] = reduced
            count += 1
    left.start[count] = size
    tally.row_count, tally.column_count = row_count, count


@routine
def _choose_core(state: _DiveState) -> None:
    """The columns in use, and those of least reduced cost, in order of size."""
    left, core, tally, by_size = state.left, state.core, state.tally, state.by_size
    wanted = _CORE_PER_ROW * tally.row_count + _LEAST_CORE
    for _ in range(2 if tally.rounds else 8):
        count = 1
        for column in range(tally.column_count):
            count += state.reduced_cost[column] <= tally.threshold
        tally.threshold *= min(max(wanted / count, 0.5), 2.0) if count <= tally.column_count else 1
    members, count = state.volume.negative, 0
    for column in range(tally.column_count):
        members[as_index(count)] = column
        count += (state.reduced_cost[column] <= tally.threshold) | (left.values[column] > _IN_USE)
        left.values[column] *= left.values[column] > _IN_USE
    by_size[:] = 0
    for column in members[:count]:
        by_size[min(as_int(left.start[column + 1] - left.start[column]), _SIZES)] += 1
    for size in range(_SIZES):
        by_size[size + 1] += by_size[size]
    for column in members[:count]:
        size = min(as_int(left.start[column + 1] - left.start[column]), _SIZES)
        by_size[size] -= 1
        core.origin[by_size[size]] = column
    tally.core_count = count


@routine
def _fill_core(state: _DiveState) -> None:
    left, core, tally = state.left, state.core, state.tally
    size, pull = 0, min(_FIRST_PULL + _PULL_PER_ROUND * tally.rounds, _MOST_PULL)
    for place in range(tally.core_count):
        column = core.origin[place]
        core.values[place] = left.values[column]
        discount = left.cost[column] * left.values[column] * pull
        core.cost[place] = left.cost[column] - discount
        state.reduced_cost[column] -= discount
        for k in range(left.start[column], left.start[column + 1]):
            core.rows[as_index(size)] = left.rows[k]
            size += 1
        core.start[place + 1] = size


@routine
def _ascend(state: _DiveState) -> None:
    core, tally, buffers = state.core, state.tally, state.volume
    rows, count, pace = tally.row_count, tally.core_count, buffers.pace
    volume = Volume(
        buffers.multipliers[:rows],
        buffers.direction[:rows],
        core.values[:count],
        buffers.trial[:rows],
        buffers.shortfall[:rows],
        buffers.negative,
        pace,
    )
    volume.direction[:] = 1.0
    bound = 0.0
    for row in range(rows):
        bound += volume.multipliers[row]
    for place in range(count):
        bound += min(state.reduced_cost[core.origin[place]], 0.0)
        for k in range(core.start[place], core.start[place + 1]):
            volume.direction[core.rows[k]] -= core.values[place]
    # The averages carry on from the round before, so only the very first trial is a first one.
    pace.bound, pace.step, pace.misses = bound, _STEP, 0
    least_target = 0.01 * (tally.cutoff - tally.spent)  # for a bound that is not yet above 0
    for _ in range(_TRIALS):
        target = max(_AIM * pace.bound, least_target)
        volume_step(core.cost[:count], core.start, core.rows, volume, target)
    for place in range(count):
        state.left.values[core.origin[place]] = core.values[place]
    tally.work += _TRIALS * (core.start[count] // 2 + 2 * count + 3 * rows + 50)


@kernel
def _dive(state: _DiveState, budget: int) -> int:
    tally = state.tally
    tally.work = 0
    while tally.outcome == _GOING and tally.work < budget:
        tally.work += 3 * state.left.start[tally.column_count] + 20 * tally.column_count
        gap = tally.cutoff - _price(state)
        state.renumbered[: tally.row_count] = 0
        if tally.rounds >= _FIRST_ROUNDS and tally.core_count:
            _fix_surest(state)
        _compact(state, gap)
        # With costs at the ends of the range, a round may overflow and fix nothing.
        is_stuck = tally.rounds > 2 * (_FIRST_ROUNDS + tally.taken_count)
        is_stuck |= tally.row_count > 0 and tally.column_count == 0
        if gap < 0 or tally.spent > tally.cutoff or is_stuck:
            tally.outcome = _FAILED
        elif not tally.row_count:
            tally.outcome = _FOUND
        else:
            _choose_core(state)
            _fill_core(state)
            _ascend(state)
            tally.rounds += 1
    return tally.work


def dive(matrix: Matrix, multipliers: Float64Array, cutoff: float, run: Run) -> IndexArray | None:
    """A cover that costs at most `cutoff`, if it meets one."""
    columns, numbers = matrix.column_count, np.arange(matrix.column_count, dtype=np.uint32)
    cost, start, rows = matrix.cost.copy(), matrix.column_start.copy(), matrix.column_rows.copy()
    left = _Columns(cost, start, rows, np.zeros(columns), numbers)
    state = _DiveState(
        left,
        _Columns._make(map(np.zeros_like, left)),
        np.empty(columns),
        np.empty(columns),
        np.empty(matrix.row_count, np.int64),
        np.empty(_SIZES + 1, np.int64),
        np.empty(matrix.row_count, np.uint32),
        new_volume(matrix, multipliers, _STEP, _MEMORY, _PATIENCE),
        random_state(run.rng),
        _DiveCounts(
            row_count=matrix.row_count,
            column_count=columns,
            cutoff=cutoff,
            threshold=0.1 * matrix.cost.min(),
        ),
    )
    while state.tally.outcome == _GOING:
        run.check()
        run.spend(_dive(state, WORK_PER_SLICE))
    return state.taken[: state.tally.taken_count] if state.tally.outcome == _FOUND else None
