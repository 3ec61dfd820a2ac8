"""The members that look for covers of a model with amounts. They all read it as a MIP.

Its LP is tight, and what a cover loses is mostly the surplus that whole columns leave in the rows.
"""

import math

import numpy as np

from mincover_solver.catalog.features import LINEAR_RULES
from mincover_solver.compiled.arrays import BoolArray, IndexArray, mask_of, where
from mincover_solver.core.parameters import Parameters, tuned
from mincover_solver.core.run import WORK_PER_SLICE
from mincover_solver.core.team import Steps
from mincover_solver.formulation.model import Model, evaluate, without_useless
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
    hottest_when_sparse: float = 0.4  # the same, where there is a tight row for each column
    cooling: float = 3  # from an episode's first temperature to its last
    first_leniency: float = 0.4  # how often a row is violated
    first_leniency_of_many: float = 0.1  # short rows do better with less
    last_violated: float = 1.0  # rows, on average
    last_leniency: tuple[float, float] = (0.002, 0.02)  # at least and at most
    first_work: int = 80_000_000  # of an episode
    work_per_nonzero: int = 5_000  # of the core: a small one needs no more than this
    growth: float = 1.3  # one long episode ends better than several short ones
    most_growths: int = 12  # so that every core still gets its turn
    share: float = 1.2
    first_share: float = 4.0  # until each core has had a turn
    many_rows: int = 500  # beyond this, regions do better than a whole core
    region_size: tuple[float, float] = (30, 150)  # columns of the cover, by their logarithm
    region_work_per_nonzero: tuple[float, float] = (2_000, 15_000)  # likewise
    region_share: float = 2.0


class ResidueParameters(Parameters):
    first_size: float = 50  # free columns
    after_proof: float = 1.15  # a factor for the size
    after_failure: float = 0.87  # so it settles where half of the trees end
    work: tuple[float, float] = (3e6, 3e7)  # of a tree, drawn evenly by its logarithm
    noise: tuple[float, float] = (0.003, 1)  # likewise: in the reduced costs, as a share of the gap
    most_rows: int = 6  # whose columns are set free together
    share: float = 0.4


class AmountSearcher(Searcher):
    supports = LINEAR_RULES
    swapping = tuned(SwappingParameters)

    @staticmethod
    def suits(findings: Findings) -> bool:
        return findings.has_amounts

    @property
    def has_many_rows(self) -> bool:
        return len(self.problem.model.demand) > self.swapping.many_rows

    def drawn(self, between: tuple[float, float]) -> float:
        """Evenly by its logarithm."""
        least, most = between
        return float(least * (most / least) ** self.run.rng.random())

    def swap(self, rest: ResidualModel, start: IndexArray, heat: float, work: float) -> Steps:
        """Cool once."""
        tuning, model, mip = self.swapping, rest.model, mip_of(rest.model, rest.offset)
        duals = self.team.duals
        multipliers = rest.multipliers_from_parent(duals.multipliers)
        multipliers[len(model.demand) + MIN_COVERAGE] *= -1  # as the MIP has that row
        is_left_out = ~model.covered(start)[model.penalty < math.inf]
        chosen = np.append(mask_of(start, model.matrix.column_count), is_left_out)
        search = Swapping(mip, multipliers, chosen, self.run)
        while not search.prepare(WORK_PER_SLICE):
            yield
        tight = max(int(np.count_nonzero(duals.multipliers)), 1)
        hottest = tuning.hottest_when_sparse * min(tight / len(duals.reduced_cost), 1)
        hottest = max(hottest, tuning.hottest) * search.usual_cost
        temperature = heat * min(max(self.team.fixing_threshold, 0.0) / tight, hottest)
        stages = max(round(work / WORK_PER_SLICE), 12)
        first = tuning.first_leniency_of_many if self.has_many_rows else tuning.first_leniency
        last = np.clip(tuning.last_violated / mip.row_count, *tuning.last_leniency)
        with self._offering():
            for stage, progress in enumerate(np.linspace(0, 1, stages)):
                found = search.search(
                    self.problem.cutoff,
                    temperature * tuning.cooling**-progress,
                    first * (last / first) ** progress,
                    math.ceil(work / stages),
                )
                if found is not None:
                    self._unoffered = rest.parent_cover(cover_of(model, found))
                if not stage % math.ceil(stages * WORK_PER_SLICE / work):
                    self._offer_if_due()
                    yield
        # Among many rows, some are short at any one moment.
        mended = greedy_cover(model, self.run, cover_of(model, search.latest))
        if mended is not None and rest.offset + _objective(model, mended) <= self.problem.cutoff:
            self.offer(rest.parent_cover(mended))


def _objective(model: Model, cover: IndexArray) -> float:
    return evaluate(model, without_useless(model, cover)).objective


class CoreSwapping(AmountSearcher):
    """Each episode starts afresh, from the LP's values."""

    name = "annealing of amounts"
    _episodes = 0

    def base_share(self) -> float:
        if not self.may_start:
            return 0.0
        is_young = self._episodes < len(self.swapping.breadths) and not self.has_many_rows
        return self.swapping.first_share if is_young else self.swapping.share

    def work_in_slices(self) -> Steps:
        tuning = self.swapping
        while True:
            turn = self._episodes + self.copy
            rest = self._core(tuning.breadths[turn % len(tuning.breadths)])
            yield
            if size := _size_of(rest):
                work: float = min(tuning.first_work, tuning.work_per_nonzero * size)
                growth = tuning.growth ** min(self._episodes, tuning.most_growths)
                work *= growth**3 if self.has_many_rows else growth
                start = self.rounded_in(rest) if self.team.has_duals else self.best_in(rest)
                yield from self.swap(rest, start, tuning.heats[turn % len(tuning.heats)], work)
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


class RegionSwapping(AmountSearcher, NeighbourhoodSearch):
    name = "refinement of amounts"

    def base_share(self) -> float:
        is_ready = self.has_many_rows and self.may_start and self.cover_size
        return self.swapping.region_share if is_ready else 0.0

    def refine(self, cover: IndexArray) -> Steps:
        tuning = self.swapping
        rest = self.region_of(cover, self.drawn(tuning.region_size))
        yield
        if size := _size_of(rest):
            work = min(size * self.drawn(tuning.region_work_per_nonzero), tuning.first_work)
            heat = float(self.run.rng.choice(tuning.heats))
            yield from self.swap(rest, self.best_in(rest), heat, work)


def _size_of(rest: ResidualModel) -> int:
    return rest.model.matrix.nonzero_count + len(rest.model.side.amounts)


class ResidueTrees(AmountSearcher, NeighbourhoodSearch):
    """A tree on a few columns that are cheap to flip, as many out of the best cover as in it."""

    name = "trees on amounts"
    tuning = tuned(ResidueParameters)
    _size, _rounded_at = 0.0, -1
    _rounded: object = None  # the LP's values that were last rounded to a cover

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
        has_ended = yield from self.search_exactly(rest, round(self.drawn(tuning.work)))
        self._size = size * (tuning.after_proof if has_ended else tuning.after_failure)

    def _freed(self, is_chosen: BoolArray, size: int) -> BoolArray:
        """In the whole model, in a few tight rows, or where the cover departs from the LP."""
        rng, duals, matrix = self.run.rng, self.team.duals, self.problem.matrix
        noise = self.drawn(self.tuning.noise) * max(self.team.fixing_threshold, 0.0)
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
