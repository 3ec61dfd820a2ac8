"""One attempt at a job: claim it, load it, solve it from its checkpoint, and give it up."""

import time
from collections.abc import Callable
from contextlib import suppress
from typing import TypeVar

import redis

from mincover_solver.core.helpers.errors import HelperCrashError
from mincover_solver.model.errors import MincoverError
from mincover_solver.model.result import Notice
from mincover_solver.solve import solve
from mincover_worker.logs import job_log
from mincover_worker.reporter import Reporter
from mincover_worker.settings import WorkerSettings
from mincover_worker.store.checkpoints import read_config
from mincover_worker.store.errors import FormatError
from mincover_worker.store.instances import StoredInstance
from mincover_worker.store.lease import CRASHED, Claim, Lease

Value = TypeVar("Value")


class _StoppedError(Exception):
    """The attempt was told to stop while Redis was away."""


def run_queued_jobs(
    client: redis.Redis, settings: WorkerSettings, is_shutting_down: Callable[[], bool]
) -> None:
    """Goes on while jobs are queued: a message for each would cost two more waits for the disk."""
    claim = Claim(client, settings)
    with suppress(_StoppedError, FormatError):
        # A job that has been claimed is attempted even in a shutdown, which hands it back.
        while claim.reply or not is_shutting_down():
            if (lease := _patiently(claim.lease, is_shutting_down)) is None:
                return
            claim = Claim(client, settings)
            _attempt(client, lease, Reporter(lease, settings, is_shutting_down, claim))


def _attempt(client: redis.Redis, lease: Lease, reporter: Reporter) -> None:
    job_log(lease.job.id).info("Attempt %s started.", lease.job.number("attempt"))
    reporter.start()
    error = None
    try:
        _solve(client, lease, reporter)
    except _StoppedError:
        pass
    except HelperCrashError as crash:
        job_log(lease.job.id).warning("%s That counts as a crash.", crash)
        error = CRASHED
    except Exception as failure:
        job_log(lease.job.id).exception("The solve failed.")
        error = _notice_of(failure)
    reporter.finish(error)


def _solve(client: redis.Redis, lease: Lease, reporter: Reporter) -> None:
    job, progress = lease.job, reporter.progress
    config, instance, checkpoint = _patiently(
        lambda: (
            read_config(client, job),
            StoredInstance.of_job(client, job).load(),
            lease.load_checkpoint(),
        ),
        progress.should_stop,
    )
    lease.element_labels = instance.element_labels
    reporter.time_limit = config.time_limit
    progress.update(checkpoint)  # This starts the clock of the deadline.
    progress.update(solve(instance, config, progress, checkpoint))


def _patiently(call: Callable[[], Value], should_stop: Callable[[], bool]) -> Value:
    while True:
        try:
            return call()
        except redis.RedisError:
            if should_stop():
                raise _StoppedError from None
            time.sleep(0.2)


def _notice_of(failure: Exception) -> Notice:
    if isinstance(failure, MincoverError):
        return Notice(failure.code, failure.detail)
    if isinstance(failure, MemoryError):
        return Notice("out_of_memory", "The worker ran out of memory. The best cover is kept.")
    kind = type(failure).__name__
    return Notice("solver_error", f"The solver failed with {kind}. The worker's log has the cause.")
