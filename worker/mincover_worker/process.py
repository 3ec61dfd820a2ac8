"""A worker: Celery's prefork pool, with the kernels loaded before the fork."""

import gc
import logging
import warnings
from typing import Any

import billiard
import redis
from celery import bootsteps, signals
from celery.exceptions import SecurityWarning
from celery.worker.consumer import Consumer

from mincover_worker.celery_app import celery_app
from mincover_worker.compiling import Kernels
from mincover_worker.presence import new_worker_name, touch_ready_file
from mincover_worker.reaper import reap
from mincover_worker.settings import WorkerSettings
from mincover_worker.shutdown import Shutdown
from mincover_worker.store import upkeep
from mincover_worker.store.connection import connect, refuse_unfit_server, wait_for_server
from mincover_worker.store.errors import FormatError
from mincover_worker.store.messages import TASK, written_message

log = logging.getLogger("mincover")


def run_worker(settings: WorkerSettings) -> int:
    """Run until SIGTERM or Ctrl-C, and return the exit code."""
    client = connect(settings.require_redis_url())
    was_silent = refuse_unfit_server(client)
    kernels = Kernels(settings)
    if was_silent:
        wait_for_server(client)
        refuse_unfit_server(client)
    app = celery_app(settings.require_redis_url())
    name = new_worker_name()
    shutdown = Shutdown(settings, name)
    _add_task(app, client, settings, shutdown)
    app.steps["consumer"].add(_upkeep_step(client, settings, name, kernels))

    signals.setup_logging.connect(_keep_our_logging)
    warnings.filterwarnings("ignore", category=SecurityWarning)  # It is about pickle as root.
    billiard.set_start_method("fork", force=True)  # Not the default on macOS.
    worker = _worker_class(app, shutdown)(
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
    gc.freeze()  # So that the pool never scans, and thereby copies, all that was loaded.
    worker.start()
    return int(worker.exitcode or 0)


def _add_task(app: Any, client: redis.Redis, settings: WorkerSettings, shutdown: Shutdown) -> None:
    from mincover_solver.solve import start_helpers
    from mincover_worker.attempt import run_queued_jobs

    def run() -> None:
        with shutdown.held_off() as is_shutting_down:
            run_queued_jobs(client, settings, is_shutting_down)

    signals.worker_process_init.connect(lambda **_: start_helpers(), weak=False)
    app.task(name=TASK)(run)


def _worker_class(app: Any, shutdown: Shutdown) -> type:
    class Worker(app.Worker):  # type: ignore[misc]
        def install_platform_tweaks(self, worker: Any) -> None:
            shutdown.handle_signals()

    return Worker


def _upkeep_step(
    client: redis.Redis, settings: WorkerSettings, name: str, kernels: Kernels
) -> type:
    class Upkeep(bootsteps.StartStopStep):  # type: ignore[misc]
        """Runs on the loop that takes messages, so a worker is ready only while that loop runs."""

        requires = ("celery.worker.consumer.tasks:Tasks",)
        _timer: Any = None

        def start(self, consumer: Any) -> None:
            self._timer = consumer.timer.call_repeatedly(settings.sweep_seconds, self._tick)
            self._tick()
            log.info("Ready, with room for %d jobs at a time.", settings.workers)

        def stop(self, consumer: Any) -> None:
            if self._timer:
                self._timer.cancel()

        def _tick(self) -> None:
            kernels.log_progress()
            try:
                reap(client, settings)
                missing = upkeep.announce_worker(client, name)
                upkeep.resend(client, [written_message() for _ in range(missing)])
            except (redis.RedisError, FormatError) as error:
                log.warning("The reaper cannot run: %s", error)
            else:
                touch_ready_file(settings)

    return Upkeep


def _patient_consumer(client: redis.Redis) -> type:
    class PatientConsumer(Consumer):  # type: ignore[misc]
        """Celery's own pauses grow to 30 s, and it logs a traceback for each outage."""

        def ensure_connected(self, connection: Any) -> Any:
            wait_for_server(client)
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
