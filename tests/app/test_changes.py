import asyncio

import redis

from mincover_app.changes import Changes
from mincover_worker.store.catalog import Change
from mincover_worker.store.records import JobRecord


def running(cost):
    return JobRecord("job", {"state": "running", "report": f'{{"upper_bound": {cost}}}'})


class FailingCatalog:
    """Answers once, and then Redis is away."""

    def __init__(self):
        self.has_answered = asyncio.Event()

    async def job(self, owner, job_id):
        if self.has_answered.is_set():
            raise redis.ConnectionError
        self.has_answered.set()
        return running(9)


def test_a_wait_never_answers_with_older_bounds_than_it_began_with():
    async def scenario():
        catalog = FailingCatalog()
        changes = Changes(catalog)
        earlier = asyncio.create_task(changes.wait_for_end("owner", running(9), 60))
        changes._hear(Change("job", "owner", ""))
        await catalog.has_answered.wait()
        assert await changes.wait_for_end("owner", running(5), 0.01) == running(5)
        changes.close()
        await earlier

    asyncio.run(scenario())


def test_an_end_that_came_just_before_the_wait_is_heard_without_a_read():
    async def scenario():
        changes = Changes(catalog=None)
        changes._hear(Change("job", "owner", '{"owner": "owner", "state": "completed"}'))
        assert (await changes.wait_for_end("owner", running(9), 60)).has_ended
        assert await changes.wait_for_end("another", running(9), 60) == running(9)

    asyncio.run(scenario())
