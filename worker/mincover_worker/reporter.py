"""What stands between a solve and Redis, so that the solver never waits for it.

It renews the lease, stores checkpoints, passes a cancel on, and gives the job up at the end.
"""

import os
import signal
import threading
import time
from collections.abc import Callable
from dataclasses import replace

import redis

from mincover_solver.model.result import Notice
from mincover_worker.logs import job_log
from mincover_worker.progress import Progress
from mincover_worker.settings import WorkerSettings
from mincover_worker.store.errors import FormatError, UnavailableError
from mincover_worker.store.lease import CRASHED, Claim, Lease, NextState

_TICK_SECONDS = 0.1
_BYTES_PER_SECOND = 4 * 2**20  # of checkpoints, which all go through Redis's append-only file
_HAND_BACK_SECONDS = 1.0
_SHUTDOWN_SECONDS = 5.0
_STUCK_SECONDS = 300
_OVERRAN = Notice("overran", "The solver did not stop in time, and was killed. Its cover is kept.")


class Reporter:
    def __init__(
        self,
        lease: Lease,
        settings: WorkerSettings,
        is_shutting_down: Callable[[], bool],
        next_claim: Claim | None = None,
    ) -> None:
        self.progress = Progress(lease.job.number("last_point") or 0)
        self.time_limit = float("inf")
        self._lease, self._settings = lease, settings
        self._next_claim = next_claim
        self._is_shutting_down = is_shutting_down
        self._log = job_log(lease.job.id)
        self._ticking = threading.Lock()
        self._has_solver_returned = False
        self._error: Notice | None = None
        self._cancelled_at: float | None = None
        self._shutdown_at: float | None = None
        self._saved = self.progress.latest
        self._saved_at = self._arrays_due_at = time.monotonic()
        self._is_released = self._is_redis_away = False
        self._parent = os.getppid()

    @property
    def has_finished(self) -> bool:
        return self._is_released and self._has_solver_returned

    def start(self) -> None:
        signal.alarm(_STUCK_SECONDS)
        _TICKER.follow(self)

    def finish(self, error: Notice | None) -> None:
        """The solver has returned. Blocks until the job is given up."""
        self._error = error
        self._has_solver_returned = True
        while not self.has_finished:
            self.tick()
        with self._ticking:
            signal.alarm(0)

    def tick(self) -> None:
        with self._ticking:
            if self.has_finished:
                return
            # Nothing handles this signal, so it ends even a solver that holds the interpreter.
            signal.alarm(_STUCK_SECONDS)
            try:
                self._tick()
            except Exception:
                self._log.exception("The reporter failed. The job will be taken back.")
                os._exit(1)

    def _tick(self) -> None:
        if os.getppid() != self._parent:  # Only on Linux does the worker's death kill its pool.
            os._exit(1)
        if self._shutdown_at is None and self._is_shutting_down():
            self._shutdown_at = time.monotonic()
            self.progress.stop.set()
        if not self._is_released:
            self._talk_to_redis()
        if self._is_released and not self._has_solver_returned and self._solver_is_late():
            self._log.warning("The solver has not stopped, so its process ends.")
            os._exit(1)

    def _talk_to_redis(self) -> None:
        try:
            if next_state := self._next_state():
                self._release(next_state)
            else:
                self._report()
        except FormatError as error:
            self._let_go(error.detail)
        except (redis.RedisError, UnavailableError) as error:
            if not self._is_redis_away:
                self._log.warning("Redis is away, and the job goes on: %s", error)
            self._is_redis_away = True
            if _since(self._shutdown_at) > _SHUTDOWN_SECONDS:
                self._let_go("Redis is still away, so the job is left to the reaper.")
            time.sleep(_TICK_SECONDS)
        else:
            self._is_redis_away = False

    def _next_state(self) -> NextState | None:
        """What the job becomes now, or None while the attempt goes on."""
        if self._has_solver_returned:
            latest = self.progress.latest
            if latest and latest.stop_reason not in (None, "cancelled"):
                return "completed"
            # A signal to the whole group may also break the solve, by ending its helper.
            if self._error and self._shutdown_at is None:
                return "crashed" if self._error is CRASHED else "failed"
        elif not (self._solver_is_late() or self._stopped_while_compiling()):
            return None
        if self._cancelled_at is not None:
            return "cancelled"
        return "completed" if self._shutdown_at is None else "queued"

    def _stopped_while_compiling(self) -> bool:
        return self.progress.is_compiling and self.progress.should_stop()

    def _solver_is_late(self) -> bool:
        if _since(self._shutdown_at) > _HAND_BACK_SECONDS:
            return True
        overrun = max(self.progress.elapsed - self.time_limit, _since(self._cancelled_at))
        return overrun > self._settings.overrun_seconds and not self.progress.is_compiling

    def _report(self) -> None:
        latest, now = self.progress.latest, time.monotonic()
        must_renew = now - self._saved_at >= self._settings.sweep_seconds
        if now >= self._arrays_due_at and (must_renew or latest is not self._saved):
            written = self._lease.bytes_written
            snapshot, points = self.progress.checkpoint()
            standing = self._lease.save(snapshot, points)
            self.progress.mark_stored(len(points))
            self._saved, self._saved_at = latest, now
            self._arrays_due_at = now + (self._lease.bytes_written - written) / _BYTES_PER_SECOND
        elif must_renew:
            standing, self._saved_at = self._lease.save(None), now
        else:
            standing = self._lease.standing()
        if standing != "held":
            # Not `now`: on a network that was cut, the answer may have taken many seconds.
            self._cancelled_at = self._cancelled_at or time.monotonic()
            self.progress.stop.set()
        if standing == "lost":
            self._let_go("The lease was lost, so this attempt stops and stores nothing.")

    def _release(self, state: NextState) -> None:
        if state == "queued":
            self.progress.enter("queued")
        snapshot, points = self.progress.checkpoint()
        if snapshot and state == "completed" and snapshot.stop_reason is None:
            warnings = (*snapshot.warnings, _OVERRAN)
            snapshot = replace(snapshot, stop_reason="time_limit", warnings=warnings)
        goes_on = self._has_solver_returned and self._shutdown_at is None
        next_claim = self._next_claim if goes_on else None
        if self._lease.save(snapshot, points, state, self._error, next_claim) == "lost":
            self._let_go("The lease was lost, so this attempt stores nothing.")
        else:
            self._is_released = True
            self._log.info(
                "Handed back." if state in ("queued", "crashed") else f"Ended as {state}."
            )

    def _let_go(self, reason: str) -> None:
        self._log.warning(reason)
        self._is_released = True
        self._cancelled_at = self._cancelled_at or time.monotonic()
        self.progress.stop.set()


class _Ticker:
    """Attempts that follow each other share its thread, and a short one never waits for it."""

    def __init__(self) -> None:
        self._lock = threading.Lock()
        self._reporter: Reporter | None = None  # None while there is no thread

    def follow(self, reporter: Reporter) -> None:
        with self._lock:
            if self._reporter is None:
                threading.Thread(target=self._run, name="reporter", daemon=True).start()
            self._reporter = reporter

    def _run(self) -> None:
        while reporter := self._unfinished():
            time.sleep(_TICK_SECONDS)
            reporter.tick()

    def _unfinished(self) -> Reporter | None:
        with self._lock:
            if self._reporter and self._reporter.has_finished:
                self._reporter = None
            return self._reporter


_TICKER = _Ticker()


def _since(moment: float | None) -> float:
    return 0.0 if moment is None else time.monotonic() - moment
