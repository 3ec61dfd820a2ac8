"""Rounds of first-order steps on a core, with pricing, so that a step costs the core alone."""

import math
from collections.abc import Iterator

import numpy as np

from mincover_solver.compiled.arrays import Float64Array, IndexArray, where
from mincover_solver.core.run import WORK_PER_SLICE, Run
from mincover_solver.formulation.duals import (
    Duals,
    priced,
)
from mincover_solver.formulation.model import Model
from mincover_solver.formulation.residual import restricted
from mincover_solver.general.first_duals import first_duals
from mincover_solver.general.steps import (
    Epoch,
    Iterate,
    StepCount,
    add_loads,
    load_ranges,
    sum_weights,
    take_steps,
)
from mincover_solver.model.snapshot import MIN_COVERAGE
from mincover_solver.sparse.core import best_per_row

_MOST_ROUNDS = 60
_FIRST_STEPS, _STEPS_GROWTH, _MOST_STEPS = 20, 1.25, 2_000
# The core holds the columns in use, this many times their number by reduced cost, each row's best
# few, and a share of all that is small beside the pricing which every round pays for anyway.
_CORE_PER_USED, _CORE_PER_ROW, _CORE_SHARE = 1.4, 3, 0.02
_IDLE_REACH = 0.2  # how far a value that is 0 or 1 is expected to move
_OWN_WEIGHT = 0.5  # of a multiplier's own size in its step, beside the usual size
_FIRST_BALANCE, _BALANCE_SMOOTHING = 0.5, 0.4


