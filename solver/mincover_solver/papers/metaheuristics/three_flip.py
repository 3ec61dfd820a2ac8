"""The search of Yagiura, Kishida and Ibaraki, as outlined in Umetani and Yagiura 2007, 6.3.

It lowers the cost plus the weights of the uncovered rows. Those weights rise while a local optimum
is cheaper than the best cover, and fall otherwise, which swings the search across feasibility.

Our choices: a weight starts at its row's least cost, and moves by a random share. A round keeps
part of the best cover, and prices a core for the rest.
"""

from typing import NamedTuple

import numpy as np

from mincover_solver.catalog.metaheuristics import ThreeFlipOptions
from mincover_solver.compiled.arrays import Float64Array, IndexArray, Int64Array, Scalars
from mincover_solver.compiled.jit import inline, kernel, routine
from mincover_solver.compiled.rng import RandomState, random_below, random_fraction, random_state
from mincover_solver.core.problem import Problem
from mincover_solver.core.run import WORK_PER_SLICE, Run
from mincover_solver.papers.metaheuristics.flips import (
    Flips,
    flip,
    hand_over,
    keep_if_best,
    new_flips,
    rescore,
)
from mincover_solver.papers.metaheuristics.guidance import core_of, sifted_duals, soundest_columns
from mincover_solver.papers.metaheuristics.rounds import is_over, rounds
from mincover_solver.papers.residuals import cut
from mincover_solver.sparse.matrix import Matrix, columns_of, rows_of
from mincover_solver.sparse.residual import residual

_CORE_PER_ROW = 5
_MOST_KEPT = 0.7
_LEAST_GAIN = 1e-9  # of the cutoff
_FALL = 0.1  # the most that all weights fall at once
_RISE = 0.1  # the most that an uncovered row's weight rises at once


class FlipCursor(Scalars):
    most_flips: int
    searches_left: int
    place: int  # in the queue: the first column that was tried
    failures: int  # tries since the last move
    stamp: int


class FlipSearch(NamedTuple):
    queue: IndexArray  # the chosen columns, as they were after the last move
    candidates: IndexArray
    seen: Int64Array  # per column: the stamp of the try that listed it
    relief: Float64Array  # per chosen column: its loss that a candidate would cover; zero at rest
    rng: RandomState
    cursor: FlipCursor


def solve_three_flip(problem: Problem, options: ThreeFlipOptions, run: Run) -> None:
    original = residual(problem.matrix)
    root = sifted_duals(problem, original, problem.duals.multipliers, run)
    for done in rounds(problem, options, run):
        # Lagrangian fixing: keep part of the best cover, and price a core for the rest.
        cover, share = problem.best_cover, run.rng.uniform(0, _MOST_KEPT) if done else 0.0
        subproblem = cut(original, run, soundest_columns(problem.matrix, cover, root, share, run))
        prices = sifted_duals(problem, subproblem, root.multipliers, run, True) if done else root
        if prices.bound > problem.cutoff:
            continue
        core = core_of(subproblem, prices, _CORE_PER_ROW, cover, run)
        matrix = core.matrix
        weight = np.minimum.reduceat(matrix.cost[matrix.row_columns], matrix.row_start[:-1])
        flips = new_flips(core, problem, core.columns_from_parent(cover), weight)
        search = new_search(matrix, options.flips, options.searches_per_round, run.rng)
        while search.cursor.searches_left and not is_over(problem, run):
            oscillate(matrix, flips, search, WORK_PER_SLICE)
            hand_over(flips, core, problem, run)
        run.count("local_searches", options.searches_per_round - search.cursor.searches_left)


def new_search(
    matrix: Matrix, most_flips: int, searches: int, generator: np.random.Generator
) -> FlipSearch:
    count = matrix.column_count
    cursor = FlipCursor(most_flips=most_flips, searches_left=searches)
    return FlipSearch(
        np.empty(count, np.uint32),
        np.empty(count + 1, np.uint32),
        np.zeros(count, np.int64),
        np.zeros(count),
        random_state(generator),
        cursor,
    )


@inline
def _change(matrix: Matrix, flips: Flips, column: int) -> float:
    """What flipping this column alone adds to the penalised cost."""
    change = float(matrix.cost[column] - flips.score[column])
    return -change if flips.is_chosen[column] else change


@routine
def _flip_singles(matrix: Matrix, flips: Flips, search: FlipSearch, least_gain: float) -> bool:
    """One pass of single flips: drops, then each uncovered row's best addition."""
    tally, moved = flips.tally, False
    for place in range(tally.chosen - 1, -1, -1):
        if _change(matrix, flips, flips.chosen[place]) < -least_gain:
            flip(matrix, flips, flips.chosen[place])
            moved = True
    for place in range(tally.uncovered - 1, -1, -1):
        if place < tally.uncovered:
            best, least = -1, -least_gain
            for column in columns_of(matrix, flips.uncovered[place]):
                if matrix.cost[column] - flips.score[column] < least:
                    best, least = column, matrix.cost[column] - flips.score[column]
            tally.work += 2 * len(columns_of(matrix, flips.uncovered[place]))
            if best >= 0:
                flip(matrix, flips, best)
                moved = True
    tally.work += 2 * tally.chosen
    return moved


