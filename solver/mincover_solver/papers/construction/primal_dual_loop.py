"""The primal-dual loop: Algorithm 1 of Yelbay 2009, whose line numbers the comments give.

`PrimalDualRules` turns it into her Algorithms 2 to 5, and the variants of section 2.2.4.
"""

import math
from typing import NamedTuple

import numpy as np

from mincover_solver.compiled.arrays import BoolArray, Float64Array, IndexArray, Scalars
from mincover_solver.compiled.jit import inline, kernel
from mincover_solver.compiled.rng import RandomState, random_fraction, random_state
from mincover_solver.core.run import WORK_PER_SLICE, Run, Stopped
from mincover_solver.papers.construction.tournament import (
    empty_tree,
    least_column,
    rebuild,
    set_key,
)
from mincover_solver.sparse.matrix import Matrix, columns_of, rows_of

FIRST, RANDOM, MOST_UNCOVERED, LEAST_ADDED_COST = range(4)


class PrimalDualRules(NamedTuple):
    window: int = 1  # how many uncovered rows a step looks at
    raises_all: bool = False  # all of them rise, not just the one that can rise most
    by_column: bool = False  # they come from the column of least reduced cost, not from the order
    tie_rule: int = FIRST
    step_fraction: float = 1.0
    defers: bool = False


class DualSteps(NamedTuple):
    rows: IndexArray  # the row whose dual rose in each step
    columns: IndexArray  # the column that it made tight
    multipliers: Float64Array  # per row: its whole rise


class _PrimalDualCounts(Scalars):
    uncovered: int
    steps: int
    head: int  # of the queue; both ends only ever grow, and wrap around
    tail: int
    window_size: int
    deferred: int  # since the last step
    work: int


class _PrimalDualState(NamedTuple):
    uncovered: BoolArray
    queue: IndexArray
    window: IndexArray
    reduced_cost: Float64Array
    rising: IndexArray  # per column: how many of its rows rise in this step
    tree: Float64Array  # of reduced costs, with `by_column`
    values: Float64Array  # per step: its column's basic value
    load: Float64Array  # per row: zero between uses
    steps: DualSteps
    rng: RandomState
    counts: _PrimalDualCounts


@kernel
def _substitute_back(
    matrix: Matrix, rows: IndexArray, columns: IndexArray, load: Float64Array, values: Float64Array
) -> int:
    """The values that cover each step's row exactly once. `load` is zero before and after.

    No column holds the row of a later step, so the basis is triangular. Returns the work.
    """
    work = 0
    for step in range(len(columns) - 1, -1, -1):
        values[step] = 1 - load[rows[step]]
        for row in rows_of(matrix, columns[step]):
            load[row] += values[step]
    for column in columns:
        work += 10 + 2 * len(rows_of(matrix, column))
        for row in rows_of(matrix, column):
            load[row] = 0.0
    return work


@inline
def _fill_window_in_order(state: _PrimalDualState, size: int) -> None:
    counts, kept = state.counts, 0
    for row in state.window[: counts.window_size]:
        state.window[kept] = row
        kept += state.uncovered[row]
    while kept < size and counts.head < counts.tail:
        state.window[kept] = state.queue[counts.head % len(state.queue)]
        kept += state.uncovered[state.window[kept]]
        counts.head += 1
    counts.window_size = kept


@inline
def _fill_window_by_column(matrix: Matrix, state: _PrimalDualState, size: int) -> None:
    """Bertsimas and Vohra. Leaves it empty if the column turns out to cover nothing new."""
    column, kept = least_column(state.tree), 0
    for row in rows_of(matrix, column):
        if state.uncovered[row] and kept < size:
            state.window[kept] = row
            kept += 1
    if not kept:
        set_key(state.tree, column, math.inf)
    state.counts.window_size = kept
    state.counts.work += 60 + len(rows_of(matrix, column))


@inline
def _widest_place(matrix: Matrix, state: _PrimalDualState) -> int:
    """Algorithm 4, line 14: where in the window the row is whose dual can rise most."""
    best, most = 0, -math.inf
    for place in range(state.counts.window_size):
        slack = math.inf
        for column in columns_of(matrix, state.window[place]):
            slack = min(slack, state.reduced_cost[column])
        state.counts.work += 5 + len(columns_of(matrix, state.window[place]))
        if slack > most:
            best, most = place, slack
    return best


@inline
def _tie_key(matrix: Matrix, state: _PrimalDualState, tie_rule: int, column: int) -> float:
    """Section 3.2.1. Least first."""
    key = 0.0
    if tie_rule == RANDOM:
        key = random_fraction(state.rng)
    elif tie_rule == MOST_UNCOVERED:
        for row in rows_of(matrix, column):
            key -= state.uncovered[row]
        state.counts.work += len(rows_of(matrix, column))
    elif tie_rule == LEAST_ADDED_COST:
        key = matrix.cost[column]  # a tight column's duals sum to its cost
    return key


