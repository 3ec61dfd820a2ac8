"""Branch and bound on exact LPs, with strong branching, for gaps too tight for volume steps."""

import math
from collections.abc import Generator, Iterator
from typing import NamedTuple

import numpy as np

from mincover_solver.compiled.arrays import BoolArray, Float64Array, IndexArray, Int64Array, where
from mincover_solver.core.problem import Problem
from mincover_solver.core.run import Run
from mincover_solver.covering.exact.simplex import (
    copy_basis,
    follow_bounds,
    iterate,
    new_lp,
    rebuild_inverse,
    surplus_basis,
)
from mincover_solver.sparse.covers import cost_of
from mincover_solver.sparse.duals import priced
from mincover_solver.sparse.matrix import Matrix, cover_counts
from mincover_solver.sparse.tolerances import FIXING_SLACK, INTEGRALITY, PRICING_SLACK

_ITERATIONS_PER_SLICE = 50
_ITERATIONS_PER_PROBE = 12
_PROBES_PER_NODE = 6
_PIVOTS_PER_REBUILD = 2_000


class _Node(NamedTuple):
    bound: float
    allowed: BoolArray
    taken: BoolArray
    # The branch that made it, to learn from: column, side, the change in its value, parent's LP.
    origin: tuple[int, int, float, float] | None


class LpTree:
    """Searches `matrix`, which holds every cover of `problem` that beats its best one."""

    def __init__(self, matrix: Matrix, problem: Problem, run: Run) -> None:
        self._matrix, self._problem, self._run = matrix, problem, run
        self._scale = float(matrix.cost.mean())
        self._lp = new_lp(matrix._replace(cost=matrix.cost / self._scale))
        self._saved = surplus_basis(matrix)
        columns = matrix.column_count
        self._open = [_Node(0.0, np.ones(columns, np.bool_), np.zeros(columns, np.bool_), None)]
        # Pseudo-costs: the bound gained per unit of change, summed, for fixing to 0 and to 1.
        self._gain, self._seen = np.zeros((2, 2, columns))

    @property
    def bound(self) -> float:
        return min((node.bound for node in self._open), default=math.inf)

    def search(self) -> Iterator[IndexArray | None]:
        """Yields often, and a cover when it has one. The caller offers that to the problem."""
        while self._open:
            children = yield from self._visit(self._open[-1])
            self._open[-1:] = children
            self._run.count("lp_nodes")
            yield None

    def _visit(self, node: _Node) -> Generator[IndexArray | None, None, list[_Node]]:
        matrix, problem, lp = self._matrix, self._problem, self._lp
        allowed, taken, columns = node.allowed, node.taken, matrix.column_count
        if node.bound > problem.cutoff or not cover_counts(matrix, where(allowed)).all():
            return []
        yield from self._solve(node)
        if node.origin:
            self._learn(*node.origin)
        values, objective = lp.basis.value[:columns].copy(), lp.tally.objective
        rounded = where((values > 0.5) | taken)
        if cost_of(matrix, rounded) <= problem.cutoff and cover_counts(matrix, rounded).all():
            yield rounded
        bound, reduced_cost = self._proved_bound(allowed, taken)
        if bound > problem.cutoff:
            return []
        settled = abs(reduced_cost) > problem.cutoff - bound + FIXING_SLACK * problem.upper_bound
        taken = taken | (settled & (reduced_cost < 0))
        allowed = taken | (allowed & ~settled)
        free, bound = allowed & ~taken, max(bound, node.bound)
        if not free.any():
            if cover_counts(matrix, where(taken)).all():
                yield where(taken)
            return []
        candidates = np.flatnonzero(free & (values > INTEGRALITY) & (values < 1 - INTEGRALITY))
        if len(candidates):
            column = yield from self._choose_branch(candidates, values)
        else:  # rounding errors kept an integral node from being pruned
            column = int(np.where(free, values, -1).argmax())
        without, with_it = allowed.copy(), taken.copy()
        without[column], with_it[column] = False, True
        down = _Node(bound, without, taken, (column, 0, values[column], objective))
        up = _Node(bound, allowed, with_it, (column, 1, 1 - values[column], objective))
        return [down, up]

    def _solve(self, node: _Node) -> Iterator[None]:
        lp, columns = self._lp, self._matrix.column_count
        if lp.tally.pivots > _PIVOTS_PER_REBUILD:
            rebuild_inverse(lp)
        lp.lower[:columns], lp.upper[:columns] = node.taken, node.allowed
        follow_bounds(lp)
        # If the simplex cycles, its duals still give some bound.
        for _ in range(10 + 20 * self._matrix.row_count // _ITERATIONS_PER_SLICE):
            if self._iterate(_ITERATIONS_PER_SLICE):
                return
            yield

    def _iterate(self, iterations: int) -> bool:
        limit = self._problem.cutoff * (1 + PRICING_SLACK) / self._scale
        ended = iterate(self._lp, limit, iterations)
        self._run.spend(self._lp.tally.work)
        self._lp.tally.work = 0
        return ended

    def _proved_bound(self, allowed: BoolArray, taken: BoolArray) -> tuple[float, Float64Array]:
        """What the simplex's duals prove about a node, and the reduced costs behind that."""
        matrix, chosen = self._matrix, where(taken)
        multipliers = np.fmax(self._lp.basis.reduced_cost[matrix.column_count :], 0) * self._scale
        multipliers[cover_counts(matrix, chosen) > 0] = 0
        cost = np.where(allowed, matrix.cost, math.inf)
        bound, reduced_cost = priced(matrix._replace(cost=cost), multipliers)
        self._run.spend(300_000 + 5 * matrix.nonzero_count)
        return bound + cost_of(matrix, chosen), reduced_cost

    def _choose_branch(
        self, candidates: Int64Array, values: Float64Array
    ) -> Generator[None, None, int]:
        lp, objective = self._lp, self._lp.tally.objective
        change = np.array([values[candidates], 1 - values[candidates]])
        promise = change.prod(axis=0) * self._matrix.cost[candidates]
        untried = [j for j in candidates[np.argsort(-promise)] if not self._seen[:, j].all()]
        copy_basis(lp, lp.basis, self._saved)
        pivots = lp.tally.pivots
        for column in untried[:_PROBES_PER_NODE]:
            for side in (0, 1):
                lp.lower[column] = lp.upper[column] = side
                self._iterate(_ITERATIONS_PER_PROBE)
                self._learn(column, side, abs(side - values[column]), objective)
                copy_basis(lp, self._saved, lp.basis)
                lp.tally.objective, lp.tally.pivots = objective, pivots
            lp.lower[column], lp.upper[column] = 0, 1
            yield
        gains = change * self._gain[:, candidates] / np.fmax(self._seen[:, candidates], 1)
        return int(candidates[(gains + 1e-9).prod(axis=0).argmax()])

    def _learn(self, column: int, side: int, change: float, objective_before: float) -> None:
        objective = min(self._lp.tally.objective, self._problem.upper_bound / self._scale)
        self._gain[side, column] += max(objective - objective_before, 0) / max(change, 0.01)
        self._seen[side, column] += 1
