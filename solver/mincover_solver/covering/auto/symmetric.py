"""The member that looks among symmetric covers, where the matrix has symmetries.

The best covers of designs, codes and grids are often symmetric, and too rare for a search of all
covers to meet. This proves nothing, since the optimum need not be one of them.
"""

import math
from collections import Counter
from collections.abc import Generator

from mincover_solver.compiled.arrays import IndexArray
from mincover_solver.core.parameters import tuned
from mincover_solver.core.team import Member, Steps, Team
from mincover_solver.covering.auto.parameters import SymmetryParameters
from mincover_solver.covering.heuristics.greedy import greedy_cover
from mincover_solver.covering.heuristics.weighting import RowWeighting
from mincover_solver.covering.problem import CoveringProblem
from mincover_solver.covering.symmetry.automorphisms import (
    RefinementPath,
    first_path,
    random_symmetry,
)
from mincover_solver.covering.symmetry.groups import orbits_of, random_member
from mincover_solver.covering.symmetry.quotient import quotient
from mincover_solver.sparse.covers import cost_of, minimal_cover
from mincover_solver.sparse.residual import NO_COLUMNS

Group = list[IndexArray]  # the symmetries that generate it


class SymmetricSearch(Member[CoveringProblem]):
    name = "symmetric covers"
    tuning = tuned(SymmetryParameters)

    def __init__(self, team: Team[CoveringProblem]) -> None:
        super().__init__(team)
        self._generators: Group = []
        self._paths = self._path_work = 0
        self._best_groups: dict[tuple[float, int], Group] = {}  # by their cover's cost and orbits

    def share(self) -> float:
        if self.problem.solved or self.team.work < self.tuning.team_work:
            return 0
        if not self._paths:
            return self.tuning.seeking_share
        best_cost, _ = min(self._best_groups, default=(math.inf, 0))
        is_lagging = best_cost > self.tuning.near * self.problem.upper_bound
        is_lagging &= (
            self.work > self.tuning.trial_work_per_nonzero * self.problem.matrix.nonzero_count
        )
        return self.tuning.lagging_share if is_lagging else self.tuning.share

    def work_in_slices(self) -> Steps:
        if (path := (yield from first_path(self.problem.matrix, self.run))) is None:
            return
        most_orbits, misses = self.tuning.most_orbits * self.problem.matrix.column_count, 0
        work_by_scale = Counter[int]()
        while misses < self.tuning.most_misses:
            yield from self._add_generators(path)
            if len(self._generators) < self.tuning.first_generators:
                return
            group = self._next_group()
            orbit_count = int(orbits_of(group, self.run).max()) + 1
            misses = 0 if self.tuning.least_orbits <= orbit_count <= most_orbits else misses + 1
            # Small groups are the most common and the slowest to search, and would take all time.
            scale, started = orbit_count.bit_length(), self.work
            if not misses and work_by_scale[scale] <= self.tuning.share_per_scale * self.work:
                yield from self._descend(group)
                work_by_scale[scale] += self.work - started
            yield

    def _next_group(self) -> Group:
        """A random symmetry, with another, or with all or part of a group that did well."""
        rng, run = self.run.rng, self.run
        group, keeps_all = [random_member(self._generators, run)], rng.random() < 0.5
        if self._best_groups and rng.random() < self.tuning.breeding:
            parents = list(self._best_groups.values())
            parent = parents[rng.integers(len(parents))]
            return group + (parent if keeps_all else [random_member(list(parent), run)])
        return group if keeps_all else [*group, random_member(self._generators, run)]

    def _add_generators(self, path: RefinementPath) -> Steps:
        group = self._generators
        while len(group) < self.tuning.generators and self._paths < self.tuning.most_paths:
            is_dear = self._path_work > self.tuning.share_for_generators * self.work
            if is_dear and len(group) >= self.tuning.first_generators:
                return
            self._paths, started = self._paths + 1, self.work
            symmetry = yield from random_symmetry(self.problem.matrix, path, self.run)
            self._path_work += self.work - started
            if symmetry is not None:
                group.append(symmetry)

    def _descend(self, group: Group) -> Steps:
        """A good cover is often near a better one with less symmetry, so try subgroups from it."""
        cover, orbit_count = NO_COLUMNS, 0
        for _ in range(self.tuning.most_subgroups):
            orbit_of = orbits_of(group, self.run)
            if orbit_of.max() + 1 > orbit_count:
                orbit_count = int(orbit_of.max()) + 1
                cover = yield from self._search(orbit_of, cover)
                cost = cost_of(self.problem.matrix, cover)
                self._note(group, cost, orbit_count)
                if cost < self.problem.upper_bound:
                    self.offer(cover)
                if cost > self.tuning.promising * self.problem.upper_bound:
                    return
            group = [random_member(list(group), self.run)]

    def _note(self, group: Group, cost: float, orbit_count: int) -> None:
        # A new dictionary, as other threads read the old one for the member's share.
        groups = {(cost, orbit_count): group} | self._best_groups
        self._best_groups = {key: groups[key] for key in sorted(groups)[: self.tuning.groups_kept]}

    def _search(self, orbit_of: IndexArray, start: IndexArray) -> Generator[None, None, IndexArray]:
        matrix, run = self.problem.matrix, self.run
        small = quotient(matrix, orbit_of, run)
        best = greedy_cover(small.matrix, run, small.columns_from_parent(start))
        search = RowWeighting(small.matrix, best, self.problem.step, self.tuning.style, run)
        patience, gained_at = (
            self.tuning.patience_per_nonzero * small.matrix.nonzero_count,
            self.work,
        )
        while self.work - gained_at < patience:
            if search.search(math.inf):
                best, gained_at = search.best, self.work
            yield
        run.spend(3 * matrix.nonzero_count)
        # Rows were merged by a hash, which could leave one of them uncovered.
        return minimal_cover(matrix, greedy_cover(matrix, run, small.parent_cover(best)))
