"""The whole search of a MIP: reductions, a dive, small cores, restarts and cuts."""

import math
from collections.abc import Callable, Generator, Iterator

import numpy as np

from mincover_solver.compiled.arrays import BoolArray
from mincover_solver.mip.branch_and_cut import BranchAndCut, CutNode
from mincover_solver.mip.explore import ExploreStyle
from mincover_solver.mip.model import LpSolution, Mip, SubMip
from mincover_solver.mip.parameters import SearchParameters, diving_style, proving_style
from mincover_solver.mip.reduction import reduced
from mincover_solver.mip.runner import Shown, TreeRunner, WarmStart
from mincover_solver.mip.tallies import with_tallies
from mincover_solver.mip.tree import LpTree, Root

_RESCALED = 1e-3  # once all larger costs are fixed, a new simplex can tell the others apart


class MipSearch(TreeRunner):
    """Looks for solutions that cost at most `cutoff()`, which may be infinite, and never rises.

    It shows each one that it meets, and its caller judges it and lowers the cutoff. Rounding may
    have it show one that just breaks a row or the cutoff, but never has it miss one.
    """

    def __init__(
        self,
        mip: Mip,
        cutoff: Callable[[], float],
        spend: Callable[[int], None],
        style: Callable[[], ExploreStyle] = proving_style,
        tuning: SearchParameters | None = None,
    ) -> None:
        super().__init__(cutoff, spend, style, tuning or SearchParameters())
        self.relaxation: LpSolution | None = None  # the first, by the original's columns and rows
        self._original, self._core_size = mip, 0
        self._root_work = 0
        self._gap_worth_cutting = (
            math.inf
        )  # lower once cuts have failed, and 0 once they are in use

    def solutions(self) -> Iterator[Shown]:
        """Yields every few milliseconds. It ends short of a proof only if a basis is too dense."""
        return self._search(SubMip.of(self._original), None)

    def _search(
        self, sub: SubMip, start: WarmStart | None, is_complete: bool = True
    ) -> Generator[Shown, None, bool]:
        """Whether it ended."""
        while True:
            sub = yield from reduced(sub, self.charge)
            if self._may_tally(sub.mip):
                sub = with_tallies(sub, self.tuning.least_tallied, self._original.row_count)
            tree = yield from self.rooted(sub, start, is_complete)
            if not tree.root:
                return not tree.stuck
            if not self.relaxation:
                self.relaxation, self._root_work = self._relaxation_of(sub, tree.root), self.work
                yield from self._dive(tree, sub)
            start = WarmStart.of(sub, tree.root.basis)
            if is_complete:
                yield from self._search_cores(tree, sub, start)
            started, cutoff, fixings = self.work, None, None
            while not fixings:
                if tree.finished or tree.stuck:
                    return not tree.stuck
                if cutoff != (cutoff := self.cutoff()):
                    fixings = self._fixings(tree, self.work - started)
                elif is_complete and self._is_time_to_cut(tree, sub, self.work - started):
                    if (has_ended := (yield from self._try_cuts(tree, sub))) is not None:
                        return has_ended
                else:
                    yield self.step(tree, sub, is_complete)
            sub = sub.with_fixed(*fixings)

    def _may_tally(self, mip: Mip) -> bool:
        """A tree has tallies or cuts, since each numbers its own rows."""
        has_cuts = self._gap_worth_cutting == 0
        is_wide = mip.column_count > self.tuning.most_columns_per_cut_row * (mip.row_count + 1)
        return self.tuning.tallies and is_wide and not has_cuts

    def _fixings(self, tree: LpTree, tree_work: int) -> tuple[BoolArray, BoolArray] | None:
        """The free and the taken columns, if enough get fixed to be worth a restart."""
        assert tree.root
        (free, taken), tuning = tree.root.fixed_beyond(self.gap(tree)), self.tuning
        share = tuning.shrunk if tree_work < tuning.young_work else tuning.shrunk_late
        sizes = abs(tree.mip.cost)
        is_rescaled = sizes[free].max(initial=0) < _RESCALED * sizes.max(initial=0)
        return (free, taken) if free.sum() < share * len(free) or is_rescaled else None

    def _is_time_to_cut(self, tree: LpTree, sub: SubMip, tree_work: int) -> bool:
        """Most trees end before that, and are quicker without cuts."""
        tuning, mip, cutoff = self.tuning, tree.mip, self.cutoff()
        wait = tuning.work_before_cuts * self._root_work
        return (
            tree_work >= min(max(wait, tuning.least_work_before_cuts), tuning.most_work_before_cuts)
            and mip.column_count <= tuning.most_columns_per_cut_row * mip.row_count
            and sub.row_to_original.max(initial=0) < self._original.row_count  # no tallies
            and tree.is_cut_by(cutoff)
            and 0 < self.gap(tree) < self._gap_worth_cutting
            and cutoff - tree.bound >= tuning.tree_leaves * self.gap(tree)
        )

    def _try_cuts(self, tree: LpTree, sub: SubMip) -> Generator[Shown, None, bool | None]:
        """If they pay, it searches on with them, and says whether that ended."""
        tuning, cutting = self.tuning, BranchAndCut(self, self._original.row_count)
        node = yield from cutting.cut(CutNode(sub, tree, 0), tuning.rounds_at_root)
        # They must beat the tree that they would replace.
        left = min(self.cutoff() - tree.bound, tuning.cuts_leave * self.gap(tree))
        if node.tree.stuck or (node.tree.root and self.gap(node.tree) > left):
            self._gap_worth_cutting = self.gap(tree) / 2
            return None
        self._gap_worth_cutting = 0.0
        return (yield from cutting.search(node, self._search))

    def _dive(self, tree: LpTree, sub: SubMip) -> Iterator[Shown]:
        """Without a cutoff to prune by, a first solution comes sooner if no branch is probed."""
        if not tree.root or tree.is_cut_by(self.cutoff()):
            return
        end = self.work + max(self.tuning.least_dive_work, self.tuning.dive_work * self.work)
        dive = self.new_tree(sub, tree.root.basis, diving_style())
        while self.work < end and not (
            dive.finished or dive.stuck or dive.is_cut_by(self.cutoff())
        ):
            yield self.step(dive, sub, is_complete=False)

    def _search_cores(self, tree: LpTree, sub: SubMip, start: WarmStart) -> Iterator[Shown]:
        """Where the cutoff fixes too little, the columns of least reduced cost soon lower it."""
        root, tuning = tree.root, self.tuning
        assert root
        sizes = np.sort(abs(root.reduced_cost[root.free]))
        first = max(tuning.least_core, tuning.core_per_row * sub.mip.row_count)
        allowance = max(tuning.least_core_work, tuning.core_work * self.work)
        while True:
            size = max(first, tuning.core_growth * self._core_size)
            if tuning.core_growth * size > np.searchsorted(sizes, self.gap(tree)):
                return
            self._core_size, started = size, self.work
            core = sub.with_fixed(*root.fixed_beyond(sizes[size]))
            for solution in self._search(core, start, is_complete=False):
                yield solution
                if self.work - started > allowance:
                    return

    def _relaxation_of(self, sub: SubMip, root: Root) -> LpSolution:
        values, multipliers = sub.taken.astype(np.float64), np.zeros(self._original.row_count)
        values[sub.column_to_original] = root.values
        is_own = sub.row_to_original < len(multipliers)
        multipliers[sub.row_to_original[is_own]] = root.multipliers[is_own]
        return LpSolution(values, multipliers)
