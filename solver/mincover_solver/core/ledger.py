"""How the members that work on one problem share its time.

Every choice follows counted work and never the clock, so that one thread is repeatable.
"""

import math
from abc import ABC, abstractmethod
from collections.abc import Callable, Generator

Steps = Generator[None, None, None]
# The share of a member that should run only on a thread with nothing else to do.
SPARE = 1e-9

_CREDIT_PER_GAIN = 0.3
_CREDIT_HALF_LIFE = 0.1  # of the work so far
_SETTLED_AFTER = 2.5  # times the work that the best cover took


class Member(ABC):
    """One technique, run a slice at a time."""

    name: str

    def __init__(self) -> None:
        self.steps = self.work_in_slices()
        self.work = 0
        self.allowance = 0.0  # work that it is owed
        self.credit = 0.0  # from 0 to 1: how many of the recent better covers were its own
        self.gains = 0
        self.busy = False

    @abstractmethod
    def work_in_slices(self) -> Steps:
        """Yields every few milliseconds, and ends when it has nothing more to give."""

    @abstractmethod
    def share(self) -> float:
        """Its claim on time, relative to the other members. With 0 it waits."""


class Ledger:
    """Accounts for the work of one problem's members. Problems get work by their `size`."""

    def __init__(self, size: int, is_solved: Callable[[], bool]) -> None:
        self.size, self._is_solved = size, is_solved
        self.members: list[Member] = []
        self.work = self.work_at_last_gain = 0

    @property
    def is_settled(self) -> bool:
        """No better cover has turned up for a good while, so there may be none."""
        return self.work > _SETTLED_AFTER * self.work_at_last_gain

    def reward(self, winner: Member) -> None:
        """For a better cover."""
        self.work_at_last_gain = self.work
        for member in self.members:
            member.credit *= 1 - _CREDIT_PER_GAIN
        winner.credit += _CREDIT_PER_GAIN
        winner.gains += 1

    def next_member(self) -> Member | None:
        def claim(member: Member) -> float:
            return member.allowance if member.share() > SPARE else -math.inf

        ready = (member for member in self.members if not member.busy and member.share() > 0)
        return max(ready, key=claim, default=None)

    def dismiss_if_solved(self) -> None:
        """Free the memory and processes of the members that are no longer needed."""
        if self._is_solved():
            for member in [m for m in self.members if not m.busy and not m.share()]:
                member.steps.close()
                self.members.remove(member)

    def charge(self, worker: Member, work: int) -> None:
        self.work += work
        worker.work += work
        worker.allowance -= work
        worker.credit *= 0.5 ** (work / (_CREDIT_HALF_LIFE * self.work))
        shares = [member.share() for member in self.members]
        for member, share in zip(self.members, shares, strict=True):
            member.allowance += work * share / (sum(shares) or 1)
