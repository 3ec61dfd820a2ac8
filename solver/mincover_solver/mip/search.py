"""The whole search of a MIP: reductions, a dive, small cores, and restarts."""

import math
from collections.abc import Callable, Generator, Iterator

import numpy as np

from mincover_solver.compiled.arrays import BoolArray
from mincover_solver.mip.explore import ExploreStyle
from mincover_solver.mip.model import LpSolution, Mip, SubMip
from mincover_solver.mip.parameters import SearchParameters, diving_style, proving_style
from mincover_solver.mip.reduction import reduced
from mincover_solver.mip.tree import Basis, LpTree, Root
from mincover_solver.sparse.tolerances import EPSILON

_WORK_PER_TREE = 500_000
_RESCALED = 1e-3  # once all larger costs are fixed, a new simplex can tell the others apart

Solutions = Iterator[BoolArray | None]


class MipSearch:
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
        self.tuning = tuning or SearchParameters()
        self._original, self._cutoff, self._spend, self._style = mip, cutoff, spend, style
        # No solution within the cutoff that has not been shown costs less. Infinite at the end.
        self.bound = -math.inf
        self.relaxation: LpSolution | None = None  # the first root's, by the original's numbers
        self.work = self.node_count = 0
        self._core_size = 0

    def solutions(self) -> Solutions:
        """Yields every few milliseconds. It ends short of a proof only if a basis is too dense."""
        return self._search(SubMip.of(self._original), None, is_complete=True)

    def _charge(self, work: int) -> None:
        self.work += work
        self._spend(work)

    def _search(self, sub: SubMip, basis: Basis | None, is_complete: bool) -> Solutions:
        """A `sub` that is not complete is a core, which holds only some of the solutions."""
        while True:
            sub = yield from reduced(sub, self._charge)
            tree = LpTree(sub.mip, self._style(), basis and self._basis_for(sub, basis))
            self._charge(_WORK_PER_TREE + 20 * sub.mip.nonzero_count)
            while not (tree.root or tree.finished or tree.stuck):
                yield self._step(tree, sub, is_complete)
            if not tree.root:
                self._note_bound(tree, is_complete)
                return
            if not self.relaxation:
                self.relaxation = self._relaxation_of(sub, tree.root)
                yield from self._dive(tree, sub)
            basis = self._original_basis(sub, tree.root.basis)
            if is_complete:
                yield from self._search_cores(tree, sub, basis)
            fixings = yield from self._branch(tree, sub, is_complete)
            if not fixings:
                return
            sub = sub.with_fixed(*fixings)

    def _step(self, tree: LpTree, sub: SubMip, is_complete: bool) -> BoolArray | None:
        nodes = tree.node_count
        solution, work = tree.explore(self._cutoff(), self.tuning.work_per_slice)
        self._charge(work + 50_000)
        self.node_count += tree.node_count - nodes
        self._note_bound(tree, is_complete)
        return None if solution is None else sub.lift(solution)

    def _note_bound(self, tree: LpTree, is_complete: bool) -> None:
        if is_complete:
            self.bound = max(self.bound, tree.bound)

    def _branch(
        self, tree: LpTree, sub: SubMip, is_complete: bool
    ) -> Generator[BoolArray | None, None, tuple[BoolArray, BoolArray] | None]:
        """Returns the free and the taken columns, if enough get fixed to be worth a restart."""
        assert tree.root
        started, cutoff = self.work, None
        while not (tree.finished or tree.stuck):
            if cutoff != (cutoff := self._cutoff()):
                free, taken = _fixed_beyond(tree.root, self._gap(tree))
                is_young = self.work - started < self.tuning.young_work
                share = self.tuning.shrunk if is_young else self.tuning.shrunk_late
                sizes = abs(tree.mip.cost)
                is_rescaled = sizes[free].max(initial=0) < _RESCALED * sizes.max(initial=0)
                if free.sum() < share * len(free) or is_rescaled:
                    return free, taken
            yield self._step(tree, sub, is_complete)
        return None

    def _gap(self, tree: LpTree) -> float:
        """No solution within the cutoff goes against a reduced cost that is larger than this."""
        assert tree.root
        gap = tree.without_offset(self._cutoff()) - tree.root.bound
        return gap + 4 * EPSILON * abs(gap)

    def _dive(self, tree: LpTree, sub: SubMip) -> Solutions:
        """Without a cutoff to prune by, a first solution comes sooner if no branch is probed."""
        if not tree.root or tree.is_cut_by(self._cutoff()):
            return
        end = self.work + max(self.tuning.least_dive_work, self.tuning.dive_work * self.work)
        dive = LpTree(sub.mip, diving_style(), tree.root.basis)
        self._charge(_WORK_PER_TREE + 10 * sub.mip.nonzero_count)
        while self.work < end and not (
            dive.finished or dive.stuck or dive.is_cut_by(self._cutoff())
        ):
            yield self._step(dive, sub, is_complete=False)

    def _search_cores(self, tree: LpTree, sub: SubMip, basis: Basis) -> Solutions:
        """Where the cutoff fixes too little, the columns of least reduced cost soon lower it."""
        root, tuning = tree.root, self.tuning
        assert root
        sizes = np.sort(abs(root.reduced_cost[root.free]))
        first = max(tuning.least_core, tuning.core_per_row * sub.mip.row_count)
        allowance = max(tuning.least_core_work, tuning.core_work * self.work)
        while True:
            size = max(first, tuning.core_growth * self._core_size)
            if tuning.core_growth * size > np.searchsorted(sizes, self._gap(tree)):
                return
            self._core_size, started = size, self.work
            core = sub.with_fixed(*_fixed_beyond(root, sizes[size]))
            for solution in self._search(core, basis, is_complete=False):
                yield solution
                if self.work - started > allowance:
                    return

    def _relaxation_of(self, sub: SubMip, root: Root) -> LpSolution:
        values, multipliers = sub.taken.astype(np.float64), np.zeros(self._original.row_count)
        values[sub.column_to_original], multipliers[sub.row_to_original] = (
            root.values,
            root.multipliers,
        )
        return LpSolution(values, multipliers)

    def _variables_of(self, sub: SubMip) -> np.ndarray:
        return np.append(sub.column_to_original, self._original.column_count + sub.row_to_original)

    def _original_basis(self, sub: SubMip, basis: Basis) -> Basis:
        size, variables = (
            self._original.column_count + self._original.row_count,
            self._variables_of(sub),
        )
        original = Basis(np.zeros(size, np.bool_), np.zeros(size), np.ones(size))
        for to_original, of_sub in zip(original, basis, strict=True):
            to_original[variables] = of_sub
        return original

    def _basis_for(self, sub: SubMip, original: Basis) -> Basis:
        variables = self._variables_of(sub)
        return Basis._make(field[variables] for field in original)


def _fixed_beyond(root: Root, threshold: float) -> tuple[BoolArray, BoolArray]:
    """The free and the taken columns, if larger reduced costs than this fix theirs."""
    settled = root.free & (abs(root.reduced_cost) > threshold)
    return root.free & ~settled, root.taken | (settled & (root.reduced_cost < 0))
