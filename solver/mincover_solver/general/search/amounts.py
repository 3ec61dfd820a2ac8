"""The members that look for covers of a model with amounts. Both read it as a MIP.

Its LP is tight, and what a cover loses is mostly the surplus that whole columns leave in the rows.
"""

import math

import numpy as np

from mincover_solver.catalog.features import LINEAR_RULES
from mincover_solver.compiled.arrays import BoolArray, IndexArray, mask_of, where
from mincover_solver.core.parameters import Parameters, tuned
from mincover_solver.core.run import WORK_PER_SLICE
from mincover_solver.core.team import Steps
from mincover_solver.formulation.residual import Infeasible, ResidualModel, residual
from mincover_solver.general.search.greedy import greedy_cover
from mincover_solver.general.search.neighbourhoods import core_columns
from mincover_solver.general.search.refining import NeighbourhoodSearch
from mincover_solver.general.search.searcher import Findings, Searcher
from mincover_solver.general.search.swapping import Swapping
from mincover_solver.mip.from_model import cover_of, mip_of
from mincover_solver.model.snapshot import MIN_COVERAGE
from mincover_solver.sparse.tolerances import INTEGRALITY


class SwappingParameters(Parameters):
    breadths: tuple[float, ...] = (4, 3, 6, 12)  # no one core wins everywhere
    heats: tuple[float, ...] = (1, 0.4, 2)  # an episode starts at this times the gap per tight row
    hottest: float = 0.012  # in usual costs
    cooling: float = 3  # from an episode's first temperature to its last
    leniency: tuple[float, float] = (0.4, 0.02)  # first and last: how often a row is violated
    first_work: int = 80_000_000  # of an episode
    work_per_nonzero: int = 5_000  # of the core: a small one needs no more than this
    growth: float = 1.3  # one long episode ends better than several short ones
    most_growths: int = 12  # so that every core still gets its turn
    share: float = 1.2
    first_share: float = 4.0  # until each core has had a turn


class ResidueParameters(Parameters):
    first_size: float = 50  # free columns
    after_proof: float = 1.15  # a factor for the size
    after_failure: float = 0.87  # so it settles where half of the trees end
    work: tuple[float, float] = (3e6, 3e7)  # of a tree, drawn evenly by its logarithm
    noise: tuple[float, float] = (0.003, 1)  # likewise: in the reduced costs, as a share of the gap
    most_rows: int = 6  # whose columns are set free together
    share: float = 0.4


class CoreSwapping(Searcher):
    """Each episode starts afresh, from the LP's values."""

    name, supports = "annealing of amounts", LINEAR_RULES
    tuning = tuned(SwappingParameters)
    _episodes = 0

    @staticmethod
    def suits(findings: Findings) -> bool:
        return findings.has_amounts

    def base_share(self) -> float:
        if not self.may_start:
            return 0.0
        is_young = self._episodes < len(self.tuning.breadths)
        return self.tuning.first_share if is_young else self.tuning.share

    def work_in_slices(self) -> Steps:
        tuning = self.tuning
        while True:
            turn = self._episodes + self.copy
            rest = self._core(tuning.breadths[turn % len(tuning.breadths)])
            yield
            size = rest.model.matrix.nonzero_count + len(rest.model.side.amounts)
            work = min(tuning.first_work, tuning.work_per_nonzero * size)
            if size:
                work *= tuning.growth ** min(self._episodes, tuning.most_growths)
                yield from self._episode(rest, tuning.heats[turn % len(tuning.heats)], work)
            self._episodes += 1

    def _core(self, breadth: float) -> ResidualModel:
        """It holds the best cover, unless that is far from the LP."""
        team, model, cover = self.team, self.problem.model, self.problem.cover
        is_free, is_taken = core_columns(team, breadth), team.duals.reduced_cost < 0
        is_free |= is_taken != (team.values > 0.5)  # The LP has settled the ties.
        if cover is not None:
            differs = is_taken != mask_of(cover, len(is_free))
            is_free |= differs & ((differs & ~is_free).sum() < is_free.sum())
        self.run.spend(500_000 + 3 * model.matrix.nonzero_count)
        try:
            return residual(model, where(is_taken & ~is_free), is_free)
        except Infeasible:
            return residual(model)

    def _episode(self, rest: ResidualModel, heat: float, work: float) -> Steps:
        tuning, model, mip = self.tuning, rest.model, mip_of(rest.model, rest.offset)
        multipliers = rest.multipliers_from_parent(self.team.duals.multipliers)
        multipliers[len(model.demand) + MIN_COVERAGE] *= -1  # as the MIP has that row
        start = self.rounded_in(rest) if self.team.has_duals else self.best_in(rest)
        is_left_out = ~model.covered(start)[model.penalty < math.inf]
        chosen = np.append(mask_of(start, model.matrix.column_count), is_left_out)
        search = Swapping(mip, multipliers, chosen, self.run)
        while not search.prepare(WORK_PER_SLICE):
            yield
        per_row = max(self.team.fixing_threshold, 0.0) / max(np.count_nonzero(multipliers), 1)
        temperature = heat * min(per_row, tuning.hottest * search.usual_cost)
        stages, (first, last) = max(round(work / WORK_PER_SLICE), 10), tuning.leniency
        with self._offering():
            for progress in np.linspace(0, 1, stages):
                found = search.search(
                    self.problem.cutoff,
                    temperature * tuning.cooling**-progress,
                    first * (last / first) ** progress,
                    math.ceil(work / stages),
                )
                if found is not None:
                    self._unoffered = rest.parent_cover(cover_of(model, found))
                self._offer_if_due()
                yield


