"""A dual simplex with steepest edges (Forrest and Goldfarb 1992) and bound flipping.

It only steers: `domain.price` proves what its duals and rays suggest. Every variable has two finite
bounds, a row's activity too, so any basis is dual feasible once each other variable is at the
bound that suits it. That spares a first phase, and a primal simplex after the costs change.
"""

from typing import NamedTuple

from mincover_solver.compiled.arrays import BoolArray, Float64Array, IndexArray, Scalars
from mincover_solver.compiled.heap import Heap, heapify, sift_down
from mincover_solver.compiled.jit import as_int, inline, routine
from mincover_solver.mip.elimination import ZERO, Elimination, eliminate
from mincover_solver.mip.inverse import (
    Inverse,
    adopt,
    exchange,
    find_row,
    solve_column,
    solve_factors,
)
from mincover_solver.mip.sparse import SparseRows, clear

UNFINISHED, OPTIMAL, CUT_OFF, INFEASIBLE, UNSTABLE = range(5)

_FEASIBLE = 1e-7
_DUAL_FEASIBLE = 1e-10
_DUAL_DRIFT = 1e-8  # a reduced cost may be wrong by this much before its variable changes bounds
_LEAST_PIVOT = 1e-7
_PIVOT_SHARE = 0.05  # of the largest pivot that a long step passes over
_LEAST_WEIGHT = 1e-4


class SimplexProgress(Scalars):
    objective: float
    active: int
    iterations: int


class Variables(NamedTuple):
    """The columns, and then the rows' activities."""

    lower: Float64Array
    upper: Float64Array
    value: Float64Array
    reduced_cost: Float64Array  # a row's is its multiplier
    direction: Float64Array  # that it can move in: 1 or -1, and 0 if it is basic or fixed
    weight: Float64Array  # if it is basic: the squared length of its row of the inverse
    is_basic: BoolArray


class Lp(NamedTuple):
    cost: Float64Array  # scaled and perturbed
    columns: SparseRows
    rows: SparseRows  # of the active columns, each up to its `row_end`
    row_end: IndexArray
    active: IndexArray  # the variables that were free when it was last compacted, and all rows'
    variables: Variables
    inverse: Inverse
    ray: Float64Array  # per place: the leaving row of the inverse, signed as the duals move
    solved: Float64Array  # per place
    change: Float64Array  # per place: what moved variables add to its row; zero between calls
    pivot_row: Float64Array  # per variable; zero between iterations
    breakpoints: Heap
    flipped: IndexArray
    progress: SimplexProgress


@routine
def compact(lp: Lp) -> None:
    """Leave the fixed columns out of the rows, and of every pass over the variables."""
    columns, rows, variables, count, size = lp.columns, lp.rows, lp.variables, 0, 0
    for row in range(len(lp.row_end)):
        lp.row_end[row] = rows.start[row]
    for column in range(len(lp.cost)):
        if variables.lower[column] < variables.upper[column]:
            lp.active[count] = column
            count += 1
            for k in range(columns.start[column], columns.start[column + 1]):
                end = lp.row_end[columns.indices[k]]
                rows.indices[end], rows.value[end] = column, columns.value[k]
                lp.row_end[columns.indices[k]] += 1
                size += 1
    for row in range(len(lp.row_end)):
        lp.active[count + row] = len(lp.cost) + row
    lp.progress.active = count + len(lp.row_end)
    lp.inverse.sizes.work += len(lp.active) + 10 * count + 2 * size


@routine
def _add_column(
    columns: SparseRows, place_of: IndexArray, variable: int, factor: float, vector: Float64Array
) -> None:
    n = len(columns.start) - 1
    if variable >= n:
        vector[place_of[variable - n]] -= factor
    else:
        for k in range(columns.start[variable], columns.start[variable + 1]):
            vector[place_of[columns.indices[k]]] += factor * columns.value[k]


@inline
def _move_to_bound(lp: Lp, variable: int, direction: float) -> bool:
    """Put a nonbasic variable where it can move this way. `_settle` moves the basic ones."""
    variables = lp.variables
    target = variables.upper[variable] if direction < 0 else variables.lower[variable]
    step, variables.direction[variable] = target - variables.value[variable], direction
    if step:
        _add_column(lp.columns, lp.inverse.place_of, variable, step, lp.change)
        variables.value[variable] = target
        lp.progress.objective += step * variables.reduced_cost[variable]
    return bool(step != 0)


@inline
def _settle(lp: Lp) -> None:
    solve_column(lp.inverse, lp.change)
    for place, variable in enumerate(lp.inverse.basic):
        lp.variables.value[variable] -= lp.change[place]
    clear(lp.change)


