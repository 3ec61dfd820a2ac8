"""The members that prove by depth-first search, on as many threads as there are."""

import math
from abc import abstractmethod
from collections.abc import Sequence

from mincover_solver.core.parameters import tuned
from mincover_solver.core.problem import cutoff_below
from mincover_solver.core.team import Member, Steps, Team
from mincover_solver.covering.auto.parameters import (
    DeepeningParameters,
    TreeParameters,
)
from mincover_solver.covering.auto.proving import CoreProver
from mincover_solver.covering.exact.depth_first import DepthFirst
from mincover_solver.covering.exact.few_sets import FewSetsSearch
from mincover_solver.covering.exact.forest import Forest
from mincover_solver.covering.exact.tree import LagrangianTree
from mincover_solver.covering.exact.vertex_cover import VertexCoverSearch, is_graph
from mincover_solver.covering.problem import CoveringProblem
from mincover_solver.sparse.matrix import Submatrix


class TreeProver(CoreProver):
    tuning = tuned(TreeParameters)
    may_grow = False  # as a rule a tree that fills its stack will not end, and is not worth memory
    forest: Forest | None = None
    is_hopeful, uses_bitsets = True, False

    @abstractmethod
    def new_search(self, core: Submatrix, cutoff: float) -> DepthFirst | None:
        """None if the core is not of its kind."""

    def priority(self) -> float:
        shares = self.tuning.bitsets if self.uses_bitsets else self.tuning.lagrangian
        if not self.is_hopeful:
            return shares.hopeless
        return shares.settled if self.team.is_settled else shares.unsettled

    def search(self, core: Submatrix) -> Steps:
        for _ in self._search_below(core, math.inf):
            yield
            if not self.is_hopeful and self.team.fixing_threshold <= self.restart_threshold:
                break
        self.forest = None

    def _search_below(self, core: Submatrix, goal: float) -> Steps:
        """Prove that no better cover costs less than `goal`, a multiple of the costs' step."""
        problem = self.problem
        target = goal if goal == math.inf else cutoff_below(goal, problem.step)
        proved = goal if goal - target < problem.step else target
        if (search := self.new_search(core, min(target, problem.cutoff))) is None:
            return
        forest = self.forest = Forest(
            search, target, lambda c: self.offer(core.parent_cover(c)), self.run, self.may_grow
        )
        while not forest.finished and not forest.stuck:
            self.explore(forest, proved)
            yield
            self.is_hopeful = forest.work < self.tuning.hopeful_work * forest.progress
        problem.offer_bound(min(forest.bound, proved))

    def explore(self, forest: Forest, proved: float) -> None:
        forest.explore(self.problem.cutoff)
        self.problem.offer_bound(min(forest.bound, proved))


class TreeAssistant(Member[CoveringProblem]):
    """Takes a further thread to a prover's search."""

    def __init__(self, prover: TreeProver) -> None:
        super().__init__(prover.team)
        self.name, self._prover = prover.name, prover

    def share(self) -> float:
        forest = self._prover.forest
        return self._prover.share() if forest and forest.has_idle_search else 0

    def work_in_slices(self) -> Steps:
        while True:
            if forest := self._prover.forest:
                forest.explore(self.problem.cutoff)
            yield


def with_assistants(provers: Sequence[CoreProver]) -> list[Member[CoveringProblem]]:
    trees = [prover for prover in provers if isinstance(prover, TreeProver)]
    return [*provers, *(TreeAssistant(tree) for tree in trees for _ in range(tree.run.threads - 1))]


class LagrangianProver(TreeProver):
    name = "branch and bound"

    def suits(self, column_count: int, nonzero_count: int) -> bool:
        return nonzero_count <= self.tuning.most_nonzeros

    def new_search(self, core: Submatrix, cutoff: float) -> DepthFirst:
        return LagrangianTree(
            core.matrix, self.problem.duals.multipliers, self.problem.step, self.run
        )


class VertexCoverProver(TreeProver):
    name, uses_bitsets = "vertex cover search", True

    def suits(self, column_count: int, nonzero_count: int) -> bool:
        rows = self.problem.matrix.row_count
        return column_count <= self.tuning.most_vertices and nonzero_count <= 2 * rows

    def new_search(self, core: Submatrix, cutoff: float) -> DepthFirst | None:
        if not is_graph(core.matrix):
            return None
        return VertexCoverSearch(core.matrix, cutoff, self.problem.step, self.run)


class FewSetsProver(TreeProver):
    name, uses_bitsets = "few sets search", True

    def __init__(self, team: Team[CoveringProblem]) -> None:
        super().__init__(team)
        self._least_cost = float(self.problem.matrix.cost.min())

    def suits(self, column_count: int, nonzero_count: int) -> bool:
        return column_count * self.problem.matrix.row_count <= self.tuning.most_bits

    def priority(self) -> float:
        most_sets = min(self.tuning.few_sets, len(self.problem.best_cover) + self.tuning.spare_sets)
        return super().priority() if self.problem.cutoff < most_sets * self._least_cost else 0

    def new_search(self, core: Submatrix, cutoff: float) -> DepthFirst:
        return FewSetsSearch(core.matrix, cutoff, self.problem.step, self.run)


class Deepening(TreeProver):
    """Where a search cannot end, this one rules out the cheapest covers first, level by level.

    So the bound rises as it would if the weakest node were always taken next, in the memory of one
    path. Each level is sized to cost a few times the last, which bounds the work done twice.
    """

    name = "deepening"
    levels = tuned(DeepeningParameters)
    _rise = 0.0  # of the bound, at the current level

    def __init__(self, team: Team[CoveringProblem], provers: list[TreeProver]) -> None:
        super().__init__(team)
        self._provers = provers  # the best for the purpose first

    def suits(self, column_count: int, nonzero_count: int) -> bool:
        return self._leader().suits(column_count, nonzero_count)

    def new_search(self, core: Submatrix, cutoff: float) -> DepthFirst | None:
        return self._leader().new_search(core, cutoff)

    def priority(self) -> float:
        leader, problem = self._leader(), self.problem
        if not leader.forest or leader.is_hopeful or not self.team.is_settled:
            return 0
        if not self.is_hopeful:
            return self.levels.least_share
        closed = max(self._rise, problem.step) / max(
            problem.upper_bound - problem.lower_bound, 1e-300
        )
        share = self.levels.share_per_gap_closed * closed
        return min(max(share, self.levels.least_share), self.levels.most_share)

    def search(self, core: Submatrix) -> Steps:
        problem, last_work = self.problem, 0
        self._rise = self.levels.first_rise * (problem.upper_bound - problem.lower_bound)
        while not problem.solved:
            goal = problem.lower_bound + self._rise
            if problem.step:
                goal = problem.step * max(
                    round(goal / problem.step), round(problem.lower_bound / problem.step) + 1
                )
            yield from self._search_below(core, goal if goal < problem.cutoff else math.inf)
            forest, self.forest = self.forest, None
            if not forest or not forest.finished:
                return
            is_cheap = forest.work < max(self.levels.growth * last_work, self.levels.cheap_work)
            self._rise *= self.levels.after_cheap if is_cheap else self.levels.after_dear
            last_work = forest.work
            yield

    def _leader(self) -> TreeProver:
        return next((prover for prover in self._provers if prover.forest), self._provers[-1])
