"""Multipliers to start an ascent from."""

import math

import numpy as np

from mincover_solver.compiled.arrays import where
from mincover_solver.core.run import Run
from mincover_solver.formulation.duals import (
    Duals,
    priced,
    with_best_share_multiplier,
)
from mincover_solver.formulation.model import UNLIMITED, Model
from mincover_solver.model.snapshot import BUDGET, MAX_SETS
from mincover_solver.sparse.duals import cost_shares

_SCALES_TRIED = 8
_LEAST_SIZE = 1e-12


def first_duals(model: Model, run: Run) -> Duals:
    """A guess of their shape, at the best of several scales. Its numbers must be near 1."""
    cap, side = model.penalty / model.need, np.zeros_like(model.side.least)
    has_costs = (model.matrix.cost > 0).any()
    shape = (
        np.maximum(cost_shares(model.matrix), 0.0)
        if has_costs
        else np.where(cap < math.inf, cap, 0.0)
    )

    def at_scale(scale: float) -> Duals:
        run.check()
        run.spend(3 * model.matrix.nonzero_count + 50 * model.matrix.column_count)
        multipliers = np.append(np.minimum(scale * shape, cap), side)
        duals = priced(model, with_best_share_multiplier(model, multipliers))
        return _with_best_limit_multiplier(model, duals)

    best = at_scale(1.0)
    for power in range(1, _SCALES_TRIED):
        trial = at_scale((2.0 if has_costs else 0.5) ** power)
        if trial.bound <= best.bound:
            break
        best = trial
    return best


def _with_best_limit_multiplier(model: Model, duals: Duals) -> Duals:
    """The price at which the columns that gain just fit the budget, or else `max_sets`."""
    has_budget = model.budget < math.inf
    if not has_budget and model.max_sets == UNLIMITED:
        return duals
    sizes = model.expense if has_budget else np.ones_like(model.expense)
    gaining = where((duals.reduced_cost < 0) & (sizes > _LEAST_SIZE))
    rates = -duals.reduced_cost[gaining] / sizes[gaining]
    order = np.argsort(-rates)
    limit = model.budget if has_budget else model.max_sets
    last = np.searchsorted(np.cumsum(sizes[gaining][order]), limit, side="right")
    if last == len(order):
        return duals
    duals.multipliers[len(model.demand) + (BUDGET if has_budget else MAX_SETS)] = -rates[
        order[last]
    ]
    return priced(model, duals.multipliers)