@inline
def _list_candidates(matrix: Matrix, flips: Flips, search: FlipSearch, dropped: int) -> int:
    """The columns that cover a row which the dropped one has left. No other can make up for it."""
    search.cursor.stamp += 1
    search.seen[dropped], size = search.cursor.stamp, 0
    for row in rows_of(matrix, dropped):
        if flips.cover_count[row] == 0:
            flips.tally.work += 2 * len(columns_of(matrix, row))
            for column in columns_of(matrix, row):
                search.candidates[size] = column
                size += search.seen[column] != search.cursor.stamp
                search.seen[column] = search.cursor.stamp
    return size


@inline
def _best_second_drop(
    matrix: Matrix, flips: Flips, search: FlipSearch, added: int
) -> tuple[int, float]:
    """Were `added` chosen, the best column to drop among those that it relieves, and the change."""
    best, least = -1, 0.0
    for row in rows_of(matrix, added):
        if flips.cover_count[row] == 1:
            holder = flips.holder[row]
            search.relief[holder] += flips.weight[row]
            change = flips.score[holder] - search.relief[holder] - matrix.cost[holder]
            if change < least:
                best, least = holder, change
    for row in rows_of(matrix, added):
        if flips.cover_count[row] == 1:
            search.relief[flips.holder[row]] = 0.0
    flips.tally.work += 5 + 4 * len(rows_of(matrix, added))
    return best, least


@routine
def _exchange(matrix: Matrix, flips: Flips, search: FlipSearch, dropped: int, gain: float) -> bool:
    """Try the moves of two and three flips that drop this column. They must gain `gain`."""
    needed = -gain - _change(matrix, flips, dropped)
    flip(matrix, flips, dropped)
    candidates = search.candidates[: _list_candidates(matrix, flips, search, dropped)]
    first, second, least, useful = -1, -1, needed, 0
    for column in candidates:
        change = _change(matrix, flips, column)
        if change < least:  # drop one, add one
            first, second, least = column, -1, change
        if search.cursor.most_flips == 3:
            other, further = _best_second_drop(matrix, flips, search, column)
            if change + further < least:  # drop two, add one
                first, second, least = column, other, change + further
            # If no swap gains, two additions can only do so when each gains by itself.
            candidates[useful] = column
            useful += change < 0
    if first < 0:  # drop one, add two
        for place in range(useful):
            column = candidates[place]
            change, lowest = _change(matrix, flips, column), 0.0
            for other in candidates[place + 1 : useful]:
                lowest = min(lowest, _change(matrix, flips, other))
            flips.tally.work += useful - place
            if change + lowest < least:
                flip(matrix, flips, column)
                for other in candidates[place + 1 : useful]:
                    if change + _change(matrix, flips, other) < least:
                        first, second, least = column, other, change + _change(matrix, flips, other)
                flip(matrix, flips, column)
    flip(matrix, flips, dropped if first < 0 else first)
    if second >= 0:
        flip(matrix, flips, second)
    return first >= 0


@kernel
def improve(matrix: Matrix, flips: Flips, search: FlipSearch, budget: int) -> bool:
    """Local search. True once no move gains, false if the budget ends first."""
    cursor, tally = search.cursor, flips.tally
    least_gain = _LEAST_GAIN * abs(tally.cutoff)
    while tally.work < budget:
        if cursor.failures == 0:
            moved = _flip_singles(matrix, flips, search, least_gain)
            keep_if_best(matrix, flips)
            if moved:
                continue
        if cursor.most_flips == 1 or cursor.failures >= tally.chosen:
            cursor.failures = 0
            return True
        if cursor.failures == 0:
            cursor.place = random_below(search.rng, tally.chosen)
            for place in range(tally.chosen):
                search.queue[place] = flips.chosen[place]
        dropped = search.queue[(cursor.place + cursor.failures) % tally.chosen]
        moved = _exchange(matrix, flips, search, dropped, least_gain)
        cursor.failures = 0 if moved else cursor.failures + 1
    return False


@kernel
def oscillate(matrix: Matrix, flips: Flips, search: FlipSearch, budget: int) -> None:
    cursor, tally = search.cursor, flips.tally
    while cursor.searches_left and not tally.best_size and improve(matrix, flips, search, budget):
        cursor.searches_left -= 1
        if tally.uncovered and tally.cost <= tally.cutoff:
            for row in flips.uncovered[: tally.uncovered]:
                flips.weight[row] *= 1 + _RISE * (1 + random_fraction(search.rng))
        else:
            for other in range(len(flips.weight)):
                flips.weight[other] *= 1 - _FALL * random_fraction(search.rng)
        rescore(matrix, flips)