class PdhgAscent:
    """A round is an epoch of steps and one pricing. It works in units near 1."""

    def __init__(self, model: Model, start: Duals, cover: IndexArray | None, run: Run) -> None:
        self._run = run
        self._model, self._cost_unit, self._units = in_units(model)
        self._ranges = load_ranges(self._model)
        with np.errstate(all="ignore"):
            given = start.multipliers / self._units
        first = first_duals(self._model, run)
        of_rows = first.multipliers[: len(model.demand)]
        self._unit = float(of_rows.mean()) if of_rows.any() else 1.0
        self._best = self._latest = first
        if start.multipliers.any():
            self._best = self._latest = max(first, priced(self._model, given), key=_bound_of)
        self.values = np.zeros(model.matrix.column_count)
        if cover is not None:
            self.values[cover] = 1.0
        self._left_out = np.zeros(len(self._ranges.may_leave_out))
        self._balance, self._steps = _FIRST_BALANCE, float(_FIRST_STEPS)
        mean_size = max(model.matrix.nonzero_count / max(model.matrix.column_count, 1), 1)
        self._fewest_columns = 2 * min(self._model.need.sum() / mean_size, model.max_sets)
        self.rounds = 0
        self._doubts = math.inf, math.inf  # of the last two rounds, as one can be small by chance

    @property
    def bound(self) -> float:
        """Of the best round. It proves nothing until `multipliers` are priced."""
        return self._best.bound * self._cost_unit

    def has_settled(self, precision: float, offset: float) -> bool:
        """Whether the LP's optimum seems within this share of the bound plus `offset`."""
        doubt = max(self._doubts[0] / 3, self._doubts[1])
        return self.rounds >= _MOST_ROUNDS or doubt <= precision * abs(offset + self.bound)

    @property
    def multipliers(self) -> Float64Array:
        with np.errstate(all="ignore"):
            return self._best.multipliers * self._units

    def round(self) -> Iterator[None]:
        """Yields between slices."""
        model, run, columns = self._model, self._run, self._next_core()
        run.check()
        core = restricted(model, columns)
        run.check()
        epoch = self._new_epoch(core, np.concatenate((self.values[columns], self._left_out)))
        run.spend(300_000 + 2 * model.matrix.nonzero_count + 6 * core.matrix.nonzero_count)
        size = core.matrix.nonzero_count + 10 * (len(columns) + len(model.demand)) + 1
        while left := int(self._steps) - epoch.taken.steps:
            run.check()
            steps = min(left, 1 + WORK_PER_SLICE // size)
            run.spend(take_steps(core, self._ranges, epoch, steps))
            if steps < left:
                yield
        values, multipliers, _ = epoch.latest
        self.values = np.zeros(model.matrix.column_count)
        self.values[columns], self._left_out = np.split(values, [len(columns)])
        self._latest = priced(model, multipliers)
        run.spend(2 * model.matrix.nonzero_count + 20 * model.matrix.column_count)
        self._best = max(self._best, self._latest, key=_bound_of)
        self._rebalance(epoch)
        self._doubts = self._doubts[1], self._doubt(core, epoch.latest) * self._cost_unit
        self._steps = min(self._steps * _STEPS_GROWTH, _MOST_STEPS)
        self.rounds += 1

    def _next_core(self) -> IndexArray:
        matrix, reduced_cost = self._model.matrix, self._latest.reduced_cost
        is_used = self.values > 0
        used = max(int(is_used.sum()), self._fewest_columns)
        count = int(max(_CORE_PER_USED * used, _CORE_SHARE * matrix.column_count)) + 50
        if 1.5 * count > matrix.column_count:
            return np.arange(matrix.column_count, dtype=np.uint32)
        in_core = is_used | best_per_row(
            matrix, np.where(is_used, math.inf, reduced_cost), _CORE_PER_ROW
        )
        in_core[np.argpartition(reduced_cost, count)[:count]] = True
        return where(in_core)

    def _new_epoch(self, core: Model, values: Float64Array) -> Epoch:
        """A step suits the size of what it moves. Any such sizes keep the steps convergent."""
        multipliers = self._latest.multipliers.copy()
        loads, spans = np.zeros_like(multipliers), np.zeros_like(multipliers)
        add_loads(core, values, loads)
        reach = np.minimum(values, 1 - values) + _IDLE_REACH
        add_loads(core, reach, spans)
        weights, sums = self._balance * self._weights(core, multipliers), np.empty_like(values)
        sum_weights(core, weights, sums)
        anchor = Iterate(values, multipliers, loads)
        return Epoch(
            anchor,
            Iterate(*map(np.copy, anchor)),
            Iterate(*map(np.copy, anchor)),
            reach / np.where(sums > 0, sums, self._unit),
            np.maximum(weights / np.where(spans, np.abs(spans), 1.0), math.ulp(0.0)),
            StepCount(),
        )

    def _weights(self, core: Model, multipliers: Float64Array) -> Float64Array:
        rows, sizes = len(core.demand), np.abs(multipliers)
        unit = max(float(sizes[:rows].mean()) if rows else 0.0, self._unit / 100)
        per_column = unit * max(1.0, core.matrix.nonzero_count / max(core.matrix.column_count, 1))
        usual = np.full(len(sizes), unit)
        usual[:rows] = np.minimum(unit, self._ranges.cap[:rows] + unit / 100)
        usual[rows:] = per_column * 0.1 / core.side.usual_amounts
        usual[rows + MIN_COVERAGE] = unit / (core.value.mean() or 1.0) if rows else 0.0
        is_on = np.isfinite(self._ranges.least) | np.isfinite(self._ranges.most)
        weights: Float64Array = is_on * (_OWN_WEIGHT * sizes + usual)
        return weights

    def _rebalance(self, epoch: Epoch) -> None:
        """So that values and multipliers move alike, each as its own steps measure it."""
        anchor, latest = epoch.anchor, epoch.latest
        primal = ((latest.values - anchor.values) ** 2 / epoch.value_step).sum()
        change = latest.multipliers - anchor.multipliers
        dual = (change / epoch.multiplier_step * change).sum()
        ratio = math.sqrt(dual / primal) if primal > 0 else 16.0 if dual > 0 else 1.0
        self._balance *= min(max(ratio, 1 / 16), 16) ** _BALANCE_SMOOTHING
        self._balance = min(max(self._balance, 1e-4), 1e3)

    def _doubt(self, core: Model, point: Iterate) -> float:
        """How far the values' objective is from the bound, plus what they break, at its price."""
        ranges, columns = self._ranges, core.matrix.column_count
        short = np.maximum(ranges.least - point.loads, 0.0)
        over = np.maximum(point.loads - ranges.most, 0.0)
        is_capped, is_out = ranges.cap < math.inf, np.flatnonzero(self._left_out)
        objective = (core.matrix.cost * point.values[:columns]).sum()
        objective += (core.penalty[is_out] * self._left_out[is_out]).sum()
        objective += (ranges.cap[is_capped] * short[is_capped]).sum()
        broken = np.where(is_capped, 0.0, short) + over
        prices = self._weights(core, point.multipliers)
        return float(abs(objective - self._best.bound) + (broken * prices).sum())


def _bound_of(duals: Duals) -> float:
    return duals.bound


def in_units(model: Model) -> tuple[Model, float, Float64Array]:
    """The model with its numbers near 1, and the units of its objective and its multipliers."""
    costs = np.concatenate((model.matrix.cost, model.penalty[model.penalty < math.inf]))
    cost, side = float(np.abs(costs).max(initial=0.0)) or 1.0, model.side
    units = side.usual_amounts
    units[MIN_COVERAGE] = model.value.max(initial=0.0) or 1.0
    scaled = model.with_costs(model.matrix.cost / cost, model.penalty / cost)
    scaled = scaled._replace(value=model.value / units[MIN_COVERAGE], side=side.in_units(units))
    of_rows = np.ones(len(model.demand))
    if model.has_amounts:
        of_rows = model.amounts.usual(model.matrix)
        scaled = scaled._replace(amounts=model.amounts.in_units(model.matrix, of_rows))
    with np.errstate(over="ignore"):
        return scaled, cost, cost / np.append(of_rows, units)
