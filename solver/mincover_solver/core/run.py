"""One solve's clock, counted work, stop rules and published state."""

import copy
import sys
import threading
from concurrent.futures import ThreadPoolExecutor
from typing import Any

import numpy as np

from mincover_solver.catalog.config import Config
from mincover_solver.catalog.machine import core_count
from mincover_solver.compiled.clock import CLOCK
from mincover_solver.core.parameters import ParameterSet
from mincover_solver.model.result import StopReason
from mincover_solver.model.snapshot import Observer, Snapshot
from mincover_solver.sparse.tolerances import STEP_SLACK

# Work is about one unit per nonzero visited, so a slice takes a few milliseconds.
WORK_PER_SLICE = 4_000_000
_LEAST_WORK_AFTER_PROOF, _SHARE_AFTER_PROOF = 30_000_000, 0.1


class Stopped(Exception):
    """The run has stopped. A method may let this out: `solve` takes it as a normal end."""


class Run:
    def __init__(
        self,
        config: Config,
        observer: Observer | None = None,
        resume: Snapshot | None = None,
        threads: int | None = None,
        parameters: ParameterSet | None = None,
    ) -> None:
        self.config, self.parameters = config, parameters or ParameterSet()
        self.threads = threads or min(config.threads or sys.maxsize, core_count())
        self.state = (resume or Snapshot()).replaced(stop_reason=None)
        self.work = self.state.work
        # A resumed solve must not repeat the random choices of the attempt before it.
        self.rng = np.random.default_rng([config.seed, self.work])
        self.statistics: dict[str, Any] = {}
        self.stops_when_proved = True
        self.highs_sessions: set[object] = set()  # each open one holds a process
        self.sat_sessions: set[object] = set()  # likewise
        self._observer = observer
        self._stop_reason: StopReason | None = None
        self._limit: StopReason | None = None
        self._phase_seconds: dict[str, float] = {}
        self._lock = threading.RLock()
        self._thread = threading.local()
        self._phase_started = self.state.elapsed
        self.clock = CLOCK.get()
        self._zero = self.clock.now() - self.state.elapsed

    @property
    def elapsed(self) -> float:
        return self.clock.now() - self._zero

    def pool(self, threads: int) -> ThreadPoolExecutor:
        """Threads that stop this run's clock while they wait for a kernel."""
        return ThreadPoolExecutor(threads, initializer=CLOCK.set, initargs=(self.clock,))

    def spend(self, work: float) -> None:
        with self._lock:
            self.work += int(work)
        self._thread.work = self.thread_work + int(work)

    @property
    def thread_work(self) -> int:
        """The work that the calling thread has spent."""
        return getattr(self._thread, "work", 0)

    def count(self, name: str, amount: int = 1) -> None:
        """Add to one of the statistics."""
        with self._lock:
            self.statistics[name] = self.statistics.get(name, 0) + int(amount)

    def should_stop(self) -> bool:
        """Once true, it stays true, but for `go_on_after_proof`."""
        # Assign only a reason, or this could undo another thread's `abort`.
        if self._stop_reason is None and (reason := self._rule_that_stops()):
            self._stop_reason = self._stop_reason or reason
        return self._stop_reason is not None

    def check(self) -> None:
        if self.should_stop():
            raise Stopped

    @property
    def work_after_proof(self) -> float:
        """What a finishing touch may take, so that no one notices the wait."""
        return max(_LEAST_WORK_AFTER_PROOF, _SHARE_AFTER_PROOF * self.work)

    @property
    def is_cancelled(self) -> bool:
        return bool(self._observer and self._observer.should_stop())

    def limit_reached(self) -> StopReason | None:
        """The stops that hold whatever has been found. Once it gives one, it always does."""
        if self._limit is None:
            if self.is_cancelled:
                self._limit = "cancelled"
            elif self.config.work_limit is not None and self.work >= self.config.work_limit:
                self._limit = "work_limit"
            elif self.elapsed >= self.config.time_limit:
                self._limit = "time_limit"
        return self._limit

    def go_on_after_proof(self) -> None:
        """Only when no other thread is at work. The other stop rules still hold."""
        self.stops_when_proved = False
        if self._stop_reason == "proved":
            self._stop_reason = None

    def abort(self) -> None:
        """Stop the other threads, because this one has met an exception."""
        self._stop_reason = self._stop_reason or "cancelled"

    def enter(self, phase: str) -> None:
        with self._lock:
            if phase != self.state.phase:
                self._close_phase()
                self.publish(phase=phase)

    def publish(self, **changes: Any) -> None:
        """Only the gate publishes covers and bounds."""
        with self._lock:
            self.state = self.state.replaced(elapsed=self.elapsed, work=self.work, **changes)
            if self._observer:
                self._observer.update(self.state)

    def finish(self, reason: StopReason | None = None) -> Snapshot:
        self._close_phase()
        seconds = {phase: round(spent, 6) for phase, spent in self._phase_seconds.items()}
        statistics = copy.deepcopy(self.statistics) | {"work": self.work, "seconds": seconds}
        self.publish(phase="done", stop_reason=reason or self.outcome, statistics=statistics)
        return self.state

    @property
    def outcome(self) -> StopReason:
        """Why the method has ended."""
        proved = self.state.status in ("optimal", "infeasible")
        return "proved" if proved else self._stop_reason or self._goal_reached() or "finished"

    def _close_phase(self) -> None:
        now, phase = self.elapsed, self.state.phase
        self._phase_seconds[phase] = self._phase_seconds.get(phase, 0) + now - self._phase_started
        self._phase_started = now

    def _goal_reached(self) -> StopReason | None:
        config, cost, gap = self.config, self.state.upper_bound, self.state.gap
        target = config.target_cost
        if cost is not None and target is not None and cost <= target * (1 + STEP_SLACK):
            return "target_cost"
        if gap is not None and config.gap_limit is not None and gap <= config.gap_limit:
            return "gap_limit"
        return None

    def _rule_that_stops(self) -> StopReason | None:
        config, state, elapsed = self.config, self.state, self.elapsed
        if state.status == "infeasible" or (state.status == "optimal" and self.stops_when_proved):
            return "proved"
        limit = self.limit_reached()
        if reason := limit if limit == "cancelled" else self._goal_reached() or limit:
            return reason
        if config.stall_limit is not None and state.time_to_best is not None:
            return "stall_limit" if elapsed - state.time_to_best >= config.stall_limit else None
        return None
