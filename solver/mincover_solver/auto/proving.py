"""The member that runs branch and bound."""

import math

from mincover_solver.auto.team import Member, Steps
from mincover_solver.exact.tree import Tree
from mincover_solver.matrix import Submatrix

_MOST_NONZEROS = 500_000  # beyond this, one node takes longer than a slice may
_SHRUNK = 0.7  # start again when a better cover or bound leaves this share of the room
_HOPEFUL_WORK = 1e11  # a tree that looks larger than this gets little time


class Proving(Member):
    name = "branch and bound"
    _hopeful = True
    _awaited_room = math.inf

    def share(self) -> float:
        team = self.team
        if self.problem.solved or not team.has_duals or team.room > self._awaited_room:
            return 0
        if not self._hopeful:
            return 0.05
        # The longer no better cover turns up, the likelier that there is none.
        return 3.0 if team.work > 3 * team.work_at_last_gain else 0.5

    def work_in_slices(self) -> Steps:
        while True:
            shrunk_room, core = _SHRUNK * self.team.room, self.team.unfixed()
            self._awaited_room = math.inf
            if core.matrix.nonzero_count <= _MOST_NONZEROS:
                yield from self._search(core, shrunk_room)
            self._awaited_room = shrunk_room
            yield

    def _search(self, core: Submatrix, shrunk_room: float) -> Steps:
        problem, started = self.problem, self.work
        tree = Tree(core.matrix, problem.multipliers, problem.step, self.run)
        while not (tree.finished or tree.stuck):
            nodes = tree.nodes
            if (cover := tree.explore(problem.cutoff)) is not None:
                self.offer(core.column_to_parent[cover])
            problem.offer_bound(tree.bound)
            self.run.count("nodes", tree.nodes - nodes)
            yield
            self._hopeful = self.work - started < _HOPEFUL_WORK * tree.progress
            if not self._hopeful and self.team.room <= shrunk_room:
                return
