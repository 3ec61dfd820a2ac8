"""The member that searches for a proof, on the columns that reduced-cost fixing leaves."""

import math
from dataclasses import replace

import numpy as np

from mincover_solver.catalog.features import LINEAR_RULES
from mincover_solver.compiled.arrays import where
from mincover_solver.core.parameters import tuned
from mincover_solver.core.team import SPARE, Prover, Steps, Team
from mincover_solver.formulation.residual import Infeasible, ResidualModel, residual
from mincover_solver.general.parameters import MipProverParameters
from mincover_solver.general.problem import GeneralProblem
from mincover_solver.mip.from_model import cover_of, mip_of, multipliers_of
from mincover_solver.mip.model import LpSolution
from mincover_solver.mip.outlook import Outlook, share_on_a_map
from mincover_solver.mip.parameters import OutlookParameters, SearchParameters
from mincover_solver.mip.search import MipSearch
from mincover_solver.sparse.tolerances import EPSILON, STEP_SLACK


class BranchAndBoundProver(Prover[GeneralProblem]):
    name, supports = "branch and bound", LINEAR_RULES
    tuning = tuned(MipProverParameters)

    def __init__(self, team: Team[GeneralProblem]) -> None:
        super().__init__(team)
        self._promise = self.run.parameters[OutlookParameters].first_share

    @property
    def shrunk(self) -> float:
        return self.tuning.shrunk

    def priority(self) -> float:
        tuning, problem = self.tuning, self.problem
        if problem.cover is None:
            return max(tuning.leading * self._promise, tuning.share_without_cover)
        if problem.model.exact:
            return tuning.leading * self._promise + self.earned_share
        if not self.team.has_duals and problem.matrix.nonzero_count > tuning.quick_nonzeros:
            return SPARE
        if self._is_like_a_map and self.team.is_settled:
            return share_on_a_map(self._promise, self.work, self.run.parameters[OutlookParameters])
        return self._promise + self.earned_share

    @property
    def _is_like_a_map(self) -> bool:
        matrix, tuning = self.problem.matrix, self.tuning
        return (
            self.team.gap <= tuning.gap_on_maps
            and matrix.column_count <= tuning.columns_per_row_on_maps * matrix.row_count
            and matrix.row_count <= tuning.most_rows_on_maps
        )

    def prove(self) -> Steps:
        """The best cover need not be in the core, but a better one is."""
        problem, duals, cutoff = self.problem, self.team.duals, self.problem.cutoff
        threshold = max(cutoff - duals.bound, 0.0) + STEP_SLACK * (abs(cutoff) + abs(duals.bound))
        self.run.spend(200_000 + 4 * problem.matrix.nonzero_count)
        taken, kept = where(duals.reduced_cost < -threshold), duals.reduced_cost <= threshold
        try:
            core = residual(problem.model, taken, kept, needed=duals.row_gain > threshold)
        except Infeasible:
            problem.offer_bound(math.inf)
            return
        matrix, tuning = core.model.matrix, self.tuning
        if matrix.row_count <= tuning.most_rows and matrix.nonzero_count <= tuning.most_nonzeros:
            yield
            yield from self._search(core)

    def _search(self, core: ResidualModel) -> Steps:
        problem, model = self.problem, core.model
        sizes = abs(core.offset) + 2 * float(np.abs(self.problem.matrix.cost[core.taken]).sum())
        mip = mip_of(model, core.offset - 2 * EPSILON * sizes)
        if model.has_amounts and 0 < 2 * mip.is_auxiliary.sum() < mip.column_count:
            # The LP is tight only once it is settled which rows are left out.
            mip = replace(mip, is_auxiliary=~mip.is_auxiliary)
        self.run.spend(300_000 + 10 * mip.nonzero_count)
        yield
        tuning = replace(self.run.parameters[SearchParameters], tallies=model.has_amounts)
        search = MipSearch(mip, lambda: problem.cutoff, self.run.spend, tuning=tuning)
        nodes, outlook, has_published = 0, Outlook(), False
        for solution in search.solutions():
            if solution is not None:
                self.offer(core.parent_cover(cover_of(model, solution)))
            if search.relaxation and not has_published:
                self._publish(core, search.relaxation)
                has_published = True
            outlook.note(search.work, search.bound if has_published else -math.inf)
            problem.offer_bound(search.bound)
            self.run.count("nodes", search.node_count - nodes)
            nodes = search.node_count
            self._promise = outlook.share(problem.cutoff, self.run.parameters[OutlookParameters])
            yield
        problem.offer_bound(search.bound)

    def _publish(self, core: ResidualModel, relaxation: LpSolution) -> None:
        """The exact LP, for the certificate and for the heuristics to steer by."""
        multipliers = multipliers_of(core.model, relaxation.multipliers)
        duals = self.problem.offer_multipliers(core.parent_multipliers(multipliers))
        self.run.spend(200_000 + 4 * self.problem.matrix.nonzero_count)
        if duals is self.team.duals:
            values = relaxation.values[: len(core.column_to_parent)].clip(0, 1)
            self.team.values, self.team.has_duals = core.parent_values(values), True
