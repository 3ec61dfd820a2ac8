"""The members that search a small part of the best choice, with the rest of it held."""

from abc import abstractmethod
from collections.abc import Generator
from contextlib import suppress

from mincover_solver.compiled.arrays import IndexArray
from mincover_solver.core.ledger import SPARE, Steps
from mincover_solver.formulation.residual import Infeasible, Residual
from mincover_solver.general.search.annealing import work_per_sweep
from mincover_solver.general.search.neighbourhoods import core_columns, disputed, region
from mincover_solver.general.search.searcher import Findings, Searcher
from mincover_solver.general.search.trees import best_within
from mincover_solver.general.search.tuning import (
    RecombiningTuning,
    RegionTuning,
    TreeRegionTuning,
    WeightingTuning,
)


class Refining(Searcher):
    _pooled_by: object = None

    @abstractmethod
    def refine(self, choice: IndexArray) -> Steps:
        """Try once to better it."""

    def work_in_slices(self) -> Steps:
        while (choice := self.problem.choice) is not None:
            with suppress(Infeasible):  # only by rounding, as each part holds the choice itself
                yield from self.refine(choice)
            self.run.count("regions")
            yield

    @property
    def choice_size(self) -> int:
        return 0 if self.problem.choice is None else len(self.problem.choice)

    def region_of(self, choice: IndexArray, size: float) -> Residual:
        team = self.team
        if self._pooled_by is not team.duals:
            breadth = RegionTuning.exact_breadth if self.model.exact else RegionTuning.breadth
            self._pooled_by, self._in_pool = team.duals, core_columns(team, breadth)
        patches = int(self.run.rng.integers(RegionTuning.most_patches)) + 1
        return region(team, choice, self._in_pool, round(size), patches)

    def search_locally(self, rest: Residual, sweeps: int, most_work: float) -> Steps:
        rng, start = self.run.rng, self.best_in(rest)
        work = min(sweeps * work_per_sweep(rest.model, len(start)), most_work)
        if self.findings.has_optional_rows:
            temperature = self.findings.temperature * rng.uniform(*RegionTuning.heat)
            yield from self.anneal(rest, start, temperature, work)
        else:
            style = WeightingTuning.styles[rng.integers(len(WeightingTuning.styles))]
            yield from self.weigh(rest, start, style, work)

    def search_exactly(self, rest: Residual, work: int) -> Generator[None, None, bool]:
        """Whether the tree ended."""
        cutoff = self.problem.cutoff - rest.offset
        outcome = yield from best_within(rest.model, cutoff, work, self.run.spend)
        if outcome.choice is not None:
            self.offer(rest.parent_choice(outcome.choice))
        return outcome.is_proved


class RegionRefining(Refining):
    """The better the choice, the longer some of its searches must be to match it."""

    name = "refinement by local search"
    _sweeps = float(RegionTuning.least_sweeps)

    @staticmethod
    def suits(findings: Findings) -> bool:
        return not findings.is_partition

    def base_share(self) -> float:
        tuning = RegionTuning
        if self.choice_size < 2 * tuning.least_size:
            return 0.0
        if self.choice_size > tuning.large and len(self.model.demand) > tuning.many_rows:
            return tuning.share_when_large
        return tuning.share if self.team.has_duals else SPARE

    def refine(self, choice: IndexArray) -> Steps:
        tuning = RegionTuning
        size = tuning.least_size * (tuning.most_size / tuning.least_size) ** self.run.rng.random()
        scale = min(max(len(choice) / tuning.large, 1), tuning.most_scale)
        rest = self.region_of(choice, min(size * scale, len(choice) / 2))
        yield
        gains = self.gains
        sweeps = self._sweeps * (tuning.least_sweeps / self._sweeps) ** self.run.rng.random()
        yield from self.search_locally(rest, round(sweeps), tuning.most_work * scale)
        self._sweeps *= tuning.after_gain if self.gains > gains else tuning.after_none
        self._sweeps = min(max(self._sweeps, tuning.least_sweeps), tuning.most_sweeps)


class TreeRefining(Refining):
    """Its regions grow while their trees end, and shrink while they do not."""

    name = "refinement by trees"
    _size = float(TreeRegionTuning.first_size)

    def base_share(self) -> float:
        if self.choice_size < 2 * RegionTuning.least_size or not self.team.has_duals:
            return 0.0
        tuning = TreeRegionTuning
        return tuning.share_of_partition if self.findings.is_partition else tuning.share

    def refine(self, choice: IndexArray) -> Steps:
        tuning = TreeRegionTuning
        size = min(max(self._size, 2), len(choice))
        has_ended = yield from self.search_exactly(self.region_of(choice, size), tuning.work)
        self._size = size * (tuning.after_proof if has_ended else tuning.after_failure)


class Recombining(Refining):
    """Searches that started afresh are each best somewhere. It looks among their columns alone."""

    name = "recombination"
    _tried = 0

    def base_share(self) -> float:
        is_due = self._tried < RecombiningTuning.tries * (self.findings.admitted - 1)
        return RecombiningTuning.share if is_due and self.choice_size else 0.0

    def refine(self, choice: IndexArray) -> Steps:
        rng, elite = self.run.rng, self.findings.elite
        drawn = rng.permutation(len(elite))[: rng.integers(len(elite)) + 2]
        try:
            rest = disputed(self.team, [choice, *(elite[place].choice for place in drawn)])
            if self.findings.is_partition:
                yield from self.search_exactly(rest, RecombiningTuning.tree_work)
            else:
                yield from self.search_locally(
                    rest, RecombiningTuning.sweeps, RecombiningTuning.most_work
                )
        finally:
            self._tried += 1
