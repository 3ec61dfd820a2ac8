"""The volume algorithm (Barahona and Anbil 2000): Lagrangian bounds, with rough LP values."""

from typing import NamedTuple

import numpy as np

from mincover_solver.compiled.arrays import Float64Array, IndexArray, Scalars
from mincover_solver.compiled.jit import inline, kernel, routine
from mincover_solver.sparse.matrix import Matrix
from mincover_solver.sparse.tolerances import EPSILON


class Pace(Scalars):
    bound: float  # of `multipliers`, less rounding error
    step: float  # the share of the way to the target that a trial aims for
    memory: float  # the most weight that a trial gets in the averages
    patience: int  # trials without a gain before the step shrinks
    misses: int
    trials: int


class Volume(NamedTuple):
    multipliers: Float64Array  # the best so far
    direction: Float64Array  # per row: 1 less its cover by `values`
    values: Float64Array  # per column: how often it has had a negative reduced cost
    trial: Float64Array
    shortfall: Float64Array  # per row: 1 less its cover by the trial's negative columns
    negative: IndexArray
    pace: Pace


def new_volume(
    matrix: Matrix, multipliers: Float64Array, step: float, memory: float, patience: int
) -> Volume:
    rows, columns = matrix.row_count, matrix.column_count
    return Volume(
        multipliers.copy(),
        np.zeros(rows),
        np.zeros(columns),
        np.zeros(rows),
        np.zeros(rows),
        np.zeros(columns, np.uint32),
        Pace(step=step, memory=memory, patience=patience),
    )


@inline
def _evaluate(
    cost: Float64Array, start: IndexArray, rows: IndexArray, volume: Volume
) -> tuple[float, int]:
    """The trial's bound, and how many columns are negative. Writes negative and shortfall."""
    trial, shortfall = volume.trial, volume.shortfall
    count, deficit, total = 0, 0.0, 0.0
    for column in range(len(cost)):
        reduced = cost[column]
        for k in range(start[column], start[column + 1]):
            reduced -= trial[rows[k]]
        volume.negative[count] = column
        count += reduced < 0
        deficit -= min(reduced, 0.0)
    for row in range(len(trial)):
        total += trial[row]
        shortfall[row] = 1.0
    for column in volume.negative[:count]:
        for k in range(start[column], start[column + 1]):
            shortfall[rows[k]] -= 1.0
    # A column that is negative, or nearly so, costs no more than the total.
    error = EPSILON * (len(rows) + len(trial) + 2) * max(total, deficit)
    return total - deficit - error, count


@routine
def volume_step(
    cost: Float64Array, start: IndexArray, rows: IndexArray, volume: Volume, target: float
) -> None:
    """One trial, aimed at a bound of `target`. The first evaluates the multipliers as given."""
    multipliers, direction, values, trial, shortfall, negative, pace = volume
    norm = 0.0
    for row in range(len(trial)):
        if multipliers[row] > 0 or direction[row] > 0:
            norm += direction[row] * direction[row]
    length = pace.step * (target - pace.bound) / max(norm, 1e-9) if pace.trials else 0.0
    for row in range(len(trial)):
        trial[row] = max(0.0, multipliers[row] + length * direction[row])
    bound, count = _evaluate(cost, start, rows, volume)

    across = along = 0.0
    for row in range(len(trial)):
        if trial[row] > 0 or shortfall[row] > 0:
            across += shortfall[row] * shortfall[row]
            along += shortfall[row] * direction[row]
    weight = 1.0
    if pace.trials:
        # The weight that makes the new direction shortest.
        weight = (norm - along) / max(across + norm - 2 * along, 1e-9)
        weight = min(max(weight, pace.memory / 10), pace.memory)
    for row in range(len(trial)):
        direction[row] += weight * (shortfall[row] - direction[row])
    for column in range(len(values)):
        values[column] *= 1 - weight
    for column in negative[:count]:
        values[column] += weight

    if bound > pace.bound or not pace.trials:
        for row in range(len(trial)):
            multipliers[row] = trial[row]
        pace.bound, pace.misses = bound, 0
        if along > 0:
            pace.step = min(2.0, pace.step * 1.1)
    else:
        pace.misses += 1
        if pace.misses >= pace.patience:
            pace.step, pace.misses = pace.step * 0.66, 0
    pace.trials += 1


@kernel
def volume_steps(matrix: Matrix, volume: Volume, target: float, enough: float, trials: int) -> int:
    """Stops early at a bound above `enough`. Returns the work."""
    done = 0
    while done < trials and not (volume.pace.trials and volume.pace.bound > enough):
        aim = min(target, 1.1 * volume.pace.bound) if volume.pace.bound > 0 else target
        volume_step(matrix.cost, matrix.column_start, matrix.column_rows, volume, aim)
        done += 1
    return done * (len(matrix.column_rows) // 2 + 3 * len(matrix.cost) + 4 * len(volume.trial))
