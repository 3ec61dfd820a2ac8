"""Clients for Redis, and the checks that a server must pass."""

import logging
import time
from contextlib import suppress
from typing import Any

import redis
import redis.asyncio
import redis.asyncio.connection
import redis.asyncio.retry
import redis.retry
from redis.backoff import NoBackoff

from mincover_solver.model.errors import MincoverError
from mincover_worker.redis_url import options_of
from mincover_worker.store import keys, scripts
from mincover_worker.store.errors import format_error
from mincover_worker.store.rights import missing_right, require_rights

TIMEOUT_SECONDS = 5
_GREETING_SECONDS = 1
_ASYNC_CONNECTIONS = 32
OLDEST_REDIS = 7
_OPTIONS = {"socket_timeout": TIMEOUT_SECONDS, "socket_connect_timeout": 2, "protocol": 2}
# One retry, on a new connection, gets past a restart or a failover. Every script is safe to repeat.
_RETRIED = (redis.ConnectionError, redis.ReadOnlyError)

log = logging.getLogger("mincover")


def connection_options(url: str) -> dict[str, Any]:
    return {**_OPTIONS, **options_of(url), "retry": redis.retry.Retry(NoBackoff(), 1, _RETRIED)}


def connect(url: str) -> redis.Redis:
    """A client that gives bytes, for threads and processes that may block."""
    return redis.Redis.from_pool(redis.ConnectionPool(**connection_options(url)))


def connect_async(url: str) -> redis.asyncio.Redis:
    """A client that gives text, for the event loop, which never reads an array."""
    pool = redis.asyncio.BlockingConnectionPool(
        max_connections=_ASYNC_CONNECTIONS,
        timeout=TIMEOUT_SECONDS,
        **{
            **_OPTIONS,
            **options_of(url, redis.asyncio.connection.parse_url),
            "decode_responses": True,
            "retry": redis.asyncio.retry.Retry(NoBackoff(), 1, _RETRIED),
        },
    )
    return redis.asyncio.Redis.from_pool(pool)


def check_format(stored: bytes | str | None, accepted: tuple[str, ...] = ()) -> None:
    found = stored.decode(errors="replace") if isinstance(stored, bytes) else stored
    if found not in (None, str(keys.FORMAT_VERSION), *accepted):
        raise format_error(str(found), "Redis")


def refuse_unfit_server(client: redis.Redis) -> redis.RedisError | None:
    """Raise for a Redis that cannot be used. If it does not answer, return why. Writes nothing."""
    try:
        check_format(client.get(keys.FORMAT), keys.OLDER_FORMATS)
        info = client.info()
        version = str(info["redis_version"])
        if int(version.partition(".")[0]) < OLDEST_REDIS:
            detail = f"Redis {version} is too old: mincover needs {OLDEST_REDIS} or newer."
            raise MincoverError(detail)
        require_rights(client)
    except redis.AuthenticationError:
        raise MincoverError("Redis refused the password of MINCOVER_REDIS_URL.") from None
    except redis.exceptions.NoPermissionError as error:
        raise missing_right(str(error)) from None
    except (redis.ConnectionError, redis.TimeoutError, redis.exceptions.MasterDownError) as error:
        return error
    except redis.RedisError as error:
        raise MincoverError(f"The server at MINCOVER_REDIS_URL cannot be used: {error}") from None
    if not info.get("aof_enabled"):
        log.warning("Redis has no append-only file, so it will lose jobs if it dies.")
    if info.get("maxmemory") and info.get("maxmemory_policy") != "noeviction":
        log.warning("Redis will drop jobs when it is full: set its maxmemory-policy to noeviction.")
    return None


def cause_of(error: Exception, client: redis.Redis) -> str:
    """A server that turns a client away says why and hangs up, as in protected mode.

    redis-py writes first, and so mostly reports a reset. This connection only listens.
    """
    if isinstance(error, redis.ConnectionError):
        pool = client.connection_pool
        connection: Any = pool.connection_class(**pool.connection_kwargs)
        with suppress(OSError, redis.RedisError), connection._connect() as bare:
            bare.settimeout(_GREETING_SECONDS)
            if (said := bare.recv(4_096)).startswith(b"-"):
                return f"It turns us away, and says: {said[1:].decode(errors='replace').strip()}"
    return str(error)


def wait_for_server(client: redis.Redis) -> None:
    """Until it would take a write: a demoted primary and a Redis with a full disk answer too."""
    warn_at = time.monotonic() + 2
    while True:
        try:
            scripts.run(client, "replace_format", {})  # It changes nothing.
            return
        except redis.exceptions.NoPermissionError as error:
            raise missing_right(str(error)) from None
        except redis.RedisError as error:
            if time.monotonic() > warn_at:
                log.warning("Waiting for Redis: %s", cause_of(error, client))
                warn_at = time.monotonic() + 30
        time.sleep(0.1)
