"""Runs the members of one or more problems a slice at a time, on one thread or several."""

import threading
from collections import Counter
from collections.abc import Callable
from contextlib import suppress
from typing import Generic

from mincover_solver.core.run import Run, Stopped
from mincover_solver.core.team import Member, P, Team

_LEAST_WORK_PER_SLICE = 50_000
_IDLE_SECONDS = 0.01


class Scheduler(Generic[P]):
    """It goes on until the run stops, no member has anything to do, or `after_slice` is true."""

    def __init__(
        self, teams: list[Team[P]], after_slice: Callable[[], bool | None], run: Run
    ) -> None:
        self._teams, self._after_slice, self._run = list(teams), after_slice, run
        self._members = [member for team in teams for member in team.members]
        self._changed = threading.Condition()
        self._busy = 0

    def run_on(self, threads: int) -> None:
        try:
            with self._run.pool(max(1, threads - 1)) as pool:
                others = [pool.submit(self._work) for _ in range(threads - 1)]
                self._work()
                for other in others:
                    other.result()
        finally:
            for member in self._members:
                member.steps.close()
            self._record_statistics()

    def _work(self) -> None:
        try:
            with suppress(Stopped):
                while member := self._claim():
                    self._run_slice(member)
                    if self._after_slice():
                        return
                    self._run.clock.wait_until_running()
        except BaseException:
            self._run.abort()
            raise

    def _claim(self) -> Member[P] | None:
        with self._changed:
            while not self._run.should_stop():
                # The problem that has had the least work for its size goes first.
                self._teams.sort(
                    key=lambda team: team.work / (team.problem.matrix.nonzero_count or 1)
                )
                for team in self._teams:
                    if member := team.next_member():
                        member.busy, self._busy = True, self._busy + 1
                        return member
                if not self._busy:
                    break
                self._changed.wait(_IDLE_SECONDS)
        return None

    def _run_slice(self, member: Member[P]) -> None:
        team, before = member.team, self._run.thread_work
        self._run.spend(_LEAST_WORK_PER_SLICE)
        ended = next(member.steps, True)
        with self._changed:
            team.charge(member, self._run.thread_work - before)
            if ended:
                team.members.remove(member)
            member.busy, self._busy = False, self._busy - 1
            team.dismiss_if_solved()
            self._changed.notify_all()

    def _record_statistics(self) -> None:
        work = Counter[str](self._run.statistics.get("work_by_member"))
        gains = Counter[str](self._run.statistics.get("covers_by_member"))
        for member in self._members:
            work[member.name] += member.work
            gains[member.name] += member.gains
        self._run.statistics |= {"work_by_member": dict(+work), "covers_by_member": dict(+gains)}
