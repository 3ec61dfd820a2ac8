"""What monitoring asks of the store."""

from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

from mincover_worker.store import keys
from mincover_worker.store.connection import check_format
from mincover_worker.store.errors import DISK_FAILURE, UnavailableError

# The upper ends, in seconds, of the histograms that lua/shared/writing.lua fills.
BUCKETS = ("0.01", "0.1", "1", "10", "60", "600", "3600", "86400", "+Inf")


@dataclass(frozen=True)
class Figures:
    queued: int
    oldest_queued_seconds: float
    running: int
    workers: int
    used_bytes: int
    max_bytes: int
    counters: Counter[str]
    held_bytes: dict[str, int]  # by owner
    unsent_webhooks: dict[str, int]  # by owner

    @property
    def reserved_bytes(self) -> int:
        return self.counters["reserved"]


async def read_figures(client: Any, webhook_owners: Sequence[str]) -> Figures:
    async with client.pipeline(transaction=False) as batch:
        batch.zcard(keys.QUEUED).zrange(keys.QUEUED, 0, 0, withscores=True).time()
        batch.zcard(keys.LEASES).info("memory").hgetall(keys.METRICS).hgetall(keys.HELD)
        for owner in webhook_owners:
            batch.zcard(keys.outbox(owner))
        queued, oldest, clock, running, memory, counters, held, *unsent = await batch.execute()
    return Figures(
        queued,
        max(0, _microseconds(clock) - oldest[0][1]) / 1e6 if oldest else 0,
        running,
        await _count_workers(client),
        memory.get("used_memory", 0),
        memory.get("maxmemory", 0),
        Counter({name: int(value) for name, value in counters.items()}),
        {owner: int(size) for owner, size in held.items()},
        dict(zip(webhook_owners, unsent, strict=True)),
    )


async def worker_count(client: Any) -> int:
    """Workers that are taking messages. Raises if Redis is away, or cannot be written to."""
    count = await _count_workers(client)
    info = {} if count else await client.info("persistence")
    if info.get("aof_last_write_status", "ok") != "ok":
        raise UnavailableError(DISK_FAILURE)
    return count


async def _count_workers(client: Any) -> int:
    async with client.pipeline(transaction=False) as batch:
        stored_format, clock = await batch.get(keys.FORMAT).time().execute()
    check_format(stored_format)
    return int(await client.zcount(keys.WORKERS, _microseconds(clock), "+inf"))


def _microseconds(clock: tuple[int, int]) -> int:
    return clock[0] * 10**6 + clock[1]
