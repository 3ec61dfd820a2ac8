"""What a cover comes to when sets are only dropped from it. No further answer may be worse."""

import math

import numpy as np

from mincover_solver.compiled.arrays import Float64Array, IndexArray
from mincover_solver.compiled.heap import Heap, heapify, sift_down
from mincover_solver.compiled.jit import kernel
from mincover_solver.formulation.model import Model, amount_at
from mincover_solver.formulation.original import Original, ScoredCover
from mincover_solver.model.snapshot import MIN_COVERAGE
from mincover_solver.sparse.matrix import entries_of
from mincover_solver.sparse.tolerances import SUMMING_ERROR

_LEAST_LEFT = 1e-3  # of the terms of a score: with less, cancelling has cost too many digits


def scores_without_each(original: Original, cover: ScoredCover) -> Float64Array:
    """Per set of the cover. Infinite where the rest break a rule, or only a recount can tell."""
    model, side, sets = original.model, original.model.side, cover.sets
    surplus = model.surplus(sets)
    places, entries = entries_of(model.matrix.column_start, sets)
    rows = model.matrix.column_rows[entries]
    is_at_stake = (surplus[rows] >= 0) & (surplus[rows] < model.amounts_at(entries))
    penalties, lost = (
        np.bincount(places[is_at_stake], each[rows[is_at_stake]], len(sets))
        for each in (model.penalty, model.value)
    )
    loads = model.loads(sets, surplus >= 0)
    spare = np.where(side.least > 0, loads * (1 - SUMMING_ERROR) - side.least, math.inf)
    is_needed = np.isin(sets, side.columns_with(side.amounts > spare[side.column_rows]))
    is_needed |= (original.fixed[sets] == 1) | (lost > spare[MIN_COVERAGE])
    cost = model.matrix.cost[sets]
    scores, size = cover.score + penalties - cost, abs(cover.score) + penalties + abs(cost)
    return np.where(is_needed | (abs(scores) < _LEAST_LEFT * size), math.inf, scores)


@kernel
def _drop_all(
    model: Model, use: Float64Array, surplus: Float64Array, heap: Heap, lost: Float64Array
) -> None:
    """Leaves the heap's columns in the reverse of their order, and what each lost beside it."""
    matrix, size = model.matrix, len(heap.column)
    heapify(heap, size)
    while size:
        column, loss = heap.column[0], 0.0
        entries = range(matrix.column_start[column], matrix.column_start[column + 1])
        for k in entries:
            row = matrix.column_rows[k]
            loss += model.value[row] * (0 <= surplus[row] < amount_at(model, k))
        if loss / use[column] > heap.key[0]:
            sift_down(heap, size, 0, loss / use[column], column)
            continue
        for k in entries:
            surplus[matrix.column_rows[k]] -= amount_at(model, k)
        size -= 1
        sift_down(heap, size, 0, heap.key[size], heap.column[size])
        heap.column[size], lost[size] = column, loss


def dropping_order(
    original: Original, sets: IndexArray, use: Float64Array
) -> tuple[IndexArray, Float64Array]:
    """The free sets, each losing the least value for its `use` in its turn. Also those losses."""
    free = sets[(original.fixed[sets] < 0) & (use[sets] > 0)]
    lost, surplus = np.zeros(len(free)), original.model.surplus(sets)
    _drop_all(original.model, use, surplus, Heap(np.zeros(len(free)), free), lost)
    return free[::-1], lost[::-1]
