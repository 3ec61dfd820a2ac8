"""How far a search is from its proof, judged by how its bound has risen."""

import math
from bisect import bisect_right

from mincover_solver.mip.parameters import OutlookParameters

_LOOK_BACK = 4  # the rise is measured since the work was this many times less


class Outlook:
    """A tree that takes its weakest node first gains about as much each time its work doubles."""

    def __init__(self) -> None:
        self._works: list[int] = []  # when the bound rose
        self._bounds: list[float] = []
        self._start = self._work = 0

    def note(self, work: int, bound: float) -> None:
        if bound > (self._bounds[-1] if self._bounds else -math.inf):
            if len(self._bounds) == 1:  # the root and its cores do not tell how the tree grows
                self._start = self._work
            self._works.append(work)
            self._bounds.append(bound)
        self._work = work

    @property
    def tree_work(self) -> int:
        """Since the bound left the root's."""
        return self._work - self._start if len(self._bounds) > 1 else 0

    def share(self, cutoff: float, tuning: OutlookParameters) -> float:
        """The claim on time that the search has earned."""
        if self.tree_work < tuning.judged_after:
            share = tuning.first_share * tuning.first_work / max(self._work, tuning.first_work)
        else:
            distance = self.doublings_to(cutoff) / tuning.hopeful_doublings
            share = tuning.hopeful_share / max(1.0, distance * distance)
        return max(share, tuning.hopeless_share)

    def doublings_to(self, cutoff: float) -> float:
        """Of the work, until the bound passes the cutoff."""
        if not self.tree_work:
            return math.inf
        earlier = bisect_right(self._works, self._start + self.tree_work / _LOOK_BACK) - 1
        rise = (self._bounds[-1] - self._bounds[earlier]) / math.log2(_LOOK_BACK)
        return max(cutoff - self._bounds[-1], 0.0) / rise if 0 < rise < math.inf else math.inf


def share_on_a_map(promise: float, work: int, tuning: OutlookParameters) -> float:
    """There no other prover can end, and the bound tells nothing until cuts have raised it."""
    first_share = tuning.first_share_on_maps * tuning.first_work / max(work, tuning.first_work)
    return max(tuning.leading_on_maps * promise, first_share)
