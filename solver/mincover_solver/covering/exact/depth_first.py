"""What every depth-first search for covers has, whatever bounds its nodes."""

import copy
import math
from abc import ABC, abstractmethod
from typing import Any, NamedTuple, Self

import numpy as np

from mincover_solver.compiled.arrays import Float64Array, IndexArray, Scalars
from mincover_solver.compiled.jit import inline
from mincover_solver.core.problem import cutoff_below
from mincover_solver.core.run import WORK_PER_SLICE, Run


class PathCounts(Scalars):
    depth: int  # -1 once the search is over
    cutoff: float
    step: float
    nodes: int
    best_size: int
    found: int
    work: int
    is_full: bool
    backtracked: bool


class SearchPath(NamedTuple):
    """The nodes from the root down. Each stands for what its children so far have left open."""

    taken_cost: Float64Array  # per depth
    bound: Float64Array  # per depth: on what is still open there, the taken columns included
    share: Float64Array  # per depth: a guess at the share of the tree that is still open there
    best: IndexArray
    tally: PathCounts


def new_path(depths: int, columns: int, step: float, cutoff: float = math.inf) -> SearchPath:
    best, tally = np.zeros(columns, np.uint32), PathCounts(step=step, cutoff=cutoff)
    return SearchPath(np.zeros(depths), np.zeros(depths), np.ones(depths), best, tally)


@inline
def descend(path: SearchPath, depth: int, share: float) -> None:
    """Open a child, which holds this share of what is open at `depth`."""
    child = path.tally.depth = depth + 1
    path.taken_cost[child], path.bound[child] = path.taken_cost[depth], path.bound[depth]
    path.share[child] = share * path.share[depth]
    path.share[depth] -= path.share[child]


@inline
def note_cover(path: SearchPath, size: int, cost: float) -> None:
    """The first `size` of `path.best` are a cover."""
    tally = path.tally
    tally.best_size, tally.found = size, tally.found + 1
    tally.cutoff = min(tally.cutoff, cutoff_below(cost, tally.step))


class DepthFirst(ABC):
    """A search for covers that cost no more than a cutoff, which can only fall."""

    _state: Any  # a named tuple with a `path`; a copy of it is a search of its own
    _run: Run

    @abstractmethod
    def _advance(self, work: int) -> int:
        """Run the kernel for a slice, and return its work."""

    def _copied_state(self) -> Any:
        return copied(self._state)

    @property
    def _path(self) -> SearchPath:
        return self._state.path  # type: ignore[no-any-return]

    @property
    def finished(self) -> bool:
        return bool(self._path.tally.depth < 0)

    @property
    def stuck(self) -> bool:
        """The stack is full, so the search cannot go on."""
        return self._path.tally.is_full

    @property
    def nodes(self) -> int:
        return self._path.tally.nodes

    @property
    def bound(self) -> float:
        """On the covers within the cutoff that it has yet to find."""
        return float(self._path.bound[: self._path.tally.depth + 1].min(initial=math.inf))

    @property
    def open_share(self) -> float:
        """A rough guess at the share of the whole tree that it has yet to search."""
        return float(self._path.share[: self._path.tally.depth + 1].sum())

    def grow(self) -> bool:
        """Make a full stack larger, if it can."""
        return False

    def explore(self, cutoff: float, work: int = WORK_PER_SLICE) -> IndexArray | None:
        """Returns the best cover, if this slice found one."""
        path, tally = self._path, self._path.tally
        tally.cutoff, tally.found, tally.work = min(tally.cutoff, cutoff), 0, 0
        self._run.spend(self._advance(work))
        return path.best[: tally.best_size].copy() if tally.found else None

    def split(self) -> Self | None:
        """Hand what is open nearest the root to a new search, for another thread."""
        path = self._path
        ancestors = np.flatnonzero(path.bound[: max(path.tally.depth, 0)] <= path.tally.cutoff)
        if not len(ancestors):
            return None
        depth, other = int(ancestors[0]), copy.copy(self)
        other._state = self._copied_state()
        tally = other._path.tally
        tally.depth, tally.backtracked, tally.nodes = depth, True, 0
        path.bound[depth], path.share[depth] = math.inf, 0.0
        return other


def copied(state: Any) -> Any:
    """A named tuple of arrays, records and such tuples, with nothing shared."""
    if isinstance(state, tuple):
        return type(state)(*map(copied, state))
    return np.array([state])[0] if isinstance(state, np.void) else state.copy()
