"""What the searching members share: their findings, and how each search is run on a residual."""

import math
from abc import abstractmethod
from collections.abc import Generator, Iterator
from contextlib import contextmanager
from typing import NamedTuple

import numpy as np

from mincover_solver.catalog.features import ROW_RULES, SIDE_ROWS
from mincover_solver.compiled.arrays import IndexArray, where
from mincover_solver.core.parameters import ParameterSet
from mincover_solver.core.run import WORK_PER_SLICE
from mincover_solver.core.team import SPARE, Member, Steps, Team
from mincover_solver.formulation.model import Model
from mincover_solver.formulation.residual import ResidualModel
from mincover_solver.general.problem import GeneralProblem
from mincover_solver.general.search.annealing import Annealing
from mincover_solver.general.search.landscape import PricedLandscape, landscape_of
from mincover_solver.general.search.parameters import AnnealingParameters, RecombiningParameters
from mincover_solver.general.search.weighting import ShortfallStyle, ShortfallWeighting
from mincover_solver.sparse.residual import NO_COLUMNS

_WORK_PER_ROW_OFFERED = 1_000
_WORK_AWAITING_DUALS = 300_000_000


class Found(NamedTuple):
    objective: float
    cover: IndexArray


NOTHING = Found(math.inf, NO_COLUMNS)


class Findings:
    """What the searches of one team know about its model."""

    def __init__(self, model: Model, parameters: ParameterSet) -> None:
        self._tuning = parameters[RecombiningParameters]
        is_optional = model.penalty < math.inf
        self.has_optional_rows = bool(is_optional.any())
        self.has_penalties = bool(model.penalty[is_optional].any())
        self.has_amounts = model.has_amounts
        self.is_partition = model.exact and not self.has_optional_rows
        self.temperature = parameters[AnnealingParameters].first_temperature
        self.elite: list[Found] = []  # results of searches that started afresh, the latest first
        self.admitted = 0

    def admit(self, found: Found) -> None:
        """Another thread may read the list meanwhile, so it is replaced and never changed."""
        elite, cover = self.elite, np.sort(found.cover)
        if found is NOTHING or any(np.array_equal(each.cover, cover) for each in elite):
            return
        elite = [Found(found.objective, cover), *elite]
        latest, older = elite[: self._tuning.latest], elite[self._tuning.latest :]
        older.sort(key=lambda each: each.objective)
        self.elite = latest + older[: self._tuning.best]
        self.admitted += 1


class Searcher(Member[GeneralProblem]):
    supports = ROW_RULES | SIDE_ROWS

    def __init__(self, team: Team[GeneralProblem], findings: Findings, copy: int) -> None:
        super().__init__(team)
        self.findings, self.copy = findings, copy
        self._unoffered: IndexArray | None = None
        self._offered_at = 0

    @staticmethod
    def suits(findings: Findings) -> bool:
        return True

    @abstractmethod
    def base_share(self) -> float:
        """With 0 or SPARE, it earns no more."""

    def share(self) -> float:
        base = 0.0 if self.problem.solved else self.base_share()
        return base + self.earned_share if base > SPARE else base

    @property
    def may_start(self) -> bool:
        """Multipliers are worth a short wait."""
        return self.team.has_duals or self.team.work > _WORK_AWAITING_DUALS

    def best_in(self, rest: ResidualModel) -> IndexArray:
        """The best cover's columns there, or else the LP's."""
        cover = self.problem.cover
        return self.rounded_in(rest) if cover is None else rest.columns_from_parent(cover)

    def rounded_in(self, rest: ResidualModel) -> IndexArray:
        """Each column there, with its LP value as its probability."""
        values = self.team.values[rest.column_to_parent]
        return where(self.run.rng.random(len(values)) < values)

    def priced(self, rest: ResidualModel) -> PricedLandscape:
        multipliers = rest.multipliers_from_parent(self.team.duals.multipliers)
        return landscape_of(rest.model, multipliers)

    def anneal(
        self, rest: ResidualModel, start: IndexArray, temperature: float, work: float
    ) -> Generator[None, None, Found]:
        """Cool once, and end with the best cover that it met."""
        tuning, best = self.run.parameters[AnnealingParameters], NOTHING
        search = Annealing(self.priced(rest), start, self.run)
        stages = max(math.ceil(work / WORK_PER_SLICE), tuning.least_stages)
        stages_per_slice = int(stages * WORK_PER_SLICE / work)
        with self._offering():
            for stage in range(1, stages + 1):
                is_frozen = stage > stages * (1 - tuning.share_frozen)
                cooled = tuning.frozen if is_frozen else tuning.cooling ** (-stage / stages)
                found = search.search(temperature * cooled, math.ceil(work / stages))
                if found is not None:
                    best = Found(rest.offset + search.objective, rest.parent_cover(found))
                    if best.objective <= self.problem.cutoff:
                        self._unoffered = best.cover
                if stage % stages_per_slice == 0:
                    self._offer_if_due()
                    yield
        yield
        return best

    def weigh(
        self, rest: ResidualModel, start: IndexArray, style: ShortfallStyle, patience: float
    ) -> Steps:
        """It ends after `patience` of work with no better cover."""
        search, left = ShortfallWeighting(self.priced(rest), start, style, self.run), patience
        with self._offering():
            while left > 0:
                work = math.ceil(min(left, WORK_PER_SLICE))
                left -= work
                found = search.search(self.problem.cutoff - rest.offset, work)
                if found is not None:
                    self._unoffered = rest.parent_cover(found)
                if self._offer_if_due():
                    left = patience
                yield

    @contextmanager
    def _offering(self) -> Iterator[None]:
        """What a search has found is offered at last, also when the run stops."""
        try:
            yield
        finally:
            self._offer_now()

    def _offer_if_due(self) -> bool:
        """An offer is checked on the whole model, which on a large one costs many slices."""
        is_due = self.work - self._offered_at >= _WORK_PER_ROW_OFFERED * len(
            self.problem.model.demand
        )
        return (is_due or self.problem.cover is None) and self._offer_now()

    def _offer_now(self) -> bool:
        cover, self._unoffered = self._unoffered, None
        if cover is None:
            return False
        self._offered_at = self.work
        return self.offer(cover)
