"""Wakes all that wait on a job or a feed. However many there are, Redis has one subscriber."""

import asyncio
from collections import OrderedDict
from collections.abc import AsyncGenerator, Awaitable, Callable, Hashable, Iterator
from contextlib import AbstractContextManager, contextmanager, suppress
from functools import partial
from typing import Any, TypeVar

import redis

from mincover_worker.store.catalog import Catalog, Change, Point
from mincover_worker.store.errors import NotFoundError
from mincover_worker.store.feed import FeedPage
from mincover_worker.store.records import JobRecord

# A notice can be missed, as while Redis restarts, so a silent job is read again this often.
_POLL_SECONDS = 2.0
_REMEMBERED_ENDS = 500

Value = TypeVar("Value")


class _Watch:
    """The watchers of one job or owner. Between two changes, they share each read."""

    def __init__(self) -> None:
        self.watchers = 0
        self._begin()

    def notify(self) -> None:
        self.close()
        self._begin()

    def close(self) -> None:
        self._poll.cancel()
        self.changed.set()

    async def read(self, key: Hashable, read: Callable[[], Awaitable[Value]]) -> Value:
        if key not in self._reads:
            self._reads[key] = asyncio.ensure_future(read())
        value: Value = await asyncio.shield(self._reads[key])
        return value

    def _begin(self) -> None:
        self.changed = asyncio.Event()
        self._reads: dict[Hashable, asyncio.Future[Any]] = {}
        self._poll = asyncio.get_running_loop().call_later(_POLL_SECONDS, self.notify)


class Changes:
    def __init__(self, catalog: Catalog) -> None:
        self._catalog = catalog
        self._watches: dict[tuple[str, str], _Watch] = {}
        # A job may end between its read and its watch. Without these, it must be read again.
        self._recent_ends: OrderedDict[str, str] = OrderedDict()
        self._is_closing = False

    async def listen(self) -> None:
        while True:
            with suppress(redis.RedisError):
                async for change in self._catalog.changes():
                    self._hear(change)
            self._recent_ends.clear()  # Redis may come back without them, as from a backup.
            await asyncio.sleep(0.25)

    def _hear(self, change: Change) -> None:
        keys = [("progress", change.job_id)]
        if change.owner:
            keys += [("end", change.job_id), ("owner", change.owner)]
            self._recent_ends[change.job_id] = change.record
            if len(self._recent_ends) > _REMEMBERED_ENDS:
                self._recent_ends.popitem(last=False)
        for key in keys:
            if watch := self._watches.get(key):
                watch.notify()

    def close(self) -> None:
        """Let every waiting request go, so that none holds up the shutdown."""
        self._is_closing = True
        for watch in self._watches.values():
            watch.close()

    async def wait_for_end(self, owner: str, job: JobRecord, seconds: float) -> JobRecord:
        """The job when it ends, or else as last seen. It never raises: the job may be new."""
        if job.has_ended or seconds <= 0:
            return job
        job_id = job.id
        with self._watch("end", job_id) as watch, suppress(TimeoutError):
            async with asyncio.timeout(seconds):
                if not (self._is_closing or job_id in self._recent_ends):
                    await watch.changed.wait()
                while not self._is_closing:
                    changed = watch.changed
                    with suppress(redis.RedisError):
                        try:
                            if record := self._recent_ends.get(job_id):
                                return JobRecord.of(job_id, record).owned_by(owner)
                            seen = await watch.read(None, lambda: self._catalog.job(owner, job_id))
                        except NotFoundError:
                            return job
                        # A shared read may be older than `job`, so only an end is taken from it.
                        if seen.has_ended:
                            return seen
                    await changed.wait()
        with suppress(redis.RedisError, NotFoundError):
            job = await self._catalog.job(owner, job_id)
        return job

    async def wait_for_ended(self, owner: str, limit: int, cursor: str, seconds: float) -> FeedPage:
        """The feed's next page, as soon as it has a job, or else an empty one."""
        clock = asyncio.get_running_loop().time
        deadline = clock() + seconds
        with self.ends_of(owner) as watch:
            while True:
                changed = watch.changed
                page = await self._catalog.ended_page(owner, limit, cursor)
                if page.items or self._is_closing or clock() >= deadline:
                    return page
                cursor = page.next
                try:
                    async with asyncio.timeout_at(deadline):
                        await changed.wait()
                except TimeoutError:
                    return page

    def ends_of(self, owner: str) -> AbstractContextManager[_Watch]:
        return self._watch("owner", owner)

    async def follow(
        self, owner: str, job_id: str, after: int
    ) -> AsyncGenerator[tuple[list[Point], JobRecord | None], None]:
        """New points, at least every few seconds even if none, and last of all the ended job."""
        with self._watch("progress", job_id) as watch:
            while not self._is_closing:
                changed = watch.changed
                try:
                    read = partial(self._catalog.progress, owner, job_id, after)
                    job, points = await watch.read(after, read)
                except NotFoundError:
                    return
                except redis.RedisError:
                    yield [], None
                else:
                    yield points, job if job.has_ended else None
                    if job.has_ended:
                        return
                    after = points[-1].id if points else after
                await changed.wait()

    @contextmanager
    def _watch(self, kind: str, name: str) -> Iterator[_Watch]:
        key = (kind, name)
        watch = self._watches[key] = self._watches.get(key) or _Watch()
        watch.watchers += 1
        try:
            yield watch
        finally:
            watch.watchers -= 1
            if not watch.watchers:
                self._watches.pop(key).close()
