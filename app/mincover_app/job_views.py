"""Jobs as answers. A config may name 100,000 sets, which only the full view reads."""

import asyncio
from contextlib import suppress
from typing import Literal
from weakref import WeakValueDictionary

from mincover_app.turns import Turns
from mincover_app.views import job_opening, job_summary, page_closing
from mincover_worker.store.catalog import Catalog
from mincover_worker.store.errors import NotFoundError
from mincover_worker.store.listing import Page
from mincover_worker.store.records import JobRecord

View = Literal["full", "summary"]
Parts = list[bytes | bytearray]

# Long reads must leave most of the connections to Redis for short ones.
_READS_AT_ONCE = 2


class _LongLists(bytearray):
    """The JSON of a config's long members. A plain bytearray cannot be referred to weakly."""


class JobViews:
    """A job's long lists never change, so all answers under way share one read and one copy."""

    def __init__(self, catalog: Catalog, retention_seconds: float | None) -> None:
        self._catalog, self._retention_seconds = catalog, retention_seconds
        self._turns = Turns(_READS_AT_ONCE)
        self._reads: dict[str, asyncio.Future[_LongLists]] = {}
        self._in_use: WeakValueDictionary[str, _LongLists] = WeakValueDictionary()

    async def of_job(self, job: JobRecord, view: View) -> Parts:
        if view == "summary":
            return [job_summary(job, self._retention_seconds).encode()]
        opening = f'{job_opening(job, self._retention_seconds)},"source":{job.source},"config":'
        if not job.long_bytes:
            return [f"{opening}{job.config_head}}}}}".encode()]
        return [f"{opening}{job.config_head},".encode(), await self._long_lists(job), b"}}"]

    async def of_page(self, page: Page[JobRecord], view: View) -> Parts:
        parts: Parts = []
        for job in page.items:
            with suppress(NotFoundError):  # It was deleted a moment ago.
                parts += [b",", *await self.of_job(job, view)]
        return [b'{"items":[', *parts[1:], page_closing(page).encode()]

    async def _long_lists(self, job: JobRecord) -> _LongLists:
        if lists := self._in_use.get(job.id):
            return lists
        if job.id not in self._reads:
            self._reads[job.id] = asyncio.ensure_future(self._read(job))
        return await asyncio.shield(self._reads[job.id])

    async def _read(self, job: JobRecord) -> _LongLists:
        lists = _LongLists()
        try:
            async with self._turns.taken_by(job.fields["owner"]):
                async for text in self._catalog.long_members(job):
                    lists += text.encode()
        finally:
            del self._reads[job.id]
        self._in_use[job.id] = lists
        return lists
