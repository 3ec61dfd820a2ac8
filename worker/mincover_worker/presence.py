"""A worker's name in the store, and the health check of its host."""

import logging
import secrets
import socket

import redis

from mincover_worker.settings import Settings, WorkerSettings
from mincover_worker.store.connection import cause_of, connect
from mincover_worker.store.errors import UnavailableError
from mincover_worker.store.upkeep import ready_workers

log = logging.getLogger("mincover")


def new_worker_name() -> str:
    return f"{secrets.token_hex(4)}@{socket.gethostname()}"


def touch_ready_file(settings: WorkerSettings) -> None:
    """For a check that runs too often to start Python each time."""
    if settings.ready_file:
        try:
            settings.ready_file.touch()
        except OSError as error:
            log.warning("MINCOVER_READY_FILE cannot be written: %s", error)


def require_worker_here(settings: Settings) -> None:
    client = connect(settings.require_redis_url())
    try:
        names = ready_workers(client)
    except redis.RedisError as error:
        raise UnavailableError(f"Redis does not answer: {cause_of(error, client)}") from None
    if socket.gethostname() not in (name.partition("@")[2] for name in names):
        raise UnavailableError("No worker on this host is ready.")
