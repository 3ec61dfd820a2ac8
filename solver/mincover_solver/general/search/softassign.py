"""Softassign with self-amplification (Rangarajan, Gold and Mjolsness 1996), for exact covers.

Each column has a share, at first the exponential of minus its reduced cost over a temperature. A
sweep scales each row's shares to its demand, which alone would solve a smoothed LP. But a column
also earns a bonus in proportion to its share and its size. As that grows, every fractional column
is pushed to 0 or 1 at once, while the rows keep the shares near a partition.
"""

import math
from typing import NamedTuple

import numpy as np

from mincover_solver.compiled.arrays import Float64Array, IndexArray, Scalars, where
from mincover_solver.compiled.jit import kernel
from mincover_solver.core.run import WORK_PER_SLICE, Run
from mincover_solver.general.search.landscape import Landscape, PricedLandscape
from mincover_solver.model.membership import owners_of
from mincover_solver.sparse.matrix import columns_of, rows_of

_TINY, _HUGE = 1e-100, 1e100  # no share or factor leaves these, so none is lost to rounding
_NEGLIGIBLE = 1e-4  # a share that earns no bonus
# In temperatures, for a column of the usual size and a share of 1. Shares part at about 7.
_FIRST_BONUS, _LAST_BONUS = 4.0, 40.0
_WARM_UP = 0.03  # of the sweeps, before the bonus grows


class _Amplification(Scalars):
    bonus: float
    growth: float  # of the bonus, a sweep
    sets_factor: float  # 1 or less: what max_sets has scaled every share by


class _Shares(NamedTuple):
    share: Float64Array
    clipped: Float64Array  # per column: the factor that it gave up to stay at 1 or less
    earned: Float64Array  # per column: the bonus that its share holds
    size: Float64Array  # per column, over the usual
    factor: Float64Array  # per row: what it has scaled its columns' shares by
    pace: _Amplification


@kernel
def _start(land: Landscape, shares: _Shares, exponent: Float64Array, of_row: Float64Array) -> None:
    for column in range(len(exponent)):
        for row in rows_of(land.matrix, column):
            exponent[column] += of_row[row]
        shares.share[column] = math.exp(min(max(exponent[column], -200.0), 200.0))


@kernel
def _sweep(land: Landscape, shares: _Shares, sweeps: int) -> None:
    share, clipped, earned, size, factor, pace = shares
    for _ in range(sweeps):
        for row in range(len(factor)):
            held = _TINY
            for column in columns_of(land.matrix, row):
                held += share[column]
            # Between its demand and its cap, a row would scale nothing.
            scale = min(max(1 / factor[row], land.demand[row] / held), land.cap[row] / held)
            factor[row] = min(max(factor[row] * scale, _TINY), _HUGE)
            for column in columns_of(land.matrix, row):
                share[column] *= scale
        scale = min(1 / pace.sets_factor, land.limits.max_sets / (share.sum() + _TINY))
        pace.sets_factor = max(pace.sets_factor * scale, _TINY)
        pace.bonus *= pace.growth
        bonus = max(pace.bonus, _FIRST_BONUS)
        for column in range(len(share)):
            amount = max(share[column] * scale, _TINY)
            if amount > _NEGLIGIBLE or earned[column] > _NEGLIGIBLE:
                due = min(bonus * size[column] * min(amount, 1.0), 200.0)
                amount *= math.exp(due - earned[column]) * clipped[column]
                earned[column], clipped[column] = due, min(max(amount, 1.0), _HUGE)
            share[column] = min(amount, 1.0)


class Softassign:
    def __init__(
        self, priced: PricedLandscape, cost: Float64Array, temperature: float, sweeps: int, run: Run
    ) -> None:
        """`cost` and `temperature` are in the model's units, and the costs need not be its own."""
        self._land, multipliers, prices = priced
        self._run, matrix = run, self._land.matrix
        unit = self._land.limits.unit
        temperature = max(temperature / unit, _TINY)
        of_row = np.clip(multipliers / temperature, -200, 200)
        of_sets = min(prices.sets / temperature, 200)
        span = _LAST_BONUS / _FIRST_BONUS
        self._shares = shares = _Shares(
            share=np.zeros(matrix.column_count),
            clipped=np.ones(matrix.column_count),
            earned=np.zeros(matrix.column_count),
            size=np.diff(matrix.column_start).astype(np.float64),
            factor=np.exp(of_row),
            pace=_Amplification(
                bonus=_FIRST_BONUS / span**_WARM_UP,
                growth=span ** (1 / sweeps),
                sets_factor=math.exp(-of_sets),
            ),
        )
        side, _, price = self._land.weighted
        worth = np.bincount(
            owners_of(side.column_start), side.amounts * price[side.column_rows], len(cost)
        )
        _start(self._land, shares, (worth - cost / unit) / temperature - of_sets, of_row)
        shares.size[:] /= np.average(shares.size, weights=np.fmin(shares.share, 1.0)) or 1.0
        self._work_per_sweep = matrix.nonzero_count + 3 * matrix.column_count + 10 * len(of_row)
        self._sweeps_per_slice = min(WORK_PER_SLICE // self._work_per_sweep, sweeps // 50) + 1

    @property
    def is_over(self) -> bool:
        return bool(self._shares.pace.bonus > _LAST_BONUS)

    def advance(self) -> IndexArray:
        """The columns with more than half a share, after a slice. They may break any rule."""
        _sweep(self._land, self._shares, self._sweeps_per_slice)
        self._run.spend(self._sweeps_per_slice * self._work_per_sweep)
        return where(self._shares.share > 0.5)