@routine
def follow_bounds(lp: Lp) -> int:
    """Take note of columns that have been fixed. Returns how many active ones are."""
    variables, fixed, moved = lp.variables, 0, False
    for column in lp.active[: lp.progress.active - len(lp.row_end)]:
        if variables.lower[column] == variables.upper[column]:
            fixed += 1
            if variables.direction[column]:
                moved |= _move_to_bound(lp, as_int(column), 0.0)
    if moved:
        _settle(lp)
    lp.inverse.sizes.work += 2 * lp.progress.active
    return fixed


@routine
def refresh(lp: Lp, elimination: Elimination) -> bool:
    """Factor the basis, and compute all else afresh. False if it did not fit, and was given up."""
    variables, inverse, columns, n = lp.variables, lp.inverse, lp.columns, len(lp.cost)
    reduced_cost, fits = variables.reduced_cost, True
    while True:
        eliminate(elimination, columns, variables.is_basic, inverse.place_of)
        fits = fits and not elimination.counts.overflowed
        if not elimination.counts.repaired:
            break
    adopt(inverse, elimination, variables.is_basic)

    for place, variable in enumerate(inverse.basic):
        lp.solved[place] = lp.cost[variable] if variable < n else 0.0
    work = solve_factors(
        inverse.for_row, inverse.reciprocal, inverse.sizes.tail, lp.solved, inverse.scratch
    )
    multipliers = reduced_cost[n:]
    for row in range(len(multipliers)):
        multipliers[row] = lp.solved[inverse.place_of[row]]
    for column in lp.active[: lp.progress.active - len(multipliers)]:
        reduced = lp.cost[column]
        for k in range(columns.start[column], columns.start[column + 1]):
            reduced -= multipliers[columns.indices[k]] * columns.value[k]
            work += 2
        reduced_cost[column] = reduced

    for j in range(len(reduced_cost)):
        variables.value[j], direction = 0.0, variables.direction[j] or 1.0
        if variables.is_basic[j]:
            variables.direction[j] = 0.0
            continue
        if variables.lower[j] == variables.upper[j]:
            direction = 0.0
        elif direction * reduced_cost[j] < -_DUAL_DRIFT:
            direction = -direction
        _move_to_bound(lp, j, direction)
    _settle(lp)
    objective = 0.0
    for j in range(n):
        objective += lp.cost[j] * variables.value[j]
    lp.progress.objective = objective
    inverse.sizes.work += work + 6 * len(reduced_cost)
    return fits


@inline
def _choose_leaving(lp: Lp) -> tuple[int, float]:
    """The place whose value is most steeply out of bounds, and by how much: negative if below."""
    variables, leaving, excess, best = lp.variables, -1, 0.0, 0.0
    for place, variable in enumerate(lp.inverse.basic):
        value = variables.value[variable]
        out = value - min(max(value, variables.lower[variable]), variables.upper[variable])
        if out * out > best * variables.weight[variable] + _FEASIBLE**2:
            leaving, excess, best = place, out, out * out / variables.weight[variable]
    return leaving, excess


@inline
def _find_pivot_row(lp: Lp, leaving: int, sign: float) -> float:
    """Writes `ray` and `pivot_row`, times `sign`. Returns the ray's squared length."""
    rows, pivot_row, n, length, work = lp.rows, lp.pivot_row, len(lp.cost), 0.0, 0
    find_row(lp.inverse, leaving, lp.ray)
    for row, place in enumerate(lp.inverse.place_of):
        entry = lp.ray[place] = sign * lp.ray[place]
        if abs(entry) > ZERO:
            length += entry * entry
            pivot_row[n + row] = -entry
            for k in range(rows.start[row], lp.row_end[row]):
                pivot_row[rows.indices[k]] += entry * rows.value[k]
            work += 15 + as_int(lp.row_end[row] - rows.start[row])
    lp.inverse.sizes.work += 2 * work // 3
    return length


