"""Depth-first branch and bound on Lagrangian bounds, with reduced-cost fixing at every node."""

import math
from typing import NamedTuple

import numpy as np

from mincover_solver.compiled.arrays import Float64Array, IndexArray, Int64Array
from mincover_solver.compiled.jit import inline, kernel
from mincover_solver.core.run import Run
from mincover_solver.covering.exact.depth_first import (
    DepthFirst,
    PathCounts,
    SearchPath,
    copied,
    descend,
    new_path,
    note_cover,
)
from mincover_solver.covering.exact.nodes import (
    COLUMN,
    ENTRY,
    ROW,
    TAKEN,
    Stack,
    can_hold_child,
    compact,
    copied_stack,
    doubled,
    new_stack,
    place_root,
)
from mincover_solver.covering.relaxation.volume import Volume, new_volume, volume_step
from mincover_solver.sparse.matrix import Matrix
from mincover_solver.sparse.tolerances import EPSILON

# Tuned on the OR-Library's sets B to F.
_STEP, _MEMORY, _PATIENCE = 0.25, 0.3, 2
_MOST_TRIALS, _TRIALS_PER_CHECK, _CHECKS_AHEAD = 200, 10, 3
_LEANING = 1.1  # branch on a dear column whose LP value is near half of this
_MOST_GROWN_ENTRIES = 64_000_000
_FORCED = -1.0  # in place of a column's LP value
_SHRUNK, _INFEASIBLE = -1, -2
# A guess at the share of a node's subtree that lies under the child that takes the column.
_CHILD_SHARE = 0.3


class LagrangianTreeState(NamedTuple):
    path: SearchPath
    stack: Stack
    volume: Volume
    row_size: Int64Array


class _Node(NamedTuple):
    cost: Float64Array
    start: IndexArray
    rows: IndexArray


@inline
def _take(search: LagrangianTreeState, depth: int, to: int, node: _Node, column: int) -> None:
    """Fix a column of the node at `depth` to 1 in the node at `to`, and flag its rows."""
    stack, row_size = search.stack, search.row_size
    stack.taken[stack.offsets[to + 1, TAKEN]] = stack.column_to_root[
        stack.offsets[depth, COLUMN] + column
    ]
    stack.offsets[to + 1, TAKEN] += 1
    search.path.taken_cost[to] += node.cost[column]
    node.cost[column] = math.inf
    for k in range(node.start[column], node.start[column + 1]):
        row_size[node.rows[k]] = -1


@inline
def _raise_bound(node: _Node, volume: Volume, limit: float, tally: PathCounts) -> None:
    """Volume steps, for as long as they promise to pass `limit`."""
    pace = volume.pace
    pace.trials = pace.misses = 0
    pace.step, pace.memory, pace.patience = _STEP, _MEMORY, _PATIENCE
    target, checked = limit, -math.inf
    while pace.trials < _MOST_TRIALS:
        volume_step(node.cost, node.start, node.rows, volume, target)
        if pace.bound > limit:
            break
        if pace.trials == 1:
            target = limit + 0.3 * max(limit - pace.bound, 0.01 * limit)
        if pace.trials % _TRIALS_PER_CHECK == 1:
            if (pace.bound - checked) * _CHECKS_AHEAD < limit - pace.bound:
                break
            checked = pace.bound
    size = len(node.rows) // 2 + 5 * len(node.cost) + 4 * len(volume.trial)
    tally.work += 200 + (pace.trials + 4) * size


@inline
def _fix(search: LagrangianTreeState, node: _Node, volume: Volume, limit: float) -> int:
    """Fix columns by reduced cost and by rows with one column left.

    Returns the column to branch on, _SHRUNK if some were taken instead, or _INFEASIBLE.
    """
    tally, multipliers = search.path.tally, volume.multipliers
    row_size = search.row_size[: len(multipliers)]
    row_size[:] = 0
    fixing_threshold = limit - volume.pace.bound
    branch, most, forced = 0, -math.inf, False
    for column in range(len(node.cost)):
        cost, load = node.cost[column], 0.0
        first, end = node.start[column], node.start[column + 1]
        for k in range(first, end):
            load += multipliers[node.rows[k]]
        if (
            cost > limit
            or abs(cost - load) - EPSILON * (end - first) * (cost + load) > fixing_threshold
        ):
            if cost > limit or cost > load:
                node.cost[column] = math.inf
                continue
            volume.values[column], forced = _FORCED, True
        for k in range(first, end):
            row_size[node.rows[k]] += 1
        value = volume.values[column]
        score = value * (_LEANING - value) * cost
        if score > most:
            branch, most = column, score
    least = 2
    for size in row_size:
        least = min(least, size)
    if least == 0:
        return _INFEASIBLE
    if least > 1 and not forced:
        return branch
    for column in range(len(node.cost)):
        if node.cost[column] < math.inf:
            needed = volume.values[column] == _FORCED
            for k in range(node.start[column], node.start[column + 1]):
                needed |= row_size[node.rows[k]] == 1
            if needed:
                _take(search, tally.depth, tally.depth, node, column)
    return _SHRUNK


