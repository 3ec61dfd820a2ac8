"""What the API's event loop asks of the store: small reads and writes, always for one owner."""

import asyncio
import re
import time
from collections import Counter
from collections.abc import AsyncIterator, Collection
from dataclasses import dataclass
from typing import Any

import redis.asyncio

from mincover_worker.store import keys, scripts
from mincover_worker.store.batching import BatchedHashes
from mincover_worker.store.blobs import CHUNK_BYTES
from mincover_worker.store.connection import TIMEOUT_SECONDS, check_format
from mincover_worker.store.errors import (
    DISK_FAILURE,
    ConflictError,
    NotFoundError,
    UnavailableError,
)
from mincover_worker.store.listing import Lister, Page
from mincover_worker.store.records import InstanceRecord, JobRecord

# The upper ends, in seconds, of the histograms that lua/common.lua fills.
BUCKETS = ("0.01", "0.1", "1", "10", "60", "600", "3600", "86400", "+Inf")
_INSTANCE_ID = re.compile("[0-9a-f]{32}")


@dataclass(frozen=True)
class Point:
    id: int
    json: str


@dataclass(frozen=True)
class JobQuery:
    instance_id: str | None = None
    states: Collection[str] = ()  # any of them
    name: str | None = None  # a part of it, in any case


@dataclass(frozen=True)
class Figures:
    queued: int
    running: int
    workers: int
    used_bytes: int
    max_bytes: int
    counters: Counter[str]

    @property
    def reserved_bytes(self) -> int:
        return self.counters["reserved"]


class Catalog:
    def __init__(
        self,
        client: redis.asyncio.Redis,
        max_page_bytes: int = 4 * 2**20,
        max_searched_jobs: int = 200_000,
    ) -> None:
        self._lister = Lister(client, max_page_bytes, max_searched_jobs)
        self._client: Any = client
        self._hashes = BatchedHashes(client)

    async def job(self, owner: str, job_id: str) -> JobRecord:
        return JobRecord(job_id, await self._hashes.read(keys.job(job_id))).owned_by(owner)

    async def long_members(self, job: JobRecord) -> AsyncIterator[str]:
        """In pieces, the JSON that goes after the job's `config_head` and a comma."""
        for number in range(-(-job.long_bytes // CHUNK_BYTES)):
            if not (text := await self._client.hget(keys.blob(job.blob("lists")), str(number))):
                raise NotFoundError.of("job", job.id)
            yield text

    async def job_page(
        self, owner: str, query: JobQuery, limit: int, cursor: int | None, whole: bool = False
    ) -> Page[JobRecord]:
        """Newest first. With `whole`, the page leaves room for its jobs' long lists."""
        instance_id = query.instance_id
        if instance_id and not _INSTANCE_ID.fullmatch(instance_id):  # It becomes part of a key.
            return Page([], None, 0)
        states = set(query.states)
        indexes = [keys.job_index(owner, instance_id, state) for state in states or [None]]
        found = await self._lister.find(indexes, query.name, limit, cursor)
        page = await self._lister.read(found, JobRecord, keys.job, whole)
        # A job may have moved on since it was found.
        jobs = [job for job in page.items if not states or job.state in states]
        return Page(jobs, page.next, page.total)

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

    async def instance_page(
        self, owner: str, limit: int, cursor: int | None
    ) -> Page[InstanceRecord]:
        found = await self._lister.find([keys.instance_index(owner)], None, limit, cursor)
        return await self._lister.read(found, InstanceRecord, keys.instance)

    async def delete_instance(self, owner: str, instance_id: str) -> None:
        arguments = {"owner": owner, "id": instance_id}
        outcome = await scripts.run_async(self._client, "delete_instance", arguments)
        if outcome == "missing":
            raise NotFoundError.of("instance", instance_id)
        if outcome != "deleted":
            detail = "A queued or running job uses the instance. Cancel it, or wait for its end."
            raise ConflictError(detail, "instance_in_use")

    async def worker_count(self) -> int:
        """Workers that are taking messages. Raises if Redis is away, or cannot be written to."""
        count = await self._worker_count()
        info = {} if count else await self._client.info("persistence")
        if info.get("aof_last_write_status", "ok") != "ok":
            raise UnavailableError(DISK_FAILURE)
        return count

    async def figures(self) -> Figures:
        async with self._client.pipeline(transaction=False) as batch:
            batch.zcard(keys.QUEUED).zcard(keys.LEASES).info("memory").hgetall(keys.METRICS)
            queued, running, memory, counters = await batch.execute()
        return Figures(
            queued,
            running,
            await self._worker_count(),
            memory.get("used_memory", 0),
            memory.get("maxmemory", 0),
            Counter({name: int(value) for name, value in counters.items()}),
        )

    async def changes(self) -> AsyncIterator[tuple[str, bool]]:
        """The id of each job that gets a point or ends, and whether it has ended."""
        async with self._client.pubsub(ignore_subscribe_messages=True) as channel:
            await channel.subscribe(keys.CHANGES)
            check_at = 0.0
            while True:
                if (now := time.monotonic()) >= check_at:
                    check_at = now + TIMEOUT_SECONDS / 2
                    await self._require_primary()
                if message := await channel.get_message(timeout=TIMEOUT_SECONDS / 2):
                    job_id, _, change = message["data"].partition(" ")
                    yield job_id, change == "ended"
                    await asyncio.sleep(0)  # A burst must not starve requests.

    async def _worker_count(self) -> int:
        async with self._client.pipeline(transaction=False) as batch:
            stored_format, (seconds, fraction) = await batch.get(keys.FORMAT).time().execute()
        check_format(stored_format)
        return int(await self._client.zcount(keys.WORKERS, seconds * 10**6 + fraction, "+inf"))

    async def _require_primary(self) -> None:
        """Reads go on working after a failover, so nothing else would leave the old primary."""
        if (await self._client.info("replication"))["role"] != "master":
            await self._client.connection_pool.disconnect(inuse_connections=False)
            raise redis.ReadOnlyError("The server has become a replica.")
