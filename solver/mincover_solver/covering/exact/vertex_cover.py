"""Branch and reduce on bitsets, where every row has two columns: the edges of a graph.

A node settles vertices of low degree, is bounded by cliques, and branches on a vertex of the
highest degree: either it is in the cover, or all its neighbours are.
"""

from typing import NamedTuple

import numpy as np

from mincover_solver.compiled.arrays import Float64Array, Int64Array, Int64Table, indices
from mincover_solver.compiled.bits import (
    BitTable,
    clear_bit,
    count_common,
    empty_table,
    full_line,
    has_bit,
    lowest_bit,
    set_bit,
    table_of,
    without_lowest,
)
from mincover_solver.compiled.jit import as_index, inline, kernel, routine
from mincover_solver.core.run import Run
from mincover_solver.covering.exact.clique_bound import Cliques, clique_bound, new_cliques
from mincover_solver.covering.exact.depth_first import (
    DepthFirst,
    SearchPath,
    descend,
    new_path,
    note_cover,
)
from mincover_solver.sparse.graph import graph_of
from mincover_solver.sparse.matrix import Matrix
from mincover_solver.sparse.tolerances import STEP_SLACK

_CENTRE, _KEPT, _MERGED = range(3)
_LOW_DEGREE = 3  # a reduction seldom holds at a vertex of more
_CHILD_SHARE = 0.87  # a guess: taking one vertex leaves more to search than taking its neighbours


class _VertexCoverState(NamedTuple):
    path: SearchPath
    neighbours: BitTable  # per vertex; folds add to them
    cost: Float64Array  # per vertex; folds change them
    open_at: BitTable  # per depth: the vertices not yet settled
    taken: BitTable  # per depth
    branch: Int64Array  # per depth: the vertex that its child took, or -1 before it has one
    folds_at: Int64Array  # per depth: how many folds hold there
    fold_count: Int64Array  # one number: how many are applied
    folds: Int64Table
    cost_before: Float64Array  # per fold: of its kept vertex
    gained: BitTable  # per fold: the neighbours that its kept vertex gained
    degree: Int64Array  # scratch, per vertex
    listed: Int64Array  # scratch: vertices
    order: Int64Array  # scratch: vertices by rising degree
    histogram: Int64Array  # scratch, per degree
    cliques: Cliques


@inline
def _take(state: _VertexCoverState, depth: int, vertex: int) -> None:
    clear_bit(state.open_at, depth, vertex)
    set_bit(state.taken, depth, vertex)
    state.path.taken_cost[depth] += state.cost[vertex]


@inline
def _list_common(
    table: BitTable, line: int, state: _VertexCoverState, depth: int, out: Int64Array
) -> int:
    """Write the open vertices among those of a line."""
    count = 0
    for word in range(table.shape[1]):
        common = table[line, word] & state.open_at[depth, word]
        while common:
            out[as_index(count)] = 64 * word + lowest_bit(common)
            count, common = count + 1, without_lowest(common)
    return count


@inline
def _toggle_gained(state: _VertexCoverState, fold: int) -> None:
    kept = state.folds[fold, _KEPT]
    for word in range(state.gained.shape[1]):
        others = state.gained[fold, word]
        state.neighbours[kept, word] ^= others
        while others:
            other = 64 * word + lowest_bit(others)
            state.neighbours[other, kept >> 6] ^= np.uint64(1) << np.uint64(kept & 63)
            others = without_lowest(others)


@inline
def _fold(state: _VertexCoverState, depth: int, centre: int, kept: int, merged: int) -> None:
    """As in presolve: pay for the centre, and let `kept` stand for taking both others instead."""
    fold, neighbours = state.fold_count[0], state.neighbours
    state.fold_count[0] += 1
    state.folds[fold, _CENTRE], state.folds[fold, _KEPT] = centre, kept
    state.folds[fold, _MERGED], state.cost_before[fold] = merged, state.cost[kept]
    clear_bit(state.open_at, depth, centre)
    clear_bit(state.open_at, depth, merged)
    for word in range(neighbours.shape[1]):
        new = neighbours[merged, word] & ~neighbours[kept, word]
        state.gained[fold, word] = new & state.open_at[depth, word]
    _toggle_gained(state, fold)
    state.path.taken_cost[depth] += state.cost[centre]
    state.cost[kept] -= state.cost[centre] - state.cost[merged]


@inline
def _unfold_to(state: _VertexCoverState, count: int) -> None:
    while state.fold_count[0] > count:
        state.fold_count[0] -= 1
        fold = state.fold_count[0]
        _toggle_gained(state, fold)
        state.cost[state.folds[fold, _KEPT]] = state.cost_before[fold]


@inline
def _settle(state: _VertexCoverState, depth: int, vertex: int) -> bool:
    """Apply a reduction at a vertex of low degree, if one holds."""
    around, cost = state.order, state.cost
    degree, total = _list_common(state.neighbours, vertex, state, depth, around), 0.0
    for other in around[:degree]:
        total += cost[other]
    if total <= cost[vertex]:
        for other in around[:degree]:
            _take(state, depth, other)
        clear_bit(state.open_at, depth, vertex)
        return True
    for other in around[:degree]:
        shared = 0
        for third in around[:degree]:
            shared += has_bit(state.neighbours, other, third)
        if shared == degree - 1 and cost[other] <= cost[vertex]:  # it dominates the vertex
            _take(state, depth, other)
            return True
    if degree == 2 and cost[vertex] >= max(cost[around[0]], cost[around[1]]):
        _fold(state, depth, vertex, around[0], around[1])
        return True
    return False


