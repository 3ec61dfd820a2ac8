"""Filters of jobs, as a walk through an index. Of those that apply, it takes the shortest."""

import re
from collections.abc import Collection
from dataclasses import dataclass
from typing import Any

from mincover_worker.store import keys
from mincover_worker.store.records import JobRecord, search_text, to_json

END_OF_TIME = 2**53
_INSTANCE_ID = re.compile("[0-9a-f]{32}")


@dataclass(frozen=True)
class JobQuery:
    instance_id: str | None = None
    states: Collection[str] = ()  # any of them
    name: str | None = None  # a part of it, in any case
    statuses: Collection[str] = ()  # any of them
    labels: Collection[tuple[str, str]] = ()  # all of them
    ended_after: int | None = None  # microseconds

    def still_fits(self, job: JobRecord) -> bool:
        """A job may have moved on since it was found."""
        if self.states and job.state not in self.states:
            return False
        return not self.statuses or job.report["status"] in self.statuses


@dataclass(frozen=True)
class Walk:
    arguments: dict[str, Any]  # of lua/shared/matching.lua
    length: int
    is_filtered: bool = False  # whether some of its entries may not match

    @classmethod
    def through(cls, indexes: list[str], length: int, checked: Any = (), **tests: Any) -> "Walk":
        arguments = {"walked": to_json(indexes), "checked": to_json(checked), "to": 0, **tests}
        has_tests = any(value is not None for value in tests.values())
        return cls(arguments, length, bool(checked) or has_tests)


async def walk_for(client: Any, owner: str, query: JobQuery, most_by_end: float) -> Walk:
    """The feed is in another order than a list, so it is taken only for `most_by_end` jobs."""
    conditions = _conditions(owner, query)
    async with client.pipeline(transaction=False) as batch:
        for indexes in conditions:
            for index in indexes:
                batch.zcard(index)
        if query.ended_after is not None:
            batch.zcount(keys.feed(owner), f"({query.ended_after}", "+inf")
        sizes = iter(await batch.execute())
    length, shortest = min((sum(next(sizes) for _ in each), each) for each in conditions)
    tests = {"search": search_text(query.name) or None, "ended_after": query.ended_after}
    if (ended := next(sizes, length)) < length and ended <= most_by_end:
        by_end = {"to": query.ended_after, "is_by_end": 1}
        return Walk.through([keys.feed(owner)], ended, conditions, **tests, **by_end)
    others = [each for each in conditions if each != shortest]
    return Walk.through(shortest, length, others, **tests)


def _conditions(owner: str, query: JobQuery) -> list[list[str]]:
    """A match is in one index of each list."""
    if query.instance_id and not _INSTANCE_ID.fullmatch(query.instance_id):
        return [[]]  # It would become part of a key.
    conditions = [[keys.label_index(owner, *label)] for label in query.labels]
    if query.statuses:
        conditions.append([keys.status_index(owner, status) for status in set(query.statuses)])
    if query.instance_id or query.states or not conditions:
        states = set(query.states) or [None]
        conditions.append([keys.job_index(owner, query.instance_id, state) for state in states])
    return conditions