@inline
def _visit(search: LagrangianTreeState) -> None:
    """Bound the deepest node, then prune it, shrink it or branch."""
    path, stack, buffers, tally = search.path, search.stack, search.volume, search.path.tally
    depth = tally.depth
    first, end = stack.offsets[depth], stack.offsets[depth + 1]
    row_count, column_count = end[ROW] - first[ROW], end[COLUMN] - first[COLUMN] - 1
    spent = path.taken_cost[depth]
    limit = tally.cutoff - spent + EPSILON * (end[TAKEN] + 1) * tally.cutoff
    tally.depth -= 1
    if path.bound[depth] > tally.cutoff or limit < 0:
        return
    if row_count == 0:
        for k in range(end[TAKEN]):
            path.best[k] = stack.taken[k]
        note_cover(path, end[TAKEN], spent)
        return
    if tally.backtracked:
        search.row_size[:row_count] = 0
        compact(stack, depth, depth, search.row_size)
        column_count = end[COLUMN] - first[COLUMN] - 1
    node = _Node(
        stack.cost[first[COLUMN] : end[COLUMN] - 1],
        stack.start[first[COLUMN] : end[COLUMN]],
        stack.rows[first[ENTRY] : end[ENTRY]],
    )
    volume = Volume(
        stack.multipliers[first[ROW] : end[ROW]],
        buffers.direction[:row_count],
        buffers.values[:column_count],
        buffers.trial[:row_count],
        buffers.shortfall[:row_count],
        buffers.negative,
        buffers.pace,
    )
    volume.values[:] = 0.0
    tally.nodes += 1
    _raise_bound(node, volume, limit, tally)
    if volume.pace.bound > limit:
        return
    tally.depth = depth
    bound = (spent + volume.pace.bound) * (1 - EPSILON * (end[TAKEN] + 1))
    path.bound[depth] = max(path.bound[depth], bound)
    column = _fix(search, node, volume, limit)
    if column == _INFEASIBLE:
        tally.depth -= 1
    elif column == _SHRUNK:
        compact(stack, depth, depth, search.row_size)
    elif not can_hold_child(stack, depth):
        tally.is_full = True
    else:
        # The child takes the column. What stays open at this depth goes without it.
        descend(path, depth, _CHILD_SHARE)
        stack.offsets[depth + 2, TAKEN] = end[TAKEN]
        _take(search, depth, depth + 1, node, column)
        compact(stack, depth, depth + 1, search.row_size)


@kernel
def explore(search: LagrangianTreeState, budget: int) -> int:
    tally = search.path.tally
    tally.work = 0
    while tally.depth >= 0 and tally.work < budget and not tally.is_full:
        depth = tally.depth
        _visit(search)
        tally.backtracked = tally.depth < depth
    return tally.work


def new_search(matrix: Matrix, step: float) -> LagrangianTreeState:
    """Buffers to search `matrix`, or any part of it."""
    return LagrangianTreeState(
        new_path(matrix.row_count + 3, matrix.column_count, step),
        new_stack(matrix),
        new_volume(matrix, np.zeros(matrix.row_count), _STEP, _MEMORY, _PATIENCE),
        np.zeros(matrix.row_count, np.int64),
    )


class LagrangianTree(DepthFirst):
    _state: LagrangianTreeState

    def __init__(self, matrix: Matrix, multipliers: Float64Array, step: float, run: Run) -> None:
        self._run, self._state = run, new_search(matrix, step)
        place_root(self._state.stack, matrix, multipliers)

    def grow(self) -> bool:
        search = self._state
        if 2 * len(search.stack.rows) > _MOST_GROWN_ENTRIES:
            return False
        self._state = search._replace(stack=doubled(search.stack))
        # The node that did not fit has fixed columns, which a backtrack clears away.
        search.path.tally.is_full, search.path.tally.backtracked = False, True
        return True

    def _advance(self, work: int) -> int:
        return explore(self._state, work)

    def _copied_state(self) -> LagrangianTreeState:
        path, stack, volume, row_size = self._state
        stack = copied_stack(stack, path.tally.depth)
        return LagrangianTreeState(copied(path), stack, copied(volume), row_size.copy())
