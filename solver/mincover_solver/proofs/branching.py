"""Reliability branching (Achterberg, Koch and Martin 2005) on columns, or on pairs of equations."""

from typing import NamedTuple

import numpy as np

from mincover_solver.compiled.arrays import BoolArray, Float64Array, Int64Array, mask_of, where
from mincover_solver.core.parameters import Parameters
from mincover_solver.mip.reduction import exact_rows
from mincover_solver.proofs.node_lp import NodeLp, NodeSolution
from mincover_solver.proofs.subproblem import ExactSubproblem

_MOST_PAIRS = 2**18  # beyond this, pairs share their pseudo-costs
_LEAST_SHARE = 0.02  # of a pair's value that each side must cut off
_LEAST_GAIN = 1e-7


class ProbingParameters(Parameters):
    reliable: int = 2  # pseudo-costs are trusted once they have been seen this often
    probes: int = 8  # the most branches to try at a node
    pivots: int = 25  # for each side of each


class Disjunction(NamedTuple):
    """Side 1 takes the column, or has one column serve both rows (Ryan and Foster 1981)."""

    number: int  # its line among the pseudo-costs
    value: float  # in the LP
    subject: tuple[int, ...]  # a column or two rows, of the subproblem

    def fixings(self, sub: ExactSubproblem, free: BoolArray, side: int) -> tuple[BoolArray, bool]:
        """The columns that a side fixes, and whether it takes them."""
        if len(self.subject) == 1:
            return mask_of(np.array(self.subject), len(free)), side == 1
        start, columns, _ = sub.mip.rows
        first, second = (mask_of(columns[start[r] : start[r + 1]], len(free)) for r in self.subject)
        return free & (first ^ second if side else first & second), False


class PseudoCosts:
    def __init__(self, variable_count: int, parameters: ProbingParameters) -> None:
        self._first_pair, self._parameters = variable_count, parameters
        # Per branch and side. The last line is over all branches.
        self._gain, self._seen = np.zeros((2, variable_count + _MOST_PAIRS + 1, 2))
        self._gain[-1] = self._seen[-1] = 1e-9  # a rate of 1, until any is seen

    def learn(self, branch: Disjunction, side: int, gain: float) -> None:
        rate = max(gain, 0.0) / max(abs(side - branch.value), _LEAST_SHARE)
        for line in (branch.number, -1):
            self._gain[line, side] += rate
            self._seen[line, side] += 1

    def choose(
        self,
        sub: ExactSubproblem,
        lp: NodeLp,
        solution: NodeSolution,
        free: BoolArray,
        is_fractional: BoolArray,
        gap: float,
    ) -> Disjunction:
        """`gap` is what a side must gain to be closed."""
        numbers, values, subjects = self._pairs(sub, solution.values, is_fractional)
        if not len(numbers):
            columns = np.flatnonzero(is_fractional)
            numbers, values = sub.column_to_model[columns].astype(int), solution.values[columns]
            subjects = columns[:, None]
        seen = self._seen[numbers]
        usual = self._gain[-1] / self._seen[-1]
        rates = np.where(seen > 0, self._gain[numbers] / seen.clip(1), usual)
        gains = rates * np.column_stack((values, 1 - values))
        # To gain more than closes a side is worth nothing. Where trees are large, this halves them.
        scores = gains.clip(max=gap).clip(_LEAST_GAIN).prod(axis=1)

        def branch_at(place: int) -> Disjunction:
            return Disjunction(
                int(numbers[place]), float(values[place]), (*subjects[place].tolist(),)
            )

        shortlist = np.argsort(-scores, kind="stable")[: self._parameters.probes]
        for place in shortlist[seen[shortlist].min(axis=1) < self._parameters.reliable].tolist():
            branch, scores[place] = branch_at(place), 1.0
            for side in (1, 0):
                gain = min(lp.probe(*branch.fixings(sub, free, side)) - solution.objective, gap)
                self.learn(branch, side, gain)
                scores[place] *= max(gain, _LEAST_GAIN)
        return branch_at(shortlist[scores[shortlist].argmax()])

    def _pairs(
        self, sub: ExactSubproblem, values: Float64Array, is_fractional: BoolArray
    ) -> tuple[Int64Array, Float64Array, Int64Array]:
        """Of those that share the same fractional columns, only one."""
        if not sub.is_equation.any():
            return np.zeros(0, int), np.zeros(0), np.zeros((0, 2), int)
        from scipy.sparse import csr_array  # Slow to load, and covering has no use for it.

        entries = where(is_fractional[sub.column] & exact_rows(sub.mip)[sub.row])
        row, column = sub.row[entries], sub.column[entries]
        shape = len(sub.degree), len(values)
        # The imaginary part adds up to a signature of the shared columns.
        weighted = csr_array((values[column] + 1j / (column + np.pi), (row, column)), shape)
        shared = (weighted @ csr_array((np.ones(len(row)), (column, row)), shape[::-1])).tocoo()
        is_split = abs(shared.data.real - 0.5) < 0.5 - _LEAST_SHARE
        kept = np.flatnonzero(is_split & (shared.row < shared.col))
        kept = kept[np.unique(shared.data.imag[kept], return_index=True)[1]]
        rows = np.column_stack((shared.row[kept], shared.col[kept])).astype(int)
        first, second = sub.row_to_model[rows].astype(int).T
        numbers = self._first_pair + (second * (second - 1) // 2 + first) % _MOST_PAIRS
        return numbers, shared.data.real[kept], rows
