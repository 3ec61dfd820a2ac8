"""A short search with HiGHS for a choice that refutes a claim. Nothing that it says is trusted."""

import time
from collections.abc import Iterator
from typing import Any

import highspy
import numpy as np
from scipy.sparse import coo_array, csc_array, diags_array, hstack

from mincover._checks import Mask, Statement

_SECONDS = 3.0  # for all the searches of one result
_MOST_NONZEROS = 100_000  # beside the cover's own, so that HiGHS gets somewhere in that time


class Rivals:
    def __init__(self) -> None:
        self._seconds_left = _SECONDS

    def best_found(self, statement: Statement, near: Mask) -> Mask | None:
        """A good choice, which may break a rule by HiGHS's tolerances."""
        if self._seconds_left <= 0 or not statement.instance.element_count:
            return None
        if (searched := statement.for_rivals(near)) is None:
            return None
        statement = searched
        began, sets = time.monotonic(), _candidates(statement, near)
        highs = highspy.Highs()
        highs.silent()
        highs.setOptionValue("time_limit", self._seconds_left)
        highs.setOptionValue("mip_rel_gap", 0.0)
        highs.setOptionValue("threads", 1)  # The first run in a process fixes it for all.
        _load(highs, statement, sets)
        start = np.concatenate((near[sets], statement.covered(near))).astype(float)
        highs.setSolution(len(start), np.arange(len(start), dtype=np.int32), start)
        highs.run()
        self._seconds_left -= time.monotonic() - began
        if not (solution := highs.getSolution()).value_valid:
            return None
        chosen = np.zeros_like(near)
        chosen[sets] = np.array(solution.col_value[: len(sets)]) > 0.5
        return chosen


def _load(highs: Any, statement: Statement, sets: Any) -> None:
    """A variable for each of these sets, and then one for each element: whether it is covered."""
    least = np.concatenate((statement.required[sets], statement.must_cover)).astype(float)
    count, every = len(least), np.arange(len(least), dtype=np.int32)
    highs.addVars(count, least, np.ones(count))
    highs.changeColsCost(count, every, _objective(statement, sets))
    highs.changeColsIntegrality(count, every, np.ones(count, np.uint8))
    for of_sets, of_elements, lower, upper in _rules(statement, sets):
        size = of_sets.shape[0]
        if of_elements is None:
            of_elements = (size, statement.instance.element_count)
        rows = hstack([coo_array(of_sets), coo_array(of_elements)], "csr")
        bounds = np.full(size, lower, float), np.full(size, upper, float)
        highs.addRows(size, *bounds, rows.nnz, rows.indptr[:-1], rows.indices, rows.data)


def _candidates(statement: Statement, near: Mask) -> Any:
    """The given sets and the required, and those that cost the least for their size."""
    sizes, allowed = np.diff(statement.instance.starts), np.flatnonzero(~statement.excluded)
    order = allowed[np.argsort(statement.costs[allowed] / np.maximum(sizes[allowed], 1))]
    cheapest = order[np.cumsum(sizes[order] + 1) <= _MOST_NONZEROS]
    return np.union1d(cheapest, np.flatnonzero((near | statement.required) & ~statement.excluded))


def _objective(statement: Statement, sets: Any) -> Any:
    if statement.rules.objective == "coverage":
        of_sets, of_elements = np.zeros(len(sets)), statement.values
    else:
        changes = np.where(statement.initial[sets], -1, 1) * statement.change_cost
        of_sets, of_elements = statement.costs[sets] + changes, statement.penalty * statement.values
    prices = np.concatenate((of_sets, -of_elements))
    return prices / _unit_of(prices)


def _rules(statement: Statement, sets: Any) -> Iterator[tuple[Any, Any, Any, Any]]:
    """Blocks of rows: their entries for the sets and for the elements, and their two limits."""
    instance, rules = statement.instance, statement.rules
    demands, given = statement.demands.astype(float), np.ones(instance.nonzero_count)
    if instance.amounts is not None:  # In units that make each demand 10,000.
        units = np.where(demands > 0, demands / 10_000, 1.0)
        given = np.minimum(instance.amounts, demands[instance.members]) / units[instance.members]
        demands = demands / units
    entries: Any = given, instance.members, instance.starts
    holds = csc_array(entries, (instance.element_count, instance.set_count))[:, sets]
    yield holds, diags_array(-demands), 0, np.inf
    if rules.exact:
        yield holds, None, 0, statement.demands
    if rules.budget is not None:
        unit = _unit_of(costs := statement.costs[sets])
        yield costs[None] / unit, None, 0, rules.budget / unit
    if rules.max_sets is not None:
        yield 1.0 * ~statement.existing[sets][None], None, 0, rules.max_sets
    if rules.min_coverage:
        unit = _unit_of(statement.values)
        wanted = rules.min_coverage * statement.total_value / unit
        yield np.zeros((1, len(sets))), statement.values[None] / unit, wanted, np.inf
    if instance.group_labels:
        grouped = np.flatnonzero(statement.groups[sets] >= 0)
        entries = np.ones(len(grouped)), (statement.groups[sets[grouped]], grouped)
        in_group = coo_array(entries, (len(instance.group_labels), len(sets)))
        yield in_group, None, *statement.group_limits
    if sums := statement.sums:
        units = np.array([_unit_of(limit.amounts) for limit in sums])
        rows = np.repeat(np.arange(len(sums)), [len(limit.sets) for limit in sums])
        amounts = np.concatenate([limit.amounts for limit in sums]) / units[rows]
        entries = amounts, (rows, np.concatenate([limit.sets for limit in sums]))
        sides = [(each.least or 0, np.inf if each.most is None else each.most) for each in sums]
        least, most = np.array(sides, float).T / units
        yield csc_array(entries, (len(sums), instance.set_count))[:, sets], None, least, most


def _unit_of(amounts: Any) -> float:
    """HiGHS's tolerances are absolute, so the largest amount is made a round 10,000."""
    return float(np.abs(amounts).max(initial=0)) / 10_000 or 1.0