@inline
def _tightest(
    matrix: Matrix, state: _PrimalDualState, tie_rule: int, rows: IndexArray
) -> tuple[int, float]:
    """The column that gets tight first as the duals of `rows` rise, and the rise by then."""
    for row in rows:
        state.counts.work += 10 + 4 * len(columns_of(matrix, row))
        for column in columns_of(matrix, row):
            state.rising[column] += 1
    best, least, least_key = 0, math.inf, math.inf
    for row in rows:
        for column in columns_of(matrix, row):
            if state.rising[column]:
                rise = max(state.reduced_cost[column], 0.0) / state.rising[column]
                state.rising[column] = 0
                if rise <= least:
                    key = _tie_key(matrix, state, tie_rule, column)
                    if (rise, key, column) < (least, least_key, best):
                        best, least, least_key = column, rise, key
    return best, least


@inline
def _turns_negative(matrix: Matrix, state: _PrimalDualState) -> bool:
    """Would the step that is written down, but not yet taken, make a basic value negative?"""
    size, steps = state.counts.steps + 1, state.steps
    rows, columns = steps.rows[:size], steps.columns[:size]
    state.counts.work += _substitute_back(matrix, rows, columns, state.load, state.values)
    negative = False
    for value in state.values[:size]:
        negative |= value < 0
    return negative


@inline
def _defer(state: _PrimalDualState, place: int) -> None:
    counts = state.counts
    state.queue[counts.tail % len(state.queue)] = state.window[place]
    counts.tail += 1
    counts.deferred += 1
    counts.window_size -= 1
    for later in range(place, counts.window_size):
        state.window[later] = state.window[later + 1]


@kernel
def _take_steps(
    matrix: Matrix, rules: PrimalDualRules, state: _PrimalDualState, budget: int
) -> int:
    counts, steps = state.counts, state.steps
    if rules.by_column and not counts.work:
        rebuild(state.tree)
    started = counts.work
    while counts.uncovered and counts.work - started < budget:
        # Line 7: pick an uncovered row.
        if rules.by_column:
            _fill_window_by_column(matrix, state, rules.window)
            if not counts.window_size:
                continue
        else:
            _fill_window_in_order(state, rules.window)
        first, end = 0, counts.window_size
        if end > 1 and not rules.raises_all:
            first = _widest_place(matrix, state)
            end = first + 1
        rows = state.window[first:end]

        # Line 8: pick its column of least reduced cost.
        column, rise = _tightest(matrix, state, rules.tie_rule, rows)
        steps.rows[counts.steps], steps.columns[counts.steps] = rows[0], column
        if rules.defers and counts.deferred < counts.uncovered and _turns_negative(matrix, state):
            _defer(state, first)
            continue

        # Lines 9 to 12: raise the dual.
        for row in rows:
            steps.multipliers[row] += rules.step_fraction * rise
            for other in columns_of(matrix, row):
                state.reduced_cost[other] -= rules.step_fraction * rise
                if rules.by_column:
                    set_key(state.tree, other, state.reduced_cost[other])

        # Line 13: take the column.
        for row in rows_of(matrix, column):
            counts.uncovered -= state.uncovered[row]
            state.uncovered[row] = False
        counts.steps, counts.deferred = counts.steps + 1, 0
    return counts.work - started


def basic_values(matrix: Matrix, steps: DualSteps) -> Float64Array:
    """Algorithm 5, line 25: the complementary primal solution, one value per step."""
    values = np.empty(len(steps.columns))
    _substitute_back(matrix, steps.rows, steps.columns, np.zeros(matrix.row_count), values)
    return values


def raise_duals(
    matrix: Matrix,
    order: IndexArray,
    rules: PrimalDualRules,
    run: Run,
    reduced_cost: Float64Array | None = None,
) -> DualSteps:
    """Cover the rows, from zero duals or from those behind `reduced_cost`.

    `order` lists every row. Raises Stopped if the run stops.
    """
    rows, columns = matrix.row_count, matrix.column_count
    reduced_cost = (matrix.cost if reduced_cost is None else reduced_cost).copy()
    tree = empty_tree(columns if rules.by_column else 0)
    if rules.by_column:
        tree[len(tree) // 2 :][:columns] = reduced_cost
    steps = DualSteps(np.empty(rows, np.uint32), np.empty(rows, np.uint32), np.zeros(rows))
    counts = _PrimalDualCounts(uncovered=rows, tail=rows)
    state = _PrimalDualState(
        np.ones(rows, np.bool_),
        order.copy(),
        np.empty(rows + 1, np.uint32),
        reduced_cost,
        np.zeros(columns, np.uint32),
        tree,
        np.empty(rows),
        np.zeros(rows),
        steps,
        random_state(run.rng),
        counts,
    )
    run.spend(columns + 5 * rows)
    while counts.uncovered:
        run.spend(_take_steps(matrix, rules, state, WORK_PER_SLICE))
        if counts.uncovered and run.should_stop():
            raise Stopped
    return DualSteps(steps.rows[: counts.steps], steps.columns[: counts.steps], steps.multipliers)
