"""The member that finds the multipliers which the others steer by."""

from mincover_solver.core.parameters import tuned
from mincover_solver.core.team import Member, Steps
from mincover_solver.covering.auto.parameters import BoundParameters
from mincover_solver.covering.heuristics.greedy import greedy_cover
from mincover_solver.covering.problem import CoveringProblem
from mincover_solver.covering.relaxation.ascent import VolumeAscent
from mincover_solver.formulation.duals import Duals
from mincover_solver.sparse.matrix import Submatrix


class Bounding(Member[CoveringProblem]):
    name = "bound"
    tuning = tuned(BoundParameters)
    _polishing = False
    _offered_at = 0

    def share(self) -> float:
        # A solved subproblem still owes the certificate its multipliers.
        if self._polishing or self.problem.solved:
            return self.tuning.polishing_share
        if self.team.has_duals:
            return self.tuning.share
        return self.tuning.unawaited_share if self.problem.is_narrow else self.tuning.awaited_share

    def work_in_slices(self) -> Steps:
        problem, team = self.problem, self.team
        for memory in self.tuning.memories:
            ascent = VolumeAscent(problem.matrix, problem.duals.multipliers, self.run, memory)
            while not ascent.has_settled(self.tuning.fine):
                yield from ascent.round(problem.upper_bound, problem.upper_bound)
                if self._is_worth_offering(ascent):
                    self._offered_at = self.work
                    problem.offer_multipliers(ascent.multipliers)
                    self.run.spend(4 * problem.matrix.nonzero_count)
                    if not self._polishing and not problem.solved:
                        self._try_greedy(ascent.core)
                elif not team.has_duals and ascent.bound > team.duals.bound:
                    team.unoffered_duals = Duals(
                        ascent.multipliers, ascent.bound, ascent.reduced_cost
                    )
                team.has_duals |= ascent.has_settled(self.tuning.rough)
                yield
            self._polishing = team.has_duals = True

    def _is_worth_offering(self, ascent: VolumeAscent) -> bool:
        problem = self.problem
        awaited = not self.team.has_duals and ascent.has_settled(self.tuning.rough)
        proves = ascent.bound > problem.cutoff and not problem.solved
        due = (
            self.work - self._offered_at
            > self.tuning.work_per_nonzero_offered * problem.matrix.nonzero_count
        )
        return awaited or proves or due or ascent.has_settled(self.tuning.fine)

    def _try_greedy(self, core: Submatrix) -> None:
        cover = greedy_cover(core.matrix, self.run, multipliers=self.problem.duals.multipliers)
        self.offer(core.parent_cover(cover))
