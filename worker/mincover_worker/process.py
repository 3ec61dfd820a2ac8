"""A worker: Celery's prefork pool, with the kernels loaded before the fork."""

import logging
import multiprocessing
import os
import signal
import threading
import warnings
from contextlib import suppress
from typing import Any

import billiard
import redis
from celery import bootsteps, signals
from celery.exceptions import SecurityWarning
from celery.worker import state
from celery.worker.consumer import Consumer

from mincover_worker.messages import TASK, celery_app, send_messages
from mincover_worker.presence import new_worker_name
from mincover_worker.reaper import reap
from mincover_worker.settings import WorkerSettings
from mincover_worker.store import upkeep
from mincover_worker.store.connection import connect, wait_for_server
from mincover_worker.store.errors import FormatError

log = logging.getLogger("mincover")


def run_worker(settings: WorkerSettings) -> int:
    """Run until SIGTERM or Ctrl-C, and return the exit code."""
    client = connect(settings.require_redis_url())
    wait_for_server(client)
    _load_solver()
    app = celery_app(settings.require_redis_url())
    # Celery tells a running task nothing of a shutdown, so the pool shares this flag.
    shutting_down = multiprocessing.RawValue("b", 0)
    _add_task(app, client, settings, shutting_down)
    name = new_worker_name()
    app.steps["consumer"].add(_upkeep_step(client, settings, name))

    signals.setup_logging.connect(_keep_our_logging)
    warnings.filterwarnings("ignore", category=SecurityWarning)  # It is about pickle as root.
    billiard.set_start_method("fork", force=True)  # Not the default on macOS.
    worker = _worker_class(app, shutting_down)(
        hostname=name,
        pool_cls="prefork",
        consumer_cls=_patient_consumer(client),
        concurrency=settings.workers,
        quiet=True,
        redirect_stdouts=False,
        without_mingle=True,
        without_gossip=True,
        without_heartbeat=True,
    )
    worker.start()
    return int(worker.exitcode or 0)


def _load_solver() -> None:
    message = "Compiling the solver. This takes about a minute, and happens only once."
    notice = threading.Timer(4, log.info, [message])
    notice.start()
    try:
        from mincover_solver.solve import warm_up

        warm_up()
    finally:
        notice.cancel()
        notice.join()  # No thread may be left when the pool forks.


def _add_task(app: Any, client: redis.Redis, settings: WorkerSettings, shutting_down: Any) -> None:
    from mincover_solver.solve import start_helpers
    from mincover_worker.attempt import run_next_job

    def run() -> None:
        # SIGTERM may come to this process itself, as when it is sent to the whole group.
        terminated = threading.Event()
        usual_handler = signal.signal(signal.SIGTERM, lambda *_: terminated.set())
        try:
            run_next_job(client, settings, lambda: shutting_down.value or terminated.is_set())
        finally:
            signal.signal(signal.SIGTERM, usual_handler)

    signals.worker_process_init.connect(lambda **_: start_helpers(), weak=False)
    app.task(name=TASK)(run)


def _worker_class(app: Any, shutting_down: Any) -> type:
    main_process = os.getpid()

    def shut_down(*_: object) -> None:
        if os.getpid() == main_process:  # A new member of the pool inherits this for a moment.
            shutting_down.value = 1
            state.should_stop = 0

    class Worker(app.Worker):  # type: ignore[misc]
        def install_platform_tweaks(self, worker: Any) -> None:
            """Celery's own handlers would kill running jobs on a second Ctrl-C."""
            for number in (signal.SIGTERM, signal.SIGINT, signal.SIGQUIT):
                signal.signal(number, shut_down)

    return Worker


def _upkeep_step(client: redis.Redis, settings: WorkerSettings, name: str) -> type:
    class Upkeep(bootsteps.StartStopStep):  # type: ignore[misc]
        """Runs on the loop that takes messages, so a worker is ready only while that loop runs."""

        requires = ("celery.worker.consumer.tasks:Tasks",)
        _timer: Any = None

        def start(self, consumer: Any) -> None:
            self._timer = consumer.timer.call_repeatedly(
                settings.sweep_seconds, self._tick, (consumer.app,)
            )
            self._tick(consumer.app)
            log.info("Ready, with room for %d jobs at a time.", settings.workers)

        def stop(self, consumer: Any) -> None:
            if self._timer:
                self._timer.cancel()
                self._timer = None
                with suppress(redis.RedisError):
                    upkeep.withdraw_worker(client, name)

        shutdown = stop

        def _tick(self, app: Any) -> None:
            try:
                reap(client, settings)
                send_messages(app, upkeep.announce_worker(client, name))
            except (redis.RedisError, FormatError) as error:
                log.warning("The reaper cannot run: %s", error)

    return Upkeep


def _patient_consumer(client: redis.Redis) -> type:
    class PatientConsumer(Consumer):  # type: ignore[misc]
        """Celery's own pauses grow to 30 s, and it logs a traceback for each outage."""

        def ensure_connected(self, connection: Any) -> Any:
            wait_for_server(client, between_tries=state.maybe_shutdown)
            return super().ensure_connected(connection)

        def on_connection_error_after_connected(self, error: Exception) -> None:
            log.warning("Redis is away, and running jobs go on: %s", error)
            logger = logging.getLogger(Consumer.__module__)
            logger.disabled = True
            try:
                super().on_connection_error_after_connected(error)
            finally:
                logger.disabled = False

    return PatientConsumer


def _keep_our_logging(**_: Any) -> None:
    """Celery leaves logging alone if anything listens to its signal."""
