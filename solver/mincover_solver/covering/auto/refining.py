"""Refinement: free a region of the cover, and search for a better way to cover its rows."""

from abc import abstractmethod
from dataclasses import replace

import numpy as np

from mincover_solver.compiled.arrays import BoolArray, IndexArray, indices, where
from mincover_solver.compiled.rng import random_state
from mincover_solver.core.parameters import tuned
from mincover_solver.core.problem import cutoff_below
from mincover_solver.core.team import Member, Steps, Team
from mincover_solver.covering.auto.parameters import (
    DiveParameters,
    RefiningParameters,
    RegionTreeParameters,
    RegionWeightingParameters,
)
from mincover_solver.covering.auto.walk import Walk
from mincover_solver.covering.exact.tree import LagrangianTree
from mincover_solver.covering.heuristics.diving import dive
from mincover_solver.covering.heuristics.greedy import greedy_cover
from mincover_solver.covering.heuristics.merging import merge_covers
from mincover_solver.covering.heuristics.regions import gap_shares, grow_region
from mincover_solver.covering.heuristics.weighting import RowWeighting
from mincover_solver.covering.problem import CoveringProblem
from mincover_solver.covering.relaxation.ascent import VolumeAscent
from mincover_solver.sparse.core import best_per_row
from mincover_solver.sparse.covers import cost_of
from mincover_solver.sparse.matrix import Matrix, Submatrix, cover_counts, submatrix
from mincover_solver.sparse.tolerances import STEP_SLACK


class RegionMember(Member[CoveringProblem]):
    tuning = tuned(RefiningParameters)

    def __init__(self, team: Team[CoveringProblem], walk: Walk) -> None:
        super().__init__(team)
        self._walk = walk
        walk.region_sizes[self.name] = self.tuning.first_size

    def next_region(self, kick: int = 1) -> tuple[IndexArray, IndexArray, Submatrix]:
        """The walk's cover, those of its columns that are set free, and what they leave."""
        sizes, matrix = self._walk.region_sizes, self.problem.matrix
        cover, pool, links = self._walk.current()
        most = min(len(cover), self.tuning.most_rows * len(cover) / matrix.row_count)
        size = sizes[self.name] = max(min(sizes[self.name], most), 2)
        free = self._walk.disputed(cover) if kick > 1 else None
        if free is None:
            free = self._choose_region(cover, links, size * kick)
        self._walk.note_try(free.mean())
        rows = where(cover_counts(matrix, cover[~free]) == 0)
        region = replace(pool.then(submatrix(pool.matrix, rows)), taken=cover[~free])
        self.run.spend(
            self.tuning.work_per_region
            + self.problem.work_per_offer(cover)
            + 3 * pool.matrix.column_count
            + 10 * region.matrix.nonzero_count
        )
        self.run.count("regions")
        return cover, cover[free], region

    def _choose_region(self, cover: IndexArray, links: Matrix, mean_size: float) -> BoolArray:
        """Grown from one column, or scattered; either way, drawn to where the gap is."""
        rng, matrix = self.run.rng, self.problem.matrix
        size = min(
            len(cover),
            max(
                2,
                round(
                    mean_size
                    * rng.uniform(1 - self.tuning.size_spread, 1 + self.tuning.size_spread)
                ),
            ),
        )
        shares = gap_shares(matrix, cover, self.problem.duals.multipliers)
        draws = rng.exponential(size=len(cover)) / (
            shares / (shares.mean() or 1) + self.tuning.least_draw
        )
        scattered = (
            size > self.tuning.scattered_from * len(cover) and rng.random() < self.tuning.scattered
        )
        seeds = indices(np.argsort(draws)[:size] if scattered else [draws.argmin()])
        return grow_region(matrix, links, cover, seeds, size, random_state(rng))


