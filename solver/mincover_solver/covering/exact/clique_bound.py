"""A bound for vertex cover: a cover leaves out at most one vertex of a clique.

The vertices' costs are split among cliques. Then unit propagation finds groups of cliques that
cannot all leave a vertex out, and each such group adds one more (after Li and Quan 2010).
"""

from typing import NamedTuple

import numpy as np

from mincover_solver.compiled.arrays import Float64Array, Int64Array, Scalars
from mincover_solver.compiled.bits import (
    BitTable,
    clear_bit,
    count_common,
    empty_table,
    has_bit,
    lowest_bit,
    without_lowest,
)
from mincover_solver.compiled.jit import as_index, as_int, inline

_ENTRIES_PER_VERTEX = 8
_LARGEST_TESTED = 3  # a larger clique is seldom refuted
_CLIQUES_PER_GROUP = 3  # at least, so groups can add no more than this part of the cliques' weight
_NONE = -1
_UNPAID, _CANDIDATES, _AVAILABLE = range(3)


class _CliqueCounts(Scalars):
    cliques: int
    trail: int
    group: int
    stamp: int
    work: int


class Cliques(NamedTuple):
    """Scratch. An entry is one vertex in one clique."""

    unpaid: Float64Array  # per vertex: the cost that no clique has had
    first_entry: Int64Array  # per vertex
    reason: Int64Array  # per vertex: the clique whose last vertex put it in the cover
    vertex: Int64Array  # per entry
    clique: Int64Array  # per entry
    next_entry: Int64Array  # per entry: of the same vertex
    start: Int64Array  # per clique: its first entry
    weight: Float64Array  # per clique: what no group has had
    size: Int64Array  # per clique: vertices that may yet stay out
    seen: Int64Array  # per clique: a stamp
    grouped: Int64Array  # per clique: a stamp
    queue: Int64Array  # cliques
    trail: Int64Array  # cliques whose size has fallen
    group: Int64Array  # cliques
    sets: BitTable
    counts: _CliqueCounts


def new_cliques(vertices: int) -> Cliques:
    def per_vertex(count: int = 1) -> Int64Array:
        return np.zeros(count * vertices + 2, np.int64)

    entries = _ENTRIES_PER_VERTEX + 1
    return Cliques(
        unpaid=np.zeros(vertices),
        first_entry=per_vertex(),
        reason=per_vertex(),
        vertex=per_vertex(entries),
        clique=per_vertex(entries),
        next_entry=per_vertex(entries),
        start=per_vertex(),
        weight=np.zeros(vertices),
        size=per_vertex(),
        seen=per_vertex(),
        grouped=per_vertex(),
        queue=per_vertex(2),
        trail=per_vertex(entries),
        group=per_vertex(),
        sets=empty_table(3, vertices),
        counts=_CliqueCounts(),
    )


@inline
def _next_member(neighbours: BitTable, sets: BitTable, is_second: bool) -> int:
    """The first candidate. For a clique's second vertex, the first that leads to a third."""
    first = _NONE
    for word in range(sets.shape[1]):
        candidates = sets[_CANDIDATES, word]
        while candidates:
            vertex = 64 * word + lowest_bit(candidates)
            if not is_second or count_common(neighbours, vertex, sets, _CANDIDATES):
                return vertex
            first = vertex if first == _NONE else first
            candidates = without_lowest(candidates)
    return first


@inline
def _partition(neighbours: BitTable, order: Int64Array, cliques: Cliques) -> float:
    """Greedy cliques, until every cost is paid out. Returns their bound."""
    sets, counts, bound, end = cliques.sets, cliques.counts, 0.0, 0
    counts.cliques = 0
    for seed in order:
        while has_bit(sets, _UNPAID, seed) and end < _ENTRIES_PER_VERTEX * len(cliques.unpaid):
            clique, first, vertex, weight = counts.cliques, end, seed, cliques.unpaid[seed]
            for word in range(sets.shape[1]):
                sets[_CANDIDATES, word] = sets[_UNPAID, word]
            while vertex != _NONE:
                cliques.vertex[end], cliques.clique[end] = vertex, clique
                cliques.next_entry[end], cliques.first_entry[vertex] = (
                    cliques.first_entry[vertex],
                    end,
                )
                end, weight = end + 1, min(weight, cliques.unpaid[vertex])
                for word in range(sets.shape[1]):
                    sets[_CANDIDATES, word] &= neighbours[vertex, word]
                vertex = _next_member(neighbours, sets, end == first + 1)
            for vertex in cliques.vertex[first:end]:
                cliques.unpaid[vertex] -= weight
                if cliques.unpaid[vertex] <= 0:
                    clear_bit(sets, _UNPAID, vertex)
            cliques.start[clique + 1], cliques.weight[clique] = end, weight
            cliques.size[clique] = end - first
            counts.cliques += 1
            bound += weight * (end - first - 1)
    counts.work += end * (10 + 2 * sets.shape[1])
    return bound


