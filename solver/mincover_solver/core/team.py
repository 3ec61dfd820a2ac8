"""The members that work on one problem: what they know in common, and how they share its time.

Every choice follows counted work and never the clock, so that one thread is repeatable.
"""

import math
from abc import ABC, abstractmethod
from collections.abc import Generator, Iterable
from typing import Generic, TypeVar

import numpy as np

from mincover_solver.catalog.features import PLAIN, Feature
from mincover_solver.compiled.arrays import Float64Array, IndexArray
from mincover_solver.core.parameters import TeamParameters
from mincover_solver.core.problem import Problem
from mincover_solver.core.run import Run
from mincover_solver.formulation.duals import Duals

P = TypeVar("P", bound=Problem)
Steps = Generator[None, None, None]
# The share of a member that should run only on a thread with nothing else to do.
SPARE = 1e-9


class Member(ABC, Generic[P]):
    """One technique, run a slice at a time."""

    name: str
    supports = PLAIN

    def __init__(self, team: "Team[P]") -> None:
        self.team, self.problem, self.run = team, team.problem, team.run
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

    @property
    def earned_share(self) -> float:
        return self.team.tuning.share_per_credit * self.credit

    def offer(self, columns: IndexArray) -> bool:
        is_better = self.problem.offer_cover(columns)
        self.run.spend(self.problem.work_per_offer(columns))
        if is_better:
            self.team.reward(self)
        return is_better


class Prover(Member[P]):
    """It searches what reduced-cost fixing leaves. If that does not end it, it waits for less."""

    restart_threshold = _awaited_threshold = math.inf

    @property
    @abstractmethod
    def shrunk(self) -> float:
        """The share of the fixing threshold at which a fresh start pays."""

    @abstractmethod
    def prove(self) -> Steps: ...

    @abstractmethod
    def priority(self) -> float: ...

    def share(self) -> float:
        is_idle = self.problem.solved or self.team.fixing_threshold > self._awaited_threshold
        return 0.0 if is_idle else self.priority()

    def work_in_slices(self) -> Steps:
        while True:
            self.restart_threshold = self.shrunk * self.team.fixing_threshold
            self._awaited_threshold = math.inf
            yield from self.prove()
            self._awaited_threshold = self.restart_threshold
            yield


class Team(Generic[P]):
    def __init__(self, problem: P, run: Run) -> None:
        self.problem, self.run, self.tuning = problem, run, run.parameters[TeamParameters]
        self.members: list[Member[P]] = []
        self.work = self.work_at_last_gain = 0
        self.has_duals = False  # good enough to choose a core by
        self.unoffered_duals = problem.duals  # An offer is dear, and a spare thread may be waiting.
        self.values: Float64Array = np.zeros(problem.matrix.column_count)  # rough LP values

    def recruit(self, members: Iterable[Member[P]], features: Feature = PLAIN) -> None:
        """Those that support the problem's features, and are not switched off."""
        able = (member for member in members if features in member.supports)
        self.members += [member for member in able if member.name not in self.tuning.without]

    @property
    def duals(self) -> Duals:
        """Another thread may replace them, so read them once."""
        offered, unoffered = self.problem.duals, self.unoffered_duals
        return unoffered if unoffered.bound > offered.bound else offered

    @property
    def gap(self) -> float:
        """Between the best cover and the Lagrangian bound, as the user sees it. 1 without one."""
        problem = self.problem
        upper, lower = problem.upper_bound, max(problem.duals.bound, problem.floor)
        scale = max(abs(problem.offset + upper), abs(problem.offset + lower))
        return 1.0 if upper == math.inf else max(upper - lower, 0.0) / (scale or 1.0)

    @property
    def fixing_threshold(self) -> float:
        """No better cover goes against a reduced cost that is larger than this."""
        return self.problem.cutoff - self.duals.bound

    @property
    def is_settled(self) -> bool:
        """No better cover has turned up for a good while, so there may be none."""
        return self.work > self.tuning.settled_after * self.work_at_last_gain

    def reward(self, winner: Member[P]) -> None:
        """For a better cover."""
        self.work_at_last_gain = self.work
        for member in self.members:
            member.credit *= 1 - self.tuning.credit_per_gain
        winner.credit += self.tuning.credit_per_gain
        winner.gains += 1

    def next_member(self) -> Member[P] | None:
        def claim(member: Member[P]) -> float:
            return member.allowance if member.share() > SPARE else -math.inf

        ready = (member for member in self.members if not member.busy and member.share() > 0)
        return max(ready, key=claim, default=None)

    def dismiss_if_solved(self) -> None:
        """Free the memory and processes of the members that are no longer needed."""
        if self.problem.solved:
            for member in [m for m in self.members if not m.busy and not m.share()]:
                member.steps.close()
                self.members.remove(member)

    def charge(self, worker: Member[P], work: int) -> None:
        self.work += work
        worker.work += work
        worker.allowance -= work
        worker.credit *= 0.5 ** (work / (self.tuning.credit_half_life * self.work))
        shares = [member.share() for member in self.members]
        for member, share in zip(self.members, shares, strict=True):
            member.allowance += work * share / (sum(shares) or 1)
