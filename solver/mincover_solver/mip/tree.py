"""One branch and bound on one MIP: it builds the machine, and runs it a slice at a time."""

import math
from typing import NamedTuple

import numpy as np

from mincover_solver.compiled.arrays import BoolArray, Float64Array
from mincover_solver.compiled.heap import empty_heap
from mincover_solver.mip.branching import new_brancher
from mincover_solver.mip.domain import Constraints, Domain, DomainCounts
from mincover_solver.mip.elimination import new_elimination
from mincover_solver.mip.explore import (
    FINISHED,
    FOUND,
    FULL,
    PERTURBATION,
    PIVOTS_AT_A_TIME,
    ROOT_SOLVED,
    TOO_DENSE,
    Evidence,
    ExploreState,
    ExploreStyle,
    Machine,
    Saved,
    explore,
)
from mincover_solver.mip.inverse import new_inverse
from mincover_solver.mip.model import UNDERFLOW, Mip
from mincover_solver.mip.nodes import doubled, new_nodes
from mincover_solver.mip.reduction import exact_rows
from mincover_solver.mip.references import Pinned
from mincover_solver.mip.simplex import Lp, SimplexProgress, Variables
from mincover_solver.mip.sparse import SparseRows, empty_rows
from mincover_solver.mip.tallies import tally_rows
from mincover_solver.sparse.tolerances import EPSILON

_NODE_BYTES = 128 * 2**20  # beyond this the search goes depth first, and so opens few more
_FIRST_NODES = 64
_MOST_FILL = 2_000_000
_COST_RANGE = 1e6  # the most that a scaled cost may be
_GOLDEN = (5**0.5 - 1) / 2


class Basis(NamedTuple):
    """Per column, and then per row. Any guess will do: the simplex mends it."""

    is_basic: BoolArray
    direction: Float64Array
    weight: Float64Array


class Root(NamedTuple):
    """The root's LP. The bound and reduced costs hold for every solution within the cutoff."""

    bound: float  # without the offset
    values: Float64Array
    multipliers: Float64Array
    reduced_cost: Float64Array
    free: BoolArray
    taken: BoolArray
    basis: Basis

    def fixed_beyond(self, threshold: float) -> tuple[BoolArray, BoolArray]:
        """The free and the taken columns, if larger reduced costs than this fix theirs."""
        settled = self.free & (abs(self.reduced_cost) > threshold)
        return self.free & ~settled, self.taken | (settled & (self.reduced_cost < 0))


class LpTree:
    def __init__(self, mip: Mip, style: ExploreStyle, basis: Basis | None = None) -> None:
        self.mip = mip
        self.root: Root | None = None
        self.finished = bool((mip.row_lower > mip.row_upper).any())
        self.stuck = False  # the basis's factors outgrew their room
        self._row_scale = row_scales(mip)
        self._pinned = Pinned(new_machine(mip, self._row_scale, style, basis))
        n, m = mip.column_count, mip.row_count
        self._most_nodes = _NODE_BYTES // (n + 5 * m + 64)
        self._dearest = float(mip.cost.clip(0).sum()) * (1 + EPSILON * (n + 2))
        self._is_depth_first = style.depth_first

    @property
    def _machine(self) -> Machine:
        return self._pinned.fields

    @property
    def node_count(self) -> int:
        return self._machine.state.nodes

    @property
    def open_count(self) -> int:
        return self._machine.nodes.census.open

    @property
    def bound(self) -> float:
        """No solution that is within the cutoff, and has not been shown, costs less."""
        if self.finished:
            return math.inf
        return self.with_offset(
            min(self._machine.state.bound, float(self._machine.nodes.bound.min()))
        )

    def with_offset(self, bound: float) -> float:
        total = bound + self.mip.offset
        return total - 2 * EPSILON * abs(total) - UNDERFLOW if math.isfinite(total) else total

    def without_offset(self, cutoff: float) -> float:
        left = cutoff - self.mip.offset
        return min(left + 2 * EPSILON * abs(left), self._dearest) + UNDERFLOW

    def is_cut_by(self, cutoff: float) -> bool:
        """Whether some choice of columns costs more."""
        return self.without_offset(cutoff) < self._dearest

    def explore(self, cutoff: float, work: int) -> tuple[BoolArray | None, int]:
        """Returns a solution for the caller to judge, if it meets one, and the work that it did.

        The cutoff never rises, nor is it minus infinity. It returns early when it has set `root`.
        """
        machine = self._machine
        sizes, tally = machine.lp.inverse.sizes, machine.domain.tally
        sizes.work = tally.work = 0
        machine.style.depth_first = self._is_depth_first or self.open_count > self._most_nodes
        reason = explore(self._pinned.table, self.without_offset(cutoff), work)
        self.finished, self.stuck = reason == FINISHED, reason == TOO_DENSE
        if reason == FULL:
            self._pinned = Pinned(machine._replace(nodes=doubled(machine.nodes)))
        elif reason == ROOT_SOLVED:
            self.root = self._root()
        solution = machine.evidence.solution.copy() if reason == FOUND else None
        return solution, int(sizes.work + tally.work)

    def _root(self) -> Root:
        n, evidence = self.mip.column_count, self._machine.evidence
        lower, upper, value, _, direction, weight, is_basic = self._machine.lp.variables
        with np.errstate(over="ignore"):  # Pricing takes an infinite one for 0.
            multipliers = evidence.multipliers * self._row_scale
        return Root(
            float(self._machine.state.priced_bound),
            value[:n].copy(),
            multipliers,
            evidence.reduced_cost.copy(),
            lower[:n] < upper[:n],
            lower[:n] > 0,
            Basis(is_basic.copy(), direction.copy(), weight.copy()),
        )