@inline
def _propagate(neighbours: BitTable, cliques: Cliques, clique: int, vertex: int) -> int:
    """Leave this vertex of the clique out. Returns a clique that then has none to leave out."""
    sets, counts, head, tail = cliques.sets, cliques.counts, 0, 0
    while True:
        counts.work += 10
        for word in range(sets.shape[1]):
            covered = neighbours[as_index(vertex), word] & sets[_AVAILABLE, word]
            sets[_AVAILABLE, word] ^= covered
            while covered:
                other = as_index(64 * word + lowest_bit(covered))
                cliques.reason[other], entry = clique, cliques.first_entry[other]
                while entry != _NONE:
                    holder = as_index(cliques.clique[as_index(entry)])
                    if cliques.weight[holder] > 0:
                        cliques.size[holder] -= 1
                        cliques.trail[as_index(counts.trail)] = holder
                        counts.trail += 1
                        if not cliques.size[holder]:
                            return as_int(holder)
                        cliques.queue[as_index(tail)] = holder
                        tail += cliques.size[holder] == 1
                    entry = cliques.next_entry[as_index(entry)]
                covered = without_lowest(covered)
        if head == tail:
            return _NONE
        clique, head = cliques.queue[head], head + 1
        entry = cliques.start[clique]
        while not has_bit(sets, _AVAILABLE, cliques.vertex[entry]):
            entry += 1
        vertex = cliques.vertex[entry]


@inline
def _add_to_group(cliques: Cliques, tested: int, conflict: int) -> None:
    """Add the cliques behind a conflict."""
    counts, size = cliques.counts, 1
    counts.stamp += 1
    cliques.queue[0], cliques.seen[tested] = conflict, counts.stamp
    cliques.seen[conflict] = counts.stamp
    while size:
        size -= 1
        clique = cliques.queue[size]
        if cliques.grouped[clique] != cliques.grouped[tested]:
            cliques.grouped[clique], cliques.group[counts.group] = cliques.grouped[tested], clique
            counts.group += 1
        for vertex in cliques.vertex[cliques.start[clique] : cliques.start[clique + 1]]:
            reason = cliques.reason[vertex]
            if (
                not has_bit(cliques.sets, _AVAILABLE, vertex)
                and cliques.seen[reason] != counts.stamp
            ):
                cliques.seen[reason], cliques.queue[size] = counts.stamp, reason
                size += 1
        counts.work += 10


@inline
def _refute(
    neighbours: BitTable, open_at: BitTable, depth: int, cliques: Cliques, tested: int
) -> float:
    """If each vertex of the clique leads to a conflict, charge the group, and return its gain."""
    counts = cliques.counts
    counts.stamp += 1
    cliques.grouped[tested], cliques.group[0], counts.group = counts.stamp, tested, 1
    for vertex in cliques.vertex[cliques.start[tested] : cliques.start[tested + 1]]:
        for word in range(open_at.shape[1]):
            cliques.sets[_AVAILABLE, word] = open_at[depth, word]
        counts.trail = 0
        conflict = _propagate(neighbours, cliques, tested, vertex)
        for clique in cliques.trail[: counts.trail]:
            cliques.size[as_index(clique)] += 1
        counts.work += 5 * counts.trail
        if conflict == _NONE:
            return 0.0
        _add_to_group(cliques, tested, conflict)
    gain = cliques.weight[tested]
    for clique in cliques.group[: counts.group]:
        gain = min(gain, cliques.weight[clique])
    for clique in cliques.group[: counts.group]:
        cliques.weight[clique] -= gain
    return gain  # type: ignore[no-any-return]


@inline
def clique_bound(
    neighbours: BitTable,
    cost: Float64Array,
    open_at: BitTable,
    depth: int,
    order: Int64Array,
    cliques: Cliques,
    limit: float,
) -> float:
    """On the covers of the open vertices, which `order` lists. It stops once above `limit`."""
    for word in range(open_at.shape[1]):
        cliques.sets[_UNPAID, word] = open_at[depth, word]
    for vertex in order:
        cliques.unpaid[vertex], cliques.first_entry[vertex] = cost[vertex], _NONE
    bound, count = _partition(neighbours, order, cliques), cliques.counts.cliques
    total = 0.0
    for weight in cliques.weight[:count]:
        total += weight
    if bound + total / _CLIQUES_PER_GROUP <= limit:
        return bound
    for size in range(1, _LARGEST_TESTED + 1):
        for clique in range(count - 1, -1, -1):
            while cliques.size[clique] == size and cliques.weight[clique] > 0 and bound <= limit:
                gain = _refute(neighbours, open_at, depth, cliques, clique)
                if not gain:
                    break
                bound += gain
    return bound
