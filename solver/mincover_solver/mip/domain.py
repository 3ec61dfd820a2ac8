"""The bounds of a node's columns, what the rows make of them, and what multipliers prove there.

Unlike the simplex, everything here is exact or allows for its rounding error.
"""

import math
from typing import NamedTuple

from mincover_solver.compiled.arrays import BoolArray, Float64Array, IndexArray, Scalars
from mincover_solver.compiled.jit import as_int, inline, routine
from mincover_solver.mip.sparse import SparseRows, clear
from mincover_solver.sparse.tolerances import EPSILON


class Constraints(NamedTuple):
    cost: Float64Array
    columns: SparseRows
    row_lower: Float64Array
    row_upper: Float64Array
    allowance: Float64Array  # per row: the most that a running sum of its entries can be off by
    largest: Float64Array  # per row: of its entries' sizes


class DomainCounts(Scalars):
    queued: int
    work: int


class Domain(NamedTuple):
    lower: Float64Array
    upper: Float64Array
    rise: Float64Array  # per row: how far its least activity can go up, and
    fall: Float64Array  # how far its greatest can go down, before the row cannot hold
    rows: SparseRows  # a row ends at `row_end`, and holds at least its free columns
    row_end: IndexArray
    queue: IndexArray
    is_queued: BoolArray
    tally: DomainCounts


@routine
def measure_rows(constraints: Constraints, domain: Domain) -> None:
    """Compute `rise` and `fall` afresh from the bounds."""
    columns = constraints.columns
    for row in range(len(domain.rise)):
        domain.rise[row] = constraints.row_upper[row] + constraints.allowance[row]
        domain.fall[row] = constraints.allowance[row] - constraints.row_lower[row]
    for column in range(len(constraints.cost)):
        if domain.upper[column]:
            lower = domain.lower[column]
            for k in range(columns.start[column], columns.start[column + 1]):
                value = columns.value[k]
                domain.rise[columns.indices[k]] -= min(value, value * lower)
                domain.fall[columns.indices[k]] += max(value, value * lower)


@inline
def fix(constraints: Constraints, domain: Domain, column: int, taken: bool) -> None:
    """Fix a free column, and queue the rows that may then fix others."""
    columns, tally = constraints.columns, domain.tally
    domain.lower[column] = domain.upper[column] = 1.0 if taken else 0.0
    for k in range(columns.start[column], columns.start[column + 1]):
        row, value = columns.indices[k], columns.value[k]
        if (value > 0) == taken:
            slack = domain.rise[row] = domain.rise[row] - abs(value)
        else:
            slack = domain.fall[row] = domain.fall[row] - abs(value)
        if slack < constraints.largest[row] and not domain.is_queued[row]:
            domain.queue[tally.queued], domain.is_queued[row] = row, True
            tally.queued += 1
    tally.work += 12 + 2 * as_int(columns.start[column + 1] - columns.start[column])


@routine
def propagate(constraints: Constraints, domain: Domain) -> bool:
    """Fix what the queued rows force. Returns whether every row can still hold."""
    rows, tally, holds = domain.rows, domain.tally, True
    while tally.queued:
        tally.queued -= 1
        row = domain.queue[tally.queued]
        domain.is_queued[row] = False
        holds = holds and domain.rise[row] >= 0 and domain.fall[row] >= 0
        if not holds:
            continue
        tally.work += 10 + as_int(domain.row_end[row] - rows.start[row])
        for k in range(rows.start[row], domain.row_end[row]):
            column, value = rows.indices[k], rows.value[k]
            if domain.lower[column] < domain.upper[column]:
                cannot_rise = abs(value) > domain.rise[row]
                if cannot_rise or abs(value) > domain.fall[row]:
                    fix(constraints, domain, column, cannot_rise == (value < 0))
    return holds


@routine
def price(
    constraints: Constraints,
    domain: Domain,
    multipliers: Float64Array,
    cost_weight: float,
    reduced_cost: Float64Array,
) -> float:
    """The Lagrangian bound within the domain, less all its rounding error.

    With a `cost_weight` of 0 instead of 1, a bound above 0 proves that the domain holds no
    solution. It zeroes multipliers of the wrong sign, and writes the reduced costs, rounded down.
    Holding a free column against its reduced cost raises the bound by that cost's size.
    """
    columns, total, size, terms = constraints.columns, 0.0, 0.0, len(multipliers) + 4
    for row in range(len(multipliers)):
        side = constraints.row_lower[row] if multipliers[row] > 0 else constraints.row_upper[row]
        term = multipliers[row] * side
        if abs(term) < math.inf:
            total, size = total + term, size + abs(term)
        else:
            multipliers[row] = 0.0
    visited = 0
    for column in range(len(constraints.cost)):
        if not domain.upper[column]:
            continue
        reduced = cost_weight * constraints.cost[column]
        magnitude, length = abs(reduced), 2
        for k in range(columns.start[column], columns.start[column + 1]):
            load = multipliers[columns.indices[k]] * columns.value[k]
            reduced, magnitude, length = reduced - load, magnitude + abs(load), length + 1
        reduced_cost[column] = reduced = reduced - EPSILON * length * magnitude
        if domain.lower[column] or not reduced >= 0:
            total, size, terms = total + reduced, size + abs(reduced), terms + 1
        visited += length + 6
    domain.tally.work += visited + len(constraints.cost) + 3 * len(multipliers)
    bound = total - EPSILON * terms * size
    return bound if abs(bound) < math.inf else -math.inf


@inline
def fix_by_reduced_cost(
    constraints: Constraints, domain: Domain, reduced_cost: Float64Array, gap: float
) -> None:
    """`gap` is the cutoff less the bound that came with these reduced costs."""
    threshold = gap * (1 + 4 * EPSILON)
    for column in range(len(reduced_cost)):
        if domain.lower[column] < domain.upper[column] and abs(reduced_cost[column]) > threshold:
            fix(constraints, domain, column, reduced_cost[column] < 0)
    domain.tally.work += 2 * len(reduced_cost)


@routine
def may_be_solution(
    constraints: Constraints,
    taken: BoolArray,
    cutoff: float,
    activity: Float64Array,
    magnitude: Float64Array,
) -> bool:
    """False only if these columns surely break a row or cost more than `cutoff`."""
    columns, cost, size, error = constraints.columns, 0.0, 0.0, EPSILON
    clear(activity)
    clear(magnitude)
    for column in range(len(taken)):
        if taken[column]:
            cost, size = cost + constraints.cost[column], size + abs(constraints.cost[column])
            error += EPSILON
            for k in range(columns.start[column], columns.start[column + 1]):
                activity[columns.indices[k]] += columns.value[k]
                magnitude[columns.indices[k]] += abs(columns.value[k])
    for row in range(len(activity)):
        nearest = min(max(activity[row], constraints.row_lower[row]), constraints.row_upper[row])
        if abs(activity[row] - nearest) > error * magnitude[row]:
            return False
    return cost - error * size <= cutoff
