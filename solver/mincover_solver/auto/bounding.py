"""The member that finds the multipliers which the others steer by."""

from mincover_solver.auto.team import Member, Steps
from mincover_solver.bounds.ascent import Ascent
from mincover_solver.greedy import greedy_cover

_ROUGH, _FINE = 2e-3, 2e-5
_MEMORIES = (0.1, 0.02, 0.005)  # each ascent starts where the last ended, and averages longer
_WORK_PER_NONZERO_OFFERED = 60


class Bounding(Member):
    name = "bound"
    _polishing = False

    def share(self) -> float:
        # A solved part still owes the certificate its multipliers.
        if self._polishing or self.problem.solved:
            return 0.15
        return 0.4 if self.team.has_duals else 1.0

    def work_in_slices(self) -> Steps:
        problem, team = self.problem, self.team
        offered_at = 0
        for memory in _MEMORIES:
            ascent = Ascent(problem.matrix, problem.multipliers, self.run, memory)
            while not ascent.has_settled(_FINE):
                yield from ascent.round(problem.upper_bound, problem.upper_bound)
                ready = team.has_duals or ascent.has_settled(_ROUGH)
                due = (
                    self.work - offered_at
                    > _WORK_PER_NONZERO_OFFERED * problem.matrix.nonzero_count
                )
                if (
                    due
                    or ready > team.has_duals
                    or ascent.has_settled(_FINE)
                    or (ascent.bound > problem.cutoff and not problem.solved)
                ):
                    offered_at = self.work
                    team.refresh_duals(ascent.multipliers)
                    if not self._polishing and not problem.solved:
                        self._try_greedy()
                team.has_duals = ready
                yield
            self._polishing = team.has_duals = True

    def _try_greedy(self) -> None:
        cover = greedy_cover(self.problem.matrix, self.run, multipliers=self.problem.multipliers)
        if cover is not None:
            self.offer(cover)
