"""The subgradient loop: steps 2 to 4 in section 3 of Umetani and Yagiura 2007."""

import math
from collections.abc import Iterator
from itertools import count

import numpy as np

from mincover_solver.catalog.lagrangian import StepOptions
from mincover_solver.compiled.arrays import Float64Array
from mincover_solver.core.problem import Problem
from mincover_solver.core.run import Run
from mincover_solver.papers.lagrangian.relaxations import (
    Relaxation,
    RelaxedSolution,
    heuristic_direction,
    relax_all,
)
from mincover_solver.papers.lagrangian.step_sizes import Adaptive, Halving, StepSize
from mincover_solver.papers.residuals import offer_completed
from mincover_solver.sparse.matrix import Matrix, Submatrix, cover_counts

_WORK_PER_ITERATION = 30_000  # of the Python around the kernels
_ITERATIONS_PER_REPORT = 10  # a report prices the whole instance several times
_LEAST_GAP = 1e-4  # of the best cost: a core's bound can pass that cost


class SubgradientLoop:
    """Multipliers, one per row of the problem, that raise the bound of `subproblem`.

    Between two points the caller may put another subproblem in its place.
    """

    def __init__(
        self,
        problem: Problem,
        subproblem: Submatrix,
        multipliers: Float64Array,
        options: StepOptions,
        run: Run,
        relax: Relaxation = relax_all,
    ) -> None:
        self.problem, self.subproblem, self.run = problem, subproblem, run
        self.multipliers = multipliers.copy()
        self.best_multipliers, self.best_bound = multipliers, -math.inf
        self.iteration = 0
        self.is_stationary = False  # the last point is the best that its subproblem allows
        self.known_upper = math.inf  # on the subproblem's LP value, if the caller knows one
        self.step_size: StepSize = Halving(patience=options.patience)
        if options.step_rule == "adaptive":
            self.step_size = Adaptive(unit=float(subproblem.matrix.cost.min()))
        self._options, self._relax = options, relax
        self._improved = False
        self._reported_bound, self._reported_at = -math.inf, -math.inf

    def points(self) -> Iterator[RelaxedSolution]:
        """Yields after step 2, which is when a heuristic runs, and when the caller may halt."""
        options, run = self._options, self.run
        for self.iteration in count(1):
            subproblem, matrix = self.subproblem, self.subproblem.matrix
            # Step 2.
            point = self._relax(matrix, self.multipliers[subproblem.row_to_parent])
            run.spend(_WORK_PER_ITERATION + matrix.nonzero_count + 2 * matrix.column_count)
            run.count("iterations")
            if self.iteration > 1 and not math.isfinite(point.bound):
                return  # costs near the largest float have made a step overflow
            self._improved = False
            self.note(point.bound, point.multipliers)
            direction = self._direction(matrix, point)
            self.is_stationary = not direction.any()
            yield point
            if self.iteration == options.iterations or run.should_stop():
                return

            # Step 3, with (3.2).
            if self.is_stationary:
                if cover_counts(matrix, point.columns).all():
                    offer_completed(subproblem, point.columns, self.problem)
                if self.subproblem is subproblem:
                    return
            norm = float(np.square(direction).sum()) or 1.0
            upper = min(self.problem.upper_bound, self.known_upper)
            bound = subproblem.offset + point.bound
            gap = max(options.upper_factor * upper - bound, _LEAST_GAP * upper)
            moved = point.multipliers + self.step_size.size * gap / norm * direction
            self.multipliers[subproblem.row_to_parent] = np.maximum(moved, 0.0)

            # Step 4.
            if not self.step_size.update(bound, self.best_bound, self._improved):
                return

    def note(self, bound: float, multipliers: Float64Array) -> None:
        """Keep these multipliers of the subproblem's rows, if their bound is the best."""
        if self.subproblem.offset + bound > self.best_bound:
            self.best_bound, self._improved = self.subproblem.offset + bound, True
            self.best_multipliers = self.multipliers.copy()
            self.best_multipliers[self.subproblem.row_to_parent] = multipliers

    def report_now_and_then(self) -> None:
        due = self.iteration >= self._reported_at + _ITERATIONS_PER_REPORT
        if due or self.best_bound > self.problem.cutoff:
            self.report()

    def report(self) -> None:
        """Offer the best bound. The subproblem must hold every cover that beats the best one."""
        if self.best_bound > self._reported_bound:
            self._reported_bound, self._reported_at = self.best_bound, self.iteration
            self.problem.offer_multipliers(self.best_multipliers)
            self.problem.offer_bound(self.best_bound)
            self.run.spend(4 * self.problem.matrix.nonzero_count)
            self.run.statistics["lagrangian_bound"] = self.best_bound

    def _direction(self, matrix: Matrix, point: RelaxedSolution) -> Float64Array:
        if self._options.direction == "heuristic":
            direction = self._zeroed(heuristic_direction(matrix, point), point)
            if direction.any():  # a zero here proves nothing
                return direction
        return self._zeroed(point.subgradient, point)

    def _zeroed(self, direction: Float64Array, point: RelaxedSolution) -> Float64Array:
        if not self._options.zeroing:
            return direction
        return np.where(point.multipliers > 0, direction, np.maximum(direction, 0.0))
