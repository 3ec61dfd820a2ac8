"""The top of the tree, where an LP is dear enough for each node to be a MIP of its own.

Such a node can gain cuts and lose columns, which a node of the compiled tree cannot.
"""

import math
from collections.abc import Callable, Generator
from typing import NamedTuple

import numpy as np

from mincover_solver.compiled.arrays import BoolArray, IndexArray, where
from mincover_solver.mip.cuts.separation import zero_half_cuts
from mincover_solver.mip.model import SubMip
from mincover_solver.mip.reduction import tightened
from mincover_solver.mip.regions import best_region
from mincover_solver.mip.runner import Shown, TreeRunner, WarmStart
from mincover_solver.mip.sparse import Entries
from mincover_solver.mip.tree import LpTree

_MOST_HELD = 10_000_000  # nonzeros of open nodes. Beyond it the search goes depth first


class CutNode(NamedTuple):
    sub: SubMip
    tree: LpTree  # of `sub`, up to its root
    lp_work: float  # of its last LP


class _OpenBranch(NamedTuple):
    bound: float
    parent: SubMip
    start: WarmStart
    region: IndexArray
    takes_one: bool


class BranchAndCut:
    def __init__(self, runner: TreeRunner, row_count: int) -> None:
        """`row_count` is that of the original MIP."""
        self._runner, self._rng = runner, np.random.default_rng(0)
        self._is_cut = [False] * row_count  # by a row's number
        self._open: list[_OpenBranch] = []

    def cut(self, node: CutNode, rounds: int) -> Generator[Shown, None, CutNode]:
        """For as long as they close the gap."""
        runner, tuning = self._runner, self._runner.tuning
        gaps: list[float] = []
        while (root := node.tree.root) and len(gaps) < rounds:
            gaps.append(runner.gap(node.tree))
            if (
                len(gaps) > tuning.tail_rounds
                and gaps[-1] > tuning.tailing * gaps[-1 - tuning.tail_rounds]
            ):
                break
            values = root.values.clip(0, 1)
            entries, bounds = yield from zero_half_cuts(
                node.sub.mip, values, tuning, self._rng, runner.charge
            )
            if not len(bounds):
                break
            sub = node.sub.with_rows(entries, bounds, self._new_numbers(len(bounds), is_cut=True))
            node = yield from self._solved(
                self._pruned(sub, node.tree), WarmStart.of(node.sub, root.basis)
            )
        return node

    def search(
        self,
        node: CutNode,
        search_compiled: Callable[[SubMip, WarmStart], Generator[Shown, None, bool]],
    ) -> Generator[Shown, None, bool]:
        """Whether it ended, as `search_compiled` says of the nodes that it is given."""
        runner = self._runner
        while True:
            if node.tree.stuck:
                return False
            if (root := node.tree.root) and not self._split(node):
                start = WarmStart.of(node.sub, root.basis)
                if not (yield from search_compiled(self._pruned(node.sub, node.tree), start)):
                    return False
            if not (branch := self._next_branch()):
                runner.bound = math.inf
                return True
            node = yield from self._solved(self._child(branch), branch.start)
            node = yield from self.cut(node, runner.tuning.rounds_per_node)

    def _solved(self, sub: SubMip, start: WarmStart) -> Generator[Shown, None, CutNode]:
        runner = self._runner
        runner.charge(1_000_000 + 60 * sub.mip.nonzero_count)
        sub, before = tightened(sub), runner.work
        tree = yield from runner.rooted(sub, start)
        return CutNode(sub, tree, runner.work - before)

    def _pruned(self, sub: SubMip, tree: LpTree) -> SubMip:
        """Less the cuts that are slack at the tree's root, and the columns that it fixes."""
        assert tree.root
        is_slack = np.zeros(sub.mip.row_count, np.bool_)
        is_slack[: tree.mip.row_count] = tree.root.basis.is_basic[tree.mip.column_count :]
        is_cut = np.array(
            [self._is_cut[number] for number in sub.row_to_original.tolist()], np.bool_
        )
        sub = sub.with_only_rows(~(is_slack & is_cut))
        return sub.with_fixed(*tree.root.fixed_beyond(self._runner.gap(tree)))

    def _split(self, node: CutNode) -> bool:
        root, runner = node.tree.root, self._runner
        if not root or node.lp_work < runner.tuning.dear_lp_work:
            return False
        region, work = best_region(node.sub.mip, root.values, root.multipliers)
        runner.charge(work)
        if region is None:
            return False
        parent, start = self._pruned(node.sub, node.tree), WarmStart.of(node.sub, root.basis)
        region = node.sub.column_to_original[region]
        if parent.taken[region].any():
            return False
        bound = node.tree.with_offset(root.bound)
        self._open += [_OpenBranch(bound, parent, start, region, side) for side in (False, True)]
        return True

    def _next_branch(self) -> _OpenBranch | None:
        """The weakest, and of equals the latest."""
        runner = self._runner
        waiting = self._open = [each for each in self._open if each.bound <= runner.cutoff()]
        if not waiting:
            return None
        place = len(waiting) - 1
        if sum(each.parent.mip.nonzero_count for each in waiting) < _MOST_HELD:
            place -= int(np.argmin([each.bound for each in reversed(waiting)]))
        runner.bound = max(runner.bound, min(each.bound for each in waiting))
        branch = waiting.pop(place)
        runner.bound_elsewhere = min((each.bound for each in waiting), default=math.inf)
        return branch

    def _child(self, branch: _OpenBranch) -> SubMip:
        parent = branch.parent
        is_inside: BoolArray = np.isin(parent.column_to_original, branch.region)
        if not branch.takes_one:
            return parent.with_fixed(~is_inside, np.zeros_like(is_inside))
        columns = where(is_inside)
        entries = Entries(np.zeros_like(columns), columns, np.ones(len(columns)))
        return parent.with_rows(entries, np.ones(1), self._new_numbers(1, is_cut=False))

    def _new_numbers(self, count: int, is_cut: bool) -> IndexArray:
        self._is_cut += [is_cut] * count
        return np.arange(len(self._is_cut) - count, len(self._is_cut), dtype=np.uint32)
