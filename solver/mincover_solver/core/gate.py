"""The one gate: every cover and certificate is checked on the whole instance before it is shown."""

import math
from typing import Protocol

import numpy as np

from mincover_solver.catalog.selection import Selection
from mincover_solver.compiled.arrays import Float64Array, IndexArray, mask_of, where
from mincover_solver.core.run import Run
from mincover_solver.model.instance import Instance
from mincover_solver.sparse.covers import (
    InvalidCoverError,
    cost_of,
    distinct_columns,
    without_dearest_redundant,
)
from mincover_solver.sparse.duals import priced
from mincover_solver.sparse.matrix import cover_counts, matrix_from_columns
from mincover_solver.sparse.residual import Residual, residual
from mincover_solver.sparse.tolerances import LAST_BITS, SUMMING_ERROR


class CoverGate(Protocol):
    """Where a plain method's covers and bounds go: `Gate`, or one for a model lowered to plain."""

    open: Residual  # its rows' parents are the instance's elements
    settled_cost: float  # what the objective is above a cover's cost in `open`

    def columns_of(self, sets: IndexArray) -> IndexArray:
        """What the instance's sets come to in `open`."""

    def values_by_set(self, values: Float64Array) -> Float64Array:
        """From one for each column of `open`. A set that is settled has 0 or 1."""

    def offer_warm_start(self, sets: IndexArray) -> None: ...
    def offer_cover(self, columns: IndexArray) -> None: ...
    def offer_multipliers(self, multipliers: Float64Array) -> None: ...
    def offer_bound(self, bound: float) -> None: ...


class Cut(Protocol):
    """A residual of either engine."""

    @property
    def column_to_parent(self) -> IndexArray: ...
    @property
    def taken(self) -> IndexArray: ...


def parent_values(cut: Cut, values: Float64Array, count: int) -> Float64Array:
    """For the parent's `count` columns, of which the taken ones have 1."""
    lifted = np.zeros(count)
    lifted[cut.column_to_parent], lifted[cut.taken] = values, 1.0
    return lifted


class Gate:
    """`open` is what is left to decide, once required, excluded and free sets are settled.

    Covers and multipliers are offered for `open`, by one thread at a time.
    """

    def __init__(self, instance: Instance, selection: Selection, run: Run) -> None:
        self._run = run
        cost = np.ones(instance.set_count) if run.config.ignore_costs else instance.costs.copy()
        cost[selection.excluded] = math.inf
        whole = matrix_from_columns(cost, instance.starts, instance.members, instance.element_count)
        self._whole = whole
        self._required = selection.required
        self._is_required = mask_of(selection.required, whole.column_count)
        settled = self._is_required | (cost == 0)
        self.settled_cost = cost_of(whole, selection.required)
        self._coverable = np.diff(whole.row_start) > cover_counts(whole, selection.excluded)
        self.uncovered = where(~self._coverable)
        self.open = residual(whole, where(settled), cost < math.inf, wanted=self._coverable)
        self._covered_value = total_value = float(instance.element_count)
        if instance.values is None:
            self._covered_value -= len(self.uncovered)
        else:
            total_value = math.fsum(instance.values.tolist())
            self._covered_value = math.fsum(instance.values[self._coverable].tolist())
        known = {} if run.state.cover is None else self._facts_of(run.state.upper_bound)
        run.publish(total_value=total_value, **known)

    def columns_of(self, sets: IndexArray) -> IndexArray:
        return self.open.columns_from_parent(sets)

    def values_by_set(self, values: Float64Array) -> Float64Array:
        return parent_values(self.open, values, self._whole.column_count)

    def offer_cover(self, columns: IndexArray) -> None:
        self.offer_sets(self.open.parent_cover(columns))

    def offer_warm_start(self, sets: IndexArray) -> None:
        """If they are a cover as they stand, no free set takes the place of one of theirs."""
        sets = np.concatenate((sets, self._required))
        if cover_counts(self._whole, sets)[self._coverable].all():
            self.offer_sets(sets)

    def offer_sets(self, sets: IndexArray) -> None:
        """Offer a cover of the instance itself."""
        whole = self._whole
        sets = distinct_columns(whole, sets)
        count = cover_counts(whole, sets)
        is_required = self._is_required[sets]
        if not count[self._coverable].all() or is_required.sum() != len(self._required):
            raise InvalidCoverError("The cover misses an element or a required set.")
        if np.isinf(whole.cost[sets]).any():
            raise InvalidCoverError("The cover holds an excluded set.")
        needed = without_dearest_redundant(whole, sets[~is_required], count)
        cover = np.sort(np.concatenate((needed, self._required)))
        cost, state = cost_of(whole, cover), self._run.state
        if state.status == "optimal" or (
            state.upper_bound is not None and cost >= state.upper_bound * (1 - LAST_BITS)
        ):
            return
        found = {"cover": cover, "time_to_best": self._run.elapsed, **self._facts_of(cost)}
        self._publish(state.lower_bound or 0.0, cost, **found)

    def offer_multipliers(self, multipliers: Float64Array) -> None:
        lifted = np.zeros(self._whole.row_count)
        lifted[self.open.row_to_parent] = np.fmax(multipliers, 0.0)
        # The rows of a required set keep multiplier 0, so its reduced cost is its cost.
        bound, state = self.settled_cost + priced(self._whole, lifted)[0], self._run.state
        if bound > (-1 if state.certified_bound is None else state.certified_bound):
            self._publish(bound, state.upper_bound, multipliers=lifted, certified_bound=bound)

    def offer_bound(self, bound: float) -> None:
        """A proved bound on the covers of `open`."""
        state, bound = self._run.state, self.settled_cost + bound
        if not float(bound).is_integer():  # 3 steps of 0.1 are more than a cost of 0.3
            bound *= 1 - LAST_BITS
        if state.lower_bound is None or bound > state.lower_bound:
            self._publish(bound, state.upper_bound)

    def _facts_of(self, cost: float | None) -> dict[str, object]:
        return {"cost": cost, "covered_value": self._covered_value}

    def _publish(self, lower: float, upper: float | None, **changes: object) -> None:
        lower = max(lower, self._run.state.lower_bound or 0.0)
        status = "unknown" if upper is None else "feasible"
        if upper is not None and lower >= upper * (1 - SUMMING_ERROR):
            lower, status = upper, "optimal"
        self._run.publish(status=status, lower_bound=lower, upper_bound=upper, **changes)
