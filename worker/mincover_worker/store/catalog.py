"""What the API's event loop asks of the store: small reads and writes, always for one owner."""

import asyncio
import re
from collections import Counter
from collections.abc import AsyncIterator, Callable
from dataclasses import dataclass
from typing import Any

import redis.asyncio

from mincover_worker.store import keys, scripts
from mincover_worker.store.batching import BatchedHashes
from mincover_worker.store.connection import TIMEOUT_SECONDS, check_format
from mincover_worker.store.errors import ConflictError, NotFoundError
from mincover_worker.store.records import InstanceRecord, JobRecord

# The upper ends, in seconds, of the histograms that lua/common.lua fills.
BUCKETS = ("0.01", "0.1", "1", "10", "60", "600", "3600", "86400", "+Inf")
_INSTANCE_ID = re.compile("[0-9a-f]{32}")


@dataclass(frozen=True)
class Point:
    id: int
    json: str


@dataclass(frozen=True)
class Figures:
    queued: int
    running: int
    workers: int
    used_bytes: int
    max_bytes: int
    counters: Counter[str]


class Catalog:
    def __init__(self, client: redis.asyncio.Redis) -> None:
        self._client: Any = client
        self._hashes = BatchedHashes(client)

    async def job(self, owner: str, job_id: str) -> JobRecord:
        return JobRecord(job_id, await self._hashes.read(keys.job(job_id))).owned_by(owner)

    async def jobs(
        self, owner: str, instance_id: str | None, state: str | None, limit: int, cursor: int | None
    ) -> tuple[list[JobRecord], int | None]:
        """A page of jobs, newest first, and the cursor of the next page."""
        if instance_id and not _INSTANCE_ID.fullmatch(instance_id):  # It becomes part of a key.
            return [], None
        index = keys.job_index(owner, instance_id, state)
        hashes, cursor = await self._page(index, keys.job, limit, cursor)
        jobs = [JobRecord(*pair) for pair in hashes]
        return [job for job in jobs if state in (None, job.state)], cursor

    async def progress(self, owner: str, job_id: str, after: int) -> tuple[JobRecord, list[Point]]:
        """The job is read first, so if it has ended, the points are all there are."""
        async with self._client.pipeline(transaction=False) as batch:
            batch.hgetall(keys.job(job_id))
            batch.zrangebyscore(keys.progress(job_id), f"({after}", "+inf", withscores=True)
            fields, points = await batch.execute()
        job = JobRecord.of(job_id, fields).owned_by(owner)
        return job, [Point(int(number), text) for text, number in points]

    async def cancel(self, owner: str, job_id: str) -> JobRecord:
        fields = await scripts.run_async(self._client, "cancel", {"owner": owner, "id": job_id})
        return JobRecord.of(job_id, fields).owned_by(owner)

    async def delete_job(self, owner: str, job_id: str) -> None:
        outcome = await scripts.run_async(
            self._client, "delete_job", {"owner": owner, "id": job_id}
        )
        if outcome == "missing":
            raise NotFoundError.of("job", job_id)
        if outcome != "deleted":
            raise ConflictError(f"The job is {outcome}. Cancel it first.", "job_not_ended")

    async def instance(self, owner: str, instance_id: str) -> InstanceRecord:
        fields = await self._client.hgetall(keys.instance(instance_id))
        return InstanceRecord.of(instance_id, fields).owned_by(owner)

    async def instance_size(self, instance_id: str) -> int:
        """The bytes that the instance is stored in, or 0 if there is none."""
        return int(await self._client.hget(keys.instance(instance_id), "size") or 0)

    async def instances(
        self, owner: str, limit: int, cursor: int | None
    ) -> tuple[list[InstanceRecord], int | None]:
        hashes, cursor = await self._page(keys.instance_index(owner), keys.instance, limit, cursor)
        return [InstanceRecord(*pair) for pair in hashes], cursor

    async def delete_instance(self, owner: str, instance_id: str) -> None:
        arguments = {"owner": owner, "id": instance_id}
        outcome = await scripts.run_async(self._client, "delete_instance", arguments)
        if outcome == "missing":
            raise NotFoundError.of("instance", instance_id)
        if outcome != "deleted":
            detail = "A queued or running job uses the instance. Cancel it, or wait for its end."
            raise ConflictError(detail, "instance_in_use")

    async def worker_count(self) -> int:
        """Workers that are taking messages. Raises if Redis is away or in another format."""
        async with self._client.pipeline(transaction=False) as batch:
            stored_format, (seconds, fraction) = await batch.get(keys.FORMAT).time().execute()
        check_format(stored_format)
        return int(await self._client.zcount(keys.WORKERS, seconds * 10**6 + fraction, "+inf"))

    async def figures(self) -> Figures:
        async with self._client.pipeline(transaction=False) as batch:
            batch.zcard(keys.QUEUED).zcard(keys.LEASES).info("memory").hgetall(keys.METRICS)
            queued, running, memory, counters = await batch.execute()
        return Figures(
            queued,
            running,
            await self.worker_count(),
            memory["used_memory"],
            memory.get("maxmemory", 0),
            Counter({name: int(value) for name, value in counters.items()}),
        )

    async def changes(self) -> AsyncIterator[tuple[str, bool]]:
        """The id of each job that gets a point or ends, and whether it has ended."""
        async with self._client.pubsub(ignore_subscribe_messages=True) as channel:
            await channel.subscribe(keys.CHANGES)
            while True:
                if message := await channel.get_message(timeout=TIMEOUT_SECONDS / 2):
                    job_id, _, change = message["data"].partition(" ")
                    yield job_id, change == "ended"
                    await asyncio.sleep(0)  # A burst must not starve requests.

    async def _page(
        self, index: str, key_of: Callable[[str], str], limit: int, cursor: int | None
    ) -> tuple[list[tuple[str, dict[str, str]]], int | None]:
        newest = "+inf" if cursor is None else f"({cursor}"
        found = await self._client.zrevrangebyscore(
            index, newest, "-inf", start=0, num=limit + 1, withscores=True
        )
        ids = [found_id for found_id, _ in found[:limit]]
        async with self._client.pipeline(transaction=False) as batch:
            for found_id in ids:
                batch.hgetall(key_of(found_id))
            hashes = await batch.execute()
        present = [pair for pair in zip(ids, hashes, strict=True) if pair[1]]
        return present, int(found[limit - 1][1]) if len(found) > limit else None