@inline
def _reduce(state: _VertexCoverState, depth: int) -> int:
    """Settle what can be. Returns how many vertices stay open, with `listed` and `degree` set."""
    while True:
        count, changed = _list_common(state.open_at, depth, state, depth, state.listed), False
        for vertex in state.listed[:count]:
            degree = count_common(state.neighbours, vertex, state.open_at, depth)
            state.degree[as_index(vertex)] = degree
            if degree <= _LOW_DEGREE and has_bit(state.open_at, depth, vertex):
                changed |= _settle(state, depth, vertex)
        state.path.tally.work += 20 + count * (6 + state.open_at.shape[1])
        if not changed:
            return count


@inline
def _sort_by_degree(state: _VertexCoverState, count: int) -> None:
    first = state.histogram
    first[: count + 1] = 0
    for vertex in state.listed[:count]:
        first[state.degree[vertex] + 1] += 1
    for degree in range(count):
        first[degree + 1] += first[degree]
    for vertex in state.listed[:count]:
        state.order[first[state.degree[vertex]]] = vertex
        first[state.degree[vertex]] += 1


@inline
def _choose_branch(state: _VertexCoverState, depth: int, count: int) -> int:
    """Of the highest degree, the one whose neighbours are nearest to being reduced."""
    best, least, highest = 0, count * count, state.degree[state.order[count - 1]]
    for place in range(count - 1, -1, -1):
        vertex = state.order[place]
        if state.degree[vertex] < highest:
            break
        score = 0
        for other in state.listed[
            : _list_common(state.neighbours, vertex, state, depth, state.listed)
        ]:
            score += state.degree[other]
        if score < least:
            best, least = vertex, score
    return best


@routine
def _keep_cover(state: _VertexCoverState, depth: int) -> None:
    taken, size = state.taken, 0
    for fold in range(state.fold_count[0] - 1, -1, -1):
        both = has_bit(taken, depth, state.folds[fold, _KEPT])
        set_bit(taken, depth, state.folds[fold, _MERGED if both else _CENTRE])
    for vertex in range(len(state.cost)):
        if has_bit(taken, depth, vertex):
            state.path.best[size] = vertex
            size += 1
    note_cover(state.path, size, state.path.taken_cost[depth])


@kernel
def _explore(state: _VertexCoverState, budget: int) -> int:
    path, tally = state.path, state.path.tally
    while tally.depth >= 0 and tally.work < budget:
        depth = tally.depth
        tally.depth -= 1
        if path.bound[depth] > tally.cutoff:
            continue
        _unfold_to(state, state.folds_at[depth])
        left_out = state.branch[depth]
        if left_out >= 0:
            degree = _list_common(state.neighbours, left_out, state, depth, state.listed)
            for vertex in state.listed[:degree]:
                _take(state, depth, vertex)
        count = _reduce(state, depth)
        tally.nodes += 1
        spent, limit = path.taken_cost[depth], tally.cutoff / (1 - STEP_SLACK / 2)
        if not count:
            if spent <= limit:
                _keep_cover(state, depth)
            continue
        _sort_by_degree(state, count)
        state.cliques.counts.work = 0
        bound = spent + clique_bound(
            state.neighbours,
            state.cost,
            state.open_at,
            depth,
            state.order[:count],
            state.cliques,
            limit - spent,
        )
        tally.work += state.cliques.counts.work
        if bound > limit:
            continue
        path.bound[depth] = max(path.bound[depth], bound * (1 - STEP_SLACK / 2))
        state.branch[depth], state.branch[depth + 1] = _choose_branch(state, depth, count), -1
        state.folds_at[depth] = state.folds_at[depth + 1] = state.fold_count[0]
        for word in range(state.open_at.shape[1]):
            state.open_at[depth + 1, word] = state.open_at[depth, word]
            state.taken[depth + 1, word] = state.taken[depth, word]
        descend(path, depth, _CHILD_SHARE)
        _take(state, depth + 1, state.branch[depth])
    return tally.work


def is_graph(matrix: Matrix) -> bool:
    """Whether no row has more than two columns."""
    return matrix.nonzero_count <= 2 * matrix.row_count and np.diff(matrix.row_start).max() <= 2


class VertexCoverSearch(DepthFirst):
    def __init__(self, matrix: Matrix, cutoff: float, step: float, run: Run) -> None:
        count, depths = matrix.column_count, matrix.column_count + 2
        graph, is_single = graph_of(matrix), np.diff(matrix.row_start) == 1
        forced = np.unique(matrix.row_columns[matrix.row_start[:-1][is_single]])
        self._run = run
        self._state = state = _VertexCoverState(
            new_path(depths, count, step, cutoff),
            neighbours=table_of(graph.start, graph.neighbours, count),
            cost=matrix.cost.copy(),
            open_at=empty_table(depths, count),
            taken=empty_table(depths, count),
            branch=np.full(depths, -1),
            folds_at=np.zeros(depths, np.int64),
            fold_count=np.zeros(1, np.int64),
            folds=np.zeros((count, 3), np.int64),
            cost_before=np.zeros(count),
            gained=empty_table(count, count),
            degree=np.zeros(count, np.int64),
            listed=np.zeros(count, np.int64),
            order=np.zeros(count, np.int64),
            histogram=np.zeros(count + 2, np.int64),
            cliques=new_cliques(count),
        )
        state.taken[0] = table_of(indices([0, len(forced)]), forced, count)
        state.open_at[0] = full_line(count) & ~state.taken[0]
        state.path.taken_cost[0] = matrix.cost[forced].sum()
        run.spend(100_000 + 20 * matrix.nonzero_count)

    def _advance(self, work: int) -> int:
        return _explore(self._state, work)
