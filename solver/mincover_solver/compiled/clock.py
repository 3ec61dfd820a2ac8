"""A solve's clock, which stands still while any of its threads waits for a kernel."""

import threading
import time
from collections.abc import Iterator
from contextlib import contextmanager
from contextvars import ContextVar


class Clock:
    """A subclass can follow the compiler, and end it by raising from `check`."""

    def __init__(self) -> None:
        self._stop_lock = threading.RLock()
        self._changed = threading.Condition(self._stop_lock)
        self._waiters = 0
        self._stopped_at = self._lost = 0.0

    def now(self) -> float:
        with self._stop_lock:
            return (self._stopped_at if self._waiters else time.monotonic()) - self._lost

    @contextmanager
    def stopped(self) -> Iterator[None]:
        with self._changed:
            if not self._waiters:
                self._stopped_at = time.monotonic()
            self._waiters += 1
        try:
            yield
        finally:
            with self._changed:
                self._waiters -= 1
                if not self._waiters:
                    self._lost += time.monotonic() - self._stopped_at
                    self._changed.notify_all()

    def wait_until_running(self) -> None:
        """For a thread that would otherwise search for free. It must hold no lock."""
        with self._changed:
            self._changed.wait_for(lambda: not self._waiters)

    @contextmanager
    def compiling(self) -> Iterator[None]:
        """Entered for a kernel that is not on disk."""
        yield

    def check(self) -> None:
        """Called between the compiler's steps."""


# A thread that a solve starts must set it to that solve's.
CLOCK = ContextVar("clock", default=Clock())  # noqa: B039
