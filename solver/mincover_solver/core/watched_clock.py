"""Tells a solve's observer while the solve waits for the compiler, and lets it end the wait."""

import threading
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import replace

from mincover_solver.compiled.clock import Clock
from mincover_solver.model.snapshot import Observer, Snapshot


class StoppedWhileCompiling(BaseException):
    """Raised from any call of a kernel, so no method may catch it and carry on."""


class WatchedClock(Clock):
    """It stands between the run and its observer, so it is an observer too."""

    def __init__(self, observer: Observer, state: Snapshot) -> None:
        super().__init__()
        self._observer = observer
        self._lock = threading.RLock()
        self._latest, self._latest_at = state, self.now()
        self._kernels_awaited = 0  # one may call another

    @property
    def latest(self) -> Snapshot:
        with self._lock:
            elapsed = self._latest.elapsed + self.now() - self._latest_at
            return replace(self._latest, elapsed=elapsed)

    def update(self, snapshot: Snapshot) -> None:
        with self._lock:
            self._latest, self._latest_at = snapshot, self.now()
            self._tell(snapshot)

    def should_stop(self) -> bool:
        return self._observer.should_stop()

    @contextmanager
    def compiling(self) -> Iterator[None]:
        self._await_kernels(1)
        try:
            yield
        finally:
            self._await_kernels(-1)

    def check(self) -> None:
        if self.should_stop():
            raise StoppedWhileCompiling

    def _await_kernels(self, more: int) -> None:
        with self._lock:
            self._kernels_awaited += more
            self._tell(self.latest)

    def _tell(self, snapshot: Snapshot) -> None:
        shown = replace(snapshot, phase="compiling") if self._kernels_awaited else snapshot
        self._observer.update(shown)