def _power_of_two_below(values: Float64Array) -> Float64Array:
    """Scaling by these loses no bits."""
    powers: Float64Array = np.ldexp(1.0, (np.frexp(values)[1] - 1).clip(-1000, 1000))
    return powers


def row_scales(mip: Mip) -> Float64Array:
    least, most, length, _ = mip.row_sums
    usual = np.where(length > 0, (most - least) / length.clip(1), 1)
    smallest = abs(mip.entries.value).min(initial=1)
    return 1 / _power_of_two_below(np.minimum(usual, 1e300 * smallest))  # so that none underflows


def _cost_scale(cost: Float64Array) -> float:
    sizes = abs(cost[cost != 0])
    if not len(sizes):
        return 1.0
    return float(_power_of_two_below(np.maximum(np.median(sizes), sizes.max() / _COST_RANGE)))


def new_machine(
    mip: Mip, row_scale: Float64Array, style: ExploreStyle, basis: Basis | None
) -> Machine:
    n, m = mip.column_count, mip.row_count
    constraints = _constraints(mip, row_scale)
    numbers = np.zeros(6 * (n + m) + 2 * m)
    variables = Variables._make([*numbers[2 * m :].reshape(6, n + m), np.arange(n + m) >= n])
    least, most, _, _ = mip.row_sums
    variables.upper[:n], variables.weight[:] = 1, 1
    # A bound that a row cannot reach stands in for an infinite one.
    variables.lower[n:] = np.maximum(constraints.row_lower, least * row_scale - 1)
    variables.upper[n:] = np.minimum(constraints.row_upper, most * row_scale + 1)
    if basis:
        variables.is_basic[:], variables.direction[:], variables.weight[:] = basis

    rows, row_end = empty_rows(m, mip.nonzero_count), np.zeros(m, np.uint32)
    rows.start[1:] = mip.row_sums.length.cumsum()
    lengths = np.diff(constraints.columns.start)
    in_a_basis = int(np.partition(lengths, n - m)[n - m :].sum() if 0 < m < n else lengths.sum())
    elimination = new_elimination(m, in_a_basis + min(m * m, _MOST_FILL) + 1)
    updates = style.most_updates + max(PIVOTS_AT_A_TIME, style.pivots_per_probe) + 1
    lp = Lp(
        np.zeros(n),
        constraints.columns,
        rows,
        row_end,
        np.zeros(n + m, np.uint32),
        variables,
        new_inverse(elimination, updates),
        np.zeros(m),
        np.zeros(m),
        np.zeros(m),
        np.zeros(n + m),
        empty_heap(n + m + 1),
        np.zeros(n + m, np.uint32),
        SimplexProgress(),
    )
    domain = Domain(
        variables.lower,
        variables.upper,
        numbers[:m],
        numbers[m : 2 * m],
        rows,
        row_end,
        np.arange(m, dtype=np.uint32),
        np.ones(m, np.bool_),
        DomainCounts(queued=m),
    )
    scale, tallies = _cost_scale(mip.cost), tally_rows(mip)
    tallies = tallies[row_scale[tallies] == 1]
    cost, noise = mip.cost / scale, 0.5 + np.arange(n) ** 2 * _GOLDEN % 0.5
    return Machine(
        constraints,
        domain,
        lp,
        elimination,
        new_brancher(mip.is_auxiliary, exact_rows(mip), tallies),
        Saved(numbers, np.empty_like(numbers), np.empty(n + m, np.bool_), np.empty(m, np.uint32)),
        Evidence(np.zeros(m), np.zeros(n), np.zeros(m), np.zeros(m), np.zeros(n, np.bool_)),
        new_nodes(_FIRST_NODES, n + m, m, len(tallies)),
        cost + PERTURBATION * noise * (abs(cost) + 0.1),
        style,
        ExploreState(bound=-math.inf, scale=scale),
    )


def _constraints(mip: Mip, row_scale: Float64Array) -> Constraints:
    start, rows, values = mip.columns
    if (row_scale != 1).any():
        values = values * row_scale[rows]
    largest = row_scale.copy()  # at least: that only costs a look at a row that fixes nothing
    is_large = abs(values) > row_scale.min(initial=1)
    np.maximum.at(largest, rows[is_large], abs(values[is_large]))
    lower, upper = mip.row_lower, mip.row_upper
    return Constraints(
        mip.cost,
        SparseRows(start, rows, values),
        lower * row_scale,
        upper * row_scale,
        mip.row_sums.allowance * row_scale,
        largest,
    )
