"""The member that looks among symmetric covers, where the matrix has symmetries.

The best covers of designs, codes and grids are often symmetric, and too rare for a search of all
covers to meet. This proves nothing, since the optimum need not be one of them.
"""

import math
from collections import Counter
from collections.abc import Generator

from mincover_solver.auto.team import TeamMember
from mincover_solver.auto.tuning import SymmetryTuning as Tuning
from mincover_solver.compiled.arrays import IndexArray
from mincover_solver.heuristics.greedy import completed
from mincover_solver.heuristics.weighting import RowWeighting
from mincover_solver.runtime.ledger import Steps
from mincover_solver.sparse.covers import cost_of, minimal_cover
from mincover_solver.sparse.residual import NO_COLUMNS
from mincover_solver.symmetry.automorphisms import first_path, random_symmetry
from mincover_solver.symmetry.groups import orbits_of, random_member
from mincover_solver.symmetry.quotient import quotient


class SymmetricSearch(TeamMember):
    name = "symmetric covers"
    _has_symmetries = False
    _best_cost = math.inf  # of its own covers

    def share(self) -> float:
        if self.problem.solved or self.ledger.work < Tuning.team_work:
            return 0
        if not self._has_symmetries:
            return Tuning.seeking_share
        is_lagging = self._best_cost > Tuning.near * self.problem.upper_bound
        is_lagging &= self.work > Tuning.trial_work_per_nonzero * self.problem.matrix.nonzero_count
        return Tuning.lagging_share if is_lagging else Tuning.share

    def work_in_slices(self) -> Steps:
        generators = yield from self._generators()
        self._has_symmetries = bool(generators)
        most_orbits, misses = Tuning.most_orbits * self.problem.matrix.column_count, 0
        work_by_scale = Counter[int]()
        while generators and misses < Tuning.most_misses:
            count = self.run.rng.integers(1, Tuning.most_generators + 1)
            group = [random_member(generators, self.run) for _ in range(count)]
            orbit_count = int(orbits_of(group, self.run).max()) + 1
            misses = 0 if Tuning.least_orbits <= orbit_count <= most_orbits else misses + 1
            # Small groups are the most common and the slowest to search, and would take all time.
            scale, started = orbit_count.bit_length(), self.work
            if not misses and work_by_scale[scale] <= Tuning.share_per_scale * self.work:
                yield from self._descend(group)
                work_by_scale[scale] += self.work - started
            yield

    def _generators(self) -> Generator[None, None, list[IndexArray]]:
        matrix, found = self.problem.matrix, list[IndexArray]()
        if path := (yield from first_path(matrix, self.run)):
            for _ in range(Tuning.most_paths):
                if (symmetry := (yield from random_symmetry(matrix, path, self.run))) is not None:
                    found.append(symmetry)
                if len(found) == Tuning.generators:
                    break
        return found

    def _descend(self, group: list[IndexArray]) -> Steps:
        """A good cover is often near a better one with less symmetry, so try subgroups from it."""
        cover, orbit_count = NO_COLUMNS, 0
        for _ in range(Tuning.most_subgroups):
            orbit_of = orbits_of(group, self.run)
            if orbit_of.max() + 1 > orbit_count:
                orbit_count = orbit_of.max() + 1
                cover = yield from self._search(orbit_of, cover)
                cost = cost_of(self.problem.matrix, cover)
                self._best_cost = min(self._best_cost, cost)
                if cost < self.problem.upper_bound:
                    self.offer(cover)
                if cost > Tuning.near * self.problem.upper_bound:
                    return
            group = [random_member(group, self.run)]

    def _search(self, orbit_of: IndexArray, start: IndexArray) -> Generator[None, None, IndexArray]:
        matrix, run = self.problem.matrix, self.run
        small = quotient(matrix, orbit_of, run)
        best = completed(small.matrix, small.columns_from_parent(start), run)
        search = RowWeighting(small.matrix, best, self.problem.step, Tuning.style, run)
        patience, gained_at = Tuning.patience_per_nonzero * small.matrix.nonzero_count, self.work
        while self.work - gained_at < patience:
            if search.search(math.inf):
                best, gained_at = search.best, self.work
            yield
        run.spend(3 * matrix.nonzero_count)
        # Rows were merged by a hash, which could leave one of them uncovered.
        return minimal_cover(matrix, completed(matrix, small.parent_cover(best), run))
