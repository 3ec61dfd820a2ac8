"""Caserta's tabu search, as outlined in Umetani and Yagiura 2007, section 6.3.

Our choices: the costs of the cover that a search ends on, shared among its rows, start the
subgradient method. Its multipliers give the next search its core and first weights, which grow
while a row is uncovered. A tabu flip is allowed if it gives a better cover than the best.
"""

import math
from typing import NamedTuple

import numpy as np

from mincover_solver.catalog.metaheuristics import TabuOptions
from mincover_solver.compiled.arrays import Float64Array, IndexArray, Int64Array, Scalars, indices
from mincover_solver.compiled.jit import inline, kernel, routine
from mincover_solver.compiled.rng import RandomState, random_below, random_state
from mincover_solver.core.problem import Problem
from mincover_solver.core.run import WORK_PER_SLICE, Run
from mincover_solver.papers.metaheuristics.flips import (
    Flips,
    flip,
    hand_over,
    keep_if_best,
    new_flips,
)
from mincover_solver.papers.metaheuristics.guidance import core_of, sifted_duals
from mincover_solver.papers.metaheuristics.rounds import is_over, rounds
from mincover_solver.sparse.duals import ascend, cost_shares, make_feasible, priced
from mincover_solver.sparse.matrix import Matrix, columns_of, rows_of, submatrix
from mincover_solver.sparse.residual import residual

_CORE_PER_ROW = 5
_WEIGHT_LEVELS = 30  # of a mean multiplier; weights are whole, so that scores stay exact


class TabuClock(Scalars):
    flips: int
    swings_left: int
    drops_left: int  # in this swing, even if the cost is under the cutoff
    is_dropping: bool
    tenure: int
    depth: int


class Memory(NamedTuple):
    free_at: Int64Array  # per column: the flip at which it stops being tabu
    rng: RandomState
    clock: TabuClock


def solve_tabu(problem: Problem, options: TabuOptions, run: Run) -> None:
    """The two halves feed each other: the cover that a search ends on gives the next duals."""
    original, latest = residual(problem.matrix), problem.best_cover
    for _ in rounds(problem, options, run):
        prices = sifted_duals(problem, original, duals_of_cover(problem.matrix, latest), run)
        core = core_of(original, prices, _CORE_PER_ROW, np.union1d(latest, problem.best_cover), run)
        mean = float(prices.multipliers.mean()) or 1.0
        weight = 1 + np.rint(_WEIGHT_LEVELS * (prices.multipliers / mean))
        flips = new_flips(core, problem, core.columns_from_parent(latest), weight)
        memory = new_memory(core.matrix, options, run.rng)
        while memory.clock.swings_left and not is_over(problem, run):
            swing(core.matrix, flips, memory, WORK_PER_SLICE)
            hand_over(flips, core, problem, run)
        run.count("flips", memory.clock.flips)
        latest = core.parent_cover(np.sort(flips.chosen[: flips.tally.chosen]))


def duals_of_cover(matrix: Matrix, cover: IndexArray) -> Float64Array:
    """Feasible duals: the chosen columns share their costs among their rows, as far as they may."""
    multipliers = cost_shares(submatrix(matrix, columns=cover).matrix)
    make_feasible(matrix, multipliers)
    rows = indices(np.arange(matrix.row_count))
    ascend(matrix, rows, multipliers, priced(matrix, multipliers)[1])
    return multipliers


def new_memory(matrix: Matrix, options: TabuOptions, generator: np.random.Generator) -> Memory:
    clock = TabuClock(
        swings_left=options.swings_per_round, tenure=options.tenure, depth=options.depth
    )
    return Memory(np.zeros(matrix.column_count, np.int64), random_state(generator), clock)


@inline
def _aspires(matrix: Matrix, flips: Flips, column: int) -> bool:
    """Whether flipping it gives a cover that is better than the best one."""
    tally = flips.tally
    if flips.is_chosen[column]:
        is_cover = tally.uncovered == 0 and flips.score[column] == 0
        return bool(is_cover and tally.cost - matrix.cost[column] <= tally.cutoff)
    if tally.cost + matrix.cost[column] > tally.cutoff:
        return False
    missing = tally.uncovered
    for row in rows_of(matrix, column):
        missing -= flips.cover_count[row] == 0
    tally.work += len(rows_of(matrix, column))
    return missing == 0


@routine
def _best_flip(
    matrix: Matrix, flips: Flips, memory: Memory, columns: IndexArray, sign: float
) -> int:
    """The column of least signed score per cost. Ties go to the oldest.

    Tabu ones come last, unless they meet the aspiration rule.
    """
    best, least = 0, (math.inf, math.inf, math.inf)
    for column in columns:
        free_at = memory.free_at[column]
        wait = max(free_at - memory.clock.flips, 0)
        if wait and _aspires(matrix, flips, column):
            return column  # type: ignore[no-any-return]
        key = (float(wait), sign * flips.score[column] / matrix.cost[column], float(free_at))
        if key < least:
            best, least = column, key
    flips.tally.work += 20 + 4 * len(columns)
    return best


@inline
def _flip_and_forbid(matrix: Matrix, flips: Flips, memory: Memory, column: int) -> None:
    clock = memory.clock
    flip(matrix, flips, column)
    clock.flips += 1
    memory.free_at[column] = clock.flips + clock.tenure
    memory.free_at[column] += random_below(memory.rng, clock.tenure + 1)


@inline
def _weigh_uncovered(matrix: Matrix, flips: Flips) -> None:
    """The long-term memory: rows that stay uncovered at the best cost count for more."""
    for row in flips.uncovered[: flips.tally.uncovered]:
        flips.weight[row] += 1
        flips.tally.work += len(columns_of(matrix, row))
        for column in columns_of(matrix, row):
            flips.score[column] += 1


@kernel
def swing(matrix: Matrix, flips: Flips, memory: Memory, budget: int) -> None:
    """Add columns until they cover, then drop columns until well under the best cost, and so on."""
    clock, tally = memory.clock, flips.tally
    while clock.swings_left and tally.work < budget and not tally.best_size:
        if (
            clock.is_dropping
            and tally.chosen
            and (clock.drops_left > 0 or tally.cost > tally.cutoff)
        ):
            chosen = flips.chosen[: tally.chosen]
            _flip_and_forbid(matrix, flips, memory, _best_flip(matrix, flips, memory, chosen, 1.0))
            clock.drops_left -= 1
            keep_if_best(matrix, flips)
        elif tally.uncovered:
            if clock.is_dropping:
                _weigh_uncovered(matrix, flips)
            clock.is_dropping = False
            row = flips.uncovered[random_below(memory.rng, tally.uncovered)]
            column = _best_flip(matrix, flips, memory, columns_of(matrix, row), -1.0)
            _flip_and_forbid(matrix, flips, memory, column)
        else:
            # A redundant column goes even if it is tabu.
            for place in range(tally.chosen - 1, -1, -1):
                if flips.score[flips.chosen[place]] == 0:
                    flip(matrix, flips, flips.chosen[place])
            keep_if_best(matrix, flips)
            clock.is_dropping, clock.drops_left = True, 1 + random_below(memory.rng, clock.depth)
            clock.swings_left -= 1