@inline
def _choose_entering(lp: Lp, slope: float) -> tuple[int, int]:
    """The ratio test. Returns the variable, or -1, and how many of `flipped` change bounds.

    The dual objective rises at `slope`, which falls at each breakpoint that the step passes.
    """
    variables, pivot_row, heap, size, reach = lp.variables, lp.pivot_row, lp.breakpoints, 0, 1e100
    for j in lp.active[: lp.progress.active]:
        direction = variables.direction[j]
        entry, reduced = direction * pivot_row[j], direction * variables.reduced_cost[j]
        if reduced < reach * entry and entry > _LEAST_PIVOT:
            heap.key[size], heap.column[size] = reduced / entry, j
            size += 1
            if entry * (variables.upper[j] - variables.lower[j]) >= slope:
                reach = min(reach, (max(reduced, 0.0) + _DUAL_FEASIBLE) / entry)
    lp.inverse.sizes.work += 15 * size
    heapify(heap, size)
    passed, largest = 0, 0.0
    while size:
        j = heap.column[0]
        slope -= abs(pivot_row[j]) * (variables.upper[j] - variables.lower[j])
        if slope <= _FEASIBLE / 2:
            break
        lp.flipped[passed], largest = j, max(largest, abs(pivot_row[j]))
        passed, size = passed + 1, size - 1
        sift_down(heap, size, 0, heap.key[size], heap.column[size])
    if not size:
        return -1, 0
    # Of the breakpoints that all but tie with the last, take the largest pivot (Harris 1973).
    entering = as_int(heap.column[0])
    for k in range(size):
        reach = min(reach, max(heap.key[k], 0.0) + _DUAL_FEASIBLE / abs(pivot_row[heap.column[k]]))
    for k in range(size):
        if heap.key[k] <= reach and abs(pivot_row[heap.column[k]]) > abs(pivot_row[entering]):
            entering = as_int(heap.column[k])
    while abs(pivot_row[entering]) < _PIVOT_SHARE * min(largest, 1.0):
        passed -= 1
        entering = as_int(lp.flipped[passed])
    return entering, passed


@inline
def _move_duals(lp: Lp, step: float) -> None:
    """Also clears the pivot row."""
    for j in lp.active[: lp.progress.active]:
        lp.variables.reduced_cost[j] -= step * lp.pivot_row[j]
        lp.pivot_row[j] = 0.0


@inline
def _pivot(lp: Lp, leaving: int, entering: int, sign: float, length: float) -> None:
    """Move the values and weights, and exchange the two. `solved` is the entering column."""
    variables, inverse, solved = lp.variables, lp.inverse, lp.solved
    left, pivot = inverse.basic[leaving], solved[leaving]
    bound = variables.upper[left] if sign > 0 else variables.lower[left]
    step, weight = (variables.value[left] - bound) / pivot, length / (pivot * pivot)
    solve_column(inverse, lp.ray)
    overlap = -2 * sign / pivot
    for place, variable in enumerate(inverse.basic):
        entry = solved[place]
        variables.value[variable] -= step * entry
        updated = variables.weight[variable] + entry * (entry * weight + overlap * lp.ray[place])
        variables.weight[variable] = max(updated, _LEAST_WEIGHT)
    lp.progress.objective += step * variables.reduced_cost[entering]
    variables.value[entering] += step
    variables.value[left], variables.weight[entering] = bound, max(weight, _LEAST_WEIGHT)
    variables.direction[left] = -sign if variables.lower[left] < variables.upper[left] else 0.0
    variables.direction[entering] = 0.0
    variables.is_basic[left], variables.is_basic[entering] = False, True
    exchange(inverse, leaving, entering, solved)


@routine
def iterate(lp: Lp, limit: float, iterations: int) -> int:
    """Pivot until the objective passes `limit`. The inverse must have room for these updates.

    INFEASIBLE leaves its evidence in `ray`. UNSTABLE asks for a `refresh`.
    """
    variables, inverse = lp.variables, lp.inverse
    for done in range(iterations + 1):
        if lp.progress.objective > limit:
            return CUT_OFF
        leaving, excess = _choose_leaving(lp)
        inverse.sizes.work += 2 * len(lp.ray)
        if leaving < 0:
            return OPTIMAL
        if done == iterations:
            break
        lp.progress.iterations += 1
        inverse.sizes.work += 300 + 2 * lp.progress.active + 5 * len(lp.ray)
        sign, left = 1.0 if excess > 0 else -1.0, inverse.basic[leaving]
        length = _find_pivot_row(lp, leaving, sign)
        entering, flips = _choose_entering(lp, abs(excess))
        if entering < 0:
            clear(lp.pivot_row)
            return INFEASIBLE
        clear(lp.solved)
        _add_column(lp.columns, inverse.place_of, entering, 1.0, lp.solved)
        solve_column(inverse, lp.solved)
        pivot = lp.pivot_row[entering]
        if not abs(sign * lp.solved[leaving] - pivot) < 1e-6 * abs(pivot):
            clear(lp.pivot_row)
            return UNSTABLE
        for j in lp.flipped[:flips]:
            _move_to_bound(lp, as_int(j), -variables.direction[j])
        if flips:
            _settle(lp)
        step = max(variables.reduced_cost[entering] / pivot, 0.0)
        _pivot(lp, leaving, entering, sign, length)
        _move_duals(lp, step)
        variables.reduced_cost[entering], variables.reduced_cost[left] = 0.0, -sign * step
    return UNFINISHED
