"""A worker's name in the store, and the health check of its host."""

import secrets
import socket

import redis

from mincover_worker.settings import Settings
from mincover_worker.store.connection import connect
from mincover_worker.store.errors import UnavailableError
from mincover_worker.store.upkeep import ready_workers


def new_worker_name() -> str:
    return f"{secrets.token_hex(4)}@{socket.gethostname()}"


def require_worker_here(settings: Settings) -> None:
    try:
        names = ready_workers(connect(settings.require_redis_url()))
    except redis.RedisError as error:
        raise UnavailableError(f"Redis does not answer: {error}") from None
    if socket.gethostname() not in (name.partition("@")[2] for name in names):
        raise UnavailableError("No worker on this host is ready.")
