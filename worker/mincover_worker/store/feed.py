"""An owner's ended jobs, in the order in which they entered its feed.

When a key joins an owner, its ended jobs enter that owner's feed anew. The owner's readers have yet
to see them, but the key's own readers have seen some. So a cursor has a place in each feed that it
has been used on.
"""

import re
import zlib
from typing import Any, NamedTuple

from mincover_worker.store import keys
from mincover_worker.store.listing import Entry, Lister, Page
from mincover_worker.store.records import JobRecord

_PLACE = "([0-9]{10})([0-9]{16})"  # a feed's number, and the last time that was read in it
_MOST_PLACES = 8
CURSOR_PATTERN = f"^([0-9]{{26}}){{0,{_MOST_PLACES}}}$"
_MOST_PASSED_AT_ONCE = 1_000

Places = dict[int, int]


class FeedPage(NamedTuple):
    items: list[JobRecord]
    next: str


class Feed:
    def __init__(self, client: Any, lister: Lister) -> None:
        self._client, self._lister = client, lister

    async def page(self, owner: str, limit: int, cursor: str) -> FeedPage:
        places = {int(feed): int(time) for feed, time in re.findall(_PLACE, cursor)}
        after = places.pop(_number_of(owner), 0)
        page = await self._lister.read(
            owner, await self._find(owner, limit, after, places), JobRecord
        )
        return FeedPage(page.items, cursor_at(owner, page.next or 0, places))

    async def _find(self, owner: str, limit: int, after: int, elsewhere: Places) -> Page[Entry]:
        count = limit
        while scored := await self._client.zrangebyscore(
            keys.feed(owner), f"({after}", "+inf", 0, count, withscores=True
        ):
            entries = [(job_id, int(time)) for job_id, time in scored]
            if unseen := (await self._unseen(entries, elsewhere))[:limit]:
                return Page(unseen, unseen[-1][1], None)
            after, count = entries[-1][1], _MOST_PASSED_AT_ONCE
        return Page([], after, None)

    async def _unseen(self, entries: list[Entry], elsewhere: Places) -> list[Entry]:
        if not elsewhere:
            return entries
        async with self._client.pipeline(transaction=False) as batch:
            for job_id, _ in entries:
                batch.hmget(keys.job(job_id), ["former_owner", "former_place"])
            origins = await batch.execute()
        return [
            entry
            for entry, (owner, time) in zip(entries, origins, strict=True)
            if not owner or int(time) > elsewhere.get(_number_of(owner), 0)
        ]


def cursor_at(owner: str, time: int, elsewhere: Places) -> str:
    places = [*elsewhere.items(), (_number_of(owner), time)][-_MOST_PLACES:]
    return "".join(f"{feed:010}{time:016}" for feed, time in places)


def _number_of(owner: str) -> int:
    return zlib.crc32(owner.encode())
