"""What the solver tells its observer, held until the reporter stores it."""

import threading
import time
from typing import Any

from mincover_solver.model.snapshot import Snapshot

_POINT_FIELDS = ("elapsed", "lower_bound", "upper_bound", "phase")
_MOST_PENDING = 500


class Progress:
    """The solver's observer. Its methods return at once, whatever Redis does."""

    def __init__(self, last_point: int) -> None:
        self.stop = threading.Event()
        self._lock = threading.RLock()
        self._snapshot: Snapshot | None = None
        self._updated_at = 0.0
        self._elapsed_shown = 0.0
        self._last_point = last_point
        self._pointed: Snapshot | None = None
        self._pending: list[dict[str, Any]] = []

    def update(self, snapshot: Snapshot) -> None:
        with self._lock:
            self._snapshot, self._updated_at = snapshot, time.monotonic()
            if self._deserves_point(snapshot) and len(self._pending) < _MOST_PENDING:
                self._add_point(snapshot)

    def enter(self, phase: str) -> None:
        """In one step, or it could undo a better cover from a solver that is still running."""
        with self._lock:
            if self._snapshot is not None:
                self.update(self._snapshot.replaced(phase=phase))

    def should_stop(self) -> bool:
        return self.stop.is_set()

    @property
    def latest(self) -> Snapshot | None:
        return self._snapshot

    @property
    def is_compiling(self) -> bool:
        return self._snapshot is not None and self._snapshot.phase == "compiling"

    @property
    def elapsed(self) -> float:
        """The solver's clock, which runs on between its updates."""
        snapshot = self._snapshot
        if snapshot is None:
            return 0.0
        stopped = self.is_compiling or snapshot.stop_reason is not None
        return snapshot.elapsed + (0 if stopped else time.monotonic() - self._updated_at)

    def checkpoint(self) -> tuple[Snapshot | None, list[dict[str, Any]]]:
        """The newest state, and the points up to it that are not known to be stored."""
        with self._lock:
            if self._snapshot is None:
                return None, []
            if self._differs(self._snapshot):
                del self._pending[_MOST_PENDING:]  # Only a long outage leaves this many.
                self._add_point(self._snapshot)
            self._elapsed_shown = max(self._elapsed_shown, self.elapsed)
            return self._snapshot.replaced(elapsed=self._elapsed_shown), list(self._pending)

    def mark_stored(self, point_count: int) -> None:
        with self._lock:
            del self._pending[:point_count]

    def _differs(self, snapshot: Snapshot) -> bool:
        if (snapshot.lower_bound, snapshot.upper_bound, snapshot.stop_reason) == (None,) * 3:
            return False
        last = self._pointed
        return last is None or any(
            getattr(snapshot, field) != getattr(last, field) for field in _POINT_FIELDS[1:]
        )

    def _deserves_point(self, snapshot: Snapshot) -> bool:
        """Points are dense at the start, where bounds move most, and a first cover gets one."""
        last = self._pointed
        if snapshot.stop_reason or not self._differs(snapshot):
            return False
        if last is None or (last.objective_value is None and snapshot.objective_value is not None):
            return True
        return snapshot.elapsed - last.elapsed >= max(0.002, 0.02 * last.elapsed)

    def _add_point(self, snapshot: Snapshot) -> None:
        self._last_point += 1
        self._pointed = snapshot
        values = {field: getattr(snapshot, field) for field in _POINT_FIELDS}
        self._pending.append({"id": str(self._last_point), **values})
