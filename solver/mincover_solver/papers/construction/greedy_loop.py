"""The greedy loop: steps 1 and 2 in section 6.1 of Umetani and Yagiura 2007.

A score is a numerator per column over a function of k, its uncovered rows. It never falls as rows
get covered, so a stale score is a lower bound, and only the least one has to be computed again.
"""

import math
from collections.abc import Callable, Sequence
from typing import NamedTuple

import numpy as np

from mincover_solver.compiled.arrays import (
    BoolArray,
    Float64Array,
    Float64Table,
    IndexArray,
    Scalars,
    indices,
)
from mincover_solver.compiled.jit import inline, kernel
from mincover_solver.compiled.rng import RandomState, random_below, random_state
from mincover_solver.core.run import WORK_PER_SLICE, Run, Stopped
from mincover_solver.papers.construction.tournament import (
    least_column,
    rebuild,
    set_key,
    tree_size,
)
from mincover_solver.sparse.matrix import Matrix, columns_of, cover_counts, rows_of

_WORK_PER_LOOK = 60


class Scoring(NamedTuple):
    numerator: Float64Array  # per column
    denominator: Callable[[Float64Array], Float64Array]  # of k; positive, and never falling


class Choices(NamedTuple):
    columns: IndexArray  # in the order chosen
    prices: Float64Array  # per row: the score of the column that covered it


class _ScoringCounts(Scalars):
    uncovered: int
    chosen: int
    scoring: int  # the one drawn for this step
    prices_are_duals: bool


class _ScoringState(NamedTuple):
    numerators: Float64Table  # by scoring and column
    denominators: Float64Table  # by scoring and k
    trees: Float64Table  # by scoring
    uncovered: BoolArray
    gain: IndexArray  # per column: k
    prices: Float64Array
    chosen: IndexArray
    rng: RandomState
    counts: _ScoringCounts


@inline
def _score(state: _ScoringState, scoring: int, column: int) -> float:
    gain = state.gain[column]
    if gain == 0:
        return math.inf
    return float(state.numerators[scoring, column] / state.denominators[scoring, gain])


@kernel
def _score_all(matrix: Matrix, state: _ScoringState) -> int:
    work = 4 * state.trees.size
    for row in range(len(state.uncovered)):
        if state.uncovered[row]:
            work += len(columns_of(matrix, row))
            for column in columns_of(matrix, row):
                state.gain[column] += 1
    for scoring in range(len(state.trees)):
        tree = state.trees[scoring]
        for column in range(len(state.gain)):
            tree[len(tree) // 2 + column] = _score(state, scoring, column)
        rebuild(tree)
    state.counts.scoring = random_below(state.rng, len(state.trees))
    return work


@kernel
def _choose(matrix: Matrix, state: _ScoringState, budget: int) -> int:
    counts, work = state.counts, 0
    while counts.uncovered and work < budget:
        tree = state.trees[counts.scoring]
        column = least_column(tree)
        score = _score(state, counts.scoring, column)
        work += _WORK_PER_LOOK
        if score > tree[1]:
            set_key(tree, column, score)
            continue
        state.chosen[counts.chosen] = column
        counts.chosen += 1
        paid = score if counts.prices_are_duals else 0.0
        for row in rows_of(matrix, column):
            if state.uncovered[row]:
                state.uncovered[row], state.prices[row] = False, score
                counts.uncovered -= 1
                work += 2 * len(columns_of(matrix, row))
                for other in columns_of(matrix, row):
                    state.gain[other] -= 1
                    state.numerators[0, other] -= paid
        counts.scoring = random_below(state.rng, len(state.trees))
    return work


def cost_per_row(matrix: Matrix) -> Scoring:
    return Scoring(matrix.cost, lambda k: k)


def choose_greedily(
    matrix: Matrix,
    scorings: Sequence[Scoring],
    run: Run,
    start: IndexArray | None = None,
    prices_are_duals: bool = False,
) -> Choices:
    """Complete `start`. Each step draws a scoring, and takes its first column of least score.

    With `prices_are_duals`, a covered row's price is taken off its columns' numerators.
    Raises Stopped if the run stops.
    """
    start = indices([]) if start is None else start
    uncovered = cover_counts(matrix, start) == 0
    gains = np.maximum(np.arange(np.diff(matrix.column_start).max() + 1), 1.0)
    state = _ScoringState(
        np.array([scoring.numerator for scoring in scorings]),
        np.array([scoring.denominator(gains) for scoring in scorings]),
        np.full((len(scorings), tree_size(matrix.column_count)), np.inf),
        uncovered,
        np.zeros(matrix.column_count, np.uint32),
        np.zeros(matrix.row_count),
        np.empty(matrix.row_count, np.uint32),
        random_state(run.rng),
        _ScoringCounts(uncovered=int(uncovered.sum()), prices_are_duals=prices_are_duals),
    )
    run.spend(_score_all(matrix, state))
    while state.counts.uncovered:
        run.spend(_choose(matrix, state, WORK_PER_SLICE))
        if state.counts.uncovered and run.should_stop():
            raise Stopped
    return Choices(np.concatenate((start, state.chosen[: state.counts.chosen])), state.prices)
