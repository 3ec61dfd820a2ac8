"""Runs the members of one or more problems a slice at a time, on one thread or several."""

import threading
from collections import Counter
from collections.abc import Callable
from contextlib import suppress

from mincover_solver.core.ledger import Ledger, Member
from mincover_solver.core.run import Run, Stopped

_LEAST_WORK_PER_SLICE = 50_000
_IDLE_SECONDS = 0.01


class Scheduler:
    """It goes on until the run stops, no member has anything to do, or `after_slice` is true."""

    def __init__(
        self, ledgers: list[Ledger], after_slice: Callable[[], bool | None], run: Run
    ) -> None:
        self._ledgers, self._after_slice, self._run = list(ledgers), after_slice, run
        self._ledger_of = {member: ledger for ledger in ledgers for member in ledger.members}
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
            for member in self._ledger_of:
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

    def _claim(self) -> Member | None:
        with self._changed:
            while not self._run.should_stop():
                # The problem that has had the least work for its size goes first.
                self._ledgers.sort(key=lambda ledger: ledger.work / ledger.size)
                for ledger in self._ledgers:
                    if member := ledger.next_member():
                        member.busy, self._busy = True, self._busy + 1
                        return member
                if not self._busy:
                    break
                self._changed.wait(_IDLE_SECONDS)
        return None

    def _run_slice(self, member: Member) -> None:
        ledger, before = self._ledger_of[member], self._run.thread_work
        self._run.spend(_LEAST_WORK_PER_SLICE)
        ended = next(member.steps, True)
        with self._changed:
            ledger.charge(member, self._run.thread_work - before)
            if ended:
                ledger.members.remove(member)
            member.busy, self._busy = False, self._busy - 1
            ledger.dismiss_if_solved()
            self._changed.notify_all()

    def _record_statistics(self) -> None:
        work = Counter[str](self._run.statistics.get("work_by_member"))
        gains = Counter[str](self._run.statistics.get("covers_by_member"))
        for member in self._ledger_of:
            work[member.name] += member.work
            gains[member.name] += member.gains
        self._run.statistics |= {"work_by_member": dict(+work), "covers_by_member": dict(+gains)}
