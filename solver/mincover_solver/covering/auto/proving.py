"""The members that search for a proof, on the columns that reduced-cost fixing leaves."""

import math
from abc import abstractmethod

from mincover_solver.core.ledger import Steps
from mincover_solver.covering.auto.team import TeamMember
from mincover_solver.covering.auto.tuning import LpTreeTuning, ProverTuning
from mincover_solver.covering.exact.lp_tree import LpTree
from mincover_solver.sparse.matrix import Submatrix, size_of, submatrix


class Prover(TeamMember):
    """While the core does not suit it, it waits for a better cover or bound to shrink the core."""

    _awaited_threshold = math.inf
    _first_threshold = math.inf  # when the current core was chosen

    @abstractmethod
    def suits(self, column_count: int, nonzero_count: int) -> bool: ...

    @abstractmethod
    def search(self, core: Submatrix) -> Steps: ...

    @abstractmethod
    def priority(self) -> float: ...

    def has_shrunk(self, share: float) -> bool:
        """Whether a better cover or bound has cut the fixing threshold to this share."""
        return self.team.fixing_threshold <= share * self._first_threshold

    def share(self) -> float:
        if (
            self.problem.solved
            or not self.team.has_duals
            or self.team.fixing_threshold > self._awaited_threshold
        ):
            return 0
        return self.priority()

    def work_in_slices(self) -> Steps:
        while True:
            self._first_threshold, self._awaited_threshold = self.team.fixing_threshold, math.inf
            matrix, columns = self.problem.matrix, self.team.unfixed()
            nonzero_count = size_of(matrix.column_start, columns)
            if self.suits(len(columns), nonzero_count):
                self.run.spend(4 * nonzero_count)
                yield from self.search(submatrix(matrix, columns=columns))
            self._awaited_threshold = ProverTuning.shrunk * self._first_threshold
            yield


class LpProver(Prover):
    name = "LP branch and bound"

    def suits(self, column_count: int, nonzero_count: int) -> bool:
        return column_count <= LpTreeTuning.columns_per_row * self.problem.matrix.row_count

    def priority(self) -> float:
        if (
            self.team.gap > LpTreeTuning.gap
            or self.problem.matrix.row_count > LpTreeTuning.most_rows
        ):
            return 0
        if self.work > LpTreeTuning.hopeful_work:
            return LpTreeTuning.hopeless_share
        priority = min(LpTreeTuning.gap / max(self.team.gap, 1e-9) / 2, LpTreeTuning.most_share)
        return priority if self.ledger.is_settled else priority / LpTreeTuning.unsettled

    def search(self, core: Submatrix) -> Steps:
        tree = LpTree(core.matrix, self.problem, self.run)
        for cover in tree.search():
            if cover is not None:
                self.offer(core.column_to_parent[cover])
            self.problem.offer_bound(tree.bound)
            yield
            if self.has_shrunk(LpTreeTuning.shrunk):
                return
