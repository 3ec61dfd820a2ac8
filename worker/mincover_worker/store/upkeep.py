"""The steps that nobody asks for: the reaper's sweep, and a worker's sign of life."""

from dataclasses import dataclass
from typing import Any

import redis

from mincover_worker.store import keys, scripts
from mincover_worker.store.lease import CRASHED, MAX_CRASHES
from mincover_worker.store.records import as_text, to_json

_READY_SECONDS = 4


@dataclass(frozen=True)
class Sweep:
    reaped: dict[str, str]  # the new state of each job whose lease had expired
    has_more: bool


def sweep(client: redis.Redis, lease_seconds: float, retention_seconds: float | None) -> Sweep:
    arguments = {
        "lease": scripts.microseconds(lease_seconds),
        "retention": retention_seconds and scripts.microseconds(retention_seconds),
        "max_crashes": MAX_CRASHES,
        "error": to_json(vars(CRASHED)),
    }
    reaped, has_more = scripts.run(client, "sweep", arguments)
    return Sweep({as_text(job_id): as_text(state) for job_id, state in reaped}, bool(has_more))


def announce_worker(client: redis.Redis, name: str) -> int:
    """Count as ready for a while. Returns how many messages are missing from the queue."""
    arguments = {"name": name, "ready_for": scripts.microseconds(_READY_SECONDS)}
    return int(scripts.run(client, "announce", arguments))


def resend(client: redis.Redis, messages: list[str]) -> None:
    if messages:
        scripts.run(client, "resend", {"messages": to_json(messages)})


def withdraw_worker(client: redis.Redis, name: str) -> None:
    client.zrem(keys.WORKERS, name)


def ready_workers(client: redis.Redis) -> list[str]:
    seconds, fraction = client.time()
    names: Any = client.zrangebyscore(keys.WORKERS, seconds * 10**6 + fraction, "+inf")
    return [as_text(name) for name in names]
