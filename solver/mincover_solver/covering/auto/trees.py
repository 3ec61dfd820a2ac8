"""The members that prove by depth-first search, on as many threads as there are."""

import math
from abc import abstractmethod
from collections.abc import Sequence

from mincover_solver.core.problem import cutoff_below
from mincover_solver.core.team import Member, Steps, Team
from mincover_solver.covering.auto.proving import CoreProver
from mincover_solver.covering.auto.tuning import (
    DeepeningTuning,
    ProverTuning,
    TreeShares,
    TreeTuning,
)
from mincover_solver.covering.exact.depth_first import DepthFirst
from mincover_solver.covering.exact.few_sets import FewSetsSearch
from mincover_solver.covering.exact.forest import Forest
from mincover_solver.covering.exact.tree import LagrangianTree
from mincover_solver.covering.exact.vertex_cover import VertexCoverSearch, is_graph
from mincover_solver.covering.problem import CoveringProblem
from mincover_solver.sparse.matrix import Submatrix


class TreeProver(CoreProver):
    shares: TreeShares
    may_grow = False  # as a rule a tree that fills its stack will not end, and is not worth memory
    forest: Forest | None = None
    is_hopeful = True

    @abstractmethod
    def new_search(self, core: Submatrix, cutoff: float) -> DepthFirst | None:
        """None if the core is not of its kind."""

    def priority(self) -> float:
        if not self.is_hopeful:
            return self.shares.hopeless
        return self.shares.settled if self.team.is_settled else self.shares.unsettled

    def search(self, core: Submatrix) -> Steps:
        for _ in self._search_below(core, math.inf):
            yield
            if not self.is_hopeful and self.has_shrunk(ProverTuning.shrunk):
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
            search, target, lambda c: self.offer(core.column_to_parent[c]), self.run, self.may_grow
        )
        while not forest.finished and not forest.stuck:
            self.explore(forest, proved)
            yield
            self.is_hopeful = forest.work < TreeTuning.hopeful_work * forest.progress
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
    name, shares = "branch and bound", TreeTuning.lagrangian

    def suits(self, column_count: int, nonzero_count: int) -> bool:
        return nonzero_count <= TreeTuning.most_nonzeros

    def new_search(self, core: Submatrix, cutoff: float) -> DepthFirst:
        return LagrangianTree(
            core.matrix, self.problem.duals.multipliers, self.problem.step, self.run
        )


class VertexCoverProver(TreeProver):
    name, shares = "vertex cover search", TreeTuning.bitsets

    def suits(self, column_count: int, nonzero_count: int) -> bool:
        rows = self.problem.matrix.row_count
        return column_count <= TreeTuning.most_vertices and nonzero_count <= 2 * rows

    def new_search(self, core: Submatrix, cutoff: float) -> DepthFirst | None:
        if not is_graph(core.matrix):
            return None
        return VertexCoverSearch(core.matrix, cutoff, self.problem.step, self.run)


class FewSetsProver(TreeProver):
    name, shares = "few sets search", TreeTuning.bitsets

    def __init__(self, team: Team[CoveringProblem]) -> None:
        super().__init__(team)
        self._least_cost = float(self.problem.matrix.cost.min())

    def suits(self, column_count: int, nonzero_count: int) -> bool:
        return column_count * self.problem.matrix.row_count <= TreeTuning.most_bits

    def priority(self) -> float:
        most_sets = min(TreeTuning.few_sets, len(self.problem.best_cover) + TreeTuning.spare_sets)
        return super().priority() if self.problem.cutoff < most_sets * self._least_cost else 0

    def new_search(self, core: Submatrix, cutoff: float) -> DepthFirst:
        return FewSetsSearch(core.matrix, cutoff, self.problem.step, self.run)


class Deepening(TreeProver):
    """Where a search cannot end, this one rules out the cheapest covers first, level by level.

    So the bound rises as it would if the weakest node were always taken next, in the memory of one
    path. Each level is sized to cost a few times the last, which bounds the work done twice.
    """

    name = "deepening"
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
            return DeepeningTuning.least_share
        closed = max(self._rise, problem.step) / max(
            problem.upper_bound - problem.lower_bound, 1e-300
        )
        share = DeepeningTuning.share_per_gap_closed * closed
        return min(max(share, DeepeningTuning.least_share), DeepeningTuning.most_share)

    def search(self, core: Submatrix) -> Steps:
        problem, last_work = self.problem, 0
        self._rise = DeepeningTuning.first_rise * (problem.upper_bound - problem.lower_bound)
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
            is_cheap = forest.work < max(
                DeepeningTuning.growth * last_work, DeepeningTuning.cheap_work
            )
            self._rise *= DeepeningTuning.after_cheap if is_cheap else DeepeningTuning.after_dear
            last_work = forest.work
            yield

    def _leader(self) -> TreeProver:
        return next((prover for prover in self._provers if prover.forest), self._provers[-1])
