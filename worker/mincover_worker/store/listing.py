"""Pages of an owner's records, newest first. The work and the bytes of each are bounded."""

import asyncio
import heapq
import json
from collections import defaultdict
from collections.abc import AsyncIterator
from dataclasses import dataclass
from operator import itemgetter
from typing import Any, Generic, TypeVar

from mincover_worker.store import scripts
from mincover_worker.store.filters import END_OF_TIME, Walk
from mincover_worker.store.records import InstanceRecord, JobRecord, to_json

# Redis does nothing else meanwhile.
_SEARCHED_AT_ONCE, _CHANGED_AT_ONCE, _READ_AT_ONCE = 500, 100, 50
_VIEW_BYTES = 768  # what the API adds to a record's own text

Item = TypeVar("Item")
Record = TypeVar("Record", JobRecord, InstanceRecord)
Entry = tuple[str, int]  # an id and its time, which serves as a cursor


@dataclass(frozen=True)
class Page(Generic[Item]):
    items: list[Item]
    next: int | None  # the cursor of the next page
    total: int | None  # on all pages; None if a search could not look at every job


async def read_records(client: Any, kind: str, ids: list[str]) -> list[dict[str, str]]:
    """The fields of each job or instance. One that does not exist has none."""
    arguments = {"kind": kind, "ids": to_json(ids)}
    return list(json.loads(await scripts.run_async(client, "read_records", arguments)))


class Lister:
    def __init__(self, client: Any, max_page_bytes: int, max_searched: int) -> None:
        self._client = client
        self._max_page_bytes, self.max_searched = max_page_bytes, max_searched
        self._walking = asyncio.Lock()  # However many search, other reads wait for one step.
        # An owner has one step in line at a time, so that the owners take turns.
        self._in_line: defaultdict[str, asyncio.Lock] = defaultdict(asyncio.Lock)

    async def find(self, owner: str, walk: Walk, limit: int, cursor: int | None) -> Page[Entry]:
        before = END_OF_TIME if cursor is None else cursor
        arguments = {**walk.arguments, "before": before, "wanted": limit + 1}
        if walk.is_filtered:
            page = await self._search(owner, arguments, walk.length)
        else:
            arguments |= {"from": before, "count": limit + 1}
            *_, entries = await scripts.run_async(self._client, "find", arguments)
            page = Page(entries, None, walk.length)
        if len(page.items) <= limit:
            return page
        return Page(page.items[:limit], page.items[limit - 1][1], page.total)

    async def read(
        self, owner: str, found: Page[Entry], kind: type[Record], with_lists: bool = False
    ) -> Page[Record]:
        """As many of the records as fit in a page, and at least one."""
        records: list[Record] = []
        room, last = self._max_page_bytes, None
        for start in range(0, len(found.items), _READ_AT_ONCE):
            entries = found.items[start : start + _READ_AT_ONCE]
            hashes = await read_records(self._client, kind.KIND, [each for each, _ in entries])
            for (record_id, time), fields in zip(entries, hashes, strict=True):
                room -= _VIEW_BYTES + sum(map(len, fields.values()))
                room -= int(fields.get("long_bytes", 0)) if with_lists else 0
                if room < 0 and records:
                    return Page(records, last, found.total)
                last = time
                if fields.get("owner") == owner:  # It may have been deleted since it was found.
                    records.append(kind(record_id, fields))
        return Page(records, found.next, found.total)

    async def change(self, owner: str, script: str, walk: Walk) -> AsyncIterator[list[Any]]:
        """Takes a script along the whole walk, and gives what it says of each step."""
        position = END_OF_TIME
        while position:
            step = {**walk.arguments, "from": position, "count": _CHANGED_AT_ONCE}
            position, *outcome = await self._step(owner, script, step)
            yield outcome

    async def _search(self, owner: str, arguments: dict[str, Any], length: int) -> Page[Entry]:
        """To count the matches it walks to the end. If that is too far, it only fills the page."""
        is_counted, wanted = length <= self.max_searched, arguments["wanted"]
        position = END_OF_TIME if is_counted else arguments["before"]
        count = min(_SEARCHED_AT_ONCE, self.max_searched)
        entries: list[Entry] = []
        total = looked_at = 0
        while position and (is_counted or len(entries) < wanted):
            if looked_at >= self.max_searched and not is_counted:
                return Page(entries, position, None)
            step = {**arguments, "from": position, "count": count}
            position, match_count, matches = await self._step(owner, "find", step)
            entries = heapq.nlargest(wanted, entries + matches, key=itemgetter(1))
            total, looked_at = total + match_count, looked_at + count
        return Page(entries, None, total if is_counted else None)

    async def _step(self, owner: str, script: str, arguments: scripts.Arguments) -> Any:
        async with self._in_line[owner], self._walking:
            return await scripts.run_async(self._client, script, arguments)
