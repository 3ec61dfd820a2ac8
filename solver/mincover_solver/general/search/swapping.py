"""Annealing on a 0/1 MIP with amounts, by flips and by swaps between columns that are alike.

A row may be violated, at its weight for each unit. The weights adapt, so that each row is violated
for a given share of the time, and that share falls with the temperature.
"""

import math
from typing import NamedTuple

import numpy as np

from mincover_solver.compiled.arrays import BoolArray, Float64Array, IndexArray, Scalars, indices
from mincover_solver.compiled.jit import as_int, inline, kernel, routine
from mincover_solver.compiled.rng import RandomState, random_below, random_fraction, random_state
from mincover_solver.core.run import Run
from mincover_solver.general.search.landscape import usual_size
from mincover_solver.mip.model import Mip
from mincover_solver.mip.sparse import SparseRows, clear, copy, rows_from
from mincover_solver.sparse.matrix import entries_of

_ALIKE, _COMPARED = 24, 240  # the partners that a column keeps, and the draws that they are from
_TRIES = 6  # partners drawn for a move. One of them is any column that shares a row
_LEAST_BATCH, _LOOKS_PER_BATCH = 1_000, 50  # moves between changes of the weights
_DECAY = 0.01  # of the weight of a row that holds throughout a batch
_FIRMNESS = 2.0  # a first weight over the row's multiplier
_LEAST_WEIGHT, _MOST_WEIGHT = 1e-3, 1e9  # in usual costs for a usual amount
_LEAST_GAIN = 1e-9  # in usual costs


class _Floors(NamedTuple):
    """Each bound of a row, as a load that must reach `least`. Costs and entries are near 1."""

    cost: Float64Array
    columns: SparseRows
    rows: SparseRows
    least: Float64Array
    alike: IndexArray  # _ALIKE for each column


class _SwapCounts(Scalars):
    matched: int  # columns whose `alike` are known
    violated: int
    cost: float
    cutoff: float
    has_found: bool


class _SwapState(NamedTuple):
    is_chosen: BoolArray
    short: Float64Array  # per row: `least` less its load
    weight: Float64Array
    violated_for: Float64Array  # per row: looks of this batch
    best: BoolArray
    rng: RandomState
    tally: _SwapCounts


@inline
def _any_of(lines: SparseRows, rng: RandomState, line: int) -> int:
    first = as_int(lines.start[line])
    return as_int(lines.indices[first + random_below(rng, as_int(lines.start[line + 1]) - first)])


@inline
def _neighbour(floors: _Floors, rng: RandomState, column: int) -> int:
    """Any column of any of its rows."""
    columns, rows = floors.columns, floors.rows
    if columns.start[column] == columns.start[column + 1]:
        return column
    return _any_of(rows, rng, _any_of(columns, rng, column))


@kernel
def _match(floors: _Floors, state: _SwapState, distances: Float64Array, budget: int) -> int:
    """Writes `alike`, for columns from `matched` on: the nearest by their weighted entries."""
    columns, own, tally, work = floors.columns, state.short, state.tally, 0
    clear(own)
    while tally.matched < len(floors.cost) and work < budget:
        column, tally.matched = tally.matched, tally.matched + 1
        alike = floors.alike[column * _ALIKE : (column + 1) * _ALIKE]
        alike[:], distances[:], worst = column, math.inf, 0
        for k in range(columns.start[column], columns.start[column + 1]):
            own[columns.indices[k]] = columns.value[k]
        for _ in range(min(_COMPARED, 3 * len(floors.cost))):
            other, distance = _neighbour(floors, state.rng, column), 0.0
            for k in range(columns.start[other], columns.start[other + 1]):
                row = columns.indices[k]
                distance += state.weight[row] * (abs(columns.value[k] - own[row]) - abs(own[row]))
            work += 15 + as_int(columns.start[other + 1] - columns.start[other])
            is_nearer = distance < distances[worst] and other != column
            for place in range(_ALIKE if is_nearer else 0):
                is_nearer &= alike[place] != other
            if is_nearer:
                alike[worst], distances[worst] = other, distance
                for place in range(_ALIKE):
                    worst = place if distances[place] > distances[worst] else worst
        for k in range(columns.start[column], columns.start[column + 1]):
            own[columns.indices[k]] = 0.0
    return work


@inline
def _change(floors: _Floors, state: _SwapState, column: int, sign: float) -> float:
    """Of the cost and the weighted violations, if it is taken (1) or dropped (-1)."""
    columns, change = floors.columns, sign * floors.cost[column]
    for k in range(columns.start[column], columns.start[column + 1]):
        short = state.short[columns.indices[k]]
        shift = max(short - sign * columns.value[k], 0.0) - max(short, 0.0)
        change += state.weight[columns.indices[k]] * shift
    return float(change)


@inline
def _flip(floors: _Floors, state: _SwapState, column: int, sign: float) -> None:
    columns, violated = floors.columns, 0
    for k in range(columns.start[column], columns.start[column + 1]):
        old = state.short[columns.indices[k]]
        new = state.short[columns.indices[k]] = old - sign * columns.value[k]
        violated += as_int(new > 0) - as_int(old > 0)
    state.is_chosen[column] = sign > 0
    state.tally.cost += sign * floors.cost[column]
    state.tally.violated += violated


