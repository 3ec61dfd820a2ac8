"""How a worker stops. Celery's own way tells a running task nothing, and takes seconds."""

import multiprocessing
import os
import signal
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress

import billiard
import redis

from mincover_worker.settings import WorkerSettings
from mincover_worker.store.connection import connect
from mincover_worker.store.upkeep import withdraw_worker

_PATIENCE_SECONDS = 7
_SIGNALS = (signal.SIGTERM, signal.SIGINT, signal.SIGQUIT)


class Shutdown:
    """Made before the pool forks, so that its memory is shared."""

    def __init__(self, settings: WorkerSettings, name: str) -> None:
        self._redis_url, self._name = settings.require_redis_url(), name
        self._main_process = os.getpid()
        self._has_begun = multiprocessing.RawValue("b", 0)
        self._holders = multiprocessing.RawArray("i", settings.workers)  # a pid for each busy slot

    def handle_signals(self) -> None:
        for number in _SIGNALS:
            signal.signal(number, self._shut_down)

    @contextmanager
    def held_off(self) -> Iterator[Callable[[], bool]]:
        """For a task, in a member of the pool. The function tells when to hand the job back."""
        slot, signals = billiard.current_process().index, []
        # SIGTERM may come to this process too, as when it is sent to the whole group.
        usual_handler = signal.signal(signal.SIGTERM, lambda number, _: signals.append(number))
        self._holders[slot] = os.getpid()
        try:
            yield lambda: bool(self._has_begun.value or signals)
        finally:
            self._holders[slot] = 0
            signal.signal(signal.SIGTERM, usual_handler)

    def _shut_down(self, *_: object) -> None:
        # A new member of the pool has this handler too, for a moment.
        if os.getpid() != self._main_process or self._has_begun.value:
            return
        self._has_begun.value = 1
        deadline = time.monotonic() + _PATIENCE_SECONDS
        with suppress(redis.RedisError):
            withdraw_worker(connect(self._redis_url), self._name)
        while time.monotonic() < deadline and self._is_held_off():
            time.sleep(0.02)
        for member in billiard.active_children():
            os.kill(member.pid, signal.SIGKILL)
            member.join()
        os._exit(0)

    def _is_held_off(self) -> bool:
        return any(member.pid in self._holders[:] for member in billiard.active_children())
