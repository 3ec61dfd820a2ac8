"""The move that annealing and Meta-RaPS share: drop part of a cover, and rebuild it greedily.

Rows weigh 1 here, so a score in `Flips` counts rows.
"""

import math
from typing import NamedTuple

import numpy as np

from mincover_solver.compiled.arrays import BoolArray, IndexArray, Scalars, indices
from mincover_solver.compiled.jit import inline, kernel, routine
from mincover_solver.compiled.rng import RandomState, random_below, random_fraction, random_state
from mincover_solver.papers.metaheuristics.flips import Flips, flip, keep_if_best
from mincover_solver.sparse.matrix import Matrix, columns_of, rows_of

_MOST_REMOVED = 50  # so that a move stays short on a huge cover
_LEAST_LIKENESS = 0.5  # the share of a column's rows that its morph must hold


class RebuildStyle(NamedTuple):
    removed_share: float
    cost_factor: float = math.inf  # of the dearest chosen column: nothing dearer is added
    draws_score: bool = False  # from four, and not always c/k
    priority: float = 1.0  # the probability that a step takes a column of best score
    restriction: float = 0.0  # otherwise, how much worse its score may be
    morphs: bool = False


class _RebuildSizes(Scalars):
    candidates: int
    trail: int


class Workspace(NamedTuple):
    dearest_first: IndexArray
    candidates: IndexArray
    trail: IndexArray  # the flips of this move, so that it can be undone
    marked: BoolArray  # per row; false between uses
    rng: RandomState
    sizes: _RebuildSizes


def new_workspace(matrix: Matrix, generator: np.random.Generator) -> Workspace:
    return Workspace(
        indices(np.argsort(-matrix.cost, kind="stable")),
        np.empty(matrix.column_count, np.uint32),
        np.empty(2 * matrix.column_count + 3 * _MOST_REMOVED, np.uint32),
        np.zeros(matrix.row_count, np.bool_),
        random_state(generator),
        _RebuildSizes(),
    )


@inline
def _flip_on_trail(matrix: Matrix, flips: Flips, space: Workspace, column: int) -> None:
    flip(matrix, flips, column)
    space.trail[space.sizes.trail] = column
    space.sizes.trail += 1


@inline
def _score(kind: int, cost: float, gain: float) -> float:
    """c/k, c/k^2, sqrt(c)/k and c/sqrt(k)."""
    if kind < 2:
        return cost / (gain * gain if kind else gain)
    return math.sqrt(cost) / gain if kind == 2 else cost / math.sqrt(gain)


@routine
def _list_candidates(matrix: Matrix, flips: Flips, space: Workspace, most_cost: float) -> None:
    size = 0
    for column in range(len(matrix.cost)):
        space.candidates[size] = column
        useful = (flips.score[column] > 0) & ~flips.is_chosen[column]
        size += useful & (matrix.cost[column] <= most_cost)
    space.sizes.candidates = size
    flips.tally.work += 2 * len(matrix.cost)


@routine
def _add_one(matrix: Matrix, flips: Flips, space: Workspace, style: RebuildStyle) -> None:
    kind = random_below(space.rng, 4) if style.draws_score else 0
    size, least = 0, math.inf
    for column in space.candidates[: space.sizes.candidates]:
        if flips.score[column] > 0 and not flips.is_chosen[column]:
            space.candidates[size] = column
            size += 1
            least = min(least, _score(kind, matrix.cost[column], flips.score[column]))
    flips.tally.work += 3 * space.sizes.candidates + 5 * size
    space.sizes.candidates = size
    if random_fraction(space.rng) >= style.priority:
        least *= 1 + style.restriction
    picked = seen = 0
    for column in space.candidates[:size]:
        if _score(kind, matrix.cost[column], flips.score[column]) <= least:
            seen += 1
            if random_below(space.rng, seen) == 0:
                picked = column
    _flip_on_trail(matrix, flips, space, picked)


@routine
def _drop_redundant(matrix: Matrix, flips: Flips, space: Workspace) -> None:
    for column in space.dearest_first:
        if flips.is_chosen[column] and flips.score[column] == 0:
            _flip_on_trail(matrix, flips, space, column)
    flips.tally.work += len(matrix.cost)


@routine
def _morph(matrix: Matrix, flips: Flips, space: Workspace, column: int) -> None:
    """Swap a chosen column for the like one that lowers the cost per covered row most, if any."""
    tally, rows = flips.tally, rows_of(matrix, column)
    least, best = tally.cost / (len(flips.cover_count) - tally.uncovered), column
    _flip_on_trail(matrix, flips, space, column)
    for row in rows:
        space.marked[row] = True
    covered = len(flips.cover_count) - tally.uncovered
    for row in rows:
        tally.work += 3 * len(columns_of(matrix, row))
        for other in columns_of(matrix, row):
            ratio = (tally.cost + matrix.cost[other]) / (covered + flips.score[other])
            if ratio < least and not flips.is_chosen[other]:
                shared = 0
                for other_row in rows_of(matrix, other):
                    shared += space.marked[other_row]
                tally.work += len(rows_of(matrix, other))
                if shared >= _LEAST_LIKENESS * len(rows):
                    least, best = ratio, other
    for row in rows:
        space.marked[row] = False
    _flip_on_trail(matrix, flips, space, best)


@routine
def _move(
    matrix: Matrix, flips: Flips, space: Workspace, style: RebuildStyle, temperature: float
) -> None:
    tally, dearest = flips.tally, 0.0
    space.sizes.trail, cost_before = 0, tally.cost
    for column in flips.chosen[: tally.chosen]:
        dearest = max(dearest, matrix.cost[column])
    removed = min(math.ceil(style.removed_share * tally.chosen), _MOST_REMOVED)
    for _ in range(removed):
        _flip_on_trail(matrix, flips, space, flips.chosen[random_below(space.rng, tally.chosen)])
    if style.morphs and tally.chosen:
        for _ in range(removed):
            _morph(matrix, flips, space, flips.chosen[random_below(space.rng, tally.chosen)])
    # The old cover's columns are all within this cost, so every row has a candidate.
    _list_candidates(matrix, flips, space, style.cost_factor * dearest)
    while tally.uncovered:
        _add_one(matrix, flips, space, style)
    _drop_redundant(matrix, flips, space)
    keep_if_best(matrix, flips)
    if tally.cost - cost_before > -temperature * math.log(1 - random_fraction(space.rng)):
        for place in range(space.sizes.trail - 1, -1, -1):
            flip(matrix, flips, space.trail[place])
        tally.cost = cost_before


@kernel
def make_moves(
    matrix: Matrix,
    flips: Flips,
    space: Workspace,
    style: RebuildStyle,
    temperature: float,
    moves: int,
    budget: int,
) -> int:
    """From a cover, to a cover. At temperature 0 no worse one is kept. Returns the moves made."""
    done = 0
    while done < moves and flips.tally.work < budget and not flips.tally.best_size:
        _move(matrix, flips, space, style, temperature)
        done += 1
    return done


@kernel
def build(matrix: Matrix, flips: Flips, space: Workspace, style: RebuildStyle, budget: int) -> None:
    """Add columns until the budget ends, or until they are a cover, which is then made minimal."""
    space.sizes.trail = 0
    _list_candidates(matrix, flips, space, math.inf)
    budget += flips.tally.work
    while flips.tally.uncovered and flips.tally.work < budget:
        _add_one(matrix, flips, space, style)
    if not flips.tally.uncovered:
        _drop_redundant(matrix, flips, space)
        keep_if_best(matrix, flips)
