"""The member that searches for a proof, on the columns that reduced-cost fixing leaves."""

import math

import numpy as np

from mincover_solver.core.ledger import SPARE, Member, Steps
from mincover_solver.formulation.duals import lifted
from mincover_solver.formulation.residual import Infeasible, Residual
from mincover_solver.general.exact.tuning import ProverTuning
from mincover_solver.general.team import Team, TeamMember
from mincover_solver.mip.from_model import choice_of, multipliers_of, programme_of
from mincover_solver.mip.outlook import Outlook
from mincover_solver.mip.search import Relaxation, Search
from mincover_solver.sparse.tolerances import EPSILON


def provers(team: Team) -> list[Member]:
    return [Prover(team)]


class Prover(TeamMember):
    """While the core is too large, it waits for a better choice or bound to shrink it."""

    name = "branch and bound"
    _awaited_threshold = math.inf
    _promise = ProverTuning.first_share

    def share(self) -> float:
        tuning, problem = ProverTuning, self.problem
        if problem.solved or self.team.fixing_threshold > self._awaited_threshold:
            return 0.0
        if problem.choice is None:
            return max(tuning.leading * self._promise, tuning.share_without_choice)
        if self.model.exact:
            return tuning.leading * self._promise + self.earned_share
        if not self.team.has_duals and self.model.matrix.nonzero_count > tuning.quick_nonzeros:
            return SPARE
        return self._promise + self.earned_share

    def work_in_slices(self) -> Steps:
        while True:
            threshold = self.team.fixing_threshold
            try:
                core = self.team.unfixed()
            except Infeasible:
                self.problem.offer_bound(math.inf)
                return
            matrix = core.model.matrix
            if (
                matrix.row_count <= ProverTuning.most_rows
                and matrix.nonzero_count <= ProverTuning.most_nonzeros
            ):
                self._awaited_threshold = math.inf
                yield
                yield from self._search(core)
            self._awaited_threshold = ProverTuning.shrunk * threshold
            yield

    def _search(self, core: Residual) -> Steps:
        problem, model = self.problem, core.model
        sizes = abs(core.offset) + 2 * float(np.abs(self.model.matrix.cost[core.taken]).sum())
        programme = programme_of(model, core.offset - 2 * EPSILON * sizes)
        self.run.spend(300_000 + 10 * programme.nonzero_count)
        yield
        search = Search(programme, lambda: problem.cutoff, self.run.spend)
        nodes, outlook, has_published = 0, Outlook(), False
        for solution in search.solutions():
            if solution is not None:
                self.offer(core.parent_choice(choice_of(model, solution)))
            if search.relaxation:
                if not has_published:
                    self._publish(core, search.relaxation)
                has_published = True
                outlook.note(search.work, search.bound)
            problem.offer_bound(search.bound)
            self.run.count("nodes", search.node_count - nodes)
            nodes, self._promise = search.node_count, self._promise_of(search, outlook)
            yield
        problem.offer_bound(search.bound)

    def _promise_of(self, search: Search, outlook: Outlook) -> float:
        tuning = ProverTuning
        if outlook.tree_work < tuning.judged_after:
            share = tuning.first_share * tuning.first_work / max(search.work, tuning.first_work)
        else:
            distance = outlook.doublings_to(self.problem.cutoff) / tuning.hopeful_doublings
            share = tuning.hopeful_share / max(1.0, distance * distance)
        return max(share, tuning.hopeless_share)

    def _publish(self, core: Residual, relaxation: Relaxation) -> None:
        """The exact LP, for the certificate and for the heuristics to steer by."""
        multipliers = multipliers_of(core.model, relaxation.multipliers)
        duals = self.problem.offer_multipliers(lifted(multipliers, core.row_to_parent, self.model))
        self.run.spend(200_000 + 4 * self.model.matrix.nonzero_count)
        if duals is self.team.duals:
            values = np.zeros(self.model.matrix.column_count)
            values[core.taken] = 1
            values[core.column_to_parent] = relaxation.values[: len(core.column_to_parent)].clip(
                0, 1
            )
            self.team.values, self.team.has_duals = values, True