class Refining(RegionMember):
    """It adapts the size of its regions: larger while they are easy, smaller while it fails."""

    kicks = False  # whether it may accept a worse cover when the walk is stuck

    @abstractmethod
    def refine(
        self, region: Submatrix, freed: IndexArray, cost: float
    ) -> tuple[IndexArray | None, float]:
        """A cover of the region at `cost` or less, if it finds one, and a factor for the size."""

    def work_in_slices(self) -> Steps:
        while True:
            kick = self.tuning.kick if self.kicks and self._walk.is_due_a_kick() else 1
            cover, freed, region = self.next_region(kick)
            found, factor = self.refine(region, freed, cost_of(self.problem.matrix, freed) * kick)
            if found is not None:
                self.offer(self._walk.move(cover, region.parent_cover(found)))
            self._walk.region_sizes[self.name] *= factor
            yield


class WeightRefining(Refining):
    """In a cover of thousands, a search of the whole leaves each place before it has mended it."""

    name = "refinement by weighting"
    tuning = tuned(RegionWeightingParameters)

    def share(self) -> float:
        team = self.team
        if (
            self.problem.solved
            or not team.problem.is_narrow
            or len(team.problem.best_cover) < self.tuning.vast_cover
        ):
            return 0
        return self.tuning.share + self.tuning.share_per_credit * self.credit

    def refine(
        self, region: Submatrix, freed: IndexArray, cost: float
    ) -> tuple[IndexArray | None, float]:
        matrix, step = region.matrix, self.problem.step
        best = greedy_cover(matrix, self.run, region.columns_from_parent(freed))
        style = self.tuning.style._replace(swaps_jointly=self.problem.has_similar_costs)
        search = RowWeighting(matrix, best, step, style, self.run)
        for _ in range(self.tuning.merges_per_region):
            if search.search(cutoff_below(cost, step), self.tuning.work_per_freed * len(freed)):
                best = search.best
            best = merge_covers(matrix, best, greedy_cover(matrix, self.run, search.current))
            self.run.spend(self.tuning.work_per_region + 20 * matrix.nonzero_count)
        return best if cost_of(matrix, best) <= cost * (1 + STEP_SLACK) else None, 1.0


class GuidedRefining(Refining):
    """It steers by the duals, and so is worth the more, the closer they are."""

    _worth = 1.0

    def share(self) -> float:
        if self.problem.solved or not self.team.has_duals:
            return 0
        is_guided = self.team.gap <= self.tuning.wide_gap and not self.problem.is_narrow
        worth = self._worth * (1.0 if is_guided else self.tuning.unguided)
        return self.tuning.share * worth + self.earned_share


class DiveRefining(GuidedRefining):
    name = "refinement by dives"
    kicks = True
    tuning = tuned(DiveParameters)

    def refine(
        self, region: Submatrix, freed: IndexArray, cost: float
    ) -> tuple[IndexArray | None, float]:
        cutoff = cost * (1 + STEP_SLACK)
        multipliers = self.problem.duals.multipliers[region.row_to_parent]
        found = dive(region.matrix, multipliers, cutoff, self.run)
        return found, self.tuning.after_hard if found is None else self.tuning.after_easy


class TreeRefining(GuidedRefining):
    """It solves each region exactly, unless that takes longer than a slice."""

    name = "refinement by trees"
    tuning = tuned(RegionTreeParameters)

    def __init__(self, team: Team[CoveringProblem], walk: Walk) -> None:
        super().__init__(team, walk)
        if team.problem.upper_bound < self.tuning.few_steps * team.problem.step * len(
            team.problem.best_cover
        ):
            self._worth = self.tuning.tied

    def refine(
        self, region: Submatrix, freed: IndexArray, cost: float
    ) -> tuple[IndexArray | None, float]:
        problem, matrix, cutoff = self.problem, region.matrix, cost * (1 + STEP_SLACK)
        better = cutoff_below(cost, problem.step)
        ascent = VolumeAscent(matrix, problem.duals.multipliers[region.row_to_parent], self.run)
        ascent.converge(cost, better, self.tuning.precision)
        if ascent.bound > better:
            return None, self.tuning.after_easy
        kept = best_per_row(
            matrix, ascent.reduced_cost, self.tuning.columns_per_row, cutoff - ascent.bound
        )
        core = submatrix(matrix, columns=where(kept))
        tree = LagrangianTree(core.matrix, ascent.multipliers, problem.step, self.run)
        found = tree.explore(cutoff, self.tuning.work)
        factor = self.tuning.after_easy if tree.finished else self.tuning.after_hard
        return None if found is None else core.parent_cover(found), factor
