"""A model with the best choice and bounds found for it so far. The general engine works on this."""

import math
import threading
from collections.abc import Callable

import numpy as np

from mincover_solver.compiled.arrays import Float64Array, IndexArray
from mincover_solver.formulation.duals import (
    Duals,
    Multipliers,
    no_multipliers,
    priced,
    with_best_share_multiplier,
)
from mincover_solver.formulation.model import Model, evaluate, total, without_useless
from mincover_solver.sparse.cost_step import cost_step
from mincover_solver.sparse.covers import distinct_columns
from mincover_solver.sparse.tolerances import LEAST_GAIN, STEP_SLACK


def step_of(amounts: Float64Array) -> float:
    """A number of which each of the finite ones is a multiple, or else 0."""
    return cost_step(np.abs(amounts[(amounts != 0) & np.isfinite(amounts)]))


class Problem:
    """Safe to share among threads. There may be no choice yet, and there may be none at all.

    With `offset`, an objective here becomes the user's, or minus the covered value. It only sets
    the scale of the tolerance: every number here is the model's own.
    """

    def __init__(
        self,
        model: Model,
        on_change: "Callable[[Problem], None] | None" = None,
        offset: float = 0.0,
    ) -> None:
        self.model, self.offset = model, offset
        cost, penalty = model.matrix.cost, model.penalty[model.penalty < math.inf]
        terms = np.concatenate((cost, penalty))
        self.step = step_of(terms)  # every objective is a multiple of it, unless it is 0
        self.floor = total(cost[cost < 0])
        self._least_term = float(np.abs(terms[terms != 0]).min()) if terms.any() else 1.0
        # No choice comes to more, so a bound above it says that there is none.
        self.ceiling = float(terms[terms > 0].sum()) * (1 + LEAST_GAIN)
        self.choice: IndexArray | None = None  # ascending
        self.upper_bound = self._expense = math.inf
        self.lower_bound = self.floor  # infinite once it is proved that there is no choice
        self.duals = priced(model, no_multipliers(model))  # those that prove the most
        self._on_change = on_change
        self._lock = threading.RLock()

    @property
    def cutoff(self) -> float:
        """The most that a better choice can come to. It is finite, and never rises."""
        upper = self.upper_bound
        return self.ceiling if upper == math.inf else self.cutoff_below(upper)

    def cutoff_below(self, objective: float) -> float:
        by_step = self.step - STEP_SLACK * (abs(objective) - 2 * self.floor)
        by_share = LEAST_GAIN * (abs(self.offset + objective) or self._least_term)
        return min(objective - max(by_step, by_share), math.nextafter(objective, -math.inf))

    @property
    def solved(self) -> bool:
        """The best choice is optimal, or there is none."""
        return self.lower_bound >= self.upper_bound

    def offer_choice(self, columns: IndexArray) -> bool:
        """Keep it, less its useless columns, if it obeys the rules and is the best yet.

        Between equals the one of less expense is kept, though that does not count as better.
        """
        columns = distinct_columns(self.model.matrix, columns)
        found = evaluate(self.model, columns)
        if found.broken:
            return False
        trimmed = without_useless(self.model, columns)
        if len(trimmed) < len(columns) and not (lighter := evaluate(self.model, trimmed)).broken:
            columns, found = trimmed, lighter
        with self._lock:
            is_better = found.objective < self.upper_bound
            if (found.objective, found.expense) >= (self.upper_bound, self._expense) or self.solved:
                return False
            self.choice, self.upper_bound, self._expense = columns, found.objective, found.expense
            self._changed(self.lower_bound)
        return is_better

    def offer_multipliers(self, multipliers: Multipliers) -> Duals:
        """Price them, and keep them if they prove the best bound yet."""
        duals = priced(self.model, with_best_share_multiplier(self.model, multipliers))
        with self._lock:
            if duals.bound > self.duals.bound:
                self.duals = duals
                self._changed(max(self.lower_bound, self.rounded_up(duals.bound)))
        return duals

    def offer_bound(self, bound: float) -> None:
        """The caller has proved that no choice better than the best one is below `bound`.

        It must be net of rounding error. Infinity says that there is no better choice, and so,
        if there is none yet, that the model is infeasible.
        """
        with self._lock:
            bound = self.rounded_up(bound)
            if bound > self.lower_bound:
                self._changed(bound)

    def rounded_up(self, bound: float) -> float:
        size = abs(bound) - 2 * self.floor
        if self.step and size < self.step / STEP_SLACK:
            return max(bound, math.ceil((bound - STEP_SLACK * size) / self.step) * self.step)
        return bound

    def _changed(self, bound: float) -> None:
        # A bound above the cutoff holds only for better choices. Other threads must never see it.
        self.lower_bound = self.upper_bound if bound > self.cutoff else bound
        if self._on_change:
            self._on_change(self)
