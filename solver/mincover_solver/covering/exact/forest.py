"""One depth-first search, shared among threads by handing whole subtrees over."""

import math
import threading
from collections.abc import Callable

from mincover_solver.compiled.arrays import IndexArray
from mincover_solver.core.run import Run
from mincover_solver.covering.exact.depth_first import DepthFirst


class Forest:
    """Looks for covers that cost at most `target`. `offer` gets each before any bound counts it."""

    def __init__(
        self,
        search: DepthFirst,
        target: float,
        offer: Callable[[IndexArray], object],
        run: Run,
        may_grow: bool = False,
    ) -> None:
        self._target, self._offer, self._run, self._may_grow = target, offer, run, may_grow
        self._idle = [search]
        self._open = {search: (search.bound, search.open_share)}  # as of each one's last slice
        self._lock = threading.Lock()
        self.stuck = False  # a stack is full, so the search cannot end
        self.work = 0

    @property
    def finished(self) -> bool:
        return not self._open

    @property
    def has_idle_search(self) -> bool:
        return bool(self._idle) and not self.stuck

    @property
    def bound(self) -> float:
        """On the covers within the target and the cutoff that it has not offered."""
        with self._lock:
            return min((bound for bound, _ in self._open.values()), default=math.inf)

    @property
    def progress(self) -> float:
        """A rough guess at the share of the tree that is done."""
        with self._lock:
            return 1 - sum(share for _, share in self._open.values())

    def explore(self, cutoff: float) -> None:
        """One slice of a search that no other thread has, if there is one."""
        with self._lock:
            if not self._idle:
                return
            search = self._idle.pop()
        nodes, work = search.nodes, self._run.thread_work
        if (cover := search.explore(min(cutoff, self._target))) is not None:
            self._offer(cover)
        self._run.count("nodes", search.nodes - nodes)
        self.stuck |= search.stuck and not (self._may_grow and search.grow())
        parts = [] if search.finished else [search]
        # One more than the threads, so that none waits for a split when its own search ends.
        wanted = len(self._open) <= self._run.threads > 1
        if wanted and not search.stuck and (other := search.split()):
            parts.insert(0, other)
        with self._lock:
            self._open |= {part: (part.bound, part.open_share) for part in parts}
            if search.finished:
                del self._open[search]
            self._idle += parts
            self.work += self._run.thread_work - work
