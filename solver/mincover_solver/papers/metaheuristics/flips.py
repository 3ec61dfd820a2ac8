"""Chosen columns that a search changes one flip at a time, with its scores kept up to date."""

from typing import NamedTuple

import numpy as np

from mincover_solver.compiled.arrays import BoolArray, Float64Array, IndexArray, Scalars
from mincover_solver.compiled.jit import inline, kernel, routine
from mincover_solver.core.problem import Problem
from mincover_solver.core.run import Run
from mincover_solver.papers.residuals import offer_completed
from mincover_solver.sparse.matrix import Matrix, Submatrix, columns_of, rows_of


class FlipCounts(Scalars):
    chosen: int  # how much of each of those two lists is in use
    uncovered: int
    cost: float
    best_size: int  # 0 once the best cover has been handed over
    cutoff: float  # the most that a better cover can cost
    work: int


class Flips(NamedTuple):
    is_chosen: BoolArray
    chosen: IndexArray
    chosen_place: IndexArray  # in `chosen`
    uncovered: IndexArray
    uncovered_place: IndexArray  # in `uncovered`
    cover_count: IndexArray  # per row: chosen columns that cover it
    holder: IndexArray  # per row: the exclusive or of those columns, so the column if it is one
    weight: Float64Array  # per row
    score: Float64Array  # per column: the weight that flipping it covers or uncovers
    best: IndexArray
    tally: FlipCounts


@routine
def add(matrix: Matrix, flips: Flips, column: int) -> None:
    tally, gained = flips.tally, 0.0
    for row in rows_of(matrix, column):
        weight = flips.weight[row]
        if flips.cover_count[row] == 0:
            tally.uncovered -= 1
            last, place = flips.uncovered[tally.uncovered], flips.uncovered_place[row]
            flips.uncovered[place], flips.uncovered_place[last] = last, place
            tally.work += len(columns_of(matrix, row))
            for other in columns_of(matrix, row):
                flips.score[other] -= weight
            gained += weight
        elif flips.cover_count[row] == 1:
            flips.score[flips.holder[row]] -= weight
        flips.cover_count[row] += 1
        flips.holder[row] ^= column
    flips.is_chosen[column], flips.score[column] = True, gained
    flips.chosen[tally.chosen], flips.chosen_place[column] = column, tally.chosen
    tally.chosen += 1
    tally.cost += matrix.cost[column]
    tally.work += 20 + 3 * len(rows_of(matrix, column))


@routine
def drop(matrix: Matrix, flips: Flips, column: int) -> None:
    tally = flips.tally
    flips.is_chosen[column], flips.score[column] = False, 0.0
    for row in rows_of(matrix, column):
        weight = flips.weight[row]
        flips.cover_count[row] -= 1
        flips.holder[row] ^= column
        if flips.cover_count[row] == 0:
            flips.uncovered[tally.uncovered], flips.uncovered_place[row] = row, tally.uncovered
            tally.uncovered += 1
            tally.work += len(columns_of(matrix, row))
            for other in columns_of(matrix, row):
                flips.score[other] += weight
        elif flips.cover_count[row] == 1:
            flips.score[flips.holder[row]] += weight
    tally.chosen -= 1
    last, place = flips.chosen[tally.chosen], flips.chosen_place[column]
    flips.chosen[place], flips.chosen_place[last] = last, place
    tally.cost -= matrix.cost[column]
    tally.work += 20 + 3 * len(rows_of(matrix, column))


@inline
def flip(matrix: Matrix, flips: Flips, column: int) -> None:
    if flips.is_chosen[column]:
        drop(matrix, flips, np.int64(column))  # type: ignore[arg-type]
    else:
        add(matrix, flips, np.int64(column))  # type: ignore[arg-type]


@routine
def rescore(matrix: Matrix, flips: Flips) -> None:
    """Call this after changing weights. It also clears the rounding error of past flips."""
    tally = flips.tally
    flips.score[:] = 0.0
    for row in range(len(flips.cover_count)):
        if flips.cover_count[row] == 0:
            tally.work += len(columns_of(matrix, row))
            for column in columns_of(matrix, row):
                flips.score[column] += flips.weight[row]
        elif flips.cover_count[row] == 1:
            flips.score[flips.holder[row]] += flips.weight[row]
    tally.cost = 0.0
    for column in flips.chosen[: tally.chosen]:
        tally.cost += matrix.cost[column]
    tally.work += len(flips.score) // 4 + 3 * len(flips.cover_count)


@routine
def keep_if_best(matrix: Matrix, flips: Flips) -> None:
    """Copies a cover under the cutoff into `best`. The kernel should then return soon."""
    tally = flips.tally
    if tally.uncovered == 0:
        tally.cost = 0.0
        for column in flips.chosen[: tally.chosen]:
            tally.cost += matrix.cost[column]
        tally.work += tally.chosen
        if tally.cost <= tally.cutoff:
            for place in range(tally.chosen):
                flips.best[place] = flips.chosen[place]
            tally.best_size, tally.cutoff = tally.chosen, tally.cost


@kernel
def _start(matrix: Matrix, flips: Flips, columns: IndexArray) -> None:
    rescore(matrix, flips)
    for column in columns:
        flip(matrix, flips, column)


def new_flips(
    rest: Submatrix, problem: Problem, columns: IndexArray, weight: Float64Array | None = None
) -> Flips:
    """With these columns of `rest` chosen. By default each row weighs 1."""
    matrix = rest.matrix
    rows, count = matrix.row_count, matrix.column_count
    flips = Flips(
        np.zeros(count, np.bool_),
        np.empty(count, np.uint32),
        np.empty(count, np.uint32),
        np.arange(rows, dtype=np.uint32),
        np.arange(rows, dtype=np.uint32),
        np.zeros(rows, np.uint32),
        np.zeros(rows, np.uint32),
        np.ones(rows) if weight is None else weight,
        np.empty(count),
        np.empty(count, np.uint32),
        FlipCounts(uncovered=rows, cutoff=problem.cutoff - rest.offset),
    )
    _start(matrix, flips, columns)
    return flips


def hand_over(flips: Flips, rest: Submatrix, problem: Problem, run: Run) -> None:
    """After a kernel's slice: spend its work, and offer its best cover."""
    tally = flips.tally
    run.spend(tally.work + 10_000)
    if tally.best_size:
        offer_completed(rest, flips.best[: tally.best_size], problem)
    tally.work, tally.best_size, tally.cutoff = 0, 0, problem.cutoff - rest.offset
