"""What the API's event loop asks of the store: small reads and writes, always for one owner."""

import asyncio
import math
import time
from collections.abc import AsyncIterator
from dataclasses import dataclass, replace
from typing import Any, NamedTuple

import redis.asyncio

from mincover_worker.store import keys, scripts
from mincover_worker.store.batching import BatchedJobs
from mincover_worker.store.blobs import CHUNK_BYTES
from mincover_worker.store.connection import TIMEOUT_SECONDS
from mincover_worker.store.errors import ConflictError, NotFoundError
from mincover_worker.store.feed import Feed, FeedPage
from mincover_worker.store.filters import JobQuery, Walk, walk_for
from mincover_worker.store.listing import Lister, Page
from mincover_worker.store.records import InstanceRecord, JobRecord

_UNFINISHED = ("queued", "running")


@dataclass(frozen=True)
class Point:
    id: int
    json: str


class Change(NamedTuple):
    """A job has got a point, or has ended."""

    job_id: str
    owner: str  # empty unless it has ended
    record: str  # the ended job's, as JSON, unless that is long


class Catalog:
    def __init__(
        self,
        client: redis.asyncio.Redis,
        max_page_bytes: int = 4 * 2**20,
        max_searched_jobs: int = 200_000,
    ) -> None:
        self._lister = Lister(client, max_page_bytes, max_searched_jobs)
        self._client: Any = client
        self._feed = Feed(client, self._lister)
        self._jobs = BatchedJobs(client)

    async def job(self, owner: str, job_id: str) -> JobRecord:
        return JobRecord(job_id, await self._jobs.read(job_id)).owned_by(owner)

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
        walk = await walk_for(self._client, owner, query, self._lister.max_searched)
        found = await self._lister.find(owner, walk, limit, cursor)
        page = await self._lister.read(owner, found, JobRecord, whole)
        return Page([job for job in page.items if query.still_fits(job)], page.next, page.total)

    async def ended_page(self, owner: str, limit: int, cursor: str) -> FeedPage:
        return await self._feed.page(owner, limit, cursor)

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

    async def cancel_matches(self, owner: str, query: JobQuery) -> tuple[int, list[str]]:
        """How many unfinished jobs matched, and those of them that have yet to stop."""
        states = [state for state in _UNFINISHED if state in (query.states or _UNFINISHED)]
        if not states:
            return 0, []
        walk = await walk_for(self._client, owner, replace(query, states=states), math.inf)
        steps = [step async for step in self._lister.change(owner, "cancel_matches", walk)]
        return sum(count for count, _ in steps), [each for _, ids in steps for each in ids]

    async def delete_matches(self, owner: str, query: JobQuery) -> tuple[int, int]:
        """How many were erased, and how many were left because they have not ended."""
        walk = await walk_for(self._client, owner, query, math.inf)
        steps = [step async for step in self._lister.change(owner, "delete_matches", walk)]
        return sum(erased for erased, _ in steps), sum(left for _, left in steps)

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
        index = keys.instance_index(owner)
        walk = Walk.through([index], await self._client.zcard(index))
        found = await self._lister.find(owner, walk, limit, cursor)
        return await self._lister.read(owner, found, InstanceRecord)

    async def delete_instance(self, owner: str, instance_id: str) -> None:
        arguments = {"owner": owner, "id": instance_id}
        outcome = await scripts.run_async(self._client, "delete_instance", arguments)
        if outcome == "missing":
            raise NotFoundError.of("instance", instance_id)
        if outcome != "deleted":
            detail = "A queued or running job uses the instance. Cancel it, or wait for its end."
            raise ConflictError(detail, "instance_in_use")

    async def changes(self) -> AsyncIterator[Change]:
        async with self._client.pubsub(ignore_subscribe_messages=True) as channel:
            await channel.subscribe(keys.CHANGES)
            check_at = 0.0
            while True:
                if (now := time.monotonic()) >= check_at:
                    check_at = now + TIMEOUT_SECONDS / 2
                    await self._require_primary()
                if message := await channel.get_message(timeout=TIMEOUT_SECONDS / 2):
                    head, _, record = message["data"].partition("\n")
                    job_id, _, change = head.partition(" ")
                    yield Change(job_id, change.partition(" ")[2], record)
                    await asyncio.sleep(0)  # A burst must not starve requests.

    async def _require_primary(self) -> None:
        """Reads go on working after a failover, so nothing else would leave the old primary."""
        if (await self._client.info("replication"))["role"] != "master":
            await self._client.connection_pool.disconnect(inuse_connections=False)
            raise redis.ReadOnlyError("The server has become a replica.")
