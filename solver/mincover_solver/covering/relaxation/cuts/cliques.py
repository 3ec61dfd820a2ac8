"""Clique cuts: where each two of some columns share a row of their own, all but one are needed."""

from mincover_solver.compiled.arrays import Float64Array, IndexArray, Int64Array
from mincover_solver.compiled.jit import as_int, kernel
from mincover_solver.covering.relaxation.cuts.rows import CutBuffer, end_cut, write_column
from mincover_solver.sparse.graph import Graph, neighbours_of

_LEAST_VIOLATION = 0.05


@kernel
def find_cliques(
    graph: Graph,
    values: Float64Array,
    seeds: IndexArray,
    seen: Int64Array,
    candidates: IndexArray,
    buffer: CutBuffer,
    budget: int,
) -> None:
    """Grow a clique from each seed, by least value. `seen` is -1 at first."""
    filling = buffer.filling
    while filling.seed < len(seeds) and filling.work < budget:
        column, count, size, left_out = as_int(seeds[filling.seed]), 0, 0, 0.0
        for other in neighbours_of(graph, column):
            candidates[count] = other
            count += 1
        while column >= 0:
            write_column(buffer, column)
            size, left_out = size + 1, left_out + 1 - values[column]
            for other in neighbours_of(graph, column):
                seen[other] = column
            filling.work += 10 + 2 * (count + len(neighbours_of(graph, column)))
            best, kept = -1, 0
            for other in candidates[:count]:
                if seen[other] == column:
                    if best < 0 or values[other] < values[best]:
                        best = as_int(other)
                    candidates[kept] = other
                    kept += 1
            column, count = best, kept
        end_cut(buffer, size - 1, size > 2 and left_out > 1 + _LEAST_VIOLATION)
        filling.seed += 1
