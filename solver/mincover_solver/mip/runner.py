"""Runs the trees of one search a slice at a time, and keeps its work and its bound."""

import math
from collections.abc import Callable, Generator
from typing import NamedTuple

import numpy as np

from mincover_solver.compiled.arrays import BoolArray, Int64Array
from mincover_solver.mip.explore import ExploreStyle
from mincover_solver.mip.model import SubMip
from mincover_solver.mip.parameters import SearchParameters
from mincover_solver.mip.tree import Basis, LpTree
from mincover_solver.sparse.tolerances import EPSILON

Shown = BoolArray | None  # a solution of the original MIP, or only a pause
_WORK_PER_TREE = 500_000


class WarmStart(NamedTuple):
    """A basis that outlasts the fixing of columns, and the coming and going of rows."""

    variables: Int64Array  # ascending, by their numbers in the original
    basis: Basis

    @classmethod
    def of(cls, sub: SubMip, basis: Basis) -> "WarmStart":
        return cls(_variables_of(sub), basis)

    def basis_for(self, sub: SubMip) -> Basis:
        """A new row starts as basic."""
        variables = _variables_of(sub)
        places = np.searchsorted(self.variables, variables).clip(max=len(self.variables) - 1)
        is_known = self.variables[places] == variables
        fields = zip(self.basis, (True, 0.0, 1.0), strict=True)
        return Basis._make(np.where(is_known, field[places], new) for field, new in fields)


def _variables_of(sub: SubMip) -> Int64Array:
    return np.append(sub.column_to_original, len(sub.taken) + sub.row_to_original.astype(np.int64))


class TreeRunner:
    def __init__(
        self,
        cutoff: Callable[[], float],
        spend: Callable[[int], None],
        style: Callable[[], ExploreStyle],
        tuning: SearchParameters,
    ) -> None:
        self.cutoff, self.tuning, self._spend, self._style = cutoff, tuning, spend, style
        # No solution within the cutoff that has not been shown costs less. Infinite at the end.
        self.bound = -math.inf
        # The same, for the solutions that the tree at hand does not hold.
        self.bound_elsewhere = math.inf
        self.work = self.node_count = 0

    def charge(self, work: int) -> None:
        self.work += work
        self._spend(work)

    def new_tree(
        self, sub: SubMip, basis: Basis | None, style: ExploreStyle | None = None
    ) -> LpTree:
        self.charge(_WORK_PER_TREE + 20 * sub.mip.nonzero_count)
        return LpTree(sub.mip, style or self._style(), basis)

    def rooted(
        self, sub: SubMip, start: WarmStart | None, is_complete: bool = True
    ) -> Generator[Shown, None, LpTree]:
        """A tree that has a root, unless it has finished or is stuck."""
        tree = self.new_tree(sub, start.basis_for(sub) if start else None)
        while not (tree.root or tree.finished or tree.stuck):
            yield self.step(tree, sub, is_complete)
        self._note_bound(tree, is_complete)
        return tree

    def step(self, tree: LpTree, sub: SubMip, is_complete: bool) -> Shown:
        """A `sub` that is not complete is a core, which may lack the best solution."""
        nodes = tree.node_count
        solution, work = tree.explore(self.cutoff(), self.tuning.work_per_slice)
        self.charge(work + 50_000)
        self.node_count += tree.node_count - nodes
        self._note_bound(tree, is_complete)
        return None if solution is None else sub.lift(solution)

    def gap(self, tree: LpTree) -> float:
        """No solution within the cutoff goes against a reduced cost that is larger than this."""
        assert tree.root
        gap = tree.without_offset(self.cutoff()) - tree.root.bound
        return gap + 4 * EPSILON * abs(gap)

    def _note_bound(self, tree: LpTree, is_complete: bool) -> None:
        if is_complete:
            self.bound = max(self.bound, min(tree.bound, self.bound_elsewhere))
