"""The members that search a small part of the best cover, with the rest of it held."""

import math
from abc import abstractmethod
from collections.abc import Generator
from contextlib import suppress

from mincover_solver.compiled.arrays import IndexArray
from mincover_solver.core.parameters import tuned
from mincover_solver.core.team import SPARE, Steps
from mincover_solver.formulation.residual import Infeasible, ResidualModel
from mincover_solver.general.search.annealing import work_per_sweep
from mincover_solver.general.search.neighbourhoods import core_columns, disputed, region
from mincover_solver.general.search.parameters import (
    NeighbourhoodParameters,
    RecombiningParameters,
    ShortfallParameters,
    TreeRegionParameters,
)
from mincover_solver.general.search.searcher import Findings, Searcher
from mincover_solver.mip.from_model import cover_of, mip_of
from mincover_solver.mip.parameters import SearchParameters
from mincover_solver.mip.search import MipSearch


class NeighbourhoodSearch(Searcher):
    _pooled_by: object = None
    regions = tuned(NeighbourhoodParameters)

    @abstractmethod
    def refine(self, cover: IndexArray) -> Steps:
        """Try once to better it."""

    def work_in_slices(self) -> Steps:
        while (cover := self.problem.cover) is not None:
            with suppress(
                Infeasible
            ):  # only by rounding, as each subproblem holds the cover itself
                yield from self.refine(cover)
            self.run.count("regions")
            yield

    @property
    def cover_size(self) -> int:
        return 0 if self.problem.cover is None else len(self.problem.cover)

    def region_of(self, cover: IndexArray, size: float) -> ResidualModel:
        team = self.team
        if self._pooled_by is not team.duals:
            breadth = (
                self.regions.exact_breadth if self.problem.model.exact else self.regions.breadth
            )
            self._pooled_by, self._in_pool = team.duals, core_columns(team, breadth)
        patches = int(self.run.rng.integers(self.regions.most_patches)) + 1
        return region(team, cover, self._in_pool, round(size), patches)

    def search_locally(self, rest: ResidualModel, sweeps: int, most_work: float) -> Steps:
        rng, start = self.run.rng, self.best_in(rest)
        work = min(sweeps * work_per_sweep(rest.model, len(start)), most_work)
        if self.findings.has_optional_rows:
            temperature = self.findings.temperature * rng.uniform(*self.regions.heat)
            yield from self.anneal(rest, start, temperature, work)
        else:
            styles = self.run.parameters[ShortfallParameters].styles
            yield from self.weigh(rest, start, styles[rng.integers(len(styles))], work)

    def search_exactly(self, rest: ResidualModel, work: int) -> Generator[None, None, bool]:
        """Whether the tree ended."""
        problem, run, tuning = self.problem, self.run, self.run.parameters[SearchParameters]
        run.spend(500_000 + 20 * rest.model.matrix.nonzero_count)
        mip = mip_of(rest.model, rest.offset)
        search = MipSearch(mip, lambda: problem.cutoff, run.spend, tuning=tuning)
        for solution in search.solutions():
            if solution is not None:
                self.offer(rest.parent_cover(cover_of(rest.model, solution)))
            if search.work > work:
                break
            yield
        return search.bound == math.inf


class LocalNeighbourhoods(NeighbourhoodSearch):
    """The better the cover, the longer some of its searches must be to match it."""

    name = "refinement by local search"
    _sweeps = 0.0

    @staticmethod
    def suits(findings: Findings) -> bool:
        return not findings.is_partition

    def base_share(self) -> float:
        tuning = self.regions
        if self.cover_size < 2 * tuning.least_size:
            return 0.0
        if self.cover_size > tuning.large and len(self.problem.model.demand) > tuning.many_rows:
            return tuning.share_when_large
        return tuning.share if self.team.has_duals else SPARE

    def refine(self, cover: IndexArray) -> Steps:
        tuning = self.regions
        size = tuning.least_size * (tuning.most_size / tuning.least_size) ** self.run.rng.random()
        scale = min(max(len(cover) / tuning.large, 1), tuning.most_scale)
        rest = self.region_of(cover, min(size * scale, len(cover) / 2))
        yield
        gains = self.gains
        self._sweeps = min(max(self._sweeps, tuning.least_sweeps), tuning.most_sweeps)
        sweeps = self._sweeps * (tuning.least_sweeps / self._sweeps) ** self.run.rng.random()
        yield from self.search_locally(rest, round(sweeps), tuning.most_work * scale)
        self._sweeps *= tuning.after_gain if self.gains > gains else tuning.after_none


class TreeNeighbourhoods(NeighbourhoodSearch):
    """Its regions grow while their trees end, and shrink while they do not."""

    name = "refinement by trees"
    tuning = tuned(TreeRegionParameters)
    _size = 0.0

    @staticmethod
    def suits(findings: Findings) -> bool:
        return findings.is_partition

    def base_share(self) -> float:
        is_ready = self.team.has_duals and self.cover_size >= 2 * self.regions.least_size
        return self.tuning.share if is_ready else 0.0

    def refine(self, cover: IndexArray) -> Steps:
        tuning = self.tuning
        size = min(max(self._size or tuning.first_size, 2), len(cover))
        has_ended = yield from self.search_exactly(self.region_of(cover, size), tuning.work)
        self._size = size * (tuning.after_proof if has_ended else tuning.after_failure)


class Recombining(NeighbourhoodSearch):
    """Searches that started afresh are each best somewhere. It looks among their columns alone."""

    name = "recombination"
    tuning = tuned(RecombiningParameters)
    _tried = 0

    def base_share(self) -> float:
        is_due = self._tried < self.tuning.tries * (self.findings.admitted - 1)
        return self.tuning.share if is_due and self.cover_size else 0.0

    def refine(self, cover: IndexArray) -> Steps:
        rng, elite = self.run.rng, self.findings.elite
        drawn = rng.permutation(len(elite))[: rng.integers(len(elite)) + 2]
        try:
            rest = disputed(self.team, [cover, *(elite[place].cover for place in drawn)])
            if self.findings.is_partition:
                yield from self.search_exactly(rest, self.tuning.tree_work)
            else:
                yield from self.search_locally(rest, self.tuning.sweeps, self.tuning.most_work)
        finally:
            self._tried += 1