class ResidueTrees(NeighbourhoodSearch):
    """A tree on a few columns that are cheap to flip, as many out of the best cover as in it."""

    name, supports = "trees on amounts", LINEAR_RULES
    tuning = tuned(ResidueParameters)
    _size, _rounded_at = 0.0, -1
    _rounded: object = None  # the LP's values that were last rounded to a cover

    @staticmethod
    def suits(findings: Findings) -> bool:
        return findings.has_amounts

    def base_share(self) -> float:
        return self.tuning.share if self.may_start and self.problem.cover is not None else 0.0

    def refine(self, cover: IndexArray) -> Steps:
        tuning, model = self.tuning, self.problem.model
        if self._rounded is not self.team.values and self.team.work > 2 * self._rounded_at:
            self._rounded, self._rounded_at = self.team.values, self.team.work
            if (found := greedy_cover(model, self.run, where(self.team.values > 0.5))) is not None:
                self.offer(found)
            return
        size = min(max(self._size or tuning.first_size, 4), model.matrix.column_count)
        is_free = self._freed(mask_of(cover, model.matrix.column_count), round(size))
        rest = residual(model, cover[~is_free[cover]], is_free)
        self.run.spend(500_000 + model.matrix.nonzero_count // 2 + 100 * len(is_free))
        has_ended = yield from self.search_exactly(rest, round(self._drawn(tuning.work)))
        self._size = size * (tuning.after_proof if has_ended else tuning.after_failure)

    def _freed(self, is_chosen: BoolArray, size: int) -> BoolArray:
        """In the whole model, in a few tight rows, or where the cover departs from the LP."""
        rng, duals, matrix = self.run.rng, self.team.duals, self.problem.matrix
        noise = self._drawn(self.tuning.noise) * max(self.team.fixing_threshold, 0.0)
        regret = np.fmax(np.where(is_chosen, -duals.reduced_cost, duals.reduced_cost), 0.0)
        regret -= noise * rng.gumbel(size=len(regret))
        is_free, kind = np.zeros_like(is_chosen), rng.integers(3)
        pools = [np.arange(len(regret), dtype=np.uint32)]
        if kind == 0:
            departures = where(np.abs(self.team.values - is_chosen) > INTEGRALITY)
            is_free[rng.permutation(departures)[: size // 2]] = True
            size -= int(is_free.sum())
        elif kind == 1 and len(tight := where(duals.multipliers[: matrix.row_count] > 0)):
            rows = rng.permutation(tight)[: rng.integers(self.tuning.most_rows) + 1]
            pools = [matrix.row_columns[slice(*matrix.row_start[row : row + 2])] for row in rows]
        for pool in pools:
            for side in (pool[is_chosen[pool]], pool[~is_chosen[pool]]):
                is_free[side[np.argsort(regret[side])[: 1 + size // (2 * len(pools))]]] = True
        return is_free

    def _drawn(self, between: tuple[float, float]) -> float:
        least, most = between
        return float(least * (most / least) ** self.run.rng.random())
