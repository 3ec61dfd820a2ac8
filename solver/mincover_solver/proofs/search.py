"""A depth-first branch and bound that logs why no node holds a better solution.

A node hands side 1 of its branch to a child. Once that is closed, the child's clause implies side
0, so the node goes on as that side itself.
"""

import math
from collections.abc import Iterator
from dataclasses import dataclass, replace

import numpy as np

from mincover_solver.compiled.arrays import BoolArray, mask_of
from mincover_solver.core.parameters import Parameters
from mincover_solver.core.run import Run
from mincover_solver.mip.tree import Basis
from mincover_solver.proofs.branching import Disjunction, ProbingParameters, PseudoCosts
from mincover_solver.proofs.log import ProofLog
from mincover_solver.proofs.node_lp import NodeLp, NodeSolution
from mincover_solver.proofs.subproblem import Combination, ExactSubproblem
from mincover_solver.sparse.tolerances import EPSILON, INTEGRALITY

_FINER = (1, 2**10, 2**24)  # Short multipliers make a short proof, so they are tried first.
_WORK_PER_NODE = 200_000


class CertifyParameters(Parameters):
    shrunk: float = 0.5  # with this share of its columns free, a node gets a smaller LP of its own
    least_nonzeros: int = 20_000  # a smaller LP is not worth building anew
    worth_logging: float = 0.05  # the share of the free columns that a node's duals must fix


@dataclass
class ProofNode:
    sub: ExactSubproblem
    free: BoolArray
    taken: BoolArray
    lp: NodeLp | None = None
    basis: Basis | None = None
    negated_decisions: tuple[str, ...] = ()
    mark: int = 0  # of the log
    origin: tuple[Disjunction, int, float] | None = (
        None  # its branch, its side and the bound before
    )

    def fix(self, columns: BoolArray, is_taken: BoolArray | bool) -> None:
        self.free, self.taken = self.free & ~columns, self.taken | (columns & is_taken)

    def shrink(self) -> None:
        self.sub, columns, rows = self.sub.with_fixed(self.free, self.taken)
        if self.basis:
            kept = np.append(columns, len(self.free) + rows)
            self.basis = Basis._make(field[kept] for field in self.basis)
        self.free, self.taken = self.free[columns], self.taken[columns]


class ProofSearch:
    """`cutoff` is the most that a solution may cost. Its caller lowers it for each one found."""

    def __init__(self, root: ProofNode, cutoff: int, log: ProofLog, run: Run) -> None:
        self.cutoff, self._log, self._run = cutoff, log, run
        self._tuned, self._probing = (
            run.parameters[CertifyParameters],
            run.parameters[ProbingParameters],
        )
        self._open, self._pseudo_costs = [root], PseudoCosts(len(root.free), self._probing)

    def solutions(self) -> Iterator[BoolArray]:
        """When it ends, the log holds a contradiction."""
        while self._open:
            node = self._open[-1]
            self._run.count("proof_nodes")
            self._run.spend(_WORK_PER_NODE + 10 * len(node.sub.row))
            for solution in self._visit(node):
                taken = np.append(node.sub.taken, node.sub.column_to_model[solution])
                yield mask_of(taken, len(self._log.names))

    def _visit(self, node: ProofNode) -> Iterator[BoolArray]:
        """Closes the node, branches, or leaves it to be visited again."""
        shrunk = self._tuned.shrunk if len(node.sub.row) >= self._tuned.least_nonzeros else 0
        if node.lp is None or node.free.sum() <= shrunk * len(node.free):
            node.shrink()
            if node.sub.is_refuted(self.cutoff):
                return self._close()
            if not len(node.free):
                node.lp = None
                yield node.taken
                return None
            node.lp = NodeLp(node.sub.mip, self._probing.pivots, self._run)
        cutoff = float(self.cutoff - node.sub.offset)
        for limit in (cutoff, None):
            solution = node.lp.solve(node.free, node.taken, node.basis, limit)
            node.basis = solution.basis
            self._learn(node, min(solution.objective, cutoff))
            combination = self._combination(node, solution, cutoff)
            if combination.slack < 0:
                self._log.combination(combination)
                return self._close()
            is_fractional = abs(solution.values - 0.5) < 0.5 - INTEGRALITY
            is_fractional &= solution.is_optimal and solution.objective <= cutoff
            if is_fractional.any():
                break
        rounded = node.taken | (node.free & (solution.values > 0.5))
        if not is_fractional.any() and node.sub.allows(rounded, self.cutoff):
            yield rounded
        else:
            self._fix_by_reduced_cost(node, combination)
            self._branch(node, solution, is_fractional & node.free, cutoff - solution.objective)
        return None

    def _close(self) -> None:
        node = self._open.pop()
        self._log.close_node(node.negated_decisions, node.mark, node.sub.broken_rows)

    def _learn(self, node: ProofNode, objective: float) -> None:
        if node.origin:
            (branch, side, bound), node.origin = node.origin, None
            self._pseudo_costs.learn(branch, side, node.sub.offset + objective - bound)

    def _combination(self, node: ProofNode, solution: NodeSolution, cutoff: float) -> Combination:
        """The duals in whole numbers, just fine enough that rounding loses little of the margin."""
        is_ray, sums = solution.objective == math.inf, node.sub.mip.row_sums
        margin = 0.1 if is_ray else abs(solution.objective - cutoff)
        if not is_ray and solution.objective <= cutoff:
            margin /= 16  # What is lost here fixes fewer columns.
        usual = (sums.most - sums.least) / sums.length.clip(1)
        loss = float(usual[solution.duals != 0].sum())
        coarsest = 1 + int(2 * loss / max(EPSILON * (abs(cutoff) + 1), margin))
        for finer in _FINER:
            scale = coarsest * finer
            combination = node.sub.combined(
                solution.duals * float(scale),
                scale * (not is_ray),
                node.free,
                node.taken,
                self.cutoff,
            )
            if combination.slack < 0 or solution.objective <= cutoff:
                break
        return combination

    def _fix_by_reduced_cost(self, node: ProofNode, combination: Combination) -> None:
        reduced_cost = combination.reduced_cost
        fixed = node.free & (abs(reduced_cost) > combination.slack)
        if fixed.sum() > self._tuned.worth_logging * node.free.sum():
            self._log.combination(combination)
            node.fix(fixed, reduced_cost < 0)

    def _branch(
        self, node: ProofNode, solution: NodeSolution, is_fractional: BoolArray, gap: float
    ) -> None:
        sub, log = node.sub, self._log
        if node.lp and is_fractional.any():
            branch = self._pseudo_costs.choose(
                sub, node.lp, solution, node.free, is_fractional, gap
            )
        elif node.free.any():
            # Floats cannot settle this node. With its largest costs fixed, a new LP may.
            keys = abs(sub.mip.cost), solution.values > 0.5, node.free
            column, node.lp = int(np.lexsort(keys)[-1]), None
            branch = Disjunction(int(sub.column_to_model[column]), 0.5, (column,))
        else:
            return
        sides = [branch.fixings(sub, node.free, side) for side in (0, 1)]
        if len(branch.subject) == 1:
            name = log.names[sub.column_to_model[branch.subject[0]]]
        else:
            rows = sub.row_to_model[list(branch.subject)].tolist()
            name = log.pair(rows, sub.column_to_model[sides[0][0]])
        child = replace(
            node, negated_decisions=(*node.negated_decisions, f"~{name}"), mark=log.mark
        )
        for side, each in enumerate((node, child)):
            each.fix(*sides[side])
            each.origin = (branch, side, sub.offset + solution.objective) if node.lp else None
        self._open.append(child)