@inline
def _move(floors: _Floors, state: _SwapState, temperature: float) -> int:
    """Flip a column, alone or with the best of a few partners, by Metropolis's rule."""
    rng, start, column = state.rng, floors.columns.start, random_below(state.rng, len(floors.cost))
    was_chosen = state.is_chosen[column]
    sign, partner, gain = -1.0 if was_chosen else 1.0, -1, 0.0
    change, is_flipped = _change(floors, state, column, sign), False
    work = 50 + as_int(start[column + 1] - start[column])
    for attempt in range(_TRIES):
        if attempt:
            other = as_int(floors.alike[column * _ALIKE + random_below(rng, _ALIKE)])
        else:
            other = _neighbour(floors, rng, column)
        if state.is_chosen[other] == was_chosen or other == column:
            continue
        if not is_flipped:
            _flip(floors, state, column, sign)
            is_flipped, work = True, 2 * work
        work += 10 + as_int(start[other + 1] - start[other])
        mended = -_change(floors, state, other, -sign)
        if mended > gain:
            partner, gain = other, mended
    change -= gain
    is_taken = change < 20 * temperature and change < -temperature * math.log(random_fraction(rng))
    if is_taken != is_flipped:
        _flip(floors, state, column, sign if is_taken else -sign)
    if is_taken and partner >= 0:
        _flip(floors, state, partner, -sign)
    return work


@routine
def _recount(floors: _Floors, state: _SwapState) -> None:
    """So that rounding errors do not pile up."""
    copy(state.short, floors.least)
    state.tally.cost, state.tally.violated = 0.0, 0
    for least in floors.least:
        state.tally.violated += least > 0
    for column, is_chosen in enumerate(state.is_chosen):
        if is_chosen:
            _flip(floors, state, column, 1.0)


@kernel
def _anneal(
    floors: _Floors, state: _SwapState, temperature: float, leniency: float, budget: int
) -> int:
    """Writes each solution within the cutoff to `best`, and lowers the cutoff below it."""
    tally, work = state.tally, len(floors.columns.value)
    _recount(floors, state)
    while work < budget:
        clear(state.violated_for)
        for _ in range(_LOOKS_PER_BATCH):
            for _ in range(max(_LEAST_BATCH, len(floors.cost)) // _LOOKS_PER_BATCH):
                work += _move(floors, state, temperature)
                if not tally.violated and tally.cost <= tally.cutoff:
                    tally.cutoff, tally.has_found = tally.cost - _LEAST_GAIN, True
                    copy(state.best, state.is_chosen)
            for row, short in enumerate(state.short):
                state.violated_for[row] += short > 0
        for row, looks in enumerate(state.violated_for):
            weight = state.weight[row] * (1 + _DECAY * (looks / _LOOKS_PER_BATCH / leniency - 1))
            state.weight[row] = min(max(weight, _LEAST_WEIGHT), _MOST_WEIGHT)
        work += _LOOKS_PER_BATCH * len(state.short) // 2
    return work


class Swapping:
    """The MIP has a column, and no entry below 0. `multipliers` has one for each of its rows."""

    def __init__(self, mip: Mip, multipliers: Float64Array, start: BoolArray, run: Run) -> None:
        self._run, self._offset = run, mip.offset
        self.usual_cost = usual_size(mip.cost[mip.cost != 0])
        sums, by_row, count = mip.row_sums, mip.rows, mip.column_count
        floors, ceilings = np.flatnonzero(mip.row_lower > 0), np.flatnonzero(mip.row_upper < np.inf)
        origins = np.append(floors, ceilings)
        units = np.where(sums.most > 0, sums.most / sums.length.clip(1), 1.0)[origins]
        units[len(floors) :] *= -1
        row, entries = entries_of(by_row.start, indices(origins))
        column, value = by_row.indices[entries], by_row.value[entries] / units[row]
        with np.errstate(all="ignore"):
            least = np.append(mip.row_lower[floors], mip.row_upper[ceilings]) / units
            weight = _FIRMNESS * np.fmax(multipliers[origins] * units / self.usual_cost, 0.0)
        self._floors = _Floors(
            mip.cost / self.usual_cost,
            rows_from(column, row, value, count),
            rows_from(row, column, value, len(origins)),
            least,
            np.empty(count * _ALIKE, np.uint32),
        )
        self._state = _SwapState(
            start.copy(),
            np.zeros(len(origins)),
            np.fmin(weight + 2 * _LEAST_WEIGHT, _MOST_WEIGHT),
            np.zeros(len(origins)),
            start.copy(),
            random_state(run.rng),
            _SwapCounts(),
        )
        run.spend(300_000 + 30 * len(value))

    @property
    def latest(self) -> BoolArray:
        """Where it stands, which may break rows."""
        return self._state.is_chosen

    def prepare(self, work: int) -> bool:
        """Whether it is ready to search."""
        self._run.spend(_match(self._floors, self._state, np.empty(_ALIKE), work))
        return bool(self._state.tally.matched == len(self._floors.cost))

    def search(
        self, cutoff: float, temperature: float, leniency: float, work: int
    ) -> BoolArray | None:
        """The best solution that it meets within the cutoff. Rounding may have it break a row.

        `leniency` is the share of the time for which a row is to be violated.
        """
        floors, state, unit = self._floors, self._state, self.usual_cost
        state.tally.cutoff, state.tally.has_found = (cutoff - self._offset) / unit, False
        self._run.spend(_anneal(floors, state, temperature / unit, leniency, work))
        return state.best.copy() if state.tally.has_found else None
